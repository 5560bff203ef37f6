import ciw
import numpy as np
import pytest
from reference import BEYOND_POISSON, PROPOSITION_1, SPARES_BY_SLACK, near, network, station
from scipy.stats import poisson

import swapfill as sf

MILLION = {"customers": 1_000_000, "waits": False, "workers": 1}


@pytest.mark.parametrize(("rate", "recharge", "slack", "spares", "expected"), PROPOSITION_1)
def test_fast_engine_against_proposition_1(rate, recharge, slack, spares, expected):
    given = station(rate=rate, recharge=recharge, spares=spares, removal=0.5, installation=1.5)
    assert near(sf.simulate(given, slack + 2, **MILLION), expected)


@pytest.mark.parametrize(
    ("slack", "spares", "expected"),
    [(0, 20, poisson.cdf(19, 20)), (35, 3, 0.57469574), (35, 0, 0.09715017), (50, 0, 0.99392597)],
)
def test_simpy_against_proposition_1(slack, spares, expected):
    given = station(spares=spares, removal=1, installation=1)
    result = sf.simulate(given, slack + 2, engine="simpy", customers=25_000, waits=False, workers=1)
    assert near(result, expected) and result.ci_high - result.ci_low < 0.08


@pytest.mark.parametrize("name", BEYOND_POISSON)
def test_every_kind_against_reference_values(name):
    arrivals, *rows = BEYOND_POISSON[name]
    for (slack, spares), expected in zip(SPARES_BY_SLACK.items(), rows, strict=True):
        curve = sf.simulate(station(arrivals=arrivals), slack, curve=True, **MILLION).stations[0].curve
        assert all(near(curve[b], value, 3e-4) for b, value in zip(spares, expected, strict=True))


@pytest.mark.parametrize(
    "recharge", [sf.Deterministic(value=40), sf.Empirical(samples=(5, 8, 35, 35, 90)), sf.Lognormal(mean=40, sd=80)]
)
@pytest.mark.parametrize(
    "arrivals",
    [
        *(BEYOND_POISSON[name][0] for name in ("smooth", "bursty", "batch", "mmpp", "commuter")),
        sf.Renewal(gaps="deterministic"),
        sf.Batch(sizes=(0.5, 0.3, 0.2), sinusoid=0.8, period="3 h"),
    ],
)
def test_exact_curves_against_simulation_with_atoms_and_long_tails(arrivals, recharge):
    for slack in (8, 35):
        result = sf.simulate(station(arrivals=arrivals, recharge=recharge), slack, curve=True, **MILLION)
        assert all(near(point, point.exact, 1e-4) for point in result.stations[0].curve[::3])


def test_fill_rate_by_hour_against_the_formula():
    scenario = network(spares=20, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY))
    hours = sf.simulate(scenario, by_time=True).network.by_time
    assert len(hours) == 24 and all(near(hour, hour.exact, 1e-4) for hour in hours)
    assert min(hours, key=lambda hour: hour.exact).minute == 18 * 60  # an hour after the peak of arrivals


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize(
    ("changes", "window", "expected"),
    [
        ({"rate": 12, "recharge": sf.Exponential(mean=40), "chargers": 10, "spares": 13}, 0, 0.790500),
        ({"rate": 12, "recharge": sf.Exponential(mean=40), "spares": 13}, 0, 0.936203),
        ({"rate": 12, "bays": 1, "removal": 2, "installation": 2, "spares": 200}, 10, 0.544677),
        ({"rate": 20, "bays": 1, "removal": 1, "installation": 1, "spares": 200}, 5, 0.751026),
    ],
)
def test_limits_against_mmc_and_md1(changes, window, expected, engine):
    customers = 1_000_000 if engine == "fast" else 10_000
    assert near(
        sf.simulate(station(**changes), window, engine=engine, customers=customers, waits=False, workers=1), expected
    )


def test_slack_zero_against_ciw():
    ciw.seed(1)
    queue = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.5)],
        service_distributions=[ciw.dists.Gamma(4, 10)],
        number_of_servers=[float("inf")],
    )
    run = ciw.Simulation(queue)
    run.simulate_until_max_time(61_000)
    records = sorted(run.get_all_records(), key=lambda record: record.arrival_date)
    in_time = [record.queue_size_at_arrival < 22 for record in records if 500 < record.arrival_date < 60_000]
    batches = [part.mean() for part in np.array_split(np.array(in_time), 30)]
    ours = sf.simulate(station(spares=22, recharge=sf.Gamma(mean=40, sd=20)), 0, **MILLION)
    assert near(ours, np.mean(batches), 4.5 * np.std(batches) / np.sqrt(29))


