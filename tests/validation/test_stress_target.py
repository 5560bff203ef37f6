"""Each station against a target, and what would mend those that miss it."""

import json

import pytest
from reference import network, station

import swapfill as sf

QUICK = {"customers": 20_000, "workers": 1, "reallocate": False}


def test_exact_values_decide_and_the_spares_needed_are_the_fewest():
    given = network().with_spares([13, 24, 40])
    result = sf.stress(given, ["batches", "smooth"], target="90%", **QUICK)
    for name, arrivals in (("batches", sf.Batch(sizes=(0.5, 0.3, 0.2))), ("smooth", sf.Renewal(scv=0.25))):
        curves = {own.name: sf.fill_curve(own.replace(arrivals=arrivals), 10) for own in given.stations}
        case = result.case(name)
        assert case.below_target == tuple(own.name for own in given.stations if curves[own.name][own.spares] < 0.9)
        for row in case.misses:
            assert curves[row.name][row.spares_needed - 1] < 0.9 <= curves[row.name][row.spares_needed]
            assert row.spares_to_add == row.spares_needed - row.spares
    assert [case["below_target"] for case in result.to_dict()["cases"]] == [["s1"], [], []]


def ample_in_effect(spares):
    """It has no formula, and the fill rate of a station that has one."""
    return station(spares=spares, chargers=500)


@pytest.mark.parametrize(("off", "status"), [(-0.012, "meets"), (0, "too close"), (0.012, "misses")])
def test_noise_is_no_miss_and_hides_none(off, status):
    truth = sf.fill_rate(station(), 8)
    runs = [sf.stress(ample_in_effect(20), [], target=truth + off, window=8, seed=seed, **QUICK) for seed in range(5)]
    statuses = [run.cases[0].stations[0].status for run in runs]
    assert statuses.count(status) >= 4


def test_simulated_spares_do_reach_the_target():
    (row,) = sf.stress(ample_in_effect(16), [], target=0.9, window=8, **QUICK).cases[0].stations
    curve = sf.fill_curve(station(), 8)
    assert row.exact is None and curve[row.spares_needed - 2] < 0.9 <= curve[row.spares_needed]


def test_it_says_why_spares_cannot_mend():
    cases = {"one bay": {"bays": 1}, "few chargers": {"chargers": 7}, "full": {"demand": 2, "max_spares": 20}}
    given = station(rate=12, spares=20, removal=2, installation=2)
    result = sf.stress(given, cases, target=0.99, window=10, **QUICK | {"customers": 200_000})
    bay, chargers, full = (result.case(name).stations[0] for name in cases)
    assert {row.spares_needed for row in (bay, chargers, full)} == {None} and not result.case("as given").below_target
    assert "one bay" in bay.cause and bay.ceiling == pytest.approx(0.544677, abs=0.03)
    assert "chargers" in chargers.cause and (chargers.fill_rate, chargers.ceiling) == (0, 0)
    assert "`max_spares` allows 20" in full.cause and full.ceiling == full.fill_rate


def test_a_station_with_no_customers_is_not_judged():
    (case,) = sf.stress(network((0, 30)).with_spares([0, 30]), [], target=0.9, **QUICK).cases
    assert [row.name for row in case.stations] == ["s1"] and not case.below_target


def test_the_command_leads_with_the_misses(cli):
    command = ("stress", "harbour", "--target", "60%", "--case", "commuter,fixed", "--customers", "5000")
    lines = cli(*command).stdout.splitlines()
    assert lines[0] == "1 of 2 cases takes a station below 60%." and any("add 3 spares" in line for line in lines)
    stored = json.loads(cli(*command, "--json").stdout)
    assert stored["target"] == 0.6 and sorted(stored["cases"][0]["below_target"]) == ["Depot", "Market", "Quay"]


def test_a_forecasts_station_does_no_better_than_its_replay():
    replayed = station(forecast={"rate_factor": 1.3, "replay_factor": 1.1})
    result = sf.stress(replayed, [], target=0.8, window=8, **QUICK)
    assert sf.fill_rate(replayed, 8) > 0.8 and result.cases[0].below_target == ("station",)
    assert result.cases[0].exact == pytest.approx(sf.fill_rate(station(rate=33), 8)) and "replay" in result.warnings[0]
