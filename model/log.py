"""A record of real arrivals."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE

HOUR_TICKS = 60 * TICKS_PER_MINUTE
DAY_TICKS = 24 * HOUR_TICKS
UNLIKELY_SILENCE = 12  # arrivals expected where none came, which chance gives 6 times in a million

_STEPS = [
    *(minutes * TICKS_PER_MINUTE for minutes in (1440, 720, 480, 360, 240, 180, 120, 60, 30, 20, 15, 10, 6, 5, 2, 1)),
    *(seconds * TICKS_PER_MINUTE // 60 for seconds in (30, 15, 10, 6, 5, 1)),
    1_000,
]


def rounding_step(clock: Ints) -> int:
    """The ticks that times were rounded to. A few finer ones, as after an edit, do not hide it."""
    sample = clock[:: max(1, len(clock) // 20_000)]
    return next((step for step in _STEPS if np.mean(sample % step == 0) >= 0.95), 1)


def moment(ticks: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(microseconds=int(ticks))


def day_name(day: int) -> str:
    return moment(int(day) * DAY_TICKS).date().isoformat()


@dataclass(frozen=True)
class Skipped:
    """Rows that were left out for one reason. `lines` holds the first of them, and `where` names a few."""

    reason: str
    count: int
    lines: tuple[int, ...]
    where: str


@dataclass(frozen=True, eq=False, repr=False)
class Log:
    """One entry for each arrival, in order of time. Times are ticks (microseconds) since 1970.

    `clock` is the local clock, which gives the hour of the day. `instant` runs evenly through changes of
    summer time. Both were rounded to `step` ticks; if `counted`, that is the interval of a table of counts.
    `station` indexes `names`. `days` are the local days on record, counted from 1970. `durations` holds
    minutes, NaN where there is no positive one. Without `dated`, the dates are nominal; without
    `weekdays`, they are too doubtful to give the day of the week. With `all_days`, no silence is an outage.
    """

    name: str
    names: tuple[str, ...]
    station: Ints
    clock: Ints
    instant: Ints
    step: int
    days: Ints
    durations: Floats | None = None
    counted: bool = False
    dated: bool = True
    weekdays: bool = True
    all_days: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    skipped: tuple[Skipped, ...] = ()
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.clock)

    def __repr__(self) -> str:
        return f"Log({self.name!r}, arrivals={len(self)}, stations={len(self.names)}, days={len(self.days)})"

    @cached_property
    def by_station(self) -> list[Ints]:
        """The entries of each station."""
        ends = np.cumsum(np.bincount(self.station, minlength=len(self.names)))
        return np.split(np.argsort(self.station, kind="stable"), ends[:-1])

    @property
    def counts_by_hour(self) -> Ints:
        return np.bincount(self.clock // HOUR_TICKS % 24, minlength=24)

    @property
    def duration_mean(self) -> float | None:
        return None if self.durations is None else float(np.nanmean(self.durations))

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "arrivals": len(self),
            "skipped": sum(entry.count for entry in self.skipped),
            "first": moment(self.clock.min()).isoformat(),
            "last": moment(self.clock.max()).isoformat(),
            "days_observed": len(self.days),
            "counts_by_hour": self.counts_by_hour.tolist(),
            "duration_mean": self.duration_mean,
            "rounding_seconds": self.step * 60 / TICKS_PER_MINUTE,
            "columns": dict(self.columns),
            "skipped_rows": [
                {
                    "reason": entry.reason,
                    "count": entry.count,
                    "lines": list(entry.lines),
                    "where": entry.where,
                }
                for entry in self.skipped
            ],
            "notes": list(self.notes),
        }
