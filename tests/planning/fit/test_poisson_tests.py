from dataclasses import replace

import numpy as np
import pytest
from made_logs import MINUTE, arrivals, bursts, log_of
from scipy import stats

from swapfill.planning.fit.demand import fit_demand
from swapfill.planning.fit.poisson import Uniforms, durbin, poisson_tests
from swapfill.planning.shared.days import Spread


@pytest.fixture
def rng():
    return np.random.default_rng(2)


def outcome(log, seed=0):
    return fit_demand(log, seed).tests


@pytest.mark.parametrize(("rate", "days"), [(1, 60), (40, 4)])
def test_each_test_rejects_about_5_percent_of_varying_poisson_logs_rounded_to_the_minute(rng, rate, days):
    found = [outcome(log_of(arrivals(rng, rate, days, smooth=True)), seed) for seed in range(400)]
    low, high = stats.binom.interval(0.9999, 400, 0.05)
    for key in ("conditional_uniform", "lewis", "dispersion"):
        assert low <= sum(getattr(each, key) < 0.05 for each in found) <= high, key
    assert sum(not each.poisson for each in found) <= high


def test_the_slope_of_the_rate_does_not_pass_for_bursts_in_a_long_log(rng):
    values = [outcome(log_of(arrivals(rng, 30, 365, smooth=True)), seed).lewis for seed in range(6)]
    assert stats.combine_pvalues(values).pvalue > 0.001


def test_rounding_would_be_rejected_if_it_were_not_undone(rng):
    assert outcome(replace(log_of(arrivals(rng, 40, 7)), step=1)).lewis < 1e-6


@pytest.mark.parametrize(("scv", "bursty"), [(2, True), (0.5, False)])
def test_lewis_rejects_bursty_and_even_arrivals(rng, scv, bursty):
    for _ in range(10):
        found = outcome(log_of(bursts(rng, 10, 14, scv)))
        assert found.rejects(found.lewis) and found.bursty == bursty


def test_conditional_uniform_rejects_a_timetable(rng):
    times = arrivals(rng, 2, 30)
    found = outcome(log_of(times[times // MINUTE % 60 < 45]))
    assert found.rejects(found.conditional_uniform)


def test_dispersion_rejects_a_day_factor_and_matches_its_theory(rng):
    found = outcome(log_of(arrivals(rng, 5, 400, day_cv=0.3)))
    assert found.rejects(found.dispersion)
    assert found.dispersion_index == pytest.approx(1 + 120 * 0.3**2, rel=0.3)


def test_p_values_against_scipy(rng):
    values = rng.random(500) ** 1.1
    found = poisson_tests([Uniforms(values, values)], Spread())
    assert found.lewis == pytest.approx(stats.kstest(values, "uniform").pvalue, abs=0.01)


def test_durbin_against_its_definition(rng):
    samples = [np.sort(rng.random(size)) for size in (1, 5, 2)]
    expected = []
    for sample in samples:
        gaps = np.sort(np.diff([0, *sample, 1]))
        expected += list(np.cumsum(np.arange(len(gaps), 0, -1) * np.diff([0, *gaps]))[:-1])
    assert durbin(np.concatenate(samples), np.array([1, 5, 2])) == pytest.approx(expected)
