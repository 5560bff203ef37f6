"""Which columns of a table hold the time of arrival."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from swapfill.files.tables import Table, is_number, is_numeric, plain, words
from swapfill.files.times.clocks import HOUR_RANGE
from swapfill.files.times.durations import header_unit
from swapfill.files.times.ends import is_end, is_start
from swapfill.files.times.evidence import compact_date, in_order, like_lengths
from swapfill.files.times.fields import read_fields
from swapfill.files.times.parts import MOST_PARTS, clock_parts, date_parts
from swapfill.files.times.stamps import number_kind
from swapfill.model.errors import InputError, brief

_ASIDE = re.compile(r"\b(updat|modif|export|import|birth|regist|install|expir|load|member|sign|bill|paid)")
_LENGTH = re.compile(r"\b(dur(ation|ée|aci)|dauer|stay|wait|elapsed|total|charg(e|ing) time|length)|时长")
_TIME = re.compile(
    r"time|date|stamp|epoch|\b(ts|t|at|when|day|hours?|minutes|hr|period|interval|slot|hod|created)\b"
    r"|zeit|datum|stunde|heure|fecha|hora|时间|日期|時|时"
)


def named_columns(table: Table, names: str | Sequence[str]) -> tuple[str, ...]:
    """The columns that a user named, as a list or with commas between."""
    if isinstance(names, str):
        names = [names] if table.find(names) else [name.strip() for name in names.split(",")]
    if not 1 <= len(names) <= MOST_PARTS:
        raise InputError(f"{table.source}: a time takes 1 to {MOST_PARTS} columns; {len(names)} are named")
    headers = tuple(table.require(str(name)) for name in names)
    if len(headers) == 2 and _kind(table, headers[1]) == "date" and _kind(table, headers[0]) != "date":
        return headers[::-1]
    return headers


def arrival_columns(table: Table, names: str | Sequence[str] | None) -> tuple[str, ...]:
    """The columns that a user named, or else those found."""
    return named_columns(table, names) if names else _found_columns(table)


def has_times(table: Table, names: str | Sequence[str] | None) -> bool:
    try:
        return bool(arrival_columns(table, names))
    except InputError:
        return False


def day_columns(table: Table) -> tuple[str, ...]:
    """The columns of the date alone, or of the day's number, or nothing."""
    dates = [header for header in table.headers if _kind(table, header) in ("date", "stamp")]
    if dates := dates or [header for header in table.headers if compact_date(table.sample(header))]:
        return (max(dates, key=_rank),)
    return date_parts(table) or tuple(h for h in table.headers if words(h) == "day" and is_numeric(table, h))[:1]


def _found_columns(table: Table) -> tuple[str, ...]:
    """A timestamp column, or the columns of a date and a time, or nothing."""
    kinds = {header: _kind(table, header) for header in table.headers}
    if not {"stamp", "date"} & set(kinds.values()):
        kinds |= {h: "date" for h in table.headers if not kinds[h] and compact_date(table.sample(h))}
    kinds |= dict.fromkeys(_lengths(table, kinds))

    def best(kind: str) -> str | None:
        candidates = [header for header in kinds if kinds[header] == kind]
        if (top := max(candidates, key=_rank, default=None)) is None or kind not in ("stamp", "clock"):
            return top
        # "Departure" and "Return" both sound like ends.
        ends = [h for h in candidates if is_end(top) and not _ASIDE.search(words(h))]
        return _earliest(table, [top, *(h for h in candidates if _rank(h) == _rank(top) or h in ends)])

    stamp, date, clock = best("stamp"), best("date"), best("clock")
    if not clock and (not stamp or _rank(stamp) < 0):  # a column of hours is mostly made from the timestamp
        clock = best("number")
    if clock and not stamp and kinds[clock] == "clock" and like_lengths(table, clock):
        raise InputError(
            f"{table.source}: column {brief(clock)} looks like durations, and no other holds times of day; name the "
            f"time of arrival with --time; {table.listing}"
        )
    if date and clock:
        paired = _rank(clock) >= _rank(date) - 3 and is_end(clock) <= is_end(date)
        paired = paired or (is_end(clock) and not stamp and not is_start(date))  # "Date, Hour ending"
        if paired and (not stamp or max(_rank(date), _rank(clock)) > _rank(stamp)):
            return date, *clock_parts(table, clock)
    if stamp:
        return (stamp,)
    if date:
        return (date,)
    if parts := date_parts(table):
        return (*parts, *(clock_parts(table, clock) if clock else ()))
    # Times alone count as one day, which would be wrong beside dates that could not be read.
    unread = [h for h in kinds if h != clock and re.search(r"\b(date|day|datum|fecha)\b|日期", words(h))]
    if clock and unread:
        return unread[0], *clock_parts(table, clock)
    if not clock and len(kinds) == 1 and is_numeric(table, table.headers[0]):
        return table.headers
    return (clock,) if clock else ()


