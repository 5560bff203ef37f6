"""`swapfill paper`, run once. Reference values were computed apart from this project."""

import csv
import json
from dataclasses import astuple, replace

import numpy as np
import pytest

import swapfill as sf
from swapfill.api import paper as verify
from swapfill.validation.paper import power, verification
from swapfill.validation.paper.verification import TABLES

pytestmark = pytest.mark.xdist_group("paper and browser")
CUSTOMERS = 400_000
TABLE_1 = [
    *(73.4604, 76.4562, 77.5084, 77.5833),
    *(70.5555, 78.5697, 82.8108, 83.2499),
    *(49.7542, 68.5402, 88.4786, 93.5143),
    *(35.0010, 54.2078, 84.8512, 97.9196),
]


@pytest.fixture
def result(paper_run):
    return paper_run[2]


def percents(rows, key):
    return [100 * getattr(row, key) for row in rows]


def test_table_1_is_recomputed_and_simulated(result):
    assert percents(result.table1, "exact") == pytest.approx(TABLE_1, abs=1e-4)
    for cell in result.table1:
        assert cell.customers == pytest.approx(CUSTOMERS, rel=0.02)
        assert abs(cell.simulated - cell.exact) < 2.5 * cell.half_width < 0.03


def test_the_true_optimum_stands_beside_the_greedy(result):
    assert percents(result.criteria, "optimum") == pytest.approx([73.5833, 78.6149, 88.4959, 97.9196], abs=1e-4)
    assert [row.empty for row in result.criteria] == [110, 94, 50, 0]
    short = [row.partial and astuple(row.partial) for row in result.criteria]
    assert short == [("111", 16, 43), ("95", 29, 35), ("51", 2, 19), None]
    assert [row.greedy for row in result.targets] == [9179, 9807, 10820]
    assert all(row.optimum <= row.greedy for row in result.targets)


def test_the_baseline_is_what_allocate_and_simulate_give(result):
    alone = sf.simulate(sf.load_scenario("paper"), seed=3, customers=CUSTOMERS, waits=False, workers=1)
    assert [(row.spares, row.simulated) for row in result.stations] == [(s.spares, s.simulated) for s in alone.stations]
    assert result.network.ci_low == alone.ci_low


def test_every_number_holds_but_the_case_of_station_51(result):
    assert [(n.key, n.value, n.recomputed) for n in result.numbers if not n.holds] == [("case.10", 1, 2)]
    found = {number.key: number.recomputed for number in result.numbers}
    assert [100 * found[f"gap.{t}"] for t in (2, 5, 10, 15)] == pytest.approx([0.1245, 0.0455, 0.0174, 0], abs=1e-4)
    assert [round(found[f"saving.{target}"]) for target in (90, 95, 99)] == [252, 266, 280]
    assert [round(found[f"price.{budget}"]) for budget in (11000, 9000, 0)] == [3261, 21378, 25321]
    assert all(bool(number.simulation) == number.key.startswith("fill.") for number in result.numbers)


def test_a_printed_number_is_as_precise_as_its_last_digit():
    read = {number.text: (number.value, number.step) for number in verify.printed_numbers()}
    expected = {"35.0%": (0.35, 0.001), "0.02%": (0.0002, 0.0001), "14,050": (14050, 1), "$3261": (3261, 1)}
    for text, pair in expected.items():
        assert read[text] == pytest.approx(pair)


def test_the_figures_against_reference_values(result):
    figures = result.figures
    assert figures["1"]["tangent point"].x == (19,)
    assert sum(figures["2"]["true optimum"].y) == 9000
    within = dict(zip(*vars(figures["3"]["Proposition 1"]).values(), strict=True))
    assert [100 * within[window] for window in (2, 5, 10, 15)] == pytest.approx(TABLE_1[8:12], abs=1e-4)
    assert figures["5a"]["shown"].y == pytest.approx([0.69874, 0.884786, 0.99277], abs=1e-5)
    assert figures["6"]["10 min"] == figures["4"]["2 min"]  # the same slack
    ends = [(line.y[0], line.y[-1]) for line in figures["7"].values()]
    assert ends == [(8670, 11191), (9272, 11930), (10255, 13052)]
    budgets = dict(zip(*vars(figures["8"]["$1.00"]).values(), strict=True))
    assert budgets[3200] > 11000 > budgets[3300] > budgets[21300] > 9000 > budgets[21400] > budgets[25400] == 0


def test_the_loss_by_dynamic_programming_is_the_exact_methods(result):
    line, baseline = result.figures["loss"]["true loss"], result.baseline
    assert line.y[line.x.index(9000)] == pytest.approx(baseline.optimum - baseline.greedy, abs=1e-12)
    assert np.all(np.array(line.y) <= np.array(result.figures["loss"]["bound of Result 3"].y) + 1e-12)


