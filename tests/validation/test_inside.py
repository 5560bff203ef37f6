import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import swapfill as sf

STATION = sf.Station(rate=30, spares=16, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)


def near(simulated, low, high, exact):
    """Within about four standard errors."""
    return bool(np.all(np.abs(np.asarray(simulated) - exact) <= np.asarray(high) - low))


@settings(max_examples=60)
@given(
    times=st.lists(st.integers(0, 40), min_size=1, max_size=25),
    recharge=st.lists(st.integers(1, 30), min_size=1, max_size=3),
    spares=st.integers(0, 4),
    slack=st.integers(0, 25),
    chargers=st.none() | st.integers(1, 3),
    bays=st.none() | st.integers(1, 2),
)
def test_history_counts_the_terms_as_the_paper_defines_them(times, recharge, spares, slack, chargers, bays):
    limits = {"spares": spares, "chargers": chargers, "bays": bays}
    station = STATION.replace(arrivals=sf.Trace(times=times), recharge=sf.Empirical(samples=recharge), **limits)
    run = sf.history(station, slack + 2, minutes=41)
    table = run.to_frame()
    assert list(table["arrives"]) == sorted(times)
    for n, row in enumerate(table.itertuples()):
        ready = table["charged"] <= row.arrives + slack + 1
        assert (row.n2, row.z, row.n3) == ((~ready[:n]).sum(), ready[n], ready[n + 1 :].sum())
        enough = spares + row.z + row.n3 >= row.n2 + 1
        assert row.in_time <= enough if bays else row.in_time == enough
    counts = run.counts(42)
    assert (counts >= 0).all(axis=None)
    assert counts["on_charge"].max() <= (chargers or len(times))
    if not bays:  # no battery is made or lost
        assert (counts.eval("stock + on_charge + queued - waiting") == spares).all()


def test_history_has_the_customers_of_simulate():
    records = sf.simulate(STATION, 10, customers=2000, records=True, seed=4).records.query("replication == 0")
    table = sf.history(STATION, 10, minutes=records["departure"].max(), seed=4).to_frame().iloc[records["customer"]]
    assert len(table) > 50
    assert list(table["leaves"]) == list(records["departure"])
    assert list(table["in_time"]) == list(records["in_time"])
    assert set(table["arrives"]) <= set(sf.arrival_times(STATION, minutes=records["departure"].max(), seed=4))


def test_history_does_not_guess_when_the_last_waiting_customer_leaves():
    station = STATION.replace(arrivals=sf.Trace(times=[0, 1]), spares=1, recharge=sf.Deterministic(value=100))
    table = sf.history(station, 10, minutes=5).to_frame()
    assert list(table["leaves"].isna()) == [False, True]
    assert list(table["in_time"]) == [True, False]


def test_terms_against_the_simulated_counts():
    table = sf.history(STATION, 37, minutes="400 h").to_frame()[100:]
    terms = sf.proposition1_terms(STATION, 37)
    assert list(table[["n2", "n3", "z"]].mean()) == pytest.approx([terms.earlier, terms.later, terms.own], rel=0.1)


@pytest.mark.parametrize("law", [sf.Deterministic(value=40), sf.Gamma(mean=40, sd=80)])
def test_occupancy_against_palm_and_pasta(law):
    found = sf.occupancy(sf.Station(rate=12, recharge=law))
    assert (found.mean.exact, found.found.exact) == pytest.approx((8, 8))
    assert found.peak is None
    for table in (found.over_time, found.at_arrivals):
        assert list(table["poisson"]) == pytest.approx(stats.poisson.pmf(table["count"], 8))
        assert near(table["simulated"], table["ci_low"], table["ci_high"], table["poisson"])


def test_occupancy_when_pasta_fails():
    even = sf.occupancy(
        sf.Station(rate=6, recharge=sf.Deterministic(value=35), arrivals=sf.Renewal(gaps="deterministic"))
    )
    assert (even.mean.simulated, even.found.simulated, even.found.exact) == pytest.approx((3.5, 3, 3), abs=1e-3)
    bursty = sf.occupancy(STATION.replace(arrivals=sf.Renewal(scv=4))).found
    assert bursty.ci_low > 20.5
    assert near(bursty.simulated, bursty.ci_low, bursty.ci_high, bursty.exact)


def test_occupancy_with_limited_chargers_against_erlang():
    mean = sf.occupancy(sf.Station(rate=12, recharge=sf.Exponential(mean=40), chargers=10)).mean
    assert mean.exact is None
    assert near(mean.simulated, mean.ci_low, mean.ci_high, 9.6367)  # M/M/10 at load 0.8


def test_the_lag_of_a_sinusoid_against_its_closed_form():
    found = sf.occupancy(sf.Station(rate=30, recharge=sf.Deterministic(value=120), arrivals=sf.Poisson(sinusoid=0.5)))
    table, omega = found.by_time, 2 * np.pi / 1440
    exact = 60 + 0.5 / omega * np.sin(60 * omega) * np.sin(omega * (table["minute"] - 60))
    assert list(table["exact"]) == pytest.approx(list(exact), abs=0.01)
    assert near(table["simulated"], table["ci_low"], table["ci_high"], exact)
    assert found.peak == 6 * 60 + 60


def test_cold_start_against_equation_2():
    table = sf.cold_start(STATION, 10, minutes=124, parts=31, runs=1500).set_index("minute")
    assert table["exact"][30] == pytest.approx(0.721083, abs=1e-3)
    assert table["exact"][122] == pytest.approx(sf.fill_rate(STATION, 10), abs=1e-6)
    assert near(table["simulated"], table["ci_low"], table["ci_high"], table["exact"])
    assert sf.cold_start(STATION.replace(bays=1), 10, minutes=60, runs=5)["exact"].isna().all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sf.history(STATION, 10, minutes=0), "minutes"),
        (lambda: sf.history(STATION, 10, minutes=1e9), "limit"),
        (lambda: sf.history(STATION.replace(spares=None), 10, minutes=60), "spares"),
        (lambda: sf.history(sf.load_scenario("small"), 10, minutes=60), "one Station"),
        (lambda: sf.arrival_times(STATION.replace(rate=0), minutes=60), "no customers"),
        (lambda: sf.occupancy(STATION.replace(chargers=5)), "does not settle"),
        (lambda: sf.occupancy(STATION.replace(bays=1)), "history"),
        (lambda: sf.cold_start(STATION, 10, minutes=1e9), "limit"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sf.InputError, match=words):
        call()
