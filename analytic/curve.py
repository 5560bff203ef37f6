"""A station's fill rate as a function of its spares."""

from dataclasses import dataclass, field

import numpy as np

from swapfill.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """`values[b]` is the fill rate with `b` spares, and the last value holds from there on.

    `error` estimates the largest numerical error of any value.
    """

    values: Floats = field(repr=False)
    error: float = 0.0
    lost: Floats | None = field(default=None, repr=False)  # the share lost, by spares, where customers can leave

    def at(self, spares: int) -> float:
        return value_at(self.values, spares)

    def lost_at(self, spares: int) -> float | None:
        return None if self.lost is None else value_at(self.lost, spares)

    def __repr__(self) -> str:
        return f"Curve(from {self.values[0]:.6f} at 0 spares to {self.values[-1]:.6f} at {len(self.values) - 1})"


NEVER = Curve(np.zeros(1))  # when the swap alone takes longer than the window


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
