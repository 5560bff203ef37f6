"""The stations of a scenario whose `stations` names a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from swapfill.files.references import reference, warn
from swapfill.files.stations.rows import HEADERS, LAWS, Cells, find_columns, headed_as, read_rows, unused_notes
from swapfill.files.tables import Table, is_numeric
from swapfill.model.errors import InputError, brief

_OPTION = 'stations = { file = "...", columns = { KEY = "..." } }'


def read_stations(data: Mapping[str, Any], folder: Path) -> list[dict[str, Any]]:
    """An empty cell takes the shared value."""
    entry = data["stations"]
    source = reference({"file": entry} if isinstance(entry, str) else entry, "stations", folder, HEADERS)
    named = source.columns

    def usable(table: Table) -> bool:
        has_named = all(table.find(header) for header in named.values() if header)
        return has_named and bool(named or headed_as(table, "name", HEADERS["name"]))

    table = source.read(usable)
    # At a swap station, a column "Service" is no service time.
    known = {key: names for key, names in HEADERS.items() if "recharge" not in data or not key.startswith("serv")}
    columns = find_columns(table, named, known, _OPTION)
    absent = [key for key in known if key not in {*columns, *named}]
    if "charger_kw" not in {*columns, *data}:  # then `Grid connection` or `Tariff` may be a mere remark
        for key in ("grid_kw", "tariff"):
            if key not in named and key in columns and is_numeric(table, columns[key]):
                warn(table, f"Column {brief(columns.pop(key))} is not used, as no `charger_kw` is given.")
    warn(table, *unused_notes(table, columns, absent, _OPTION))
    table, stations = read_rows(table, columns)
    warn(table, *table.notes)
    _check_complete(table, stations, columns, data)
    return [{"name": name, **_station_keys(cells, data)} for name, cells in stations.items()]


def _station_keys(cells: dict[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    """Cells that hold a part of a law, or of the arrivals, change that part of the shared one."""
    if "day_cv" in cells:
        arrivals = shared.get("arrivals")
        cells["arrivals"] = {**(arrivals if isinstance(arrivals, Mapping) else {}), "day_cv": cells.pop("day_cv")}
    for key in LAWS:
        parts = {part: cells.pop(f"{key}_{part}") for part in ("kind", "mean", "sd") if f"{key}_{part}" in cells}
        if parts:
            cells[key] = _law(shared.get(key), {"mean": cells[key], **parts} if key in cells else parts)
    return cells


def _law(shared: Any, parts: dict[str, Any]) -> Any:
    """A time that has no law yet stays fixed, unless it gets an sd: then it is a gamma law."""
    law = dict(shared) if isinstance(shared, Mapping) else {"mean": shared}
    if parts.get("kind") == "exponential":
        law.pop("sd", None)
    law = {part: value for part, value in (law | parts).items() if value is not None}
    if "mean" in law and (law.get("sd") == 0 or law.keys() == {"mean"}):
        return law["mean"]
    return {"kind": "gamma", **law}


def _check_complete(table: Table, stations: Cells, columns: dict[str, str], data: Mapping[str, Any]) -> None:
    arrivals = data.get("arrivals")
    traced = isinstance(arrivals, Mapping) and (arrivals.get("kind") == "trace" or "file" in arrivals)
    if "rate" not in columns and "rate" not in data and not traced:
        raise InputError(
            f"{table.source}: the arrival `rate` is missing. Give a common `rate` (customers per hour) at the top of "
            f"the scenario, or name its column with {_OPTION.replace('KEY', 'rate')}; {table.listing}"
        )
    if data.get("budget") is not None and any("spares" in station for station in stations.values()):
        raise InputError(
            f"{table.source}: column {brief(columns['spares'])} fixes the spares, but the scenario has a "
            '`budget`; drop the budget, or ignore the column with columns = { spares = "" }'
        )
    for key in ("rate", "spares"):
        lacking = [row for row, station in enumerate(stations.values()) if key not in station]
        optional = traced if key == "rate" else len(lacking) == len(stations)
        if key in columns and lacking and key not in data and not optional:
            raise table.fault(lacking[0], columns[key], f"has no value; fill it in, or give a common `{key}`")
