"""The validator's own power: faults planted on purpose, and the scenarios that catch them."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from swapfill.analytic import proposition1, terms
from swapfill.model import Scenario, Station, as_scenario
from swapfill.sim.running.engines import engine_of
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.run import run
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.paper.claims import LAWS
from swapfill.validation.paper.last_first import LastFirst
from swapfill.validation.shared.formulas import weighted
from swapfill.validation.shared.rows import Verdict
from swapfill.validation.shared.verdict import TOLERANCE, overall, verdicts

Formula = Callable[[Station, float], float]

NO_FAULT, LAST_FIRST, BASELINE = "no fault", "last come first served", "baseline"

# Each can be given to `validate` as `against`.
FORMULAS: dict[str, Formula] = {
    NO_FAULT: lambda s, window: proposition1(s, window).at(s.stock),
    "swap time ignored": lambda s, window: proposition1(s, window + s.swap_time).at(s.stock),
    "N3 dropped": lambda s, window: replace(terms(s, window), later=0.0).curve().at(s.stock),
    "own battery dropped": lambda s, window: replace(terms(s, window), own=0.0).curve().at(s.stock),
    "spares off by one": lambda s, window: proposition1(s, window).at(s.stock + 1),
}

# Fixed, so that a short run of the rest cannot let a fault escape.
_CUSTOMERS = 1_000_000
_SIMPY_AT_THE_BASELINE, _SIMPY_AT_A_STATION = 12_000, 3_000


def _single(name: str, law: str, rate: float, slack: float, spares: int) -> Scenario:
    station = Station(name=name, rate=rate, spares=spares, recharge=LAWS[law], removal=1, installation=1)
    return as_scenario(station, slack + station.swap_time)


SCENARIOS = {
    "no slack": _single("normal recharge, 30/h, slack 0, 20 spares", "normal", 30, 0, 20),
    "long slack": _single("normal recharge, 30/h, slack 35, 3 spares", "normal", 30, 35, 3),
    "quiet": _single("exponential recharge, 6.4/h, slack 20, 1 spare", "exponential", 6.4, 20, 1),
}


@dataclass(frozen=True, kw_only=True)
class Planted(Estimate):
    """What `validate` would say of one fault in one scenario. `tested` is the network's value by the formula tried."""

    fault: str
    scenario: str
    tested: float
    verdict: Verdict


def power(baseline: NetworkRun, seed: int, workers: Workers) -> tuple[Planted, ...]:
    """Four faults are planted in the formula, and one in the simulator."""
    scenarios = {BASELINE: baseline.scenario, **SCENARIOS}
    simulators = {name: Simulator(scenario, seed, workers) for name, scenario in scenarios.items()}
    sound = {BASELINE: baseline} | {
        name: simulators[name].run(Measures(scenario.window), _CUSTOMERS) for name, scenario in SCENARIOS.items()
    }
    faulty = zip(scenarios, _last_first(list(simulators.values()), workers), strict=True)
    return (
        *(_judged(fault, name, run, formula) for fault, formula in FORMULAS.items() for name, run in sound.items()),
        *(_judged(LAST_FIRST, name, run, FORMULAS[NO_FAULT]) for name, run in faulty),
    )


def escaped(planted: Sequence[Planted], scenario: str | None = None) -> tuple[str, ...]:
    """The faults that no scenario caught, or that one scenario missed."""
    caught = {row.fault for row in planted if row.verdict == "disagrees" and scenario in (None, row.scenario)}
    return tuple(fault for fault in dict.fromkeys(row.fault for row in planted) if fault not in {*caught, NO_FAULT})


def _last_first(simulators: Sequence[Simulator], workers: Workers) -> Iterator[NetworkRun]:
    """The order of the line does not touch the batteries, so the standard warm-ups serve. All jobs go out together."""
    engine, groups = engine_of(LastFirst), []
    for simulator in simulators:
        customers = _SIMPY_AT_A_STATION if len(simulator.scenario.stations) == 1 else _SIMPY_AT_THE_BASELINE
        jobs = simulator.jobs(simulator.plans(customers), Measures(simulator.scenario.window))
        groups.append([replace(job, engine=engine) for job in jobs])
    warm_ups = [warm_up for simulator in simulators for warm_up in simulator.warm_ups]
    outcomes = iter(run([job for jobs in groups for job in jobs], warm_ups, workers))
    for simulator, jobs in zip(simulators, groups, strict=True):
        yield NetworkRun(simulator.scenario, jobs, list(itertools.islice(outcomes, len(jobs))))


def _judged(fault: str, name: str, run: NetworkRun, formula: Formula) -> Planted:
    scenario = run.scenario
    values = [formula(station, scenario.window) for station in scenario.stations]
    tested = weighted(scenario, values) or 0.0
    verdict = overall(verdicts(list(run.fill_rates), [tested, *values], TOLERANCE))
    return Planted.of(run.fill_rates.network.estimate(), fault=fault, scenario=name, tested=tested, verdict=verdict)
