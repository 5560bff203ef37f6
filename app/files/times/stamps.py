"""Moments from one column of a table, or from the columns of a date and a time."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from swapfill.files.tables import Mask, Table, is_numeric, read_numbers, words
from swapfill.files.times.clocks import HOURS_FROM_ONE, time_of_day, with_range_starts
from swapfill.files.times.columns import epoch_scale, joined, number_kind
from swapfill.files.times.dates import read_days, with_dates_spelled_out
from swapfill.files.times.durations import header_unit
from swapfill.files.times.fields import SECOND, read_fields
from swapfill.files.times.headings import is_end
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS
from swapfill.model.units import DAY, TICKS_PER_MINUTE

NOMINAL_START = 11_323 * DAY_TICKS  # Monday 1 January 2001, for times that come without a date
_NO_YEAR = (1899, 1900, 1904)  # where Python and spreadsheets put a time that has no date
_SERIAL_OF_1970 = 25_569
_HALF = re.compile(r"[ap]\.? ?m\.?", re.I)
_ZONE_HEADER = re.compile(r"\b(time ?zone|tz|zeitzone|offset)\b|时区")
_HEADER_ZONE = re.compile(r"(?:UTC|GMT|(?<![a-zA-Z])(?:utc|gmt)|Utc)(?: ?([-+])(1[0-4]|0?\d):?(\d\d)?)?")
_FURTHEST = 2e17  # ticks either side of 1970, well inside what a calendar can show


@dataclass(frozen=True)
class Spelling:
    """What a user has said about a file's times, and what the options are called where they said it."""

    date_order: str | None = None
    unit: float | None = None  # minutes
    bare_minutes: bool = False
    order_option: str = "--date-order"
    unit_option: str = "--time-unit"
    time_option: str = '--time "{}"'


@dataclass(frozen=True, eq=False)
class Stamps:
    """`clock` is ticks since 1970 on the clock as written, and `offset` minutes ahead of UTC or NaN.

    With `numbered`, the times came from numbers of intervals that count from 1, and are their starts.
    """

    clock: Ints
    offset: Floats
    valid: Mask
    timed: Mask
    dated: bool = True
    date_order: str | None = None
    notes: tuple[str, ...] = ()
    numbered: bool = False

    @cached_property
    def instant(self) -> Ints:
        """Ticks on a clock that summer time does not move. A row with no offset takes the usual one."""
        known = self.valid & ~np.isnan(self.offset)
        usual = np.sort(self.offset[known])[known.sum() // 2] if known.any() else 0
        return self.clock - np.where(known, self.offset, usual).astype(np.int64) * TICKS_PER_MINUTE

    def converted(self, zone: tzinfo) -> "Stamps":
        """On the clock of `zone`. Times with no offset are taken to be on that clock already."""
        clock, offset = self.clock.copy(), self.offset.copy()
        inside = self.valid & (np.abs(clock) < 130 * 365 * DAY_TICKS)
        known, naive = inside & ~np.isnan(offset), inside & np.isnan(offset)
        instant = self.instant[known]
        utc = pd.DatetimeIndex(instant.astype("datetime64[us]"), tz="UTC")
        clock[known] = utc.tz_convert(zone).tz_localize(None).astype(np.int64)
        offset[known] = (clock[known] - instant) // TICKS_PER_MINUTE
        summer = np.ones(naive.sum(), dtype=bool)
        written = pd.DatetimeIndex(clock[naive].astype("datetime64[us]"))
        local = written.tz_localize(zone, ambiguous=summer, nonexistent=timedelta(hours=1))
        offset[naive] = (clock[naive] - local.astype(np.int64)) // TICKS_PER_MINUTE
        return replace(self, clock=clock, offset=offset)


def zone_named(name: str) -> tzinfo:
    if fixed := re.fullmatch(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", str(name), re.I):
        return timezone(int(f"{fixed[1]}1") * timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0)))
    zones = {zone.lower(): zone for zone in sorted(available_timezones())}
    key = str(name).strip().lower().replace(" ", "_")
    if key in zones:
        return ZoneInfo(zones[key])
    near = [zone for zone in zones if zone.endswith(f"/{key}")] or difflib.get_close_matches(key, zones)
    hint = f"did you mean {zones[near[0]]!r}?" if near else "give a name such as Europe/Paris"
    raise InputError(f"timezone: {brief(name)} is unknown; {hint}")


def read_stamps(table: Table, headers: Sequence[str], spelling: Spelling) -> Stamps:
    """A header such as `Start (UTC)` or `Time UTC+8` gives the offset of times that carry none.

    Failing that, a column of zones does.
    """
    stamps = _as_written(_with_half_days(table, headers[-1]), headers, spelling)
    bare = np.isnan(stamps.offset)
    if not stamps.dated or not bare[stamps.valid].any():
        return stamps
    if zone := _HEADER_ZONE.search(headers[-1]):
        offset = int(f"{zone[1] or ''}1") * (60 * int(zone[2] or 0) + int(zone[3] or 0))
        return replace(stamps, offset=np.where(bare, offset, stamps.offset))
    for header in table.headers:
        if header not in headers and _ZONE_HEADER.search(words(header)) and is_end(header) == is_end(headers[-1]):
            codes, zones = pd.factorize(table[header])
            offsets = read_fields("12:00 " + zones).offset[codes]
            if np.isnan(offsets).mean() < 0.5:
                notes = (*stamps.notes, f"Column {brief(header)} gives the zone of each time.")
                return replace(stamps, offset=np.where(bare, offsets, stamps.offset), notes=notes)
    return stamps


