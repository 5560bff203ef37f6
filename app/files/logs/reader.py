"""From a table of arrivals, or of counts, to a `Log`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from swapfill.files.logs import checks, lengths, moments, tallies, wide
from swapfill.files.logs.columns import station_codes, station_column
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Table, read_table
from swapfill.files.tables.headers import hour_columns
from swapfill.files.times.columns import arrival_columns, has_times, named_columns
from swapfill.files.times.dates import date_order_named
from swapfill.files.times.durations import read_durations, unit_minutes
from swapfill.files.times.ends import is_end
from swapfill.files.times.stamps import Reading, read_stamps, zone_named
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, Log

Columns = str | Sequence[str]
Source = str | os.PathLike[str] | pd.DataFrame


def read_log(
    source: Source,
    *,
    time: Columns | None = None,
    station: str | None = None,
    pool: bool = False,
    count: str | None = None,
    duration: str | None = None,
    duration_unit: str | None = None,
    end: Columns | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    drop_duplicates: bool = False,
    all_days: bool = False,
) -> Log:
    """Read an arrival log. The options are those of `swapfill fit`; columns left unnamed are found."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"expected a file name, a DataFrame or a Log, got {brief(source)}")
    _check_options(station, pool, duration, duration_unit, end, time_unit)
    zone = None if timezone is None else zone_named(timezone)
    reading = Reading(date_order_named(date_order), time_unit)
    origin = source if isinstance(source, pd.DataFrame) else Path(source)
    table = _open(origin, time, [station, count, duration, end], sheet, encoding)
    if count and "," in count and not table.find(count):
        if station:
            raise InputError("give --station, or a --count column for each station, not both")
        table = wide.by_station(table, list(dict.fromkeys(table.require(name.strip()) for name in count.split(","))))
        count, station = wide.COUNT, None if pool else wide.STATION
    elif not count and (hourly := wide.by_hour(table)):
        table, count = hourly[0], wide.COUNT
        time = (*named_columns(table, time), wide.HOUR) if time else hourly[1]
    sieve = Sieve(table)
    times, place = _choose(sieve, time, station, pool)
    duration, ends = duration and table.require(duration), named_columns(table, end) if end else ()

    sieve.skip(table.overfull, "more fields than the header")
    written = read_stamps(table, times, reading)
    moments.sift_times(sieve, written, times)
    if place:
        sieve.skip(table[place] == "", "no station", place)
    stamps = written.converted(zone) if zone else written
    sieve.notes += [*stamps.notes, *moments.clock_notes(sieve, written, timezone)]
    taken = {*times, *ends, place or "", duration or ""}
    checks.sift_duplicates(sieve, stamps.instant, taken, drop=drop_duplicates)

    tally = table.require(count) if count else tallies.find_tally(sieve, written, taken)
    if tally:
        counts, step = tallies.read_counts(sieve, tally), tallies.interval(sieve, written, times, place)
        written, stamps = (tallies.from_starts(each, times, step) for each in (written, stamps))
    else:
        counts, step = np.ones(len(table), dtype=np.int64), moments.arrival_step(sieve, written, times)
        if not time and is_end(times[-1]):
            sieve.notes.append(f"{brief(times[-1])} looks like an end time, and no column is headed as a start.")
    rows = sieve.rows
    transposed = stamps.dated and checks.note_transposed(sieve, written.clock[rows] // DAY_TICKS)

    minutes = None
    if duration:
        minutes, notes = read_durations(table, duration, duration_unit, "--duration-unit")
        sieve.notes += notes
        minutes = lengths.usable_durations(sieve, minutes, duration)
    elif ends:
        stop = read_stamps(table, ends, replace(reading, date_order=written.date_order))
        spoiled = lengths.spoiled_by_transposing(written, stop) if transposed else None
        if np.isnan(stop.offset).all() and not np.isnan(written.offset).all():
            minutes = lengths.minutes_until(written, stop, None)  # the end is on the start's clock
        else:
            minutes = lengths.minutes_until(stamps, stop, zone)
        minutes = lengths.usable_durations(sieve, minutes, ends[0], spoiled)

    codes, names = station_codes(table, rows, place)
    days = checks.days_on_record(sieve, stamps.clock[rows] // DAY_TICKS, int(counts[rows].sum()), all_days)
    order = np.lexsort((codes, stamps.instant[rows]))
    order = np.repeat(order, counts[rows][order])
    used = {"time": ",".join(times), "station": place, "count": tally, "duration": duration}
    return Log(
        name="log" if isinstance(origin, pd.DataFrame) else origin.name.encode(errors="replace").decode(),
        names=names,
        station=codes[order],
        clock=stamps.clock[rows][order],
        instant=stamps.instant[rows][order],
        step=step,
        days=days,
        durations=None if minutes is None else minutes[rows][order],
        counted=bool(tally) and step >= tallies.SHORTEST_INTERVAL,
        dated=stamps.dated,
        weekdays=not transposed,
        all_days=all_days,
        columns={role: header for role, header in (used | {"end": ",".join(ends)}).items() if header},
        skipped=tuple(sieve.skipped),
        notes=(*sieve.notes, *checks.event_notes(table, taken), *checks.name_notes(names)),
    )


def _check_options(
    station: str | None,
    pool: bool,
    duration: str | None,
    unit: str | None,
    end: Columns | None,
    time_unit: str | None,
) -> None:
    if station and pool:
        raise InputError("give --station or --pool, not both")
    if duration and end:
        raise InputError("give --duration or --end, not both")
    if unit and not duration:
        raise InputError("--duration-unit needs --duration, to name the column")
    for name in filter(None, (unit, time_unit)):
        unit_minutes(name)


def _open(
    origin: Path | pd.DataFrame,
    time: Columns | None,
    others: list[Columns | None],
    sheet: str | None,
    encoding: str | None,
) -> Table:
    given = [name for name in (time, *others) if name]
    named = [part for name in given for part in ((name, *name.split(",")) if isinstance(name, str) else name)]

    def usable(table: Table) -> bool:
        return has_times(table, time) or hour_columns(table.headers) is not None

    return read_table(origin, sheet=sheet, encoding=encoding, named=named, usable=usable)


def _choose(sieve: Sieve, time: Columns | None, station: str | None, pool: bool) -> tuple[tuple[str, ...], str | None]:
    """The columns of the time and of the station."""
    table = sieve.table
    if not (times := arrival_columns(table, time)):
        raise InputError(f"{table.source}: no column holds timestamps; name one with --time; {table.listing}")
    place = None if pool else table.require(station) if station else station_column(table)
    if not pool and not place and len(table.headers) > len(times):
        joined = "sheet" in table.headers and table.sheets[0] != table.sheets[-1]
        fix = "--station sheet makes a station of each sheet or key" if joined else "--station names one"
        sieve.notes.append(f"No column is headed as a station, so all rows count as one. {fix}.")
    return times, place
