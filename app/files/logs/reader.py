"""From a table of arrivals, or of counts, to a `Log`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from swapfill.files.logs import checks, lengths, moments, tallies, wide
from swapfill.files.logs.columns import station_codes, station_column
from swapfill.files.logs.grid import SHORTEST_INTERVAL
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Table, read_table
from swapfill.files.tables.headers import hour_columns
from swapfill.files.times.columns import arrival_columns, has_times, named_columns
from swapfill.files.times.dates import date_order_named
from swapfill.files.times.durations import read_durations, unit_minutes
from swapfill.files.times.ends import is_end
from swapfill.files.times.stamps import Reading, read_stamps, zone_named
from swapfill.model import limits
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.stretch import Day, Stretch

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
    since: Day | None = None,
    until: Day | None = None,
) -> Log:
    """Read a log of arrivals, or a table of counts. Columns that are left unnamed are found.

    Parameters
    ----------
    source : str, path or DataFrame
        CSV, TSV, Excel, ODS, JSON or Parquet, also in a gzip or zip file.
    time : str or sequence of str, optional
        The column of the arrival time, or those of its date and time.
    station : str, optional
        The column that names the station.
    pool : bool, default False
        Treat all rows as one station.
    count : str, optional
        The column of arrivals in each interval; one for each station, with commas between; or "none".
    duration : str, optional
        A column of recharge times.
    duration_unit : {"s", "min", "h"}, optional
        Their unit, if the header does not give it.
    end : str or sequence of str, optional
        Take the recharge times as this column less the arrival.
    timezone : str, optional
        Convert to this clock, such as "America/Denver".
    date_order : {"day-first", "month-first", "year-first"}, optional
        Where the dates do not settle it.
    time_unit : {"s", "min", "h"}, optional
        For times that count from a start.
    sheet : str, optional
        One sheet of a workbook, key of a JSON file, or file in a zip. By default all like sheets are joined.
    encoding : str, optional
        Such as "cp1252"; guessed by default.
    drop_duplicates : bool, default False
        Skip repeated rows.
    all_days : bool, default False
        Count days without an arrival too.
    since, until : str or date, optional
        Read only this stretch, both days included, such as "2024-03-01".

    Returns
    -------
    Log
        For `fit` and `forecast`. `len` gives its arrivals, `names` its stations, and `notes` what to know of it.

    Examples
    --------
    >>> read_log(pd.DataFrame({"start": ["2024-03-13 08:05", "2024-03-13 09:41"], "site": ["Quay", "Depot"]}))
    Log('log', arrivals=2, stations=2, days=1)
    """
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"expected a file name, a DataFrame or a Log, got {brief(source)}")
    _check_options(station, pool, duration, duration_unit, end, time_unit)
    stretch = Stretch.of(since, until)
    zone = None if timezone is None else zone_named(timezone)
    reading = Reading(date_order_named(date_order), time_unit)
    origin = source if isinstance(source, pd.DataFrame) else Path(source)
    table = _open(origin, time, [station, count, duration, end], sheet, encoding)
    single = count == tallies.NO_COUNT and not table.find(count)
    if single:
        count = None
    elif count and "," in count and not table.find(count):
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
    sieve.notes += stamps.notes
    moments.note_clock(sieve, written, timezone)
    taken = {*times, *ends, place or "", duration or ""}
    if not time and not stamps.dated:
        moments.check_one_day(sieve, stamps, times, taken | {count or ""}, place)

    tally = table.require(count) if count else None if single else tallies.find_tally(sieve, written, taken)
    counts, blank = np.ones(len(table), dtype=np.int64), np.zeros(len(table), dtype=bool)
    if tally:
        (counts, blank), step = tallies.read_counts(sieve, tally), tallies.interval(sieve, written, times, place)
        written, stamps = (tallies.from_starts(own, times, step) for own in (written, stamps))
    else:
        step = moments.arrival_step(sieve, written, times)
        if not time and is_end(times[-1]):
            sieve.notes.append(f"{brief(times[-1])} looks like an end time, and no column is headed as a start.")
    transposed = stamps.dated and checks.note_transposed(sieve, written.clock[sieve.kept] // DAY_TICKS)
    arriving = sieve.kept & (counts > 0)
    within = stretch.holds(stamps.clock, arriving, table.source, dated=stamps.dated)
    sieve.kept, blank = sieve.kept & within, blank & within
    in_intervals = bool(tally) and step >= SHORTEST_INTERVAL
    if drop_duplicates or not in_intervals:
        checks.sift_duplicates(sieve, stamps.instant, taken, drop=drop_duplicates)
    if in_intervals:
        tallies.sift_repeats(sieve, stamps.instant, place, counts, drop=drop_duplicates)
    rows = sieve.rows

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
    # Past so many arrivals, one entry stands for all of an interval's.
    repeats = counts[rows][order] if counts[rows].sum(dtype=float) > limits.SAMPLES else None
    order = np.repeat(order, counts[rows][order]) if repeats is None else order[repeats > 0]
    used = {"time": times, "station": [place], "count": [tally], "duration": [duration], "end": ends}
    return Log(
        name="log" if isinstance(origin, pd.DataFrame) else origin.name.encode(errors="replace").decode(),
        names=names,
        station=codes[order],
        clock=stamps.clock[rows][order],
        instant=stamps.instant[rows][order],
        step=step,
        days=days,
        durations=None if minutes is None else minutes[rows][order],
        counted=in_intervals or repeats is not None,
        dated=stamps.dated,
        weekdays=not transposed,
        all_days=all_days,
        columns=_as_headed(table, used),
        skipped=tuple(sieve.skipped),
        notes=(*sieve.notes, *checks.event_notes(table, taken), *checks.name_notes(names), *sieve.routine),
        routine=tuple(sieve.routine),
        repeats=None if repeats is None else repeats[repeats > 0],
        blanks=tallies.blanks(sieve, blank, stamps.clock, place, names),
    )


def _as_headed(table: Table, used: Mapping[str, Sequence[str | None]]) -> dict[str, str]:
    """The file's own headers for each role. Stations or hours that were the headers themselves have no column."""
    own = {
        role: [h for h in headers if h and (role == "count" or h not in table.stacked)]
        for role, headers in used.items()
    }
    return {
        role: ",".join(real for h in headers for real in table.headers_behind(h))
        for role, headers in own.items()
        if headers
    }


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
