"""The curves that an allocation works on: exact where they can be, and simulated elsewhere."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swapfill.analytic.allocation import Goal, Network, Solution, solve
from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.run import run
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.formulas import Formulas

CUSTOMERS = 20_000_000  # behind the simulated curves of a network

# Limited bays need a run for each spare count: those at which ample bays would give these fill rates,
# and one with spares to spare.
_LEVELS = (0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.9995, 1.0)


class Curves:
    """Each station's curve. Ties go by name, so that the order of the stations does not matter."""

    def __init__(self, scenario: Scenario, values: Sequence[Floats], *, simulated: bool = False) -> None:
        self.values, self.simulated = values, simulated
        self._order = sorted(range(len(values)), key=lambda i: scenario.stations[i].name)
        self.network = Network([values[i] for i in self._order], scenario.weights[self._order])

    def solve(self, goal: Goal, method: str = "greedy") -> Solution:
        solution = solve(self.network, goal, method)
        spares = np.empty(len(self._order), dtype=np.int64)
        spares[self._order] = solution.spares
        return replace(solution, spares=tuple(spares.tolist()))


def own_curves(
    scenario: Scenario, found: Sequence[Formulas], seed: int, workers: Workers, customers: float = CUSTOMERS
) -> Curves:
    """Under the scenario's own arrivals and limits."""
    values = {s.name: each.exact.values for s, each in zip(scenario.stations, found, strict=True) if each.exact}
    if lacking := [station for station in scenario.stations if station.name not in values]:
        # No user's seed is negative, so these customers are never the ones that score the allocation.
        values |= _simulated(scenario.replace(stations=lacking), -1 - seed, workers, customers)
    return Curves(scenario, [values[s.name] for s in scenario.stations], simulated=bool(lacking))


def _simulated(scenario: Scenario, seed: int, workers: Workers, customers: float) -> dict[str, Floats]:
    simulator = Simulator(scenario.with_stations(spares=0, bays=None), seed, workers)
    ample = simulator.run(Measures(scenario.window, curve=True), "fast", customers)
    curves, jobs, warm_ups = {}, [], []
    for station, job, outcome in zip(scenario.stations, ample.jobs, ample.outcomes, strict=True):
        curve = curves[station.name] = np.maximum.accumulate(outcome.ratios("curve").value)
        if station.bays and job.plan.replications:
            plan = replace(job.plan, replications=math.ceil(job.plan.replications / 4))
            for spares in np.unique([0, *np.searchsorted(curve, np.multiply(_LEVELS, curve[-1])), 2 * len(curve)]):
                stocked = station.replace(spares=int(spares))
                jobs.append(replace(job, station=stocked, plan=plan, measures=Measures(scenario.window)))
                warm_ups.append(outcome.warm_up)
    measured: dict[str, list[tuple[int, float]]] = {}
    for job, outcome in zip(jobs, run(jobs, warm_ups, workers) if jobs else [], strict=True):
        measured.setdefault(job.station.name, []).append((job.station.stock, outcome.ratios("fill").value[0]))
    for name, pairs in measured.items():
        counts, shares = np.array(pairs).T
        curves[name] = np.maximum.accumulate(np.interp(np.arange(counts[-1] + 1), counts, shares))
    return curves
