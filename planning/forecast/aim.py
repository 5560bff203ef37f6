"""What a forecast is asked for."""

from dataclasses import dataclass, field
from typing import Any

from swapfill.model import InputError
from swapfill.model.errors import brief
from swapfill.model.units import DAY, to_minutes
from swapfill.planning.shared.settings import Settings
from swapfill.validation.shared import options

_LONGEST_HORIZON = 730  # days
_MONTH = 30  # days


@dataclass(frozen=True)
class Aim:
    """To reach the target of the `settings` over a `horizon` of so many days, with this probability."""

    settings: Settings = field(default_factory=Settings)
    horizon: float = 28.0
    confidence: float = 0.8

    @classmethod
    def of(cls, settings: Settings, horizon: float | str, confidence: float | str) -> "Aim":
        days = options.checked("horizon", _to_days, horizon)
        if not 1 <= days <= _LONGEST_HORIZON:
            raise InputError(
                f"horizon: must be from 1 to {_LONGEST_HORIZON} days, such as '28 days'; got {brief(horizon)}"
            )
        return cls(settings, days, options.fraction("confidence", confidence))

    @property
    def target(self) -> float:
        return self.settings.target


def _to_days(horizon: Any) -> float:
    """Only a horizon may be given in months."""
    count, month, _ = str(horizon).lower().partition("month")
    if month:
        return _MONTH * to_minutes(count)
    return to_minutes(horizon, bare=DAY) / DAY