def test_several_windows_from_one_run():
    result = sf.simulate(station(removal=1, installation=1), 10, windows=[1, 2, "600 s", 30])
    too_short, *others = result.network.windows
    assert (too_short.simulated, too_short.exact) == (0, 0)
    assert all(near(point, point.exact) for point in others) and others[1].simulated == result.simulated


def test_quantiles_of_the_wait_against_proposition_1():
    given = station(spares=16)
    for level, found in sf.simulate(given, 8).network.wait_quantiles.items():
        assert sf.fill_rate(given, found.simulated) == pytest.approx(float(level), abs=0.006)
        assert found.ci_low < found.simulated < found.ci_high


@pytest.mark.parametrize("engine", ["fast", "simpy"])
class TestSmallCases:
    def fill_rate(self, engine, window, **changes):
        return sf.simulate(station(**changes), window, engine=engine, customers=1000, waits=False, workers=1).simulated

    def test_those_still_waiting_count(self, engine):
        trace = {"arrivals": sf.Trace(times=range(50)), "rate": None}
        assert self.fill_rate(engine, 10, spares=5, recharge=sf.Deterministic(value=100), **trace) == 0.1

    def test_a_battery_ready_at_that_instant_is_available(self, engine):
        even = {"rate": 6, "arrivals": sf.Renewal(gaps="deterministic"), "recharge": sf.Deterministic(value=40)}
        assert [self.fill_rate(engine, 0, spares=spares, **even) for spares in (3, 4)] == [0, 1]

    def test_leaving_exactly_at_the_window_is_in_time(self, engine):
        even = {"rate": 60 / 0.7, "arrivals": sf.Renewal(gaps="deterministic"), "spares": 500}
        assert self.fill_rate(engine, 0.3, removal=0.1, installation=0.2, **even) == 1

    def test_ties_survive_floating_point(self, engine):
        given = station(rate=106, spares=70, removal=0.7, installation=0.7)
        assert near(sf.simulate(given, 1.4, engine=engine, customers=15_000, waits=False, workers=1), 0.45253286)


def test_a_station_sees_the_same_customers_whatever_else_changes():
    def arrivals(scenario, **options):
        records = sf.simulate(scenario, customers=30_000, records=True, **options).records
        first = records[(records.station == "s1") & (records.replication == 0)]
        return first[["arrival", "recharge"]].to_numpy()[:200].tolist()

    scenario = network(spares=15)
    expected = arrivals(scenario, workers=1)
    assert len(expected) == 200
    assert arrivals(scenario.replace(stations=scenario.stations[::-1]), workers=2) == expected
    assert arrivals(network(rates=(12, 30, 45, 7), spares=3)) == expected
    assert arrivals(scenario, seed=1) != expected


def test_records_are_the_customers_that_were_counted():
    result = sf.simulate(station(removal=1, installation=1), 10, customers=20_000, records=True)
    records = result.records
    assert len(records) == result.customers and records.in_time.mean() == pytest.approx(result.simulated)
    assert records.wait.mean() == pytest.approx(result.network.mean_wait.simulated)


def test_the_network_weighs_stations_by_rate_and_an_idle_one_not_at_all():
    result = sf.simulate(network(rates=(1, 99, 0), spares=5), customers=100_000)
    quiet, busy, idle = result.stations
    assert result.simulated == pytest.approx(0.01 * quiet.simulated + 0.99 * busy.simulated)
    assert (idle.simulated, idle.customers) == (None, 0)


def test_precision_is_reached_or_the_cap_is_named():
    assert sf.simulate(station(), 8, precision=0.001).network.half_width <= 0.001
    capped = sf.simulate(station(), 8, precision="0.001%", customers=100_000)
    assert capped.customers < 110_000 and "capped at 100,000" in capped.warnings[0]


@pytest.mark.parametrize(
    ("changes", "load"), [({"chargers": 16}, 1.25), ({"bays": 1, "removal": 3}, 1.5), ({"bays": 2, "spares": 8}, 2)]
)
def test_an_overloaded_station_gets_its_load_and_no_figure(changes, load):
    result = sf.simulate(station(**changes), 8)
    assert result.simulated is None and result.network.overloaded and "cannot keep up" in result.warnings[0]
    assert result.network.load == pytest.approx(load, abs=1e-3)


def test_overload_for_part_of_the_day_is_fine():
    result = sf.simulate(station(chargers=25, spares=40, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY)), 8)
    assert 0 < result.ci_low < result.ci_high < 1 and not result.warnings


def test_a_load_near_one_is_not_trusted():
    result = sf.validate(station(rate=29.999, chargers=20), 8, engine="fast", customers=1000)
    assert result.verdict == "inconclusive" and any("Too short to trust" in note for note in result.warnings)
