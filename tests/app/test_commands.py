import csv
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from reference import network

import swapfill as sf
from swapfill.cli.common import guarded

HOSTILE = ["=1+1", "<script>alert(1)</script>", "$x_1$ \\frac{", "[bold]a[/bold]", "../x", "南山站", "a\x1b[2Jb"]
QUICK = {
    "validate": ["validate", "s.toml", "--customers", 3000, "--workers", 1],
    "evaluate": ["evaluate", "s.toml"],
    "simulate": ["simulate", "s.toml", "--customers", 3000, "--windows", "2,5", "--curve", "--by-time"],
    "allocate": ["allocate", "s.toml"],
    "compare": ["compare", "s.toml", "equal", "--customers", 3000],
    "stress": ["stress", "s.toml", "--case", "wave,chargers", "--customers", 3000],
    "sweep": ["stress", "s.toml", "--sweep", "chargers=5,40,ample", "--customers", 3000],
}


def write(scenario, name="s.toml"):
    Path(name).write_text(sf.scenario_toml(scenario), encoding="utf-8")


def test_validate_prints_the_documented_keys(cli_json):
    found = cli_json("validate", "harbour", "--customers", "2e6", "--seed", 4)
    keys = {"spares", "rate", "proposition1", "exact", "simulated", "ci_low", "ci_high", "customers", "verdict"}
    for row in (found["network"], *found["stations"]):
        assert keys <= set(row) and {"simulated", "ci_low", "ci_high", "customers", "mismatches"} <= set(row["simpy"])
    assert [row["name"] for row in found["stations"]] == ["Quay", "Market", "Depot"]
    assert (found["seed"], found["version"], found["verdict"]) == (4, sf.__version__, "agrees")


@pytest.mark.parametrize(("arguments", "status"), [(["small"], 1), (["harbour"], 3)])
def test_the_exit_status_is_the_verdict(arguments, status, cli):
    assert cli("validate", *arguments, "--engine", "fast", "--customers", 5000).exit_code == status


def test_allocate_meets_each_goal(cli_json):
    assert cli_json("allocate", "--method", "exact")["network"]["fill_rate"] == pytest.approx(0.884959, abs=1e-6)
    assert cli_json("allocate", "--target", "0.95")["network"]["spares"] == 9807
    cheapest = cli_json("allocate", "--battery-cost", 10000, "--penalty", 1, "--lifetime", "2 years")["network"]
    assert 9000 < cheapest["spares"] < 11000 and cheapest["total_cost"] > 10000 * cheapest["spares"]


def test_a_stored_result_repeats(cli, cli_json):
    cli("simulate", "harbour", "--seed", 7, "--customers", 5000, "--window", "5 min", "--out", "first")
    stored = json.loads(Path("first/result.json").read_text())
    again = cli_json(
        "simulate", "first/result.json", "--seed", stored["seed"], "--customers", stored["options"]["customers"]
    )
    assert again == stored


def test_an_allocation_is_a_scenario_for_other_commands(cli, cli_json):
    cli("allocate", "harbour", "--target", 0.9, "--out", "plan")
    assert cli_json("evaluate", "plan/allocated.toml")["network"]["exact"] >= 0.9


@pytest.mark.parametrize("kind", QUICK)
def test_names_stay_text_in_every_output(kind, cli):
    write(network(name=HOSTILE[1], stations=[{"name": name, "rate": 9 + n} for n, name in enumerate(HOSTILE)]))
    done = cli(*QUICK[kind], "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert done.exit_code in (0, 3) and "\x1b" not in done.stdout and "<script" not in page and "&lt;script" in page
    assert [row["name"] for row in json.loads(Path("out/result.json").read_text())["stations"]] == HOSTILE
    assert sorted(path.name for path in Path().iterdir()) == ["out", "s.toml"] and list(Path("out").glob("*.svg"))
    if kind != "sweep":
        with Path("out/stations.csv").open(encoding="utf-8-sig", newline="") as file:
            assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", *HOSTILE[1:]]
    if kind in ("evaluate", "allocate"):
        assert "[bold]a[/bold]" in done.stdout


@pytest.mark.parametrize("command", [["validate", "--customers", 1000, "--engine", "fast"], ["simulate"], ["allocate"]])
def test_the_summary_fits_one_screen(command, cli):
    lines = cli(*command).stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80


def test_records(cli, cli_json):
    found = cli_json("simulate", "scooter", "--customers", 500, "--records", "rows.csv")
    with Path("rows.csv").open(newline="") as file:
        assert len(list(csv.DictReader(file))) == found["network"]["customers"]


def test_a_users_own_cases(cli_json):
    Path("cases.toml").write_text('[[cases]]\nname = "slow"\nrecharge.mean = 50\n[[cases]]\nname = "up"\ndemand = 1.1')
    write(network(spares=20))
    cases = {
        case["name"]: case
        for case in cli_json("stress", "s.toml", "--cases", "cases.toml", "--customers", 999)["cases"]
    }
    assert cases["slow"]["exact"] == pytest.approx(sf.fill_rate(network(spares=20, recharge=sf.Normal(mean=50, sd=10))))
    assert cases["up"]["exact"] == pytest.approx(sf.fill_rate(network(rates=(13.2, 33, 49.5), spares=20)))


def test_init_writes_a_scenario_and_overwrites_nothing(cli):
    assert cli("init").exit_code == 0 == cli("init", "small").exit_code
    assert (
        sf.load_scenario("small.toml") == sf.load_scenario("small") and cli("evaluate", "scenario.toml").exit_code == 0
    )
    Path("scenario.toml").write_text("mine")
    assert cli("init").exit_code == 2 and Path("scenario.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("validate nowhere.toml", "nowhere.toml: no such file"),
        ("validate --window 1", "shorter than the swap time of 2 min"),
        ("validate --window nan", "window: must be a time"),
        ("validate --engine quick", "engine: 'quick' is unknown"),
        ("validate --customers 0", "customers: must be at least 1"),
        ("validate --customers 1e30", "past the limit"),
        ("validate --engine simpy --customers 1e11", "past the limit"),
        ("validate --precision 5", "precision: must be a fraction"),
        ("validate --tolerance 0.5", "for 0.5 points write 0.5%"),
        ("compare small exat", "did you mean 'exact'"),
        ("stress small --sweep bays=1 --sweep bays=2", "is given twice"),
        ("validate --seed -1", "seed: must not be negative"),
        ("validate --workers 0", "workers: must be from 1"),
        ("validate --out taken", "taken: is a file, not a folder"),
        ("simulate --records rows.csv --customers 1e9", "records: 1,000,000,000 customers are past the limit"),
        ("allocate --budget -1", "budget: must not be negative"),
        ("allocate --target 1", "cannot be reached"),
        ("allocate --budget 5 --target 0.5", "give one goal"),
        ("allocate --penalty 1", "battery_cost: is missing"),
        ("allocate --method best", "method: 'best' is unknown"),
        ("compare harbour scooter", "must have the same stations"),
        ("stress small --case burst", "did you mean 'bursty'"),
        ("stress small --sweep scv=1,2", "did you mean 'arrivals.scv'"),
        ("stress small --sweep chargers=2,-1", "sweep at chargers = -1: chargers: must not be negative"),
        ("stress small --sweep chargers", "needs a key and its values"),
        ("stress small --cases taken", "taken: must hold only [[cases]]"),
    ],
)
def test_bad_input_is_a_short_message_and_status_2(arguments, message, cli):
    Path("taken").write_text("a = 1")
    done = cli(*arguments.split())
    assert done.exit_code == 2 and message in done.stderr and len(done.stderr) < 300 and not done.stdout


