import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_logs import arrivals, log_of

import swapfill as sf

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = ["=1+1", "<script>", "$x_1$", "[bold]", "../x", "宝安换电站", "007", "NA"]


def frame(names=("Quay", "Depot"), rate=1.0, days=20):
    rng = np.random.default_rng(4)
    log = log_of(*(arrivals(rng, rate, days, day_cv=0.3) for _ in names))
    return pd.DataFrame(
        {
            "Customer": [f"secrète{number}" for number in range(len(log))],
            "Start": pd.to_datetime(log.clock, unit="us"),
            "Station": np.array(names)[log.station],
            "Charge (min)": rng.gamma(9, 3, len(log)).round(1),
        }
    )


@pytest.fixture
def log(tmp_path):
    frame().to_csv(tmp_path / "log.csv", index=False)
    return tmp_path / "log.csv"


def test_json_has_the_log_and_three_curves_for_each_station(cli_json, log):
    found, rows = cli_json("fit", log, "--duration", "Charge (min)"), frame()
    facts = {
        "arrivals": len(rows),
        "skipped": 0,
        "first": rows["Start"].min().isoformat(),
        "last": rows["Start"].max().isoformat(),
        "days_observed": 20,
        "counts_by_hour": np.bincount(rows["Start"].dt.hour, minlength=24).tolist(),
        "duration_mean": pytest.approx(rows["Charge (min)"].mean()),
    }
    assert {key: found["log"][key] for key in facts} == facts
    assert [row["name"] for row in found["stations"]] == rows["Station"].unique().tolist()
    for row in found["stations"]:
        assert row["arrivals"] == (rows["Station"] == row["name"]).sum()
        assert row["rate"] == pytest.approx(row["arrivals"] / 480)
        assert len(row["replay"]) == len(row["proposition1"]) == len(row["fitted"])
    assert found["scenario"]["recharge"]["kind"] == "empirical"
    assert found["options"]["duration"] == "Charge (min)"


def test_the_terminal_gives_the_answer_and_the_columns_chosen(cli, log):
    text = " ".join(cli("fit", log).stdout.split())
    assert text.startswith("Are the arrivals Poisson?")
    assert "time 'Start', station 'Station'" in text and "mean recharge of 40 min (the paper's)" in text


def test_other_commands_take_the_scenario_as_it_is(cli_json, log):
    fitted = cli_json("fit", log, "--out", "out")
    evaluated = cli_json("evaluate", "out/scenario.toml")["stations"]
    simulated = cli_json("simulate", "out/scenario.toml", "--customers", 200_000, "--engine", "fast")
    for row, formula, run in zip(fitted["stations"], evaluated, simulated["stations"], strict=True):
        assert formula["proposition1"] == pytest.approx(row["proposition1"][row["spares"]])
        assert run["simulated"] == pytest.approx(row["fitted"][row["spares"]], abs=0.005)
    allocated = cli_json("allocate", "out/scenario.toml", "--customers", 200_000)
    assert allocated["network"]["spares"] == fitted["network"]["spares"]


def test_resaved_logs_give_the_same_result(tmp_path):
    rows = frame(rate=0.3)
    clean = sf.fit(rows, duration="Charge (min)")
    rows.to_excel(tmp_path / "a.xlsx", index=False, startrow=2)
    rows.to_json(tmp_path / "b.json", orient="records", date_format="iso")
    rows.to_csv(tmp_path / "c.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="cp1252")
    rows[::-1].to_csv(tmp_path / "d.txt", sep="\t", date_format="%m/%d/%y %I:%M %p", encoding="utf-16")
    for path in tmp_path.iterdir():
        found = sf.fit(path, duration="charge (min)")
        assert set(found.stations) == set(clean.stations), path.name
        assert "secr" not in json.dumps(found.to_dict())


def test_names_stay_text_and_unused_columns_stay_out(cli, tmp_path):
    frame(NAMES, rate=0.2).to_csv("log.csv", index=False)
    done = cli("fit", "log.csv", "--out", "out")
    assert done.exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {"log.csv", "out"}
    texts = {path.name: path.read_text("utf-8-sig") for path in Path("out").iterdir() if path.suffix != ".png"}
    assert not any("secrè" in text or "secr\\u" in text for text in [done.output, *texts.values()])
    assert "<script>" not in texts["report.html"] + texts["stations.svg"]
    assert "&lt;script&gt;" in texts["report.html"] and "宝安换电站" in texts["report.html"]
    assert "$x_1$" in texts["stations.svg"] and "Oblique" not in texts["stations.svg"]
    for name in ("stations.csv", "curves.csv"):
        assert {row["name"] for row in csv.DictReader(texts[name].splitlines())} == {"'=1+1", *NAMES[1:]}
    assert {station.name for station in sf.load_scenario("out/scenario.toml").stations} == set(NAMES)


def test_a_name_in_a_note_is_no_terminal_markup(cli):
    frame(["[bold]a", "[BOLD]a"], rate=0.2).to_csv("log.csv", index=False)
    assert "'[bold]a'" in cli("fit", "log.csv").stdout


def test_counts_with_a_station_that_nobody_came_to(cli_json):
    rows = [(name, hour, count) for name, count in (("A", 30), ("B", 0)) for hour in range(24)]
    pd.DataFrame(rows, columns=["station", "hour", "count"]).to_csv("counts.csv", index=False)
    busy, idle = cli_json("fit", "counts.csv", "--out", "out")["stations"]
    assert (busy["rate"], busy["proposition1"][20]) == (30, pytest.approx(0.8123, abs=3e-4))
    assert (idle["rate"], idle["spares"], idle["replay"]) == (0, 0, [])


@pytest.mark.parametrize(
    ("options", "recharge"),
    [
        (["--recharge", "1 h"], {"kind": "normal", "mean": 60, "sd": 15}),
        (["--recharge-kind", "gamma", "--recharge-sd", "20"], {"kind": "gamma", "mean": 40, "sd": 20}),
        (["--recharge-kind", "deterministic"], {"kind": "deterministic", "value": 40}),
    ],
)
def test_given_settings_replace_the_papers(cli_json, log, options, recharge):
    scenario = cli_json("fit", log, "--pool", "--window", "5", "--swap-time", "180 s", *options)["scenario"]
    assert (scenario["recharge"], scenario["window"], scenario["removal"]) == (recharge, 5, 1.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--window", "1"], "shorter than the swap time"),
        (["--window", "soon"], "window: must be a time"),
        (["--recharge", "0"], "recharge.mean: must be more than 0"),
        (["--recharge-kind", "exponential", "--recharge-sd", "3"], "take none"),
        (["--target", "95"], "target: must be a fraction"),
        (["--time", "When"], "has no column 'When'"),
        (["--timezone", "Mars"], "timezone: 'Mars' is unknown"),
    ],
)
def test_bad_input_is_status_2_with_its_cause(cli, log, options, cause):
    done = cli("fit", log, *options)
    assert done.exit_code == 2 and cause in done.stderr


def test_a_log_that_is_read_already_takes_no_reading_options(log):
    read = sf.read_log(log, pool=True)
    assert len(sf.fit(read).to_frame()) == 1
    with pytest.raises(sf.InputError, match="give the option to read_log"):
        sf.fit(read, pool=True)


def test_the_examples_are_what_they_say():
    found = sf.fit(EXAMPLES / "arrivals.csv")
    assert {row.name: row.rate for row in found.stations} == pytest.approx(
        {"Quay": 3, "Depot": 1.5, "Hill": 0.15}, rel=0.4
    )
    assert sf.load_scenario(EXAMPLES / "from-table.toml").rate == 147
