"""The families beyond the paper's: against reference values, each other, and simulation."""

import math
import tracemalloc

import numpy as np
import pytest
from reference import COMMUTER, NORMAL, curves_differ_by, near, station
from scipy import stats

import swapfill as sf
from swapfill import analytic
from swapfill.analytic import table
from swapfill.analytic.family import Allowance
from swapfill.analytic.waits import wait_law

FIXED = {"recharge": sf.Deterministic(value=40), "removal": 2, "installation": 2}
READY = {"swap_starts": "when-ready"}
TRACE = {"arrivals": sf.Trace(times=[0, 5, 5, 12, 30, 31, 60, 100])}
CHARGERS = {"rate": 12, "recharge": sf.Exponential(mean=40), "chargers": 10}
SLOW = {"rate": 2, "recharge": sf.Normal(mean=400, sd=100), "arrivals": sf.Poisson(day_cv=0.6)}


def exponential(mean):
    return sf.Exponential(mean=mean)


@pytest.mark.parametrize(
    ("keys", "window", "expected", "within"),
    [
        (TRACE, 8, {1: 0.242965, 2: 0.456697, 3: 0.664240}, 1e-6),
        (TRACE, 35, {1: 0.745253, 2: 0.939697, 3: 0.996153}, 1e-6),
        ({"arrivals": sf.Poisson(day_cv=0.3)}, 8, {16: 0.4191, 20: 0.6586, 24: 0.8308}, 2e-4),
        ({"arrivals": COMMUTER.replace(day_cv=0.3)}, 8, {16: 0.2582, 20: 0.3996, 24: 0.5435}, 2e-4),
        (SLOW, 200, {4: 0.1444, 8: 0.4675, 12: 0.7362}, 2e-4),
        (FIXED | {"rate": 9, "chargers": 8}, 10, {9: 0.863067}, 1e-6),
        (FIXED | {"rate": 9, "bays": 1, "chargers": 7}, 10, {9: 0.639618}, 1e-6),
        (FIXED | READY | {"rate": 9, "bays": 1}, 10, {9: 0.757211}, 1e-6),
        (FIXED | READY | {"rate": 12}, 10, {13: 0.961203}, 1e-6),
        (FIXED | READY | {"rate": 12}, 20, {13: 0.995257}, 1e-6),
        (FIXED | READY | {"rate": 12, "bays": 2, "chargers": 10}, 10, {13: 0.903733}, 1e-6),
        (FIXED | READY | {"rate": 12, "bays": 2, "chargers": 10}, 20, {13: 0.967263}, 1e-6),
        (FIXED | READY | {"rate": 7, "bays": 1, "arrivals": COMMUTER}, 10, {13: 0.7232}, 2e-4),
        (FIXED | {"rate": 7, "bays": 1, "chargers": 6, "arrivals": COMMUTER}, 10, {13: 0.4384}, 2e-4),
        (CHARGERS, 0, {13: 0.790500}, 1e-6),
        (CHARGERS, 8, {5: 0.218675, 10: 0.725718, 13: 0.859568}, 1e-6),
        (CHARGERS, 35, {5: 0.778386, 10: 0.928895, 13: 0.963594}, 1e-6),
    ],
)
def test_reference_values(keys, window, expected, within):
    assert {b: sf.fill_rate(station(**keys, spares=b), window) for b in expected} == pytest.approx(expected, abs=within)


def test_the_approximation_keeps_its_value():
    row = sf.evaluate(station(**SLOW, spares=12), 200).network
    assert (row.exact, row.approximation) == pytest.approx((0.7362, 0.7203), abs=2e-4)


@pytest.mark.parametrize(
    ("keys", "window", "fill_rate", "lost"),
    [
        *(
            ({"rate": 12, "spares": 10, "removal": 2, "recharge": law, **rule}, window, 0.860026, 0.139974)
            for law, window in ((NORMAL, 2), (exponential(40), 10), (sf.Lognormal(mean=40, sd=90), 500))
            for rule in ({"waiting_room": 0}, {"patience": 0})
        ),
        ({"rate": 200, "spares": 14, "recharge": exponential(3)}, 0.33, 0.887853, None),
        (
            {"rate": 200, "spares": 14, "recharge": exponential(3), "patience": exponential(5)},
            1 / 3,
            0.916792,
            0.013984,
        ),
        ({"rate": 180, "spares": 2, "recharge": exponential(0.5), "waiting_room": 3}, 0.25, 0.624964, 0.085114),
        (
            {"rate": 12, "spares": 8, "recharge": exponential(40), "patience": exponential(15), "waiting_room": 3},
            8,
            0.762523,
            0.176366,
        ),
    ],
)
def test_reference_values_of_the_erlang_queues(keys, window, fill_rate, lost):
    row = sf.evaluate(station(**keys, **READY), window).network
    assert (row.exact, row.exact_lost) == pytest.approx((fill_rate, lost), abs=2e-5 if keys["rate"] == 12 else 1e-6)


