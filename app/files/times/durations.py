"""Lengths of time: numbers with a unit, `h:mm:ss`, `1h 30m` and ISO 8601."""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Table, plain, read_numbers, words
from swapfill.model.arrays import Floats
from swapfill.model.errors import InputError, brief
from swapfill.model.units import DAY, HOUR, to_minutes

_HEADER_UNITS = {
    r"ms|msec|millis|milliseconds?": 1 / 60_000,
    r"s|secs?|seconds?|sekunden|secondes|segundos|秒钟?|초": 1 / 60,
    r"mins?|minutes?|minuten|minutos|分钟|分鐘|分|분": 1.0,
    r"h|hrs?|hours?|std|stunden?|heures?|horas?|小[时時]": HOUR,
    r"d|days?|tage?|jours?|días?|天": DAY,
}
_CLOCK = re.compile(
    r"(-)?(?:(\d+)(?: ?days?,? |d |\.|:(?=\d+:\d+:)| (?=\d+:\d+:)))?(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?", re.A
)
_PART = re.compile(r"([0-9]+(?:[.,][0-9]+)?) ?([^\W\d_]+)[.,]? ?(?:and )?")
_DAY_ZERO = re.compile(r"(?:1899-12-3[01]|1900-01-(\d\d))[t ]")  # a duration in a cell formatted as a date


def unit_minutes(unit: str) -> float:
    """The minutes in a unit that a user named."""
    if (minutes := header_unit(str(unit))) is not None:
        return minutes
    try:
        return to_minutes(f"1 {unit}" if str(unit).isalpha() else "?")
    except InputError:
        raise InputError(f"unit: {brief(unit)} is unknown; choose from ms, s, min, h, day") from None


def header_unit(header: str) -> float | None:
    """The minutes in the one unit that a header names.

    >>> header_unit("Stay (min)"), header_unit("chargeTimeHrs"), header_unit("Charging time (hh:mm:ss)")
    (1.0, 60.0, None)
    """
    text = re.sub(r"(?<=[^\x00-\x7f])(?=分钟|分鐘|小时|小時|秒)", " ", header)  # Chinese has no spaces
    parts = words(re.sub(r"['’]s\b", "", text)).split()
    sizes = [size for unit, size in _HEADER_UNITS.items() if any(re.fullmatch(unit, part) for part in parts)]
    return sizes[0] if len(sizes) == 1 else None


def read_durations(table: Table, header: str, unit: str | None, option: str) -> tuple[Floats, list[str]]:
    """Minutes, NaN where a cell holds none, and notes. `option` is how a user gives the unit."""
    size = header_unit(header) if unit is None else unit_minutes(unit)
    numbers = read_numbers(table, header)
    bare = ~np.isnan(numbers)
    if size is None and bare.mean() > 0.5 and numbers[bare].any():
        raise table.bad_cell(bare, header, f"has no unit; give {option} s, min or h")
    minutes = numbers * size if size else np.where(numbers == 0, 0.0, np.nan)
    codes, distinct = pd.factorize(table[header][~bare])
    texts = [plain(text).lower() for text in distinct]
    if re.search(r"\bdd? hh? mm(?! ss)", words(header)):
        texts = [f"{text}:00" if text.count(":") == 2 else text for text in texts]
    short = "mm ss" in words(header) or (size is not None and size <= 1 and unit is not None)
    short = short and "h mm" not in words(header)
    minutes[~bare] = np.array([_spelled(text, short) for text in texts], dtype=float)[codes]
    # Leaving out every duration of one form, such as those over an hour, would bias the rest.
    unread = np.zeros(len(table), dtype=bool)
    unread[~bare] = np.array([bool(re.search("[1-9]", text)) for text in texts], dtype=bool)[codes]
    unread = np.isnan(minutes) & (unread | bare)
    if unread.sum() > max(5, 0.1 * len(table)) and not np.isnan(minutes).all():
        cause = f"and {unread.sum() - 1:,} more are no durations; write them as h:mm:ss, or with a unit"
        raise table.bad_cell(unread, header, cause)
    unsure = unit is None and "mm" not in words(header).split()
    if unsure and any(re.fullmatch(r"\d+:\d\d", text) for text in texts):
        return minutes, [f"Durations such as 1:30 were read as h:mm. If they are m:ss, give {option} min."]
    return minutes, []


def _spelled(text: str, short: bool) -> float:
    """`short` reads two parts as minutes and seconds."""
    if len(text) > 60:
        return np.nan
    if dated := _DAY_ZERO.match(text):
        text = f"{dated[1] or 0}d {text[dated.end() :]}"
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[1:])
        total = days * DAY + hours * HOUR + minutes + seconds / 60
        return (-1 if clock[1] else 1) * (total / 60 if short and clock[5] is None else total)
    if re.fullmatch(r"p(\d+d)?t[\d.hms]+", text):
        text = text[1:].replace("t", "")
    text = re.sub("小?[时時][间間]?|시간", "h", text)  # in a header these also mean "time"
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1 min", text)
    if not text or _PART.sub("", text):
        return np.nan
    try:
        return sum(float(size.replace(",", ".")) * unit_minutes(unit) for size, unit in _PART.findall(text))
    except InputError:
        return np.nan
