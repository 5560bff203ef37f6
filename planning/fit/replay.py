"""The log's own arrivals, run through the simulator."""

import math

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.log import Log
from swapfill.model.units import ticks
from swapfill.planning.fit.poisson import unrounded
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import FOREVER, Block
from swapfill.sim.sampling.draws import recharge_ticks
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.statistics.estimates import Ratios, Sums

_FEWEST, _MOST = 8, 200
_MOST_IN_ALL = 8_000  # over the stations, each of which costs a start
_CUSTOMERS = 2_000_000


def replays_for(log: Log) -> int:
    return max(_FEWEST, min(math.ceil(_CUSTOMERS / len(log)), _MOST, _MOST_IN_ALL // len(log.names)))


def replay(station: Station, window: float, times: Ints, step: int, replays: int, seed: int) -> Ratios:
    """The share of these arrivals that is in time, at every number of spares, from a start with full stock.

    Each replay draws new recharge times, and new places for the arrivals within their `step` of rounding.
    """
    if not len(times):
        return Ratios.fixed(None)
    times = times - times[0]
    streams = Streams(seed, station.name, 0)
    rounding, recharge = streams("rounding"), recharge_ticks(station.recharge, streams("recharge"))
    found = []
    for _ in range(replays):
        block = Block(unrounded(times, step, rounding), recharge(len(times)))
        needs = np.concatenate([visits.needs for visits in fast.needs(station, window, [block], FOREVER)])
        in_time = np.cumsum(np.bincount(np.maximum(needs, 0)), dtype=float)
        found.append((in_time, np.array([len(times)], dtype=float)))
    reach = np.searchsorted(times, times + ticks(station.recharge.expectation), side="right")
    return Sums.of(found).ratios(correlated=float((reach - np.arange(len(times))).max()))
