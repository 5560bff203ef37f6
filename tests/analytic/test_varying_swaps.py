"""The mixture over a swap that varies, against sums and integrals done the plain way."""

import itertools

import numpy as np
import pytest
from reference import COMMUTER, NORMAL, station
from scipy import integrate, stats

import swapfill as sf
from swapfill import analytic


def at_slack(given, slack):
    return sf.fill_rate(given.replace(removal=0, installation=0), slack) if slack >= 0 else 0.0


@pytest.mark.parametrize("recharge", [NORMAL, sf.Deterministic(value=7), sf.Empirical(samples=(0, 3, 3, 11))])
@pytest.mark.parametrize(
    ("keys", "whole_swap"),
    [
        ({"removal": 1.5, "installation": sf.Uniform(low=2, high=14)}, stats.uniform(3.5, 12)),
        ({"removal": sf.Gamma(mean=1, sd=2), "installation": sf.Gamma(mean=4, sd=4)}, stats.gamma(1.25, scale=4)),
        ({"removal": sf.Uniform(low=0, high=7), "installation": sf.Uniform(low=0, high=7)}, stats.triang(0.5, 0, 14)),
    ],
)
def test_against_an_integral_over_the_whole_swap(keys, whole_swap, recharge):
    given = station(rate=20, spares=11 if recharge == NORMAL else 0, recharge=recharge, **keys)
    shares = whole_swap.cdf([0, 1, 5, 7, 9, 12])  # between which the fill rate is smooth
    pieces = [
        integrate.fixed_quad(np.vectorize(lambda share: at_slack(given, 12 - whole_swap.ppf(share))), *ends, n=10)[0]
        for ends in itertools.pairwise(np.unique(shares))
    ]
    assert sf.fill_rate(given, 12) == pytest.approx(sum(pieces), abs=3e-5)


@pytest.mark.parametrize("count", [3, 30])
def test_listed_times_keep_their_ties(count):
    """Some swaps end just at the window, or leave just the recharge time."""
    tenths = np.arange(1, count + 1) ** 2 % 53
    swap = sf.Empirical(samples=(tenths / 10).tolist())
    given = station(rate=40, spares=0, recharge=sf.Deterministic(value=0.3), removal=swap, installation=swap)
    window = 2 * tenths.max() - 5
    left, times = np.unique(window - np.add.outer(tenths, tenths), return_counts=True)
    expected = np.average([at_slack(given, slack / 10) for slack in left], weights=times)
    assert sf.fill_rate(given, window / 10) == pytest.approx(expected, abs=2e-6)


def test_a_window_shorter_than_the_mean_swap_is_still_met_by_some():
    given = station(spares=500, installation=sf.Exponential(mean=5))
    assert sf.fill_rate(given, 2) == pytest.approx(-np.expm1(-0.4), abs=1e-6)


@pytest.mark.parametrize("swap", [sf.Empirical(samples=(0,)), sf.Exponential(mean=1e-9)])
def test_a_swap_that_takes_next_to_no_time_changes_nothing(swap):
    assert sf.fill_rate(station(installation=swap), 8) == pytest.approx(sf.fill_rate(station(), 8), abs=1e-6)
    assert sf.fill_rate(station(installation=sf.Exponential(mean=2)), 0) == 0


def test_the_hours_mix_as_the_day_does():
    swap = sf.Empirical(samples=(1, 9, 30))
    given = station(arrivals=COMMUTER.replace(profile=(0, 1, 3)), installation=swap)
    fixed = [analytic.by_time_of_day(given.replace(installation=time), 10, bins=3) for time in (1, 9)]
    assert analytic.by_time_of_day(given, 10, bins=3) == pytest.approx(sum(fixed) / 3, nan_ok=True)


def test_one_bay_with_stock_to_spare_is_mm1_or_has_the_mean_wait_of_mg1():
    given = station(rate=12, spares=40, bays=1, installation=sf.Exponential(mean=4))
    assert sf.fill_rate(given, 10) == pytest.approx(-np.expm1(-10 / 20))
    assert sf.evaluate(given.replace(spares=15), 10).network.exact is None
    parts = {"removal": sf.Lognormal(mean=1, sd=48**0.5), "installation": sf.Gamma(mean=3, sd=4)}
    assert sf.evaluate(given.replace(spares=500, **parts), 10).network.mean_wait.exact == pytest.approx(40)
