"""The wait, the queue and utilisation, each measured in its own way."""

import numpy as np
import pytest
from reference import near, network, station

import swapfill as sf
from swapfill.reports import report_of

EXPONENTIAL = sf.Exponential(mean=4)


@pytest.mark.parametrize(
    ("rate", "service", "servers", "wait", "line"),
    [
        (12, EXPONENTIAL, 1, 16, 3.2),
        (12, 4, 1, 8, 1.6),
        (12, sf.Gamma(mean=4, sd=8), 1, 40, 8),
        (12, sf.Lognormal(mean=4, sd=8), 1, 40, 8),
        (36, EXPONENTIAL, 3, 4.314607, 2.588764),
    ],
)
def test_textbook_queues(rate, service, servers, wait, line):
    row = sf.simulate(sf.queue(rate=rate, service=service, servers=servers), customers=1_000_000, workers=1).network
    for figure, value in ((row.mean_wait, wait), (row.mean_queue, line), (row.utilisation.servers, 0.8)):
        assert near(figure, value) and figure.exact == pytest.approx(value, rel=1e-3) and figure.half_width < value / 5


def test_the_queue_is_measured_over_time_and_not_from_the_waits():
    row = sf.simulate(sf.queue(rate=12, service=EXPONENTIAL), customers=5000).network
    assert row.mean_queue.simulated == pytest.approx(0.2 * row.mean_wait.simulated, rel=0.1)
    assert row.mean_queue.simulated != pytest.approx(0.2 * row.mean_wait.simulated, rel=1e-6)


def test_those_who_give_up_are_in_the_queue_until_they_do():
    row = sf.simulate(sf.queue(rate=60, service=EXPONENTIAL, servers=3, patience=sf.Exponential(mean=5)), customers=2e5)
    row = row.network
    assert near(row.mean_queue, 5 * row.lost.exact)  # each who waits gives up at the rate 1/5
    assert near(row.utilisation.servers, (1 - row.lost.exact) * 4 / 3)


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_small_trace_by_hand(engine):
    """It lasts 30 minutes. Batteries charge from 2 to 12, 15 to 25 and 25 to 35; bays are held from 0 to 28."""
    keys = {"spares": 0, "bays": 1, "chargers": 1, "removal": 2, "installation": 1}
    traced = station(rate=None, arrivals=sf.Trace(times=[0, 5, 20]), recharge=sf.Deterministic(value=10), **keys)
    row = sf.simulate(traced, 10, engine=engine).network
    in_line, for_a_battery = (13 - 5) + (26 - 20), 10 + 10 + (30 - 28)
    assert row.mean_queue.simulated == pytest.approx((in_line + for_a_battery) / 30)
    assert (row.utilisation.bays.simulated, row.utilisation.chargers.simulated) == pytest.approx((1, 22 / 30))


def test_a_network_sums_its_queues_and_pools_what_is_limited():
    stations = [
        {"name": "a", "rate": 12, "chargers": 10},
        {"name": "b", "rate": 6, "chargers": 20},
        {"name": "c", "rate": 9},
    ]
    result = sf.simulate(network(stations=stations, spares=10), customers=200_000)
    whole = result.network
    assert whole.mean_queue.simulated == pytest.approx(sum(row.mean_queue.simulated for row in result.stations))
    assert near(whole.utilisation.chargers, 12 / 30) and whole.utilisation.bays is None
    assert result.stations[2].utilisation is None and near(whole.mean_queue, 27 / 60 * whole.mean_wait.simulated)


def test_the_intervals_cover_in_heavy_traffic():
    heavy = sf.queue(rate=13.5, service=EXPONENTIAL)
    rows = [sf.simulate(heavy, customers=20_000, seed=seed, workers=1).network for seed in range(60)]
    for figures in ([row.mean_queue for row in rows], [row.utilisation.servers for row in rows]):
        assert sum(one.ci_low <= one.exact <= one.ci_high for one in figures) >= 49  # at 94%, fewer in 2 of 10,000
        values = np.array([one.simulated for one in figures])
        assert abs(values.mean() - figures[0].exact) < 4.5 * values.std() / np.sqrt(60)  # the warm-up leaves no bias
        assert np.mean([one.half_width for one in figures]) < 4 * values.std()


def test_records_give_each_customers_own_swap_times():
    varying = station(removal=sf.Exponential(mean=2), installation=1)
    records = sf.simulate(varying, 10, customers=5000, records=True, waits=False).records
    assert list(records.columns[-2:]) == ["removal", "installation"] and set(records.installation) == {1}
    assert records.removal.std() == pytest.approx(2, rel=0.15)
    assert np.allclose(records.departure - records.arrival, records.wait + records.removal + records.installation)


@pytest.mark.parametrize("study", [sf.simulate, sf.validate])
@pytest.mark.parametrize("rate", [12, 20])
def test_a_queues_report_speaks_of_servers(study, rate):
    result = study(sf.queue(rate=rate, service=EXPONENTIAL), customers=5000, engine="fast")
    said = repr(report_of(result)).lower()
    assert "server" in said and not [word for word in ("batter", "spare", "paper", "bay", "swap ") if word in said]


def test_a_queue_with_no_exact_value_is_not_set_against_the_papers_formula():
    bursty = sf.queue(rate=20, service=sf.Gamma(mean=4, sd=6), servers=2, arrivals=sf.Renewal(scv=3))
    result = sf.validate(bursty, customers=5000, engine="fast")
    assert (result.verdict, result.against, result.customers_needed) == ("inconclusive", "none", None)
