"""From a table of arrivals, or of counts, to a `Log`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from swapfill.files.logs import checks
from swapfill.files.logs.columns import count_column, station_column
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Table, is_missing, read_numbers, read_table
from swapfill.files.times.columns import is_end, named_columns, time_columns
from swapfill.files.times.dates import date_order_named
from swapfill.files.times.durations import read_durations, unit_minutes
from swapfill.files.times.stamps import NOMINAL_START, Reading, Stamps, is_numeric, read_stamps, zone_named
from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, Log, rounding_step
from swapfill.model.units import DAY, TICKS_PER_MINUTE

MOST_STATIONS = 2_000
_PLAUSIBLE = (7_305 * DAY_TICKS, 47_482 * DAY_TICKS)  # 1990 to 2099
_LONGEST_DURATION = 30 * DAY
_SHORTEST_INTERVAL = 5 * TICKS_PER_MINUTE

Columns = str | Sequence[str]


def read_log(
    source: str | os.PathLike[str] | pd.DataFrame,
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
    table, times = _open(origin, time, [station, count, duration, end], sheet, encoding)
    place = None if pool else table.require(station) if station else station_column(table)
    columns = {"time": ",".join(times)} | ({"station": place} if place else {})
    notes = list(table.notes)
    if time is None and is_end(times[-1]):
        notes.append(f"{brief(times[-1])} looks like an end time, but no column holds a start.")
    if not pool and not place and len(table.headers) > len(times):
        notes.append("No column is headed as a station, so all rows count as one. --station names one.")

    sieve = Sieve(table)
    sieve.skip(table.overfull, "more fields than the header")
    written = read_stamps(table, times, reading)
    _sift_times(sieve, written, times)
    if place:
        sieve.skip(table[place] == "", "no station", place)
    stamps = written.converted(zone) if zone else written
    notes += [*stamps.notes, *_clock_notes(written, sieve.rows, timezone)]
    repeated = checks.duplicates(table, sieve.rows, stamps.instant)
    if drop_duplicates:
        sieve.skip(np.isin(np.arange(len(table)), repeated), "duplicate")
    elif len(repeated):
        notes.append(
            f"Duplicates of earlier rows were kept, {len(repeated):,} in all: {table.rows(repeated)}. They may "
            "be real arrivals in the same instant; --drop-duplicates leaves them out."
        )

    step = rounding_step(written.clock[sieve.kept])
    tally = (
        table.require(count)
        if count
        else _tally(table, sieve, written, {*times, place or "", duration or ""})
    )
    counts = np.ones(len(table), dtype=np.int64)
    if tally:
        columns["count"], counts = tally, _counts(sieve, tally)
        step = _interval(sieve, written, times, None if pool else place or "", notes)
    elif step == DAY_TICKS and (len(sieve.rows) > 1 or not written.timed.any()):
        cause = "has dates but no time of day; if another column holds it, give --time DATE,TIME"
        raise InputError(f"{table.source}: column {brief(columns['time'])} {cause}")
    else:
        step = (
            min(step, HOUR_TICKS)
            if len(np.unique(written.clock[sieve.kept][:1000])) > 3
            else TICKS_PER_MINUTE
        )

    minutes = None
    if duration:
        columns["duration"] = table.require(duration)
        minutes, remarks = read_durations(table, columns["duration"], duration_unit, "--duration-unit")
        notes += remarks
    elif end:
        ends = named_columns(table, end)
        columns["end"] = ",".join(ends)
        minutes = _until(table, ends, stamps, replace(reading, date_order=written.date_order), zone)
    if minutes is not None:
        minutes = _usable_durations(sieve, minutes, columns.get("duration") or columns["end"], notes)

    rows = sieve.rows
    codes, names = _stations(table, rows, place)
    row_days = stamps.clock[rows] // DAY_TICKS
    days = np.unique(row_days)
    transposed = stamps.dated and checks.look_transposed(days)
    if transposed:
        notes.append(
            "Day and month look transposed wherever the day is 12 or less, which makes false gaps. Dates were "
            "kept as written, and the day of the week is not used."
        )
    if all_days:
        days = np.arange(days[0], days[-1] + 1)
    notes += checks.calendar_notes(table, rows, row_days, days, int(counts[rows].sum())) + checks.name_notes(
        names
    )
    order = np.lexsort((codes, stamps.instant[rows]))
    order = np.repeat(order, counts[rows][order])
    return Log(
        name="log" if isinstance(origin, pd.DataFrame) else origin.name.encode(errors="replace").decode(),
        names=names,
        station=codes[order],
        clock=stamps.clock[rows][order],
        instant=stamps.instant[rows][order],
        step=step,
        days=days,
        durations=None if minutes is None else minutes[rows][order],
        counted=bool(tally) and step >= _SHORTEST_INTERVAL,
        dated=stamps.dated,
        weekdays=not transposed,
        columns=columns,
        skipped=tuple(sieve.skipped),
        notes=tuple(notes),
    )


def _check_options(
    station: str | None,
    pool: bool,
    duration: str | None,
    unit: str | None,
    end: object,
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
) -> tuple[Table, tuple[str, ...]]:
    def times(table: Table) -> tuple[str, ...]:
        return named_columns(table, time) if time else time_columns(table)

    def usable(table: Table) -> bool:
        try:
            return bool(times(table))
        except InputError:
            return False

    given = [name for name in (time, *others) if name]
    named = [part for name in given for part in ((name, *name.split(",")) if isinstance(name, str) else name)]
    table = read_table(origin, sheet=sheet, encoding=encoding, named=named, usable=usable)
    if not (headers := times(table)):
        raise InputError(f"{table.source}: no column holds timestamps; name one with --time; {table.listing}")
    return table, headers


def _sift_times(sieve: Sieve, stamps: Stamps, times: tuple[str, ...]) -> None:
    invalid = np.flatnonzero(~stamps.valid)
    missing = np.zeros(len(sieve.table), dtype=bool)
    missing[invalid] = np.any([is_missing(sieve.table[header][invalid]) for header in times], axis=0)
    sieve.skip(missing, "no time", *times)
    sieve.skip(~stamps.valid, "unreadable time", *times)
    # Spreadsheets leave out a time of exactly midnight, but that is rare unless times are coarse.
    dates_alone = ~stamps.timed & sieve.kept
    allowed = 2 + 10 * sieve.kept.sum() * rounding_step(stamps.clock[sieve.kept]) / DAY_TICKS
    if dates_alone.sum() > allowed:
        sieve.skip(dates_alone, "no time of day", *times)
    plausible = (stamps.clock >= _PLAUSIBLE[0]) & (stamps.clock < _PLAUSIBLE[1])
    if plausible[sieve.kept].mean() > 0.5:
        sieve.skip(~plausible, "implausible date, outside 1990 to 2099")
    else:  # a simulator's clock may start in 1970
        sieve.skip((stamps.clock < 0) | (stamps.clock >= _PLAUSIBLE[1]), "implausible date", *times)


def _clock_notes(stamps: Stamps, rows: Ints, timezone: str | None) -> list[str]:
    offsets = stamps.offset[rows]
    bare, utc = np.isnan(offsets), offsets == 0
    if timezone and bare.all():
        return [f"The times carry no offset, so they count as {timezone} time already, and were not shifted."]
    if timezone:
        return [f"Times were converted to {timezone}."]
    if utc.all():
        return [
            "The log is in UTC, so the hours of the day are UTC's. --timezone converts them to local time."
        ]
    if (bare.any() and not bare.all()) or (not bare.any() and np.ptp(offsets) > 60):
        return ["The log mixes time zones, and each hour is as written. --timezone puts them on one clock."]
    return []


def _tally(table: Table, sieve: Sieve, stamps: Stamps, taken: set[str]) -> str | None:
    """The column of counts, if the table has a row for each interval."""
    clock = stamps.clock[sieve.kept]
    step = rounding_step(clock - clock.min())
    if step < _SHORTEST_INTERVAL and not _is_regular(clock, step):
        return None
    if header := count_column(table, taken):
        return header
    if _is_regular(clock, step) and any(is_numeric(table, h) for h in table.headers if h not in taken):
        raise InputError(
            f"{table.source}: has a row every {step / TICKS_PER_MINUTE:g} min, like a table of counts; name "
            f"the column of counts with --count, or keep only the time and station; {table.listing}"
        )
    return None


def _is_regular(clock: Ints, step: int) -> bool:
    """Whether nearly every time has as many rows as the next, and follows it by one step."""
    times, rows = np.unique(clock, return_counts=True)
    return len(times) >= 12 and np.mean(np.diff(times) == step) > 0.9 and np.mean(np.diff(rows) == 0) > 0.9


def _counts(sieve: Sieve, header: str) -> Ints:
    table, values = sieve.table, read_numbers(sieve.table, header)
    sieve.skip(np.isnan(values), "no count", header)
    if (wrong := sieve.kept & ((values < 0) | (values % 1 != 0))).any():
        row = int(wrong.argmax())
        raise table.fault(
            row, header, f"a count must be a whole number from 0 up, got {brief(table[header][row])}"
        )
    total = values[sieve.kept].sum()
    if not 0 < total <= limits.SAMPLES:
        cause = f"more than the limit of {limits.SAMPLES:,}" if total else "no"
        raise InputError(f"{table.source}: column {brief(header)} counts {cause} arrivals")
    return np.where(sieve.kept, values, 0).astype(np.int64)


def _interval(
    sieve: Sieve, stamps: Stamps, times: tuple[str, ...], place: str | None, notes: list[str]
) -> int:
    """The length of a counted interval. `place` is the station column: empty if none, None if pooled."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    distinct = np.unique(clock)
    step = rounding_step(clock - clock.min()) if len(distinct) > 1 else HOUR_TICKS
    if len(distinct) > 1 and np.diff(distinct).min() > DAY_TICKS and step == DAY_TICKS:
        raise InputError(f"{table.source}: the counts are more than a day apart; a fit needs days or shorter")
    if not stamps.dated and np.ptp(clock) < DAY_TICKS:
        key = station_column(table) if place is None else place
        again = pd.DataFrame({"time": clock, "station": table[key][sieve.kept] if key else ""}).duplicated()
        if again.any():
            cause = "this time is counted twice, and no date tells the two apart; give --time DATE,TIME"
            raise table.fault(int(sieve.rows[again.argmax()]), times[-1], cause)
        if not stamps.notes:
            notes.append("The counts have no date, so they count as one day.")
    if step >= _SHORTEST_INTERVAL:
        notes.append(
            f"Each row counts the arrivals in the {step / TICKS_PER_MINUTE:g} min from its time on. The replay "
            "spreads them at random over that interval."
        )
    return step


