import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import station
from scipy import optimize

import swapfill as sf
from swapfill.analytic.allocation import METHODS, Budget, Cost, Network, Target, cover, solve

steps = st.lists(st.sampled_from([0, 0, 1, 2, 3, 7, 20]) | st.floats(0, 20), min_size=1, max_size=6)
stations = st.lists(st.tuples(steps, st.sampled_from([0, 1, 1, 2, 3.7])), min_size=1, max_size=4)
networks = stations.filter(lambda rows: any(weight for _, weight in rows)).map(
    lambda rows: Network([np.cumsum(each) / 120 for each, _ in rows], [weight for _, weight in rows])
)


def every_allocation(network):
    counts = itertools.product(*(range(len(curve)) for curve in network.curves))
    return [(sum(spares), network.fill_rate(spares)) for spares in counts]


@settings(max_examples=200)
@given(networks, st.integers(0, 16))
def test_exact_budget_against_brute_force(network, budget):
    best = max(value for spent, value in every_allocation(network) if spent <= budget)
    exact, greedy = solve(network, Budget(budget), "exact"), solve(network, Budget(budget))
    assert exact.fill_rate == pytest.approx(best, abs=1e-12)
    assert greedy.fill_rate - 1e-12 <= best <= greedy.upper_bound + 1e-12


@given(networks, st.floats(0, 1))
def test_exact_target_against_brute_force(network, share):
    options = every_allocation(network)
    target = share * max(value for _, value in options)
    fewest = min(spent for spent, value in options if value >= target - 1e-12)
    assert sum(solve(network, Target(target), "exact").spares) == fewest
    assert solve(network, Target(target)).fill_rate >= target - 1e-9


@given(networks, st.floats(0.01, 8))
def test_least_cost_against_brute_force(network, price):
    goal = Cost(battery=price, exposure=120)
    found = solve(network, goal, "exact")
    assert goal.total(sum(found.spares), found.fill_rate) == pytest.approx(
        min(goal.total(*option) for option in every_allocation(network))
    )


@given(networks, st.integers(0, 40) | st.just(10**15), st.sampled_from(list(METHODS)))
def test_every_method_spends_the_budget_on_stations_with_customers(network, budget, method):
    spares = np.array(solve(network, Budget(budget), method).spares)
    assert spares.sum() == budget and (spares >= 0).all() and not spares[network.weights == 0].any()


@given(networks, st.integers(0, 16))
def test_plain_greedy_against_its_definition(network, budget):
    spares = [0] * len(network.curves)
    gains = [
        list(weight * np.diff(curve)) * bool(weight)
        for weight, curve in zip(network.weights, network.curves, strict=True)
    ]
    for _ in range(budget := min(budget, sum(map(len, gains)))):
        best = max((station for station, left in enumerate(gains) if left), key=lambda station: gains[station][0])
        gains[best].pop(0)
        spares[best] += 1
    assert solve(network, Budget(budget), "plain-greedy").spares == tuple(spares)


@given(steps)
def test_the_cover_is_the_least_concave_curve_above(increments):
    values = np.cumsum(increments, dtype=float)
    hull = cover(values)
    bends = np.diff(hull, 2)
    assert (hull >= values - 1e-9).all() and (bends <= 1e-9).all()
    assert hull[1:-1][bends < -1e-6] == pytest.approx(values[1:-1][bends < -1e-6])


@pytest.mark.parametrize("budget", [17, 60, 111, 170])
def test_exact_against_milp(budget):
    rates = [7, 13, 22, 30, 41, 55, 56, 80]
    curves = [sf.fill_curve(station(rate=rate), 8)[:70] for rate in rates]
    network = Network(curves, rates)
    owner = np.repeat(np.arange(len(rates)), [len(curve) for curve in curves])
    one_each = optimize.LinearConstraint(owner == np.arange(len(rates))[:, None], 1, 1)
    spent = optimize.LinearConstraint(np.concatenate([np.arange(len(curve)) for curve in curves]), 0, budget)
    value = 1e4 * network.weights[owner] * np.concatenate(curves)
    best = optimize.milp(-value, constraints=[one_each, spent], integrality=1, options={"mip_rel_gap": 0})
    assert solve(network, Budget(budget), "exact").fill_rate == pytest.approx(-best.fun / 1e4, abs=1e-8)


def test_an_unreachable_target_is_refused_with_the_ceiling():
    with pytest.raises(sf.InputError, match=r"more than 60\.00%"):
        solve(Network([[0, 0.6]], [1]), Target(0.9))