def test_the_erlang_queues_hold_at_thousands_of_spares():
    big, lost = station(rate=7500, spares=5000, recharge=exponential(40), **READY), 1.0
    for servers in range(1, 5001):
        lost = 5000 * lost / (servers + 5000 * lost)
    assert sf.evaluate(big.replace(waiting_room=0), 5).network.exact_lost == pytest.approx(lost, rel=1e-9)
    assert sf.evaluate(big.replace(waiting_room=0, recharge=NORMAL), 5).network.exact_lost == pytest.approx(
        lost, rel=1e-3
    )
    # With patience like the recharge, everyone leaves at one rate, and the count inside is Poisson.
    inside = np.arange(5000, 6000)
    expected = stats.poisson.pmf(inside, 5000) @ (inside - 5000) / 5000
    assert sf.evaluate(big.replace(patience=exponential(40)), 5).network.exact_lost == pytest.approx(expected, rel=1e-8)
    assert sf.fill_curve(big.replace(patience=exponential(9), waiting_room=400), 1)[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    "arrivals", [sf.Poisson(), sf.Batch(sizes=(0.5, 0.2, 0.3)), sf.Poisson(profile=(1, 0, 4), period=200)]
)
@pytest.mark.parametrize("window", [4, 17, 43.9, 44, 70])
def test_a_fixed_recharge_with_limits_that_never_bind_is_the_ample_station(arrivals, window):
    ample = station(**FIXED, rate=11, arrivals=arrivals)
    limited = analytic.exact_curve(ample.replace(chargers=900, bays=900), window)
    assert curves_differ_by(limited, analytic.exact_curve(ample, window)) < 2e-4


@pytest.mark.parametrize(("rate", "swap", "window"), [(12, 4, 10), (20, 2, 5), (14.8, 4, 61), (3, 7.5, 7.5)])
def test_one_bay_is_md1(rate, swap, window):
    one_bay = station(rate=rate, spares=10**9, bays=1, recharge=sf.Deterministic(value=40), installation=swap)
    assert sf.fill_rate(one_bay, window) == pytest.approx(
        sf.md1_fill_rate(rate=rate, swap_time=swap, window=window), abs=1e-5
    )


@pytest.mark.parametrize("recharge", [exponential(40), sf.Deterministic(value=40)])
@pytest.mark.parametrize(("spares", "window"), [(9, 3), (9, 30), (14, 12)])
def test_when_ready_with_no_removal_is_on_arrival_with_a_charger_for_each_spare(recharge, spares, window):
    given = station(rate=12, spares=spares, recharge=recharge, installation=3)
    assert sf.fill_rate(given.replace(**READY), window) == pytest.approx(
        sf.fill_rate(given.replace(chargers=spares), window), abs=2e-6
    )


@pytest.mark.parametrize(
    "arrivals", [sf.Poisson(), COMMUTER, sf.Batch(sizes=(0.5, 0.5), sinusoid=0.4, period="1 week")]
)
def test_a_tiny_day_factor_is_none(arrivals):
    tiny, none = (analytic.exact_curve(station(arrivals=arrivals.replace(day_cv=cv)), 30) for cv in (1e-4, 0))
    assert curves_differ_by(tiny, none) < 1e-4


