"""The formulas that follow the clock, against simpler ones wherever two of them hold."""

import numpy as np
import pytest
from random_stations import of_family
from reference import COMMUTER, NORMAL, PAUSE, SURGES, curves_differ_by, station

import swapfill as sf
from swapfill import analytic
from swapfill.analytic import table
from swapfill.analytic.families import changing_chargers
from swapfill.analytic.family import Allowance, OutOfReach

WITH_CLOSED_HOURS = {"profile": (0, 3, 0.2, 0, 1), "period": 200}


@pytest.mark.parametrize(
    ("recharge", "slack"), [(NORMAL, 0), (sf.Deterministic(value=40), 20), (sf.Lognormal(mean=20, sd=25), 45)]
)
@pytest.mark.parametrize(
    "arrivals", [sf.Renewal(scv=1, **WITH_CLOSED_HOURS), sf.MMPP(levels=(2, 2), sojourn=(90, 30), **WITH_CLOSED_HOURS)]
)
def test_bursts_that_are_poisson_give_the_poisson_day(arrivals, recharge, slack):
    bursty = station(rate=8, spares=3, recharge=recharge, arrivals=arrivals)
    plain = bursty.replace(arrivals=sf.Poisson(**WITH_CLOSED_HOURS))
    curve, expected = analytic.exact_curve(bursty, slack), analytic.exact_curve(plain, slack)
    assert curves_differ_by(curve, expected) < curve.error + expected.error
    hours = analytic.by_time_of_day(plain, slack)
    assert curve.parts.at(3) == pytest.approx(hours, abs=curve.parts.error + 2e-4, nan_ok=True)


@pytest.mark.parametrize(
    "arrivals",
    [
        sf.Renewal(gaps="deterministic"),
        sf.Renewal(gaps="weibull", scv=0.1),
        sf.Renewal(scv=9),
        sf.MMPP(levels=(0, 1, 9), sojourn=(5, 200, 30)),
    ],
)
@pytest.mark.parametrize(("rate", "slack"), [(0.05, 8), (15, 35)])
def test_a_flat_profile_gives_the_steady_formula(arrivals, rate, slack):
    flat = analytic.exact_curve(station(rate=rate, arrivals=arrivals.replace(sinusoid=1e-9)), slack)
    steady = analytic.exact_curve(station(rate=rate, arrivals=arrivals), slack)
    assert curves_differ_by(flat, steady) < flat.error + steady.error + 1e-5


def test_a_bursty_day_gives_no_value_once_its_allowance_runs_out():
    given = station(**SURGES)
    with pytest.raises(OutOfReach):
        table.curve_by(table.family_of(given), given, 8, Allowance(5e6))


@pytest.mark.parametrize("seed", range(2))
def test_pauses_with_exponential_recharge_by_both_formulas(seed):
    given, window = of_family("pauses", np.random.default_rng(seed), most_on_charge=2)
    given = given.replace(recharge=sf.Exponential(mean=given.recharge.expectation))
    by_ages, by_chain = analytic.exact_curve(given, window), table.curve_by(changing_chargers.FAMILY, given, window)
    assert curves_differ_by(by_ages, by_chain) < by_ages.error + by_chain.error
    never_binding = given.replace(chargers=5000)
    loads = [sf.evaluate(own, window).network.power.by_hour for own in (given, never_binding)]
    assert loads[0] == pytest.approx(loads[1], abs=1e-4)


def test_a_pause_with_a_fixed_recharge_by_hand():
    """A lone customer with no spare is late just if the pause falls within their 40 minutes, or they come in it."""
    given = station(**PAUSE | {"rate": 1e-5}, spares=0, recharge=sf.Deterministic(value=40))
    assert sf.fill_rate(given, 42) == pytest.approx(1 - 160 / 1440, abs=1e-5)
    assert analytic.by_time_of_day(given, 42)[15:20] == pytest.approx([1, 19 / 60, 0, 1 / 60, 1], abs=1e-4)


def test_a_grid_limit_that_never_changes_is_a_number_of_chargers():
    given = station(rate=12, spares=13, recharge=sf.Exponential(mean=40), charger_kw=0.1, grid_kw=1.0, tariff=0.25)
    row = sf.evaluate(given, 8).network
    assert (row.exact, row.utilisation["chargers"].exact) == pytest.approx((0.859568, 0.8), abs=1e-6)
    assert (*row.power.by_hour, row.power.cost_per_day.exact) == pytest.approx([0.8] * 24 + [4.8])


@pytest.mark.parametrize("seed", range(12))
def test_the_load_adds_up_to_the_energy(seed):
    given, window = of_family("pauses", np.random.default_rng(seed))
    samples = np.random.default_rng(seed).uniform(0, 2 * given.recharge.expectation, 5).round(1).tolist()
    power = sf.evaluate(given.replace(recharge=sf.Empirical(samples=samples)), window).network.power
    assert sum(power.by_hour) == pytest.approx(10 * given.rate * 24 * np.mean(samples) / 60, rel=1e-5)


def test_batteries_that_take_no_time_draw_no_power():
    given = station(**PAUSE, recharge=sf.Deterministic(value=0), charger_kw=50)
    assert sf.evaluate(given, 10).network.power.by_hour == (0,) * 24


def test_the_load_of_a_trace_by_hand():
    trace = sf.Trace(times=(30, 1425))
    given = station(arrivals=trace, rate=None, recharge=sf.Deterministic(value=40), removal=5, charger_kw=60)
    power = sf.evaluate(given, 10).network.power  # over two days: the second arrival and one mean gap more
    assert power.by_hour == pytest.approx(np.array([25 + 30, 15, *[0] * 21, 10]) / 2)


def test_only_the_energy_is_known_where_a_queue_for_chargers_hides_when_it_is_drawn():
    given = station(rate=12, arrivals=COMMUTER, chargers=12, charger_kw=50, tariff="17:00=0.3; 19:00=0.1")
    power = sf.evaluate(given, 10).network.power
    assert (round(power.kwh_per_day.exact), power.cost_per_day, power.by_hour) == (9600, None, ())
