"""The rows of an allocation: its formulas, and its fill rate from the curves or from fresh customers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from swapfill.analytic.allocation import Solution, Target, tangent_point
from swapfill.model import Scenario
from swapfill.model.uncertainty import promised_for
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.run import run
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Ratios
from swapfill.validation.allocate.result import Caution
from swapfill.validation.shared.curves import NetworkCurves
from swapfill.validation.shared.details import losses
from swapfill.validation.shared.formulas import evaluated, formulas
from swapfill.validation.shared.rows import Allocated, Evaluated, Measured, combined
from swapfill.validation.shared.run_options import RunOptions

_MOST_TOP_UPS = 3


def fresh_run(stocked: Scenario, run_options: RunOptions, seed: int, workers: Workers) -> NetworkRun:
    """Simulated curves would flatter the allocation that they chose."""
    with workers.labelled("Scoring on fresh customers"):
        return run_options.run(run_options.simulator(stocked, seed, workers), Measures(stocked.window))


def topped_up(
    target: Target, method: str, curves: NetworkCurves, fresh: NetworkRun, run_options: RunOptions, workers: Workers
) -> tuple[Target, NetworkRun]:
    """The target to ask of simulated curves so that fresh customers reach the real one, and the run that shows it.

    That run is longer than those behind the curves. If it falls short, the curves were lucky by as much.
    """
    asked = target
    for _ in range(_MOST_TOP_UPS):
        shortfall = target.fill_rate - float(fresh.fill_rates.network.value[0])
        higher = Target(curves.solve(asked, method).fill_rate + shortfall)
        if shortfall <= 0 or not curves.reaches(higher.fill_rate):
            break
        asked = higher
        fresh = _rerun(fresh, curves.solve(asked, method).spares, run_options, workers)
    return asked, fresh


def _rerun(earlier: NetworkRun, spares: Sequence[int], run_options: RunOptions, workers: Workers) -> NetworkRun:
    """The run with these spares. Only the stations whose spares changed are simulated again."""
    simulator = run_options.simulator(earlier.scenario.with_spares(spares), earlier.jobs[0].seed, workers)
    jobs = simulator.jobs(simulator.plans(run_options.customers), earlier.measures)
    changed = [index for index, job in enumerate(jobs) if job != earlier.jobs[index]]
    outcomes = list(earlier.outcomes)
    for index in changed:
        (outcomes[index],) = run([jobs[index]], [simulator.warm_ups[index]], workers, ", with more spares")
    return NetworkRun(simulator.scenario, jobs, outcomes)


def scored_rows(
    rows: Breakdown[Evaluated], curves: NetworkCurves, solution: Solution, fresh: NetworkRun | None
) -> Breakdown[Allocated]:
    if fresh is None:
        on_curves = [curves.at(index, spares) for index, spares in enumerate(solution.spares)]
        scored = rows.map(_on_its_curve, Breakdown.of(solution.fill_rate, on_curves))
    else:
        scored = rows.map(_on_fresh_customers, fresh.fill_rates, losses(fresh, rows))
    upper_bound = max(solution.upper_bound, scored.network.fill_rate or 0.0)
    pairs = zip(scored.stations, curves.values, strict=True)
    return Breakdown.of(
        replace(scored.network, upper_bound=upper_bound),
        (replace(row, tangent_point=tangent_point(values)) for row, values in pairs),
    )


def _on_its_curve(row: Evaluated, fill_rate: float) -> Allocated:
    lost = None if row.exact_lost is None else Measured.of(NO_ESTIMATE, exact=row.exact_lost)
    return combined(Allocated, row, fill_rate=fill_rate, lost=lost)


def _on_fresh_customers(row: Evaluated, in_time: Ratios, leaving: Mapping[str, Any]) -> Allocated:
    estimate = in_time.estimate()
    return combined(
        Allocated,
        row,
        estimate,
        fill_rate=0.0 if row.overloaded else estimate.simulated,
        lost=leaving.get("lost"),
    )


def caution(
    scenario: Scenario, planned: Scenario, spares: Sequence[int], run_options: RunOptions, seed: int, workers: Workers
) -> Caution:
    """For a forecast's `scenario`, whose spares were found for the busier `planned` one."""
    promised = scenario.replace(stations=list(map(promised_for, scenario.stations))).with_spares(spares)
    network, _ = evaluated(promised, formulas(promised, workers))
    estimate = NO_ESTIMATE
    if network.exact is None:
        estimate = fresh_run(promised, run_options, seed, workers).fill_rates.network.estimate()
    return Caution(
        rate_factor=planned.rate / scenario.rate,
        confidence=min(station.forecast.confidence for station in scenario.stations if station.forecast),
        expected=Measured.of(estimate, exact=network.exact),
    )
