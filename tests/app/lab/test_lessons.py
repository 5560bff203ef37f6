import ast
import json
import re
import runpy
from dataclasses import replace

import nbformat
import pytest
from nbclient import NotebookClient

import swapfill as sf
from swapfill.lessons import NOTEBOOKS
from swapfill.lessons.copies import copies, jupyter_form
from swapfill.lessons.notebooks import playground

each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
PARTS = ("The question", "Predict", "Experiment", "Explanation", "Exercises", "Answer 1", "Answer 2", "Answer 3")


def source_of(notebook):
    return notebook.path.read_text(encoding="utf-8")


@each_notebook
def test_it_runs_in_marimo(notebook):
    outputs, _ = runpy.run_path(str(notebook.path))["app"].run()
    shown = "".join(output.text for output in outputs if output is not None)
    assert ("The explanation is folded" in shown) == bool(notebook.number) and "Your prediction" not in shown
    assert "<img" in shown or "<iframe" in shown
    assert notebook.title in shown
    if notebook.number:
        places = [shown.index(part) for part in PARTS]
        assert places == sorted(places)
        assert shown.count("<ol") == 1  # a computed number at the start of a line would open another list


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """Each Jupyter form's outputs. They share a kernel, to save its start, which is emptied and has no marimo."""
    cells = []
    for notebook in NOTEBOOKS:
        form = nbformat.reads(jupyter_form(source_of(notebook)).replace("guess = None", "guess = 'mine'"), as_version=4)
        nbformat.validate(form)
        cells.append(nbformat.v4.new_code_cell("%reset -f\nimport sys\nsys.modules['marimo'] = None"))
        for cell in form.cells:
            cell.id, cell.metadata["of"] = f"{notebook.name}-{cell.id}", notebook.name
            cells.append(cell)
    folder = {"metadata": {"path": str(tmp_path_factory.mktemp("jupyter"))}}
    NotebookClient(nbformat.v4.new_notebook(cells=cells), resources=folder, allow_errors=True).execute()
    return lambda name: [
        output for cell in cells if cell.metadata.get("of") == name for output in cell.get("outputs", ())
    ]


@pytest.mark.xdist_group("jupyter")
@each_notebook
def test_it_runs_in_jupyter_without_marimo(jupyter, notebook):
    outputs = jupyter(notebook.name)
    assert [output for output in outputs if "data" not in output] == []  # errors and warnings
    assert all({"text/html", "text/markdown"} & output.data.keys() for output in outputs)
    assert any(output.data.get("text/html", "").startswith(("<img", "<iframe")) for output in outputs)
    prose = "\n".join(output.data.get("text/markdown", "") for output in outputs)
    assert ("Your prediction" in prose) == bool(notebook.number)
    assert prose.count("<details>") == (3 if notebook.number else 0)
    assert not re.search(r"\bnan\b|\bNone\b|^ {4}", prose, re.MULTILINE)


@each_notebook
def test_it_uses_only_public_names(notebook):
    nodes = list(ast.walk(ast.parse(source_of(notebook))))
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


@pytest.mark.parametrize(
    ("changes", "window", "words"),
    [
        ({}, 10, "exact 81.23%"),
        ({"arrivals": sf.Renewal(scv=4)}, 10, "exact 63.4"),
        ({"chargers": 25}, 10, "no exact formula"),
        ({"chargers": 20}, 10, "Overloaded"),
        ({"rate": 59, "chargers": 40}, 10, "Nearly overloaded"),
        ({"swap_starts": "when-ready"}, 10, "too few spares"),
        ({"swap_starts": "when-ready", "waiting_room": 0}, 10, "Lost: 1"),
        ({}, 1, "Fill rate: 0%"),
    ],
)
def test_the_playground_has_an_answer_for_every_kind_of_setting(changes, window, words):
    station = sf.Station(rate=30, spares=20, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    assert words in playground.report(station.replace(**changes), window, 1)[0].text


def test_the_playground_is_precise_and_says_when_it_misses(monkeypatch):
    station = sf.Station(rate=30, spares=20, recharge=sf.Gamma(mean=40, sd=10), removal=1, installation=1)
    low, high = map(float, re.search(r"\(([\d.]+) to ([\d.]+)\)", playground.report(station, 10, 0)[0].text).groups())
    assert high - low < 2 * 0.4
    simulate = sf.simulate

    def beside_the_truth(*arguments, **options):
        result = simulate(*arguments, **options)
        return replace(result, network=replace(result.network, exact=0.5))

    monkeypatch.setattr(sf, "simulate", beside_the_truth)
    assert "This interval misses" in playground.report(station, 10, 0)[0].text
