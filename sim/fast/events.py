"""The route that serves any station, and what it keeps from one block of customers to the next."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import DAY, ticks
from swapfill.sim.fast import event_kernel as kernel
from swapfill.sim.fast.event_kernel import Cars, Line, Power
from swapfill.sim.sampling.customers import Block
from swapfill.sim.visits import Meter, Visits

_NONE = np.empty(0, dtype=np.int64)


def by_events(station: Station, blocks: Iterable[Block], until: int, meter: Meter | None) -> Iterator[Visits]:
    """A car is kept until it has a battery and its own is out, and so are all that came after it."""
    chargers = TimetabledChargers(station, meter)
    heaps = (_heap(station.stock), _heap(station.bays), _heap(station.waiting_room))
    cars = Cars(*[_NONE] * len(Cars._fields))
    line = Line(_NONE, _NONE, np.zeros(3, dtype=np.int64))

    def serve(first: int, next_arrival: int) -> None:
        nonlocal heaps
        count = len(cars.arrivals)
        batteries, bays, places = (_heap_with_room(heap, count) for heap in heaps)
        heaps = (batteries, bays, places)
        chargers.run(kernel.serve, count, first, cars, line, heaps, station.when_ready, next_arrival)

    for block in blocks:
        first = len(cars.arrivals)
        cars = _with_newcomers(cars, block, station)
        line = Line(with_room(line.cars, len(block)), with_room(line.removed, len(block)), line.marks)
        serve(first, next_arrival=int(block.arrivals[-1]))

        unserved = slice(line.marks[kernel.SERVED], line.marks[kernel.BEGUN])
        settled = int(line.cars[unserved].min(initial=len(cars.arrivals)))
        wanted = int(cars.arrivals.searchsorted(until))
        yield _visits(cars, min(settled, wanted))
        if wanted <= settled and wanted < len(cars.arrivals):
            return
        cars = Cars(*(column[settled:] for column in cars))
        line = Line(line.cars[unserved] - settled, line.removed[unserved], line.marks - line.marks[kernel.SERVED])

    serve(len(cars.arrivals), next_arrival=kernel.NEVER)
    yield _visits(cars, int(cars.arrivals.searchsorted(until)))


class TimetabledChargers:
    """Chargers of which any number may have power at any time of day."""

    def __init__(self, station: Station, meter: Meter | None) -> None:
        timetable = station.chargers_by_time
        counts = [kernel.NO_LIMIT if math.isinf(count) else int(count) for count in timetable.values]
        self._meter = meter
        self._power = Power(
            ends=np.array([*map(ticks, timetable.starts[1:]), ticks(DAY)], dtype=np.int64),
            counts=np.array(counts, dtype=np.int64),
            most=max(count if count < kernel.NO_LIMIT else 0 for count in counts),
            only_pauses=station.only_pauses,
            finishes=_NONE,
            spells=_NONE,
            state=np.zeros(5, dtype=np.int64),
        )

    def finish_times(self, removed: Ints, recharge: Ints) -> Ints:
        finished = np.empty_like(removed)
        self.run(kernel.finish_times, len(removed), 0, removed, recharge, finished)
        return finished

    def run(self, loop: Callable[..., int], batteries: int, first: int, *arguments: object) -> None:
        """Run a kernel that charges so many batteries at most, and tell the meter."""
        self._make_room(batteries)
        first = loop(self._power, first, *arguments)
        while first != kernel.DONE:
            spells = self._power.spells
            self._power = self._power._replace(spells=with_room(spells, len(spells)))
            first = loop(self._power, first, *arguments)
        if self._meter:
            spells = self._power.spells[: self._power.state[kernel.WRITTEN]]
            self._meter(spells[::2], spells[1::2])

    def _make_room(self, batteries: int) -> None:
        """The batteries that can delay no other are forgotten."""
        power, state = self._power, self._power.state
        if power.most:
            latest = power.finishes[: state[kernel.BROUGHT]][-power.most :]
            unfinished = latest[latest > state[kernel.LAST_START]]
            state[kernel.BROUGHT] = len(unfinished)
            power = power._replace(finishes=with_room(unfinished, batteries))
        if self._meter:
            state[kernel.WRITTEN] = 0
            power = power._replace(spells=np.empty(2 * (batteries + batteries // 4 + 1), dtype=np.int64))
        self._power = power


def _heap(count: int | None) -> Ints:
    return _NONE if count is None else np.array([0, kernel.NEVER, count], dtype=np.int64)


def _heap_with_room(heap: Ints, cars: int) -> Ints:
    """Each car adds one time at most."""
    if not len(heap) or len(heap) >= heap[0] + cars + 3:
        return heap
    grown = np.full(2 * heap[0] + cars + cars // 8 + 3, kernel.NEVER)
    grown[: heap[0] + 1] = heap[: heap[0] + 1]
    grown[-1] = heap[-1]
    return grown


def with_room(values: Ints, more: int) -> Ints:
    longer = np.empty(len(values) + more, dtype=np.int64)
    longer[: len(values)] = values
    return longer


def _with_newcomers(cars: Cars, block: Block, station: Station) -> Cars:
    removal, installation = block.swap_times(station)
    return Cars(
        arrivals=np.concatenate((cars.arrivals, block.arrivals)),
        recharge=np.concatenate((cars.recharge, block.recharge)),
        patience=np.concatenate((cars.patience, block.patience)),
        removal=np.concatenate((cars.removal, removal)),
        installation=np.concatenate((cars.installation, installation)),
        begins=with_room(cars.begins, len(block)),
        departures=with_room(cars.departures, len(block)),
    )


def _visits(cars: Cars, count: int) -> Visits:
    visits = Visits(
        cars.arrivals, cars.departures, begins=cars.begins, removal=cars.removal, installation=cars.installation
    )
    return visits[:count]
