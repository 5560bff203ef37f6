"""The time of day, from a column that stands beside the date."""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Mask, Table, is_numeric, read_numbers, words
from swapfill.files.times.durations import header_unit, read_durations
from swapfill.files.times.fields import SECOND, read_fields
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import brief

HOUR_RANGE = re.compile(r"([01]?[0-9]|2[0-3]) ?h? ?[-–~] ?(?:[01]?[0-9]|2[0-4]) ?[h时点]?")
ELAPSED = re.compile(r"(\d+ days?,? \d+|(?!24:00)2[4-9]|[3-9]\d|\d{3,}):\d\d(:\d\d(\.\d+)?)?")  # a day or more
HOURS_FROM_ONE = "Hours run from 1 to 24, so hour 1 was read as 00:00 to 01:00."
_DAY = 86_400
_SLOTS = (48, 96, 144, 288)  # in a day


def with_range_starts(table: Table, header: str) -> Table:
    """The table with `8` for `8-9`, if the column holds such ranges of hours."""
    if not all(map(HOUR_RANGE.fullmatch, table.sample(header))):
        return table
    return table.rewritten(header, lambda text: re.sub(f"^{HOUR_RANGE.pattern}$", r"\1", text))


def time_of_day(table: Table, header: str) -> tuple[Ints, Mask, Floats, list[str]]:
    """Ticks since midnight, which rows have them, their offsets, and a note if the column numbers intervals."""
    table = with_range_starts(table, header)
    numeric = is_numeric(table, header)
    # A time such as 25:10 may be a slip. One with a day's number or a fraction, as pandas writes them, is none.
    long = [] if numeric else [cell for cell in pd.unique(table[header]) if ELAPSED.fullmatch(cell)]
    if len(long) > 2 or any(len(cell) > len("25:10:00") for cell in long):
        minutes, _ = read_durations(table, header, "h", "")
        ticks = np.rint(np.nan_to_num(minutes) * 60 * SECOND).astype(np.int64)
        return ticks, minutes >= 0, np.full(len(table), np.nan), []
    if not numeric:
        fields = read_fields(table[header])
        return fields.clock, fields.has_clock, fields.offset, []
    seconds, notes = _seconds(table, header)
    valid = (seconds >= 0) & (seconds <= _DAY)
    clock = np.rint(np.where(valid, seconds, 0)).astype(np.int64) * SECOND
    return clock, valid, np.full(len(seconds), np.nan), notes


def _seconds(table: Table, header: str) -> tuple[Floats, list[str]]:
    values, unit = read_numbers(table, header), header_unit(header)
    known = values[~np.isnan(values)]
    high, whole = np.quantile(known, 0.98), bool((known % 1 == 0).all())
    if high <= 1 and not whole:  # a spreadsheet's fraction of a day
        return values * _DAY, []
    if whole and unit is None:
        first, last = int(known.min()), int(known.max())
        if first in (0, 1) and (slots := last - first + 1) in _SLOTS:
            note = f"{brief(header)} was read as the number of each {1440 // slots} min of the day, from {first}."
            return (values - first) * (_DAY / slots), [note]
    if high > 24 and whole and unit in (None, 60):  # 815 or 81500
        seconds = _unpacked(values * (100 if high <= 2400 else 1))
        if high >= 100 and np.isnan(seconds[~np.isnan(values)]).mean() < 0.1:
            return seconds, []
        cause = "is no time of day such as 815; write it as h:mm, or put (min) or (s) in the header"
        raise table.bad_cell(values == known.max(), header, cause)
    if whole or (unit and "hh" not in words(header)):
        seconds = values * (unit or 60) * 60
        if known.min() >= 1 and known.max() == 24:
            return seconds - 3600, [HOURS_FROM_ONE]
        return seconds, []
    # Fractions of an hour would not keep to two places, and stay under .60, this many times.
    minutes = np.unique(np.round(known * 100, 6) % 100)
    if len(minutes) >= 20 and minutes.max() < 60 and (minutes % 1 == 0).all():
        return _unpacked(np.rint(values * 100) * 100), []
    raise table.bad_cell(values % 1 > 0, header, "may be hours or h.mm; write it as h:mm, or put (h) in the header")


def _unpacked(packed: Floats) -> Floats:
    hour, minute, second = packed // 10_000, packed // 100 % 100, packed % 100
    return np.where((minute < 60) & (second < 60), hour * 3600 + minute * 60 + second, np.nan)
