"""Stations from the rows of a table."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from swapfill.files.rate_units import rate_period
from swapfill.files.references import reference, warn
from swapfill.files.tables import Table, is_missing, plain, read_numbers, squeezed, words
from swapfill.files.tables.headers import is_total
from swapfill.files.tables.sections import lone_rows, section_headings
from swapfill.files.times.durations import header_unit, read_durations
from swapfill.model import limits
from swapfill.model.errors import InputError, brief, explain
from swapfill.model.station import Patience, SwapStart
from swapfill.model.units import HOUR, Minutes, Number, PerHour, Places, PositiveMinutes, Servers, Spares

# For each key: its type, and the headers that stand for it without being named.
_COLUMNS: dict[str, tuple[Any, str]] = {
    "name": (str, "name|station name|station|site name|site|station id|id"),
    "rate": (PerHour, "rate|arrival rate|arrivals|customers"),
    "spares": (Spares, "spares|spare batteries"),
    "chargers": (Servers, "chargers"),
    "bays": (Servers, "bays"),
    "removal": (Minutes, "removal|removal time"),
    "installation": (Minutes, "installation|installation time"),
    "recharge_mean": (PositiveMinutes, "recharge mean|mean recharge|mean recharge time"),
    "recharge_sd": (PositiveMinutes, "recharge sd"),
    "day_cv": (Number, "day cv"),
    "swap_starts": (SwapStart, "swap starts"),
    "waiting_room": (Places, "waiting room"),
    "patience": (Patience, "patience"),
    "min_spares": (Spares, "min spares|minimum spares"),
    "max_spares": (Spares, "max spares|maximum spares"),
}
_NESTED = {
    "recharge_mean": ("recharge", "mean"),
    "recharge_sd": ("recharge", "sd"),
    "day_cv": ("arrivals", "day_cv"),
}
_UNIT_ENDING = re.compile(r"( (per|in|1))* (s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|week|month|year)$")
_HINTS = {
    "recharge_mean": r"\b(re)?charg(e|ing) (time|duration)|^recharge$",
    "chargers": r"\bchargers\b",
    "bays": r"\bbays\b",
    "spares": r"\bspares?\b",
    "rate": r"\b(arrivals|swaps|customers|demand)\b",
    "installation": r"\bswap (time|duration)",
}


def read_stations(data: Mapping[str, Any], folder: Path) -> list[dict[str, Any]]:
    """The stations of a scenario whose `stations` names a file. An empty cell takes the shared value."""
    entry = data["stations"]
    source = reference({"file": entry} if isinstance(entry, str) else entry, "stations", folder, _COLUMNS)
    named = dict(source.columns)

    def usable(table: Table) -> bool:
        return all(table.find(h) for h in named.values() if h) and bool(named or _known(table, "name"))

    table = source.read(usable)
    if len(table) > limits.STATIONS:
        raise InputError(f"{table.source}: has more than the limit of {limits.STATIONS:,} stations")
    columns = _columns(table, named)
    table = _without_headings(_without_totals(table, columns), columns)
    stations: list[dict[str, Any]] = [{"name": name} for name in _names(table, columns.pop("name"))]
    for key, header in columns.items():
        for row, value in _values(table, header, key).items():
            if key in _NESTED:
                outer, inner = _NESTED[key]
                shared = data.get(outer, {})
                own = stations[row].setdefault(outer, dict(shared) if isinstance(shared, Mapping) else {})
                own[inner] = value
            else:
                stations[row][key] = value
    _check_complete(table, columns, stations, data)
    return stations


def _bare(header: str) -> str:
    bound = re.match(r"spares ?[(\[ _]?(min|max)", header, re.I)  # here "min" is no unit
    return f"{bound[1].lower()} spares" if bound else _UNIT_ENDING.sub("", words(re.sub(r"[(\[].*| #\d+$", "", header)))


def _known(table: Table, key: str) -> list[str]:
    """The headers that bear the best of a key's usual names."""
    for name in _COLUMNS[key][1].split("|"):
        if headers := [header for header in table.headers if squeezed(_bare(header)) == squeezed(name)]:
            return headers
    return []


def _columns(table: Table, named: dict[str, str]) -> dict[str, str]:
    columns = {key: table.require(header) for key, header in named.items() if header}
    for key in _COLUMNS:
        headers = [] if key in named else [h for h in _known(table, key) if h not in columns.values()]
        if len(headers) > 1:
            raise InputError(
                f"{table.source}: {brief(headers[0])} and {brief(headers[1])} may both be the `{key}`; "
                "name one in `stations.columns`"
            )
        if headers:
            columns[key] = headers[0]
    if "name" not in columns:
        raise InputError(f"{table.source}: has no column of station names; {_how('name')}; {table.listing}")
    absent = [key for key in _COLUMNS if key not in columns and key not in named]
    for header in table.headers:
        near = difflib.get_close_matches(_bare(header), absent, n=1, cutoff=0.8)
        near += [key for key in absent if key in _HINTS and re.search(_HINTS[key], words(header))]
        if near and header not in columns.values():
            warn(table, [f"Column {brief(header)} is not used. If it is `{near[0]}`, {_how(near[0])}."])
    return columns


