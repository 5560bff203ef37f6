"""One replication from its start, customer by customer. Times are ticks."""

from typing import NamedTuple, get_args

import numpy as np

from swapfill.model import InputError, Station
from swapfill.model.arrays import Ints
from swapfill.model.units import DAY, ticks
from swapfill.sim.sampling.customers import FOREVER, Block, customers
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.simpy_model import Event, Kind, SwapStation, departures
from swapfill.sim.visits import Visits

# Those that befall a customer, or their battery, once.
KINDS: tuple[Kind, ...] = tuple(kind for kind in get_args(Kind) if kind not in ("paused", "resumed"))
LOSSES: tuple[Kind, ...] = ("turned_away", "gives_up")


class Logged(NamedTuple):
    """`columns` has the tick of each kind of event by customer, or `FOREVER`; and the `battery` that they take.

    `pauses` has a row for each pause in charging: the battery, the start and the end.
    """

    columns: dict[str, Ints]
    pauses: Ints
    visits: Visits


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


def logged(station: Station, block: Block, last: int, seed: int, model: type[SwapStation] = SwapStation) -> Logged:
    """Serve these customers, who come by tick `last`, and keep the model's event log.

    The standard model runs until all is done. A user's may wait for customers who never come, so it is stopped.
    """
    columns: dict[str, Ints] = {name: np.full(len(block), FOREVER) for name in (*KINDS, "battery")}
    pauses: list[list[int]] = []
    latest_pause: dict[int, list[int]] = {}

    def note(event: Event) -> None:
        if event.customer not in range(len(block)):  # a battery that a user's model made up
            return
        if event.kind == "paused":
            latest_pause[event.customer] = [event.customer, event.time, FOREVER]
            pauses.append(latest_pause[event.customer])
        elif event.kind == "resumed":
            latest_pause[event.customer][2] = event.time
        elif columns[event.kind][event.customer] == FOREVER:  # a user's model may repeat a step
            columns[event.kind][event.customer] = event.time
            if event.kind == "takes" and isinstance(event.battery, int):
                columns["battery"][event.customer] = event.battery

    standard = model is SwapStation
    until = FOREVER if standard else last + 1 + int(block.recharge.max(initial=0)) + ticks(DAY) * bool(station.powered)
    rng = Streams(seed, station.name, 0)("model")
    visits = Visits.joined(departures(station, [block], until, note, model=model, rng=rng, run_off=standard))
    own_steps = (columns["enters"] == FOREVER) & ~visits.lost  # a visit that uses none of the standard ones
    columns["enters"][own_steps] = visits.begins[own_steps]
    return Logged(columns, np.array(pauses, dtype=np.int64).reshape(-1, 3), visits)


def batteries_at_deadline(deadlines: Ints, charged: Ints) -> tuple[Ints, Ints, Ints]:
    """The paper's N2, N3 and Z for each customer, counted from when each customer's battery is charged."""
    number = np.arange(len(charged))
    own = (charged <= deadlines).astype(np.int64)
    # A battery is in the N3 of everyone from the first deadline that it meets until its own customer.
    first = np.minimum(deadlines.searchsorted(charged), number)
    later = np.cumsum(np.bincount(first, minlength=len(number)) - 1)
    done = np.sort(charged).searchsorted(deadlines, side="right")
    return number - (done - later - own), later, own
