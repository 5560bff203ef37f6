"""From a table of arrivals, or of counts, to a `Log`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from swapfill.files.logs import checks, lengths, readings, wide
from swapfill.files.logs.counts import find_count, read_counts
from swapfill.files.logs.grid import SHORTEST_INTERVAL, exact_step, grid_of
from swapfill.files.logs.sieve import Sieve
from swapfill.files.logs.stations import station_column
from swapfill.files.tables import Mask, Source, Table, read_table, words
from swapfill.files.tables.headers import hour_columns
from swapfill.files.times.columns import Columns, named_columns
from swapfill.files.times.dates import date_order_named
from swapfill.files.times.durations import unit_minutes
from swapfill.files.times.headings import is_end
from swapfill.files.times.stamps import Spelling, Stamps, read_stamps, zone_named
from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, Blanks, Log, interval_name, rounding_step
from swapfill.model.stretch import Day, Stretch
from swapfill.model.units import TICKS_PER_MINUTE

MOST_STATIONS = 2_000
Names = str | Sequence[str]


@dataclass
class _Roles:
    """The columns in use. Without a `count`, one is sought unless each row is known to be a `single` arrival."""

    time: Columns = ()
    station: str | None = None
    count: str | None = None
    duration: str | None = None
    end: Columns = ()
    single: bool = False

    @property
    def used(self) -> dict[str, Columns]:
        lone = {"station": self.station, "count": self.count, "duration": self.duration}
        return {"time": self.time, **{role: (header,) for role, header in lone.items() if header}, "end": self.end}

    @property
    def taken(self) -> set[str]:
        return {header for headers in self.used.values() for header in headers}


def read_log(
    source: Source,
    *,
    time: Names | None = None,
    station: str | None = None,
    pool: bool = False,
    count: str | None = None,
    duration: str | None = None,
    duration_unit: str | None = None,
    end: Names | None = None,
    timezone: str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    drop_duplicates: bool = False,
    all_days: bool = False,
    since: Day | None = None,
    until: Day | None = None,
    running_total: bool = False,
    keep_strays: bool = False,
) -> Log:
    """Read a log of arrivals, or a table of counts. Columns that are left unnamed are found.

    Parameters
    ----------
    source : str, path or DataFrame
        CSV, TSV, Excel, ODS, JSON or Parquet, also in a gzip or zip file.
    time, station, duration, end : str, optional
        The columns of the arrival time, the station's name, and the recharge time or the time at which it ends.
        A time may take several, such as "Date,Time".
    pool : bool, default False
        Treat all rows as one station.
    count : str, optional
        The column of arrivals in each interval; one for each station, with commas between; or "none".
    running_total : bool, default False
        That column is a running total, which may be reset.
    time_unit, duration_unit : {"s", "min", "h"}, optional
        The unit of times that count from a start, and of durations, if the header does not give it.
    timezone : str, optional
        Convert to this clock, such as "America/Denver".
    date_order : {"day-first", "month-first", "year-first"}, optional
        Where the dates do not settle it.
    sheet, encoding : str, optional
        One sheet of a workbook, key of a JSON file, or file in a zip; a code page such as "cp1252".
    drop_duplicates, all_days, keep_strays : bool, default False
        Skip repeated rows; count days without an arrival too; keep the few dates that lie far from the rest.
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
    if station and pool:
        raise InputError("give --station or --pool, not both")
    if duration and end:
        raise InputError("give --duration or --end, not both")
    if duration_unit and not duration:
        raise InputError("--duration-unit needs --duration, to name the column")
    stretch = Stretch.of(since, until)
    spelling = Spelling(date_order_named(date_order), unit_minutes(time_unit) if time_unit else None)
    zone = None if timezone is None else zone_named(timezone)
    table = _open(source, time, [station, count, duration, end], sheet, encoding)
    table, roles = _named_roles(table, time, station, pool, count, duration, end)
    sieve = Sieve(table, roles.station)
    written = _read_times(sieve, roles, spelling)
    transposed = written.dated and checks.note_transposed(sieve, written.clock[sieve.kept] // DAY_TICKS)
    if written.dated and not keep_strays:
        checks.sift_strays(sieve, written.clock // DAY_TICKS, transposed)
    stamps, step, values = _read_arrivals(sieve, roles, written, zone, running_total)
    checks.note_clock(sieve, written, timezone, step)
    if not pool and not roles.station and len(table.headers) > len(roles.taken):
        fix = "--station sheet makes a station of each sheet or key" if sieve.key else "--station names one"
        sieve.notes.append(f"No column is headed as a station, so all rows count as one. {fix}.")

    counts, blank = np.nan_to_num(values).astype(np.int64), np.isnan(values) & sieve.kept
    sieve.skip(blank, "no count", roles.count or "")
    within = stretch.holds(stamps.clock, sieve.kept & (counts > 0), table.source, dated=stamps.dated)
    sieve.kept &= within
    in_intervals = bool(roles.count) and step >= SHORTEST_INTERVAL
    if drop_duplicates or not in_intervals:
        checks.sift_duplicates(sieve, stamps.instant, roles.taken, drop=drop_duplicates)
    if in_intervals:
        checks.sift_repeats(sieve, stamps.instant, counts, drop=drop_duplicates)
    minutes = None
    if roles.duration:
        minutes = lengths.as_written(sieve, roles.duration, duration_unit)
    elif roles.end:
        minutes = lengths.until_end(sieve, roles.end, written, spelling, zone, transposed)
    log = _log(sieve, roles, stamps, step, counts, blank & within, minutes, all_days)
    name = "log" if isinstance(source, pd.DataFrame) else table.name
    return replace(log, name=name, counted=in_intervals or log.counted, weekdays=not transposed)


def _open(source: Source, time: Names | None, others: list[Names | None], sheet: str | None, page: str | None) -> Table:
    """The sheets that have times. The names that were given help to find the header."""

    def usable(table: Table) -> bool:
        return readings.has_times(table, time) or hour_columns(table.headers) is not None

    named = [
        ",".join(map(str, names)) if isinstance(names, list | tuple) else str(names or "") for names in (time, *others)
    ]
    return read_table(source, sheet=sheet, encoding=page, named=named, usable=usable)


def _named_roles(
    table: Table,
    time: Names | None,
    station: str | None,
    pool: bool,
    count: str | None,
    duration: str | None,
    end: Names | None,
) -> tuple[Table, _Roles]:
    """The columns that the user named. A table with a column for each station or hour gets a row for each count."""
    roles = _Roles(named_columns(table, time) if time else (), end=named_columns(table, end) if end else ())
    if count == "none" and not table.find(count):
        roles.single = True
    elif count and "," in count and not table.find(count):
        if station:
            raise InputError("give --station, or a --count column for each station, not both")
        table = wide.by_station(table, list(dict.fromkeys(table.require(name.strip()) for name in count.split(","))))
        roles.count, station = wide.COUNT, wide.STATION
    elif count:
        roles.count = table.require(count)
    elif hour_columns(table.headers):
        roles.time = (*(roles.time or wide.days_beside_hours(table)), wide.HOUR)
        table, roles.count = wide.by_hour(table), wide.COUNT
    if not pool:
        roles.station = table.require(station) if station else station_column(table)
    roles.duration = duration and table.require(duration)
    return table, roles


def _read_times(sieve: Sieve, roles: _Roles, spelling: Spelling) -> Stamps:
    """The time of each row as written. Rows without a usable time or a station are skipped."""
    table, found = sieve.table, not roles.time
    if found:
        counts = () if roles.single else roles.used.get("count")
        roles.time = readings.time_columns(sieve, spelling, roles.taken, counts)
    sieve.skip(table.overfull, "more fields than the header")
    written = read_stamps(table, roles.time, spelling)
    sieve.notes += written.notes
    checks.sift_times(sieve, written, roles.time)
    if roles.station:
        sieve.skip(table[roles.station] == "", "no station", roles.station)
    if found:
        readings.check_one_day(sieve, written, roles.time, spelling)
    if found and is_end(roles.time[-1]) and not _closes_interval(written, roles.time):
        sieve.notes.append(f"{brief(roles.time[-1])} looks like an end time, and no column is headed as a start.")
    return written


def _read_arrivals(
    sieve: Sieve, roles: _Roles, written: Stamps, zone: tzinfo | None, running_total: bool
) -> tuple[Stamps, int, Floats]:
    """Each row's local time, the ticks that it is rounded to or counts over, and its arrivals or NaN."""
    table, kept, named = sieve.table, sieve.kept.copy(), bool(roles.count)
    local = written.converted(zone) if zone else written
    # Intervals may follow the local clock though they are written in UTC.
    base = local if zone and exact_step(local.clock[kept]) > exact_step(written.clock[kept]) else written
    grid = grid_of(base.clock[kept], sieve.series[kept], utc=bool((base.offset[kept] == 0).all()))
    if not named and not roles.single:
        roles.count = find_count(sieve, grid, {*roles.taken, sieve.key}, running_total)
    if running_total and not roles.count:
        raise InputError("give --running-total or --count none, not both")
    if not roles.count:
        return local, _rounding(sieve, written, roles.time), np.ones(len(table))
    step = grid.step if np.ptp(grid.lines) else HOUR_TICKS
    if step == DAY_TICKS and np.diff(np.unique(grid.lines)).min() > DAY_TICKS:
        raise InputError(f"{table.source}: the counts are more than a day apart; a fit needs days or shorter")
    if not base.dated and np.ptp(grid.lines) < DAY_TICKS and grid.repeated:
        raise InputError(
            f"{table.source}: times are counted twice, and no date tells them apart; give --time DATE,TIME"
        )
    closes = _closes_interval(written, roles.time)
    if step >= SHORTEST_INTERVAL:
        sieve.routine.append(
            f"Each row counts the arrivals in the {interval_name(step)} {'up to' if closes else 'from'} its time. "
            "The replay spreads them at random over that interval, so it cannot show shorter bursts."
        )
    starts = replace(base, clock=base.clock.copy())
    starts.clock[kept] = grid.lines - step * closes
    counts = read_counts(sieve, roles.count, starts.instant[kept], named=named, running_total=running_total)
    return starts.converted(zone) if zone and step < DAY_TICKS else starts, step, counts


def _closes_interval(written: Stamps, times: Columns) -> bool:
    ending = re.search(r"\bend(ing)?\b", words(times[-1])) and is_end(times[-1])
    return bool(ending) and not written.numbered and bool(written.timed.any())


def _rounding(sieve: Sieve, written: Stamps, times: Columns) -> int:
    """The ticks that the times of single arrivals were rounded to. A few round times are no sign of rounding."""
    clock = written.clock[sieve.kept]
    step = rounding_step(clock)
    if step == DAY_TICKS and (len(clock) > 1 or not written.timed.any()):
        raise InputError(
            f"{sieve.table.source}: column {brief(','.join(times))} has dates but no time of day; give --time "
            "DATE,TIME if another column holds it, or --count if one counts each day's arrivals"
        )
    return min(step, HOUR_TICKS if len(np.unique(clock)) > 3 else TICKS_PER_MINUTE)


def _log(
    sieve: Sieve,
    roles: _Roles,
    stamps: Stamps,
    step: int,
    counts: Ints,
    blank: Mask,
    minutes: Floats | None,
    all_days: bool,
) -> Log:
    """An entry for each arrival of the kept rows; or past so many arrivals, one for each row."""
    table, rows, instant = sieve.table, sieve.rows, stamps.instant
    series = sieve.series * bool(roles.station)
    stations = pd.Index(pd.unique(series[rows]))
    if len(stations) > MOST_STATIONS:
        cause = f"names {len(stations):,} stations, past the limit of {MOST_STATIONS:,}"
        raise InputError(f"{table.source}: column {brief(roles.station)} {cause}; give --pool, or another --station")
    codes = stations.get_indexer(pd.Index(series)).astype(np.int64)
    days = checks.days_on_record(sieve, stamps.clock[rows] // DAY_TICKS, int(counts[rows].sum()), all_days)
    rows = rows[np.lexsort((codes[rows], instant[rows]))]
    vast = bool(counts[rows].sum(dtype=float) > limits.SAMPLES)
    entries = np.repeat(rows, counts[rows] > 0 if vast else counts[rows])
    if blank.any():
        sieve.notes.append("An interval with no count is not on record, and is left out of the rate. Write 0 for none.")
    known = (blank | sieve.kept) & (codes >= 0)
    # Stations or hours that were the headers themselves have no column.
    columns = {role: [h for h in own if h not in (wide.STATION, wide.HOUR)] for role, own in roles.used.items()}
    return Log(
        name=table.name,
        names=tuple(sieve.names[station] for station in stations) if roles.station else ("all",),
        station=codes[entries],
        clock=stamps.clock[entries],
        instant=instant[entries],
        step=step,
        days=days,
        durations=None if minutes is None else minutes[entries],
        counted=vast,
        dated=stamps.dated,
        all_days=all_days,
        columns={role: ",".join(table.headers_behind(*own)) for role, own in columns.items() if own},
        skipped=tuple(sieve.skipped),
        notes=(*sieve.notes, *checks.event_notes(table, roles.taken), *sieve.routine),
        routine=tuple(sieve.routine),
        repeats=counts[entries] if vast else None,
        blanks=Blanks.of(codes[known], stamps.clock[known], blank[known]),
    )
