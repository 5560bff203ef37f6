"""The most that any number of spares can give a station, and what stands in the way of more."""

import math
from contextlib import suppress
from dataclasses import dataclass

from swapfill.analytic import table
from swapfill.analytic.families.textbook import as_queue
from swapfill.analytic.family import USUAL_WORK, Allowance, OutOfReach, swap_never_fits
from swapfill.analytic.numerics.swap_law import swap_law
from swapfill.analytic.usage import SUPPORTS
from swapfill.model import Deterministic, Renewal, Station, Stream
from swapfill.model.units import HOUR

_NEARLY_ALL = 1 - 1e-9


@dataclass(frozen=True)
class Ceiling:
    """No number of spares gives a fill rate above `value`. If it is `exact`, enough of them come as near as you like.

    `cause` is a clause to follow "because", or None where nothing is known to keep the fill rate from 1.
    """

    value: float
    exact: bool
    cause: str | None


def ceiling(station: Station, window: float) -> Ceiling:
    """With the station's own chargers, bays and power. Its spares do not count.

    >>> from swapfill.model import Normal
    >>> station = Station(rate=12, recharge=Normal(mean=40, sd=10), chargers=7, swap_starts="when-ready", patience=8)
    >>> most = ceiling(station, 10)
    >>> round(most.value, 4), most.exact, most.cause
    (0.875, True, 'its 7 chargers can serve at most 87.5% of the drivers')
    """
    if not station.rules <= SUPPORTS or not station.mean_rate:
        return Ceiling(1.0, False, None)
    if swap_never_fits(station, window):
        return Ceiling(0.0, True, "the swap takes longer than the window")
    by_swaps = _by_swaps(station, window)
    by_chargers = _by_throughput(station, window, by_swaps, _charging(station))
    by_bays = _by_queue_for_bays(station, window, by_swaps) or _by_throughput(station, window, by_swaps, _bays(station))
    bounds = [bound for bound in (by_chargers, by_bays) if bound is not None]
    lowest = min(bounds, key=lambda bound: bound.value, default=by_swaps)
    # Each bound is reached only if the other limit plays no part.
    alone = by_chargers is None or station.bays is None
    known = isinstance(station.arrivals, Stream) or station.bays is None
    exact = not lowest.value or (lowest.exact and alone and known and (bool(bounds) or station.bays is None))
    if lowest.value > _NEARLY_ALL:
        return Ceiling(1.0, exact, None)
    return Ceiling(lowest.value, exact, lowest.cause)


def _by_swaps(station: Station, window: float) -> Ceiling:
    """Nobody leaves before their own swap is done."""
    cause = "some swaps take longer than the window"
    try:
        return Ceiling(float(swap_law(station).cdf(window)), True, cause)
    except OutOfReach:
        return Ceiling(float(station.removal_law.cdf(window) * station.installation_law.cdf(window)), False, cause)


@dataclass(frozen=True)
class _Equipment:
    """Its name in a sentence, and the share of the customers that it could serve if it never stood idle."""

    name: str
    share: float


def _charging(station: Station) -> _Equipment:
    powered = station.chargers_by_time.mean
    own = powered == station.chargers
    name = _counted(station.chargers or 0, "charger") if own else "its power supply"
    return _Equipment(name, powered / station.on_charge if station.on_charge else math.inf)


def _bays(station: Station) -> _Equipment:
    swapping = station.mean_rate / HOUR * station.swap_time
    return _Equipment(_counted(station.bays or 0, "bay"), station.bays / swapping if station.bays and swapping else 2.0)


def _counted(count: int, noun: str) -> str:
    return f"its one {noun}" if count == 1 else f"its {count:,} {noun}s"


def _by_throughput(station: Station, window: float, by_swaps: Ceiling, equipment: _Equipment) -> Ceiling | None:
    """In the long run no more are served than the equipment gets through. Who is served does not hang on their swap."""
    arrivals = station.arrivals
    if not isinstance(arrivals, Stream) or equipment.share > 1 + 1e-9:
        return None
    if not station.loses_customers:
        evenly_spaced = isinstance(arrivals, Renewal) and arrivals.gaps == "deterministic"
        if evenly_spaced and equipment.share > _NEARLY_ALL:  # clockwork can keep up at a load of exactly 1
            return Ceiling(by_swaps.value, False, by_swaps.cause)
        return Ceiling(0.0, True, f"{equipment.name} cannot keep up with the drivers")
    cause = f"{equipment.name} can serve at most {min(equipment.share, 1):.1%} of the drivers"
    if by_swaps.value < _NEARLY_ALL:
        cause += f", and {by_swaps.cause}"
    # With enough spares the chargers never stand idle, so the bound is reached if no wait makes anybody late.
    reached = by_swaps.exact and station.bays is None and _no_wait_is_too_long(station, window)
    return Ceiling(min(equipment.share, 1) * by_swaps.value, reached, cause)


def _no_wait_is_too_long(station: Station, window: float) -> bool:
    patience = station.patience_law
    if station.nobody_waits:
        return True
    return isinstance(patience, Deterministic) and not station.swap_varies and patience.value <= station.slack(window)


def _by_queue_for_bays(station: Station, window: float, by_swaps: Ceiling) -> Ceiling | None:
    """With a battery always at hand the station is a textbook queue, and a wait for one only holds a bay longer."""
    if station.bays is None:
        return None
    if not station.swap_time:
        return by_swaps
    queue = as_queue(station)
    family = table.family_of(queue)
    if family is not None:
        with suppress(OutOfReach):
            point = table.point_by(family, queue, window, Allowance(USUAL_WORK / 4))
            if point.fill_rate:
                cause = f"cars have to wait for {_bays(station).name}"
                if by_swaps.value < _NEARLY_ALL:
                    cause += f", and {by_swaps.cause}"
                return Ceiling(min(point.fill_rate + point.error, by_swaps.value), True, cause)
    return None
