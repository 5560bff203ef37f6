"""Table 1 recomputed and simulated, and the true optimum beside each greedy allocation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from swapfill.analytic.allocation import BASELINES, Budget, Target, solve
from swapfill.model import Scenario
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Workers
from swapfill.validation.paper.checks import Checked, FormulaCheck
from swapfill.validation.paper.plans import CRITERIA, TARGETS, partial_stations, problem, tangent_points
from swapfill.validation.shared.results import OPTIONAL

_LONGER = (20.0, 25.0, 30.0, 35.0, 40.0, 45.0, 50.0, 60.0)  # further windows, for Figure 3


@dataclass(frozen=True, kw_only=True)
class Shortfall:
    """The one station that the greedy leaves short of its tangent point."""

    name: str
    spares: int
    tangent_point: int


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """The budget spread for one window. `empty` counts the stations that the greedy gives nothing."""

    window: float
    greedy: float
    optimum: float
    upper_bound: float
    baselines: Mapping[str, float]
    empty: int
    partial: Shortfall | None = field(metadata=OPTIONAL)
    spares: tuple[int, ...]
    optimal_spares: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Needed:
    """The spares that reach a target: by the greedy, and the fewest that can."""

    target: float
    greedy: int
    optimum: int


@dataclass(frozen=True, kw_only=True)
class Cell(Checked):
    """The network's fill rate within `window`, when its spares are spread for the window `criterion`."""

    criterion: float
    window: float


def criterion(scenario: Scenario, window: float, budget: int) -> Criterion:
    network, goal = problem(scenario, window=window), Budget(budget)
    greedy, best, tangents = solve(network, goal), solve(network, goal, "exact"), tangent_points(network)
    short = (
        Shortfall(name=scenario.stations[place].name, spares=greedy.spares[place], tangent_point=tangents[place])
        for place in partial_stations(greedy.spares, tangents)
    )
    return Criterion(
        window=window,
        greedy=greedy.fill_rate,
        optimum=best.fill_rate,
        upper_bound=greedy.upper_bound,
        baselines={name: solve(network, goal, name).fill_rate for name in BASELINES},
        empty=greedy.spares.count(0),
        partial=next(short, None),
        spares=greedy.spares,
        optimal_spares=best.spares,
    )


def needed(scenario: Scenario) -> tuple[Needed, ...]:
    network = problem(scenario)
    return tuple(
        Needed(
            target=target,
            greedy=sum(solve(network, Target(target)).spares),
            optimum=sum(solve(network, Target(target), "exact").spares),
        )
        for target in TARGETS
    )


def simulate_row(scenario: Scenario, row: Criterion, customers: int, seed: int, workers: Workers) -> NetworkRun:
    """Each customer's departure is played out once, and then read against every window."""
    windows = CRITERIA + _LONGER if row.window == scenario.window else CRITERIA
    simulator = Simulator(scenario.with_spares(row.spares), seed, workers)
    return simulator.run(Measures(scenario.window, windows=windows), customers)


def cells(scenario: Scenario, rows: Sequence[Criterion], runs: Sequence[NetworkRun]) -> list[FormulaCheck[Cell]]:
    networks = {window: problem(scenario, window=window) for window in CRITERIA + _LONGER}
    checks = []
    for row, run in zip(rows, runs, strict=True):
        measured = run.rows("windows").network
        for column, window in enumerate(run.jobs[0].measures.windows):
            cell = partial(Cell.of, criterion=row.window, window=window)
            checks.append(FormulaCheck(cell, measured.column(column), networks[window].fill_rate(row.spares)))
    return checks
