"""Curves that take a pass for each count, against simulating every count."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import network, station

import swapfill as sf
from swapfill.analytic.allocation import Budget, Network, Target, solve
from swapfill.sim.running.curve_search import Reading, SimulatedCurve, search_curve


@given(
    st.lists(st.tuples(st.integers(0, 300), st.floats(0.3, 40), st.floats(0.1, 1)), min_size=1, max_size=3),
    st.integers(0, 50),
    st.integers(1, 30),
)
def test_the_search_finds_any_rising_curve_from_any_guess(rises, first, step):
    def true(counts):
        counts = np.minimum(counts, 2000)
        return sum(height * (1 + np.tanh((counts - middle) / width)) / 2 for middle, width, height in rises) / 3

    curve = search_curve(lambda counts: (true(counts), np.full(len(counts), 0.002)), first, first, step, 10**15)
    counts = np.arange(first, 2000)
    assert np.abs(curve.values[np.minimum(counts, len(curve.values) - 1)] - true(counts)).max() < 0.02
    assert not curve.values[:first].any()


def limited_station(rng):
    on_charge, mean, load = rng.uniform(2, 14), rng.uniform(10, 60), rng.uniform(0.5, 0.95)
    keys = {
        "rate": 60 * on_charge / mean,
        "recharge": sf.Gamma(mean=mean, sd=mean * rng.uniform(0.2, 0.9)),
        "spares": None,
    }
    bays = int(rng.integers(1, 4))
    swap = (load if (tight_bays := rng.random() < 0.5) else rng.uniform(0.1, 0.6)) * bays * mean / on_charge
    chargers = None if tight_bays else math.ceil(on_charge / load)
    built = station(
        **keys,
        removal=swap / 2,
        installation=swap / 2,
        bays=bays if tight_bays or rng.random() < 0.5 else None,
        chargers=chargers,
    )
    return built, rng.uniform(swap, max(2 * mean, 1.5 * swap))


@pytest.mark.parametrize("seed", range(30))
def test_a_target_is_within_one_spare_of_simulating_every_count(seed):
    rng = np.random.default_rng(seed)
    limited, window = limited_station(rng)

    def simulated(spares):
        return sf.simulate(
            limited.replace(spares=spares), window, customers=250_000, waits=False, seed=1, workers=1
        ).network

    target = rng.uniform(0.4, 0.9) * simulated(10**6).simulated
    (spares,) = sf.allocate(limited, window, target=target, customers=1_000_000, workers=1).spares
    # The curve never falls, so these two stand for every count.
    assert simulated(spares + 1).ci_high >= target and (spares < 2 or (simulated(spares - 2).ci_low or 0) < target)


def test_limited_bays_with_a_long_window():
    twins = network((60, 60), window=30, bays=4, budget=84)
    plan = sf.allocate(twins, method="exact", customers=2_000_000, workers=1)
    assert abs(plan.spares[0] - 42) <= 1 and plan.fill_rate == pytest.approx(0.995, abs=0.004) and not plan.warnings
    for window in (30, 45):
        assert sf.allocate(twins.stations[0], window, target=0.95, customers=2_000_000, workers=1).spares[0] <= 41


def test_fresh_customers_that_contradict_a_curve_are_reported(monkeypatch):
    hopeful = SimulatedCurve(np.linspace(0, 1, 9), np.full(9, 0.001))
    monkeypatch.setattr("swapfill.validation.shared.simulated_curves._curve", lambda *_: hopeful)
    plan = sf.allocate(sf.load_scenario("small"), target=0.9, customers=100_000, workers=1)
    assert plan.warnings[0].startswith("Fresh customers contradict") and plan.fill_rate < 0.9


def every_count(scenario, customers):
    """The problem on curves with nothing outlined or interpolated."""
    run = sf.simulate(scenario.with_spares([0] * 3), curve=True, waits=False, customers=customers, seed=1, workers=1)
    curves = [np.maximum.accumulate([point.simulated or 0 for point in row.curve]) for row in run.stations]
    return Network(curves, scenario.weights)


def random_network(rng):
    mean = rng.uniform(10, 90)
    swap = mean * rng.uniform(0.01, 0.1)
    rules = [{}, {"patience": mean * rng.uniform(0.05, 0.5)}, {"bays": 3}, {"waiting_room": 2}][rng.integers(4)]
    return network(
        60 * rng.uniform(0.5, 9, 3) / mean,
        recharge=sf.Gamma(mean=mean, sd=mean * rng.uniform(0.2, 1)),
        removal=swap / 2,
        installation=swap / 2,
        window=swap + mean * rng.uniform(0, 1),
        swap_starts="when-ready",
        **rules,
    )


@pytest.mark.parametrize("seed", range(6))
def test_outlined_curves_allocate_as_well_as_simulating_every_count(seed):
    rng = np.random.default_rng(seed)
    scenario, target = random_network(rng), rng.choice([0.5, 0.8, 0.9, 0.97])
    plan = sf.allocate(scenario, target=target, method="exact", customers=600_000, workers=1)
    truth = every_count(scenario, 300_000)
    assert abs(plan.network.spares - sum(solve(truth, Target(target), "exact").spares)) <= 1
    best = solve(truth, Budget(plan.network.spares), "exact").fill_rate
    assert truth.fill_rate(plan.spares) > best - 0.015


def test_spares_are_added_if_fresh_customers_fall_short_of_the_target(monkeypatch):
    true = np.asarray(sf.fill_curve(station(), 8))
    lucky = SimulatedCurve(true[1:], np.full(len(true) - 1, 0.05))  # it promises each fill rate one spare early
    monkeypatch.setattr("swapfill.validation.shared.simulated_curves._curve", lambda *_: lucky)
    plan = sf.allocate(station(chargers=500), 8, target=0.95, customers=200_000, workers=1)
    assert plan.spares[0] in (24, 25) and true[23] < 0.95 <= plan.fill_rate
    assert plan.fill_rate == sf.simulate(plan.allocated, customers=200_000, waits=False).simulated


def test_a_rough_curve_is_bent_through_surer_readings():
    rough = SimulatedCurve(np.array([0, 0, 0.4, 0.7, 0.85, 0.95, 1]), np.full(7, 0.05), first=2)
    bent = rough.bent_to({3: Reading(0.6, 0.01), 5: Reading(0.9, 0.01)})
    assert bent.values == pytest.approx([0, 0, 0.4 * 6 / 7, 0.6, 0.78, 0.9, 1]) and bent.margin[4] == 0.01
    assert rough.bent_to({5: Reading(0.9, 0.01), 6: Reading(0.95, 0.01)}) is None  # the rough one has no slope left
