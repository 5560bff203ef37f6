"""Swaps that wait for a battery, and drivers who leave."""

from pathlib import Path

import ciw
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from reference import near, network, station

import swapfill as sf

READY = {"swap_starts": "when-ready"}
FIXED = sf.Deterministic(value=40)


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize(
    ("times", "keys", "departures"),
    [
        ([0, 0, 0, 40], READY | {"patience": 40, "waiting_room": 1}, [0, 40, "turned away", 80]),
        (
            [0, 1, 2, 3, 50],
            {"bays": 1, "removal": 1, "installation": 1, "patience": 10},
            [2, 42, "gave up", "gave up", 52],
        ),
        ([0, 7], READY | {"spares": 0}, ["gave up", "gave up"]),
    ],
)
def test_reference_traces(engine, times, keys, departures):
    given = station(**{"spares": 1, "recharge": FIXED, "arrivals": sf.Trace(times=times), "rate": None} | keys)
    result = sf.simulate(given, 10, engine=engine, records=True, workers=1)
    rows = result.records
    assert [row.departure if row.outcome == "served" else row.outcome for row in rows.itertuples()] == departures
    lost = rows[rows["outcome"] != "served"]
    assert lost[["departure", "wait"]].isna().all(axis=None) and not lost["in_time"].any()
    assert result.network.lost.simulated == len(lost) / len(times) and rows.columns[8] == "outcome"
    assert sf.history(given, 10, minutes=200).to_frame()["outcome"].tolist() == rows["outcome"].tolist()


@pytest.fixture(scope="module")
def paper():
    return sf.allocate(sf.load_scenario("paper")).allocated.with_stations(**READY)


@pytest.mark.parametrize(("patience", "in_time", "lost"), [(8, 0.896, 0.104), (15, 0.562, 0.088)])
def test_the_papers_network_with_drivers_who_give_up(paper, patience, in_time, lost):
    row = sf.simulate(paper.with_stations(patience=patience), customers=1_000_000, waits=False, workers=1).network
    assert (row.simulated, row.lost.simulated) == pytest.approx((in_time, lost), abs=0.007)


def test_the_papers_network_with_drivers_who_never_wait(paper):
    """Erlang B takes only the mean, which the paper's law has a hair above 40, as it is cut off at 0."""
    hasty = paper.with_stations(waiting_room=0, recharge=sf.Gamma(mean=40, sd=10))
    row = sf.evaluate(hasty).network
    assert (row.exact, row.exact_lost) == pytest.approx((0.836845, 0.163155), abs=1e-6)
    assert sf.allocate(hasty, method="exact").fill_rate == pytest.approx(0.847148, abs=1e-6)


def test_the_papers_network_with_drivers_who_wait_for_ever():
    case = sf.stress(sf.load_scenario("paper"), ["when-ready"], workers=1).case("when-ready")
    assert near(case, 0.101, 0.005) and case.overloaded_stations == 152
    assert case.reallocated == pytest.approx(0.806, abs=0.012) and case.spares_needed == pytest.approx(9950, abs=100)


def test_the_share_lost_against_ciw():
    """Each spare is a server. With these laws there is no formula."""
    ciw.seed(0)
    queue = ciw.create_network(
        arrival_distributions=[ciw.dists.Gamma(2, 2.5)],
        service_distributions=[ciw.dists.Uniform(12, 62)],
        number_of_servers=[6],
        queue_capacities=[2],
        reneging_time_distributions=[ciw.dists.Uniform(2, 22)],
    )
    run = ciw.Simulation(queue)
    run.simulate_until_max_time(90_000)
    records = sorted(
        (record for record in run.get_all_records() if record.arrival_date > 500), key=lambda r: r.arrival_date
    )
    given = station(
        rate=12, spares=6, removal=2, recharge=sf.Uniform(low=10, high=60), arrivals=sf.Renewal(scv=0.5), **READY
    )
    ours = sf.simulate(
        given.replace(waiting_room=2, patience=sf.Uniform(low=2, high=22)), 10, waits=False, workers=1
    ).network
    for estimate, kinds in (
        (ours.lost, ("rejection", "renege")),
        (ours.turned_away, ("rejection",)),
        (ours.gave_up, ("renege",)),
    ):
        batches = [part.mean() for part in np.array_split(np.array([r.record_type in kinds for r in records]), 30)]
        assert near(estimate, np.mean(batches), 4.5 * np.std(batches) / 29**0.5)
    assert ours.lost.exact is None and min(ours.turned_away.simulated, ours.gave_up.simulated) > 0.03


@pytest.mark.parametrize("stations", [1, 8])
def test_the_intervals_cover_near_95_percent(stations):
    """A network's stations are run in batches, and one station in replications."""
    rules = {"recharge": sf.Exponential(mean=40), "patience": sf.Exponential(mean=15), "waiting_room": 3, "removal": 0}
    given = network(np.linspace(12, 14, stations), spares=8, **rules, **READY)
    runs = [
        sf.simulate(given, customers=4000 * stations + 8000, seed=seed, waits=False, workers=1).network
        for seed in range(150)
    ]
    assert 0.88 <= np.mean([row.lost.ci_low <= row.lost.exact <= row.lost.ci_high for row in runs]) <= 0.995
    assert 0.88 <= np.mean([row.ci_low <= row.exact <= row.ci_high for row in runs]) <= 0.995