def _lengths(table: Table, kinds: Mapping[str, str | None]) -> list[str]:
    """Columns that read as times of day, but whose values show them to be durations beside a real clock."""
    clocks = [header for header in kinds if kinds[header] == "clock"]
    others = [header for header in kinds if kinds[header] in ("clock", "stamp", "number")]
    if not clocks or len(others) < 2:
        return []
    ordered = [header for header in others if kinds[header] != "number" and in_order(table, header)]
    a_start_is_ordered = any(not is_end(header) and not _ASIDE.search(words(header)) for header in ordered)
    lengths = [h for h in clocks if like_lengths(table, h) or (a_start_is_ordered and h not in ordered)]
    return lengths if len(lengths) < len(others) else []


def _earliest(table: Table, headers: list[str]) -> str:
    """Where the headers do not tell a start from an end, the times themselves do."""
    best = headers[0]
    for header in list(dict.fromkeys(headers))[1:]:
        one, other = (read_fields(table[name][:300]) for name in (best, header))
        same_day = one.has_clock & other.has_clock & (one.date == other.date).all(axis=1)
        # Beside a time of day, small clock readings may be durations.
        near = one.has_date.any() or np.median(one.clock - other.clock) < np.median(other.clock)
        if near and same_day.mean() > 0.5 and (other.clock < one.clock)[same_day].mean() > 0.8:
            best = header
    return best


def _rank(header: str) -> int:
    text = words(header)
    against = is_end(header) + 2 * bool(_ASIDE.search(text))
    return 2 * is_start(header) + bool(_TIME.search(text)) - 3 * against


def _kind(table: Table, header: str) -> str | None:
    sample, text = table.sample(header), words(header)
    if not len(sample):
        return None
    if is_numeric(table, header):
        started = is_start(header) and not re.search(r"\b(soc|arrivals|rate|meter|id|kwh)\b", text)
        if _LENGTH.search(text) or not (_TIME.search(text) or started or len(table.headers) == 1):
            return None
        numbers = [plain(cell).replace(",", ".") for cell in sample if is_number(cell)]
        values = np.array([float(cell) for cell in numbers if re.fullmatch(r"[-+]?\d*\.?\d+(e[-+]?\d+)?", cell, re.I)])
        kind = number_kind(values, header) if len(values) else "elapsed"
        if kind == "elapsed" and re.search(r"date|day|datum|fecha|日期", text) and compact_date(sample):
            return "date"
        if kind == "elapsed":
            return None if (header_unit(header) or 0) > 60 else "number"
        whole_days = (values % 1 == 0).all() and kind == "serial"
        return "date" if whole_days or (kind == "digits" and values.max() < 1e8) else "stamp"
    if all(map(HOUR_RANGE.fullmatch, sample)) and _TIME.search(text):
        return "number"
    fields = read_fields(sample)
    if fields.has_date.mean() > 0.5:
        clocks = np.unique(fields.clock[fields.has_date])
        if len(np.unique(fields.date[fields.has_date], axis=0)) == 1 and 1800 < fields.date.max() <= 1970:
            return "clock"  # on a spreadsheet's day zero
        return "stamp" if len(clocks) > 1 or (clocks[0] and len(sample) < 3) else "date"
    return "clock" if fields.has_clock.mean() > 0.5 and not _LENGTH.search(text) else None
