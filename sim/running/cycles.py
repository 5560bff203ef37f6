"""What repeats at a station: the period of its arrivals, and the day that its power and prices follow."""

import math
from fractions import Fraction

from swapfill.model import Station, Trace
from swapfill.model.units import DAY, HOUR

HOURS_IN_A_DAY = 24

_MOST_PERIODS = 28  # of the longer one, in a common cycle; past that the two only nearly fit
_A_LITTLE_OVER = 0.1  # days by which a trace may outlast a whole number of them


def cycle(station: Station) -> float | None:
    """The minutes after which the arrivals and the power repeat. A trace has none."""
    arrivals = station.arrivals
    if isinstance(arrivals, Trace):
        return None
    own = None
    if arrivals.periodic:
        own = arrivals.period * (math.ceil(DAY / arrivals.period) if arrivals.day_cv else 1)
    elif arrivals.day_cv:
        own = DAY
    return own if station.powered is None else common_cycle(own, DAY)


def measured_cycle(station: Station) -> float | None:
    """The minutes of which a measured span must be a multiple. The load by hour and its cost need whole days."""
    return cycle(station) if station.charger_kw is None else common_cycle(cycle(station), DAY)


def common_cycle(first: float | None, second: float | None) -> float | None:
    """The shortest time that holds a whole number of both.

    >>> common_cycle(7 * DAY, DAY) / DAY, common_cycle(100, DAY) / DAY, common_cycle(None, DAY) / DAY
    (7.0, 5.0, 1.0)
    """
    if first is None or second is None:
        return first or second
    shorter, longer = sorted((first, second))
    return float(longer * Fraction(longer / shorter).limit_denominator(_MOST_PERIODS).denominator)


def day_of(station: Station) -> float:
    """The minutes over which figures by time of day are folded. A shorter period would hide a daily power cut."""
    day = station.arrivals.day
    return day if station.powered is None else max(day, DAY)


def trace_minutes(station: Station, trace: Trace) -> float:
    """How long a trace lasts. In a network, that is the stretch that all its traces cover together."""
    return len(trace.times) * HOUR / station.mean_rate if station.mean_rate else 0.0


def trace_days(station: Station, trace: Trace) -> int:
    """The whole days over which a trace's energy is spread."""
    return max(math.ceil(trace_minutes(station, trace) / DAY - _A_LITTLE_OVER), 1)
