"""The count in the system: customers at a textbook queue, and otherwise the batteries that are not yet charged."""

import math
from contextlib import suppress

import numpy as np

from swapfill.analytic.families import birth_death, textbook
from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.analytic.numerics.chances import poisson_chances, poisson_range
from swapfill.analytic.numerics.intensity import intensities
from swapfill.analytic.numerics.lindley import line_of_mdc
from swapfill.analytic.table import exact_curve, family_of
from swapfill.model import Exponential, Station, Stream
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_INSTANT = 1e-4  # a share of batteries charged at once that is too small to matter
_NEGLIGIBLE = 1e-14
_MOST_COUNTS = 4_000_000


def palm(station: Station, size: int) -> Floats:
    """Palm's theorem: the chance of 0, 1, ... batteries on charge, if arrivals are Poisson at their mean rate."""
    return poisson_chances(np.arange(size), station.on_charge)


def count_law(station: Station) -> Floats | None:
    """The chances of 0, 1, 2, ... over time, where a formula gives them. Its Poisson arrivals find the same."""
    station = station.simplified
    if station.is_queue:
        return _in_queue(station)
    if not station.rules <= {"chargers", "removal", "installation"}:
        return None
    if station.chargers is None:
        return _poisson(station.on_charge)
    return _by_balance(station.on_charge, station.chargers) if isinstance(station.recharge, Exponential) else None


def mean_count(station: Station) -> float | None:
    """The mean of that count. At a queue it is those who wait and those in service, so M/G/1 has one too."""
    family = family_of(station) if station.is_queue and station.bays else None
    if family is not None:
        with suppress(OutOfReach):
            means = family.means(station.simplified, Allowance())
            return None if means is None else means.queue + textbook.offered_load(station) * (1 - means.lost)
    chances = count_law(station)
    return None if chances is None else float(chances @ np.arange(len(chances)))


def _in_queue(queue: Station) -> Floats | None:
    load = textbook.offered_load(queue)
    if queue.bays is None:
        return _poisson(load) if queue.rules <= {"installation"} else None
    if textbook.EXPONENTIAL.fits(queue) or textbook.NOBODY_WAITS.fits(queue):
        return _by_balance(load, queue.bays, *birth_death.leaving(queue, queue.swap_time))
    if textbook.FIXED.fits(queue) and textbook.keeps_up(queue) and load:
        # Those in the system waited one service time ago, or have come since.
        with suppress(OutOfReach):
            return _trimmed(np.convolve(_trimmed(line_of_mdc(load, queue.bays, Allowance())), _poisson(load)))
    return None


def _poisson(mean: float) -> Floats:
    return _trimmed(poisson_chances(np.arange(poisson_range(mean)[1] + 1), mean))


def _by_balance(load: float, servers: int, room: float = math.inf, giving_up: float = 0.0) -> Floats | None:
    """A birth-and-death chain: each count's chance is the one below times the arrival rate over its rate of leaving."""
    if not load:
        return np.ones(1)
    most = 64
    while most <= _MOST_COUNTS:
        counts = np.arange(1, min(most, servers + room) + 1)
        leaving = np.minimum(counts, servers) + giving_up * (counts - servers).clip(0)
        logs = np.append(0.0, np.cumsum(np.log(load / leaving)))
        if most >= servers + room or logs[-1] < logs.max() - 45:
            weights = np.exp(logs - logs.max())
            return _trimmed(weights / weights.sum())
        most *= 4
    return None


def _trimmed(chances: Floats) -> Floats:
    return chances[: np.flatnonzero(chances > _NEGLIGIBLE)[-1] + 1]


def mean_found(station: Station) -> float | None:
    """The mean count that an arrival finds. With no slack, a customer is late when it is the spares or more."""
    instant = float(station.recharge.cdf(0.0))
    if instant > _INSTANT or not station.rules <= {"arrivals", "chargers", "grid_kw"}:
        return None
    curve = exact_curve(station, station.swap_time)
    return None if curve is None else float((1 - curve.values).sum()) - (1 - instant)


def mean_by_time(station: Station, arrivals: Stream, parts: int) -> Floats:
    """`∫ λ(s − x)·(1 − R(x)) dx` at so many evenly spaced instants `s` of the period."""
    cells = math.lcm(parts, len(arrivals.shape))
    shape = tuple(arrivals.shape.tolist())
    means = intensities(station.recharge, 0.0, 1, (1.0,), shape, arrivals.period, cells // len(shape))
    return np.asarray(station.mean_rate / HOUR * means[:: cells // parts, 0])
