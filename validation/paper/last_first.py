"""The SimPy model with a planted fault: a charged battery goes to whoever came last."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import simpy

from swapfill.model import Station
from swapfill.model.units import ticks
from swapfill.sim.running.measure import Job
from swapfill.sim.sampling.customers import Block
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.visits import GAVE_UP, Visits


class _Stack(list[Any]):
    def append(self, request: Any) -> None:
        self.insert(0, request)


class _LastFirstStore(simpy.Store):
    GetQueue = _Stack


def departures(station: Station, blocks: Iterable[Block], until: int, run_off: int) -> Visits:
    """When each customer who comes before `until` arrives and leaves.

    One at the bottom of the stack may all but never leave, so the run stops `run_off` ticks after `until`,
    and those still there count as having given up.
    """
    env = simpy.Environment()
    model = SwapStation(env, station, None)
    model.stock = _LastFirstStore(env)
    env.process(model.admit(blocks))
    env.run(until + run_off)
    arrivals = np.array([arrival for arrival in model.arrivals if arrival < until], dtype=np.int64)
    return Visits(arrivals, np.array([model.departures.get(n, GAVE_UP) for n in range(len(arrivals))], dtype=np.int64))


class LastFirstJob(Job):
    def departures(self, station: Station, blocks: Iterable[Block]) -> Iterator[Visits]:
        yield departures(station, blocks, self.plan.end, ticks(self.measures.window))