def _without_totals(table: Table, columns: dict[str, str]) -> Table:
    """Without rows that are named as totals, and hold the sum of the other rows or of those just above."""
    named = np.array([is_total(name) for name in table[columns["name"]]])
    summed = [columns[key] for key in ("rate", "spares", "chargers") if key in columns]
    if not named.any() or not summed:
        return table
    values = np.nan_to_num(np.column_stack([read_numbers(table, header) for header in summed]))
    running = np.cumsum(np.vstack([np.zeros(len(summed)), values * ~named[:, None]]), axis=0)
    totals, start = np.zeros(len(table), dtype=bool), 0
    for row in np.flatnonzero(named).tolist():
        sums, given = (running[-1], running[row] - running[start]), values[row] > 0
        totals[row] = given.any() and any(np.allclose(values[row][given], total[given], rtol=0.005) for total in sums)
        start = row
    if totals.any():
        warn(table, [f"Left out as totals: {table.rows(np.flatnonzero(totals))}."])
    return table.only(~totals)


def _without_headings(table: Table, columns: dict[str, str]) -> Table:
    lone = lone_rows(table, columns["name"])
    headings = section_headings(table, columns["name"], set(columns.values()))
    if headings.any():
        warn(table, [f"Left out as section headings: {table.rows(np.flatnonzero(headings))}. A station needs a value."])
    if len(doubtful := np.flatnonzero(lone & ~headings)):
        name = brief(table[columns["name"]][doubtful[0]])
        warn(
            table, [f"{name} has only a name, and takes the shared values: {table.rows(doubtful)}. Delete any heading."]
        )
    return table.only(~headings)


def _how(key: str) -> str:
    return f'name it as in stations = {{ file = "...", columns = {{ {key} = "..." }} }}'


def _names(table: Table, header: str) -> list[str]:
    rows: dict[str, int] = {}
    for row, name in enumerate(table[header]):
        if not name:
            raise table.fault(row, header, "the station has no name")
        if rows.setdefault(name, row) != row:
            raise table.fault(row, header, f"the name {brief(name)} is also at {table.row(rows[name])}")
    return list(rows)


def _values(table: Table, header: str, key: str) -> dict[int, Any]:
    texts, numbers = table[header], read_numbers(table, header)
    if key == "rate":
        period = rate_period(header)
        if period is None and words(header) not in _COLUMNS[key][1].split("|") and not np.isnan(numbers).all():
            warn(table, [f"{brief(header)} was read as per hour. If it is not, add a unit to it, such as (per day)."])
        numbers = numbers * (HOUR / (period or HOUR))
    elif key == "patience" or _COLUMNS[key][0] in (Minutes, PositiveMinutes):
        unit = None if header_unit(header) else "min"
        short = [row for row, text in enumerate(texts) if re.fullmatch(r"\d+:\d\d", text)]
        if short and unit and key in _NESTED and "mm" not in words(header).split():
            cause = f"{brief(texts[short[0]])} may be h:mm or m:ss; put (hh:mm) or (mm:ss) in the header"
            raise table.fault(short[0], header, cause)
        numbers, notes = read_durations(table, header, unit, "the unit in the header, such as")
        warn(table, notes)
    adapter: TypeAdapter[Any] = TypeAdapter(_COLUMNS[key][0])
    values = {}
    for row in np.flatnonzero(~is_missing(texts)).tolist():
        try:
            values[row] = adapter.validate_python(plain(texts[row]) if np.isnan(numbers[row]) else float(numbers[row]))
        except ValidationError as error:
            raise table.fault(row, header, explain(error)) from None
    return values


def _check_complete(
    table: Table, columns: dict[str, str], stations: list[dict[str, Any]], data: Mapping[str, Any]
) -> None:
    arrivals = data.get("arrivals")
    traced = isinstance(arrivals, Mapping) and (arrivals.get("kind") == "trace" or "file" in arrivals)
    if "rate" not in columns and "rate" not in data and not traced:
        raise InputError(
            f"{table.source}: the arrival `rate` is missing. Give a common `rate` (customers per hour) at "
            f"the top of the scenario, or if a column holds it, {_how('rate')}; {table.listing}"
        )
    if "spares" in columns and data.get("budget") is not None and any("spares" in s for s in stations):
        raise InputError(
            f"{table.source}: column {brief(columns['spares'])} fixes the spares, but the scenario has a "
            '`budget`; drop the budget, or ignore the column with columns = { spares = "" }'
        )
    for key in ("rate", "spares"):
        lacking = [row for row, station in enumerate(stations) if key not in station]
        optional = traced if key == "rate" else len(lacking) == len(stations)
        if key in columns and lacking and key not in data and not optional:
            raise table.fault(lacking[0], columns[key], f"has no value; fill it in, or give a common `{key}`")
