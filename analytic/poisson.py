"""Proposition 1 of Dreyfuss and Giat, and its form for a station that has just opened."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from swapfill.analytic.curve import NEVER, Curve, from_need
from swapfill.model import Law, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Terms:
    """What Proposition 1 needs to know of a station, seen by an arriving customer at their deadline."""

    earlier: float  # the mean of N2: earlier customers' batteries that are still charging
    later: float  # the mean of N3: later customers' batteries that are already charged
    own: float  # P[Z = 1]: the customer's own battery is charged

    def curve(self) -> Curve:
        """`F(b) = P[N ≤ b − 1] + own·P[N = b]` with `N = N2 − N3`."""
        first_earlier, earlier = _poisson(self.earlier)
        first_later, later = _poisson(self.later)
        # scipy.stats.skellam fails when a mean is 0 or tiny, so convolve the two laws.
        need = np.convolve(np.convolve(earlier, later[::-1]), (self.own, 1 - self.own))
        return from_need(need, first_earlier - (first_later + len(later) - 1), noise=1e-15)


def terms(station: Station, window: float, *, opened: float | None = None) -> Terms:
    """The terms of equations (3) to (5). The slack must not be negative."""
    earlier, later, own = _per_minute(station.recharge, station.slack(window), opened)
    rate = station.mean_rate / HOUR
    return Terms(rate * earlier, rate * later, own)


def proposition1(station: Station, window: float, *, opened: float | None = None) -> Curve:
    """The window fill rate at every number of spares, for Poisson arrivals and ample chargers and bays.

    With `opened`, the paper's `s`, it is that of a customer who arrives so many minutes after a start with
    full stock (equation 2).

    >>> from swapfill.model import Normal
    >>> station = Station(rate=106, recharge=Normal(mean=40, sd=10), removal=1, installation=1)
    >>> round(proposition1(station, 10).at(70), 6)
    0.954067
    """
    return NEVER if station.slack(window) < 0 else terms(station, window, opened=opened).curve()


def after_opening(station: Station, window: float, start: float, end: float) -> float:
    """Equation (2) for all who arrive from `start` to `end` minutes after opening, over which they fall evenly."""
    times = start + (end - start) * (_NODES + 1) / 2
    values = [proposition1(station, window, opened=time).at(station.stock) for time in times.tolist()]
    return float(np.average(values, weights=_WEIGHTS))


def mean_wait(station: Station) -> float:
    """The mean minutes spent waiting for a battery, under the same assumptions, by Little's law."""
    first, chances = _poisson(station.on_charge)
    waiting = np.maximum(first + np.arange(len(chances)) - station.stock, 0) @ chances
    return float(waiting) * HOUR / station.mean_rate


@lru_cache(maxsize=256)
def _per_minute(law: Law, slack: float, opened: float | None) -> tuple[float, float, float]:
    left = float(law.excess(slack))
    unseen = 0.0 if opened is None else float(law.excess(slack + opened))
    return max(left - unseen, 0.0), max(slack - law.expectation + left, 0.0), float(law.cdf(slack))


def poisson_range(mean: float) -> tuple[int, int]:
    """Counts outside which a Poisson law has less than 1e-18 of its mass."""
    reach = 9 * math.sqrt(mean)
    return max(0, int(mean - reach) - 1), int(mean + reach) + 30


def poisson_chances(counts: ArrayLike, mean: float) -> Floats:
    if mean == 0:
        return np.asarray(np.equal(counts, 0), dtype=float)
    return np.asarray(np.exp(np.multiply(counts, math.log(mean)) - mean - special.gammaln(np.add(counts, 1))))


def _poisson(mean: float) -> tuple[int, Floats]:
    first, last = poisson_range(mean) if mean else (0, 0)
    return first, poisson_chances(np.arange(first, last + 1.0), mean)
