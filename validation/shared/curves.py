"""The curves that an allocation works on: exact where they can be, and simulated elsewhere."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from swapfill.analytic.allocation import Goal, Network, Solution, solve
from swapfill.analytic.allocation.network import NO_BOUND
from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.ceilings import ceiling_of, plateau_cause
from swapfill.validation.shared.formulas import Formulas, stepped_aside, with_curves
from swapfill.validation.shared.simulated_curves import CurveRequest, SimulatedCurve, curve_requests, curves_of
from swapfill.validation.shared.wording import counted, named, percent

CUSTOMERS = 20_000_000  # behind the simulated curves of a network

_CONTRADICTED = 2.2  # times the 95% margin: far past chance, even among thousands of stations
_SLIGHT = 0.002
_ROUNDING = 1e-12
_NO_MARGIN = np.zeros(1)


@dataclass(frozen=True, eq=False)
class NetworkCurves:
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

    def at(self, index: int, spares: int) -> float:
        return value_at(self.values[index], spares)

    def _margin(self, index: int) -> Floats:
        return self.margins.get(self.scenario.stations[index].name, _NO_MARGIN)

    @cached_property
    def _order(self) -> list[int]:
        return sorted(range(len(self.values)), key=lambda index: self.scenario.stations[index].name)

    @cached_property
    def network(self) -> Network:
        values, weights = [self.values[index] for index in self._order], self.scenario.weights[self._order]
        if not (self.within_bounds and self.bounded):
            return Network(values, weights)
        stations = [self.scenario.stations[index] for index in self._order]
        for_floor = self._for_floor()
        least = [max(for_floor[station.name], station.min_spares or 0) for station in stations]
        return Network(values, weights, least=least, most=[_most(station) for station in stations])

    def solve(self, goal: Goal, method: str = "greedy") -> Solution:
        solution = solve(self.network, goal, method)
        spares = np.empty(len(self._order), dtype=np.int64)
        spares[self._order] = solution.spares
        return replace(solution, spares=tuple(spares.tolist()))

    @property
    def plateau(self) -> float:
        """The most that any spares give the network, within the bounds."""
        return float(self.network.reached[-1])

    def reaches(self, target: float) -> bool:
        """Whether the network can. Where a plateau is known only by simulation, it must be above by its margin.

        Otherwise spares would be bought until noise touched the target.
        """
        if self.plateau < target - _ROUNDING:
            return False
        room, weights = self.plateau - target + _ROUNDING, self.scenario.weights
        margins = [weight * self._margin(index)[-1] for index, weight in enumerate(weights)]
        if math.hypot(*margins) <= room:  # no need to work out each station's ceiling
            return True
        return math.hypot(*(weight * self._doubt(index) for index, weight in enumerate(weights))) <= room

    def _doubt(self, index: int) -> float:
        """How far the station's true plateau may be under its curve's."""
        margin = float(self._margin(index)[-1])
        if not margin:
            return 0.0
        known = ceiling_of(self.scenario.stations[index], self.scenario.window)
        return max(float(self.values[index][-1]) - known.value, 0.0) if known.exact else margin

    def fewest(self, index: int, target: float, most: int = NO_BOUND) -> int | None:
        """The fewest spares, up to `most`, with which one station reaches a target; None if none do.

        A simulated curve must reach it by its whole margin, if it ever does.
        """
        values = self.values[index]
        room = values[-1] - target + _ROUNDING
        if self._margin(index)[-1] > room and self._doubt(index) > room:
            return None
        for surely in (values - self._margin(index), values):
            enough = np.flatnonzero(surely[: most + 1] >= target - _ROUNDING)
            if len(enough):
                return int(enough[0])
        return None

    def _for_floor(self) -> dict[str, int]:
        """The spares that each station needs for the floor."""
        needs, short = {}, []
        for index in self._order:
            station = self.scenario.stations[index]
            need = self.fewest(index, self.floor, _most(station)) if self.floor and station.mean_rate else 0
            if need is None:
                short.append(index)
            needs[station.name] = need or 0
        if short:
            raise InputError(self._floor_out_of_reach(short, self.floor or 0.0))
        return needs

    def _floor_out_of_reach(self, short: Sequence[int], floor: float) -> str:
        first = short[0]
        station, need = self.scenario.stations[first], self.fewest(first, floor)
        if need is None:
            why = plateau_cause(station, self.scenario.window, floor)
            cause = f"no number of spares gives more than {percent(self.at(first, NO_BOUND))}, because {why}"
        else:
            allowed = f"{station.max_spares:,}, which give {percent(self.at(first, _most(station)))}"
            cause = f"it takes {counted(need, 'spare')}, and `max_spares` allows {allowed}"
        where = named([self.scenario.stations[index].name for index in short])
        which = "at the first, " if len(short) > 1 else ""
        return f"floor: {percent(floor)} cannot be reached at {where}; {which}{cause}"

    def contradictions(self, spares: Sequence[int], fresh: Sequence[Estimate]) -> list[str]:
        """A note if fresh customers at each station, given these spares, fare otherwise than its curve said.

        One rare rush at one of many stations, which the network does not feel, earns none.
        """
        gaps = {}
        for index, (count, estimate) in enumerate(zip(spares, fresh, strict=True)):
            if estimate.simulated is None:
                continue
            margin = math.hypot(value_at(self._margin(index), count), estimate.half_width)
            gap = abs(estimate.simulated - self.at(index, count))
            if gap > _CONTRADICTED * margin + _SLIGHT:
                gaps[index] = gap
        weights = self.scenario.weights
        if sum(weights[index] * gap for index, gap in gaps.items()) <= _SLIGHT:
            return []
        worst_first = sorted(gaps, key=gaps.__getitem__, reverse=True)
        worst, where = worst_first[0], named([self.scenario.stations[index].name for index in worst_first])
        return [
            f"Fresh customers contradict the curve behind this plan at {where}: {percent(fresh[worst].simulated)} "
            f"were in time where it said {percent(self.at(worst, spares[worst]))}. The plan may not be the best, nor "
            "the upper bound a bound; more `customers` make the curves surer."
        ]


def _most(station: Station) -> int:
    return NO_BOUND if station.max_spares is None else station.max_spares


@dataclass(frozen=True, eq=False)
class ExactCurves:
    """The curves that formulas give, by name, with notes on why some are missing."""

    scenario: Scenario
    values: Mapping[str, Floats]
    notes: Sequence[str]

    @classmethod
    def of(cls, scenario: Scenario, known: Sequence[Formulas], workers: Workers) -> "ExactCurves":
        names = [station.name for station in scenario.stations]
        by_name = dict(zip(names, with_curves(scenario, known, workers), strict=True))
        reasons = stepped_aside("curve over spares", {name: own.why_not for name, own in by_name.items()})
        values = {name: own.exact.values for name, own in by_name.items() if own.exact}
        return cls(scenario, values, [f"{reason} It was simulated." for reason in reasons])

    def lacking(self, seed: int, customers: float) -> list[CurveRequest]:
        """What to simulate for the other stations."""
        stations = [station for station in self.scenario.stations if station.name not in self.values]
        if not any(station.mean_rate for station in stations):
            return [CurveRequest(station, self.scenario.window, seed, 0.0, 0.0) for station in stations]
        # No user's seed is negative, so these customers are never the ones that score the allocation.
        return curve_requests(self.scenario.replace(stations=stations), -1 - seed, customers)

    def completed(self, simulated: Mapping[str, SimulatedCurve], floor: float | None = None) -> NetworkCurves:
        by_name = {**self.values, **{name: curve.values for name, curve in simulated.items()}}
        values = [by_name[station.name] for station in self.scenario.stations]
        margins = {name: curve.margin for name, curve in simulated.items()}
        return NetworkCurves(self.scenario, values, margins, self.notes, floor)


def own_curves(
    scenario: Scenario,
    known: Sequence[Formulas],
    seed: int,
    workers: Workers,
    customers: float = CUSTOMERS,
    floor: float | None = None,
) -> NetworkCurves:
    """Whole curves, under the scenario's own arrivals, limits and rules."""
    exact = ExactCurves.of(scenario, known, workers)
    return exact.completed(curves_of(exact.lacking(seed, customers), workers), floor)
