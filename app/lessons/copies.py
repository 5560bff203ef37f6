"""Copies to hand out: each notebook for marimo, and for Jupyter with no need of marimo or of widgets.

For the Jupyter form a notebook lists its cells in running order, makes its controls in cells that do nothing
else, and shows things only through `mo.md`, `mo.vstack` and `mo.accordion`. A control becomes a plain variable.
"""

import ast
import inspect
import json
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from swapfill.lessons import Notebook

_STAND_INS = {"md": "text", "vstack": "show", "accordion": "fold"}
_THEIR_CODE = """\
from inspect import cleandoc

from IPython.display import Markdown, display


def text(words):
    return Markdown(cleandoc(words))


def show(parts):
    display(*parts)


def fold(answers):
    for title, answer in answers.items():
        display(Markdown(f"<details><summary>{title}</summary>\\n\\n{answer.data}\\n\\n</details>"))"""
_FOR_MARIMO = re.compile(r"^(import marimo|from typing|SLIDER).*\n", re.MULTILINE)
_HOW = "# Change a value here, then run the cells below again."


def copies(notebooks: Iterable[Notebook], folder: Path, *, answers: bool = True) -> dict[Path, str]:
    files = {}
    for notebook in notebooks:
        source = notebook.path.read_text(encoding="utf-8")
        source = source if answers else _without_answers(source)
        files[folder / notebook.path.name] = source
        files[folder / f"{notebook.path.stem}.ipynb"] = jupyter_form(source)
    return files


def _without_answers(source: str) -> str:
    lines = source.split("\n")
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and node.name == "answers":
            del lines[node.decorator_list[0].lineno - 1 : (node.end_lineno or 0) + 2]
    return "\n".join(lines)


def jupyter_form(source: str) -> str:
    """The text of an .ipynb file."""
    lines, controls = source.split("\n"), set[str]()
    cells: list[dict[str, Any]] = []

    def code(first: ast.stmt | ast.expr, last: ast.stmt) -> str:
        start = first.lineno - 1
        while lines[start - 1].lstrip().startswith("#"):
            start -= 1
        text = textwrap.dedent("\n".join(lines[start : last.end_lineno]))
        for name in controls:
            text = re.sub(rf"\b{name}\.value\b", name, text)
        for call, stand_in in _STAND_INS.items():
            text = re.sub(rf"\bmo\.{call}\b", stand_in, text)
        return text

    def add(kind: str, text: str, **metadata: Any) -> None:
        outputs: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
        cells.append({"cell_type": kind, "id": f"cell-{len(cells)}", "metadata": metadata, "source": text, **outputs})

    for node in ast.parse(source).body:
        decorator = ast.unparse(node.decorator_list[0]) if isinstance(node, ast.FunctionDef) else ""
        if isinstance(node, ast.With):
            add("markdown", "*Run all cells to see this page. Click a folded cell to read its code.*")
            add("code", _THEIR_CODE, jupyter={"source_hidden": True})
            add("code", _FOR_MARIMO.sub("", code(node.body[0], node.body[-1]) + "\n").strip())
        elif decorator == "app.function":
            add("code", code(node, node))
        elif isinstance(node, ast.FunctionDef):
            body = [statement for statement in node.body if not isinstance(statement, ast.Return)]
            if made := dict(filter(None, map(_control, body))):
                controls |= made.keys()
                add("code", "\n".join([_HOW, *made.values()]))
            elif prose := _prose(body):
                add("markdown", prose)
            else:
                add("code", code(body[0], body[-1]), jupyter={"source_hidden": "hide_code" in decorator})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}, "cells": cells}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _prose(body: list[ast.stmt]) -> str | None:
    match body:
        case [ast.Expr(ast.Call(ast.Attribute(ast.Name("mo"), "md"), [ast.Constant(str(words))]))]:
            return inspect.cleandoc(words).strip()
    return None


def _control(statement: ast.stmt) -> tuple[str, str] | None:
    """The name of the control that a statement makes, and the line that stands for it."""
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(ast.Attribute(ast.Name("mo"), "ui")), given, named)):
            options = {option.arg: option.value for option in named}
            steps = ast.unparse(options["steps"]) if "steps" in options else "[False, True]"
            limits = [ast.unparse(limit) for limit in given] or [steps]
            choices = f"{limits[0]} to {limits[1]}" if len(limits) > 1 else f"one of {limits[0]}"
            value = ast.unparse(options["value"]) if "value" in options else "None"
            return name, f"{name} = {value}  # {ast.literal_eval(options['label'])} ({choices})"
    return None
