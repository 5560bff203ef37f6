"""A value that follows the time of day, such as a grid limit or a price, and how people write one."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swapfill.model import limits
from swapfill.model.arrays import Floats
from swapfill.model.errors import InputError, brief
from swapfill.model.units import DAY, HOUR

_CLOCK = re.compile(r"(\d{1,2})(?:[:.h](\d\d)(?::(\d\d))?)?\s*(?:h|([ap])\.?m\.?)?")
_NAMED_TIMES = {"midnight": "0:00", "noon": "12:00"}
_EXAMPLE = "17:00=0; 19:00=ample"


@dataclass(frozen=True)
class Timetable:
    """Each value holds from its start, in minutes from midnight, until the next. It repeats daily.

    The first start is 0, and an infinite value is no limit.
    """

    starts: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def of(cls, changes: Iterable[tuple[float, float]]) -> "Timetable":
        """From pairs of a start and a value, in any order. The day's last value runs on past midnight."""
        ordered = sorted(changes)
        if ordered[0][0] > 0:
            ordered.insert(0, (0.0, ordered[-1][1]))
        kept = ordered[:1]
        for start, value in ordered[1:]:
            if value != kept[-1][1]:
                kept.append((start, value))
        starts, values = zip(*kept, strict=True)
        return cls(starts, values)

    @property
    def varies(self) -> bool:
        return len(self.values) > 1

    @property
    def lengths(self) -> Floats:
        """The minutes for which each value holds."""
        return np.diff([*self.starts, DAY])

    @property
    def mean(self) -> float:
        return float(self.lengths @ np.array(self.values) / DAY)

    def at(self, minutes: ArrayLike) -> Floats:
        """The value at these times, on any day."""
        slots = np.searchsorted(self.starts, np.mod(minutes, DAY), side="right") - 1
        return np.asarray(np.array(self.values, dtype=float)[slots])

    def mapped(self, convert: Callable[[float], float]) -> "Timetable":
        return Timetable.of(zip(self.starts, map(convert, self.values), strict=True))

    def written(self) -> dict[str, float | str]:
        """As a scenario file holds it."""
        changes = list(zip(self.starts, self.values, strict=True))
        if self.varies and self.values[0] == self.values[-1]:
            del changes[0]  # midnight changes nothing
        return {clock_text(start): "ample" if math.isinf(value) else value for start, value in changes}

    def __str__(self) -> str:
        """As a table's cell or an option holds it."""
        return "; ".join(f"{time}={str(value).removesuffix('.0')}" for time, value in self.written().items())


def clock_text(minutes: float) -> str:
    """A time of day as 17:00, with seconds only if it has them."""
    hour, seconds = divmod(round(minutes * 60), 3600)
    minute, second = divmod(seconds, 60)
    return f"{hour:02}:{minute:02}:{second:02}".removesuffix(":00")


def to_time_of_day(value: Any) -> float:
    """Minutes from midnight.

    >>> [to_time_of_day(time) for time in ("17:00", "5pm", "7:30", "12 am", "24:00")]
    [1020.0, 1020.0, 450.0, 0.0, 0.0]
    """
    text = value.strftime("%H:%M:%S") if isinstance(value, datetime.time) else str(value).strip().lower()
    match = _CLOCK.fullmatch(_NAMED_TIMES.get(text, text))
    refusal = InputError(f"{brief(value)} is not a time of day such as '17:00' or '5pm'")
    if not match:
        raise refusal
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hour <= 12:
            raise refusal
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    minutes = hour * HOUR + minute + second / 60
    if minute >= 60 or second >= 60 or minutes > DAY:
        raise refusal
    return minutes % DAY


def by_time_of_day(given: Any, read: Callable[[Any], float]) -> float | Timetable:
    """One value for the whole day, or a timetable of them. `read` reads one value."""
    entries = _entries(given)
    if entries is None:
        return read(given)
    if not entries:
        raise InputError(f"the timetable is empty; write it as {_EXAMPLE}")
    if len(entries) > limits.CHANGES:
        raise InputError(f"{len(entries):,} times of day are past the limit of {limits.CHANGES:,}")
    values: dict[float, float] = {}
    for time, value in entries:
        start = to_time_of_day(time)
        if start in values:
            raise InputError(f"the time {clock_text(start)} is given twice, the second time as {brief(time)}")
        try:
            values[start] = read(value)
        except InputError as error:
            raise InputError(f"at {clock_text(start)}, {error}") from None
    table = Timetable.of(values.items())
    return table if table.varies else table.values[0]


def _entries(given: Any) -> list[tuple[Any, Any]] | None:
    """The times and values of a timetable as they were written, or None for a single value."""
    if isinstance(given, Timetable):
        return list(given.written().items())
    if isinstance(given, Mapping):
        return list(given.items())
    if not isinstance(given, str) or "=" not in given:
        return None
    text = re.sub("[{}\"']", "", given)
    parts = re.split(r"[;\n]|,(?=[^,;=\n]*=)", text)  # a comma parts entries only before a time
    entries = []
    for part in filter(str.strip, parts):
        time, equals, value = part.partition("=")
        if not equals:
            raise InputError(f"{brief(part.strip())} has no time of day; write the timetable as {_EXAMPLE}")
        entries.append((time.strip(), value.strip()))
    return entries
