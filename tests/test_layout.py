import ast
import doctest
import importlib
from pathlib import Path

import pytest

import swapfill as sf

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "model": {"model"},
    "analytic": {"model", "analytic"},
    "sim": {"model", "sim"},
    "validation": {"model", "analytic", "sim", "validation"},
    "planning": {"model", "analytic", "sim", "validation", "planning"},
    "examples": set(),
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


def test_the_simpy_model_does_not_use_the_fast_engine():
    assert not [name for name in imported(ROOT / "sim/simpy_model.py") if "fast" in name or "kernels" in name]


def test_every_public_name_resolves():
    assert all(getattr(sf, name) is not None for name in sf.__all__)
    assert {"Station", "fill_rate", "simulate", "validate", "allocate", "load_scenario"} <= set(sf.__all__)


def test_help_imports_nothing_heavy(python):
    done = python("-X", "importtime", "-m", "swapfill", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "validate" in done.stdout
    assert not loaded & {"numpy", "scipy", "pandas", "numba", "matplotlib", "pydantic", "simpy"}


def modules_with_examples():
    for layer in (*MAY_IMPORT, "app"):
        for path in sorted((ROOT / layer).rglob("*.py")):
            if ">>> " in path.read_text(encoding="utf-8"):
                parts = ("swapfill", *path.relative_to(ROOT).with_suffix("").parts)
                yield ".".join(part for part in parts if part not in ("app", "__init__"))


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_examples_in_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert attempted and not failed
