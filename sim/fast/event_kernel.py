"""The compiled loop that serves a station under any rules. Importing this imports numba.

Where swap times vary, batteries come out in another order than cars come in, so the loop keeps events. Only two kinds
need keeping: a removal ends, and a waiting car takes a battery. Power needs none. Batteries have it in the order in
which they came, so no later one can delay an earlier one, and each one's finish is known as soon as it comes out.

Charged batteries, bays and places to wait are each a *heap* of the times at which they fall free. Its size is at index
0, the earliest time at 1, and `NEVER` follows the last. The final cell counts those that nobody has used yet.
"""

from typing import NamedTuple

import numpy as np

from swapfill.model.arrays import Ints
from swapfill.model.compiler import compiled_in_place, inlined
from swapfill.model.units import DAY, ticks
from swapfill.sim.visits import GAVE_UP, TURNED_AWAY

LONG_AGO, NEVER = -(2**62), 2**62 + 2
NO_LIMIT = 2**60  # as a count
DONE = -1

_DAY = ticks(DAY)
_LAST_TICK = NEVER - 1

Heaps = tuple[Ints, Ints, Ints]  # batteries, bays and places to wait; an empty one is no limit

# The places in `Power.state` and in `Line.marks`.
BROUGHT, LAST_START, SLOT, SLOT_END, WRITTEN = range(5)
SERVED, REMOVED, BEGUN = range(3)


class Power(NamedTuple):
    """The chargers. `counts[i]` of them have power until `ends[i]` ticks after midnight."""

    ends: Ints
    counts: Ints
    most: int  # the largest of `counts` that is a limit
    only_pauses: bool
    finishes: Ints  # of the batteries brought so far; the last `most` are the latest, and in order
    spells: Ints  # the start and the end of each spell of charging; empty if nobody asks
    state: Ints


class Cars(NamedTuple):
    arrivals: Ints
    recharge: Ints
    patience: Ints  # empty where nobody gives up
    removal: Ints
    installation: Ints
    begins: Ints
    departures: Ints


class Line(NamedTuple):
    """The cars that have begun, in the order in which their removals end.

    The marks say how many of them have a battery, how many have their own out, and how many there are.
    """

    cars: Ints
    removed: Ints
    marks: Ints


@inlined
def _earliest(heap: Ints) -> int:
    return LONG_AGO if heap[-1] else heap[1]


@inlined
def _rise(heap: Ints, node: np.uint64, time: int) -> None:
    one = np.uint64(1)
    while node > one and heap[node >> one] > time:
        heap[node] = heap[node >> one]
        node >>= one
    heap[node] = time


@inlined
def _give_back(heap: Ints, time: int) -> None:
    heap[0] += 1
    _rise(heap, np.uint64(heap[0]), time)


@inlined
def _take(heap: Ints, now: int) -> None:
    """One that is free by now. A used one goes first, which keeps the heap small beside a vast stock."""
    if heap[-1] and heap[1] > now:
        heap[-1] -= 1
        return
    one, size = np.uint64(1), np.uint64(heap[0])
    last = heap[size]
    heap[size] = NEVER
    heap[0] -= 1
    node = one
    while node << one < size:  # the hole sinks to the bottom, which needs no branch on the times
        child = node << one
        child += np.uint64(heap[child + one] < heap[child])
        heap[node] = heap[child]
        node = child
    if size > one:
        _rise(heap, node, last)


@inlined
def _find_slot(power: Power, time: int) -> None:
    time_of_day, slot = time % _DAY, 0
    while power.ends[slot] <= time_of_day:
        slot += 1
    power.state[SLOT] = slot
    power.state[SLOT_END] = time - time_of_day + power.ends[slot]


@inlined
def _remember(power: Power, finish: int) -> None:
    finishes, brought, one = power.finishes, power.state[BROUGHT], np.uint64(1)
    place, lowest = np.uint64(brought), np.uint64(max(brought - power.most, 0))
    while place > lowest and finishes[place - one] > finish:
        finishes[place] = finishes[place - one]
        place -= one
    finishes[place] = finish
    power.state[BROUGHT] += 1


@inlined
def _charge(power: Power, removed: int, recharge: int) -> int:
    """When a battery is charged, or `NEVER` if its spells must be given more room first.

    It has power whenever fewer earlier batteries are unfinished than there are chargers with power.
    """
    ends, state, spells = power.ends, power.state, power.spells
    if power.only_pauses and not recharge:
        return removed
    time = max(removed, state[LAST_START])
    if time >= state[SLOT_END]:
        _find_slot(power, time)
    brought, slot, slot_end, written, left = state[BROUGHT], state[SLOT], state[SLOT_END], state[WRITTEN], recharge
    while True:
        count = power.counts[slot]
        if count <= brought:
            time = max(time, power.finishes[brought - count]) if count else slot_end
        if time < slot_end:
            if left == recharge:
                state[LAST_START] = time
            if len(spells):
                if written == len(spells):
                    return NEVER
                spells[written] = time
                spells[written + 1] = min(time + left, slot_end)
                written += 2
            if time + left <= slot_end:
                break
            left -= slot_end - time
        time = slot_end
        slot = slot + 1 if slot + 1 < len(ends) else 0
        slot_end += ends[slot] - (ends[slot - 1] if slot else 0)
    state[WRITTEN] = written
    finish: int = time + left
    if power.most:
        _remember(power, finish)
    return finish


