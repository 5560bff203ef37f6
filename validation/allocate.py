"""Spreading spares over a scenario's stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Unpack

from swapfill.analytic.allocation import BASELINES, METHODS, Budget, Cost, Goal, Target, tangent_point
from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR, to_minutes, to_number
from swapfill.sim.running import capacity
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import CUSTOMERS, Curves, own_curves
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.results import UNSTORED, Result
from swapfill.validation.shared.rows import Allocated
from swapfill.validation.shared.run_options import RunOptions
from swapfill.validation.shared.wording import counted, named, percent

Basis = Literal["own", "proposition1"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Allocation(Result[Allocated]):
    """`curves` says where the curves came from. `baselines` are other methods on the same curves and spares.

    `frontier[n]` is the greedy's fill rate with `n` spares.
    """

    curves: Literal["exact", "simulated", "proposition1"]
    baselines: Mapping[str, float]
    frontier: Floats = field(metadata=UNSTORED, compare=False)

    @property
    def spares(self) -> tuple[int, ...]:
        return tuple(row.spares for row in self.stations)

    @property
    def allocated(self) -> Scenario:
        """The scenario with these spares."""
        return self.scenario.with_spares(self.spares)

    @property
    def fill_rate(self) -> float | None:
        return self.network.fill_rate

    @property
    def upper_bound(self) -> float | None:
        return self.network.upper_bound

    @property
    def total_cost(self) -> float | None:
        return self.network.total_cost

    def describe(self) -> str:
        bound = percent(self.upper_bound, 4)
        return f"{counted(self.network.spares, 'spare')} give {percent(self.fill_rate, 4)}, upper bound {bound}"


def allocate(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    budget: int | str | None = None,
    target: float | str | None = None,
    battery_cost: float | None = None,
    penalty: float | None = None,
    lifetime: float | str | None = None,
    method: str = "greedy",
    curves: Basis = "own",
    seed: int = options.DEFAULT_SEED,
    customers: int | str | None = None,
    **where: Unpack[Where],
) -> Allocation:
    """Spares for a `budget` (the paper's B, equation 6), a `target` fill rate (8), or least total cost (9).

    The cost is `battery_cost` (c_b) for each spare and `penalty` (c_p) for each late customer over the
    batteries' `lifetime` (T), which is in hours unless it carries a unit. With no goal, the scenario's own
    budget or spares are spread. `curves="proposition1"` plans as if the paper's assumptions held.
    """
    scenario = as_scenario(system, window)
    costs = {"battery_cost": battery_cost, "penalty": penalty, "lifetime": lifetime}
    goal = _goal(scenario, budget, target, costs)
    method, seed = options.choice("method", method, METHODS), options.count("seed", seed)
    curves = options.choice("curves", curves, ("own", "proposition1"))
    run_options = RunOptions.of("fast", CUSTOMERS if customers is None else customers, None)
    with Workers(**where) as workers:
        found = formulas(scenario, workers)
        if curves == "own":
            basis = own_curves(scenario, found, seed, workers, run_options.customers)
        else:
            basis = Curves(scenario, [each.proposition1.values for each in found])
        try:
            solution = basis.solve(goal, method)
        except InputError as error:
            jammed = [station.name for station in scenario.stations if capacity.jammed(station)]
            raise InputError(f"{error}; {named(jammed)} cannot keep up" if jammed else str(error)) from None
        stocked = scenario.with_spares(solution.spares)
        fresh = (
            run_options.run(Simulator(stocked, seed, workers), Measures(scenario.window)) if basis.simulated else None
        )
    network, rows = evaluated(stocked, found)
    notes = cautions(scenario, found, rows)
    scores: list[dict[str, Any]] = [{"fill_rate": solution.fill_rate}]
    scores += [{"fill_rate": value_at(*pair)} for pair in zip(basis.values, solution.spares, strict=True)]
    if fresh:
        estimates = [ratios.estimate() for ratios in fresh.fill_rates]
        scores = [{"fill_rate": estimate.simulated, **vars(estimate)} for estimate in estimates]
        notes += run_options.cautions(fresh, 0.0)
    reached = scores[0]["fill_rate"] or 0.0
    if (idle := network.spares - basis.network.useful) > 0:
        notes.append(f"{idle:,} of the spares add nothing, and were shared evenly.")
    if isinstance(goal, Cost) and not network.spares:
        notes.append("No spare pays for itself in its lifetime. A lifetime with no unit is in hours.")
    given = {"budget": budget, "target": target, **costs, "customers": customers}
    return Allocation(
        scenario=scenario,
        network=Allocated(
            **vars(network),
            **scores[0],
            upper_bound=max(solution.upper_bound, reached),
            total_cost=goal.total(network.spares, reached) if isinstance(goal, Cost) else None,
        ),
        stations=tuple(
            Allocated(**vars(row), **score, tangent_point=tangent_point(values))
            for row, score, values in zip(rows, scores[1:], basis.values, strict=True)
        ),
        warnings=tuple(notes),
        seed=seed,
        options={"method": method, "curves": curves} | {k: v for k, v in given.items() if v is not None},
        curves="simulated" if fresh else "exact" if curves == "own" else curves,
        baselines={name: basis.solve(Budget(network.spares), name).fill_rate for name in BASELINES},
        frontier=basis.network.reached,
    )


def stock(scenario: Scenario, found: Sequence[Formulas], seed: int, workers: Workers) -> Scenario:
    """The scenario with its budget, if it has one, spread as `allocate` spreads it."""
    if scenario.budget is None:
        return scenario
    return scenario.with_spares(own_curves(scenario, found, seed, workers).solve(Budget(scenario.budget)).spares)


def _goal(scenario: Scenario, budget: Any, target: Any, costs: Mapping[str, Any]) -> Goal:
    missing = [name for name, value in costs.items() if value is None]
    if (budget is not None) + (target is not None) + (len(missing) < len(costs)) > 1:
        raise InputError("give one goal: a budget, a target, or battery cost, penalty and lifetime")
    if target is not None:
        if str(target).strip() in ("1", "1.0", "100%"):
            raise InputError("target: 100% cannot be reached; a random rush can always outrun a finite stock")
        return Target(options.fraction("target", target))
    if not missing:
        battery, penalty = (options.checked(name, to_number, costs[name]) for name in ("battery_cost", "penalty"))
        minutes = options.checked("lifetime", lambda value: to_minutes(value, bare=HOUR), costs["lifetime"])
        if not max(battery, exposure := penalty * scenario.rate * minutes / HOUR) < 1e200:
            raise InputError("battery_cost, penalty and lifetime: their total is past the limit of 1e200")
        return Cost(battery, exposure)
    if len(missing) < len(costs):
        raise InputError(f"{missing[0]}: is missing; least cost needs battery cost, penalty and lifetime")
    if budget is None and (budget := scenario.budget) is None:
        if any(station.spares is None for station in scenario.stations):
            raise InputError("budget: is missing; give a budget, a target, or battery cost, penalty and lifetime")
        budget = sum(station.stock for station in scenario.stations)
    return Budget(options.count("budget", budget, most=limits.SPARES))
