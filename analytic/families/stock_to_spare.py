"""Limited bays with so many spares that a charged battery is all but always at hand. The station is then a queue."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.families.textbook import as_queue, offered_load
from swapfill.analytic.family import Allowance, Family, OutOfReach
from swapfill.analytic.numerics.swap_law import swap_law
from swapfill.model import Exponential, Law, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_ERROR = 1e-6  # the share of customers that a shortage may touch


def with_stock_to_spare(queues: Family) -> Family:
    """The family of the stations that become one of these `queues`."""

    def point(station: Station, window: float, allowance: Allowance) -> Point:
        known = queues.at_own_spares(as_queue(station), window, allowance)
        return Point(known.fill_rate, known.error + _ERROR, known.lost)

    def by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
        assert queues.by_time
        return queues.by_time(as_queue(station), window, bins, allowance)

    return Family(
        name=f"{queues.name}, with stock to spare",
        supports=queues.supports | {"chargers", "swap_starts"} | _removal_too(queues),
        holds=lambda station: station.bays is not None and queues.fits(as_queue(station)) and never_short(station),
        curve=_no_curve,
        point=point,
        by_time=by_time if queues.by_time else None,
        by_slack=lambda station, slacks, allowance: queues.within(as_queue(station), slacks, allowance),
        means=lambda station, allowance: queues.means(as_queue(station), allowance),
    )


def _removal_too(queues: Family) -> set[str]:
    return {"removal"} if "installation" in queues.supports else set()


def _no_curve(station: Station, window: float, allowance: Allowance) -> Curve:
    raise OutOfReach("it holds only with stock to spare")


def never_short(station: Station) -> bool:
    """Whether, with its limited bays, the station all but never runs out of spares or of chargers."""
    if station.bays is None or station.spares is None or not station.swap_time or "grid_kw" in station.rules:
        return False
    # A shortage touches the rest of its busy period, whose mean length in customers grows as 1 / (1 − load)².
    spare_capacity = abs(1 - offered_load(as_queue(station)) / station.bays)
    rare = _ERROR * max(spare_capacity, 1e-3) ** 2 / 10
    most = min(_most_by_pace(station, rare), _most_by_burke(station, rare))
    return most <= min(station.spares, station.chargers or math.inf)


def _most_by_pace(station: Station, rare: float) -> float:
    """A count of batteries out of stock that is only so rarely passed, however the customers come.

    Batteries from longer ago than the longest recharge are charged, and a bay can do only so many swaps in that time.
    """
    bays = station.bays or 0
    longest = station.recharge.horizon(rare * station.swap_time / bays)
    turns = _most_turns(station.removal_law, station.installation_law, longest, math.floor(math.log(rare / bays)))
    return bays * (turns + 2)


@lru_cache(maxsize=256)
def _most_turns(removal: Law, installation: Law, minutes: float, log_chance: int) -> float:
    """By Chernoff's bound, n swaps fit in the minutes with a chance of at most `exp(θ·minutes)·E[exp(−θ·swap)]^n`."""
    thetas = np.geomspace(1e-3, 30, 60) / (removal.expectation + installation.expectation)
    log_transform = np.zeros(len(thetas))
    for law in (removal, installation):
        times = np.union1d(np.append(0.0, law.ladder[0]), law.atoms[:: len(law.atoms) // 1000 + 1])
        # Each time is rounded down, which can only raise the transform.
        below = np.append(law.cdf((times[1:] - 2e-8).clip(0)), 1.0)
        log_transform += np.log(np.exp(-np.outer(thetas, times)) @ np.diff(below, prepend=0.0).clip(0))
    return float(np.ceil((thetas * minutes - log_chance) / np.maximum(-log_transform, 1e-12)).min())


def _most_by_burke(station: Station, rare: float) -> float:
    """The same where cars leave as a Poisson process, as from M/M/c. Those in the bays add one battery each."""
    if station.loses_customers or "arrivals" in station.rules or not isinstance(swap_law(station), Exponential):
        return math.inf
    mean = station.mean_rate / HOUR * station.recharge.expectation
    return math.ceil(special.pdtrik(1 - rare, mean)) + (station.bays or 0) + 1 if mean else station.bays or 0
