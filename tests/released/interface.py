"""What the installed swapfill offers, as a set of lines.

With a release installed, `python interface.py FOLDER` stores that set there, beside the files that it writes.
"""

import csv
import inspect
import json
import os
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import typer.main
from typer.testing import CliRunner

MODULES = ("swapfill", "swapfill.model", "swapfill.analytic", "swapfill.analytic.allocation")
SHORT = "--customers 20000 --workers 1"
COMMANDS = {
    "evaluate": "evaluate every-key.toml",
    "allocate": "allocate harbour --battery-cost 900 --penalty 1 --lifetime 1000",
    "allocate-simulated": f"allocate small --target 0.8 {SHORT}",
    "simulate": f"simulate day.toml --engine both --curve --by-time --windows 5,15 --records records.csv {SHORT}",
    "validate": f"validate small {SHORT}",
    "compare": f"compare harbour equal {SHORT}",
    "stress": f"stress harbour --case commuter,uncertain,bays --cases cases.toml {SHORT}",
    "sweep": f"stress small --sweep chargers=4,6 {SHORT}",
    "fit": "fit log.csv --workers 1",
    "paper": f"paper {SHORT}",
    "rules": f"validate every-rule.toml {SHORT}",
    "bounds": "allocate harbour --target 0.9 --floor 0.7",
    "forecast": "forecast weeks.csv --workers 1",
    "size": f"size small --target 0.8 --battery-cost 10 --charger-cost 6 {SHORT}",
}
STORED = ("evaluate/result.json", "allocate/result.json", "allocate/allocated.toml", "validate/result.json")
STORED += ("compare/result.json", "sweep/result.json", "fit/result.json", "fit/scenario.toml")
STORED += ("forecast/result.json", "forecast/scenario.toml", "size/result.json", "size/sized.toml")
SCENARIOS = ("every-key.toml", "every-rule.toml")
INPUTS = Path(__file__).parent / "inputs"


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        yield f"{name}({parameter.name})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name}) in place {place}"
        if parameter.default is not parameter.empty:
            plain = isinstance(parameter.default, str | int | float | None)
            yield f"{name}({parameter.name}={parameter.default!r})" if plain else f"{name}({parameter.name}=...)"


def _members(name, kind):
    for base in kind.__mro__:
        if base.__module__.startswith("swapfill"):
            for member in {*vars(base), *vars(base).get("__annotations__", ())}:
                if not member.startswith(("_", "model_")):
                    yield f"{name}.{member}"
                    if inspect.isfunction(method := getattr(kind, member, None)):
                        yield from _parameters(f"{name}.{member}", method)


def names():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            full, value = f"{module.__name__}.{name}", getattr(module, name)
            yield full
            if inspect.isfunction(value) or (inspect.isclass(value) and not issubclass(value, Exception)):
                yield from _parameters(full, value)
            if inspect.isclass(value):
                yield from _members(full, value)
    yield from (f"where {key}" for key in import_module("swapfill").simulate.__globals__["Where"].__annotations__)


def flags():
    for name, command in typer.main.get_command(import_module("swapfill.cli").app).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"{name} {flag}"
                yield f"{name} {flag} is {'required' if parameter.required else f'{parameter.default!s} by default'}"


def _keys(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            yield from _keys(value, f"{path}.{key}")
    elif isinstance(data, list):
        for item in data:
            yield from _keys(item, f"{path}[]")


def outputs(name):
    """Runs a command in the current folder: its status, files, CSV columns and JSON keys."""
    shutil.copytree(INPUTS, ".", dirs_exist_ok=True)
    arguments = [*COMMANDS[name].split(), "--json", "--out", name]
    done = CliRunner().invoke(import_module("swapfill.cli").app, arguments, catch_exceptions=False)
    yield f"{name}: status {done.exit_code}"
    yield from _keys(json.loads(done.stdout), f"{name}: key ")
    for path in [*Path(name).iterdir(), *(Path().glob("records.csv") if name == "simulate" else ())]:
        yield f"{name}: file {path.name}"
        if path.suffix == ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                yield from (f"{name}: column {column} of {path.name}" for column in next(csv.reader(file)))


def store(folder):
    import swapfill as sf

    (folder / "files").mkdir(parents=True)
    os.chdir(tempfile.mkdtemp())
    lines = {*names(), *flags(), *(line for name in COMMANDS for line in outputs(name))}
    (folder / "interface.txt").write_text("\n".join(sorted(lines)) + "\n", encoding="utf-8")
    for name in STORED:
        shutil.copy(name, folder / "files" / name.replace("/", "-"))
    for name in SCENARIOS:
        (folder / "files" / name).write_text(sf.scenario_toml(sf.load_scenario(name)), "utf-8")
    opened = {path.name: sf.load_scenario(path).to_dict() for path in sorted((folder / "files").iterdir())}
    opened |= {f"../../inputs/{name}": sf.load_scenario(INPUTS / name).to_dict() for name in (*SCENARIOS, "table.toml")}
    cases = [vars(case) for case in sf.load_cases(INPUTS / "cases.toml", sf.load_scenario("harbour"))]
    (folder / "opened.json").write_text(json.dumps({"scenarios": opened, "cases": cases}) + "\n")


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
