"""The compiled inner loops of the fast engine. They release the GIL. Importing this imports numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from swapfill.model.arrays import Ints

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Once glibc has freed this much at a time, it keeps each block's memory for the next, and saves its page faults.
np.empty(2**21)


def _compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # nowhere to write a cache
        return cast(_Function, numba.njit(nogil=True)(function))


@_compiled
def count_needs(arrivals: Ints, useful: Ints, before: int, need: Ints) -> int:
    """Fill `need` for `arrivals`, given the need `before` them.

    A battery is charged in time for every customer who arrives at its `useful` time or later. Those too
    late for all of these are moved to the front of `useful`, and their count is returned.
    """
    count, first, last = len(arrivals), arrivals[0], arrivals[-1]
    # Equal buckets of time, about one for each customer, find a battery's place without a sort.
    shift = 0
    while (last - first) >> shift >= 2 * count:
        shift += 1
    starts = np.zeros(((last - first) >> shift) + 2, dtype=np.uint32)
    for i in range(count):
        starts[np.uint64((arrivals[i] - first) >> shift) + np.uint64(1)] = i + 1
        need[i] = 1
    running = starts[0]
    for bucket in range(len(starts)):
        running = max(running, starts[bucket])
        starts[bucket] = running
    kept = 0
    for j in range(len(useful)):
        time = max(useful[j], first)
        if time > last:
            useful[kept] = time
            kept += 1
            continue
        home = np.uint64((time - first) >> shift)
        place = np.uint64(starts[home])
        # Two steps without a branch settle nearly every battery.
        place += np.uint64(arrivals[place] < time)
        place += np.uint64(arrivals[place] < time)
        if arrivals[place] < time:
            place += np.uint64(np.searchsorted(arrivals[place : starts[home + np.uint64(1)]], time))
        need[place] -= 1
    for i in range(count):
        before += need[i]
        need[i] = before
    return kept


@_compiled
def _sink(heap: Ints, size: int, value: int) -> None:
    """Put `value` in place of the least of a heap."""
    parent, child = 0, 1
    while child < size:
        child += (child + 1 < size) & (heap[np.uint64(min(child + 1, size - 1))] < heap[np.uint64(child)])
        if heap[np.uint64(child)] >= value:
            break
        heap[np.uint64(parent)] = heap[np.uint64(child)]
        parent, child = child, 2 * child + 1
    heap[parent] = value


@_compiled
def _push(heap: Ints, size: int, value: int) -> None:
    child = size
    while child and heap[np.uint64((child - 1) >> 1)] > value:
        heap[np.uint64(child)] = heap[np.uint64((child - 1) >> 1)]
        child = (child - 1) >> 1
    heap[child] = value


@_compiled
def finish_times(removed: Ints, recharge: Ints, chargers: Ints) -> Ints:
    """When each battery is charged. `chargers` is a heap of the times at which each falls free."""
    finished = np.empty_like(removed)
    for i in range(len(removed)):
        finished[i] = max(removed[i], chargers[0]) + recharge[i]
        _sink(chargers, len(chargers), finished[i])
    return finished


@_compiled
def serve(
    times: Ints,
    recharge: Ints,
    state: Ints,
    charging: Ints,
    chargers: Ints,
    bays: Ints,
    removal: int,
    installation: int,
) -> int:
    """Take in a block of customers, and return how many at the front of `times` have left.

    `times` starts with the end of removal of each customer still waiting, then has the arrivals of the
    block. It is overwritten with departures, then ends of removal. `state` is the stock, the size of the
    heap `charging`, and the number gone. `bays` is a ring of the latest departures. Empty `chargers` or
    `bays` are ample.
    """
    stock, size, gone = state[0], state[1], state[2]
    carried, head, ring = len(times) - len(recharge), 0, len(bays)
    leaving, entering = gone % max(ring, 1), (gone + carried) % max(ring, 1)
    for i in range(carried, len(times)):
        now = times[i]
        if ring:
            if i - head == ring:  # every bay is taken, so only a battery already here can free one
                times[head] = bays[leaving] = max(charging[0], times[head]) + installation
                head, size, leaving = head + 1, size - 1, leaving + 1 if leaving + 1 < ring else 0
                _sink(charging, size, charging[size])
            now = max(now, bays[entering])
            entering = entering + 1 if entering + 1 < ring else 0
        now += removal
        times[i] = now
        finished = now + recharge[i - carried]
        if len(chargers):
            finished = max(now, chargers[0]) + recharge[i - carried]
            _sink(chargers, len(chargers), finished)
        _push(charging, size, finished)
        size += 1
        # No battery still to come can be charged before now, so those charged by now can be handed out.
        while True:
            ready = now
            if stock and head <= i:
                stock -= 1
            elif size and charging[0] <= now:
                ready, size = charging[0], size - 1
                _sink(charging, size, charging[size])
                if head > i:
                    stock += 1
                    continue
            else:
                break
            times[head] = max(ready, times[head]) + installation
            if ring:
                bays[leaving] = times[head]
                leaving = leaving + 1 if leaving + 1 < ring else 0
            head += 1
    state[0], state[1], state[2] = stock, size, gone + head
    return head
