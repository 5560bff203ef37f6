"""A record of real arrivals."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE

HOUR_TICKS = 60 * TICKS_PER_MINUTE
DAY_TICKS = 24 * HOUR_TICKS
UNLIKELY_SILENCE = 12  # arrivals expected where none came, which chance gives 6 times in a million

STEPS = [
    *(minutes * TICKS_PER_MINUTE for minutes in (1440, 720, 480, 360, 240, 180, 120, 60, 30, 20, 15, 10, 6, 5, 2, 1)),
    *(seconds * TICKS_PER_MINUTE // 60 for seconds in (30, 15, 10, 6, 5, 1)),
    1_000,
]


def spread_rows(rows: int, most: int) -> Ints:
    """Row numbers from all along a table. An even stride could meet only every second hour, or one station."""
    if rows <= most:
        return np.arange(rows)
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def rounding_step(clock: Ints) -> int:
    """The ticks that times were rounded to. A few finer ones, as after an edit, do not hide it."""
    sample = clock[spread_rows(len(clock), 20_000)]
    return next((step for step in STEPS if np.mean(sample % step == 0) >= 0.95), 1)


def interval_name(step: int) -> str:
    return "day" if step == DAY_TICKS else f"{step / TICKS_PER_MINUTE:g} min"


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


@dataclass(frozen=True, eq=False)
class Blanks:
    """Intervals whose count is missing: the station, the start on the local clock, and the share that is missing."""

    station: Ints
    clock: Ints
    share: Floats

    @classmethod
    def of(cls, station: Ints, clock: Ints, blank: NDArray[np.bool_]) -> "Blanks | None":
        """From the rows of a table. Where several count one interval of a station, each is an equal share of it."""
        if not blank.any():
            return None
        cells, cell = np.unique(np.column_stack([station, clock]), axis=0, return_inverse=True)
        share = np.bincount(cell.ravel(), blank) / np.bincount(cell.ravel())
        return cls(cells[:, 0], cells[:, 1], share).only(share > 0)

    def only(self, kept: NDArray[np.bool_]) -> "Blanks | None":
        return Blanks(self.station[kept], self.clock[kept], self.share[kept]) if kept.any() else None


@dataclass(frozen=True, eq=False, repr=False)
class Log:
    """One entry for each arrival, in order of time. Times are ticks (microseconds) since 1970.

    `clock` is the local clock, which gives the hour of the day. `instant` runs evenly through changes of
    summer time. Both were rounded to `step` ticks; if `counted`, that is the interval of a table of counts.
    `station` indexes `names`. `days` are the local days on record, counted from 1970. `durations` holds
    minutes, NaN where there is no positive one. Without `dated`, the dates are nominal; without
    `weekdays`, they are too doubtful to give the day of the week. With `all_days`, no silence is an outage.

    In a vast table of counts, each entry stands for as many arrivals as its `repeats`. Of the `notes`, the `routine`
    ones only say how the file was read.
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
    routine: tuple[str, ...] = ()
    repeats: Ints | None = None
    blanks: Blanks | None = None

    def __len__(self) -> int:
        return int(self.sizes.sum())

    @cached_property
    def sizes(self) -> Ints:
        """The arrivals in each entry."""
        return np.broadcast_to(np.int64(1), len(self.clock)) if self.repeats is None else self.repeats

    def between(self, first: int, end: int) -> "Log":
        """From day `first` up to day `end`. It keeps all the names."""

        def within(days: Ints) -> NDArray[np.bool_]:
            return (days >= first) & (days < end)

        entries, blanks = within(self.clock // DAY_TICKS), self.blanks
        columns = {key: getattr(self, key) for key in ("station", "clock", "instant", "durations", "repeats")}
        return replace(
            self,
            **{key: column[entries] for key, column in columns.items() if column is not None},
            days=self.days[within(self.days)],
            blanks=blanks and blanks.only(within(blanks.clock // DAY_TICKS)),
        )

    def without_idle_stations(self) -> "Log":
        used = np.flatnonzero(np.bincount(self.station, minlength=len(self.names)))
        blanks = self.blanks and self.blanks.only(np.isin(self.blanks.station, used))
        return replace(
            self,
            names=tuple(self.names[number] for number in used.tolist()),
            station=used.searchsorted(self.station),
            blanks=blanks and replace(blanks, station=used.searchsorted(blanks.station)),
        )

    def __repr__(self) -> str:
        return f"Log({self.name!r}, arrivals={len(self)}, stations={len(self.names)}, days={len(self.days)})"

    @cached_property
    def by_station(self) -> list[Ints]:
        """The entries of each station."""
        ends = np.cumsum(np.bincount(self.station, minlength=len(self.names)))
        return np.split(np.argsort(self.station, kind="stable"), ends[:-1])

    @property
    def counts_by_hour(self) -> Ints:
        return np.bincount(self.clock // HOUR_TICKS % 24, self.sizes, 24).astype(np.int64)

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
