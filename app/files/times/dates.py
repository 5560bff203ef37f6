"""Days from written dates. Which number is the day is settled once, from the whole column."""

import re

import numpy as np

from swapfill.files.tables import Mask, Table, Texts
from swapfill.files.times.fields import Fields
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief, suggest

# Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_SHORT_NAMES = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}
_YEARS = (1990, 2050)
_LONGEST_SPAN = 15 * 365  # days
_STRAYS = 0.02  # the share of rows that may contradict the order, and be skipped


def date_order_named(name: str | None) -> str | None:
    if name is None:
        return None
    key = str(name).lower().replace("_", "").replace("-", "").removesuffix("first") + "-first"
    if (order := _SHORT_NAMES.get(str(name).lower(), key)) not in ORDERS:
        raise InputError(f"date order: {brief(name)} is unknown; {suggest(name, ORDERS)}")
    return order


def civil_days(year: Ints, month: Ints, day: Ints) -> tuple[Ints, Mask]:
    """Days since 1970, and which of the dates exist."""
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + np.timedelta64(1, "M")))
    return first + day - 1, (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)


def read_days(
    fields: Fields, order: str | None, table: Table, header: str, option: str
) -> tuple[Ints, Mask, str | None]:
    """Days since 1970, which rows have one, and the order used. `option` is how a user gives the order."""
    days, valid = civil_days(*fields.date.T)
    unsettled = fields.has_date & ~fields.settled
    if not unsettled.any():
        return days, valid & fields.has_date, None
    written, table = fields.date[unsettled], table.only(unsettled)
    readings = {name: civil_days(*written.T[list(places)]) for name, places in ORDERS.items()}
    if order is None:
        order = _settle(readings, written, table, header, option)
    elif (misfits := ~readings[order][1]).mean() > _STRAYS and any(exist.all() for _, exist in readings.values()):
        raise table.bad_cell(misfits, header, f"is no {order} date; check {option}")
    days[unsettled], valid[unsettled] = readings[order]
    return days, valid & fields.has_date, order


def _settle(readings: dict[str, tuple[Ints, Mask]], written: Ints, table: Table, header: str, option: str) -> str:
    (by_day, day_ok), (by_month, month_ok), (by_year, year_ok) = readings.values()
    only_day, only_month = day_ok & ~month_ok, month_ok & ~day_ok
    order = "day-first" if only_day.sum() >= only_month.sum() else "month-first"
    days, valid = readings[order]
    # 24-03-15 has its year at either end. Read the wrong way round, days that follow fall years apart.
    either_end = year_ok.sum() >= max(valid.sum(), 1) and (written[:, 2] < 100).all()
    if either_end and (not valid.any() or np.ptp(by_year[year_ok]) < np.ptp(days[valid]) / 10):
        cause = f"may have its year first or last; give {option} year-first, day-first or month-first"
        raise table.bad_cell(year_ok, header, cause)
    fewer, more = sorted((int(only_day.sum()), int(only_month.sum())))
    if fewer > _STRAYS * more:
        other = int(only_month.argmax())
        cause = f"is day-first, but {brief(table[header][other])} ({table.row(other)}) is month-first"
        raise table.bad_cell(only_day, header, f"{cause}; write all dates one way")
    differ = day_ok & month_ok & (by_day != by_month)
    # One slip of the hand must not settle a long column.
    if differ.any() and (not more or (more == 1 and len(table) > 100)):
        cause = "may be day-first or month-first, and the column does not settle it"
        raise table.bad_cell(differ, header, f"{cause}; give {option} day-first or month-first")
    return order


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
    template = compact_date(table.sample(header))
    return table.rewritten(header, lambda text: re.sub(f"^{template}$", r"\1-\2-\3", text)) if template else table
