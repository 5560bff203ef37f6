"""The range over which a key varies."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from swapfill.model.errors import InputError, brief
from swapfill.model.power import to_kilowatts
from swapfill.model.units import to_minutes, to_number, to_per_hour
from swapfill.validation.shared import options

WHOLE = ("spares", "budget", "chargers", "bays", "servers", "waiting_room", "min_spares", "max_spares")

_READERS: dict[str, Callable[[Any], float]] = {"per hour": to_per_hour, "kW": to_kilowatts, "min": to_minutes}
_TIMES = ("window", "recharge", "removal", "installation", "service", "patience")
_WIDE = 100  # a range whose ends are further apart than this factor is covered evenly in the logarithm


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both included. A `whole` one holds whole numbers only."""

    low: float
    high: float
    whole: bool = False

    @classmethod
    def of(cls, key: str, ends: Any) -> Self:
        """The ends may carry the key's unit, as in `("90 s", "1 h")`."""
        if isinstance(ends, range) and ends:
            ends = (ends[0], ends[-1])
        pair = () if isinstance(ends, Mapping) else options.listed(key, ends)
        if len(pair) != 2:
            raise InputError(f"{key}: give its range as (low, high), got {brief(ends)}")
        low, high = (_end(key, end) for end in pair)
        if low > high:
            raise InputError(f"{key}: the range runs from {low:g} down to {high:g}; give the low end first")
        if key not in WHOLE:
            return cls(low, high)
        if math.ceil(low) > math.floor(high):
            raise InputError(f"{key}: there is no whole number from {low:g} to {high:g}")
        return cls(math.ceil(low), math.floor(high), whole=True)

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high > _WIDE * self.low

    def at(self, share: float) -> float:
        """The value that lies this share of the way, with no more digits than tell it from its neighbours."""
        if self.logarithmic:
            value = float(f"{self.low * (self.high / self.low) ** share:.3g}")
        elif self.whole:
            value = self.low + math.floor(share * (self.high - self.low + 1))
        else:
            value = _rounded(self.low + share * (self.high - self.low), within=(self.high - self.low) / 200)
        if not 0 < share < 1:
            value = self.low if share <= 0 else self.high
        value = min(max(value, self.low), self.high)
        return round(value) if self.whole else float(value)

    def steps(self, count: int) -> list[float]:
        """Evenly spaced values, with both ends."""
        values = [self.low + (self.high - self.low) * step / (count - 1) for step in range(count)]
        return list(dict.fromkeys(map(round, values) if self.whole else values))


def _rounded(value: float, within: float) -> float:
    """To three significant digits, or to as many more as it takes to stay so near."""
    shortened = (float(f"{value:.{digits}g}") for digits in range(3, 18))
    return next(short for short in shortened if abs(short - value) <= within)


def unit_of(key: str) -> str:
    """That of a bare number; empty if it has none."""
    whole, _, part = key.partition(".")
    if (whole in _TIMES and part != "kind") or part == "period":
        return "min"
    return {"rate": "per hour", "grid_kw": "kW", "charger_kw": "kW"}.get(key, "")


def _end(key: str, value: Any) -> float:
    if key == "tariff" and str(value).startswith("-"):
        return -options.checked(key, to_number, str(value)[1:])
    return options.checked(key, _READERS.get(unit_of(key), to_number), value)
