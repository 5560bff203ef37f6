"""Proposition 1 of Dreyfuss and Giat, and its form for a station that has just opened."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from swapfill.analytic.curve import ALWAYS, NEVER, Curve, from_need
from swapfill.analytic.family import Allowance, Family, Means
from swapfill.analytic.numerics.chances import poisson_law, poisson_range
from swapfill.model import Law, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_MOST_KEPT = 1000  # batteries on charge


@dataclass(frozen=True)
class Terms:
    """What Proposition 1 needs to know of a station, seen by an arriving customer at their deadline.

    Attributes
    ----------
    earlier : float
        The mean of N2: earlier customers' batteries that are still charging.
    later : float
        The mean of N3: later customers' batteries that are already charged.
    own : float
        P[Z = 1]: the chance that the customer's own battery is charged.
    """

    earlier: float
    later: float
    own: float

    def curve(self) -> Curve:
        """`F(b) = P[N ≤ b − 1] + own·P[N = b]` with `N = N2 − N3`."""
        if poisson_range(self.later)[0] > poisson_range(self.earlier)[1]:
            return ALWAYS
        first_earlier, earlier = poisson_law(self.earlier)
        first_later, later = poisson_law(self.later)
        # scipy.stats.skellam fails when a mean is 0 or tiny, so convolve the two laws.
        need = np.convolve(np.convolve(earlier, later[::-1]), (self.own, 1 - self.own))
        return from_need(need, first_earlier - (first_later + len(later) - 1), noise=1e-15)


def terms(station: Station, window: float, *, opened: float | None = None) -> Terms:
    """The terms of equations (3) to (5).

    Parameters
    ----------
    station : Station
    window : float
        The tolerable wait, in minutes. It must not be shorter than the swap.
    opened : float, optional
        Minutes since a start with full stock. By default the station is in its steady state.

    Returns
    -------
    Terms
    """
    earlier, later, own = _per_minute(station.recharge, station.slack(window), opened)
    rate = station.mean_rate / HOUR
    return Terms(rate * earlier, rate * later, own)


def proposition1(station: Station, window: float, *, opened: float | None = None) -> Curve:
    """The window fill rate at every number of spares, for Poisson arrivals and ample chargers and bays.

    Parameters
    ----------
    station : Station
        Only its mean rate, recharge law and swap time count.
    window : float
        The tolerable wait, in minutes.
    opened : float, optional
        The paper's `s`: the minutes from a start with full stock to the customer's arrival (equation 2). By default
        the station is in its steady state.

    Returns
    -------
    Curve

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=106, recharge=Normal(mean=40, sd=10), removal=1, installation=1)
    >>> round(proposition1(station, 10).at(70), 6)
    0.954067
    """
    if station.slack(window) < 0:
        return NEVER
    given = terms(station, window, opened=opened)
    return Curve(_kept_values(given).copy()) if given.earlier < _MOST_KEPT else given.curve()


@lru_cache(maxsize=2048)  # a study asks for the same stations' curves many times
def _kept_values(given: Terms) -> Floats:
    return given.curve().values


def after_opening(station: Station, window: float, start: float, end: float) -> float:
    """Equation (2) for all who arrive in a stretch after opening, over which they fall evenly.

    Parameters
    ----------
    station : Station
        With its spares.
    window : float
        The tolerable wait, in minutes.
    start, end : float
        Minutes after a start with full stock.

    Returns
    -------
    float
        Their fill rate.
    """
    times = start + (end - start) * (_NODES + 1) / 2
    values = [proposition1(station, window, opened=time).at(station.stock) for time in times.tolist()]
    return float(np.average(values, weights=_WEIGHTS))


def mean_wait(station: Station) -> float:
    """The mean wait for a battery under the assumptions of Proposition 1, by Little's law.

    The cars that wait are the batteries on charge beyond the spares, and those on charge are Poisson.

    Parameters
    ----------
    station : Station
        With its spares.

    Returns
    -------
    float
        Minutes.
    """
    first, chances = poisson_law(station.on_charge)
    waiting = np.maximum(first + np.arange(len(chances)) - station.stock, 0) @ chances
    return float(waiting) * HOUR / station.mean_rate


@lru_cache(maxsize=256)
def _per_minute(law: Law, slack: float, opened: float | None) -> tuple[float, float, float]:
    left = float(law.excess(slack))
    unseen = 0.0 if opened is None else float(law.excess(slack + opened))
    return max(left - unseen, 0.0), max(slack - law.expectation + left, 0.0), float(law.cdf(slack))


def is_papers_model(station: Station) -> bool:
    """Whether a station meets every assumption of Proposition 1.

    Parameters
    ----------
    station : Station

    Returns
    -------
    bool
    """
    return FAMILY.fits(station.simplified)


def _by_slack(station: Station, slacks: Floats, allowance: Allowance) -> tuple[Floats, float]:
    from swapfill.analytic.numerics.kernels import equation_two

    law, rate = station.recharge, station.mean_rate / HOUR
    allowance.spend(len(slacks) * cost_of_equation_two(rate * max(law.expectation, float(slacks.max()))))
    left = law.excess(slacks)
    later = np.maximum(slacks - law.expectation + left, 0.0)
    return equation_two(rate * left, rate * later, law.cdf(slacks), station.stock), 0.0


def cost_of_equation_two(mean: float) -> float:
    return 200 + 60 * math.sqrt(mean)


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    return proposition1(station, window)


def _means(station: Station, allowance: Allowance) -> Means:
    wait = mean_wait(station)
    return Means(wait=wait, queue=wait * station.mean_rate / HOUR)


FAMILY = Family(name="Proposition 1", supports=frozenset(), curve=_curve, by_slack=_by_slack, means=_means)
