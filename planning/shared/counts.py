"""Arrivals by day and hour, beside the time for which each hour was watched."""

import math
from dataclasses import dataclass
from functools import cached_property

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
    has_blanks: bool = False  # then an hour that was never watched is unknown, and not closed

    @cached_property
    def weekday(self) -> Ints:
        """Monday is 0."""
        return (self.days + 3) % 7

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.arrivals.sum(axis=1))

    @property
    def hourly(self) -> Floats:
        """The mean arrivals in each hour of the day."""
        watched = self.watched.sum(axis=0)
        if not self.has_blanks:
            return np.asarray(self.arrivals.sum(axis=0) / np.maximum(watched, 0.5))
        means = self.arrivals.sum(axis=0) / np.maximum(watched, 1e-9)
        seen = np.flatnonzero(watched > 1e-9)
        return np.asarray(np.interp(np.arange(24), seen, means[seen], period=24) if len(seen) else means)

    @property
    def rate(self) -> float:
        return float(self.hourly.mean())

    def only(self, days: NDArray[np.bool_]) -> "Counts":
        if days.all():
            return self
        return Counts(self.days[days], self.arrivals[days], self.watched[days], self.has_blanks)

    def has(self, dates: Ints) -> NDArray[np.bool_]:
        """Which of these dates are among the days."""
        return np.asarray(self.days.searchsorted(dates, "right") > self.days.searchsorted(dates))

    def whole_days(self) -> "Counts":
        return self.only(np.asarray(self.watched.min(axis=1) == 1))


def network_counts(log: Log) -> Counts:
    """The first and last day count in part, if other days show that the log starts or ends within them."""
    arrivals = _tabulate(log, np.arange(len(log.clock)))
    watched = _watched(log, arrivals)
    if log.blanks is None:
        return Counts(log.days, arrivals, watched)
    shares = np.bincount(log.station, log.sizes, len(log.names)) / len(log)
    return Counts(log.days, arrivals, _less_blanks(log, watched, shares), has_blanks=True)


def _watched(log: Log, arrivals: Floats) -> Floats:
    watched = np.ones_like(arrivals)
    if len(log.days) > 1:
        since = (log.clock.min() - log.days[0] * DAY_TICKS) / HOUR_TICKS
        until = (log.clock.max() + log.step - log.days[-1] * DAY_TICKS) / HOUR_TICKS
        for day, seen in ((0, np.arange(1, 25) - since), (-1, until - np.arange(24))):
            usual = np.delete(arrivals, day, axis=0).mean(axis=0)
            if not log.all_days and usual[seen <= 0].sum() > UNLIKELY_SILENCE:
                watched[day] = np.clip(seen, 0, 1)
    return watched


def _less_blanks(log: Log, watched: Floats, shares: Floats) -> Floats:
    """`shares` is how much each station's blanks count."""
    assert log.blanks is not None
    on_record = np.isin(log.blanks.clock // DAY_TICKS, log.days)
    missing = (log.blanks.share * shares[log.blanks.station])[on_record] * log.step / HOUR_TICKS
    return np.asarray((watched - _spread(log, log.blanks.clock[on_record], missing)).round(9).clip(0))


def every_day(log: Log, entries: Ints, network: Counts) -> Counts:
    """One station's counts on all of the log's days."""
    if log.blanks is None or not len(entries):
        return Counts(log.days, _tabulate(log, entries), network.watched)
    own = np.arange(len(log.names)) == log.station[entries[0]]
    watched = _less_blanks(log, _watched(log, network.arrivals), own.astype(float))
    return Counts(log.days, _tabulate(log, entries), watched, has_blanks=True)


def station_counts(log: Log, entries: Ints, network: Counts) -> Counts:
    """Without the days before a station opened, after it closed, or while it was out of service."""
    counts = every_day(log, entries, network)
    active = np.flatnonzero(counts.totals)
    if log.all_days or not len(active):
        return counts
    run = np.searchsorted(active, np.arange(len(log.days)))  # the silence that each day belongs to
    silent = (np.diff(active, prepend=-1, append=len(log.days)) - 1)[run] * (counts.totals == 0)
    daily = counts.totals.sum() / len(log.days)
    return counts.only((silent < _SHORTEST_OUTAGE) | (silent * daily < UNLIKELY_SILENCE))


def _tabulate(log: Log, entries: Ints) -> Floats:
    clock = log.clock[entries]
    if log.repeats is not None:
        return _spread(log, clock, log.repeats[entries].astype(float))
    day = np.searchsorted(log.days, clock // DAY_TICKS)
    if log.step > HOUR_TICKS:  # counts over several hours are spread evenly over them
        clock = clock + (np.arange(len(clock)) * _GOLDEN % 1 * log.step).astype(np.int64)
    cells = np.bincount(day * 24 + clock // HOUR_TICKS % 24, minlength=24 * len(log.days))
    return cells.reshape(-1, 24).astype(float)


def _spread(log: Log, clock: Ints, amounts: Floats) -> Floats:
    """By day and hour, with each amount shared evenly over the interval that starts at its `clock`."""
    part = math.gcd(log.step, HOUR_TICKS)
    starts, cells = np.searchsorted(log.days, clock // DAY_TICKS) * 24, np.zeros(24 * len(log.days))
    for offset in range(0, log.step, part):
        cells += np.bincount(starts + (clock + offset) // HOUR_TICKS % 24, amounts * part / log.step, len(cells))
    return cells.reshape(-1, 24)
