import ast
import doctest
import importlib
import inspect
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import swapfill as sf
from swapfill.sim.running.workers import Where

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "model": {"model"},
    "analytic": {"model", "analytic"},
    "sim": {"model", "sim"},
    "validation": {"model", "analytic", "sim", "validation"},
    "planning": {"model", "analytic", "sim", "validation", "planning"},
    "examples": {""},
}
FOR_APP_ONLY = {"matplotlib", "rich", "typer", "jinja2", "marimo", "pathlib", "tomllib", "csv", "shutil"}


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imported(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for top, second, *_ in (f"{name}.".split(".") for name in imported(path)):
            assert top != "swapfill" or second in MAY_IMPORT[layer], f"{path} imports swapfill.{second}"
            assert top not in FOR_APP_ONLY, f"{path} imports {top}"


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_only_the_app_prints_or_opens_files(layer):
    for path in (ROOT / layer).rglob("*.py"):
        called = {n.func.id for n in nodes(path) if isinstance(n, ast.Call) and isinstance(n.func, ast.Name)}
        assert not called & {"print", "open"}, path


def module_name(path):
    parts = ("swapfill", *path.relative_to(ROOT).with_suffix("").parts)
    return ".".join(part for part in parts if part not in ("app", "__init__"))


SOURCES = {module_name(path): path for layer in (*MAY_IMPORT, "app") for path in sorted((ROOT / layer).rglob("*.py"))}


def test_no_imports_go_round_in_a_circle():
    """Also those inside functions, which Python would let pass."""
    graph = {
        module: {name if name in SOURCES else name.rpartition(".")[0] for name in imported(path)} & SOURCES.keys()
        for module, path in SOURCES.items()
    }
    assert (
        len(list(TopologicalSorter({module: needs - {module} for module, needs in graph.items()}).static_order())) > 200
    )


def public_things():
    for module in ("", ".model", ".analytic", ".analytic.allocation"):
        package = importlib.import_module(f"swapfill{module}")
        things = (getattr(package, name) for name in package.__all__)
        yield from (thing for thing in things if inspect.isfunction(thing) or inspect.isclass(thing))


@pytest.mark.parametrize("thing", list(dict.fromkeys(public_things())), ids=lambda thing: thing.__name__)
def test_a_public_docstring_names_every_argument(thing):
    assert thing.__doc__ and not thing.__doc__.startswith(f"{thing.__name__}(")
    if thing not in (sf.InputError, sf.ArrivalProcess):
        arguments = {*inspect.signature(thing).parameters} - {"kind"}
        arguments = arguments - {"where"} | set(Where.__annotations__) if "where" in arguments else arguments
        assert not [name for name in arguments if not re.search(rf"\b{name}\b", thing.__doc__)]
        assert inspect.isclass(thing) or "Returns\n" in thing.__doc__


def test_the_simpy_model_does_not_use_the_fast_engine():
    names = [name for path in (ROOT / "sim/simpy_model").glob("*.py") for name in imported(path)]
    assert "simpy" in names
    assert not [name for name in names if name.startswith("swapfill.sim.fast")]


def test_every_public_name_resolves():
    assert all(getattr(sf, name) is not None for name in sf.__all__)
    assert {"Station", "fill_rate", "simulate", "validate", "allocate", "load_scenario"} <= set(sf.__all__)


def test_help_imports_nothing_heavy(python):
    done = python("-X", "importtime", "-m", "swapfill", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "validate" in done.stdout
    assert not loaded & {"numpy", "scipy", "pandas", "numba", "matplotlib", "pydantic", "simpy"}


@pytest.mark.parametrize("name", [name for name, path in SOURCES.items() if ">>> " in path.read_text("utf-8")])
def test_examples_in_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert attempted and not failed
