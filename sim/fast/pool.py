"""Things that customers take in turn: batteries, chargers, bays or places to wait."""

import numpy as np

from swapfill.model.arrays import Ints
from swapfill.sim.fast import kernels

_NOTHING = np.empty(0, dtype=np.int64)


class Pool:
    """When each falls free, as the kernels' tree. A `count` of None is no limit, and a vast one costs little."""

    def __init__(self, count: int | None) -> None:
        self._count, self._tree = count, _NOTHING
        self._left_out = count  # of the tree, for being free and more than a block can use

    def tree(self, customers: int, since: int) -> Ints:
        """The tree for so many more customers, to whom all times up to `since` are alike."""
        if self._count is not None and (self._left_out or not len(self._tree)):
            times = self._times()
            busy = times[times > since]
            free = min(self._count - len(busy), customers)
            self._tree, self._left_out = kernels.tree_of(busy, free), self._count - len(busy) - free
        return self._tree

    def earliest(self, count: int) -> Ints:
        """When the first so many fall free."""
        unused = np.full(min(self._left_out or 0, count), kernels.LONG_AGO)
        return np.concatenate((unused, np.sort(self._times())))[:count]

    def _times(self) -> Ints:
        leaves = self._tree[len(self._tree) // 2 :: 2]
        return leaves[leaves < kernels.NEVER]
