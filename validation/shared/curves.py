"""The curves that an allocation works on: exact where they can be, and simulated elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from swapfill.analytic.allocation import Goal, Network, Solution, solve
from swapfill.analytic.allocation.network import NO_BOUND
from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.sim.running import capacity
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.formulas import Formulas, stepped_aside, with_curves
from swapfill.validation.shared.simulated_curves import simulated_curves
from swapfill.validation.shared.wording import named, percent

CUSTOMERS = 20_000_000  # behind the simulated curves of a network

_CONTRADICTED = 2.2  # times the 95% margin: far past chance, even among thousands of stations
_SLIGHT = 0.002


@dataclass(frozen=True, eq=False)
class Curves:
    """Each station's curve, to be used within its bounds. Ties go by name, so the order of stations does not matter.

    `margins` holds the 95% margin of each curve that was simulated, by name. With a `floor`, every station that has
    customers must reach it.
    """

    scenario: Scenario
    values: Sequence[Floats]
    margins: Mapping[str, Floats] = field(default_factory=dict)
    notes: Sequence[str] = ()
    floor: float | None = None
    within_bounds: bool = True

    @property
    def simulated(self) -> bool:
        return bool(self.margins)

    @property
    def bounded(self) -> bool:
        own = (station.min_spares or station.max_spares is not None for station in self.scenario.stations)
        return self.floor is not None or any(own)

    @cached_property
    def _order(self) -> list[int]:
        return sorted(range(len(self.values)), key=lambda i: self.scenario.stations[i].name)

    @cached_property
    def network(self) -> Network:
        stations, values = [self.scenario.stations[i] for i in self._order], [self.values[i] for i in self._order]
        weights = self.scenario.weights[self._order]
        if not (self.within_bounds and self.bounded):
            return Network(values, weights)
        most = [NO_BOUND if station.max_spares is None else station.max_spares for station in stations]
        for_floor = list(map(self._for_floor, stations, values, most))
        if short := [i for i, spares in enumerate(for_floor) if spares is None]:
            raise InputError(self._floor_out_of_reach([stations[i] for i in short], values[short[0]]))
        least = [max(spares or 0, s.min_spares or 0) for s, spares in zip(stations, for_floor, strict=True)]
        return Network(values, weights, least=least, most=most)

    def solve(self, goal: Goal, method: str = "greedy") -> Solution:
        solution = solve(self.network, goal, method)
        spares = np.empty(len(self._order), dtype=np.int64)
        spares[self._order] = solution.spares
        return replace(solution, spares=tuple(spares.tolist()))

    def _for_floor(self, station: Station, values: Floats, most: int) -> int | None:
        """The fewest spares that reach the floor: on a simulated curve, by its whole margin if any number does."""
        if self.floor is None or not station.mean_rate:
            return 0
        for surely in (values - self.margins.get(station.name, 0.0), values):
            if len(enough := np.flatnonzero(surely[: most + 1] >= self.floor - 1e-12)):
                return int(enough[0])
        return None

    def _floor_out_of_reach(self, stations: Sequence[Station], curve: Floats) -> str:
        """`curve` is that of the first."""
        station = stations[0]
        best = value_at(curve, NO_BOUND if station.max_spares is None else station.max_spares)
        if curve[-1] >= (self.floor or 0.0):
            cause = f"it takes {int(curve.searchsorted(self.floor or 0.0)):,} spares, and `max_spares` allows "
            cause += f"{station.max_spares:,}, which give {percent(best)}"
        else:
            cause = f"no number of spares gives more than {percent(curve[-1])}"
            cause += ", as its chargers or bays cannot keep up" * capacity.jammed(station)
        where = named([station.name for station in stations])
        which = "at the first, " * (len(stations) > 1)
        return f"floor: {percent(self.floor)} cannot be reached at {where}; {which}{cause}"

    def contradictions(self, spares: Sequence[int], fresh: Sequence[Estimate]) -> list[str]:
        """A note if fresh customers at each station, given these spares, fare otherwise than its curve said.

        One rare rush at one of many stations, which the network does not feel, earns none.
        """
        off = {}
        for station, values, count, estimate in zip(self.scenario.stations, self.values, spares, fresh, strict=True):
            planned, margin = value_at(values, count), value_at(self.margins.get(station.name, np.zeros(1)), count)
            allowed = _CONTRADICTED * float(np.hypot(margin, estimate.half_width)) + _SLIGHT
            if estimate.simulated is not None and abs(estimate.simulated - planned) > allowed:
                off[station.name] = (abs(estimate.simulated - planned), planned, estimate.simulated)
        shares = dict(zip((station.name for station in self.scenario.stations), self.scenario.weights, strict=True))
        if sum(shares[name] * gap for name, (gap, _, _) in off.items()) <= _SLIGHT:
            return []
        names = sorted(off, key=off.__getitem__, reverse=True)
        _, planned, measured = off[names[0]]
        return [
            f"Fresh customers contradict the curve behind this plan at {named(names)}: {percent(measured)} were in "
            f"time where it said {percent(planned)}. The plan may not be the best, nor the upper bound a bound; more "
            "`customers` make the curves surer."
        ]


def own_curves(
    scenario: Scenario,
    known: Sequence[Formulas],
    seed: int,
    workers: Workers,
    customers: float = CUSTOMERS,
    floor: float | None = None,
) -> Curves:
    """Under the scenario's own arrivals, limits and rules."""
    by_name = dict(zip((s.name for s in scenario.stations), with_curves(scenario, known, workers), strict=True))
    values, margins = {name: own.exact.values for name, own in by_name.items() if own.exact}, {}
    if lacking := [station for station in scenario.stations if station.name not in values]:
        # No user's seed is negative, so these customers are never the ones that score the allocation.
        simulated = simulated_curves(scenario.replace(stations=lacking), -1 - seed, workers, customers)
        for station, curve in zip(lacking, simulated, strict=True):
            values[station.name], margins[station.name] = curve.values, curve.margin
    notes = stepped_aside("curve over spares", {name: own.why_not for name, own in by_name.items()})
    return Curves(
        scenario, [values[name] for name in by_name], margins, [f"{n} It was simulated." for n in notes], floor
    )