@pytest.mark.parametrize("spares", [0, 4, 9, 14])
def test_the_mean_wait_meets_littles_law(spares):
    """The cars that wait are the uncharged batteries beyond the spares: a Poisson count, or that of M/M/10."""
    counts = np.arange(400)
    weights = np.cumprod(np.append(1, 8 / np.minimum(counts[1:], 10)))
    for keys, chances in (
        (CHARGERS, weights / weights.sum()),
        (
            {"rate": 12, "recharge": sf.Uniform(low=10, high=70), "arrivals": sf.Renewal(scv=1)},
            stats.poisson.pmf(counts, 8),
        ),
        ({"rate": 12, "recharge": sf.Deterministic(value=40), "chargers": 400}, stats.poisson.pmf(counts, 8)),
        (
            {"rate": 12, "recharge": sf.Empirical(samples=(5, 45, 70)), "arrivals": sf.Batch(sizes=(1,))},
            stats.poisson.pmf(counts, 8),
        ),
    ):
        given = station(**keys, spares=spares)
        mean = wait_law(table.family_of(given), given, Allowance(1e12)).mean
        assert mean == pytest.approx(chances @ np.maximum(counts - spares, 0) / 0.2, rel=2e-3, abs=1e-4)


def test_the_quantiles_of_the_wait_in_mm1():
    row = sf.simulate(station(rate=45, spares=0, chargers=1, recharge=exponential(1)), 10, customers=200_000).network
    for level, quantile in row.wait_quantiles.items():
        assert quantile.exact == pytest.approx(-4 * math.log(1 - float(level)), rel=1e-3)
    assert row.mean_wait.exact == pytest.approx(4, rel=1e-4) and near(row.mean_wait, 4)


def test_a_networks_waits_are_those_of_all_its_customers():
    result = sf.simulate(sf.load_scenario("harbour"), customers=400_000)
    assert all(near(wait, wait.exact) for wait in (result.network.mean_wait, *result.network.wait_quantiles.values()))


def test_a_trace_takes_work_in_proportion_to_its_length():
    def work(count):
        times = np.random.default_rng(0).exponential(2, count).cumsum()
        given, allowance = station(arrivals=sf.Trace(times=times.tolist())), Allowance()
        table.curve_by(table.family_of(given), given, 8, allowance)
        return Allowance().left - allowance.left

    assert work(20_000) / work(2000) == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(
    "keys",
    [
        {"rate": 30_000, "spares": 15_272, "arrivals": sf.Renewal(scv=2)},
        {"rate": 1e6, "arrivals": sf.Renewal(gaps="lognormal", scv=100)},
        {"rate": 1e5, "arrivals": sf.MMPP(levels=(1, 9), sojourn=(0.001, 0.002))},
        {"arrivals": sf.Poisson(profile=(1, 2), period=1441.001, day_cv=0.2)},
        {"rate": 1e6, "recharge": exponential(40), "chargers": 667_000},
        {"rate": 4e5, "arrivals": sf.Renewal(scv=0.01, sinusoid=0.5)},
        {"arrivals": sf.Poisson(profile=(1, 2), period=1441.001), "grid_kw": "17:00=0; 19:00=ample"},
    ],
)
def test_a_formula_past_its_bound_steps_aside_with_a_note(keys):
    result = sf.evaluate(station(**keys), 10)
    assert result.network.exact is None and "a formula fits, but" in result.warnings[0]
    with pytest.raises(sf.InputError, match="one fits, but"):
        sf.fill_rate(station(**keys), 10)


def test_a_vast_slack_asks_for_no_vast_memory():
    tracemalloc.start()
    result = sf.evaluate(station(rate=1e6, arrivals=sf.Batch(sizes=(0.5, 0.5))), 1e6)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.network.proposition1 == 1 and peak < 100e6


@pytest.mark.parametrize("wrong", [{"spares": -1}, {"rate": -1}, {"chargers": 0}, {"rate": math.nan}, {"spares": 1.5}])
def test_the_textbook_queues_check_their_arguments(wrong):
    with pytest.raises(sf.InputError, match=next(iter(wrong))):
        sf.mmc_fill_rate(**{"rate": 12, "mean_recharge": 40, "chargers": 10, "spares": 13} | wrong)


def test_md1_keeps_a_tie_and_ends_on_a_vast_window():
    assert sf.md1_fill_rate(rate=12, swap_time=0.1 + 0.2, window=0.3) == pytest.approx(0.94)
    assert sf.md1_fill_rate(rate=12, swap_time=4, window=1e6) == pytest.approx(1)
    with pytest.raises(sf.InputError, match="swap_time"):
        sf.md1_fill_rate(rate=12, swap_time=-4, window=10)
