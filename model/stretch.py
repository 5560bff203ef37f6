"""The days of a log that are to be used."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, day_name

Day = str | date


@dataclass(frozen=True)
class Stretch:
    """The first and last day, counted from 1970. None leaves that end open."""

    first: int | None = None
    last: int | None = None

    @classmethod
    def of(cls, since: Day | None, until: Day | None) -> "Stretch":
        first, last = _day("since", since), _day("until", until)
        if first is not None and last is not None and first > last:
            raise InputError(f"since: {day_name(first)} is after `until`, {day_name(last)}")
        return cls(first, last)

    def holds(self, clock: Ints, arriving: NDArray[np.bool_], source: str, *, dated: bool) -> NDArray[np.bool_]:
        """Which of these times it holds. It must hold some of those `arriving`."""
        days = clock // DAY_TICKS
        if self == Stretch():
            return np.ones(len(days), dtype=bool)
        if not dated:
            raise InputError(f"{source}: has no dates for `since` or `until` to go by")
        within = (days >= (days.min() if self.first is None else self.first)) & (
            days <= (days.max() if self.last is None else self.last)
        )
        if not (within & arriving).any():
            span = f"{day_name(days[arriving].min())} to {day_name(days[arriving].max())}"
            raise InputError(f"{source}: has no arrival between `since` and `until`; it runs from {span}")
        return np.asarray(within)


def _day(name: str, value: Day | None) -> int | None:
    if value is None:
        return None
    try:
        day = datetime.fromisoformat(str(value).strip().replace("/", "-")).date()
    except ValueError:
        raise InputError(
            f"{name}: must be a date with its year first, such as 2024-03-01; got {brief(value)}"
        ) from None
    return (day - date(1970, 1, 1)).days
