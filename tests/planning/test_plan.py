import csv
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import swapfill as sf
from swapfill.reports.plan import report

PRICES = {"battery_cost": 10_000, "charger_cost": 6_000, "bay_cost": 50_000}
QUICK = {"customers": 8_000, "backtest": False, "cases": [], "workers": 1}
RATES = {"Quay": 9, "Old Mill": 3}


@pytest.fixture(scope="module")
def table():
    hours = pd.date_range("2024-03-04", periods=5 * 168, freq="h")
    rng = np.random.default_rng(1)
    return pd.concat(
        pd.DataFrame({"time": hours, "station": name, "swaps": rng.poisson(rate, len(hours))})
        for name, rate in RATES.items()
    )


@pytest.fixture(scope="module")
def log(table):
    return sf.read_log(table)


def sheet(names=tuple(RATES), **columns):
    return pd.DataFrame({"station": names, **columns})


def counts(row):
    return row.spares, row.chargers, row.bays


def test_with_no_sheet_or_prices_it_buys_the_forecasts_spares(log):
    result, ahead = sf.plan(log, **QUICK), sf.forecast(log, backtest=False)
    spares = [row.spares for row in ahead.stations]
    assert [row.buy.spares for row in result.stations] == [row.spares for row in result.stations] == spares
    assert [row.spares for row in sf.size(ahead.scenario, battery_cost=1).stations] == spares
    assert (result.options["target"], result.purchase_cost, result.moves) == (0.95, 0, ())


def test_with_no_sheet_all_that_has_a_price_is_bought(log):
    result = sf.plan(log, battery_cost=3, charger_cost=2, **QUICK)
    alone = sf.size(result.forecast.scenario, battery_cost=3, charger_cost=2, customers=8_000, workers=1)
    assert counts(result.network.have) == (0, 0, None)
    assert result.purchase_cost == result.total_cost == alone.total_cost


def test_it_is_the_three_studies_one_after_another(log):
    owned = {"spares": [4, 12], "chargers": [4, 5], "bays": [1, 1]}  # Quay's chargers cannot keep up
    result = sf.plan(log, sheet(["QUAY", "old  mill"], **owned), **PRICES, **QUICK | {"cases": ["bursty"]})
    ahead = sf.forecast(log, backtest=False).scenario
    stations = [s.replace(**{key: own[n] for key, own in owned.items()}) for n, s in enumerate(ahead.stations)]
    sizing = sf.size(ahead.replace(stations=stations), owned=True, customers=8_000, workers=1, **PRICES)
    assert (result.stations, result.moves, result.planned) == (sizing.stations, sizing.moves, sizing.sized)
    quay = result.stations[0]
    assert quay.before.fill_rate == 0 and quay.buy.chargers >= 3 and not result.mismatch

    bursty = result.stress.case("bursty")
    assert set(bursty.below_target) == {mend.name for mend in result.mends} == set(RATES)
    for mend in result.mends:
        station = next(s for s in result.planned.stations if s.name == mend.name)
        more = {key: getattr(station, key) + getattr(mend.add, key) for key in owned}
        mended = sf.stress(station.replace(**more), ["bursty"], window=10, customers=50_000, target=0.92, workers=1)
        assert not mended.case("bursty").below_target
        assert mend.cost == np.dot(counts(mend.add), list(PRICES.values()))


def test_a_worry_that_spares_cannot_mend_gets_chargers_or_a_cause(log):
    cases = {"slow": {"recharge.mean": 90}, "fumbling": {"installation": {"kind": "exponential", "mean": 5}}}
    result = sf.plan(log, sheet(spares=[0, 0], chargers=[10, 9]), **QUICK | {"cases": cases})
    slow, fumbling = (next(m for m in result.mends_of(case) if m.name == "Quay") for case in cases)
    assert slow.fill_rate == 0 and slow.add.chargers >= 4 and slow.cost is None
    assert fumbling.add is None and "longer than the window" in fumbling.cause


def test_the_usual_worries_can_be_asked_for_by_name(log):
    result = sf.plan(log, sheet(spares=[0, 0], chargers=[12, 9]), **QUICK | {"cases": ["growth", "charger-down"]})
    assert {case.name for case in result.cases} == {"as given", "growth", "charger-down"}
    assert result.stress.case("growth").simulated < result.stress.case("as given").simulated
    with pytest.raises(sf.InputError, match="did you mean 'growth'"):
        sf.plan(log, cases="growht")


def test_stations_in_one_file_alone_are_named_and_never_guessed(log):
    result = sf.plan(log, sheet(["Quay", "Old Mil", "Depot"], spares=[2, 30, 7]), **QUICK)
    note, rows = result.warnings[0], {row.name: row for row in result.stations}
    assert "Is 'Old Mill' in the log the same as 'Old Mil' in the sheet?" in note and "'Depot'" in note
    assert rows["Old Mill"].have.spares == 0 < rows["Old Mill"].buy.spares
    assert (rows["Old Mil"].spares, rows["Depot"].spares, result.moves) == (30, 7, ())


