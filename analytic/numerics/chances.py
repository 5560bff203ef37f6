"""Poisson probabilities that hold at any mean."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from swapfill.model.arrays import Floats


def poisson_range(mean: float) -> tuple[int, int]:
    """Counts outside which a Poisson law has less than 1e-18 of its mass."""
    reach = 9 * math.sqrt(mean)
    return max(0, int(mean - reach) - 1), int(mean + reach) + 30


def poisson_logs(counts: ArrayLike, mean: float) -> Floats:
    return np.asarray(special.xlogy(np.asarray(counts, dtype=float), mean) - mean - special.gammaln(np.add(counts, 1)))


def poisson_chances(counts: ArrayLike, mean: float) -> Floats:
    return np.exp(poisson_logs(counts, mean))


def poisson_law(mean: float) -> tuple[int, Floats]:
    """The first count of any weight, and the chances from there on."""
    first, last = poisson_range(mean) if mean else (0, 0)
    return first, poisson_chances(np.arange(first, last + 1.0), mean)
