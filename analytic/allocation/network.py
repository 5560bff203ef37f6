"""Weighted curves, and the order in which the paper's greedy hands out spares to them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from swapfill.analytic.allocation.cover import slopes
from swapfill.analytic.curve import value_at
from swapfill.model import InputError
from swapfill.model.arrays import Floats, Ints


class Network:
    """`curves[l][b]` is station `l`'s fill rate with `b` spares, and its last value holds from there on.

    Curves may have any shape that never falls. Weights are scaled to add up to 1. Every useful spare is
    ranked once, by what it adds to the cover, so each greedy allocation is a prefix of that ranking.
    """

    def __init__(self, curves: Sequence[ArrayLike], weights: ArrayLike) -> None:
        given = np.asarray(weights, dtype=float)
        if given.shape != (len(curves),) or not np.isfinite(given).all() or (given < 0).any() or not given.any():
            raise InputError("weights: give one for each curve, none negative and not all 0")
        self.weights: Floats = given / math.fsum(given)
        self.curves = [_checked(curve, number) for number, curve in enumerate(curves, 1)]
        pairs = list(zip(self.weights, self.curves, strict=True))
        on_cover = np.concatenate([weight * slopes(curve) for weight, curve in pairs])
        on_curve = np.concatenate([weight * (curve[1:] - curve[:-1]) for weight, curve in pairs])
        # A stable sort finishes one straight stretch before it starts an equally steep one.
        order = np.argsort(-on_cover, kind="stable")[: np.count_nonzero(on_cover > 0)]
        start = math.fsum(weight * curve[0] for weight, curve in pairs)
        self._owner = np.repeat(np.arange(len(pairs)), [len(curve) - 1 for curve in self.curves])[order]
        self.gains: Floats = on_cover[order]  # to the cover, from the 1st, 2nd, ... spare
        self.bounds: Floats = np.cumsum(np.append(start, self.gains))  # the cover, by budget
        self.reached: Floats = np.cumsum(np.append(start, on_curve[order]))  # the greedy's fill rate, by budget

    @property
    def useful(self) -> int:
        """The budget past which a spare adds nothing."""
        return len(self.gains)

    def fill_rate(self, spares: Sequence[int] | Ints) -> float:
        parts = zip(self.weights, self.curves, spares, strict=True)
        return min(math.fsum(weight * value_at(curve, int(count)) for weight, curve, count in parts), 1.0)

    def greedy(self, budget: int) -> Ints:
        """The paper's allocation (Result 2)."""
        return self.topped_up(np.bincount(self._owner[:budget], minlength=len(self.curves)), budget)

    def topped_up(self, spares: Ints, budget: int) -> Ints:
        """`spares`, with what is left of `budget` shared evenly by the stations that have customers."""
        active = np.flatnonzero(self.weights)
        each, extra = divmod(budget - int(spares.sum()), len(active))
        spares = spares.astype(np.int64)
        spares[active] += each
        spares[active[:extra]] += 1
        return spares


def _checked(curve: ArrayLike, number: int) -> Floats:
    values = np.asarray(curve, dtype=float)
    if values.ndim != 1 or not len(values) or not math.isfinite(values[-1] - values[0]) or _falls(values):
        raise InputError(f"curve {number}: must be a list of finite values that never fall")
    return values


def _falls(values: Floats) -> bool:
    return not (values[1:] >= values[:-1]).all()  # NaN counts as a fall
