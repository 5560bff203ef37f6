"""Which route of the fast engine serves a request. numba is imported only once one is taken."""

from collections.abc import Iterable, Iterator

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR
from swapfill.sim.sampling.customers import Block
from swapfill.sim.visits import Visits

_MOST_IN_THE_SLACK = 2e6  # customers; the route by need holds them all in memory, and runs on for as many


def gives_needs(station: Station, window: float) -> bool:
    """Whether one pass can give the fill rate at every number of spares."""
    within_reach = 0 <= station.slack(window) * station.mean_rate / HOUR <= _MOST_IN_THE_SLACK
    return station.bays is None and not station.when_ready and within_reach


def needs(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """The need of each customer who comes before `until`, at a station that `gives_needs`."""
    from swapfill.sim.fast import routes

    return routes.by_need(station, window, blocks, until)


def departures(station: Station, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """The departure of each customer who comes before `until`, at any station."""
    from swapfill.sim.fast import routes

    if station.when_ready:
        return routes.when_ready(station, blocks, until)
    return (routes.with_limited_bays if station.bays else routes.with_ample_bays)(station, blocks, until)


def visits(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """Enough to tell who is in time, by the quickest route."""
    return needs(station, window, blocks, until) if gives_needs(station, window) else departures(station, blocks, until)


def charged(block: Block, chargers: int | None) -> Ints:
    """When each battery is charged at a station that starts idle, if it comes out on arrival in no time."""
    from swapfill.sim.fast import routes
    from swapfill.sim.fast.pool import Pool

    return routes.charged(block, Pool(chargers)) if len(block) else block.arrivals
