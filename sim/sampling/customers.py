"""The customers of one replication. Both engines read these, so a seed gives both the same people."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swapfill.model import Station, Trace
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.sampling.arrivals import source
from swapfill.sim.sampling.draws import recharge_ticks
from swapfill.sim.sampling.streams import Streams

BLOCK = 131_072  # customers; with fewer, threads spend their time passing the GIL to and fro
FOREVER = 2**62  # ticks


class Block(NamedTuple):
    """Consecutive customers: when each arrives, and how long their battery takes to charge, in ticks."""

    arrivals: Ints
    recharge: Ints


def customers(station: Station, seed: int, replication: int, *, about: int = FOREVER) -> Iterator[Block]:
    """Blocks of customers, without end unless they follow a trace.

    `about` is roughly the last tick that will be needed. It sizes the blocks, and changes no value.
    """
    streams = Streams(seed, station.name, replication)
    recharge = recharge_ticks(station.recharge, streams("recharge"))
    if isinstance(station.arrivals, Trace):
        times = np.rint(station.arrivals.sorted_times * TICKS_PER_MINUTE).astype(np.int64)
        for start in range(0, len(times), BLOCK):
            part = times[start : start + BLOCK]
            yield Block(part, recharge(len(part)))
        return
    arrivals = source(station.arrivals, station.mean_rate, streams)
    per_tick, now, margin = station.mean_rate / ticks(HOUR), 0, 16
    while True:
        expected = max(about - now, 0) * per_tick
        part = arrivals(int(min(expected + 2 * math.sqrt(expected) + margin, BLOCK)))
        now = int(part[-1])
        if expected < BLOCK:
            margin = min(2 * margin, BLOCK)
        yield Block(part, recharge(len(part)))
