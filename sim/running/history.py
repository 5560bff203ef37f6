"""One replication from its start, customer by customer. Times are ticks."""

from typing import get_args

import numpy as np
import simpy

from swapfill.model import InputError, Station
from swapfill.model.arrays import Ints
from swapfill.sim.sampling.customers import FOREVER, Block, customers
from swapfill.sim.simpy_model import Event, Kind, SwapStation

KINDS: tuple[Kind, ...] = get_args(Kind)
LOSSES: tuple[Kind, ...] = ("turned_away", "gives_up")


def customers_until(station: Station, seed: int, replication: int, last: int, most: int) -> Block:
    """Everyone who arrives at tick `last` or before, if they are at most `most`."""
    nobody = np.empty(0, dtype=np.int64)
    parts, count = [Block(nobody, nobody)], 0
    for block in customers(station, seed, replication, about=last):
        kept = int(block.arrivals.searchsorted(last, side="right"))
        if (count := count + kept) > most:
            raise InputError(f"minutes: so long a stretch has more customers than the limit of {most:,}")
        parts.append(block[:kept])
        if kept < len(block):
            break
    return Block.joined(parts)


def logged(station: Station, block: Block) -> dict[str, Ints]:
    """The SimPy model's event log as columns: when each kind of event befalls each customer, or their battery.

    It is `FOREVER` for what never does. `battery` is the one that they take.
    """
    columns: dict[str, Ints] = {name: np.full(len(block), FOREVER) for name in (*KINDS, "battery")}

    def note(event: Event) -> None:
        columns[event.kind][event.customer] = event.time
        if event.kind == "takes":
            columns["battery"][event.customer] = event.battery

    env = simpy.Environment()
    env.process(SwapStation(env, station, note).admit([block]))
    env.run()
    return columns


def batteries_at_deadline(deadlines: Ints, charged: Ints) -> tuple[Ints, Ints, Ints]:
    """The paper's N2, N3 and Z for each customer, counted from when each customer's battery is charged."""
    number = np.arange(len(charged))
    own = (charged <= deadlines).astype(np.int64)
    # A battery is in the N3 of everyone from the first deadline that it meets until its own customer.
    first = np.minimum(deadlines.searchsorted(charged), number)
    later = np.cumsum(np.bincount(first, minlength=len(number)) - 1)
    done = np.sort(charged).searchsorted(deadlines, side="right")
    return number - (done - later - own), later, own
