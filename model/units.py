"""Times in minutes and rates per hour, read from numbers or from strings that carry a unit."""

import math
import re
from collections.abc import Callable
from datetime import timedelta
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, WrapValidator

from swapfill.model import limits
from swapfill.model.errors import InputError, as_typed, brief

HOUR = 60.0
DAY = 24 * HOUR

NO_LIMIT = "unlimited"  # a waiting room or patience, where a shared one is to be lifted

# Clocks count whole microseconds, so that a tie stays a tie however long the run.
TICKS_PER_MINUTE = 60_000_000

_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("week", "weeks"), 7 * DAY),
    **dict.fromkeys(("year", "years"), 365 * DAY),
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(/|per\b)?\s*([a-z]*)\s*", re.I)


def ticks(minutes: float) -> int:
    return round(minutes * TICKS_PER_MINUTE)


def to_number(value: Any) -> float:
    """A finite number that is not negative."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | str):
        raise InputError(f"must be a number, got {brief(value)}")
    try:
        number = float(value)
    except (ValueError, OverflowError):
        raise InputError(f"must be a number, got {brief(value)}") from None
    if not math.isfinite(number):
        raise InputError(f"must be a finite number, got {brief(value)}")
    if number < 0:
        raise InputError(f"must not be negative, got {brief(value)}")
    return number


def to_count(value: Any) -> int:
    number = to_number(value)
    if not number.is_integer():
        raise InputError(f"must be a whole number, got {brief(value)}")
    return value if isinstance(value, int) else int(number)


def to_minutes(value: Any, *, bare: float = 1.0) -> float:
    """A time. A number with no unit counts `bare` minutes each.

    >>> to_minutes("90 s"), to_minutes("1.5 h"), to_minutes(10)
    (1.5, 90.0, 10.0)
    """
    if isinstance(value, timedelta):
        return to_number(value / timedelta(minutes=1))
    if isinstance(value, np.timedelta64):
        return _minutes_of(value)
    if not isinstance(value, str):
        return to_number(value) * bare
    match = _QUANTITY.fullmatch(value)
    if not match or match[2] or (match[3] and match[3].lower() not in _UNITS):
        raise InputError(f"must be a time such as 10, '90 s' or '1.5 h', got {brief(value)}")
    return to_number(match[1]) * _UNITS.get(match[3].lower(), bare)


def _minutes_of(span: np.timedelta64) -> float:
    if np.datetime_data(span.dtype)[0] in ("Y", "M", "generic"):
        raise InputError(f"must be a time of fixed length, got {brief(span)}")
    return to_number(float(span / np.timedelta64(1, "m")))


def to_per_hour(value: Any) -> float:
    """A rate.

    >>> to_per_hour("0.5/min"), to_per_hour("300/day"), to_per_hour(30)
    (30.0, 12.5, 30.0)
    """
    if not isinstance(value, str):
        return to_number(value)
    match = _QUANTITY.fullmatch(value)
    if not match or ((match[2] or match[3]) and not (match[2] and match[3].lower() in _UNITS)):
        raise InputError(f"must be a rate such as 30, '0.5/min' or '300/day', got {brief(value)}")
    return to_number(match[1]) * (HOUR / _UNITS.get(match[3].lower(), HOUR))


def at_most(limit: float, unit: str = "") -> WrapValidator:
    def check(typed: Any, read: Callable[[Any], float]) -> float:
        value = read(typed)
        if value > limit:
            raise InputError(f"{as_typed(typed)} is past the limit of {limit:,.0f} {unit}".rstrip())
        return value

    return WrapValidator(check)


def _positive(value: float) -> float:
    if value <= 0:
        raise InputError(f"must be more than 0, got {value:g}")
    return value


def _reading(parse: Callable[[Any], Any]) -> BeforeValidator:
    return BeforeValidator(lambda value: parse(value))


def _places(value: Any) -> int | None:
    if value is None or (isinstance(value, str) and value in (NO_LIMIT, "ample")):
        return None
    try:
        return to_count(value)
    except InputError as error:
        raise InputError(f"{error}; give the cars that can wait, 0 for none, or leave it out for no limit") from None


Number = Annotated[float, _reading(to_number)]
Minutes = Annotated[float, _reading(to_minutes), at_most(limits.MINUTES, "minutes")]
Moment = Annotated[float, _reading(to_minutes), at_most(limits.TRACE_MINUTES, "minutes")]
PositiveMinutes = Annotated[Minutes, AfterValidator(_positive)]
PerHour = Annotated[float, _reading(to_per_hour), at_most(limits.RATE, "per hour")]
Spares = Annotated[int, _reading(to_count), at_most(limits.SPARES)]
Places = Annotated[Annotated[int, at_most(limits.SERVERS)] | None, _reading(_places)]
Servers = Annotated[
    Annotated[int, _reading(to_count), AfterValidator(_positive), at_most(limits.SERVERS)] | None,
    BeforeValidator(lambda value: None if value == "ample" else value),
]
