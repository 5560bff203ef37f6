"""Traces of arrivals from the files that a scenario names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from swapfill.files.logs import readings
from swapfill.files.logs.counts import find_count
from swapfill.files.logs.grid import grid_of
from swapfill.files.logs.sieve import Sieve
from swapfill.files.logs.stations import station_column
from swapfill.files.references import Reference, reference, warn
from swapfill.files.tables import Table
from swapfill.files.times.columns import named_columns
from swapfill.files.times.dates import date_order_named
from swapfill.files.times.durations import unit_minutes
from swapfill.files.times.stamps import NOMINAL_START, Spelling, Stamps, read_stamps, zone_named
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief, suggest
from swapfill.model.log import DAY_TICKS
from swapfill.model.names import name_key
from swapfill.model.units import TICKS_PER_MINUTE

_OPTIONS = ("date_order", "unit", "timezone", "station")


@dataclass(frozen=True, eq=False)
class _File:
    """`rows` holds each station's rows by the key of its name, and is empty if no column tells them apart."""

    table: Table
    stamps: Stamps
    names: tuple[str, ...]
    rows: dict[str, Ints]


def with_traces(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The scenario with `times` for each `arrivals.file`. Timestamps count from the first midnight of all."""
    stations = data.get("stations")
    if not isinstance(stations, list) or not all(isinstance(station, Mapping) for station in stations):
        raise InputError("stations: must list the stations that the trace in `arrivals.file` is for")
    files: dict[Reference, _File] = {}
    picked: dict[int, tuple[_File, Ints]] = {}
    for number, station in enumerate(stations):
        arrivals = station.get("arrivals", data.get("arrivals"))
        if isinstance(arrivals, Mapping) and "file" in arrivals:
            name = str(station.get("name", number + 1))
            place = f"station {number + 1} ({brief(name)}), arrivals" if "arrivals" in station else "arrivals"
            source = _source(arrivals, place, folder)
            wanted = source.options.pop("station", None)  # stations that pick from one file share one reading of it
            if source not in files:
                files[source] = _read(source)
            alone = "arrivals" in station or len(stations) == 1
            picked[number] = files[source], _rows(files[source], wanted or name, alone or bool(wanted))
    origin = _origin(list(files.values()))
    for file in files.values():
        used = np.concatenate([rows for other, rows in picked.values() if other is file])
        unused = np.setdiff1d(np.arange(len(file.table)), used)
        if "arrivals" in data and len(unused):
            warn(file.table, f"Left out for naming no station of the scenario: {file.table.rows(unused)}.")
    resolved = list(stations)
    for number, (file, rows) in picked.items():
        times = np.sort(file.stamps.instant[rows] - origin) / TICKS_PER_MINUTE
        resolved[number] = {**stations[number], "arrivals": {"kind": "trace", "times": times.tolist()}}
    shared = data.get("arrivals")
    dropped = "arrivals" if isinstance(shared, Mapping) and "file" in shared else None
    return {key: value for key, value in data.items() if key != dropped} | {"stations": resolved}


def _source(arrivals: Mapping[str, Any], place: str, folder: Path) -> Reference:
    entry = dict(arrivals)
    if entry.pop("kind", "trace") != "trace":
        raise InputError(f'{place}: `file` needs kind = "trace", got {brief(arrivals["kind"])}')
    if "times" in entry:
        raise InputError(f"{place}: give `times` or `file`, not both")
    return reference(entry, place, folder, ("time", "station"), _OPTIONS)


def _read(source: Reference) -> _File:
    """As a log is read, but no row may be skipped, and each is one arrival."""
    table = source.read(lambda table: readings.has_times(table, source.columns.get("time")))
    column = source.columns.get("station", station_column(table))
    sieve = Sieve(table, table.require(column) if column else None)
    headers, stamps = _times(sieve, source)
    try:
        like_counts = bool(find_count(sieve, grid_of(stamps.clock, sieve.series), {*headers, sieve.key}, False))
    except InputError:
        like_counts = True
    if like_counts:
        warn(table, "Each row is one arrival, though the table looks like one of counts. `swapfill fit` reads counts.")
    if not column:
        return _File(table, stamps, (), {})
    if "" in sieve.names:
        raise table.fault(int((sieve.series == sieve.names.index("")).argmax()), sieve.key, "the station has no name")
    groups = np.split(np.argsort(sieve.series, kind="stable"), np.cumsum(np.bincount(sieve.series))[:-1])
    return _File(table, stamps, sieve.names, dict(zip(map(name_key, sieve.names), groups, strict=True)))


def _times(sieve: Sieve, source: Reference) -> tuple[tuple[str, ...], Stamps]:
    table, time, zone = sieve.table, source.columns.get("time"), source.options.get("timezone")
    options = "`date_order` as", "`unit` as", 'columns = {{ time = "{}" }}'
    order, unit = date_order_named(source.options.get("date_order")), source.options.get("unit")
    spelling = Spelling(order, unit_minutes(unit) if unit else None, True, *options)
    headers = named_columns(table, time) if time else readings.time_columns(sieve, spelling, set(), ())
    stamps = read_stamps(table, headers, spelling)
    if not stamps.valid.all():
        row = int(stamps.valid.argmin())
        text = brief(" ".join(table[header][row] for header in headers))
        raise table.fault(row, headers[0], f"{text} is no timestamp, and no number of minutes from 0 up")
    if not stamps.timed.any():
        raise table.fault(0, headers[0], 'has no time of day; name both, as in columns = { time = "Date,Time" }')
    if not time:
        readings.check_one_day(sieve, stamps, headers, spelling)
    warn(table, *stamps.notes)
    return headers, stamps.converted(zone_named(zone)) if zone else stamps


def _rows(file: _File, name: str, alone: bool) -> Ints:
    if name_key(name) in file.rows:
        return file.rows[name_key(name)]
    if not file.rows or (alone and len(file.rows) == 1):
        if not alone:
            warn(file.table, "No column names the station, so every station gets all the arrivals.")
        return np.arange(len(file.table))
    hint = suggest(name, file.names[:30])
    raise InputError(
        f"{file.table.source}: has no row for station {brief(name)}; {hint} "
        '(`station = "..."` picks rows under another name; `columns = { station = "" }` takes all)'
    )


def _origin(files: list[_File]) -> int:
    def clock(file: _File) -> tuple[bool, bool]:
        return file.stamps.dated, bool(np.isnan(file.stamps.offset).all())

    for file in files[1:]:
        if clock(file) != clock(files[0]):
            zones = clock(file)[0] == clock(files[0])[0]
            cause = "only one has UTC offsets; give `timezone`" if zones else "only one has dates"
            raise InputError(f"{files[0].table.source} and {file.table.source} share no clock: {cause}")
    if not files or not files[0].stamps.dated:
        return NOMINAL_START
    first = min(files, key=lambda file: file.stamps.instant.min())
    row = first.stamps.instant.argmin()
    return int(first.stamps.instant[row] - first.stamps.clock[row] % DAY_TICKS)