def test_a_failed_report_leaves_earlier_files_whole(cli):
    cli("evaluate", "small", "--out", "out")
    Path("out/stations.svg").unlink()
    Path("out/stations.svg").mkdir()
    before = {path: path.read_bytes() for path in Path("out").iterdir() if path.is_file()}
    assert cli("evaluate", "scooter", "--out", "out").exit_code == 2
    assert {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()} == before


def test_a_crash_looks_like_no_verdict(python):
    done = python(
        "-c",
        "import sys, swapfill.cli as c; c.sf = sys.modules['swapfill']; c.sf.evaluate = None; c.main()",
        "evaluate",
    )
    assert done.returncode == 70 and "not a verdict" in done.stderr


def test_a_closed_pipe_looks_like_no_verdict():
    reader, writer = os.pipe()
    os.close(reader)
    for extra in ([], ["--json"]):
        done = subprocess.run(
            [sys.executable, "-m", "swapfill", "evaluate", *extra], stdout=writer, stderr=subprocess.PIPE
        )
        assert (done.returncode, done.stderr) == (141, b"")
    os.close(writer)


@pytest.fixture
def jam(cli):
    """A network in which one station has far too few chargers."""
    write(network(stations=[{"name": "A", "rate": 30}, {"name": "Jam", "rate": 45, "chargers": 10}], budget=25))


def test_an_overloaded_station_is_named_with_its_cause(jam, cli, cli_json):
    said = " ".join(cli("validate", "s.toml", "--engine", "fast", "--customers", 1000).stdout.split())
    assert said.startswith("disagrees: station 'Jam' cannot keep up") and "load 3.00; too few chargers" in said
    refusal = cli("allocate", "s.toml", "--target", 0.9, "--customers", 1000).stderr
    assert "'Jam', because its 10 chargers cannot keep up" in refusal
    assert [row["spares"] for row in cli_json("evaluate", "s.toml")["stations"]] == [25, 0]
    assert cli_json("compare", "s.toml", "equal", "--customers", 50_000)["network"]["difference"]["ci_high"] < 0


def test_stress_does_not_blame_a_case_for_the_scenarios_own_arrivals(cli):
    write(network(rates=(30, 30), spares=30, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY)))
    said = " ".join(cli("stress", "s.toml", "--case", "fixed,batches", "--customers", 1000).stdout.split())
    assert "77.9% of customers leave within 10 min, against 81.4% as given" in said
    assert "The paper's formula gives 99.89%; it assumes steady" in said


def test_the_result_of_allocate_loads_as_its_plan(cli):
    cli("allocate", "harbour", "--target", 0.9, "--out", "plan")
    assert sf.load_scenario("plan/result.json") == sf.load_scenario("plan/allocated.toml")


def test_a_greedy_far_from_its_bound_points_to_the_exact_method(cli):
    assert "--method exact" in cli("allocate", "harbour", "--budget", 60).stdout
    assert "--method exact" not in cli("allocate", "paper").stdout


def test_a_worst_hour_is_named_only_where_the_rate_varies(cli):
    write(network(spares=20, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY)))
    assert "from 18:00 to 19:00" in " ".join(cli("simulate", "s.toml", "--by-time").stdout.split())
    assert "Worst off" not in cli("simulate", "scooter", "--by-time", "--customers", 5000).stdout


def test_a_librarys_deprecation_is_no_note_for_the_user(capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        with guarded():
            warnings.warn("an old name", DeprecationWarning, stacklevel=1)
            warnings.warn("a kept file", UserWarning, stacklevel=1)
    assert capsys.readouterr().err == "Note: a kept file\n"
