"""Arrivals by day and hour, beside the time for which each hour was watched."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, UNLIKELY_SILENCE, Log

_SHORTEST_OUTAGE = 3  # days; one empty day may be a very quiet one
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True, eq=False)
class Counts:
    """`arrivals[d, h]` came in hour `h` of `days[d]`, of which the share `watched[d, h]` is on record."""

    days: Ints
    arrivals: Floats
    watched: Floats

    @property
    def weekday(self) -> Ints:
        """Monday is 0."""
        return (self.days + 3) % 7

    @property
    def totals(self) -> Floats:
        return np.asarray(self.arrivals.sum(axis=1))

    @property
    def hourly(self) -> Floats:
        """The mean arrivals in each hour of the day."""
        return np.asarray(self.arrivals.sum(axis=0) / np.maximum(self.watched.sum(axis=0), 0.5))

    @property
    def rate(self) -> float:
        return float(self.hourly.mean())

    def only(self, days: NDArray[np.bool_]) -> "Counts":
        return Counts(self.days[days], self.arrivals[days], self.watched[days])

    def whole_days(self) -> "Counts":
        return self.only(np.asarray(self.watched.min(axis=1) == 1))


def network_counts(log: Log) -> Counts:
    """The first and last day count in part, if other days show that the log starts or ends within them."""
    arrivals = _tabulate(log, np.arange(len(log)))
    watched = np.ones_like(arrivals)
    if len(log.days) > 1:
        since = (log.clock.min() - log.days[0] * DAY_TICKS) / HOUR_TICKS
        until = (log.clock.max() + log.step - log.days[-1] * DAY_TICKS) / HOUR_TICKS
        for day, seen in ((0, np.arange(1, 25) - since), (-1, until - np.arange(24))):
            usual = np.delete(arrivals, day, axis=0).mean(axis=0)
            if not log.all_days and usual[seen <= 0].sum() > UNLIKELY_SILENCE:
                watched[day] = np.clip(seen, 0, 1)
    return Counts(log.days, arrivals, watched)


def station_counts(log: Log, entries: Ints, network: Counts) -> Counts:
    """Without the days before a station opened, after it closed, or while it was out of service."""
    counts = Counts(log.days, _tabulate(log, entries), network.watched)
    active = np.flatnonzero(counts.totals)
    if log.all_days or not len(active):
        return counts
    run = np.searchsorted(active, np.arange(len(log.days)))  # the silence that each day belongs to
    silent = (np.diff(active, prepend=-1, append=len(log.days)) - 1)[run] * (counts.totals == 0)
    daily = len(entries) / len(log.days)
    return counts.only((silent < _SHORTEST_OUTAGE) | (silent * daily < UNLIKELY_SILENCE))


def _tabulate(log: Log, entries: Ints) -> Floats:
    clock = log.clock[entries]
    day = np.searchsorted(log.days, clock // DAY_TICKS)
    if log.step > HOUR_TICKS:  # counts over several hours are spread evenly over them
        clock = clock + (np.arange(len(clock)) * _GOLDEN % 1 * log.step).astype(np.int64)
    cells = np.bincount(day * 24 + clock // HOUR_TICKS % 24, minlength=24 * len(log.days))
    return cells.reshape(-1, 24).astype(float)
