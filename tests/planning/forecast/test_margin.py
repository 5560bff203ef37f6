"""A forecast's scenario carries its margin, and its options reach every station."""

import json
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from made_logs import MINUTE, arrivals, log_of

import swapfill as sf
from swapfill.model.log import DAY_TICKS
from swapfill.model.uncertainty import planned_for, promised_for
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.margins import margins
from swapfill.planning.forecast.stocking import Stock, Stocking
from swapfill.sim.running.workers import Workers


def network(seed=0, rates=(0.05, 1, 12), days=35, **keys):
    rng = np.random.default_rng(seed)
    return log_of(*(arrivals(rng, rate, days, **keys) for rate in rates))


@settings(max_examples=8, phases=[Phase.generate])
@given(
    st.integers(0, 99),
    st.sampled_from([0.6, 0.95, 0.995]),
    st.sampled_from([0.3, 0.5, 0.8, 0.99]),
    st.sampled_from([3, 10, 45]),
)
def test_size_with_a_battery_price_gives_the_forecasts_spares(seed, target, confidence, window):
    log = network(seed, day_cv=0.2, sizes=(0.8, 0.2))
    result = sf.forecast(log, target=target, confidence=confidence, window=window, backtest=False, workers=1)
    sized = sf.size(result.scenario, target=target, battery_cost=1, workers=1)
    assert [row.spares for row in sized.stations] == [row.spares for row in result.stations]
    if confidence >= 0.5:
        assert all(row.fill_rate >= target for row in result.stations if row.rate)


def test_size_agrees_also_where_the_curves_are_simulated(short_runs):
    result = sf.forecast(network(rates=(3, 25), day_cv=0.15), chargers=34, backtest=False, workers=1)
    sized = sf.size(result.scenario, battery_cost=10_000, workers=1)
    assert result.curves == "simulated"
    assert [row.spares for row in sized.stations] == [row.spares for row in result.stations]


def test_one_burst_at_a_quiet_station_is_stocked_for():
    quiet = np.append(np.arange(1, 300, 25) * DAY_TICKS, 200 * DAY_TICKS + MINUTE * np.arange(3))
    log = log_of(arrivals(np.random.default_rng(0), 1, 300), quiet)
    row = sf.forecast(log, target=0.98, backtest=False, workers=1).stations[1]
    assert row.spares >= 2 and row.fill_rate >= 0.98  # the model alone gives 99.8% with one


def test_the_margin_reaches_spares_far_past_the_models_own():
    model = np.array([0, 0.99, 0.99995, 1 - 1e-8, *[1.0] * 8])
    stock = Stock(model, np.zeros(12), np.linspace(0, 1, 12), rise=0.1, luck=0.5, replay_luck=1, target=0.95)
    scenario = sf.Scenario(window=8, stations=[sf.Station(rate=0.02, recharge=sf.Normal(mean=40, sd=10))])
    with Workers(workers=1) as workers:
        (margin,) = margins(scenario, Stocking([stock], False, ()), Aim(), 0, workers)
    assert margin.spares == stock.spares == 11


def test_the_margin_is_stored_and_added_once(tmp_path):
    scenario = sf.forecast(network(), backtest=False, workers=1).scenario
    (tmp_path / "next.toml").write_text(sf.scenario_toml(scenario))
    assert sf.load_scenario(tmp_path / "next.toml").stations == scenario.stations
    for station in scenario.stations:
        assert station.rate <= promised_for(station).rate and station.rate < planned_for(station).rate
        assert planned_for(planned_for(station)) == planned_for(station)


def test_swaps_that_leave_little_room_above_the_target_still_reach_it(short_runs):
    slow = sf.Exponential(mean=2)  # the two together fit the window 96% of the time
    result = sf.forecast(network(rates=(2,)), removal=slow, installation=slow, backtest=False, workers=1)
    assert all(0.95 <= row.fill_rate < 0.965 for row in result.stations)
    assert all(1 <= station.forecast.rate_factor < 10 for station in result.scenario.stations)


def test_a_stations_own_rules_replace_the_shared_ones():
    log, slow = network(rates=(5, 5)), sf.Normal(mean=120, sd=10)
    mixed = sf.forecast(log, station_rules={"S1": {"recharge": slow}}, backtest=False, workers=1)
    usual, all_slow = (sf.forecast(log, recharge=law, backtest=False, workers=1) for law in (None, slow))
    assert [row.spares for row in mixed.stations] == [usual.stations[0].spares, all_slow.stations[1].spares]
    with pytest.raises(sf.InputError, match="has no station 'S11'; did you mean"):
        sf.forecast(log, station_rules={"S11": {"bays": 2}})


@pytest.mark.parametrize(
    ("flags", "removal"),
    [
        (["--removal", "90 s"], 1.5),
        (["--removal", "2", "--removal-sd", "1"], sf.Gamma(mean=2, sd=1)),
        (["--removal-kind", "exponential"], sf.Exponential(mean=1)),
        (["--removal", '{ kind = "uniform", low = 1, high = 2 }'], sf.Uniform(low=1, high=2)),
    ],
)
def test_swap_times_and_power_on_the_command_line(cli, monkeypatch, flags, removal):
    asked = []

    def no_further(log, aim, **_):
        asked.append(aim.settings.scenario(log, [(1.0, sf.Poisson())]))
        raise sf.InputError("enough")

    monkeypatch.setattr("swapfill.api.logs.forecast_log", no_further)
    pd.DataFrame({"time": pd.date_range("2025-02-03", periods=30, freq="97min")}).to_csv("log.csv", index=False)
    cli("forecast", "log.csv", *flags, "--charger-kw", "50", "--grid-kw", "5pm=0.1 MW; 19:00=ample", "--tariff", 0.2)
    (station,) = asked[0].stations
    assert (station.removal, station.installation, station.tariff) == (removal, 1, 0.2)
    assert station.powered.at(18 * 60) == 2


@pytest.mark.parametrize("zone", [ZoneInfo("America/Denver"), timezone(timedelta(hours=-7))])
def test_a_stored_time_zone_repeats_the_run(zone):
    rows = pd.DataFrame({"time": pd.to_datetime(network(rates=(1,), days=7).clock, unit="us", utc=True)})
    result = sf.forecast(rows, timezone=zone, workers=1)
    stored = json.loads(json.dumps(result.to_dict()))["options"]["timezone"]
    assert sf.forecast(rows, timezone=stored, workers=1).stations == result.stations


def test_an_unknown_keyword_is_named():
    with pytest.raises(sf.InputError, match=r"forecast\(\) has no argument 'horizn'; did you mean"):
        sf.forecast("log.csv", horizn=7)


def test_the_workers_change_no_digit():
    distributed = pytest.importorskip("distributed")
    log = network(rates=(1, 2), days=84)
    local = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "processes": False,
        "n_workers": 2,
        "worker_dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        assert sf.forecast(log, executor=client).to_dict() == sf.forecast(log, workers=1).to_dict()
