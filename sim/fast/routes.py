"""The fast engine's routes. Each streams blocks of customers in constant memory, and reports those before `until`."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import ticks
from swapfill.sim.fast import kernels
from swapfill.sim.fast.events import TimetabledChargers, by_events, with_room
from swapfill.sim.fast.pool import Pool
from swapfill.sim.sampling.customers import Block, same_for_all
from swapfill.sim.visits import GAVE_UP, Meter, Visits

__all__ = ["as_a_queue", "by_events", "by_need", "when_ready", "with_ample_bays", "with_limited_bays"]

_NONE = np.empty(0, dtype=np.int64)


def _charging(station: Station, meter: Meter | None) -> Callable[[Block], Ints]:
    """When each block's batteries are charged if they come out on arrival. Removal delays all, and is left out."""
    removal = ticks(station.mean_removal)
    if station.grid_kw is not None:
        timetabled = TimetabledChargers(station, meter)
        return lambda block: timetabled.finish_times(block.arrivals + removal, block.recharge) - removal
    chargers = Pool(station.chargers)

    def charge(block: Block) -> Ints:
        if station.chargers is None:
            finished = block.arrivals + block.recharge
        else:
            finished = np.empty_like(block.arrivals)
            tree = chargers.tree(len(block), int(block.arrivals[0]))
            kernels.finish_times(block.arrivals, block.recharge, tree, finished)
        if meter:
            ends = finished + removal if removal else finished
            meter(ends - block.recharge, ends)
        return finished

    return charge


