"""Which route of the fast engine serves a request. numba is imported only once one is taken.

Each route lists the rules that it supports, and so never sees a station with any other.
"""

from collections.abc import Iterable, Iterator

from swapfill.model import InputError, Station
from swapfill.model.units import HOUR
from swapfill.sim.sampling.customers import Block
from swapfill.sim.visits import Meter, Visits

_AMPLE_BAYS = frozenset({"arrivals", "chargers", "grid_kw"})
_LIMITED_BAYS = frozenset({"arrivals", "chargers", "bays", "waiting_room", "patience"})
_WHEN_READY = _LIMITED_BAYS | {"swap_starts"}
_EVENTS = _WHEN_READY | {"grid_kw", "removal", "installation"}
_QUEUE = frozenset({"arrivals", "bays", "waiting_room", "patience", "installation"})

# The functions of `routes` that give departures, quickest first, with what each supports.
ROUTES = {
    "with_ample_bays": _AMPLE_BAYS,
    "with_limited_bays": _LIMITED_BAYS,
    "when_ready": _WHEN_READY,
    "by_events": _EVENTS,
}

_MOST_IN_THE_SLACK = 2e6  # customers; the route by need holds them all in memory, and runs on for as many


def gives_needs(station: Station, window: float) -> bool:
    """Whether one pass can give the fill rate at every number of spares."""
    within_reach = 0 <= station.slack(window) * station.mean_rate / HOUR <= _MOST_IN_THE_SLACK
    return station.rules <= _AMPLE_BAYS and within_reach


def needs(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """The need of each customer who comes before `until`, at a station that `gives_needs`."""
    from swapfill.sim.fast import routes

    if not station.rules <= _AMPLE_BAYS:
        raise _refusal(station, _AMPLE_BAYS, "one pass for every number of spares")
    return routes.by_need(station.simplified, window, blocks, until)


def departures(station: Station, blocks: Iterable[Block], until: int, meter: Meter | None = None) -> Iterator[Visits]:
    """The departure of each customer who comes before `until`.

    By the time the last is given, `meter` has heard of all charging before `until`.
    """
    from swapfill.sim.fast import routes

    station = station.simplified
    if station.is_queue and station.bays and station.rules <= _QUEUE:
        return routes.as_a_queue(station, blocks, until)
    for name, supports in ROUTES.items():
        if station.rules <= supports:
            served: Iterator[Visits] = getattr(routes, name)(station, blocks, until, meter)
            return served
    raise _refusal(station, _EVENTS, "the fast engine")


def visits(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """Enough to tell who is in time, by the quickest route."""
    if gives_needs(station, window):
        return needs(station, window, blocks, until)
    return departures(station, blocks, until)


def _refusal(station: Station, supports: frozenset[str], route: str) -> InputError:
    return InputError(f"station {station.name!r}: {route} does not support `{min(station.rules - supports)}`")
