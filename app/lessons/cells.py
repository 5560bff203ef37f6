"""A marimo notebook as plain Python, cell by cell: the source of its Jupyter form and of its exported page.

For this a notebook lists its cells in running order, makes its controls with `kit` in cells that do nothing else,
and shows things only through `mo.md`, `mo.vstack` and `mo.accordion`. A control becomes a plain variable.
"""

import ast
import inspect
import re
import textwrap
from dataclasses import dataclass, replace

_CONTROLS = ("slider", "checkbox", "prediction")
_FOR_MARIMO = re.compile(r"^import marimo.*\n", re.MULTILINE)


@dataclass(frozen=True)
class Control:
    """`kind` is the function of `kit` that makes it. `value`, `also`, `steps` and `given` are Python source.

    `given` has a slider's limits, or a prediction's options.
    """

    name: str
    kind: str
    label: str
    value: str
    given: tuple[str, ...]
    steps: str | None
    also: str


@dataclass(frozen=True)
class Cell:
    """It runs `code` and then shows the expression `shown`; or it is fixed `prose`; or it only makes `controls`.

    `reads` and `defines` are the names that it shares with other cells. A `folded` one is part of the explanation.
    """

    code: str = ""
    shown: str = ""
    prose: str = ""
    controls: tuple[Control, ...] = ()
    reads: frozenset[str] = frozenset()
    defines: frozenset[str] = frozenset()
    hidden: bool = False
    folded: bool = False

    @property
    def opens_explanation(self) -> bool:
        return "kit.explanation(" in self.shown


def cells_of(source: str) -> list[Cell]:
    lines = source.split("\n")
    cells = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.With):
            cells.append(_setup(node, lines))
        elif isinstance(node, ast.FunctionDef) and ast.unparse(node.decorator_list[0]) == "app.function":
            cells.append(Cell(code=_text([node], lines)))
        elif isinstance(node, ast.FunctionDef):
            cells.append(_cell(node, lines))
    controls = [control.name for cell in cells for control in cell.controls]
    return [replace(cell, code=_plain(cell.code, controls), shown=_plain(cell.shown, controls)) for cell in cells]


def _setup(block: ast.With, lines: list[str]) -> Cell:
    code = _FOR_MARIMO.sub("", _text(block.body, lines))
    return Cell(
        code=code.replace("from swapfill.lessons import kit", "from swapfill.lessons import kit, plain").strip()
    )


def _cell(function: ast.FunctionDef, lines: list[str]) -> Cell:
    body = [statement for statement in function.body if not isinstance(statement, ast.Return)]
    returned = [
        node for statement in function.body if isinstance(statement, ast.Return) for node in ast.walk(statement)
    ]
    folded = ast.unparse(body[0]).startswith("kit.wait_for(")
    if folded:
        del body[0]
    cell = Cell(
        reads=frozenset(argument.arg for argument in function.args.args),
        defines=frozenset(node.id for node in returned if isinstance(node, ast.Name)),
        hidden="hide_code" in ast.unparse(function.decorator_list[0]),
        folded=folded,
    )
    controls = tuple(filter(None, map(_control, body)))
    if controls:
        return replace(cell, controls=controls)
    match body:
        case [ast.Expr(ast.Call(ast.Attribute(ast.Name("mo"), "md"), [ast.Constant(str(words))]))] if not folded:
            return replace(cell, prose=inspect.cleandoc(words).strip())
        case [*first, ast.Expr() as last]:
            return replace(cell, code=_text(first, lines), shown=_text([last], lines))
    return replace(cell, code=_text(body, lines))


def _control(statement: ast.stmt) -> Control | None:
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Attribute(ast.Name("kit"), kind), given, keywords)) if (
            kind in _CONTROLS
        ):
            named = {keyword.arg: ast.unparse(keyword.value) for keyword in keywords}
            return Control(
                name=name,
                kind=kind,
                label=ast.literal_eval(named["label"]),
                value=named.get("value", "False" if kind == "checkbox" else "None"),
                given=tuple(map(ast.unparse, given)),
                steps=named.get("steps"),
                also=named.get("also", "(False, True)" if kind == "checkbox" else "()"),
            )
    return None


def _text(statements: list[ast.stmt], lines: list[str]) -> str:
    """Their source as it was written, with the comments above the first."""
    if not statements:
        return ""
    start = statements[0].lineno - 1
    while lines[start - 1].lstrip().startswith("#"):
        start -= 1
    return textwrap.dedent("\n".join(lines[start : statements[-1].end_lineno]))


def _plain(code: str, controls: list[str]) -> str:
    for name in controls:
        code = re.sub(rf"\b{name}\.value\b", name, code)
    return re.sub(r"\bmo\.(md|vstack|accordion)\b", r"plain.\1", code)
