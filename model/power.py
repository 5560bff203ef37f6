"""The keys for power: what a charger draws, what the grid allows, and what a kWh costs."""

import math
import re
from numbers import Real
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from swapfill.model import limits
from swapfill.model.errors import InputError, as_typed, brief
from swapfill.model.timetable import Timetable, by_time_of_day

_KILOWATTS_IN = {"": 1.0, "w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6}
_NUMBER = r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)"
_POWER = re.compile(_NUMBER + r"\s*([kmg]?w|)")
_PRICE = re.compile(r"[$€£¥]?\s*" + _NUMBER + r"\s*[$€£¥]?\s*((?:/|per)\s*kwh|)")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # a thousands mark or a decimal comma
_ROUNDING = 1 + 1e-12  # so that 0.3 / 0.1 is 3


def _quantity(value: Any, form: re.Pattern[str], example: str) -> tuple[float, str]:
    """A finite number of either sign, and the unit written after it."""
    text = str(value).strip().lower().replace("−", "-")
    match = form.fullmatch(text) if isinstance(value, Real | str) else None
    if not match:
        raise InputError(f"must be {example}, got {brief(value)}")
    if _TWO_WAYS.fullmatch(match[1]):
        raise InputError(f"{brief(value)} can be read in two ways; write it with no comma")
    number = float(match[1].replace(",", "."))
    if abs(number) > limits.KILOWATTS:
        raise InputError(f"{as_typed(value)} is past the limit of {limits.KILOWATTS:,.0f}")
    return number, match[2]


def to_kilowatts(value: Any) -> float:
    """A power.

    >>> to_kilowatts("1.2 MW"), to_kilowatts(50)
    (1200.0, 50.0)
    """
    number, unit = _quantity(value, _POWER, "a power such as 50, '50 kW' or '1.2 MW'")
    if number < 0:
        raise InputError(f"a power must not be negative, got {brief(value)}")
    return number * _KILOWATTS_IN[unit]


def chargers_fed(grid_kw: float, charger_kw: float | None) -> float:
    """How many chargers a limit feeds. Without `charger_kw` it can only be all or none."""
    if charger_kw is None or math.isinf(grid_kw):
        return grid_kw
    return float(math.floor(min(grid_kw / charger_kw * _ROUNDING, limits.SPARES)))


def _limit(value: Any) -> float:
    if str(value).strip().lower() in ("ample", "unlimited", "inf"):
        return math.inf
    return to_kilowatts(value)


def _price(value: Any) -> float:
    return _quantity(value, _PRICE, "the price of a kWh, such as 0.25")[0]


def _as_charger_kw(value: Any) -> float | None:
    if value is None:
        return None
    kilowatts = to_kilowatts(value)
    if not kilowatts:
        raise InputError(f"must be more than 0, got {brief(value)}")
    return kilowatts


def _as_grid_kw(value: Any) -> float | Timetable | None:
    limit = math.inf if value is None else by_time_of_day(value, _limit)
    return None if limit == math.inf else limit


def _as_tariff(value: Any) -> float | Timetable | None:
    return None if value is None else by_time_of_day(value, _price)


def _written(value: float | Timetable | None) -> Any:
    return value.written() if isinstance(value, Timetable) else value


ChargerPower = Annotated[float | None, PlainValidator(_as_charger_kw)]
GridLimit = Annotated[float | Timetable | None, PlainValidator(_as_grid_kw), PlainSerializer(_written)]
Tariff = Annotated[float | Timetable | None, PlainValidator(_as_tariff), PlainSerializer(_written)]


def all_day(value: float | Timetable) -> Timetable:
    """A timetable, also for a value that never changes."""
    return value if isinstance(value, Timetable) else Timetable((0.0,), (value,))
