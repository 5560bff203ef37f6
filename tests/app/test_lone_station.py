"""A scenario numbers the stations that have no name. Of a lone one, no sentence gives that number."""

from pathlib import Path

import pandas as pd
import pytest

import swapfill as sf
from swapfill.reports import report_of
from swapfill.validation.shared.wording import named

QUICK = {"customers": 2000, "workers": 1}
TRACE = sf.Trace(times=[0, 5, 9])


def lone(**keys):
    shared = {"rate": 12, "spares": 8, "recharge": sf.Deterministic(value=40), "removal": 1, "window": 10}
    return sf.Scenario(stations=[{}], **shared | keys)


def said(study):
    try:
        report = report_of(study())
    except ValueError as error:
        return str(error)
    return " ".join([report.headline, *map(str, report.summary), *report.warnings])


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (lambda: lone(window=0.5), "(removal + installation)"),
        (lambda: lone(budget=3), "`spares` of the station;"),
        (lambda: sf.evaluate(lone(spares=None)), "`spares` is missing; give"),
        (lambda: sf.simulate(lone(rate=1e-7), **QUICK), "the rate at the station is under"),
        (lambda: sf.validate(lone(), against=lambda station, window: 2, **QUICK), "gave 2.0 for the station"),
        (lambda: sf.compare(lone(), lone(arrivals=TRACE), whole=True), "the station follows a trace"),
        (lambda: sf.compare(lone(), lone(charger_kw=5), whole=True, **QUICK), "`charger_kw` at the station"),
        (lambda: sf.sweep(lone(), "patience.sd", [1]), "the station has no patience"),
        (lambda: sf.sweep(lone(arrivals=TRACE), "demand", [2]), "the station replays a trace"),
        (lambda: sf.stress(lone(), ["fixed"], target=0.99, **QUICK), "The station is below 99% even as given"),
        (lambda: sf.size(lone(spares=None), charger_cost=1), "`spares` is missing; give"),
        (lambda: sf.size(lone(), owned=True, bay_cost=1), "How many bays are there at the station?"),
        (lambda: sf.size(lone(spares=None), owned=True), "No `spares` are given for the station"),
        (lambda: sf.size(lone(max_spares=2), battery_cost=1), "no design reaches 95% at the station"),
        (lambda: sf.animate(lone(), minutes=1e6), "customers, past the limit"),
        (lambda: sf.occupancy(lone(chargers=1).stations[0]), "the count does not settle"),
    ],
)
def test_a_study_speaks_of_the_station(study, words):
    text = said(study)
    assert words in text and "tation '1'" not in text


@pytest.mark.parametrize(
    "text", ["window = 9\nrecharge = { kind = 'exponential', mean = 4 }\n[[stations]]", "service = 4"]
)
def test_a_fault_in_a_file_needs_no_number(text, tmp_path):
    path = Path(tmp_path, "s.toml")
    path.write_text(text)
    with pytest.raises(sf.InputError, match=r"s\.toml: `rate` is missing"):
        sf.load_scenario(path)


def test_a_log_without_stations_is_of_the_station():
    log = sf.read_log(pd.DataFrame({"time": pd.date_range("2024-01-01", periods=30, freq="17min")}))
    assert named(log.names) == "the station"


@pytest.mark.parametrize("name", ["1", "all", "station"])
def test_among_others_any_name_is_given(name):
    assert named([name], among=2) == f"station {name!r}"
