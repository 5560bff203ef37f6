"""The lab as static pages, which need no Python and no network.

A lesson's page comes from running its notebook's cells. Its sliders still move, among a few settings whose results
are computed here. The playground computes in the browser: see the templates that are named lab-*.js.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from swapfill.lessons import NOTEBOOKS, Notebook, find, plain
from swapfill.lessons.cells import Cell, Control, cells_of
from swapfill.lessons.kit import NO_PREDICTION
from swapfill.lessons.typeset import typeset
from swapfill.reports.page import render

Names = dict[str, Any]


@dataclass(frozen=True)
class Choice:
    """A control on the page: the `values` that it can take, and the place among them at which it starts."""

    name: str
    kind: str
    label: str
    values: list[Any]
    start: int | None


@dataclass
class Block:
    """What one cell puts on the page. If sliders move it, `by_setting` has its HTML for each other setting of them.

    A setting is the place of each slider of the cell numbered `moved_by`, as in "0-2".
    """

    cell: Cell
    html: str = ""
    choices: list[Choice] = field(default_factory=list)
    moved_by: int | None = None
    by_setting: dict[str, str] = field(default_factory=dict)


def pages(
    notebooks: Sequence[Notebook],
    folder: Path,
    *,
    answers: bool,
    progress: Callable[[str, float, float], None],
    earlier: Sequence[Notebook] = (),
) -> dict[Path, str]:
    """The index, the playground and these notebooks. They also link to `earlier` pages in the folder."""
    playground = find("playground")
    computed = [notebook for notebook in notebooks if notebook != playground]
    site = {"notebooks": [each for each in NOTEBOOKS if each in (playground, *computed, *earlier)], "exported": True}
    files = {
        folder / "index.html": render("lab.html", **site),
        folder / "playground.html": render("lab-playground.html", current=playground, **site),
    }
    for done, notebook in enumerate(computed):
        progress("Computing the lessons", done, len(computed))
        blocks = _blocks(cells_of(notebook.source(answers)))
        files[folder / f"{notebook.name}.html"] = render("lab-lesson.html", current=notebook, blocks=blocks, **site)
    return files


def _blocks(cells: list[Cell]) -> list[Block]:
    names: Names = {"__name__": "lesson"}
    blocks = []
    for cell in cells:
        choices = [_choice(control, names) for control in cell.controls]
        names.update({choice.name: _starting_value(choice) for choice in choices})
        blocks.append(Block(cell, _run(cell, names), choices))
    for number, block in enumerate(blocks):
        if any(choice.kind != "prediction" for choice in block.choices):
            _add_other_settings(number, blocks, names)
    return blocks


def _choice(control: Control, names: Names) -> Choice:
    if control.kind == "prediction":
        options = [eval(option, names) for option in control.given]
        return Choice(control.name, control.kind, control.label, [*options, NO_PREDICTION], start=None)
    value = eval(control.value, names)
    values = sorted({value, *eval(control.also, names)})
    return Choice(control.name, control.kind, control.label, values, values.index(value))


def _starting_value(choice: Choice) -> Any:
    return None if choice.start is None else choice.values[choice.start]


def _add_other_settings(number: int, blocks: list[Block], names: Names) -> None:
    """Run again, at each other setting of one cell's controls, the cells that depend on them."""
    choices = blocks[number].choices
    changed, moved = set(blocks[number].cell.defines), []
    for block in blocks[number + 1 :]:
        if block.cell.reads & changed:
            changed |= block.cell.defines
            block.moved_by = number
            moved.append(block)
    for places in _other_settings(choices):
        others = names | {choice.name: choice.values[place] for choice, place in zip(choices, places, strict=True)}
        for block in moved:
            block.by_setting["-".join(map(str, places))] = _run(block.cell, others)


def _other_settings(choices: list[Choice]) -> list[tuple[int, ...]]:
    first = tuple(choice.start for choice in choices)
    settings = itertools.product(*(range(len(choice.values)) for choice in choices))
    return [places for places in settings if places != first]


def _run(cell: Cell, names: Names) -> str:
    """What the cell shows. The code is that of our own notebooks."""
    exec(cell.code, names)
    return _html(eval(cell.shown, names)) if cell.shown else typeset(cell.prose)


def _html(shown: Any) -> str:
    match shown:
        case plain.Words(markdown):
            return typeset(markdown)
        case plain.Stack(parts):
            return "\n".join(map(_html, parts))
        case plain.Folded(title, words):
            return f"<details><summary>{title}</summary>{_html(words)}</details>"
    return f"<figure>{shown._repr_html_()}</figure>"
