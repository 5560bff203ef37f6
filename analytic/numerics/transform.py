"""From the generating function of `need` to its probabilities, by one FFT."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from swapfill.analytic.curve import Curve, from_need
from swapfill.analytic.family import Allowance
from swapfill.model.arrays import Complexes, Floats

AIM = 5e-5  # the numerical error at which refinement stops


@dataclass(frozen=True)
class Support:
    """`size` consecutive values of `need` from `first`, which hold nearly all of its probability."""

    first: int
    size: int

    @classmethod
    def between(cls, low: float, high: float, allowance: Allowance) -> "Support":
        allowance.spend(1000 * (high - low))  # this bounds the memory too
        first = int(np.floor(low)) - 2
        return cls(first, fft.next_fast_len(int(high) - first + 4, real=True))

    @cached_property
    def z(self) -> Complexes:
        """The points of the unit circle at which `E[z^need]` is wanted."""
        return np.exp(-2j * np.pi * np.arange(self.size // 2 + 1) / self.size)

    def invert(self, pgf: Complexes) -> Floats:
        """The probabilities of `first`, `first + 1`, ..., along the last axis."""
        return np.roll(fft.irfft(pgf, self.size), -self.first, axis=-1)

    def curve(self, pgf: Complexes, error: float) -> Curve:
        chances = self.invert(pgf)
        return from_need(chances, self.first, error + self.outside(chances))

    def outside(self, chances: Floats, noise: float = 1e-8) -> float:
        """What lies outside the support comes back in at its other end, and so counts toward the error."""
        at_the_ends = float(np.abs(chances[[0, -1]]).max())
        return self.size * at_the_ends / 10 if at_the_ends > noise else 0.0

    def at_most(self, spares: int) -> Complexes:
        """Weights whose product with a generating function has `P[need ≤ spares]` as its real part."""
        counted = np.roll(np.arange(self.size) <= spares - self.first, self.first)
        weights = 2 * fft.rfft(counted.astype(float)).conj() / self.size
        weights[[0] if self.size % 2 else [0, -1]] /= 2
        return np.asarray(weights)

    def distance(self, one: Complexes, other: Complexes) -> float:
        """The largest difference between the two fill-rate curves."""
        return float(np.abs(np.cumsum(self.invert(one - other))).max())


def refined(
    support: Support,
    at_cells: Callable[[int, Complexes], Complexes],
    cost: Callable[[int, int], float],
    cells: int,
    allowance: Allowance,
) -> tuple[Complexes, float]:
    """Halve the step of a second-order scheme, with Richardson extrapolation, until the curve stops moving.

    `at_cells(n, z)` is the generating function on a grid of `n` cells, and `cost(n, len(z))` the work that it takes.
    Returns the limit and its error.
    """

    def level(cells: int, wanted: int) -> Complexes:
        allowance.spend(cost(cells, wanted))
        return at_cells(cells, support.z[:wanted])

    wanted, settled, rounds = len(support.z), 0.0, 0
    coarse = level(cells, wanted)
    best = coarse.copy()
    while True:
        cells, rounds = 2 * cells, rounds + 1
        fine = level(cells, wanted)
        limit = best.copy()
        limit[:wanted] = fine + (fine - coarse[:wanted]) / 3
        error = support.distance(limit, best) + settled
        # High frequencies that have stopped moving are not worth a finer grid. The k-th adds 1/k of itself at most.
        moved = np.cumsum((np.abs(limit - best)[:wanted] / np.maximum(np.arange(wanted), 1))[::-1])
        dropped = min(int(np.searchsorted(moved, AIM / 10)), wanted - 2)
        if dropped:
            wanted, settled = wanted - dropped, settled + float(moved[dropped - 1])
        if rounds > 1 and (error <= AIM or not allowance.affords(cost(2 * cells, wanted))):
            return limit, error
        coarse, best = fine, limit