def test_each_station_takes_its_own_rules_power_and_bounds(log):
    own = {"recharge_mean": [20, None], "grid_kw": ["17:00=0; 19:00=ample", None], "min_spares": [None, 15]}
    result = sf.plan(log, sheet(spares=[0, 0], **own), grid_kw="ample", tariff=0.2, charger_kw=50, **QUICK)
    quay, mill = result.planned.stations
    assert (quay.recharge, mill.recharge) == (sf.Normal(mean=20, sd=5), sf.Normal(mean=40, sd=10))
    assert quay.only_pauses and not mill.powered and quay.tariff == mill.tariff == 0.2
    assert mill.spares == 15 and sf.fill_rate(quay, 10) >= 0.95 > sf.fill_rate(quay.replace(spares=quay.spares - 4), 10)


def test_the_summary_names_what_is_assumed_at_some_stations_alone(log):
    own = {"grid_kw": ["17:00=0; 19:00=ample", None], "chargers": [None, 9]}
    summary = report(sf.plan(log, sheet(spares=[0, 0], **own), **QUICK)).summary[-1]
    assert "no charging from 17:00 to 19:00 at Quay;" in summary
    assert "always enough chargers and bays at Quay;" in summary and "always enough bays at Old Mill." in summary


def test_the_summary_promises_no_more_than_its_table_shows(log):
    result = sf.plan(log, **QUICK)
    just_under = replace(result, stations=(replace(result.stations[0], fill_rate=0.949), result.stations[1]))
    assert "serves at least 95%" in report(result).summary[0]
    assert "serves about 95% or more" in report(just_under).summary[0]


def test_a_forecasts_advice_is_not_taken_as_owned_in_silence(log):
    advised = sf.forecast(log, backtest=False).scenario
    assert "`forecast` advised" in sf.size(advised, owned=True).warnings[0]
    assert not sf.size(advised.with_spares([3, 9]), owned=True).warnings


def test_a_shared_rule_may_rest_on_the_sheet(log):
    result = sf.plan(log, sheet(spares=[20, 9], bays=[0, 1]), patience=15, bay_cost=5, battery_cost=1, **QUICK)
    assert result.stations[0].buy.bays >= 1 and result.planned.stations[0].patience == 15


@pytest.mark.parametrize(
    ("have", "options", "words"),
    [
        (sheet(spares=[9, 9], chargers=[4, 9]), {}, "95% at station 'Quay'.*chargers.*Give a charger cost"),
        (sheet(spares=[9, 9]), {"charger_cost": 1}, "How many chargers are there.*Add a column `chargers`"),
        (sheet(spares=[9, 9], bays=[None, 1]), {"bay_cost": 1}, "How many bays are there at station 'Quay'"),
        (sheet(spares=[9, 9], bays=[0, 1]), {}, "no bays at station 'Quay'; give a bay cost"),
        (sheet(spares=[9, 9], max_spares=[5, 20]), {}, "Raise `max_spares` from 5"),
        (sheet(["Kay", "Pier"], spares=[9, 9]), {}, "none of its stations is in"),
        (None, {"horzon": 7}, r"plan\(\) has no argument 'horzon'; did you mean 'horizon'"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_way_out(log, have, options, words):
    with pytest.raises(sf.InputError, match=words):
        sf.plan(log, have, **options, **QUICK)


def test_the_digits_do_not_depend_on_where_it_runs(log):
    asked = {"have": sheet(spares=[30, 9], chargers=[7, 3]), "battery_cost": 2, "charger_cost": 3}
    asked |= QUICK | {"cases": ["bursty"]}
    steps = set()
    alone = sf.plan(log, progress=lambda label, done, total: steps.add(label[:3]), **asked)
    with ThreadPoolExecutor(2) as pool:
        assert sf.plan(log, executor=pool, **asked | {"workers": None}).to_dict() == alone.to_dict()
    assert steps >= {"2/3", "3/3"}


def test_the_command_leads_with_the_decision_and_writes_its_files(table, cli):
    table.to_csv("log.csv", index=False)
    Path("have.csv").write_text("Site;Akkus\nQuay;2\nOld Mill;40\n=<b>Yard;1\n")
    options = ("--have-column", "spares=Akkus", "--case", "bursty", "--customers", 16_000, "--workers", 1)
    done = cli("plan", "log.csv", "--have", "have.csv", "--battery-cost", 100, *options, "--out", "out")
    result = json.loads(Path("out/result.json").read_text())
    (move,) = result["moves"]
    assert done.stdout.startswith(f"Move {move['spares']} spares. Nothing needs to be bought.")
    assert (move["from"], move["to"], result["network"]["purchase_cost"]) == ("Old Mill", "Quay", 0)
    assert {case["name"]: case["below_target"] for case in result["cases"]} == {"bursty": ["Quay"], "as given": []}

    planned = sf.load_scenario("out/planned.toml")
    assert planned == sf.load_scenario("out/result.json") and sum(s.spares for s in planned.stations) == 43
    assert list(csv.DictReader(Path("out/moves.csv").read_text().splitlines())) == [
        move | {"spares": str(move["spares"])}
    ]
    assert "'=<b>Yard,0,0,0" in Path("out/buy.csv").read_text()
    page = Path("out/report.html").read_text()
    assert "<title>What to buy and move, from 8 April to 5 May 2024</title>" in page and "<b>Yard" not in page
    assert page.index("what to do") < page.index("what could go wrong") < page.index("Method")
