"""The customers of one replication. Both engines read these, so a seed gives both the same people."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from swapfill.model import Station, Trace
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.sampling.arrivals import source
from swapfill.sim.sampling.draws import recharge_ticks
from swapfill.sim.sampling.streams import Streams

BLOCK = 131_072  # customers; with fewer, threads spend their time passing the GIL to and fro
FOREVER = 2**62  # ticks


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive customers: when each arrives, how long their battery takes to charge, and their patience, in ticks.

    `patience` is empty where nobody gives up.
    """

    arrivals: Ints
    recharge: Ints
    patience: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    @classmethod
    def joined(cls, blocks: Iterable["Block"]) -> "Block":
        return cls(*map(np.concatenate, zip(*(block.columns() for block in blocks), strict=True)))

    def __len__(self) -> int:
        return len(self.arrivals)

    def __getitem__(self, part: slice) -> "Block":
        return Block(*(column[part] for column in self.columns()))

    def columns(self) -> tuple[Ints, Ints, Ints]:
        return self.arrivals, self.recharge, self.patience

    def rows(self) -> Iterator[tuple[int, int, int | None]]:
        patience = self.patience.tolist() or [None] * len(self)
        return zip(self.arrivals.tolist(), self.recharge.tolist(), patience, strict=True)


def block_maker(station: Station, streams: Streams) -> Callable[[Ints], Block]:
    """Gives arrivals their recharge times and patience. Each has its own stream, so neither changes the other."""
    recharge = recharge_ticks(station.recharge, streams("recharge"))
    if (law := station.patience_law) is None:
        return lambda arrivals: Block(arrivals, recharge(len(arrivals)))
    patience = recharge_ticks(law, streams("patience"))
    return lambda arrivals: Block(arrivals, recharge(len(arrivals)), patience(len(arrivals)))


def customers(station: Station, seed: int, replication: int, *, about: int = FOREVER) -> Iterator[Block]:
    """Blocks of customers, without end unless they follow a trace.

    `about` is roughly the last tick that will be needed. It sizes the blocks, and changes no value.
    """
    streams = Streams(seed, station.name, replication)
    block_of = block_maker(station, streams)
    if isinstance(station.arrivals, Trace):
        times = np.rint(station.arrivals.sorted_times * TICKS_PER_MINUTE).astype(np.int64)
        for start in range(0, len(times), BLOCK):
            yield block_of(times[start : start + BLOCK])
        return
    arrivals = source(station.arrivals, station.mean_rate, streams)
    per_tick, now, margin = station.mean_rate / ticks(HOUR), 0, 16
    while True:
        expected = max(about - now, 0) * per_tick
        part = arrivals(int(min(expected + 2 * math.sqrt(expected) + margin, BLOCK)))
        now = int(part[-1])
        if expected < BLOCK:
            margin = min(2 * margin, BLOCK)
        yield block_of(part)
