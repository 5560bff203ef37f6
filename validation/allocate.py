"""Spreading spares over a scenario's stations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack

from swapfill.analytic.allocation import BASELINES, METHODS, Budget, Cost, Goal, Solution, Target, tangent_point
from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR, to_minutes, to_number
from swapfill.sim.running import capacity
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import CUSTOMERS, Curves, own_curves
from swapfill.validation.shared.details import losses
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.results import OPTIONAL, UNSTORED, Result
from swapfill.validation.shared.rows import Allocated, Evaluated, Measured
from swapfill.validation.shared.run_options import RunOptions
from swapfill.validation.shared.wording import counted, named, percent

Basis = Literal["own", "proposition1"]


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The spares that the bounds alone take, and what the same goal and method give without them."""

    spares_taken: int
    unbounded_spares: int
    unbounded_fill_rate: float
    fill_rate_cost: float  # on the same curves
    unbounded_total_cost: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True, repr=False)
class Allocation(Result[Allocated]):
    """What `allocate` found.

    Attributes
    ----------
    spares : tuple of int
        For each station.
    fill_rate, upper_bound : float
        The network's, and the most that any allocation of as many spares gives within the bounds.
    total_cost : float or None
        Of batteries and penalties, for least cost.
    curves : {"exact", "simulated", "proposition1"}
        Where the curves came from.
    baselines : mapping
        The fill rates of other methods, on the same curves and spares.
    bounds : record or None
        The `spares_taken` by the bounds alone; the `unbounded_spares`, `unbounded_fill_rate` and
        `unbounded_total_cost`; and the `fill_rate_cost` of the bounds.
    share_without_spares : float
        Of the customers: those whose station gets none.
    frontier : ndarray
        `frontier[n]` is the greedy's fill rate with `n` spares, besides any that the bounds take.
    network, stations : row, tuple of rows
        As in an `Evaluation`, with `fill_rate` and `tangent_point`; and where curves were simulated, `ci_low`,
        `ci_high`, `customers` and the share `lost`.
    scenario, allocated : Scenario
        The input, and the same with these spares.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    curves: Literal["exact", "simulated", "proposition1"]
    baselines: Mapping[str, float]
    bounds: Bounds | None = field(default=None, metadata=OPTIONAL)
    share_without_spares: float = 0.0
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
    floor: float | str | None = None,
    method: str = "greedy",
    curves: Basis = "own",
    seed: int = options.DEFAULT_SEED,
    customers: int | str | None = None,
    **where: Unpack[Where],
) -> Allocation:
    """Spread spares for a budget, a target fill rate, or least total cost.

    With no goal, the scenario's own budget or spares are spread. Each station's `min_spares` and `max_spares` hold.

    Parameters
    ----------
    system : Station or Scenario
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    budget : int or str, optional
        The paper's B: find the best fill rate from so many spares (equation 6).
    target : float or str, optional
        Find the fewest spares that reach this fill rate, such as 0.95 or "95%" (equation 8).
    battery_cost, penalty : float, optional
        For least cost (equation 9): the price of a spare, c_b, and of a late customer, c_p.
    lifetime : float or str, optional
        For least cost: how long a spare lasts, T, in hours unless it carries a unit.
    floor : float or str, optional
        A fill rate that every station with customers must reach.
    method : str, default "greedy"
        The paper's "greedy", the true optimum "exact", or a baseline: "proportional", "equal" or "plain-greedy".
    curves : {"own", "proposition1"}, default "own"
        Plan for the scenario's own arrivals and limits, or as if the paper's assumptions held.
    seed : int, default 0
        For curves that must be simulated.
    customers : int or str, optional
        Behind such curves, in the whole network: 20,000,000 by default.
    workers : int, optional
        Local cores to use; all by default. No result depends on it.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the work in place of the local cores.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : callable, optional
        Called as ``progress(label, done, total)`` while the work goes on.

    Returns
    -------
    Allocation

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> network = Scenario(window=8, recharge=Normal(mean=40, sd=10), stations=[{"rate": 6}, {"rate": 90}])
    >>> allocate(network, budget=54).spares, allocate(network, budget=54, floor=0.5).spares
    ((0, 54), (4, 50))
    """
    scenario = as_scenario(system, window)
    costs = {"battery_cost": battery_cost, "penalty": penalty, "lifetime": lifetime}
    goal, least = _goal(scenario, budget, target, costs), checked_floor(floor)
    method, seed = options.choice("method", method, METHODS), options.count("seed", seed)
    curves = options.choice("curves", curves, ("own", "proposition1"))
    run_options = RunOptions.of("fast", CUSTOMERS if customers is None else customers, None)
    with Workers(**where) as workers:
        known = formulas(scenario, workers, whole=curves == "own")
        if curves == "own":
            basis = own_curves(scenario, known, seed, workers, run_options.customers, least)
        else:
            basis = Curves(scenario, [own.proposition1.values for own in known], floor=least)
        solution = _solved(basis, goal, method)
        stocked, fresh = scenario.with_spares(solution.spares), None
        if basis.simulated:
            with workers.labelled("Scoring on fresh customers"):
                fresh = run_options.run(Simulator(stocked, seed, workers), Measures(scenario.window))
    network, rows = evaluated(stocked, known)
    notes = cautions(stocked, known, rows, missing=not basis.notes)
    notes += basis.notes
    scores: list[dict[str, Any]] = [{"fill_rate": solution.fill_rate}]
    scores += [{"fill_rate": value_at(*pair)} for pair in zip(basis.values, solution.spares, strict=True)]
    if fresh:
        estimates = [ratios.estimate() for ratios in fresh.fill_rates]
        scores = list(map(_score, estimates, [network, *rows]))
        for score, lost in zip(scores, losses(fresh, [network, *rows]), strict=True):
            score["lost"] = lost.get("lost")
        notes = [*basis.contradictions(solution.spares, estimates[1:]), *notes, *run_options.cautions(fresh, 0.0)]
    else:
        for score, row in zip(scores, [network, *rows], strict=True):
            score["lost"] = None if row.exact_lost is None else Measured(**vars(NO_ESTIMATE), exact=row.exact_lost)
    reached = scores[0]["fill_rate"] or 0.0
    given = {"budget": budget, "target": target, **costs, "floor": floor, "customers": customers}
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
        warnings=(*notes, *_unused(basis, goal, network.spares)),
        seed=seed,
        options={"method": method, "curves": curves} | {k: v for k, v in given.items() if v is not None},
        curves="simulated" if fresh else "exact" if curves == "own" else curves,
        baselines={name: basis.solve(Budget(network.spares), name).fill_rate for name in BASELINES},
        bounds=_cost_of_bounds(basis, goal, method, solution) if basis.bounded else None,
        share_without_spares=math.fsum(row.rate for row in rows if not row.spares) / scenario.rate,
        frontier=basis.network.reached,
    )


def stock(
    scenario: Scenario, known: Sequence[Formulas], seed: int, workers: Workers, floor: float | None = None
) -> Scenario:
    """The scenario with its budget, if it has one, spread as `allocate` spreads it."""
    if scenario.budget is None:
        return scenario
    curves = own_curves(scenario, known, seed, workers, floor=floor)
    return scenario.with_spares(curves.solve(Budget(scenario.budget)).spares)


def checked_floor(floor: float | str | None) -> float | None:
    """A floor of 0 is none."""
    return None if floor in (None, 0, "0", "0.0", "0%") else options.fraction("floor", floor)


def _solved(basis: Curves, goal: Goal, method: str) -> Solution:
    try:
        return basis.solve(goal, method)
    except InputError as error:
        jammed = [station.name for station in basis.scenario.stations if capacity.jammed(station)]
        blamed = jammed and str(error).startswith("target")
        raise InputError(f"{error}; {named(jammed)} cannot keep up" if blamed else str(error)) from None


def _score(fresh: Estimate, row: Evaluated) -> dict[str, Any]:
    return {"fill_rate": 0.0 if row.overloaded else fresh.simulated, **vars(fresh)}


def _unused(basis: Curves, goal: Goal, spares: int) -> list[str]:
    notes = []
    if isinstance(goal, Budget) and goal.spares > spares:
        notes.append(f"`max_spares` leaves room for {spares:,} spares, so {goal.spares - spares:,} are left over.")
    if (idle := spares - basis.network.taken - basis.network.useful) > 0:
        notes.append(f"{idle:,} of the spares add nothing, and were shared evenly.")
    if isinstance(goal, Cost) and not spares:
        notes.append("No spare pays for itself in its lifetime. A lifetime with no unit is in hours.")
    return notes


def _cost_of_bounds(basis: Curves, goal: Goal, method: str, solution: Solution) -> Bounds:
    free = replace(basis, within_bounds=False).solve(goal, method)
    return Bounds(
        spares_taken=basis.network.taken,
        unbounded_spares=sum(free.spares),
        unbounded_fill_rate=free.fill_rate,
        fill_rate_cost=free.fill_rate - solution.fill_rate,
        unbounded_total_cost=goal.total(sum(free.spares), free.fill_rate) if isinstance(goal, Cost) else None,
    )


def _goal(scenario: Scenario, budget: Any, target: Any, costs: Mapping[str, Any]) -> Goal:
    missing = [name for name, value in costs.items() if value is None]
    if (budget is not None) + (target is not None) + (len(missing) < len(costs)) > 1:
        raise InputError("give one goal: a budget, a target, or battery cost, penalty and lifetime")
    if target is not None:
        return Target(options.target(target))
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