def by_need(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """Customer `n` gets the `(n − b)`-th battery to be charged, so they need `n` less those charged in time."""
    slack = ticks(station.slack(window))
    charge = _charging(station, None)
    arrivals, useful, before = _NONE, _NONE, 0

    def settle(count: int) -> Visits:
        nonlocal arrivals, useful, before
        if not count:
            return Visits(_NONE)
        settled, arrivals = arrivals[:count], arrivals[count:]
        need, useful = kernels.count_needs(settled, useful, before)
        before = int(need[-1])
        return Visits(settled, needs=need)

    for block in blocks:
        finished = charge(block)
        finished -= slack
        arrivals, useful = _joined(arrivals, block.arrivals), _joined(useful, finished)
        safe = int(arrivals[-1]) - slack  # no battery still to come can help anyone who arrived before this
        yield settle(int(arrivals.searchsorted(min(safe, until))))
        if safe >= until:
            return
    yield settle(int(arrivals.searchsorted(until)))


def with_ample_bays(station: Station, blocks: Iterable[Block], until: int, meter: Meter | None) -> Iterator[Visits]:
    """After the spares, batteries go to the customers in the order in which they are charged."""
    swap = ticks(station.swap_time)
    charge = _charging(station, meter)
    stock, waiting, charging = station.stock, _NONE, _NONE

    def hand_out(ready: int) -> Visits:
        nonlocal stock, waiting, charging
        served = waiting[: stock + ready]
        departures, late = np.empty_like(served), served[stock:]
        departures[:stock] = served[:stock]
        np.maximum(late, charging[: len(late)], out=departures[stock:])
        if swap:
            departures += swap
        stock, waiting, charging = stock + ready - len(served), waiting[len(served) :], charging[ready:]
        return _visits(station, served, served, departures, served.searchsorted(until))

    for block in blocks:
        waiting, charging = _joined(waiting, block.arrivals), _joined(charging, charge(block))
        if station.charger_limit != 1:  # one charger finishes them in order
            charging.sort()
        now = int(block.arrivals[-1])  # no battery still to come is charged before this
        yield hand_out(int(charging.searchsorted(now, side="right")))
        if (waiting[0] if len(waiting) else now) >= until:
            return
    yield hand_out(len(charging))


def with_limited_bays(station: Station, blocks: Iterable[Block], until: int, meter: Meter | None) -> Iterator[Visits]:
    """A car's departure is settled when the next one takes its bay."""
    bays = station.bays or 0
    removal, installation = ticks(station.mean_removal), ticks(station.mean_installation)
    batteries, chargers, places = Pool(station.stock + bays), Pool(station.chargers), Pool(station.waiting_room)
    holders, removed, bay = np.full(bays, -1), np.full(bays, kernels.LONG_AGO), 0
    arrivals = begins = departures = _NONE

    def emptied() -> Ints:
        """Give the cars in the bays the batteries there are. Returns their places in `departures`."""
        in_turn = (bay + np.arange(bays)) % bays
        taken = holders[in_turn] >= 0
        leaving = np.maximum(removed[in_turn], batteries.earliest(bays)) + installation
        departures[holders[in_turn][taken]] = leaving[taken]
        return holders[in_turn][taken]

    for block in blocks:
        arrivals = _joined(arrivals, block.arrivals)
        begins, departures = with_room(begins, len(block)), with_room(departures, len(block))
        finished = np.empty_like(block.arrivals)
        stock, sockets, room = (pool.tree(len(block), int(arrivals[0])) for pool in (batteries, chargers, places))
        bay = kernels.serve_in_bays(
            (block.arrivals, block.recharge, block.patience),
            (stock, sockets, room),
            (holders, removed, bay),
            removal,
            installation,
            (begins, departures, finished),
        )
        _tell(meter, block, departures[-len(block) :], finished)
        wanted = int(arrivals.searchsorted(until))
        if wanted < len(arrivals):
            in_bays = emptied()
            # No battery still to come could let a car leave before this.
            if (departures[in_bays[in_bays < wanted]] <= arrivals[-1] + removal + installation).all():
                yield _visits(station, arrivals, begins, departures, wanted)
                return
        settled = max(int(holders[bay]), 0)  # those before the car that has been in its bay longest
        yield _visits(station, arrivals, begins, departures, min(settled, wanted))
        arrivals, begins, departures = arrivals[settled:], begins[settled:], departures[settled:]
        holders -= settled
    emptied()
    yield _visits(station, arrivals, begins, departures, arrivals.searchsorted(until))


def when_ready(station: Station, blocks: Iterable[Block], until: int, meter: Meter | None) -> Iterator[Visits]:
    """One pass in order of arrival."""
    pools = [Pool(count) for count in (station.stock, station.chargers, station.bays, station.waiting_room)]
    removal, installation = ticks(station.mean_removal), ticks(station.mean_installation)
    for block in blocks:
        stock, chargers, bays, room = (pool.tree(len(block), int(block.arrivals[0])) for pool in pools)
        begins, departures, finished = (np.empty_like(block.arrivals) for _ in range(3))
        kernels.serve_when_ready(
            (block.arrivals, block.recharge, block.patience),
            (stock, chargers, bays, room),
            removal,
            installation,
            (begins, departures, finished),
        )
        _tell(meter, block, departures, finished)
        yield _visits(station, block.arrivals, begins, departures, block.arrivals.searchsorted(until))
        if block.arrivals[-1] >= until:
            return


def as_a_queue(station: Station, blocks: Iterable[Block], until: int) -> Iterator[Visits]:
    """No battery is ever awaited or charged, so each customer takes the server that falls free first."""
    pools = Pool(station.bays), Pool(station.waiting_room)
    for block in blocks:
        servers, room = (pool.tree(len(block), int(block.arrivals[0])) for pool in pools)
        removal, service = block.swap_times(station)
        begins, departures = np.empty_like(block.arrivals), np.empty_like(block.arrivals)
        customers = block.arrivals, np.ascontiguousarray(service), block.patience
        kernels.serve_in_line(customers, servers, room, begins, departures)
        visits = Visits(block.arrivals, departures, begins=begins, removal=removal, installation=service)
        yield visits[: block.arrivals.searchsorted(until)]
        if block.arrivals[-1] >= until:
            return


def _tell(meter: Meter | None, block: Block, departures: Ints, finished: Ints) -> None:
    """With no timetable, each served customer's battery is charged in one spell."""
    if meter:
        served = departures < GAVE_UP
        meter(finished[served] - block.recharge[served], finished[served])


def _visits(station: Station, arrivals: Ints, begins: Ints, departures: Ints, count: int | np.intp) -> Visits:
    """The first so many, at a station whose swap times are fixed."""
    return Visits(
        arrivals[:count],
        departures[:count],
        begins=begins[:count],
        removal=same_for_all(station.mean_removal, int(count)),
        installation=same_for_all(station.mean_installation, int(count)),
    )


def _joined(earlier: Ints, later: Ints) -> Ints:
    return np.concatenate((earlier, later)) if len(earlier) else later
