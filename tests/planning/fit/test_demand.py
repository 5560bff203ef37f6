import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_logs import COMMUTER, MINUTE, arrivals, log_of

from swapfill.model.log import DAY_TICKS
from swapfill.planning.fit.demand import fit_demand
from swapfill.planning.shared.durations import recharge_law

FLAT = np.ones(24)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def fitted(*stations, **keys):
    return fit_demand(log_of(*stations, **keys), seed=0).stations


@pytest.mark.parametrize("day_cv", [0.15, 0.5])
def test_rate_profile_and_day_cv_are_recovered(rng, day_cv):
    (found,) = fitted(arrivals(rng, 10, 400, day_cv=day_cv))
    assert found.rate == pytest.approx(10, rel=4 * day_cv / 20)
    assert np.reshape(found.process.profile, (-1, 24)).mean(axis=0) == pytest.approx(COMMUTER, abs=0.08)
    assert found.process.day_cv == pytest.approx(day_cv, rel=0.17)


def test_plain_poisson_arrivals_seldom_get_any_detail(rng):
    found = [fitted(arrivals(rng, 5, 28, profile=FLAT))[0].process for _ in range(100)]
    assert sum(each.periodic or each.kind == "batch" for each in found) <= 6
    assert sum(each.day_cv > 0 for each in found) <= 13


def test_a_weekly_pattern_is_fitted_from_monday_and_is_no_day_factor(rng):
    week = np.concatenate([*[COMMUTER] * 5, 0.4 * FLAT, 0.4 * FLAT])
    (found,) = fitted(arrivals(rng, 30, 140, profile=week))
    assert found.process.period == 7 * 1440
    assert found.process.profile == pytest.approx(week / week.mean(), abs=0.17)
    assert found.process.day_cv < 0.04


def test_a_sparse_station_borrows_and_a_different_one_keeps_its_own(rng):
    night = np.roll(COMMUTER, 12)
    _, own, sparse = fitted(arrivals(rng, 30, 60), arrivals(rng, 3, 60, profile=night), arrivals(rng, 0.03, 60))
    assert sparse.borrowed and np.corrcoef(sparse.process.profile[:24], COMMUTER)[0, 1] > 0.9
    assert not own.borrowed and np.corrcoef(own.process.profile[:24], night)[0, 1] > 0.9


def test_group_sizes_are_recovered_and_are_no_day_factor(rng):
    (found,) = fitted(arrivals(rng, 12, 120, sizes=[0.5, 0.3, 0.2]))
    assert found.process.sizes[:3] == pytest.approx([0.5, 0.3, 0.2], abs=0.03)
    assert found.process.day_cv < 0.07


def test_ties_from_rounding_are_no_groups(rng):
    assert fitted(arrivals(rng, 120, 20), step=5 * MINUTE)[0].process.kind == "poisson"


def test_outages_and_late_openings_do_not_lower_a_rate(rng):
    old, new = arrivals(rng, 5, 100), arrivals(rng, 5, 100)
    old = old[(old < 10 * DAY_TICKS) | (old >= 40 * DAY_TICKS)]
    found = fitted(old, new[new >= 60 * DAY_TICKS])
    assert [each.days for each in found] == [70, 40]
    assert [each.rate for each in found] == pytest.approx([5, 5], rel=0.06)


def test_a_log_that_starts_and_ends_at_noon_counts_half_days(rng):
    times = arrivals(rng, 100, 4, profile=FLAT)
    (found,) = fitted(times[(times > DAY_TICKS / 2) & (times < 3.5 * DAY_TICKS)])
    assert found.rate == pytest.approx(100, rel=0.05)


@settings(max_examples=25)
@given(st.integers(1, 3000), st.integers(0, 99))
def test_the_recharge_law_keeps_the_mean_duration(count, seed):
    durations = np.random.default_rng(seed).lognormal(3, 1.5, count)
    law = recharge_law(np.append(durations, np.nan))
    assert len(law.samples) <= 500
    assert law.expectation == pytest.approx(durations.mean(), rel=1e-4)
