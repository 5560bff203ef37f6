"""What the values in a column show it to be, whatever its header says."""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Mask, Table, Texts
from swapfill.files.times.dates import ORDERS, civil_days
from swapfill.files.times.fields import read_fields
from swapfill.model.arrays import Ints
from swapfill.model.log import HOUR_TICKS

_YEARS = (1990, 2050)
_FEW = 12  # values, which show nothing
_LONGEST_SPAN = 15 * 365  # days


def compact_date(cells: Texts) -> str | None:
    """A template that spells the dates out, if nearly all of these are days such as 20240313, 13032024 or 240313."""
    digits = [cell for cell in cells if re.fullmatch(r"[0-9]{6,8}", cell)]
    if len(digits) < 0.9 * len(cells) or not digits:
        return None
    numbers = np.array(digits, dtype=np.int64)
    if numbers.max() < 10**6:
        parts = numbers // 10**4, numbers // 100 % 100, numbers % 100
        days = any(_are_days(*(parts[place] for place in order)) for order in ORDERS.values())
        return r"(\d\d)(\d\d)(\d\d)" if days and 2 * len(set(digits)) <= len(digits) else None
    if _are_days(numbers // 10**4, numbers // 100 % 100, numbers % 100):
        return r"(\d{4})(\d\d)(\d\d)"
    year, one, other = numbers % 10**4, numbers // 10**6, numbers // 10**4 % 100
    year_last = year.min() >= _YEARS[0] and (_are_days(year, one, other) or _are_days(year, other, one))
    return r"(\d\d?)(\d\d)(\d{4})" if year_last else None


def _are_days(year: Ints, month: Ints, day: Ints) -> bool:
    days, valid = civil_days(year, month, day)
    valid &= (year < 100) | ((year >= _YEARS[0]) & (year <= _YEARS[1]))
    return bool(valid.mean() > 0.95 and np.ptp(days[valid]) < _LONGEST_SPAN)


def with_dates_spelled_out(table: Table, header: str) -> Table:
    if (template := compact_date(table.sample(header))) is None:
        return table
    codes, distinct = pd.factorize(table[header])
    spelled = np.array([re.sub(f"^{template}$", r"\1-\2-\3", text) for text in distinct], dtype=object)
    return table.with_column(header, spelled[codes])


def _clocks(table: Table, header: str) -> Ints:
    fields = read_fields(table[header][:500])
    return fields.clock[fields.has_clock]


def in_order(table: Table, header: str) -> bool:
    """Whether these times of day run one way but for the change of day, as those of most logs do."""
    steps = np.diff(_clocks(table, header))
    steps = steps[steps != 0]
    return len(steps) >= _FEW and abs(float(np.mean(steps > 0)) - 0.5) > 0.25


def like_lengths(table: Table, header: str) -> bool:
    """Whether readings such as 1:23:45 crowd toward 0 in no order, as durations do."""
    clocks = _clocks(table, header)
    return len(clocks) >= _FEW and float(np.mean(clocks < 6 * HOUR_TICKS)) > 0.7 and not in_order(table, header)


def day_marker(table: Table, clock: Ints, rows: Ints, taken: set[str], station: str | None) -> str | None:
    """A column that changes where the times of day in `rows` start again, and seldom elsewhere."""
    steps = np.diff(clock[rows])
    forward = np.sign(np.sign(steps).sum())
    again = forward * steps < -2 * HOUR_TICKS
    if len(steps) < _FEW or np.mean(forward * steps < 0) > 0.3:
        return None

    def changes(header: str) -> Mask:
        return np.asarray(table[header][rows][1:] != table[header][rows][:-1])

    explained = changes(station) if station and changes(station).mean() < 0.3 else np.zeros(len(steps), dtype=bool)
    if not (again := again & ~explained).any():
        return None
    for header in table.headers:
        if header not in taken:
            changed = changes(header) & ~explained
            if changed[again].mean() > 0.8 and changed.sum() <= 1.25 * again.sum():
                return header
    return None
