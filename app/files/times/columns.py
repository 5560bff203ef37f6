"""What kind of time a column holds, and which columns hold the parts of one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from swapfill.files.tables import Table, Texts, is_numeric, plain, words
from swapfill.files.times.clocks import ELAPSED, HOUR_RANGE
from swapfill.files.times.dates import compact_date
from swapfill.files.times.durations import header_unit
from swapfill.files.times.fields import read_fields
from swapfill.files.times.headings import is_only_time, may_be_time
from swapfill.model.arrays import Floats
from swapfill.model.errors import InputError, brief

Columns = tuple[str, ...]

_SERIALS = (32_874, 55_153)  # 1990 to 2050
_EPOCH_SECONDS = (6.3e8, 4.2e9)  # 1990 to 2100
_PARTS = {
    "year": "year|yr|yyyy|jahr|année|año|年份?",
    "month": "month|mnth|monat|mois|mes|月份?",
    "day": "day|day of month|dd|tag|jour|día|日",
    "hour": "hour|hour of day|hr|hh|stunde|heure|hora|小?时",
    "minute": "minute|min|minuto|分钟?",
    "second": "second|sec|sekunde|秒",
}


def named_columns(table: Table, names: str | Sequence[str]) -> Columns:
    """The columns that a user named, as a list or with commas between."""
    if isinstance(names, str):
        names = [names] if table.find(names) else [name.strip() for name in names.split(",")]
    if not 1 <= len(names) <= len(_PARTS):
        raise InputError(f"{table.source}: a time takes 1 to {len(_PARTS)} columns; {len(names)} are named")
    headers = tuple(table.require(str(name)) for name in names)
    dated = [column_kind(table, header) in ("date", "stamp") for header in headers]
    return headers[::-1] if dated == [False, True] else headers


def column_kind(table: Table, header: str) -> str | None:
    """One of "stamp", "date", "clock" and "number", which may count hours or other time; or None."""
    sample = table.sample(header)
    if not len(sample):
        return None
    if is_numeric(table, header):
        return _numeric_kind(sample, header, headed=may_be_time(header) or len(table.headers) == 1)
    if all(map(HOUR_RANGE.fullmatch, sample)):
        return "number"
    fields = read_fields(sample)
    if fields.has_date.mean() <= 0.5:
        return "clock" if (fields.has_clock | [bool(ELAPSED.fullmatch(c)) for c in sample]).mean() > 0.5 else None
    one_day = len(np.unique(fields.date[fields.has_date], axis=0)) == 1
    if one_day and 1800 < fields.date.max() <= 1970:
        return "clock"  # on a spreadsheet's day zero
    clocks = np.unique(fields.clock[fields.has_date])
    if len(clocks) > 1 or (clocks[0] and len(sample) < 3):
        return "stamp"
    return None if one_day and clocks[0] and not is_only_time(header) else "date"  # not the moment of the export


def _numeric_kind(sample: Texts, header: str, *, headed: bool) -> str | None:
    """Only a header tells seconds since 1970 from an id."""
    numbers = [plain(cell).replace(",", ".") for cell in sample]
    values = np.array([float(cell) for cell in numbers if re.fullmatch(r"[-+]?\d*\.?\d+(e[-+]?\d+)?", cell, re.I)])
    kind = number_kind(values, header) if headed and len(values) else "elapsed"
    if kind != "elapsed":
        whole_days = (values % 1 == 0).all() and kind == "serial"
        return "date" if whole_days or (kind == "digits" and values.max() < 1e8) else "stamp"
    if re.search(r"date|day|datum|fecha|日期", words(header)) and compact_date(sample):
        return "date"
    return None if (header_unit(header) or 0) > 60 else "number"


def number_kind(values: Floats, header: str) -> str:
    """What bare numbers stand for: "epoch", "serial", "digits" (20240315) or "elapsed"."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], method="nearest")
    if any(low / 10**digits >= 1990 and high / 10**digits < 2051 for digits in (4, 8, 10)):
        return "digits"
    if epoch_scale(middle):
        return "epoch"
    serial = _SERIALS[0] <= low and high <= _SERIALS[1] and (header_unit(header) or 60) >= 60
    return "serial" if serial else "elapsed"


def epoch_scale(value: float) -> int | None:
    return next((k for k in (1, 10**3, 10**6, 10**9) if _EPOCH_SECONDS[0] <= value / k < _EPOCH_SECONDS[1]), None)


def _part(table: Table, name: str) -> str | None:
    pattern = rf"((start|arrival) )?({_PARTS[name]})"
    return next((header for header in table.headers if re.fullmatch(pattern, words(header))), None)


def date_parts(table: Table) -> Columns:
    year, month, day = (_part(table, name) for name in ("year", "month", "day"))
    if month and day and not year:
        raise InputError(f"{table.source}: has {brief(month)} and {brief(day)}, but no year; add one")
    return (year, month, day) if year and month and day else ()


def clock_parts(table: Table, clock: str) -> Columns:
    """`clock`, and if it holds whole hours, the minute and second that go with it."""
    hour, minute, second = (_part(table, name) for name in ("hour", "minute", "second"))
    if clock not in (hour, minute, second) or not hour:
        return (clock,)
    if not minute or not all(map(str.isdecimal, table.sample(hour))):
        return (hour,)
    return (hour, minute, second) if second else (hour, minute)


def joined(table: Table, headers: Sequence[str]) -> Table:
    """A table of the date, and of the time of day if there is one, from their parts. A year must come first."""
    numbered = re.fullmatch(_PARTS["day"], words(headers[0]))
    width = 3 if not numbered and all(len(cell) <= 4 for cell in table.sample(headers[0])) else 1
    groups = [(group, mark) for group, mark in ((headers[:width], "-"), (headers[width:], ":")) if group]

    def column(group: Sequence[str], mark: str) -> Texts:
        return reduce(lambda left, right: left + mark + right, (table[header] for header in group))

    names = tuple(",".join(group) for group, _ in groups)
    return replace(table, headers=names, cells=np.column_stack([column(*group) for group in groups]))
