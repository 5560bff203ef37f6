"""Bounds on what an allocation gives each station."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import network

import swapfill as sf
from swapfill.analytic.allocation import METHODS, Budget, Cost, Network, Target, solve


@pytest.mark.parametrize(
    ("floor", "bounds", "best", "taken"),
    [
        (0.5, {}, 0.862067, 7700),
        (0.7, {}, 0.860319, 8402),
        (None, {"min_spares": 5}, 0.869955, 1250),
        (None, {"max_spares": 60}, 0.866307, 0),
        (None, {"min_spares": 5, "max_spares": 60}, 0.860621, 1250),
    ],
)
def test_reference_values(floor, bounds, best, taken):
    plan = sf.allocate(sf.load_scenario("paper").with_stations(**bounds), floor=floor, method="exact")
    assert (plan.fill_rate, plan.bounds.unbounded_fill_rate) == pytest.approx((best, 0.884959), abs=1e-6)
    assert plan.bounds.spares_taken == taken and sum(plan.spares) == 9000 and plan.upper_bound >= plan.fill_rate
    assert min(row.fill_rate for row in plan.stations) >= (floor or 0)


def test_bounds_that_cannot_be_met_are_refused():
    with pytest.raises(sf.InputError, match="a budget of 9,445 would do"):
        sf.allocate(sf.load_scenario("paper"), floor=0.9)
    with pytest.raises(sf.InputError, match=r"at station 's2'; it takes 2\d spares, and `max_spares` allows 20"):
        sf.allocate(network(max_spares=20), floor=0.7)
    with pytest.raises(sf.InputError, match="within `max_spares`"):
        sf.allocate(network(max_spares=20), target=0.95)


def test_a_budget_with_no_room_is_left_over():
    plan = sf.allocate(network(max_spares=10))
    assert plan.spares == (10, 10, 10) and "30 are left over" in plan.warnings[0]


@st.composite
def bounded_networks(draw):
    count = draw(st.integers(1, 4))
    steps = st.lists(st.sampled_from([0, 0, 1, 2, 5]), min_size=1, max_size=6)
    curves = [np.cumsum(draw(steps)) / 30 for _ in range(count)]
    least = [draw(st.integers(0, 3)) for _ in range(count)]
    return (
        curves,
        [draw(st.integers(1, 5)) for _ in range(count)],
        least,
        [low + draw(st.integers(0, 5)) for low in least],
    )


@given(bounded_networks(), st.integers(0, 14), st.floats(0.1, 1), st.floats(0.001, 0.05))
def test_exact_equals_brute_force_and_every_method_keeps_the_bounds(case, extra, share, price):
    curves, weights, least, most = case
    bounded, free = Network(curves, weights, least=least, most=most), Network(curves, weights)
    plans = [(sum(s), free.fill_rate(s)) for s in itertools.product(*map(range, least, np.add(most, 1)))]
    budget, target = sum(least) + extra, share * max(rate for _, rate in plans)
    best = max(rate for total, rate in plans if total <= budget)
    assert solve(bounded, Budget(budget), "exact").fill_rate == pytest.approx(best)
    assert sum(solve(bounded, Target(target), "exact").spares) == min(n for n, rate in plans if rate >= target - 1e-12)
    cost, cheapest = Cost(price, 1.0), solve(bounded, Cost(price, 1.0))
    assert cost.total(sum(cheapest.spares), cheapest.fill_rate) == pytest.approx(
        min(cost.total(*plan) for plan in plans)
    )
    for method, goal in itertools.product(METHODS, (Budget(budget), Target(target))):
        solution = solve(bounded, goal, method)
        assert all(low <= count <= high for low, count, high in zip(least, solution.spares, most, strict=True))
        assert solution.fill_rate == pytest.approx(free.fill_rate(solution.spares))
        if isinstance(goal, Budget):
            assert sum(solution.spares) == min(budget, sum(most)) and solution.upper_bound >= best - 1e-12


def test_the_bounds_hold_wherever_a_budget_is_spread():
    scenario, short = network(budget=45, min_spares=8), {"customers": 1000, "workers": 1}
    assert sf.allocate(network(budget=45)).spares[0] < 8
    assert sf.evaluate(scenario).stations[0].spares == sf.simulate(scenario, **short).stations[0].spares >= 8
    case = sf.stress(scenario, ["bursty"], **short).case("bursty")
    assert case.reallocated == sf.allocate(scenario.with_stations(arrivals=sf.Renewal(scv=4)), method="exact").fill_rate
    case = sf.stress(network(budget=56), ["commuter"], floor=0.6, **short).case("commuter")
    assert case.reallocated is None and "The bounds take" in case.warnings[0]


def test_the_report_says_who_gets_nothing_and_what_bounds_cost(cli):
    assert "50 stations, with 5.8% of the customers. --floor" in " ".join(cli("allocate").stdout.split())
    assert "Keeping every station at 70% or more costs 2.46 points" in " ".join(
        cli("allocate", "--floor", "70%", "--method", "exact").stdout.split()
    )
