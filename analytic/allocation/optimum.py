"""The true optimum for a budget, for curves of any shape.

Price a spare at the cover's slope where the budget runs out. Each station then has a best count, and any
other count has a loss. An allocation's fill rate is the cover's bound less its losses, so a count that loses
more than the greedy does is ruled out. Dynamic programming picks among the few that are left.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from swapfill.analytic.allocation.network import Network
from swapfill.model.arrays import Floats, Ints

_ROUNDING = 1e-14


class _Move(NamedTuple):
    """A change to one station's best count, and the loss that it brings."""

    change: int
    loss: float


_Moves = dict[int, list[_Move]]  # by station


def optimum(network: Network, budget: int) -> Ints:
    greedy = network.greedy(budget)
    if budget >= network.useful:
        return greedy
    gap = float(network.bounds[budget] - network.reached[budget])
    if gap <= _ROUNDING:
        return greedy

    price = float(network.gains[budget])
    base = network.greedy(int(np.searchsorted(-network.gains, -price)))
    losses = _losses(network, base, price)
    # Ties at the price are settled as the greedy settles them, all but its one partial station.
    for station in np.flatnonzero(greedy != base).tolist():
        on_the_way = losses[station][base[station] : greedy[station] + 1]
        base[station] += np.flatnonzero(on_the_way <= _ROUNDING)[-1]
    left = budget - int(base.sum())

    # The optimum is mostly far nearer the bound than the greedy, and a narrow search is quick.
    for allowed in (gap / 256, gap / 16, gap + _ROUNDING):
        changes = _search(_moves(losses, base, left, allowed), left, price, allowed)
        if changes is not None:
            for station, change in changes.items():
                base[station] += change
            return network.topped_up(base, budget)
    return greedy


def _losses(network: Network, best: Ints, price: float) -> list[Floats]:
    """For each station and count: how much less it earns, after paying for its spares, than its `best` count."""
    losses = []
    for weight, curve, count in zip(network.weights, network.curves, best, strict=True):
        profit = weight * curve - price * np.arange(len(curve))
        losses.append(np.maximum(profit[count] - profit, 0.0))
    return losses


def _moves(losses: list[Floats], base: Ints, left: int, allowed: float) -> _Moves:
    """Those that lose no more than is `allowed`, and of each size only the cheapest."""
    by_change = defaultdict(list)
    for station, loss in enumerate(losses):
        for count in np.flatnonzero(loss <= allowed).tolist():
            if count != base[station]:
                by_change[count - int(base[station])].append((float(loss[count]), station))
    # Moves that cancel out can be undone at no loss, so some optimum moves no more stations than this.
    most = 2 * max([left, *map(abs, by_change)]) + 1
    moves: _Moves = defaultdict(list)
    for change, candidates in by_change.items():
        for cost, station in sorted(candidates)[:most]:
            moves[station].append(_Move(change, cost))
    return moves


class _Table(NamedTuple):
    """After some stations have moved: the least `loss` for each change in their total, from `first` up.

    `taken` is the last station's own change, by which that loss is reached.
    """

    first: int
    loss: Floats
    taken: Ints

    @property
    def totals(self) -> Ints:
        return self.first + np.arange(len(self.loss))

    def with_station(self, moves: list[_Move]) -> "_Table":
        options = [_Move(0, 0.0), *moves]
        low, high = min(move.change for move in options), max(move.change for move in options)
        loss = np.full(len(self.loss) + high - low, math.inf)
        taken = np.zeros(len(loss), dtype=np.int64)
        for move in options:
            span = slice(move.change - low, move.change - low + len(self.loss))
            better = self.loss + move.loss < loss[span]
            loss[span][better] = self.loss[better] + move.loss
            taken[span][better] = move.change
        return _Table(self.first + low, loss, taken)

    def trimmed(self, allowed: float, reach: int) -> "_Table":
        """Without the totals at either end that lose too much, or are too far from 0 to come back."""
        alive = np.flatnonzero((self.loss <= allowed) & (np.abs(self.totals) <= reach))
        kept = slice(alive[0], alive[-1] + 1)
        return _Table(self.first + int(alive[0]), self.loss[kept], self.taken[kept])


def _search(moves: _Moves, left: int, price: float, allowed: float) -> dict[int, int] | None:
    """The moves of least loss that add at most `left` spares, or None if they lose more than `allowed`."""
    largest = max([left, *(abs(move.change) for options in moves.values() for move in options)])
    table = _Table(0, np.zeros(1), np.zeros(1, dtype=np.int64))
    after = {}
    for station, options in moves.items():
        table = after[station] = table.with_station(options).trimmed(allowed, (largest + 1) ** 2)

    unspent = left - table.totals
    whole_loss = np.where(unspent >= 0, table.loss + price * unspent, math.inf)
    if whole_loss.min() > allowed:
        return None

    total, changes = table.first + int(whole_loss.argmin()), {}
    for station, table in reversed(after.items()):
        changes[station] = int(table.taken[total - table.first])
        total -= changes[station]
    return changes