def test_only_the_strict_rise_has_counter_examples(result):
    assert min(claim.cases for claim in result.claims) >= 50
    (broken,) = (claim for claim in result.claims if claim.failures)
    assert "rises strictly" in broken.statement
    assert all(example.startswith(("uniform", "deterministic")) for example in broken.examples)


def test_the_slips_are_shown_by_calculation(result):
    said = " ".join(slip.brief + slip.explanation for slip in result.slips)
    for words in ("R(t − t1 − t2)", "station 51 is case 2", "buys 0 batteries", "100% with no spares"):
        assert words in said


def test_every_fault_is_caught_but_not_by_the_baseline(result):
    assert len({row.fault for row in result.power} - {power.NO_FAULT}) == 5
    assert result.escaped == ()
    assert power.escaped(result.power, power.BASELINE) == ("N3 dropped", "own battery dropped")
    # With no slack only a battery in stock is in time, so the order of the queue cannot matter.
    assert power.LAST_FIRST in power.escaped(result.power, "no slack")


def test_the_summary_fits_one_screen_and_a_slip_is_no_failure(paper_run):
    done, _, result = paper_run
    assert (done.exit_code, result.passed, result.contradictions) == (0, True, 0)
    lines = done.stdout.splitlines()
    assert len(lines) <= 23
    assert max(map(len, lines)) <= 80
    assert "88.4959%" in done.stdout
    assert "Too few customers to confirm" in lines[-1]


def test_out_holds_the_page_the_tables_and_every_figure(paper_run):
    _, folder, result = paper_run
    page = (folder / "report.html").read_text(encoding="utf-8")
    for number in range(1, 9):
        assert f"Figure {number}." in page
        assert (folder / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
        assert "<svg" in (folder / f"figure{number}.svg").read_text(encoding="utf-8")
    assert all(words in page for words in ("$21,377.86", "last come first served", "MISSED", "Counter-examples"))
    for name in TABLES:
        with (folder / f"{name}.csv").open(encoding="utf-8-sig") as file:
            assert len(list(csv.DictReader(file))) == len(result.to_frame(name)) > 0
    assert json.loads((folder / "result.json").read_text()) == result.to_dict()


def test_the_json_is_like_that_of_every_result(cli_json, monkeypatch, result):
    monkeypatch.setattr(sf, "verify_paper", lambda **_: result)
    data = cli_json("paper")
    assert (data["seed"], data["options"]) == (3, {"customers": CUSTOMERS})
    assert data["network"]["proposition1"] == pytest.approx(0.884786, abs=1e-6)
    assert [row["name"] for row in data["stations"]] == [str(number) for number in range(1, 251)]
    assert {"spares", "rate", "exact", "simulated", "ci_low", "ci_high", "verdict"} <= data["stations"][0].keys()


@pytest.mark.parametrize(("broken", "headline"), [("cells", "contradicts the formulas"), ("power", "missed a planted")])
def test_a_contradiction_or_an_escape_is_status_1(cli, monkeypatch, result, broken, headline):
    cells = verification.cells
    stand_ins = {  # the slow parts that play no role here are taken from the one full run
        "grid": lambda *_: ([], []),
        "cold_starts": lambda *_: [],
        "shape_claims": list,
        "swap_claim": lambda _: result.claims[-1],
        "bound_claims": lambda _: ([], result.figures["loss"]),
        "figures": lambda *_: result.figures,
        "power": lambda *_: result.power,
    }
    stand_ins[broken] = {
        "cells": lambda *given: [replace(check, exact=check.exact - 0.2) for check in cells(*given)],
        "power": lambda *_: tuple(row for row in result.power if row.scenario == power.BASELINE),
    }[broken]
    for name, stand_in in stand_ins.items():
        monkeypatch.setattr(verification, name, stand_in)
    monkeypatch.setattr(sf, "verify_paper", lambda **given: replace(verify.verify_paper(**given), bias=result.bias))
    done = cli("paper", "--customers", 20_000, "--workers", 1)
    assert done.exit_code == 1
    assert headline in done.stdout.splitlines()[0]


@pytest.mark.parametrize(
    ("option", "value"),
    [("customers", "0"), ("customers", "many"), ("customers", "1e13"), ("seed", -1), ("workers", 0)],
)
def test_a_bad_option_is_refused_by_name(cli, option, value):
    done = cli("paper", f"--{option}", value)
    assert done.exit_code == 2
    assert done.stderr.startswith(f"Error: {option}:")
