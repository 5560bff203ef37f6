"""When a run that is only looked at begins, and how long it lasts if nobody says."""

import math

import numpy as np

from swapfill.model import InputError, Station, Trace, limits
from swapfill.model.units import DAY, HOUR

_USUAL_MOST = 20_000  # when no length is asked for
_USUAL_LEAST = 60
_RECHARGES = 6  # mean recharge times, or services, shown


def opening(station: Station) -> float:
    """Minute 0, or for a trace, the start of the hour of its first arrival."""
    trace = station.arrivals
    return float(trace.sorted_times[0] // HOUR * HOUR) if isinstance(trace, Trace) and trace.times else 0.0


def customers_within(station: Station, minutes: float) -> float:
    arrivals = station.arrivals
    if isinstance(arrivals, Trace):
        return float(arrivals.sorted_times.searchsorted(opening(station) + minutes, side="right"))
    periods, rest = divmod(minutes / arrivals.period, 1)
    so_far = np.cumsum(np.append(0, arrivals.shape)) / len(arrivals.shape)
    periods += float(np.interp(rest, np.linspace(0, 1, len(so_far)), so_far))
    return station.mean_rate / HOUR * periods * arrivals.period


def usual_length(station: Station, window: float) -> float:
    arrivals = station.arrivals
    least = _RECHARGES * max(station.recharge.expectation, station.swap_time) + window
    if station.powered:
        least = max(least, DAY)
    if isinstance(arrivals, Trace):
        times = arrivals.sorted_times - opening(station)
        if not len(times):
            raise InputError("the station has no customers to show")
        wanted = max(least, arrivals.day, times[:_USUAL_LEAST][-1] + 1)
        wanted = min(wanted, times[-1] + station.recharge.expectation + station.swap_time + window + 1)
    else:
        wanted = max(least, _USUAL_LEAST * HOUR / station.mean_rate, arrivals.period * arrivals.periodic)
    length = min(float(math.ceil(wanted)), limits.TRACE_MINUTES)
    while length > 0.01 and customers_within(station, length) > _USUAL_MOST:
        length *= 0.9
    return length
