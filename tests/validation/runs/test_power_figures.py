"""Energy, cost and load by simulation, and the day's cycle in warm-up and overload."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import near, network, station

import swapfill as sf
from swapfill.sim.running import capacity

PAUSE = {"17:00": 0, "19:00": "ample"}
TARIFF = {"17:00": 0.3, "19:00": 0.1}
COMMUTER = station(rate=12, removal=1, installation=1, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY), charger_kw=50)
QUICK = {"customers": 400_000, "waits": False, "workers": 1}


@pytest.mark.parametrize(
    ("grid_kw", "fill_rate", "cost", "peak", "hour"),
    [(None, 0.9928, 1266.08, 774.8, 18), (PAUSE, 0.8186, 960.01, 2161.1, 19)],
)
def test_a_pause_saves_money_and_makes_a_new_peak(grid_kw, fill_rate, cost, peak, hour):
    row = sf.simulate(COMMUTER.replace(grid_kw=grid_kw, tariff=TARIFF), 10, **QUICK).network
    power = row.power
    assert near(row, fill_rate, 2e-4) and near(power.kwh_per_day, 9600) and near(power.cost_per_day, cost)
    assert power.cost_per_day.exact == pytest.approx(cost, abs=0.05) and power.cost_per_day.half_width < 0.006 * cost
    assert (power.peak_kw, power.peak_hour) == (pytest.approx(peak, rel=0.025), hour)


@pytest.mark.parametrize(
    ("arrivals", "window", "expected"),
    [
        (sf.Poisson(), 10, {12: 0.8758, 20: 0.9376, 30: 0.9804, 50: 1.0}),
        (sf.Poisson(), 40, {0: 0.3169, 3: 0.8584, 6: 0.9031}),
        (COMMUTER.arrivals, 10, {12: 0.6631, 20: 0.8186, 30: 0.8618, 50: 0.9451}),
        (COMMUTER.arrivals, 40, {0: 0.2733, 3: 0.7404, 6: 0.7964}),
    ],
)
def test_fill_rates_under_a_pause(arrivals, window, expected):
    paused = COMMUTER.replace(arrivals=arrivals, grid_kw=PAUSE, charger_kw=None)
    curve = sf.simulate(paused, window, curve=True, **QUICK).stations[0].curve
    assert all(near(curve[min(spares, len(curve) - 1)], value, 2e-4) for spares, value in expected.items())


@pytest.mark.parametrize(
    ("grid_kw", "expected"),
    [({"17:00": 300, "20:00": "ample"}, (0.5626, 0.7440, 0.9472)), (None, (0.6954, 0.9332, 0.9997))],
)
def test_fill_rates_where_the_chargers_are_cut(grid_kw, expected):
    cut = COMMUTER.replace(recharge=sf.Exponential(mean=40), removal=0, installation=0, chargers=14, grid_kw=grid_kw)
    curve = sf.simulate(cut, 0, curve=True, **QUICK).stations[0].curve
    assert all(near(curve[spares], value, 2e-4) for spares, value in zip((15, 25, 50), expected, strict=True))


@settings(max_examples=30)
@given(
    times=st.lists(st.integers(0, 4000), min_size=1, max_size=25),
    kilowatts=st.dictionaries(st.sampled_from(["0:00", "6:10", "17:00", "23:30"]), st.sampled_from([0, 10, 25])),
    rules=st.sampled_from([{}, {"bays": 1, "patience": 20}, {"swap_starts": "when-ready", "chargers": 2}]),
    mean=st.sampled_from([3, 40, 2000]),
    engine=st.sampled_from(["fast", "simpy"]),
)
def test_the_load_adds_up_to_the_charging_time_of_the_batteries(times, kilowatts, rules, mean, engine):
    keys = {"charger_kw": 10, "grid_kw": kilowatts | {"12:00": 30}, "tariff": -0.5, "spares": 3, "removal": 1}
    traced = station(rate=None, arrivals=sf.Trace(times=times), recharge=sf.Gamma(mean=mean, sd=mean), **keys, **rules)
    result = sf.simulate(traced, 10, engine=engine, customers=1, waits=False, records=True, workers=1)
    records, power = result.records, result.network.power
    kwh = 10 * records.recharge[records.outcome == "served"].sum() / 60 / records.replication.nunique()
    days = round(kwh / power.kwh_per_day.simulated)
    assert days * sum(power.by_hour) == pytest.approx(kwh) and abs(days - len(times) / traced.mean_rate / 24) < 1
    assert power.cost_per_day.simulated == pytest.approx(-0.5 * kwh / days)
    assert (np.array(power.by_hour) <= 30 * (1 + (max(times) + 60 * kwh) // 1440) / days).all()


def test_each_hour_and_price_gets_its_own_part_of_a_charge():
    keys = {"charger_kw": 60, "grid_kw": {"1:00": 0, "3:00": 60}, "tariff": {"0:00": 1, "3:15": 10}}
    one = station(rate=None, arrivals=sf.Trace(times=[30]), recharge=sf.Deterministic(value=130), **keys)
    power = sf.simulate(one, 10).network.power
    assert power.by_hour == pytest.approx([30, 0, 0, 60, 40] + [0] * 19)
    assert power.cost_per_day.simulated == pytest.approx(30 + 15 + 85 * 10)


def test_a_networks_peak_is_that_of_its_summed_load():
    early, late = (sf.Poisson(profile=shape) for shape in ([1, 0, 0, 0], [0, 0, 1, 0]))
    stations = [{"name": "a", "arrivals": early, "charger_kw": 50}, {"name": "b", "arrivals": late, "charger_kw": 50}]
    result = sf.simulate(network(stations=[*stations, {"name": "c"}], rate=6, spares=20), **QUICK)
    a, b, c = (row.power for row in result.stations)
    whole = result.network.power
    assert c is None and whole.by_hour == pytest.approx(np.add(a.by_hour, b.by_hour)) and whole.cost_per_day is None
    assert whole.peak_kw == pytest.approx(800, rel=0.03) and near(whole.kwh_per_day, 9600)
    assert len(result.to_frame("power")) == 48


@pytest.mark.parametrize(
    "arrivals",
    [sf.Poisson(), sf.Poisson(profile=[1, 1, 1, 1, 1, 5, 4], period="7 days"), sf.Poisson(sinusoid=1, period=100)],
)
def test_a_short_run_measures_whole_days_under_a_tariff_alone(arrivals):
    priced = station(rate=300, spares=300, arrivals=arrivals, charger_kw=1, tariff=TARIFF)
    cost = sf.simulate(priced, 10, customers=100, waits=False, workers=1).network.power.cost_per_day
    assert near(cost, 200 * (22 * 0.1 + 2 * 0.3)) and cost.half_width < 20


def test_by_time_shows_a_pause_that_the_arrivals_period_would_hide():
    paused = station(rate=12, spares=12, grid_kw=PAUSE, arrivals=sf.Poisson(sinusoid=0.5, period="2 h"))
    hours = sf.simulate(paused, 10, by_time=True, **QUICK).network.by_time
    assert min(hours, key=lambda hour: hour.simulated).minute == 18 * 60
    assert all(near(hour, hour.exact, 1e-4) for hour in hours)


@pytest.mark.parametrize(
    ("keys", "load"),
    [
        ({"chargers": 10, "grid_kw": {"0:00": 0, "6:00": "ample"}}, 8 / 7.5),
        ({"charger_kw": 50, "grid_kw": 420}, 1.0),
        ({"charger_kw": 50, "grid_kw": {"0:00": 200, "12:00": 800}}, 0.8),
        ({"swap_starts": "when-ready", "spares": 10, "grid_kw": {"0:00": 0, "12:00": "ample"}}, 1.6),
        ({"swap_starts": "when-ready", "spares": 10, "removal": sf.Exponential(mean=5)}, 0.9),
        ({"bays": 1, "spares": 10**6, "installation": sf.Gamma(mean=6, sd=6)}, 1.2),
    ],
)
def test_the_load_allows_for_power_and_varying_swaps(keys, load):
    limited = station(rate=12, **keys)
    found = capacity.load(limited)
    assert found == pytest.approx(load, rel=0.02) and capacity.overloaded(limited, found) == (load >= 1)


def test_the_report_has_the_days_picture_and_the_rules_in_words(tmp_path):
    result = sf.simulate(COMMUTER.replace(grid_kw=PAUSE, tariff=TARIFF), 10, customers=20_000, waits=False)
    page = sf.write_report(result, tmp_path).read_text("utf-8")
    assert "0 kW from 17:00, no limit from 19:00" in page and "cost of energy a day" in page
    assert all(
        words in (tmp_path / "power.svg").read_text("utf-8") for words in ("grid limit", "tariff", "done within")
    )
