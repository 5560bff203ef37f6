"""Short runs at many settings, each on random numbers of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from swapfill.analytic.curve import Point
from swapfill.model import InputError, Scenario
from swapfill.sim.running.engines import Engine
from swapfill.sim.running.measure import Job, Measures
from swapfill.sim.running.run import run
from swapfill.sim.running.run_plan import plan_run
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up, find_warm_up
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.challenge.result import LeftOut, Probed
from swapfill.validation.challenge.search import STAGES, Finding, Values
from swapfill.validation.challenge.space import SearchSpace
from swapfill.validation.varying.formula import FormulaUnderTest
from swapfill.validation.varying.settings import in_words

INVALID, OVERLOADED, NO_VALUE = "not valid", "overloaded, or nearly so", "without a value of the formula"
_NOBODY = "without customers"

_FULLEST = 0.97  # a load above this takes longer to forget its start than a short run lasts
_FEW_STARTS = 0.15  # as a station's weight in a network: a short run cannot afford a warm-up for each observation
_SHORT_PILOT = 3000  # customers
_TASKS = 24  # into which a stage is cut


class _Probe(NamedTuple):
    scenario: Scenario
    label: str
    customers: float
    seed: int
    engine: Engine
    warm_up: WarmUp | None  # from an earlier run at this setting


class _Run(NamedTuple):
    fill_rate: Ratios
    warm_up: WarmUp


@dataclass
class Prober:
    """Measures settings for the search, and keeps all that it has seen. Only simulations go to the workers."""

    space: SearchSpace
    formula: FormulaUnderTest
    engine: Engine
    rng: np.random.Generator
    workers: Workers
    tested: dict[Values, Point] = field(default_factory=dict)
    skipped: dict[str, LeftOut] = field(default_factory=dict)
    _scenarios: dict[Values, Scenario] = field(default_factory=dict)
    _runs: dict[Values, list[Ratios]] = field(default_factory=dict)
    _warm_ups: dict[Values, WarmUp] = field(default_factory=dict)

    def fresh_seed(self) -> int:
        return int(self.rng.integers(2**52))

    def measure(self, settings: Sequence[Values], customers: float, stage: int) -> list[Finding | None]:
        valid = [values for values in settings if self._valid(values)]
        if stage == STAGES - 1:
            self._warm_ups.clear()  # a longer pilot may show an overload that a short one missed
        probes = []
        for values in valid:
            label, warm_up = in_words(self.space.keys(values)), self._warm_ups.get(values)
            probes.append(_Probe(self._scenarios[values], label, customers, self.fresh_seed(), self.engine, warm_up))
        size = max(math.ceil(len(probes) / _TASKS), 1)
        tasks = [probes[start : start + size] for start in range(0, len(probes), size)]
        label = f"Searching, step {stage + 1} of {STAGES}"
        done = self.workers.map(_simulate_some, tasks, label=label, holds_gil=not self.engine.is_fast)
        outcomes = (outcome for task in done for outcome in task)
        findings = {values: self._finding(values, outcome) for values, outcome in zip(valid, outcomes, strict=True)}
        return [findings.get(values) for values in settings]

    def points(self) -> list[Probed]:
        """Every setting that was simulated, with its runs pooled. The worst come first."""
        points = []
        for values, runs in self._runs.items():
            pooled = Ratios.weighted(runs, [float(ratios.customers[0]) for ratios in runs])
            points.append(self.probed(values, pooled))
        return sorted(points, key=lambda point: abs(point.difference), reverse=True)

    def probed(self, values: Values, measured: Ratios) -> Probed:
        tested = self.tested[values].fill_rate
        return Probed.of(
            measured.estimate(),
            keys=self.space.keys(values),
            station=self._scenarios[values].stations[0].name,
            tested=tested,
            difference=float(measured.value[0]) - tested,
        )

    def _valid(self, values: Values) -> bool:
        if values not in self._scenarios:
            try:
                self._scenarios[values] = self.space.scenario(values)
            except InputError as error:
                self._skip(values, INVALID, str(error))
        return values in self._scenarios

    def _finding(self, values: Values, outcome: _Run | str) -> Finding | None:
        """The formula is asked only now, so that it never sees an overloaded station."""
        if isinstance(outcome, str):
            self._runs.pop(values, None)
            self._skip(values, outcome)
            return None
        tested = self.tested.get(values) or self._formula_at(values)
        if tested is None:
            self._skip(values, NO_VALUE)
            return None
        self.tested[values] = tested
        measured, self._warm_ups[values] = outcome
        self._runs.setdefault(values, []).append(measured)
        error = float(measured.value[0]) - tested.fill_rate
        return Finding(error, float(measured.margin[0]) / 2, float(measured.customers[0]))

    def _formula_at(self, values: Values) -> Point | None:
        scenario = self._scenarios[values]
        try:
            return self.formula.at(scenario.stations[0], scenario.window)
        except InputError as error:
            raise InputError(f"{error} (at {in_words(self.space.keys(values))})") from error

    def _skip(self, values: Values, reason: str, detail: str | None = None) -> None:
        first = LeftOut(reason=reason, count=0, example=self.space.keys(values), detail=detail)
        so_far = self.skipped.get(reason, first)
        self.skipped[reason] = replace(so_far, count=so_far.count + 1)


def _simulate_some(probes: Sequence[_Probe]) -> list[_Run | str]:
    outcomes = []
    for probe in probes:
        try:
            outcomes.append(_simulate(probe))
        except InputError as error:
            raise InputError(f"{error} (at {probe.label})") from error
    return outcomes


def _simulate(probe: _Probe) -> _Run | str:
    """The fill rate, or why there is none."""
    (station,) = probe.scenario.stations
    warm_up = probe.warm_up or _warm_up(probe)
    if warm_up is None:
        return OVERLOADED
    plan = plan_run(station, warm_up, probe.customers, _FEW_STARTS)
    job = Job(station, plan, Measures(probe.scenario.window), probe.seed, probe.engine)
    with Workers(workers=1) as here:
        (outcome,) = run([job], [warm_up], here)
    measured = outcome.ratios("fill")
    return _Run(measured, warm_up) if measured.customers[0] else _NOBODY


def _warm_up(probe: _Probe) -> WarmUp | None:
    """None if the station is overloaded, or settles too slowly for a run of this length."""
    (station,) = probe.scenario.stations
    if probe.engine.standard and not station.loses_customers:
        guess = estimate_warm_up(station, rough=True)
        if guess.overloaded or (guess.load or 0.0) > _FULLEST:
            return None
    pilot = max(_SHORT_PILOT, probe.customers)
    warm_up = find_warm_up(station, probe.seed, probe.engine, longest_pilot=pilot)
    return warm_up if warm_up.settled and not warm_up.overloaded else None