def test_the_interval_has_width_when_nobody_was_lost():
    lost = sf.simulate(station(spares=200, patience=5, **READY), 10, customers=20_000).network.lost
    assert lost.simulated == lost.ci_low == 0 < lost.ci_high < 0.01


def test_a_wrong_share_lost_is_a_disagreement(monkeypatch):
    from swapfill.analytic.curve import Point

    given = station(rate=12, spares=10, waiting_room=0, **READY)
    right = sf.validate(given, 10, engine="fast", customers=500_000)
    monkeypatch.setattr("swapfill.analytic.table.point_by", lambda *_: Point(right.network.exact, lost=0.2))
    assert right.verdict == right.network.lost_verdict == "agrees"
    assert sf.validate(given, 10, engine="fast", customers=500_000).verdict == "disagrees"


def test_patience_changes_nobodys_arrival_or_recharge():
    one, other = (
        sf.history(station(spares=500, patience=patience, **READY), 10, minutes=600).to_frame()
        for patience in (None, sf.Exponential(mean=5))
    )
    pd.testing.assert_frame_equal(one[["arrives", "charged"]], other[["arrives", "charged"]])


def test_too_few_spares_overload_only_where_nobody_leaves():
    given = station(rate=12, spares=8, removal=1, **READY)
    assert sf.evaluate(given, 10).network.overloaded and not sf.evaluate(given.replace(spares=9), 10).network.overloaded
    row = sf.simulate(given.replace(spares=4, waiting_room=30), 10, customers=200_000).network
    assert not row.overloaded and near(row.lost, 1 - 4 / 8.2, 1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"patience": 5}, r"`patience` can have no effect.*`bays`.*swap_starts"),
        ({"waiting_room": 2}, r"`waiting_room` can have no effect"),
        ({"waiting_room": -1, **READY}, "must not be negative.*0 for none"),
        ({"patience": "a while", **READY}, "a time such as 8"),
        ({"patience": {"kind": "exponental", "mean": 3}, **READY}, "exponential"),
        ({"swap_starts": "when ready!"}, "did you mean 'when-ready'"),
    ],
)
def test_a_wrong_key_names_its_cause_and_fix(keys, words):
    with pytest.raises(ValidationError, match=words):
        station(**keys)


def test_every_command_takes_the_highway(cli, cli_json):
    short = ("--customers", 25_000, "--workers", 1)
    row = cli_json("simulate", "highway", "--curve", "--by-time", "--engine", "both", *short)["stations"][0]
    assert row["simpy"]["mismatches"] == 0 and row["curve"][0]["simulated"] == 0 < row["curve"][21]["simulated"]
    assert row["by_time"][17]["lost"]["ci_low"] > row["by_time"][7]["lost"]["ci_high"]
    assert row["lost"]["simulated"] == pytest.approx(row["turned_away"]["simulated"] + row["gave_up"]["simulated"])
    plan = cli_json("allocate", "highway", "--budget", 24, "--out", "plan", *short)
    assert cli_json("compare", "highway", "plan/allocated.toml", *short)["network"]["difference"]["ci_low"] > 0
    assert plan["network"]["lost"]["simulated"] < row["lost"]["simulated"]
    points = cli_json("stress", "highway", "--sweep", "patience=0,30", *short)["points"]
    assert points[0]["lost"]["ci_low"] > points[1]["lost"]["ci_high"]
    assert all(word in cli("simulate", "highway", *short).stdout for word in ("turned away", "gave up"))


def test_a_station_table_takes_the_rules_and_bounds(tmp_path):
    rows = "Name,Rate,Swap starts,Waiting room,Patience (s),Min spares,Spares (max)\n"
    rows += "A,9,when ready,0,,2,\nB,9,when-ready,,90,,12\n"
    Path(tmp_path, "t.csv").write_text(rows)
    Path(tmp_path, "s.toml").write_text('window=9\nbudget=20\nrecharge={kind="exponential",mean=40}\nstations="t.csv"')
    read = [
        (s.when_ready, s.waiting_room, s.patience, s.min_spares, s.max_spares)
        for s in sf.load_scenario(tmp_path / "s.toml").stations
    ]
    assert read == [(True, 0, None, 2, None), (True, None, 1.5, None, 12)]


def test_an_overloaded_station_loses_nobody():
    stuck = station(name="stuck", spares=0, swap_starts="when-ready")
    others = [station(name="plain"), station(name="leaving", swap_starts="when-ready", waiting_room=0)]
    plain, leaving = (sf.simulate(sf.Scenario(window=8, stations=[stuck, one]), customers=50_000) for one in others)
    assert plain.network.lost is None and leaving.stations[0].lost is None
    assert near(leaving.network.lost, leaving.stations[1].lost.exact / 2) and leaving.network.lost.half_width < 0.01
