"""Every family against simulation, on random stations."""

import numpy as np
import pytest
from random_stations import FAMILIES, of_family
from reference import near, station

import swapfill as sf

QUICK = {"engine": "fast", "customers": 300_000, "workers": 1}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_right_formula_raises_no_alarm_and_one_spare_too_many_does(family):
    rng, alarms, caught, telling = np.random.default_rng(0), 0, 0, 0
    for seed in range(8):
        given, window = of_family(family, rng, most_on_charge=10)
        result = sf.validate(given, window, seed=seed, **QUICK)
        assert result.against == "exact", given
        alarms += result.verdict == "disagrees"
        wrong = sf.fill_rate(given.replace(spares=given.spares + 1), window)
        if wrong - result.network.exact > 4 * result.network.half_width:
            telling += 1
            caught += (
                sf.validate(given, window, seed=seed, against=lambda *_, v=wrong: v, **QUICK).verdict == "disagrees"
            )
    assert alarms <= 1 and caught == telling >= 2


@pytest.mark.parametrize("family", FAMILIES)
def test_waits_and_hours_have_exact_values_too(family):
    given, window = of_family(family, np.random.default_rng(1), most_on_charge=4)
    row = sf.simulate(given, window, by_time=True, waits=True, **QUICK).network
    assert all(near(hour, hour.exact, 1e-3) for hour in row.by_time if hour.customers > 500)
    assert near(row.mean_wait, row.mean_wait.exact, 1e-3)
    assert near(row.wait_quantiles["0.9"], row.wait_quantiles["0.9"].exact, 0.01)
    assert not given.loses_customers or near(row.lost, row.lost.exact)


def test_a_very_short_recharge_is_still_longer_than_none():
    result = sf.validate(station(rate=10, spares=0, recharge=sf.Gamma(mean=10, sd=200)), 0, **QUICK)
    assert result.network.simulated == 0 and result.verdict != "disagrees"


def test_the_first_line_says_when_proposition_1_stood_in(cli):
    first_line = " ".join(cli("validate", "small", "--customers", 100_000, "--engine", "fast").stdout.split())[:80]
    assert first_line.startswith("disagrees: Proposition 1, tested outside its assumptions")


def test_no_longer_run_is_advised_where_none_would_help():
    trace = station(spares=2, recharge=sf.Deterministic(value=40), arrivals=sf.Trace(times=list(range(0, 200, 10))))
    assert (result := sf.validate(trace, 10, workers=1)).verdict == "agrees" and result.customers_needed is None


def test_a_fitted_scenario_is_validated_and_allocated_by_formula(cli, cli_json):
    cli("init", "examples")
    cli("fit", "examples/arrivals.csv", "--out", "fitted")
    assert "day_cv" in sf.scenario_toml(sf.load_scenario("fitted/scenario.toml"))
    checked = cli_json("validate", "fitted/scenario.toml", "--engine", "fast", "--precision", "0.002")
    assert (checked["verdict"], checked["against"]) == ("agrees", "exact")
    assert cli_json("allocate", "fitted/scenario.toml")["curves"] == "exact"
