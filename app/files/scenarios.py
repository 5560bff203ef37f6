"""Scenario files: TOML, JSON with the same keys, or the scenario that a stored result records."""

import json
import os
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from swapfill.examples import NAMES
from swapfill.files.built_in import example_text
from swapfill.files.text import MEGABYTE, decode, read_bytes, warn_of
from swapfill.model import InputError, Scenario
from swapfill.model.errors import brief, explain, suggest

MOST_BYTES = 100 * MEGABYTE
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".xlsm", ".ods", ".parquet", ".zip")
_BARE_UNIT = re.compile(r"= *[\d.]+ *[/a-z]")
_LOOKALIKES = re.compile("[“”„‘’\u00a0]")


def load_scenario(source: str | os.PathLike[str] = "paper") -> Scenario:
    """Read a scenario.

    Parameters
    ----------
    source : str or path, default "paper"
        A TOML or JSON file, a stored result.json, or a built-in name: paper, commuter, small, scooter, harbour or
        highway. The result of `allocate` or `size` gives the scenario that it chose.

    Returns
    -------
    Scenario

    Examples
    --------
    >>> load_scenario("paper").budget
    9000
    """
    path = Path(source)
    if isinstance(source, str) and source in NAMES:
        return _built(tomllib.loads(example_text(source)), source, Path())
    if not path.suffix and not os.path.lexists(path):
        hint = f"did you mean {source}.toml?" if os.path.lexists(f"{path}.toml") else suggest(source, NAMES)
        raise InputError(f"{source}: no such file or built-in scenario; {hint}")
    data = read_settings(path)
    if "result" not in data or not isinstance(data.get("scenario"), dict):
        return _built({"name": path.stem, **data}, str(path), path.parent)
    scenario = _built(data["scenario"], str(path), path.parent)
    if data["result"] not in ("allocation", "sizing"):
        return scenario
    try:
        if data["result"] == "sizing":
            pairs = zip(scenario.stations, data["stations"], strict=True)
            sized = [  # a station with no customers has 0 chargers and bays in its row
                s.replace(spares=row["spares"], **{key: row[key] for key in ("chargers", "bays") if row[key] != 0})
                for s, row in pairs
            ]
            return scenario.replace(stations=sized, budget=None)
        return scenario.with_spares({row["name"]: row["spares"] for row in data["stations"]})
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: stations: must give the name and spares of each station") from None


def read_settings(path: Path) -> dict[str, Any]:
    """The table of keys in a TOML or JSON file."""
    raw = read_bytes(path, MOST_BYTES)
    if path.suffix.lower() in _TABLES:
        raise InputError(f'{path}: is a table; name it in a scenario as stations = "{path.name}", or fit it as a log')
    text, guess = decode(raw, str(path))
    if guess:
        warn_of([f"{path}: {guess}; save it as UTF-8 if that is wrong."])
    as_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats) if as_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid {'JSON' if as_json else 'TOML'}: {_fault(error, text)}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold a table of keys, got {brief(data)}")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise ValueError(f"the key {brief(key)} is given twice")
        data[key] = value
    return data


def _fault(error: Exception, text: str) -> str:
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    if not (place := re.search(r"line (\d+)", str(error))):
        return str(error).split(";")[0] if str(sys.get_int_max_str_digits()) in str(error) else str(error)
    line = "".join(text.split("\n")[int(place[1]) - 1 : int(place[1])]).strip()
    hint = "; use plain quotes and spaces" if _LOOKALIKES.search(line) else ""
    hint = hint or ("; put a number with a unit in quotes" if _BARE_UNIT.search(line) else "")
    return f"{error}, in {brief(line)}{hint}"


def _built(data: dict[str, Any], source: str, folder: Path) -> Scenario:
    try:
        data = _with_files(data, folder)
        return Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError("\n".join(f"{source}: {line}" for line in explain(error, data).split("\n"))) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _with_files(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The scenario with the station table and traces that it names read in. Paths count from `folder`."""
    # The readers bring in pandas, which most scenarios can do without.
    if isinstance(data.get("stations"), str | dict):
        from swapfill.files.stations.scenario import read_stations

        data = {**data, "stations": read_stations(data, folder)}
    stations = data.get("stations")
    if _names_file(data) or (isinstance(stations, list) and any(map(_names_file, stations))):
        from swapfill.files.traces import with_traces

        data = with_traces(data, folder)
    return data


def _names_file(entry: Any) -> bool:
    arrivals = entry.get("arrivals") if isinstance(entry, dict) else None
    return isinstance(arrivals, dict) and "file" in arrivals
