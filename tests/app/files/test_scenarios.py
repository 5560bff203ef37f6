import json
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import network
from scipy import stats

import swapfill as sf
from swapfill.examples import NAMES
from swapfill.files.built_in import example_text
from swapfill.files.cases import load_cases
from swapfill.validation.stress.changes import changed

GOOD = """\
window = 10
removal = 1
installation = 1
budget = 20
recharge = { kind = "normal", mean = 40, sd = 10 }

[[stations]]
name = "Café"
rate = 30
"""


@pytest.fixture
def load(tmp_path):
    def run(content, name="s.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return sf.load_scenario(tmp_path / name)

    return run


@pytest.mark.parametrize("name", NAMES)
def test_a_built_in_comes_back_from_toml_and_json(name, load):
    scenario = sf.load_scenario(name)
    assert load(sf.scenario_toml(scenario)) == scenario == load(json.dumps(scenario.to_dict()), "s.json")
    assert name == "paper" or "invented" in example_text(name)


@given(st.text(), st.floats(0, 1e5))
def test_any_name_and_rate_come_back(tmp_path_factory, name, rate):
    scenario = network(name=name, stations=[{"name": name, "rate": rate}, {"name": name + "2", "rate": 1}])
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_text(sf.scenario_toml(scenario), encoding="utf-8")
    assert sf.load_scenario(path) == scenario


def test_a_scipy_law_comes_back(load):
    scenario = network(recharge=stats.weibull_min(1.5, scale=40))
    assert sf.fill_rate(load(sf.scenario_toml(scenario))) == sf.fill_rate(scenario)


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_as_windows_saves_them(encoding, load):
    assert load(GOOD.replace("\n", "\r\n").encode(encoding)) == load(GOOD)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rate = 30", "rate = -3", "station 1 ('Café'), rate: must not be negative"),
        ("rate = 30", "rate = 1e12", "station 1 ('Café'), rate: 1000000000000 is past the limit"),
        ("rate = 30", "rate = nan", "rate: must be a finite number"),
        ("rate = 30", 'rate = "30 mph"', "rate: must be a rate such as"),
        ("rate = 30", "", "`rate` is missing"),
        ("rate = 30", "rate = 30\nspare = 2", "unknown key 'spare'; did you mean 'spares'?"),
        ("rate = 30", "rate = 30\nspares = 2", "budget: cannot stand beside the fixed `spares` of station 'Café'"),
        ("window = 10", "windw = 10", "did you mean 'window'?"),
        ("window = 10", "window = 1", "1 min is shorter than the swap time of 2 min"),
        ("window = 10", "window = 10 min", "with a unit in quotes"),
        ("window = 10", "window = 10\nprofile = [1, 2]", "it belongs inside `arrivals`"),
        ("window = 10", "window = 10,5", "line 1"),
        ("window = 10", "window = 10\nformat = 7", "reads format 1"),
        ('"normal"', '"normall"', "recharge: unknown kind 'normall'; did you mean 'normal'?"),
        ('"normal"', "“normal”", "use plain quotes"),
        ("sd = 10", "sd = -1", "recharge.sd: must not be negative"),
        (GOOD, "", "is empty"),
        (GOOD, '{"window": 1, "window": 2}', "'window' is given twice"),
        (GOOD, "a = " + "[" * 5000, "is not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_file_and_place(old, new, message, load):
    with pytest.raises(sf.InputError, match=r"s\.toml: .*" + re.escape(message)):
        load(GOOD.replace(old, new))


def test_a_missing_file_and_a_mistyped_built_in():
    with pytest.raises(sf.InputError, match=r"nowhere\.toml: no such file"):
        sf.load_scenario("nowhere.toml")
    with pytest.raises(sf.InputError, match="did you mean 'paper'"):
        sf.load_scenario("papr")


def test_power_swap_laws_queues_and_a_forecast_come_back(load):
    keys = {"charger_kw": 50, "grid_kw": "17:00=0; 19:00=ample", "tariff": {"7:30": 0.3, "23:00": -0.1}}
    powered = network(**keys, removal=sf.Gamma(mean=1, sd=0.5), installation=sf.Empirical(samples=[1, 2]))
    queue = sf.Scenario(stations=[sf.queue(rate=20, service=sf.Exponential(mean=2), servers="ample")])
    days = pd.DataFrame({"date": pd.date_range("2025-02-03", periods=21), "swaps": 50})
    for scenario in (powered, queue, sf.forecast(days, workers=1).scenario):
        assert load(sf.scenario_toml(scenario)) == scenario == load(json.dumps(scenario.to_dict()), "s.json")


def test_cases_change_power_and_parts_of_a_swap_time(tmp_path):
    (tmp_path / "c.toml").write_text('[[cases]]\nremoval.sd = 0.5\ngrid_kw = { "17:00" = 0, "19:00" = "ample" }\n')
    (case,) = load_cases(tmp_path / "c.toml")
    station = changed(network(removal=1), case.changes).stations[0]
    assert (station.removal.sd, str(station.grid_kw)) == (0.5, "17:00=0; 19:00=ample")
