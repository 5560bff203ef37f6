"""What a new user reads."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import network

import swapfill as sf
from swapfill.reports.page import page
from swapfill.reports.parts import Report, Section, told_apart
from swapfill.reports.terminal import show

NAMES = [f"COMM VITALITY / {place}" for place in ("1104 SPRUCE1", "1000WALNUT", "1400 WALNUT1", "1400 WALNUT2")]


@pytest.mark.parametrize("width", [50, 120])
def test_names_are_cut_only_for_want_of_room_and_stay_apart(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    Path("s.toml").write_text(sf.scenario_toml(network(stations=[{"name": name, "rate": 9} for name in NAMES])))
    rows = [line.split("  ")[0] for line in cli("evaluate", "s.toml").stdout.splitlines() if line.startswith("COMM")]
    assert len(set(rows)) == 4 and (rows == NAMES) == (width == 120)


@given(st.lists(st.text("ab", max_size=40), max_size=6), st.integers(10, 30))
def test_cut_names_fit(names, most):
    cut = told_apart(names, most)
    assert all(
        len(label) <= most and (len(name) > most or label == name) for name, label in zip(names, cut, strict=True)
    )


def test_the_stress_table_says_what_each_case_is(cli):
    shown = cli("stress", "small", "--case", "bursty", "--no-reallocate", "--customers", 2000).stdout
    assert "arrivals in bursts" in shown and "report.html" not in shown and "  promised" not in shown


def test_a_page_has_words_and_no_python(cli):
    cli("simulate", "highway", "--customers", 5000, "--out", "o")
    html = Path("o/report.html").read_text(encoding="utf-8")
    assert "normal, with mean 100 min and sd 20 min" in html and "Poisson(" not in html and "mean=" not in html


def test_a_pilot_run_is_named():
    labels = {}
    sf.simulate(
        network(),
        precision=0.0005,
        customers=2_200_000,
        waits=False,
        progress=lambda label, *_: labels.setdefault(label),
    )
    assert "pilot run" in next(iter(labels)) and len(labels) > 1


def test_weighty_notes_come_first_and_routine_ones_are_folded(cli):
    cli("init", "examples")
    shown = cli("fit", "examples/swaps.csv").stdout
    assert shown.index("Note: In the last 28 days") == shown.index("Note:") < shown.index("on the page")


def test_the_terminal_shows_three_notes_and_the_page_all(capsys):
    notes = [f"Note number {number}." for number in range(6)]
    sections = [Section("Method", ["How."], folded=True)]
    report = Report(
        title="<A>", subtitle="B", headline="C", summary=[], warnings=notes, routine=notes[:1], sections=sections
    )
    show(report)
    shown, html = capsys.readouterr().out, page(report, {}, 0)
    assert [note in shown for note in notes] == [False, True, True, True, False, False] and "3 more notes" in shown
    assert all(note in html for note in notes) and "<title>&lt;A&gt;" in html and "<summary><h2>Method" in html
    assert html.index(notes[5]) < html.index('<details class="routine">') < html.index(notes[0])
