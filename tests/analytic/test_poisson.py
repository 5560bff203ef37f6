import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import PROPOSITION_1, station
from scipy import integrate, stats

import swapfill as sf
from swapfill import analytic


@pytest.mark.parametrize(("rate", "recharge", "slack", "spares", "expected"), PROPOSITION_1)
def test_against_reference_values(rate, recharge, slack, spares, expected):
    given = station(rate=rate, recharge=recharge, spares=spares, removal=1.5, installation=0.5)
    assert sf.fill_rate(given, window=slack + 2) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("opened", "expected"), [(20, 0.960330), (30, 0.721083), (60, 0.467187)])
def test_cold_start_against_reference_values(opened, expected):
    assert sf.fill_curve(station(), 8, opened=opened)[16] == pytest.approx(expected, abs=1e-6)


def test_against_skellam():
    recharge, spares = stats.norm(40, 10), np.arange(15)
    law = stats.skellam(integrate.quad(recharge.sf, 35, 200)[0] / 2, integrate.quad(recharge.cdf, 0, 35)[0] / 2)
    expected = law.cdf(spares - 1) + recharge.cdf(35) * law.pmf(spares)
    assert sf.fill_curve(station(), 35)[:15] == pytest.approx(expected, abs=1e-9)


def test_a_scipy_distribution_serves_as_the_recharge_law():
    assert sf.fill_rate(station(spares=16, recharge=stats.expon(scale=40)), 8) == pytest.approx(0.48436905, abs=1e-7)


@given(st.floats(-8, 5), st.floats(0, 300), st.floats(0.01, 20))
def test_a_curve_has_the_mean_need_and_rises_with_the_window(log_rate, slack, more):
    """By Little's law, whatever the recharge law: the batteries on charge, less the slack's arrivals, plus the own."""
    busy = station(rate=10**log_rate)
    curve, longer = analytic.proposition1(busy, slack), analytic.proposition1(busy, slack + more)
    mean_need = busy.on_charge - busy.mean_rate / 60 * slack + stats.norm.sf(slack, 40, 10)
    shortfall = (1 - curve.values).sum()  # the mean of the need where it is positive
    assert shortfall >= mean_need - 1e-6 * (1 + busy.on_charge)
    if curve.values[0] < 1e-12 or slack == 0:
        assert shortfall == pytest.approx(mean_need, rel=1e-6)
    assert all(longer.at(b) >= curve.at(b) - 1e-9 for b in range(0, len(curve.values), len(curve.values) // 20 + 1))


def test_a_station_without_customers_has_a_fill_rate():
    assert sf.fill_curve(station(rate=0), 40).tolist() == [0.5, 1]


def test_mean_wait_with_no_spares_is_the_mean_recharge():
    assert analytic.mean_wait(station(spares=0)) == pytest.approx(40, abs=1e-3)


def test_textbook_queues_against_reference_values():
    assert sf.mmc_fill_rate(rate=12, mean_recharge=40, chargers=10, spares=13) == pytest.approx(0.790500, abs=1e-6)
    ample = station(rate=12, spares=13, recharge=sf.Exponential(mean=40))
    assert sf.fill_rate(ample, 0) == pytest.approx(0.936203, abs=1e-6)
    assert sf.md1_fill_rate(rate=12, swap_time=4, window=10) == pytest.approx(0.544677, abs=1e-6)
    assert sf.md1_fill_rate(rate=20, swap_time=2, window=5) == pytest.approx(0.751026, abs=1e-6)
