"""What each release offered is still offered, and the files that it wrote still open whole."""

import json
from pathlib import Path

import pytest
from released import interface

import swapfill as sf
from swapfill.files.output.names import report_names

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def promised(release, command=None):
    lines = (release / "interface.txt").read_text(encoding="utf-8").splitlines()
    return {line for line in lines if (line.partition(": ")[0] == command if command else ": " not in line)}


@each_release
def test_names_arguments_attributes_and_flags(release):
    assert len(promised(release)) > 1000
    assert promised(release) - {*interface.names(), *interface.flags()} == set()


@pytest.mark.parametrize(
    "command",
    [
        pytest.param(name, marks=[pytest.mark.xdist_group("paper and browser")] * (name == "paper"))
        for name in interface.COMMANDS
    ],
)
def test_statuses_files_columns_and_keys(command, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if command == "paper":
        result = request.getfixturevalue("paper_run")[2]
        monkeypatch.setattr(sf, "verify_paper", lambda **_: result)
    by_any_release = {line for release in RELEASES for line in promised(release, command)}
    assert len(by_any_release) > 20
    assert by_any_release - set(interface.outputs(command)) == set()
    kind = json.loads(Path(command, "result.json").read_text())["result"]
    assert {path.name for path in Path(command).glob("[!.]*")} <= set(report_names(kind))


@each_release
def test_stored_files_open_whole(release):
    opened = json.loads((release / "opened.json").read_text())
    assert len(opened["scenarios"]) > 10
    for name, scenario in opened["scenarios"].items():
        assert sf.load_scenario(release / "files" / name).to_dict() == scenario, name
    cases = sf.load_cases(interface.INPUTS / "cases.toml", sf.load_scenario("harbour"))
    assert [vars(case) for case in cases] == opened["cases"]


@each_release
def test_the_values_in_a_stored_result_still_hold(release):
    stored = json.loads((release / "files/evaluate-result.json").read_text())
    for then, now in zip(
        stored["stations"], sf.evaluate(sf.load_scenario(release / "files/evaluate-result.json")).stations, strict=True
    ):
        for key in ("proposition1", "exact", "approximation"):
            assert then.get(key) is None or getattr(now, key) == pytest.approx(then[key], abs=1e-4)
