"""The log's own arrivals, run through the simulator."""

import math

import numpy as np

from swapfill.analytic import Curve
from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.sim import fast
from swapfill.sim.customers import FOREVER, Block
from swapfill.sim.draws import recharge_ticks
from swapfill.sim.streams import Streams
from swapfill.validation.fit.poisson import unrounded

_MOST_REPLAYS = 200


def replay(station: Station, window: float, times: Ints, step: int, customers: float, seed: int) -> Curve:
    """The share of these arrivals that is in time, at every number of spares, from a start with full stock.

    The log is replayed until about `customers` have come. Each replay draws new recharge times, and new
    places for the arrivals within their `step` of rounding.
    """
    needs = np.zeros(1, dtype=np.int64)
    streams = Streams(seed, station.name, 0)
    rounding, recharge = streams("rounding"), recharge_ticks(station.recharge, streams("recharge"))
    for _ in range(min(math.ceil(customers / len(times)), _MOST_REPLAYS)):
        block = Block(unrounded(times - times[0], step, rounding), recharge(len(times)))
        for _, need in fast.needs(station, window, [block], FOREVER):
            found = np.bincount(np.maximum(need, 0), minlength=len(needs))
            found[: len(needs)] += needs
            needs = found
    return Curve(np.cumsum(needs) / needs.sum())
