"""The customers of one replication. Both engines read these, so a seed gives both the same people."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swapfill.model import Law, Station, Trace
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.sampling.arrivals import source
from swapfill.sim.sampling.draws import quick_tick_sampler, tick_sampler
from swapfill.sim.sampling.streams import Streams

BLOCK = 131_072  # customers; with fewer, threads spend their time passing the GIL to and fro
FOREVER = 2**62  # ticks


def _nobody() -> Ints:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive customers: when each arrives, and their own times, in ticks.

    `patience` is empty where nobody gives up, and a swap time is empty where the station's is fixed.
    """

    arrivals: Ints
    recharge: Ints
    patience: Ints = field(default_factory=_nobody)
    removal: Ints = field(default_factory=_nobody)
    installation: Ints = field(default_factory=_nobody)

    @classmethod
    def joined(cls, blocks: Iterable["Block"]) -> "Block":
        return cls(*map(np.concatenate, zip(*(block.columns() for block in blocks), strict=True)))

    def __len__(self) -> int:
        return len(self.arrivals)

    def __getitem__(self, part: slice) -> "Block":
        return Block(*(column[part] for column in self.columns()))

    def columns(self) -> tuple[Ints, ...]:
        return self.arrivals, self.recharge, self.patience, self.removal, self.installation

    def swap_times(self, station: Station) -> tuple[Ints, Ints]:
        """Each customer's removal and installation, also where they are fixed."""
        removal = self.removal if len(self.removal) else same_for_all(station.mean_removal, len(self))
        installation = (
            self.installation if len(self.installation) else same_for_all(station.mean_installation, len(self))
        )
        return removal, installation

    def rows(self, station: Station) -> Iterator[tuple[Any, ...]]:
        """Each customer's arrival in ticks; then their recharge, removal, installation and patience in minutes."""
        columns = (self.recharge, *self.swap_times(station), self.patience)
        minutes = [(column / TICKS_PER_MINUTE).tolist() or [None] * len(self) for column in columns]
        return zip(self.arrivals.tolist(), *minutes, strict=True)


def same_for_all(minutes: float, count: int) -> Ints:
    """A column of one time, which takes no memory."""
    return np.ndarray((count,), np.int64, np.array([ticks(minutes)], dtype=np.int64), strides=(0,))


def block_maker(station: Station, streams: Streams, *, few: bool = False) -> Callable[[Ints], Block]:
    """Gives arrivals their own times. Each kind of time has its own stream, so none changes another.

    For a `few` customers, no kernel is worth loading.
    """
    sampler = tick_sampler if few else quick_tick_sampler
    laws = {
        "recharge": station.recharge,
        "patience": station.patience_law,
        "removal": station.removal,
        "installation": station.installation,
    }
    draws = {name: sampler(law, streams(name)) for name, law in laws.items() if isinstance(law, Law)}
    return lambda arrivals: Block(arrivals, **{name: draw(len(arrivals)) for name, draw in draws.items()})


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