def _until(
    table: Table, ends: tuple[str, ...], start: Stamps, reading: Reading, zone: tzinfo | None
) -> Floats:
    stop = read_stamps(table, ends, reading)
    if start.dated and not stop.dated:  # a time of day alone, which may be past midnight
        ticks = (stop.clock - NOMINAL_START - start.clock) % DAY_TICKS
        if zone and not np.isnan(stop.offset).all():
            ticks = (stop.instant - start.instant) % DAY_TICKS
    else:
        stop = stop.converted(zone) if zone else stop
        offsets = ~np.isnan(stop.offset) & ~np.isnan(start.offset)
        ticks = np.where(offsets, stop.instant - start.instant, stop.clock - start.clock)
    return np.where(stop.valid, ticks / TICKS_PER_MINUTE, np.nan)


def _usable_durations(sieve: Sieve, minutes: Floats, header: str, notes: list[str]) -> Floats:
    table = sieve.table
    faults = {
        "missing or unreadable": np.isnan(minutes),
        "zero": minutes == 0,
        "negative": minutes < 0,
        "implausible, over 30 days": minutes > _LONGEST_DURATION,
    }
    usable = ~np.any(list(faults.values()), axis=0)
    if not (usable & sieve.kept).any():
        raise InputError(f"{table.source}: column {brief(header)} gives no duration between 0 and 30 days")
    for fault, rows in faults.items():
        if len(found := np.flatnonzero(rows & sieve.kept)):
            notes.append(
                f"Durations left out as {fault}: {len(found):,} ({table.rows(found)}). The arrivals count."
            )
    if (long := sieve.kept & usable & (minutes > DAY)).any():
        notes.append(f"Durations over a day were kept: {long.sum():,} ({table.rows(np.flatnonzero(long))}).")
    return np.where(usable, minutes, np.nan)


def _stations(table: Table, rows: Ints, header: str | None) -> tuple[Ints, tuple[str, ...]]:
    if header is None:
        return np.zeros(len(rows), dtype=np.int64), ("all",)
    codes, names = pd.factorize(table[header][rows])
    if len(names) > MOST_STATIONS:
        raise InputError(
            f"{table.source}: column {brief(header)} names {len(names):,} stations, past the limit of "
            f"{MOST_STATIONS:,}; give --pool, or another --station"
        )
    return codes.astype(np.int64), tuple(names)
