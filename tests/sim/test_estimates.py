import numpy as np
import pytest
from reference import network, station

import swapfill as sf
from swapfill.sim.running.warmup import mser5

RUNS = 300  # a true 95% lies between 0.9 and 0.995 in all but 1 of 10,000 such sets


def coverage(system, truth, pick=lambda result: result.network, **options):
    found = [pick(sf.simulate(system, seed=seed, workers=1, **options)) for seed in range(RUNS)]
    return np.mean([each.ci_low <= truth <= each.ci_high for each in found])


def test_coverage_where_the_binomial_interval_fails():
    busy = station(rate=106, spares=70)
    assert 0.9 <= coverage(busy, 0.95406683, window=8, customers=40_000, waits=False) <= 0.995


def test_coverage_for_a_network():
    scenario = network(spares=18)
    assert 0.9 <= coverage(scenario, sf.fill_rate(scenario), customers=20_000, waits=False) <= 0.995


def test_coverage_with_limited_chargers_against_mmc():
    limited = station(rate=12, spares=13, chargers=10, recharge=sf.Exponential(mean=40))
    assert 0.9 <= coverage(limited, 0.790500, window=0, customers=30_000, waits=False) <= 0.995


def test_coverage_of_the_mean_wait_against_littles_law():
    truth = sf.simulate(station(), 8, customers=100).network.mean_wait.exact
    assert 0.9 <= coverage(station(), truth, lambda r: r.network.mean_wait, window=8, customers=10_000) <= 0.995


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize(("spares", "value"), [(0, 0), (500, 1)])
def test_all_or_nothing_stops_with_an_interval_of_positive_width(spares, value, engine):
    given = station(spares=spares, recharge=sf.Deterministic(value=40))
    result = sf.simulate(given, 8, precision=0.01, customers=10_000, engine=engine, waits=False, workers=1)
    assert result.simulated == value and 0 < result.ci_high - result.ci_low < 0.02


def test_mser5_cuts_a_transient_and_refuses_a_trend():
    noise = np.random.default_rng(0).normal(size=200)
    assert mser5(noise + np.where(np.arange(200) < 30, 50, 0)) >= 30
    assert mser5(np.arange(200.0)) is None
