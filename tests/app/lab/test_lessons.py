"""The notebooks in marimo and in Jupyter. Every lesson's cells are run by test_export.py."""

import ast
import json
import re
import runpy
from dataclasses import replace

import nbformat
import pytest
from nbclient import NotebookClient

import swapfill as sf
from swapfill.lessons import NOTEBOOKS, find
from swapfill.lessons.cells import cells_of
from swapfill.lessons.copies import copies, jupyter_form
from swapfill.lessons.notebooks import playground

each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)


@each_notebook
def test_each_cell_declares_what_marimo_finds_it_to_share(notebook):
    """marimo also refuses here a name that two cells define. The export follows these declarations."""
    app = runpy.run_path(str(notebook.path))["app"]
    app._maybe_initialize()
    pairs = list(zip(app._cell_manager.cells(), cells_of(notebook.source()), strict=True))[1:]  # all but the setup
    pairs = [(found, declared) for found, declared in pairs if not declared.code.startswith("def ")]
    shared, defined = {name for found, _ in pairs for name in found.defs}, set()
    for found, declared in pairs:
        assert declared.reads == found.refs & shared <= defined
        assert declared.defines <= found.defs
        defined |= declared.defines


def test_a_students_copy_runs_in_marimo(tmp_path):
    path, text = next(iter(copies([find("B")], tmp_path).items()))
    path.write_text(text, encoding="utf-8")
    outputs, _ = runpy.run_path(str(path))["app"].run()
    shown = "".join(output.text for output in outputs if hasattr(output, "text"))
    assert "<img" in shown and "Answer 3" in shown
    assert "The explanation is folded" in shown and "Erlang" not in shown


@each_notebook
def test_its_jupyter_form_is_valid_and_needs_no_marimo(notebook):
    form = nbformat.reads(jupyter_form(notebook.source()), as_version=4)
    nbformat.validate(form)
    code = "\n".join(cell.source for cell in form.cells if cell.cell_type == "code")
    assert ast.parse(code).body
    assert not re.search(r"marimo|\bmo\.|\.value\b|kit\.(slider|checkbox|prediction|row|wait_for)", code)


def test_a_lesson_and_the_playground_run_in_jupyter(tmp_path):
    cells = [nbformat.v4.new_code_cell("import sys\nsys.modules['marimo'] = None")]
    for name in ("window", "playground"):
        form = jupyter_form(find(name).source()).replace("guess = None", "guess = 'the spares'")
        cells += [{**cell, "id": f"{name}-{cell.id}"} for cell in nbformat.reads(form, as_version=4).cells]
    notebook = nbformat.from_dict({**nbformat.v4.new_notebook(), "cells": cells})
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if "data" not in output] == []  # warnings
    assert all({"text/html", "text/markdown"} & output.data.keys() for output in outputs)
    assert {output.data["text/html"][:4] for output in outputs if "text/html" in output.data} == {"<img", "<ifr"}
    prose = "\n".join(output.data.get("text/markdown", "") for output in outputs)
    assert "Your prediction: *the spares*" in prose and prose.count("<details>") == 3
    assert re.search(r"mean wait, minutes .* 16.00 .\n. mean number waiting .* 3.20 ", prose)
    assert not re.search(r"\bnan\b|\bNone\b|^ {4}", prose, re.MULTILINE)


@each_notebook
def test_it_uses_only_public_names(notebook):
    nodes = list(ast.walk(ast.parse(notebook.source())))
    imports = {ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)}
    allowed = {"import marimo", "import marimo as mo", "import numpy as np", "from swapfill.lessons import kit"}
    assert imports - allowed == {"import swapfill as sf"}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    assert {node.attr for node in attributes if ast.unparse(node.value) == "sf"} <= set(sf.__all__)
    assert not [node.attr for node in attributes if node.attr.startswith("_")]


def test_copies_without_answers_keep_the_exercises(tmp_path):
    for path, text in copies([each for each in NOTEBOOKS if each.number], tmp_path, answers=False).items():
        assert "## Exercises" in text
        assert "Answer 1" not in text
        assert ast.parse(text).body if path.suffix == ".py" else json.loads(text)["cells"]


def words_of(parts):
    return "".join(getattr(part, "text", "") for part in parts)


@pytest.mark.parametrize(
    ("changes", "window", "words"),
    [
        ({}, 10, "exact 81.23%"),
        ({"arrivals": sf.Renewal(scv=4)}, 10, "exact 63.4"),
        ({"chargers": 25}, 10, "utilisation of the chargers"),
        ({"chargers": 20}, 10, "Overloaded"),
        ({"rate": 59, "chargers": 40}, 10, "Nearly overloaded"),
        ({"swap_starts": "when-ready"}, 10, "too few spares"),
        ({"swap_starts": "when-ready", "waiting_room": 0}, 10, "share lost"),
        ({}, 1, "Fill rate: 0%"),
    ],
)
def test_the_playground_has_an_answer_for_every_kind_of_setting(changes, window, words):
    station = sf.Station(rate=30, spares=20, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    assert words in words_of(playground.report(station.replace(**changes), window, 1))


def test_the_playground_is_precise_and_says_when_it_misses(monkeypatch):
    station = sf.Station(rate=30, spares=20, recharge=sf.Gamma(mean=40, sd=10), removal=1, installation=1)
    low, high = map(float, re.search(r"\(([\d.]+) to ([\d.]+)\)", playground.report(station, 10, 0)[0].text).groups())
    assert high - low < 2 * 0.4
    simulate = sf.simulate

    def beside_the_truth(*arguments, **options):
        result = simulate(*arguments, **options)
        return replace(result, network=replace(result.network, exact=0.5))

    monkeypatch.setattr(sf, "simulate", beside_the_truth)
    assert "This interval misses" in words_of(playground.report(station, 10, 0))
