"""Which columns of a log hold the time: the readings that fit its columns, each checked against the whole table.

A reading is a timestamp, a date with a time of day, or either of those two alone. One that puts the rows on an even
grid makes a table of counts, and stands before any other. Otherwise its times of day must look like those of arrivals.
Headers choose among the readings that stand, and where they cannot, the user is asked.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swapfill.files.logs.checks import stray_days
from swapfill.files.logs.counts import count_columns, count_rank
from swapfill.files.logs.grid import TimeGrid, grid_of
from swapfill.files.logs.sieve import Sieve
from swapfill.files.tables import Table, words
from swapfill.files.times import headings
from swapfill.files.times.clocks import time_of_day
from swapfill.files.times.columns import Columns, clock_parts, column_kind, date_parts, named_columns
from swapfill.files.times.dates import compact_date
from swapfill.files.times.stamps import Spelling, Stamps, read_stamps
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS

_TRIED = 20_000  # rows on which the readings are compared
_FEW = 12  # values, which show nothing
_DAY = re.compile(r"\b(?<!of )(date|day|datum|fecha)\b|日期")
_MOST = 4  # columns of one kind that are tried


@dataclass(frozen=True, eq=False)
class _Reading:
    """`kind` is that of the column which gives the time of day, or "date" if none does."""

    table: Table
    spelling: Spelling
    columns: Columns
    kind: str

    @cached_property
    def stamps(self) -> Stamps | None:
        try:
            return read_stamps(self.table, self.columns, self.spelling)
        except InputError:
            return None  # should the headers choose it even so, reading the whole table names the fault

    @cached_property
    def clocks(self) -> Ints:
        """The times of day, in the order of the rows."""
        if self.stamps:
            return self.stamps.clock[self.stamps.valid] % DAY_TICKS
        try:
            clock, valid, *_ = time_of_day(self.table, self.columns[-1])
        except InputError:
            return np.zeros(0, dtype=np.int64)
        return clock[valid]

    @cached_property
    def in_order(self) -> bool:
        """Whether the times run one way but for the change of day, as those of most logs do."""
        steps = np.diff(self.clocks)
        return bool(np.count_nonzero(steps) >= _FEW and abs(np.sign(steps[steps != 0]).mean()) > 0.5)

    @property
    def like_lengths(self) -> bool:
        """Whether the times crowd toward 0 in no order, as durations do."""
        early = len(self.clocks) >= _FEW and np.mean(self.clocks < 6 * HOUR_TICKS) > 0.7
        elapsed = self.kind == "number" and len(self.columns) == 1
        return bool(early) and self.kind != "stamp" and not elapsed and not self.in_order

    @property
    def is_headed(self) -> bool:
        header = self.columns[-1]
        if self.kind == "number":
            return headings.may_be_time(header) or len(self.table.headers) == 1 or len(self.columns) > 2
        return self.kind != "clock" or headings.is_only_time(header) or not headings.LENGTH.search(words(header))

    @property
    def is_plain(self) -> bool:
        """Whether the column of the time of day is one beyond doubt, by its form, its header or its order."""
        headed = headings.is_only_time(self.columns[-1]) or headings.is_start(self.columns[-1])
        return self.kind == "stamp" or (self.kind != "date" and self.is_headed and (headed or self.in_order))

    @cached_property
    def variety(self) -> int:
        return len(np.unique(self.clocks))

    @property
    def rank(self) -> tuple[int, bool, int]:
        """By the better header; then a timestamp before a pair of columns; then by the worse header."""
        ranks = headings.rank(self.columns[0]), headings.rank(self.columns[-1])
        return max(ranks), len(self.columns) == 1, min(ranks)

    def grid(self, series: Ints) -> TimeGrid | None:
        if not self.stamps or self.stamps.valid.mean() < 0.5:
            return None
        rows = np.flatnonzero(self.stamps.valid)
        rows = rows[~stray_days(self.stamps.clock[rows] // DAY_TICKS)]
        return grid_of(self.stamps.clock[rows], series[rows])


def has_times(table: Table, names: str | Sequence[str] | None) -> bool:
    try:
        return bool(named_columns(table, names) if names else _formed(table, Spelling(), set()))
    except InputError:
        return False


def time_columns(sieve: Sieve, spelling: Spelling, taken: set[str], counts: Sequence[str] | None) -> Columns:
    """The one reading that stands. `counts` holds the columns of counts, if the user has said which they are."""
    table = sieve.table.only(slice(_TRIED))
    readings = _formed(table, spelling, taken)
    found = count_columns(table, {*taken, sieve.key}) if counts is None else counts
    tables = []
    if found and len(readings) > 1:
        tables = _as_counts(readings, sieve.series[:_TRIED], headed=bool(counts) or any(map(count_rank, found)))
    readings = tables or _as_arrivals(readings)
    if not readings:
        fix = f"name one with {spelling.time_option.format('COLUMN')}"
        raise InputError(f"{table.source}: no column holds timestamps; {fix}; {table.listing}")
    chosen = _settled(readings)
    header, option = chosen.columns[-1], spelling.time_option.format(",".join(chosen.columns))
    # Numbers under an unknown header may be those of stations, unless they run from 0 to 23.
    borne_out = tables or chosen.is_plain or len(chosen.columns) != 2
    if chosen.kind == "number" and not (chosen.is_headed and borne_out):
        if chosen.variety != 24 or not {"0", "00"} & set(table[header]):
            raise InputError(f"{table.source}: {brief(header)} may or may not be the time of day; if so, give {option}")
        sieve.notes.append(f"{brief(header)} was read as the hour of the day, as with --time DATE,HOUR.")
    return chosen.columns


def day_columns(table: Table, kinds: dict[str, str | None]) -> list[Columns]:
    """The columns that may give the day: dates; or else their parts, or whatever is headed as the day."""
    dates = [header for header, kind in kinds.items() if kind == "date"]
    if "stamp" not in kinds.values():
        dates = dates or [header for header in kinds if compact_date(table.sample(header))]
    if dates or "stamp" in kinds.values():
        return [(header,) for header in sorted(dates, key=headings.rank, reverse=True)[:_MOST]]
    parts = date_parts(table)
    unread: list[Columns] = [(h,) for h in kinds if _DAY.search(words(h)) and kinds[h] != "clock"]
    return [parts] if parts else unread[:1]


def _formed(table: Table, spelling: Spelling, taken: set[str]) -> list[_Reading]:
    kinds = {h: column_kind(table, h) for h in table.headers if h not in taken and count_rank(h) < 2}
    days = day_columns(table, kinds)
    used = {header for day in days for header in day}
    readings = [_Reading(table, spelling, day, "date") for day in days if len(day) > 1 or kinds[day[0]]]
    for kind in ("stamp", "clock", "number"):
        headers = [header for header in kinds if kinds[header] == kind and header not in used]
        if kind == "number":
            headers = [h for h in headers if _may_number_hours(table, h, dated=bool(days))]
        for header in sorted(headers, key=headings.rank, reverse=True)[:_MOST]:
            beside = days if days and kind != "stamp" else [()]
            clock = clock_parts(table, header) if days and kind != "stamp" else (header,)
            readings += [_Reading(table, spelling, (*day, *clock), kind) for day in beside]
    return list({reading.columns: reading for reading in readings}.values())


def _may_number_hours(table: Table, header: str, *, dated: bool) -> bool:
    """By its header; or beside a date, by holding many of the hours of a day and nothing else."""
    cells = set(table.sample(header, 1_000))
    hours = {int(cell) for cell in cells if re.fullmatch(r"[01]?[0-9]|2[0-4]", cell)}
    like_hours = len(cells) == len(hours) >= 8 and max(hours) >= 16 and not count_rank(header)
    return headings.may_be_time(header) or len(table.headers) == 1 or (dated and like_hours)


def _as_counts(readings: list[_Reading], series: Ints, headed: bool) -> list[_Reading]:
    """The readings that give an even grid, and of those, the ones that come nearest to a row for each station and time.

    A time of day must part the rows of a day: with one row a day, it is some other fact about that day.
    """
    plain_clock = any(reading.is_plain and reading.variety >= 8 for reading in readings)
    finer = any(reading.kind in ("stamp", "clock") for reading in readings)
    repeated = {}
    for reading in readings:
        made_from_finer = finer and reading.kind == "number" and not headed
        grid = None if made_from_finer or (plain_clock and not reading.is_headed) else reading.grid(series)
        if grid is None:
            continue
        if grid.step < DAY_TICKS:
            stands = grid.is_even and np.median(grid.gaps) <= DAY_TICKS / 2 and not reading.like_lengths
        elif grid.repeated < 0.1:
            stands = grid.is_even or (headed and len(grid.gaps) > 1 and np.mean(grid.gaps == DAY_TICKS) > 0.7)
        else:  # several rows a day, as for stations under an unknown header
            stands = headed and grid.is_even and not plain_clock
        if stands:
            repeated[reading] = grid.repeated
    best = [reading for reading, share in repeated.items() if share < min(repeated.values()) + 0.02]
    return [reading for reading in best if reading.kind == "date"] or best


def _as_arrivals(readings: list[_Reading]) -> list[_Reading]:
    """The readings whose times of day may be those of arrivals, not durations or opening hours; else the dates."""
    timed = [r for r in readings if r.kind != "date" and r.is_headed and not r.like_lengths]
    few = min(_FEW, max((reading.variety for reading in timed), default=0) / 3)
    timed = [reading for reading in timed if not 0 < reading.variety < few]
    if any(reading.in_order and reading.rank[2] >= 0 for reading in timed):
        timed = [reading for reading in timed if reading.in_order or reading.kind == "stamp"]
    if any(reading.kind == "clock" or (reading.kind == "stamp" and reading.rank[0] >= 0) for reading in timed):
        timed = [reading for reading in timed if reading.kind != "number"]  # mostly made from the finer time
    timed = [r for r in timed if not (headings.is_start(r.columns[0]) and headings.is_end(r.columns[-1]))]
    return timed or [reading for reading in readings if reading.kind == "date"]


def _settled(readings: list[_Reading]) -> _Reading:
    """The best by its headers. Of equals, the earlier is the arrival; "Departure" and "Return" both sound like ends."""
    best = max(readings, key=lambda reading: reading.rank)
    all_ends = headings.is_end(best.columns[-1])
    for other in readings:
        aside = headings.ASIDE.search(words(other.columns[-1]))
        tied = other.rank == best.rank or (all_ends and other.kind == best.kind and not aside)
        if not (tied and best.stamps and other.stamps and (best.stamps.valid & other.stamps.valid).any()):
            continue
        lead = (best.stamps.clock - other.stamps.clock)[best.stamps.valid & other.stamps.valid]
        if np.median(np.abs(lead)) > DAY_TICKS or min(np.mean(lead > 0), np.mean(lead < 0)) > 0.25:
            options = " or ".join(best.spelling.time_option.format(",".join(r.columns)) for r in (best, other))
            raise InputError(f"{best.table.source}: the time of arrival can be read in two ways; give {options}")
        if np.mean(lead > 0) > 0.5:
            best = other
    return best


def check_one_day(sieve: Sieve, stamps: Stamps, times: Columns, spelling: Spelling) -> None:
    """Times with no date count as one day, unless they start again wherever some other column changes."""
    table, rows = sieve.table, sieve.rows
    steps = np.diff(stamps.clock[rows])
    backward = -np.sign(np.sign(steps).sum()) * steps
    if stamps.dated or len(steps) < _FEW or np.ptp(stamps.clock[rows]) >= DAY_TICKS or np.mean(backward > 0) > 0.3:
        return
    next_station = np.diff(sieve.series[rows]) != 0
    unexplained = ~next_station | (next_station.mean() >= 0.3)
    again = (backward > 2 * HOUR_TICKS) & unexplained
    for header in table.headers:
        changed = (table[header][rows][1:] != table[header][rows][:-1]) & unexplained
        if header not in times and again.any() and changed[again].mean() > 0.8 and changed.sum() <= 1.25 * again.sum():
            dated, alone = (spelling.time_option.format(",".join(own)) for own in ((header, *times), times))
            raise InputError(
                f"{table.source}: the times start again wherever {brief(header)} changes. If it holds the day, give "
                f"{dated}; if all are of one day, give {alone}"
            )
