"""A time that is spread over more than two columns, such as year, month, day, hour and minute."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from swapfill.files.tables import Table, Texts, words
from swapfill.model.errors import InputError, brief

MOST_PARTS = 6

_PARTS = {
    "year": "year|yr|yyyy|jahr|année|año|年份?",
    "month": "month|mnth|monat|mois|mes|月份?",
    "day": "day|day of month|dd|tag|jour|día|日",
    "hour": "hour|hour of day|hr|hh|stunde|heure|hora|小?时",
    "minute": "minute|min|minuto|分钟?",
    "second": "second|sec|sekunde|秒",
}


def _part(table: Table, name: str) -> str | None:
    pattern = rf"((start|arrival) )?({_PARTS[name]})"
    return next((header for header in table.headers if re.fullmatch(pattern, words(header))), None)


def date_parts(table: Table) -> tuple[str, ...]:
    year, month, day = (_part(table, name) for name in ("year", "month", "day"))
    if month and day and not year:
        raise InputError(f"{table.source}: has {brief(month)} and {brief(day)}, but no year; add one")
    return (year, month, day) if year and month and day else ()


def clock_parts(table: Table, clock: str) -> tuple[str, ...]:
    """`clock`, and if it holds whole hours, the minute and second that go with it."""
    hour, minute, second = (_part(table, name) for name in ("hour", "minute", "second"))
    if clock not in (hour, minute, second) or not hour:
        return (clock,)
    if not minute or not all(map(str.isdecimal, table.sample(hour))):
        return (hour,)
    return (hour, minute, second) if second else (hour, minute)


def joined(table: Table, headers: Sequence[str]) -> Table:
    """A table of the date, and of the time of day if there is one. A year must come first."""
    numbered = re.fullmatch(_PARTS["day"], words(headers[0]))
    width = 3 if not numbered and all(len(cell) <= 4 for cell in table.sample(headers[0])) else 1
    groups = [(group, mark) for group, mark in ((headers[:width], "-"), (headers[width:], ":")) if group]

    def column(group: Sequence[str], mark: str) -> Texts:
        return reduce(lambda left, right: left + mark + right, (table[header] for header in group))

    names = tuple(",".join(group) for group, _ in groups)
    return replace(table, headers=names, cells=np.column_stack([column(*group) for group in groups]))
