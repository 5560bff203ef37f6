"""The number of batteries on charge when chargers are ample: an infinite-server queue."""

import math

import numpy as np

from swapfill.analytic.numerics.chances import poisson_chances
from swapfill.analytic.numerics.intensity import intensities
from swapfill.analytic.table import exact_curve
from swapfill.model import Station, Stream
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_INSTANT = 1e-4  # a share of batteries charged at once that is too small to matter


def palm(station: Station, size: int) -> Floats:
    """Palm's theorem: the chance of 0, 1, ... batteries on charge, if arrivals are Poisson at their mean rate."""
    return poisson_chances(np.arange(size), station.on_charge)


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
