"""Every family against simulation, on random stations."""

import numpy as np
import pytest
from random_stations import FAMILIES, of_family, with_stock_to_spare, with_varying_swaps
from reference import COMMUTER, ON_BURSTY_DAYS, PAUSE, TEXTBOOK, WITH_POWER, WITH_VARYING_SWAPS, near, station

import swapfill as sf

QUICK = {"engine": "fast", "customers": 150_000, "workers": 1}
WRAPPED = {
    "chargers": with_varying_swaps,
    "erlang b": with_varying_swaps,
    "renewal": with_varying_swaps,
    "pauses": with_varying_swaps,
    "M/G/1": with_stock_to_spare,
    "M/M/c": with_stock_to_spare,
}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_right_formula_raises_no_alarm_and_one_that_is_a_little_off_would(family, monkeypatch):
    monkeypatch.setattr("swapfill.validation.shared.exact_waits._ALONE", 0)  # no time on the law of the wait
    rng, alarms, telling = np.random.default_rng(0), 0, 0
    for seed in range(4):
        given, window = of_family(family, rng, most_on_charge=10)
        if family in WRAPPED and seed > 1:
            given = WRAPPED[family](given, rng)
        result = sf.validate(given, window, seed=seed, **QUICK)
        assert result.against == "exact" and near(result.network, result.network.exact), given
        alarms += result.verdict == "disagrees"
        telling += 0.02 < result.network.exact < 0.98 and not near(result.network, result.network.exact + 0.06)
    assert alarms <= 1 and telling >= 1


@pytest.mark.parametrize(
    "family",
    ["varying", "day factor", "renewal", "markov", "trace", "erlang b", "birth and death", "chargers", "fixed"],
)
def test_the_formula_for_one_spare_too_many_is_caught(family):
    rng, telling = np.random.default_rng(0), 0
    for seed in range(8):
        given, window = of_family(family, rng, most_on_charge=10)
        wrong = sf.fill_rate(given.replace(spares=given.spares + 1), window)
        result = sf.validate(given, window, seed=seed, against=lambda *_, value=wrong: value, **QUICK)
        if wrong - result.network.exact > 4 * result.network.half_width:
            telling += 1
            assert result.verdict == "disagrees", given
    assert telling >= 2


@pytest.mark.parametrize(("keys", "window", "expected", "within"), WITH_POWER + WITH_VARYING_SWAPS + ON_BURSTY_DAYS)
def test_validate_agrees_with_each_reference_value(keys, window, expected, within):
    stations = [station(**keys, name=str(spares), spares=spares) for spares in expected]
    result = sf.validate(
        sf.Scenario(window=window, stations=stations), tolerance=0.02, **QUICK | {"customers": 500_000}
    )
    assert (result.against, result.verdict) == ("exact", "agrees")
    assert all(near(row, expected[row.spares], within) for row in result.stations)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_further_exact_figure_meets_the_simulated_one(family, monkeypatch):
    slow = family in ("timetable", "renewal by day", "markov by day")  # a law of the wait takes seconds
    monkeypatch.setattr("swapfill.validation.shared.exact_waits._ASKED", 0 if slow else 3e10)
    given, window = of_family(family, np.random.default_rng(1), most_on_charge=4)
    row = sf.simulate(given, window, by_time=True, waits=True, **QUICK).network
    assert all(near(hour, hour.exact, 1e-3) for hour in row.by_time if hour.customers > 500)
    assert slow or near(row.mean_wait, row.mean_wait.exact, 1e-3)
    assert slow or near(row.wait_quantiles["0.9"], row.wait_quantiles["0.9"].exact, 0.01)
    figures = [row.lost, row.mean_queue, row.utilisation and row.utilisation.bays]
    figures += [row.utilisation and row.utilisation.chargers, row.power and row.power.cost_per_day]
    assert all(near(figure, figure.exact, 1e-3) for figure in figures if figure and figure.exact is not None)
    assert not row.power or row.power.by_hour == pytest.approx(row.power.exact_by_hour, abs=0.1 * row.power.peak_kw)


@pytest.mark.parametrize(("queue", "wait", "length"), TEXTBOOK)
def test_the_textbook_queues_by_simulation(queue, wait, length):
    row = sf.simulate(queue, **QUICK).network
    for figure, value in ((row.mean_wait, wait), (row.mean_queue, length), (row.utilisation.bays, 0.8)):
        assert figure.exact == pytest.approx(value, abs=1e-6) and near(figure, value)


@pytest.mark.parametrize(
    ("grid", "cost", "hour", "peak"), [(None, 1266.08, 18, 774.8), (PAUSE["grid_kw"], 960.01, 19, 2161.1)]
)
def test_what_a_pause_saves_and_the_peak_that_it_makes(grid, cost, hour, peak):
    given = station(**PAUSE | {"grid_kw": grid}, arrivals=COMMUTER, charger_kw=50, tariff="17:00=0.3; 19:00=0.1")
    exact, found = sf.evaluate(given, 10).network.power, sf.simulate(given, 10, **QUICK).network.power
    assert (exact.kwh_per_day.exact, exact.cost_per_day.exact) == pytest.approx((9600, cost), abs=0.02)
    assert exact.peak_kw == exact.by_hour[hour] == pytest.approx(peak, abs=0.05)
    assert near(found.kwh_per_day, 9600) and near(found.cost_per_day, cost)
    assert found.by_hour[hour] == pytest.approx(peak, rel=0.04)


def test_evaluate_puts_the_real_figure_first_and_speaks_of_servers(cli, tmp_path):
    said = " ".join(cli("evaluate", "scooter").stdout.split())
    assert said.startswith("85.05% of customers are done within 3 min. The paper's formula gives 94.82%; it assumes")
    (tmp_path / "q.toml").write_text('service = { kind = "exponential", mean = 4 }\n[[stations]]\nrate = 12\n')
    said = " ".join(cli("evaluate", "q.toml", "--out", "q").stdout.split())
    assert said.startswith("Customers wait 16.00 min on average") and "servers busy (utilisation) 80.00%" in said
    assert "spare" not in said and "paper" not in said


def test_a_very_short_recharge_is_still_longer_than_none():
    result = sf.validate(station(rate=10, spares=0, recharge=sf.Gamma(mean=10, sd=200)), 0, **QUICK)
    assert result.network.simulated == 0 and result.verdict != "disagrees"


def test_the_first_lines_say_when_proposition_1_stood_in(cli):
    said = " ".join(cli("validate", "small", "--customers", 100_000, "--engine", "fast").stdout.split())[:300]
    assert said.startswith("disagrees") and "the paper's formula gives 99.97%" in said and "assum" in said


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
