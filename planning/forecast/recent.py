"""A station's recent weeks, scaled to the forecast rate and replayed: the check that assumes no model of arrivals."""

import math
from dataclasses import dataclass

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.forecast.shape import Shape
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.groups import clumping
from swapfill.planning.shared.replay import replayed_curve, unrounded
from swapfill.sim.sampling.streams import Streams

FEWEST_DAYS, _MOST_DAYS = 28, 364
_ENOUGH = 200  # arrivals; a quieter station looks further back for them
_MOST_ARRIVALS = 3_000_000  # a busier station takes fewer days, and is not checked if one day has more
_MOST_COPIES = 2_000


@dataclass(frozen=True, eq=False)
class _Days:
    """Days laid end to end. Each arrival has its `day` and its `time` from midnight; each day its `level` per hour."""

    day: Ints
    time: Ints
    level: Floats


def recent_curve(
    station: Station, window: float, log: Log, entries: Ints, shape: Shape, customers: int, seed: int
) -> Floats | None:
    """The fill rate by spares on the recent days, repeated up to so many `customers`. None if there are too many."""
    counts = _latest(shape.counts, station.mean_rate)
    if not counts.totals.any():
        return None
    days = _laid_out(log, entries, counts, shape)
    copies = min(math.ceil(customers / (24 * station.mean_rate * len(counts.days))), _MOST_COPIES)
    rng = Streams(seed, station.name, 0)("scaling")
    times = _scaled(days, station.mean_rate, copies, rng)
    if not len(times):
        return None
    return replayed_curve(station, window, unrounded(times, log.step, rng), seed)


def _latest(counts: Counts, rate: float) -> Counts:
    back = np.arange(len(counts.days))[::-1]
    since = np.cumsum(counts.totals[::-1])[::-1]
    whole_weeks = 7 * math.ceil(np.count_nonzero(since - counts.totals < _ENOUGH) / 7)
    wanted = back < np.clip(whole_weeks, FEWEST_DAYS, _MOST_DAYS)
    affordable = np.maximum(since, 24 * rate * (back + 1)) <= _MOST_ARRIVALS
    return counts.only(wanted & affordable)


def _laid_out(log: Log, entries: Ints, counts: Counts, shape: Shape) -> _Days:
    entries = entries[log.clock[entries] >= counts.days[0] * DAY_TICKS]
    date, time = np.divmod(np.repeat(log.clock[entries], log.sizes[entries]), DAY_TICKS)
    kept = counts.has(date)
    return _Days(counts.days.searchsorted(date[kept]), time[kept], _levels(counts, shape))


def _levels(counts: Counts, shape: Shape) -> Floats:
    """For each day, the rate of its week, drawn toward the mean as far as chance explains how the weeks differ."""
    week = np.arange(len(counts.days))[::-1] // 7
    hours = np.maximum(np.bincount(week, shape.profile.exposure(counts)), 1e-9)
    arrivals = np.bincount(week, counts.totals)
    mean = arrivals.sum() / hours.sum()
    due = mean * hours
    by_chance = (clumping(shape.sizes) * due + (shape.spread.day_cv * due) ** 2 / 7).sum()
    trust = max(1 - by_chance / max(np.square(arrivals - due).sum(), 1e-9), 0.0)
    return np.asarray(np.maximum(mean + trust * (arrivals / hours - mean), 1e-9)[week])


def _scaled(days: _Days, rate: float, copies: int, rng: np.random.Generator) -> Ints:
    """So many copies of the days, one after the other, with every day at this rate.

    A day above the rate is thinned at random. One below it is topped up from the same weekday of other weeks, which
    keeps the hours and the clusters, and doubles no customer.
    """
    length = len(days.level)
    stride = 7 if length >= 14 else 1
    lacking = np.full(length, rate, dtype=float)
    layers = []
    for shift in range(0, length, stride):
        lent = np.roll(days.level, -shift)  # the level of the day that each one borrows from
        share = np.clip(lacking / lent, 0, 1)
        onto = (days.day - shift) % length
        copy, arrival = np.nonzero(rng.random((copies, len(onto))) < share[onto])
        layers.append((copy * length + onto[arrival]) * DAY_TICKS + days.time[arrival])
        lacking -= lent
        if lacking.max() <= 0:
            break
    return np.concatenate(layers)