def _with_half_days(table: Table, time: str) -> Table:
    """The table with AM or PM added to each time, if the next column holds them and the hours need them."""
    following = table.headers[table.headers.index(time) + 1 :][:1]
    if not following or not len(halves := table.sample(following[0])) or not all(map(_HALF.fullmatch, halves)):
        return table
    joined = table[time] + " " + table[following[0]]
    sample = read_fields(joined[:: len(joined) // 300 + 1])
    has_own = any(_HALF.search(cell[-5:]) for cell in table.sample(time))
    return table.with_column(time, joined) if sample.has_clock.mean() > 0.9 and not has_own else table


def _as_written(table: Table, headers: Sequence[str], spelling: Spelling) -> Stamps:
    if len(headers) > 2:
        table = joined(table, headers)
        headers = table.headers
    if len(headers) == 1:
        return _one_column(table, headers[0], spelling)
    date, time = headers
    days = _one_column(with_dates_spelled_out(table, date), date, replace(spelling, unit=None), of_days=True)
    clock, valid, offset, numbering = time_of_day(table, time)
    return replace(
        days,
        clock=days.clock // DAY_TICKS * DAY_TICKS + clock,
        offset=offset,
        valid=days.valid & valid,
        timed=valid,
        notes=(*days.notes, *numbering),
        numbered=bool(numbering),
    )


def _one_column(table: Table, header: str, spelling: Spelling, *, of_days: bool = False) -> Stamps:
    """In a column `of_days`, numbers count days unless the header names another unit."""
    if is_numeric(table := with_range_starts(table, header), header):
        values = read_numbers(table, header)
        kind = number_kind(values[~np.isnan(values)], header) if not np.isnan(values).all() else "digits"
        if kind != "digits":
            if kind == "elapsed" and of_days and not header_unit(header):
                spelling = replace(spelling, unit=DAY)
            kind = "elapsed" if spelling.unit and kind == "serial" else kind
            return _from_numbers(values, kind, table, header, spelling)
    fields = read_fields(table[header])
    notes = [f"The zone {z} is not known, so its times count as written." for z in sorted(fields.unknown_zones)]
    if not fields.has_date.any() or fields.has_date.sum() < fields.has_clock.sum() / 2:
        clock, valid, offset, _ = time_of_day(table, header)
        if clock.max() <= DAY_TICKS:
            notes.append("The times have no date, so they count as one day.")
        return Stamps(NOMINAL_START + clock, offset, valid, valid, dated=False, notes=tuple(notes))
    days, valid, order = read_days(fields, spelling.date_order, table, header, spelling.order_option)
    clock = days * DAY_TICKS + fields.clock
    if valid.any() and np.isin(fields.date[valid], _NO_YEAR).any(axis=1).mean() > 0.9:
        first, several = int(days[valid].min()), np.ptp(days[valid]) > 0
        counts_as = "only tell the days apart" if several else "count as one day"
        notes.append(f"The dates are those that a program gives a time with no date, so they {counts_as}.")
        clock += NOMINAL_START - first * DAY_TICKS
        return Stamps(clock, fields.offset, valid, fields.has_clock, False, order, tuple(notes))
    return Stamps(clock, fields.offset, valid, fields.has_clock, date_order=order, notes=tuple(notes))


def _from_numbers(values: Floats, kind: str, table: Table, header: str, spelling: Spelling) -> Stamps:
    offset, notes, numbered = np.full(len(values), np.nan), [], False
    if kind == "epoch":
        ticks = values * (SECOND / (epoch_scale(float(np.nanquantile(values, 0.5, method="nearest"))) or 1))
        offset[:] = 0
    elif kind == "serial":
        ticks = np.rint((values - _SERIAL_OF_1970) * 86_400) * SECOND
        notes.append(f"The numbers in {brief(header)} were read as spreadsheet dates.")
    else:
        size = spelling.unit or header_unit(header)
        if size is None and not spelling.bare_minutes:
            cause = f"is no date; if it counts time from a start, give {spelling.unit_option} s, min or h"
            raise table.bad_cell(~np.isnan(values), header, cause)
        if numbered := size == 60 and np.array_equal(np.unique(values), np.arange(1, 25)):
            values = values - 1
            notes.append(HOURS_FROM_ONE)
        ticks = np.where(values >= 0, values, np.nan) * (size or 1) * TICKS_PER_MINUTE
    valid = np.abs(ticks) < _FURTHEST
    clock = np.rint(np.where(valid, ticks, 0)).astype(np.int64) + NOMINAL_START * (kind == "elapsed")
    return Stamps(clock, offset, valid, valid, dated=kind != "elapsed", notes=tuple(notes), numbered=numbered)
