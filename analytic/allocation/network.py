"""Weighted curves, and the order in which the paper's greedy hands out spares to them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from swapfill.analytic.allocation.cover import slopes
from swapfill.analytic.allocation.shares import apportion
from swapfill.analytic.curve import value_at
from swapfill.model import InputError
from swapfill.model.arrays import Floats, Ints

NO_BOUND = 2**62


class Network:
    """Stations' curves and weights, for `solve`.

    Every useful spare is ranked once, by what it adds to the cover, so each greedy allocation is a prefix of that
    ranking. The attributes and methods count only the spares above `least`.

    Parameters
    ----------
    curves : sequence of array_like
        `curves[l][b]` is station `l`'s fill rate with `b` spares, and the last value holds from there on. A curve
        may have any shape that never falls.
    weights : array_like
        Each station's customers, in any unit.
    least, most : sequence of int, optional
        Bounds on each station's spares. None by default.

    Attributes
    ----------
    taken : int
        The spares that `least` takes.
    gains : ndarray
        What the 1st, 2nd, ... further spare adds to the cover.
    bounds, reached : ndarray
        By further spares: the cover, which no allocation beats, and the greedy's fill rate.
    """

    def __init__(
        self,
        curves: Sequence[ArrayLike],
        weights: ArrayLike,
        *,
        least: Sequence[int] | None = None,
        most: Sequence[int] | None = None,
    ) -> None:
        self.weights: Floats = _shares(weights, len(curves))
        self.least: Ints = np.array([0] * len(curves) if least is None else least, dtype=np.int64)
        highest = np.array([NO_BOUND] * len(curves) if most is None else most, dtype=np.int64)
        if not self.least.shape == highest.shape == self.weights.shape or not (highest >= self.least.clip(0)).all():
            raise InputError("least and most: give one of each for each curve, and no least above its most")
        self.room: Ints = highest - self.least
        self.taken: int = sum(self.least.tolist())

        whole = [_checked(curve, number) for number, curve in enumerate(curves, 1)]
        spans = zip(whole, self.least.tolist(), highest.tolist(), strict=True)
        self.curves = [curve[min(low, len(curve) - 1) : high + 1] for curve, low, high in spans]

        pairs = list(zip(self.weights, self.curves, strict=True))
        on_cover = np.concatenate([weight * slopes(curve) for weight, curve in pairs])
        on_curve = np.concatenate([weight * (curve[1:] - curve[:-1]) for weight, curve in pairs])
        # A stable sort finishes one straight stretch before it starts an equally steep one.
        order = np.argsort(-on_cover, kind="stable")[: np.count_nonzero(on_cover > 0)]
        start = math.fsum(weight * curve[0] for weight, curve in pairs)
        self._owner = np.repeat(np.arange(len(pairs)), [len(curve) - 1 for curve in self.curves])[order]
        self.gains: Floats = on_cover[order]
        self.bounds: Floats = np.cumsum(np.append(start, self.gains))
        self.reached: Floats = np.cumsum(np.append(start, on_curve[order]))

    @property
    def useful(self) -> int:
        """The budget past which a spare adds nothing."""
        return len(self.gains)

    def fill_rate(self, spares: Sequence[int] | Ints) -> float:
        """The network's, with these `spares`."""
        parts = zip(self.weights, self.curves, spares, strict=True)
        return min(math.fsum(weight * value_at(curve, int(count)) for weight, curve, count in parts), 1.0)

    def greedy(self, budget: int) -> Ints:
        """The paper's allocation of a `budget` (Result 2)."""
        return self.topped_up(np.bincount(self._owner[:budget], minlength=len(self.curves)), budget)

    def topped_up(self, spares: Ints, budget: int) -> Ints:
        """`spares`, with what is left of `budget` shared evenly by the stations that have customers and room."""
        active = np.flatnonzero(self.weights)
        left = budget - int(spares.sum())
        share, extra = divmod(left, len(active))
        added = np.zeros(len(spares), dtype=np.int64)
        added[active] = share + (np.arange(len(active)) < extra)
        if (spares + added > self.room).any():
            added = apportion(np.sign(self.weights).tolist(), left, [0] * len(spares), (self.room - spares).tolist())
        return spares + added


def _shares(weights: ArrayLike, count: int) -> Floats:
    given = np.asarray(weights, dtype=float)
    if given.shape != (count,) or not np.isfinite(given).all() or (given < 0).any() or not given.any():
        raise InputError("weights: give one for each curve, none negative and not all 0")
    return np.asarray(given / math.fsum(given))


def _checked(curve: ArrayLike, number: int) -> Floats:
    values = np.asarray(curve, dtype=float)
    if values.ndim != 1 or not len(values) or not math.isfinite(values[-1] - values[0]) or _falls(values):
        raise InputError(f"curve {number}: must be a list of finite values that never fall")
    return values


def _falls(values: Floats) -> bool:
    return not (values[1:] >= values[:-1]).all()  # NaN counts as a fall
