"""The exact method against a general solver, how the greedy grows, and an allocation on simulated curves."""

from functools import partial

import numpy as np
from scipy import optimize, sparse

import swapfill as sf
from benchmarks.timing import in_turns, ratio, seconds
from swapfill.analytic.allocation import Budget, Target, solve
from swapfill.sim.running.workers import Workers
from swapfill.validation.paper.plans import problem
from swapfill.validation.shared.curves import CUSTOMERS, own_curves
from swapfill.validation.shared.formulas import formulas

_PERCENT = 100  # the solver's absolute gap of 1e-6 is then 1e-8 of the fill rate


def by_exact_method(scenario: sf.Scenario, budget: int) -> float:
    return solve(problem(scenario), Budget(budget), "exact").fill_rate


def by_milp(scenario: sf.Scenario, budget: int) -> float:
    """Equation (6) with a 0-1 variable for each station and spare count."""
    curves = problem(scenario).curves
    values = np.concatenate([weight * curve for weight, curve in zip(scenario.weights, curves, strict=True)])
    counts = np.concatenate([np.arange(len(curve)) for curve in curves])
    one_each = sparse.csr_array((np.ones(len(counts)), (np.cumsum(counts == 0) - 1, np.arange(len(counts)))))
    solution = optimize.milp(
        -_PERCENT * values,
        integrality=np.ones(len(values), dtype=int),
        bounds=optimize.Bounds(0, 1),
        constraints=[optimize.LinearConstraint(one_each, 1, 1), optimize.LinearConstraint(counts, 0, budget)],
        options={"mip_rel_gap": 0},
    )
    if solution.x is None:
        raise RuntimeError(solution.message)
    return float(values @ np.round(solution.x))


def greedy_seconds(paper: sf.Scenario, size: int) -> float:
    """The whole of `allocate`, on distinct rates over the paper's range, with its spares per station."""
    first, last = paper.stations[0], paper.stations[-1]
    rates = np.linspace(first.mean_rate, last.mean_rate, size).tolist()
    stations = [first.replace(name=str(number), rate=rate) for number, rate in enumerate(rates)]
    scenario = paper.replace(stations=stations, budget=(paper.budget or 0) * size // len(paper.stations))
    return seconds(lambda: sf.allocate(scenario, workers=1))


def when_ready_network() -> sf.Scenario:
    """Forty stations that no formula fits, and where each spare count takes a pass of its own."""
    rates = np.linspace(6, 65, 40).tolist()
    shared = {"removal": 1, "installation": 1, "recharge": sf.Gamma(mean=40, sd=10), "swap_starts": "when-ready"}
    stations = [{"name": str(number), "rate": rate} for number, rate in enumerate(rates)]
    return sf.Scenario.model_validate({"window": 10, "stations": stations, **shared})


def on_whole_curves(scenario: sf.Scenario, target: float) -> sf.Simulation:
    """What `allocate` does, but with all the customers behind every part of every curve."""
    with Workers(workers=1) as workers:
        curves = own_curves(scenario, formulas(scenario, workers), 0, workers)
    stocked = scenario.with_spares(curves.solve(Target(target)).spares)
    return sf.simulate(stocked, customers=CUSTOMERS, waits=False, workers=1)


def _simulated_curves(target: float = 0.9) -> None:
    scenario = when_ready_network()
    focused = partial(sf.allocate, scenario, target=target, workers=1)
    plan, whole = focused(), on_whole_curves(scenario, target)
    scoring = partial(sf.simulate, plan.allocated, customers=CUSTOMERS, waits=False, workers=1)
    ours, theirs, scored = in_turns(focused, partial(on_whole_curves, scenario, target), scoring, rounds=3)
    print(f"A target of {target:.0%} at 40 when-ready stations:")
    print(f"  allocate        {plan.network.spares:,} spares give {plan.fill_rate:.2%}, in {ours:.1f} s")
    print(f"  on whole curves {whole.network.spares:,} spares give {whole.simulated:.2%}, in {theirs:.1f} s")
    print(f"  of each, scoring the result on fresh customers takes {scored:.1f} s")
    ratio("time on whole curves / allocate's", theirs / ours, at_least=4)
    ratio("the same, without the scoring", (theirs - scored) / (ours - scored))
    width = (plan.network.ci_high or 1) - (plan.network.ci_low or 0)
    ratio("allocate's interval / that on whole curves", width / 2 / whole.network.half_width, at_most=1.1)


def main() -> None:
    paper = sf.load_scenario("paper")
    budget = paper.budget or 0
    rounds = [  # in turns, so that a slow spell of the machine does not fall on one side alone
        (
            seconds(lambda: by_exact_method(paper, budget)),
            seconds(lambda: sf.allocate(paper, method="exact", workers=1)),
            seconds(lambda: by_milp(paper, budget), 1),
        )
        for _ in range(7)
    ]
    ours, whole, theirs = map(min, zip(*rounds, strict=True))
    print("The baseline's optimum, curves included:")
    print(f"  exact method {by_exact_method(paper, budget):.8f} in {ours:.3f} s")
    print(f"  milp         {by_milp(paper, budget):.8f} in {theirs:.3f} s")
    ratio("milp's time over the exact method's", theirs / ours, at_least=50)
    ratio("over all of `allocate`, with its rows and baselines", theirs / whole)

    small, large = greedy_seconds(paper, 1000), greedy_seconds(paper, 10_000)
    print(f"The greedy: 1,000 distinct stations in {small:.2f} s, 10,000 in {large:.2f} s")
    ratio("time for ten times the stations", large / small, at_most=15)

    _simulated_curves()
