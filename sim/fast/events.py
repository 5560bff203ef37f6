"""The route that serves any station, and what it keeps from one block of customers to the next."""

import math
from collections.abc import Iterable, Iterator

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
    heaps = [_heap(count) for count in (station.stock, station.bays, station.waiting_room)]
    cars = Cars(*[_NONE] * len(Cars._fields))
    line = Line(_NONE, _NONE, np.zeros(3, dtype=np.int64))

    for block in blocks:
        first = len(cars.arrivals)
        cars = _with_newcomers(cars, block, station)
        line = Line(with_room(line.cars, len(block)), with_room(line.removed, len(block)), line.marks)
        heaps = [_heap_with_room(heap, len(cars.arrivals)) for heap in heaps]
        power = chargers.with_room(len(cars.arrivals))
        chargers.tell_meter(kernel.serve(cars, first, line, *heaps, power, station.when_ready))

        unserved = slice(line.marks[kernel.SERVED], line.marks[kernel.BEGUN])
        settled = int(line.cars[unserved].min(initial=len(cars.arrivals)))
        wanted = int(cars.arrivals.searchsorted(until))
        yield _visits(cars, min(settled, wanted))
        if wanted <= settled and wanted < len(cars.arrivals):
            return
        cars = Cars(*(column[settled:] for column in cars))
        line = Line(line.cars[unserved] - settled, line.removed[unserved], line.marks - line.marks[kernel.SERVED])

    power = chargers.with_room(len(cars.arrivals))
    heaps = [_heap_with_room(heap, len(cars.arrivals)) for heap in heaps]
    chargers.tell_meter(kernel.serve(cars, len(cars.arrivals), line, *heaps, power, station.when_ready))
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
            metered=meter is not None,
            finishes=_NONE,
            state=np.zeros(4, dtype=np.int64),
        )

    def finish_times(self, removed: Ints, recharge: Ints) -> Ints:
        finished, spells = kernel.finish_times(removed, recharge, self.with_room(len(removed)))
        self.tell_meter(spells)
        return finished

    def with_room(self, batteries: int) -> Power:
        """For the kernel to charge so many more. It forgets the batteries that can delay no other."""
        power = self._power
        if power.most:
            brought = power.state[kernel.BROUGHT]
            latest = power.finishes[max(brought - power.most, 0) : brought]
            unfinished = latest[latest > power.state[kernel.LAST_START]]
            power.state[kernel.BROUGHT] = len(unfinished)
            self._power = power._replace(finishes=with_room(unfinished, batteries))
        return self._power

    def tell_meter(self, spells: Ints) -> None:
        if self._meter:
            self._meter(spells[::2], spells[1::2])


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
