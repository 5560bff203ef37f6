"""Copies to hand out: each notebook for marimo, and for Jupyter with no need of marimo or of widgets."""

import json
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from swapfill.lessons import Notebook
from swapfill.lessons.cells import Cell, Control, cells_of
from swapfill.lessons.kit import NO_PREDICTION

_FIRST_WORDS = "*Run all cells to see this page. Click a folded cell to read its code.*"
_HOW = "# Change a value here, then run the cells below again."


def copies(notebooks: Iterable[Notebook], folder: Path, *, answers: bool = True) -> dict[Path, str]:
    files = {}
    for notebook in notebooks:
        source = notebook.source(answers)
        files[folder / notebook.path.name] = source
        files[folder / f"{notebook.path.stem}.ipynb"] = jupyter_form(source)
    return files


def jupyter_form(source: str) -> str:
    """The text of an .ipynb file."""
    cells = [Cell(prose=_FIRST_WORDS), *cells_of(source)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {
        "nbformat": 4,
        "nbformat_minor": 5,
        "metadata": {"kernelspec": kernel},
        "cells": [{"id": f"cell-{number}", **_jupyter_cell(cell)} for number, cell in enumerate(cells)],
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _jupyter_cell(cell: Cell) -> dict[str, Any]:
    if cell.prose:
        return {"cell_type": "markdown", "metadata": {}, "source": cell.prose}
    metadata = {"jupyter": {"source_hidden": cell.hidden}}
    return {"cell_type": "code", "metadata": metadata, "source": _code(cell), "execution_count": None, "outputs": []}


def _code(cell: Cell) -> str:
    if cell.controls:
        return "\n".join([_HOW, *map(_variable, cell.controls)])
    if not cell.folded:
        return f"{cell.code}\n{cell.shown}".strip()
    steps = f"{cell.code}\ndisplay({cell.shown})".strip()
    return f"if guess is not None:\n{textwrap.indent(steps, '    ')}"


def _variable(control: Control) -> str:
    """The line that stands for a control."""
    if control.kind == "prediction":
        choices = f"one of {', '.join(control.given)} or {NO_PREDICTION!r}"
    elif control.kind == "checkbox":
        choices = "False or True"
    elif control.steps:
        choices = f"one of {control.steps}"
    else:
        choices = f"{control.given[0]} to {control.given[1]}"
    return f"{control.name} = {control.value}  # {control.label} ({choices})"
