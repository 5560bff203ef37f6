"""From the generating function of `need` to its probabilities, by one FFT."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from swapfill.model.arrays import Complexes, Floats

AIM = 5e-5  # the numerical error at which refinement stops


@dataclass(frozen=True)
class Support:
    """`size` consecutive values of `need` from `first`, which hold nearly all of its probability."""

    first: int
    size: int

    @classmethod
    def between(cls, low: float, high: float) -> "Support":
        first = int(np.floor(low)) - 2
        return cls(first, fft.next_fast_len(int(high) - first + 4, real=True))

    @cached_property
    def z(self) -> Complexes:
        """The points of the unit circle at which `E[z^need]` is wanted."""
        return np.exp(-2j * np.pi * np.arange(self.size // 2 + 1) / self.size)

    def invert(self, pgf: Complexes) -> Floats:
        """The probabilities of `first`, `first + 1`, ..., along the last axis."""
        return np.roll(fft.irfft(pgf, self.size), -self.first, axis=-1)

    def distance(self, one: Complexes, other: Complexes) -> float:
        """The largest difference between the two fill-rate curves."""
        return float(np.abs(np.cumsum(self.invert(one - other))).max())


def refined(
    support: Support,
    at_cells: Callable[[int, Complexes], Complexes],
    cells: int,
    affordable: Callable[[int], bool],
) -> tuple[Complexes, float]:
    """Halve the step of a second-order scheme, with Richardson extrapolation, until the curve stops moving.

    `at_cells(n, z)` is the generating function on a grid of `n` cells. Returns the limit and its error.
    """

    def level(cells: int, wanted: int) -> Complexes:
        values = np.zeros(len(support.z), dtype=complex)
        values[:wanted] = at_cells(cells, support.z[:wanted])
        return values

    coarse, best = level(cells, len(support.z)), None
    while True:
        cells *= 2
        # High frequencies that have died out are not worth a finer grid.
        fine = level(cells, int(np.flatnonzero(np.abs(coarse) > 1e-11)[-1]) * 5 // 4 + 2)
        limit = fine + (fine - coarse) / 3
        if best is not None:
            error = support.distance(limit, best)
            if error <= AIM or not affordable(2 * cells):
                return limit, error
        coarse, best = fine, limit
