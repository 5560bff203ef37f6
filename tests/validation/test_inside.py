import numpy as np
import pytest
import simpy
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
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
    assert mean.exact == pytest.approx(9.6367, abs=1e-4)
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


MM1 = sf.queue(rate=12, service=sf.Exponential(mean=4))
PAUSED = STATION.replace(grid_kw={"17:00": 0, "19:00": "ample"})


def test_occupancy_of_a_queue_with_a_waiting_room_against_the_cut_geometric_law():
    found = sf.occupancy(MM1.replace(waiting_room=3), customers=50_000)
    law = 0.8 ** np.arange(5) / (0.8 ** np.arange(5)).sum()
    assert "customers" in repr(found) and "poisson" not in found.over_time
    assert (found.mean.exact, found.found.exact) == pytest.approx([law @ np.arange(5)] * 2)
    for table in (found.over_time, found.at_arrivals):
        assert list(table["exact"]) == pytest.approx(law)
        assert near(table["simulated"], table["ci_low"], table["ci_high"], law)


def test_occupancy_under_a_pause_against_a_count_by_hand():
    found = sf.occupancy(PAUSED.replace(recharge=sf.Deterministic(value=40), removal=30), customers=50_000)
    table = found.by_time.set_index("minute").loc[[16 * 60, 18 * 60, 19 * 60, 19 * 60 + 30, 20 * 60]]
    assert near(table["simulated"], table["ci_low"], table["ci_high"], np.array([20, 50, 80, 80, 20]))
    assert found.over_time["exact"].isna().all() and table["exact"].isna().all()
    extra = 0.5 * 120**2 / 2 + 60 * 40  # battery-minutes: 60 more come in the pause, and then charge together
    for mean in (found.mean, found.found):
        assert mean.exact == pytest.approx(20 + extra / 1440, abs=0.02)
        assert near(mean.simulated, mean.ci_low, mean.ci_high, mean.exact)


def test_varying_swaps_keep_palms_law_and_lose_the_papers_terms():
    station = STATION.replace(removal=sf.Exponential(mean=30), installation=sf.Exponential(mean=2))
    found = sf.occupancy(station, customers=50_000)
    for mean in (found.mean, found.found):
        assert mean.exact == pytest.approx(20, abs=1e-3) and near(mean.simulated, mean.ci_low, mean.ci_high, 20)
    assert sf.occupancy(station.replace(arrivals=sf.Renewal(scv=4)), customers=100).found.exact is None
    assert "n2" not in sf.history(station, 60, minutes=60).to_frame()
    for other in (station, PAUSED):
        assert sf.cold_start(other, 60, minutes=60, runs=3)["exact"].isna().all()


def test_history_of_a_paused_battery():
    station = sf.Station(arrivals=sf.Trace(times=[1]), recharge=sf.Deterministic(value=10), spares=0)
    run = sf.history(station.replace(grid_kw={"0:05": 0, "0:09": "ample"}), 20, minutes=20)
    assert run.to_frame().loc[0, ["charging", "paused", "charged", "leaves"]].tolist() == [1, 4, 15, 15]
    counts = run.counts(21)
    assert counts["minute"][counts["paused"] == 1].tolist() == [5, 6, 7, 8]
    assert counts["on_charge"].sum() == 10


def test_history_with_no_length_is_the_run_that_is_animated():
    queue = sf.queue(rate=21, service=sf.Exponential(mean=4), servers=2)
    customers = sf.history(queue).to_frame()
    assert len(customers) > 30 and customers.equals(sf.animate(queue).history.to_frame())


def test_history_of_a_queue_by_hand():
    run = sf.history(sf.queue(arrivals=sf.Trace(times=[0, 1, 2, 3]), service=5, servers=2, waiting_room=1), minutes=10)
    table = run.to_frame()
    assert list(table) == ["arrives", "starts", "leaves", "turned_away", "gives_up", "wait", "in_time", "outcome"]
    assert table["wait"].fillna(-1).tolist() == [0, 0, 3, -1]
    assert table["outcome"].tolist() == ["served"] * 3 + ["turned away"]
    assert run.counts(11).iloc[4].to_dict() == {"minute": 4, "waiting": 1, "in_service": 2, "lost": 1}


class LastFirst(sf.SwapStation):
    """With a line and a service of its own, and none of the standard steps."""

    def setup(self):
        self.server = simpy.PriorityResource(self.env, 1)

    def visit(self, customer):
        customer.group = "odd" if customer.number % 2 else None
        with self.server.request(priority=-customer.number) as turn:
            yield turn
            customer.lost = customer.number == 3
            yield self.env.event() if customer.number == 1 else self.env.timeout(customer.installation)


def test_history_of_a_model_that_reorders_loses_and_keeps_customers():
    run = sf.history(sf.queue(arrivals=sf.Trace(times=[0, 1, 2, 3]), service=5), minutes=30, model=LastFirst)
    table = run.to_frame()
    assert table["leaves"].fillna(-1).tolist() == [5, -1, 15, -1]
    assert table["outcome"].tolist() == ["served", "still there", "served", "gave up"]
    assert table["group"].tolist()[2:] == ["", "odd"]
    assert run.counts(31).iloc[12].to_dict() == {"minute": 12, "waiting": 1, "in_service": 1, "lost": 1}


def test_history_of_a_model_has_the_customers_and_draws_of_simulate():
    class Dawdles(sf.SwapStation):
        def visit(self, customer):
            yield self.env.timeout(self.rng.exponential(3))
            yield from super().visit(customer)

    run = sf.simulate(STATION, 10, customers=300, records=True, model=Dawdles, workers=1)
    records = run.records.query("replication == 0")
    table = sf.history(STATION, 10, minutes=records["departure"].max(), model=Dawdles).to_frame()
    assert list(table["leaves"].iloc[records["customer"]]) == list(records["departure"])
    assert "n2" not in table


def test_plots_show_the_results_own_numbers():
    run, found = sf.history(MM1, minutes=600), sf.occupancy(MM1, customers=2000)
    axes = Figure().subplots(2)
    assert run.plot(axes[0]) is axes[0] and found.plot(ax=axes[1]) is axes[1]
    lines = {line.get_label(): list(line.get_ydata()) for each in axes for line in each.lines}
    assert lines["customers waiting"] == list(run.counts()["waiting"])
    assert lines["exact"][:3] == pytest.approx([0.2, 0.16, 0.128])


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
        (lambda: sf.occupancy(MM1.replace(rate=15)), "servers keep up"),
        (lambda: sf.history(STATION, minutes=60), "window"),
        (lambda: sf.history(STATION, 10, minutes=60, model=dict), "subclass"),
        (lambda: sf.cold_start(STATION, 10, minutes=1e9), "limit"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(sf.InputError, match=words):
        call()