@compiled_in_place
def finish_times(power: Power, first: int, removed: Ints, recharge: Ints, finished: Ints) -> int:
    """Fill in when each battery from `first` on is charged. Returns `DONE`, or where the spells ran out of room."""
    for i in range(first, len(removed)):
        finished[i] = _charge(power, removed[i], recharge[i])
        if finished[i] == NEVER:
            return i
    return DONE


@inlined
def _join(line: Line, car: int, removed: int) -> None:
    place = line.marks[BEGUN]
    while place > line.marks[REMOVED] and line.removed[place - 1] > removed:
        line.cars[place] = line.cars[place - 1]
        line.removed[place] = line.removed[place - 1]
        place -= 1
    line.cars[place] = car
    line.removed[place] = removed
    line.marks[BEGUN] += 1


@inlined
def _loss(places: Ints, arrival: int, begins: int, gives_up: int) -> int:
    """How a customer whose swap could begin at `begins` is lost, or 0 if they are served."""
    if len(places) and begins > arrival:
        if _earliest(places) > arrival:
            return TURNED_AWAY
        _take(places, arrival)
        _give_back(places, min(begins, gives_up))
    return GAVE_UP if begins > gives_up else 0


@inlined
def _could_begin(arrival: int, heaps: Heaps, when_ready: bool) -> int:
    """As far as is known. Any event up to then may bring it forward."""
    batteries, bays, _ = heaps
    begins = max(arrival, _earliest(bays)) if len(bays) else arrival
    return max(begins, _earliest(batteries)) if when_ready else begins


@inlined
def _let_in(car: int, begins: int, cars: Cars, line: Line, heaps: Heaps, when_ready: bool) -> None:
    """Begin the car's swap, unless it is lost first."""
    _, bays, places = heaps
    arrival = cars.arrivals[car]
    gives_up = arrival + cars.patience[car] if len(cars.patience) else GAVE_UP
    loss = _loss(places, arrival, begins, gives_up)
    if loss:
        cars.begins[car] = arrival if loss == TURNED_AWAY else gives_up
        cars.departures[car] = loss
        return
    cars.begins[car] = begins
    _join(line, car, begins + cars.removal[car])
    if len(bays):
        _take(bays, begins)
    if when_ready:
        _install(car, begins, begins + cars.removal[car], cars, heaps)


@inlined
def _install(car: int, takes: int, starts: int, cars: Cars, heaps: Heaps) -> None:
    batteries, bays, _ = heaps
    _take(batteries, takes)
    cars.departures[car] = starts + cars.installation[car]
    if len(bays):
        _give_back(bays, cars.departures[car])


@compiled_in_place
def serve(power: Power, car: int, cars: Cars, line: Line, heaps: Heaps, when_ready: bool, next_arrival: int) -> int:
    """Let in the cars from `car` on. No other comes before `next_arrival`.

    Events wait until a car cannot begin without them, which keeps the branches easy to predict.
    Returns `DONE`, or the car at which the spells ran out of room.
    """
    batteries, marks, count = heaps[0], line.marks, len(cars.arrivals)
    while True:
        arrival = cars.arrivals[car] if car < count else next_arrival
        begins = _could_begin(arrival, heaps, when_ready)
        if car == count or begins > arrival:
            removed = line.removed[marks[REMOVED]] if marks[REMOVED] < marks[BEGUN] else NEVER
            takes = max(line.removed[marks[SERVED]], _earliest(batteries)) if marks[SERVED] < marks[REMOVED] else NEVER
            if takes <= min(removed, begins, _LAST_TICK):
                _install(line.cars[marks[SERVED]], takes, takes, cars, heaps)
                marks[SERVED] += 1
                continue
            if removed <= min(begins, _LAST_TICK):
                charged = _charge(power, removed, cars.recharge[line.cars[marks[REMOVED]]])
                if charged == NEVER:
                    return car
                _give_back(batteries, charged)
                marks[REMOVED] += 1
                marks[SERVED] += when_ready  # they took their battery when they began
                continue
        if car == count:
            return DONE
        _let_in(car, begins, cars, line, heaps, when_ready)
        car += 1
