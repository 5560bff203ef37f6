"""No file of the user's is lost."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import swapfill as sf
from swapfill.files.output import write_outputs

SCENARIO = 'window=10\nspares=9\nrecharge={kind="normal",mean=40,sd=10}\nstations="stations.csv"\n'
TABLE = "name,rate\nQuay,9\n"
SHORT = ("--customers", 2000, "--workers", 1)
RELEASED = Path(__file__).parents[2] / "released/0.1.0/files"


@pytest.fixture(autouse=True)
def blank_pictures(monkeypatch):
    """Only the files' names matter here, and drawing them is most of the time."""
    monkeypatch.setattr("swapfill.reports.style.rendered", lambda *_: {"png": b"png", "svg": b"<svg></svg>"})


def listed(folder):
    return sorted(path.name for path in Path(folder).glob("[!.]*"))


@pytest.mark.parametrize(
    "arguments",
    [
        "evaluate s.toml --out .",
        "evaluate s.toml --out link",
        "simulate s.toml --records stations.csv",
        "simulate s.toml --animate s.toml",
    ],
)
def test_an_input_is_never_replaced(cli, arguments):
    Path("s.toml").write_text(SCENARIO)
    Path("stations.csv").write_text(TABLE)
    Path("link").symlink_to(".")
    done = cli(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "") and "is an input of this run" in done.stderr
    assert Path("stations.csv").read_text() == TABLE and listed(".") == ["link", "s.toml", "stations.csv"]


def test_a_file_of_the_users_or_an_edited_one_is_set_aside(cli):
    Path("stations.csv").write_text(TABLE)
    assert "kept as stations.kept.csv" in cli("allocate", "harbour", "--out", ".").stderr
    Path("allocated.toml").write_text("mine")
    assert "kept as allocated.kept.toml" in cli("allocate", "harbour", "--budget", 70, "--out", ".").stderr
    before = listed(".")
    assert "kept" not in cli("allocate", "harbour", "--budget", 75, "--out", ".").stderr and listed(".") == before
    assert (Path("stations.kept.csv").read_text(), Path("allocated.kept.toml").read_text()) == (TABLE, "mine")


def test_records_replace_only_earlier_records(cli):
    Path("r.csv").write_text(TABLE)
    for seed in (1, 2):
        assert cli("simulate", "scooter", "--records", "r.csv", "--seed", seed, *SHORT).exit_code == 0
    assert listed(".") == ["r.csv", "r.kept.csv"] and Path("r.kept.csv").read_text() == TABLE


@pytest.mark.parametrize(
    "records", ["o/stations.csv", "o/../o/Report.html", "o", "o/result.json/r.csv", "o/.swapfill.json"]
)
def test_two_outputs_cannot_share_a_name(cli, records):
    done = cli("simulate", "scooter", "--records", records, "--out", "o")
    assert done.exit_code == 2 and "would write both" in done.stderr and not Path("o").exists()


def test_a_folder_tells_one_story_and_keeps_inputs_and_the_users_files(cli):
    cli("allocate", "harbour", "--out", "o")
    Path("o/notes.txt").write_text("mine")
    Path("o/allocation.svg").write_text("retouched")
    assert cli("evaluate", "o/allocated.toml", "--out", "o").exit_code == 0
    own = ["report.html", "result.json", "stations.csv", "stations.png", "stations.svg"]
    assert listed("o") == ["allocated.toml", "allocation.svg", "notes.txt", *own]


@pytest.mark.parametrize("edited", [False, True])
def test_a_folder_from_the_first_release(cli, edited):
    Path("o").mkdir()
    shutil.copy(RELEASED / "allocate-result.json", "o/result.json")
    text = (RELEASED / "allocate-allocated.toml").read_text()
    Path("o/allocated.toml").write_text(text.replace("window = 10", "window = 12") if edited else text)
    Path("o/allocation.png").write_text("its picture")
    assert cli("evaluate", "harbour", "--out", "o").exit_code == 0
    own = ["report.html", "result.json", "stations.csv", "stations.png", "stations.svg"]
    assert listed("o") == ["allocated.toml"] * edited + own
    assert Path("o/.swapfill-earlier/allocation.png").read_text() == "its picture"


def test_a_ledger_cannot_point_out_of_its_folder(tmp_path):
    write_outputs({tmp_path / "o/a.txt": "a", tmp_path / "mine.txt": "a"}, tmp_path / "o")
    ledger = tmp_path / "o/.swapfill.json"
    ledger.write_text(ledger.read_text().replace("a.txt", "../mine.txt"))
    write_outputs({tmp_path / "o/b.txt": "b"}, tmp_path / "o")
    assert (tmp_path / "mine.txt").exists() and listed(tmp_path / "o") == ["a.txt", "b.txt"]


def test_python_calls_keep_files_too(tmp_path):
    (tmp_path / "a.html").write_text("mine")
    with pytest.warns(UserWarning, match="a.kept.html"):
        sf.animate(sf.load_scenario("scooter"), minutes=30).save(tmp_path / "a.html")
    assert (tmp_path / "a.kept.html").read_text() == "mine"


@pytest.mark.skipif(os.name != "posix", reason="reads POSIX rights")
def test_a_file_is_staged_in_its_own_folder_with_the_usual_rights(tmp_path, monkeypatch):
    staged, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda part, place: staged.append(part.parent) or replace(part, place))
    write_outputs({tmp_path / "a.txt": "a"})
    (tmp_path / "b.txt").write_text("b")
    assert set(staged) == {tmp_path}
    assert len({stat.S_IMODE((tmp_path / name).stat().st_mode) for name in ("a.txt", "b.txt")}) == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["evaluate scooter --json", "evaluate scooter", "--version"])
def test_a_full_disk_is_no_fault_of_ours(arguments):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "swapfill", *arguments.split()], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr) == (
        2,
        "Error: standard output: cannot be written (No space left on device)\n",
    )
