"""A station's fill rate as a function of its spares."""

from dataclasses import dataclass, field

import numpy as np

from swapfill.model.arrays import Floats


@dataclass(frozen=True)
class Point:
    """The fill rate at one number of spares, its numerical error, and the share lost where customers can leave."""

    fill_rate: float
    error: float = 0.0
    lost: float | None = None


@dataclass(frozen=True, eq=False)
class Parts:
    """`values[part, spares]` for each equal part of the day, NaN where nobody comes; and their largest error."""

    values: Floats
    error: float

    def at(self, spares: int) -> Floats:
        return self.values[:, min(spares, self.values.shape[1] - 1)]


@dataclass(frozen=True, eq=False)
class Curve:
    """A station's fill rate at every number of spares.

    Parameters
    ----------
    values : ndarray
        `values[b]` is the fill rate with `b` spares, and the last one holds from there on.
    error : float, default 0
        An estimate of the largest numerical error of any value.
    lost : ndarray, optional
        The share lost, by spares, where customers can leave.
    parts : optional
        The curves of the parts of the day, where they came at no extra cost.
    """

    values: Floats = field(repr=False)
    error: float = 0.0
    lost: Floats | None = field(default=None, repr=False)
    parts: Parts | None = field(default=None, repr=False)

    def at(self, spares: int) -> float:
        """The fill rate with so many `spares`."""
        return value_at(self.values, spares)

    def point(self, spares: int) -> Point:
        """The same, with its error and the share lost."""
        return Point(self.at(spares), self.error, None if self.lost is None else value_at(self.lost, spares))

    def __repr__(self) -> str:
        return f"Curve(from {self.values[0]:.6f} at 0 spares to {self.values[-1]:.6f} at {len(self.values) - 1})"


NEVER = Curve(np.zeros(1))  # when the swap alone takes longer than the window, or no stock keeps up
ALWAYS = Curve(np.ones(1))


def value_at(values: Floats, spares: int) -> float:
    return float(values[min(spares, len(values) - 1)])


def from_need(probabilities: Floats, first: int, error: float = 0.0, *, noise: float = 1e-11) -> Curve:
    """The curve `P[need ≤ b]`, from the probabilities that a customer needs `first`, `first + 1`, ... spares.

    It ends once it is within `noise` of 1.
    """
    below = np.cumsum(np.maximum(probabilities, 0.0))
    below /= below[-1]
    values = np.concatenate((np.zeros(first), below)) if first > 0 else below[min(-first, len(below) - 1) :]
    values = values[: np.searchsorted(values, 1 - noise) + 1]
    values[-1] = 1.0
    return Curve(values, error)


def from_fill_rates(values: Floats, error: float) -> Curve:
    """The curve of a station at which enough spares put everybody in time, cleared of its numerical noise."""
    rising = np.maximum.accumulate(values.clip(0, 1))
    rising = rising[: np.searchsorted(rising, rising[-1] - 1e-9) + 1]
    return Curve(np.append(rising[:-1], 1.0), error + 1 - float(rising[-1]))
