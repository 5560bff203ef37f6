"""From a goal to the spares at each station."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, Literal, Unpack

from swapfill.analytic.allocation import BASELINES, METHODS, Budget, Cost, Goal, Solution, Target
from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.model.uncertainty import planned_for
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.validation.allocate.focus import curves_for
from swapfill.validation.allocate.goal import Prices, check_ceiling, check_plateau, checked_floor, chosen_goal
from swapfill.validation.allocate.result import Allocation, Bounds
from swapfill.validation.allocate.scoring import caution, fresh_run, scored_rows, topped_up
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import CUSTOMERS, NetworkCurves
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.run_options import RunOptions

Basis = Literal["own", "proposition1"]


@options.study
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
    budget : int or str, optional
        The paper's B: find the best fill rate from so many spares (equation 6).
    target : float or str, optional
        Find the fewest spares with which the network as a whole reaches this fill rate, such as 0.95 or "95%"
        (equation 8). On a forecast's scenario it allows for the forecast's uncertainty.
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
    if all(station.is_queue for station in scenario.stations):
        raise InputError(
            "a textbook queue has no spares to allocate; to find how many servers it needs, sweep `servers`"
        )
    prices = Prices(battery_cost=battery_cost, penalty=penalty, lifetime=lifetime)
    goal, least = chosen_goal(scenario, budget, target, prices), checked_floor(floor)
    method, seed = options.choice("method", method, METHODS), options.count("seed", seed)
    curves = options.choice("curves", curves, ("own", "proposition1"))
    run_options = RunOptions.of("fast", CUSTOMERS if customers is None else customers, None)
    planned = _planned(scenario, goal)
    if isinstance(goal, Target) and curves == "own":
        check_ceiling(planned, goal.fill_rate)

    with Workers(**where) as workers:
        known = formulas(planned, workers, whole=curves == "own")
        if curves == "own":
            basis = curves_for(goal, method, planned, known, seed, workers, run_options.customers, least)
        else:
            basis = NetworkCurves(planned, [own.proposition1.values for own in known], floor=least)
        if isinstance(goal, Target):
            check_plateau(basis, goal.fill_rate)
        solution, fresh = basis.solve(goal, method), None
        if basis.simulated:
            fresh = fresh_run(planned.with_spares(solution.spares), run_options, seed, workers)
        if fresh and isinstance(goal, Target):
            goal, fresh = topped_up(goal, method, basis, fresh, run_options, workers)
            solution = basis.solve(goal, method)
        stocked, forecast = scenario.with_spares(solution.spares), None
        if planned is not scenario:
            known = formulas(stocked, workers)
            forecast = caution(scenario, planned, solution.spares, run_options, seed, workers)

    by_formula = Breakdown.of(*evaluated(stocked, known))
    rows = scored_rows(by_formula, basis, solution, fresh)
    network = rows.network
    if isinstance(goal, Cost):
        network = replace(network, total_cost=goal.total(network.spares, network.fill_rate or 0.0))
    notes = [*cautions(stocked, known, by_formula.stations, missing=not basis.notes), *basis.notes]
    if fresh is not None:
        scores = [ratios.estimate() for ratios in fresh.fill_rates.stations]
        notes = [*basis.contradictions(solution.spares, scores), *notes, *run_options.cautions(fresh, 0.0)]
    given: dict[str, Any] = {"budget": budget, "target": target, **asdict(prices), "floor": floor}
    given["customers"] = customers
    source: Literal["exact", "proposition1"] = "exact" if curves == "own" else curves
    return Allocation(
        scenario=scenario,
        network=network,
        stations=rows.stations,
        warnings=(*notes, *_unused(basis, goal, network.spares)),
        seed=seed,
        options={"method": method, "curves": curves} | {key: one for key, one in given.items() if one is not None},
        curves="simulated" if basis.simulated else source,
        baselines={name: basis.solve(Budget(network.spares), name).fill_rate for name in BASELINES},
        bounds=_cost_of_bounds(basis, goal, method, solution) if basis.bounded else None,
        forecast=forecast,
        share_without_spares=math.fsum(row.rate for row in rows.stations if not row.spares) / scenario.rate,
        frontier=basis.network.reached,
    )


def stock(
    scenario: Scenario, known: Sequence[Formulas], seed: int, workers: Workers, floor: float | None = None
) -> Scenario:
    """The scenario with its budget, if it has one, spread as `allocate` spreads it."""
    if scenario.budget is None:
        return scenario
    goal = Budget(scenario.budget)
    curves = curves_for(goal, "greedy", scenario, known, seed, workers, floor=floor)
    return scenario.with_spares(curves.solve(goal).spares)


def _planned(scenario: Scenario, goal: Goal) -> Scenario:
    """A target is a promise, so it allows for a forecast's uncertainty. The other goals ask for the best on average."""
    if isinstance(goal, Target) and any(station.forecast for station in scenario.stations):
        return scenario.replace(stations=list(map(planned_for, scenario.stations)))
    return scenario


def _unused(basis: NetworkCurves, goal: Goal, spares: int) -> list[str]:
    notes = []
    if isinstance(goal, Budget) and goal.spares > spares:
        notes.append(f"`max_spares` leaves room for {spares:,} spares, so {goal.spares - spares:,} are left over.")
    idle = spares - basis.network.taken - basis.network.useful
    if idle > 0:
        notes.append(f"{idle:,} of the spares add nothing, and were shared evenly.")
    if isinstance(goal, Cost) and not spares:
        notes.append("No spare pays for itself in its lifetime. A lifetime with no unit is in hours.")
    return notes


def _cost_of_bounds(basis: NetworkCurves, goal: Goal, method: str, solution: Solution) -> Bounds:
    free = replace(basis, within_bounds=False).solve(goal, method)
    return Bounds(
        spares_taken=basis.network.taken,
        unbounded_spares=sum(free.spares),
        unbounded_fill_rate=free.fill_rate,
        fill_rate_cost=free.fill_rate - solution.fill_rate,
        unbounded_total_cost=goal.total(sum(free.spares), free.fill_rate) if isinstance(goal, Cost) else None,
    )
