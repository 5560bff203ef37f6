"""The compiled inner loops of the fast engine. Importing this imports numba.

Batteries, chargers, bays and places to wait are each a *tree*: a tournament over the times at which they fall
free. Node `i` has the earlier time of its two children at `2i`, and at `2i + 1` the leaf that it came from, so the
earliest of all is at `_EARLIEST`. Unlike a heap, it is updated without a branch. An empty tree is no limit.
"""

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Ints
from swapfill.model.compiler import compiled_in_place, inlined
from swapfill.sim.visits import GAVE_UP, TURNED_AWAY

LONG_AGO, NEVER = -(2**61), 2**62 + 2  # their difference must not overflow

_EARLIEST = 2

Customers = tuple[Ints, Ints, Ints]  # arrivals, recharge times and patience
Pools = tuple[Ints, Ints, Ints, Ints]  # the trees of batteries, chargers, bays and places to wait

# Once glibc has freed this much at a time, it keeps each block's memory for the next, and saves its page faults.
np.empty(2**21)


def count_needs(arrivals: Ints, useful: Ints, before: int) -> tuple[Ints, Ints]:
    """The need at each of `arrivals`, given the need `before` them; and what is left of `useful`, which is used up.

    A battery is charged in time for every customer who arrives at its `useful` time or later. Those too late for all
    of these customers are left.
    """
    # Equal buckets of time, one or two for each customer, find a battery's place without a sort.
    span = int(arrivals[-1] - arrivals[0])
    shift = (span // (2 * len(arrivals))).bit_length()
    starts = np.zeros((span >> shift) + 2, dtype=np.uint32)
    need = np.ones(len(arrivals), dtype=np.int64)
    left = _count_needs(arrivals, useful, before, shift, starts, need)
    return need, useful[:left]


@compiled_in_place
def _count_needs(arrivals: Ints, useful: Ints, before: int, shift: int, starts: NDArray[np.uint32], need: Ints) -> int:
    """Its arrays are made outside, as NumPy's functions are slow to compile."""
    one, first, last = np.uint64(1), arrivals[0], arrivals[-1]
    for i in range(len(arrivals)):
        starts[np.uint64((arrivals[i] - first) >> shift) + one] += 1
    earlier = 0
    for bucket in range(len(starts)):
        earlier += starts[bucket]
        starts[bucket] = earlier
    left = 0
    for j in range(len(useful)):
        time = useful[j] if useful[j] > first else first
        if time > last:
            useful[left] = time
            left += 1
            continue
        home = np.uint64((time - first) >> shift)
        place = np.uint64(starts[home])
        # Two steps without a branch settle nearly every battery; the rest bisect their bucket.
        place += np.uint64(arrivals[place] < time)
        place += np.uint64(arrivals[place] < time)
        if arrivals[place] < time:
            beyond = np.uint64(starts[home + one])
            while place < beyond:
                middle = (place + beyond) >> one
                if arrivals[middle] < time:
                    place = middle + one
                else:
                    beyond = middle
        need[place] -= 1
    for i in range(len(arrivals)):
        before += need[i]
        need[i] = before
    return left


def tree_of(busy: Ints, free: int) -> Ints:
    """The tree of things that are busy until these times, and of so many more that are free."""
    leaves = 1 << max(len(busy) + free - 1, 0).bit_length()
    nodes = np.empty((2 * leaves, 2), dtype=np.int64)
    nodes[leaves:, 0] = NEVER
    nodes[leaves : leaves + len(busy) + free, 0] = LONG_AGO
    nodes[leaves : leaves + len(busy), 0] = busy
    nodes[leaves:, 1] = np.arange(leaves, 2 * leaves)
    tree = nodes.ravel()
    _play_off(tree)
    return tree


@compiled_in_place
def _play_off(tree: Ints) -> None:
    for node in range(len(tree) // 4 - 1, 0, -1):
        child = 2 * node + (tree[4 * node + 2] < tree[4 * node])
        tree[2 * node], tree[2 * node + 1] = tree[2 * child], tree[2 * child + 1]


@inlined
def _occupy(tree: Ints, until: int) -> None:
    """Take whichever falls free first, until the given time."""
    one = np.uint64(1)
    leaf = tree[_EARLIEST + 1]
    node = np.uint64(leaf)
    tree[node << one] = until
    while node > one:
        sibling = (node ^ one) << one
        lead = tree[sibling] - until
        earlier = lead >> 63  # all ones or all zeros; a comparison would be compiled to a branch
        leaf ^= (leaf ^ tree[sibling + one]) & earlier
        until += lead & earlier
        node >>= one
        tree[node << one], tree[(node << one) + one] = until, leaf


@inlined
def _charged(chargers: Ints, removed: int, recharge: int) -> int:
    if not len(chargers):
        return removed + recharge
    finished: int = max(removed, chargers[_EARLIEST]) + recharge
    _occupy(chargers, finished)
    return finished


@inlined
def _loss(arrival: int, begins: int, gives_up: int, places: Ints) -> int:
    """How a customer whose swap could begin at `begins` is lost, or 0 if they are served."""
    if len(places) and begins > arrival:
        if places[_EARLIEST] > arrival:
            return TURNED_AWAY
        _occupy(places, min(begins, gives_up))
    return GAVE_UP if begins > gives_up else 0


@compiled_in_place
def finish_times(removed: Ints, recharge: Ints, chargers: Ints, finished: Ints) -> None:
    """Fill in when each battery is charged."""
    for i in range(len(removed)):
        finished[i] = _charged(chargers, removed[i], recharge[i])


@inlined
def _stops_waiting(arrival: int, begins: int, gives_up: int, loss: int) -> int:
    return arrival if loss == TURNED_AWAY else min(begins, gives_up)


@compiled_in_place
def serve_when_ready(
    customers: Customers, pools: Pools, removal: int, installation: int, outcome: tuple[Ints, Ints, Ints]
) -> None:
    """Fill in when each customer begins and leaves, and when their battery is charged.

    No later customer can help, so each is settled on arrival.
    """
    arrivals, recharge, patience = customers
    batteries, chargers, bays, places = pools
    began, departures, charged = outcome
    for i in range(len(arrivals)):
        begins = max(arrivals[i], batteries[_EARLIEST])
        if len(bays):
            begins = max(begins, bays[_EARLIEST])
        gives_up = arrivals[i] + patience[i] if len(patience) else GAVE_UP
        loss = _loss(arrivals[i], begins, gives_up, places)
        began[i] = _stops_waiting(arrivals[i], begins, gives_up, loss)
        departures[i] = loss if loss else begins + removal + installation
        if not loss:
            charged[i] = _charged(chargers, begins + removal, recharge[i])
            _occupy(batteries, charged[i])
            if len(bays):
                _occupy(bays, departures[i])


@compiled_in_place
def serve_in_line(customers: Customers, servers: Ints, places: Ints, began: Ints, departures: Ints) -> None:
    """The same at a textbook queue, where each customer's own time is their service."""
    arrivals, service, patience = customers
    for i in range(len(arrivals)):
        begins = max(arrivals[i], servers[_EARLIEST])
        gives_up = arrivals[i] + patience[i] if len(patience) else GAVE_UP
        loss = _loss(arrivals[i], begins, gives_up, places)
        began[i] = _stops_waiting(arrivals[i], begins, gives_up, loss)
        departures[i] = loss if loss else begins + service[i]
        if not loss:
            _occupy(servers, begins + service[i])


@compiled_in_place
def serve_in_bays(
    customers: Customers,
    pools: tuple[Ints, Ints, Ints],
    ring: tuple[Ints, Ints, int],
    removal: int,
    installation: int,
    outcome: tuple[Ints, Ints, Ints],
) -> int:
    """Let a block of customers into a ring of bays, which are used in turn. Returns the next to be used.

    `departures` has earlier customers in front of these. A bay's holder is a place in it, or negative for nobody,
    and `removed` is when their battery came out. By the time their bay is wanted, every battery that could
    serve them has been brought, so they get the earliest; `batteries` has one for each spare and each bay.
    """
    arrivals, recharge, patience = customers
    batteries, chargers, places = pools
    holders, removed, bay = ring
    began, departures, charged = outcome
    earlier = len(departures) - len(arrivals)
    for i in range(len(arrivals)):
        vacated = max(removed[bay], batteries[_EARLIEST]) + installation
        begins = max(arrivals[i], vacated)
        gives_up = arrivals[i] + patience[i] if len(patience) else GAVE_UP
        loss = _loss(arrivals[i], begins, gives_up, places)
        began[earlier + i] = _stops_waiting(arrivals[i], begins, gives_up, loss)
        departures[earlier + i] = loss
        if not loss:
            if holders[bay] >= 0:
                departures[holders[bay]] = vacated
            holders[bay], removed[bay] = earlier + i, begins + removal
            charged[i] = _charged(chargers, begins + removal, recharge[i])
            _occupy(batteries, charged[i])
            bay = bay + 1 if bay + 1 < len(holders) else 0
    return bay
