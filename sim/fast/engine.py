"""The fast engine. It streams blocks of customers through compiled kernels, in constant memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import ticks
from swapfill.sim.sampling.customers import Block

_NONE = np.empty(0, dtype=np.int64)


def charged(block: Block, chargers: Ints) -> Ints:
    """When each battery is charged, removal aside. `chargers` holds when each falls free; empty is ample."""
    from swapfill.sim.fast import kernels

    return kernels.finish_times(*block, chargers) if len(chargers) else block.arrivals + block.recharge


def needs(station: Station, window: float, blocks: Iterable[Block], until: int) -> Iterator[tuple[Ints, Ints]]:
    """The arrival of each customer who comes before `until`, and the fewest spares that put them in time.

    Customer `n` gets the `(n − b)`-th battery to be charged, so their need is `n` less the batteries
    charged by their deadline. It holds with ample bays and a window that the swap fits in.
    """
    from swapfill.sim.fast import kernels

    slack = ticks(station.slack(window))
    chargers = np.zeros(station.chargers or 0, dtype=np.int64)
    arrivals, useful, before = _NONE, _NONE, 0

    def settle(count: int) -> tuple[Ints, Ints]:
        nonlocal arrivals, useful, before
        settled, arrivals, need = arrivals[:count], arrivals[count:], np.empty(count, dtype=np.int64)
        if count:
            useful = useful[: kernels.count_needs(settled, useful, before, need)]
            before = int(need[-1])
        return settled, need

    for block in blocks:
        # Removal delays every battery alike, so it is already in the slack.
        finished = charged(block, chargers)
        finished -= slack
        arrivals, useful = np.concatenate((arrivals, block.arrivals)), np.concatenate((useful, finished))
        safe = int(arrivals[-1]) - slack  # no battery still to come can help anyone who arrived before this
        yield settle(int(arrivals.searchsorted(min(safe, until))))
        if safe >= until:
            return
    yield settle(int(arrivals.searchsorted(until)))


def departures(station: Station, blocks: Iterable[Block], until: int) -> Iterator[tuple[Ints, Ints]]:
    """When each customer who comes before `until` arrives and leaves."""
    from swapfill.sim.fast import kernels

    removal, installation = ticks(station.removal), ticks(station.installation)
    chargers, bays = (np.zeros(count or 0, dtype=np.int64) for count in (station.chargers, station.bays))
    state = np.array([station.stock, 0, 0], dtype=np.int64)
    arrivals = waiting = charging = _NONE
    for block in blocks:
        arrivals, times = (
            np.concatenate((arrivals, block.arrivals)),
            np.concatenate((waiting, block.arrivals)),
        )
        charging = np.concatenate((charging[: state[1]], block.recharge))  # room for every new battery
        gone = kernels.serve(times, block.recharge, state, charging, chargers, bays, removal, installation)
        wanted = int(arrivals.searchsorted(until))
        yield arrivals[: min(gone, wanted)], times[: min(gone, wanted)]
        if gone >= wanted and wanted < len(arrivals):
            return
        arrivals, waiting = arrivals[gone:], times[gone:]
    wanted = int(arrivals.searchsorted(until))
    yield (
        arrivals[:wanted],
        np.maximum(waiting[:wanted], np.sort(charging[: state[1]])[:wanted]) + installation,
    )
