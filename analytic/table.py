"""Which formula fits a station. The first family in the table that does is the one used."""

from contextlib import suppress

import numpy as np

from swapfill.analytic.curve import NEVER, Curve, Point
from swapfill.analytic.families import (
    birth_death,
    bursty_days,
    changing_chargers,
    day_factor,
    erlang_loss,
    fixed_recharge,
    limited_chargers,
    markov,
    pauses,
    poisson,
    renewal,
    textbook,
    trace,
    varying_rate,
)
from swapfill.analytic.families.stock_to_spare import with_stock_to_spare
from swapfill.analytic.families.varying_swaps import mixed
from swapfill.analytic.family import MOST_ERROR, USUAL_WORK, Allowance, Family, OutOfReach, swap_never_fits
from swapfill.model import InputError, Station, Stream, Trace
from swapfill.model.arrays import Floats

_FIXED_SWAPS = (
    poisson.FAMILY,
    varying_rate.FAMILY,
    day_factor.FAMILY,
    renewal.FAMILY,
    markov.FAMILY,
    bursty_days.FAMILY,
    trace.FAMILY,
    birth_death.FAMILY,
    erlang_loss.FAMILY,
    limited_chargers.FAMILY,
    fixed_recharge.FAMILY,
    pauses.FAMILY,
    changing_chargers.FAMILY,
)
FAMILIES = (
    *textbook.FAMILIES,
    *_FIXED_SWAPS,
    *map(mixed, _FIXED_SWAPS),
    *map(with_stock_to_spare, (*textbook.FAMILIES, fixed_recharge.FAMILY)),
)

_WORK_FOR_AN_ARRIVAL = 6000  # of a trace, whose length must not put it out of reach


def family_of(station: Station) -> Family | None:
    if not station.mean_rate:
        return poisson.FAMILY
    return next((family for family in FAMILIES if family.fits(station.simplified)), None)


def usual_allowance(station: Station) -> Allowance:
    arrivals = len(station.arrivals.times) if isinstance(station.arrivals, Trace) else 0
    return Allowance(USUAL_WORK + _WORK_FOR_AN_ARRIVAL * arrivals)


def check_error(error: float) -> None:
    if not error <= MOST_ERROR:
        raise OutOfReach(f"its numerical error could be over {100 * MOST_ERROR:g} points")


def curve_allowance(family: Family, station: Station, among: int = 1) -> Allowance:
    """A costly curve has a rival in simulation, whose cost a network's stations share."""
    if family.costly:
        return Allowance(max(4 * USUAL_WORK / among, USUAL_WORK / 8))
    return usual_allowance(station)


def curve_by(family: Family, station: Station, window: float, allowance: Allowance | None = None) -> Curve:
    """Raises `OutOfReach`, as do the next two."""
    if swap_never_fits(station, window):
        return NEVER
    curve = family.curve(station.simplified, window, allowance or curve_allowance(family, station))
    check_error(curve.error)
    return curve


def point_by(family: Family, station: Station, window: float, allowance: Allowance | None = None) -> Point:
    if family.point is None or swap_never_fits(station, window):
        return curve_by(family, station, window, allowance).point(station.stock)
    point = family.point(station.simplified, window, allowance or usual_allowance(station))
    check_error(point.error)
    return point


def same_all_day(station: Station) -> bool:
    arrivals = station.arrivals
    steady = isinstance(arrivals, Stream) and not arrivals.periodic and not arrivals.day_cv
    return steady and station.powered is None


def parts_by(family: Family, station: Station, window: float, bins: int) -> Floats:
    if same_all_day(station) or family.by_time is None or swap_never_fits(station, window):
        return np.full(bins, point_by(family, station, window).fill_rate)
    shares, error = family.by_time(station.simplified, window, bins, usual_allowance(station))
    check_error(error)
    return shares


def exact_curve(station: Station, window: float) -> Curve | None:
    """The fill rate under the station's own arrivals, limits and rules, at every number of spares.

    Parameters
    ----------
    station : Station
        Its own spares do not count.
    window : float
        The tolerable wait, in minutes.

    Returns
    -------
    Curve or None
        None where no formula fits, or where it would cost too much or be too inexact.

    Examples
    --------
    >>> from swapfill.model import Exponential
    >>> round(exact_curve(Station(rate=12, recharge=Exponential(mean=40), chargers=10), 8).at(13), 6)
    0.859568
    """
    if swap_never_fits(station, window):
        return NEVER
    family = family_of(station)
    if family is not None:
        with suppress(OutOfReach):
            return curve_by(family, station, window)
    return None


def approximate_curve(station: Station, window: float) -> Curve | None:
    """For Poisson or batch arrivals with `day_cv`: the fill rate if each day's factor had always held.

    It ignores the minutes after midnight in which yesterday's batteries are still charging. `exact_curve` does not.

    Parameters
    ----------
    station : Station
    window : float
        The tolerable wait, in minutes.

    Returns
    -------
    Curve or None
        None for any other station.
    """
    if day_factor.FAMILY.fits(station.simplified):
        with suppress(OutOfReach):
            return curve_by(varying_rate.FAMILY, station, window)
    return None


def by_time_of_day(station: Station, window: float, *, bins: int = 24) -> Floats:
    """The exact fill rate of the customers who arrive in each part of the period.

    Parameters
    ----------
    station : Station
        With its spares. A formula must fit it.
    window : float
        The tolerable wait, in minutes.
    bins : int, default 24
        Equal parts of the period, or of the day where there is none.

    Returns
    -------
    ndarray
        NaN for a part in which nobody arrives.
    """
    family = family_of(station)
    if family is None:
        raise InputError("the fill rate by time of day has no formula for these arrivals and limits; simulate")
    try:
        return parts_by(family, station, window, bins)
    except OutOfReach as reason:
        raise InputError(f"the fill rate by time of day has a formula, but {reason}; simulate") from None
