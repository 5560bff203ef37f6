"""The rate through the day and the week. Detail is added only where the counts clearly call for it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from swapfill.model import Batch, Poisson
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.minutes import EVEN

# Ways to group the days of the week, each with the level at which its own hourly shapes are adopted.
_GROUPINGS = (
    (np.zeros(7, dtype=np.int64), 0.01),
    (np.array([0, 0, 0, 0, 0, 1, 1]), 0.001),
    (np.arange(7), 0.001),
)
_WEEKDAY_LEVEL = 0.001
_FEWEST_DAYS = 14  # for anything by weekday
_SMALL_CELL = 2.0  # one night owl must not pass for a pattern


@dataclass(frozen=True, eq=False)
class Profile:
    """`levels[w]` is how busy weekday `w` is, `shapes[w, h]` its hour `h`, and `within[h, p]` part `p` of that hour.

    Each has mean 1.
    """

    levels: Floats
    shapes: Floats
    within: Floats = field(default_factory=lambda: EVEN)

    @cached_property
    def week(self) -> Floats:
        return self.levels[:, None] * self.shapes

    @property
    def weekly(self) -> bool:
        return bool(np.ptp(self.week, axis=0).any())

    @property
    def parts(self) -> int:
        """Of an hour."""
        return int(self.within.shape[1])

    def in_parts(self, parts: int) -> Floats:
        """`[weekday, slot]`: the relative rate in so many parts of each hour."""
        within = np.repeat(self.within, parts, axis=1).reshape(24, parts, -1).mean(axis=2)
        return np.asarray(self.week[:, :, None] * within).reshape(7, -1)

    @property
    def slots(self) -> Floats:
        """Relative rates over the week from Monday on, or over the day, or one if the rate is constant."""
        days = self.in_parts(self.parts)
        if self.weekly:
            return days.ravel()
        return days[0] if np.ptp(days) else np.ones(1)

    def exposure(self, counts: Counts) -> Floats:
        """For each day, the arrivals that a rate of one an hour would have brought in the time on record."""
        return np.asarray((self.week[counts.weekday] * counts.watched).sum(axis=1))


FLAT = Profile(np.ones(7), np.ones((7, 24)))


def fit_profile(counts: Counts, prior: Profile, *, weekdays: bool, levelled: Counts | None = None) -> Profile:
    """`prior` itself if the counts do not contradict it. Weekdays are compared on the `levelled` counts, if given."""
    whole = (levelled or counts).whole_days()
    weekdays = weekdays and len(whole.days) >= _FEWEST_DAYS
    shapes = _shapes(counts, prior.shapes, weekdays)
    levels = _levels(whole, prior.levels) if weekdays else prior.levels
    return prior if shapes is prior.shapes and levels is prior.levels else Profile(levels, shapes)


def _by_group(values: Floats, groups: Ints) -> Floats:
    return np.asarray((groups == np.arange(7)[:, None]) @ values)


def _expected(counts: Counts, shapes: Floats) -> Floats:
    """Each day's own total, spread over its hours. A busy day then says nothing about the shape."""
    weights = shapes[counts.weekday] * counts.watched
    return np.asarray(weights * (counts.totals / np.maximum(weights.sum(axis=1), 1e-12))[:, None])


def _own_shapes(counts: Counts, grouping: Ints, fallback: Floats) -> Floats:
    groups = grouping[counts.weekday]
    watched = _by_group(counts.watched, groups)
    rates = _by_group(counts.arrivals, groups) / np.maximum(watched, 1e-9 if counts.has_blanks else 0.5)
    if counts.has_blanks:
        rates = np.where((watched > 0) | ~watched.any(axis=1, keepdims=True), rates, counts.hourly)
    means = rates.mean(axis=1, keepdims=True)[grouping]
    return np.where(means > 0, rates[grouping] / np.maximum(means, 1e-300), fallback)


def _scatter(counts: Counts, grouping: Ints) -> float:
    """Variance over mean of an hour's count. Bursts raise it, and would otherwise pass for a pattern."""
    busy = counts.totals > 0
    spare = 1 - len(np.unique(grouping[counts.weekday[busy]])) / max(busy.sum(), 1)
    if spare <= 0:
        return 1.0
    expected = _expected(counts, _own_shapes(counts, grouping, FLAT.shapes))
    variance = (expected * (1 - expected / np.maximum(counts.totals, 1)[:, None])).sum()
    return max(1.0, float(np.square(counts.arrivals - expected).sum() / max(variance * spare, 1e-12)))


def _shapes(counts: Counts, shapes: Floats, weekdays: bool) -> Floats:
    groupings = _GROUPINGS if weekdays else _GROUPINGS[:1]
    scatter, fitted = _scatter(counts, groupings[-1][0]), 0
    for grouping, level in groupings:
        groups = grouping[counts.weekday]
        seen, expected = _by_group(counts.arrivals, groups), _by_group(_expected(counts, shapes), groups)
        statistic = (np.square(seen - expected) / np.maximum(expected, _SMALL_CELL)).sum() / scatter
        used = int((seen.sum(axis=1) > 0).sum())
        hours = int(((seen + expected).sum(axis=0) > 0).sum())
        freedom = (used - fitted) * (hours - 1)
        if freedom > 0 and special.chdtrc(freedom, statistic) < level:
            shapes, fitted = _own_shapes(counts, grouping, shapes), used
    return shapes


def _levels(counts: Counts, prior: Floats) -> Floats:
    """An analysis of variance on the days' totals, on the square-root scale that evens out their spread."""
    weekday = counts.weekday
    days = np.bincount(weekday, minlength=7)
    seen = days > 0
    roots = np.sqrt(counts.totals / np.maximum(prior[weekday], 1e-9))
    means = _by_group(roots, weekday) / np.maximum(days, 1)
    between, within = days @ np.square(means - roots.mean()), np.square(roots - means[weekday]).sum()
    first, second = int(seen.sum()) - 1, len(weekday) - int(seen.sum())
    if not first or between < 1e-9:
        return prior
    if special.fdtrc(first, second, between / first / max(within / second, 1e-12)) >= _WEEKDAY_LEVEL:
        return prior
    # A weekday that is never on record has no say in the rate, so it counts as an average one.
    totals = _by_group(counts.totals, weekday) / np.maximum(days, 1)
    return np.where(seen, totals / totals[seen].mean(), 1.0)


def arrival_process(profile: Profile, sizes: Floats, day_cv: float) -> Poisson | Batch:
    """Rounded as the scenario file will hold it, so that the file gives the very same curves."""
    keys: dict[str, Any] = {}
    slots = profile.slots
    if day_cv:
        keys["day_cv"] = round(day_cv, 3)
    if len(slots) > 1:
        keys["profile"] = tuple(np.round(slots, 3).tolist())
    if profile.weekly:
        keys["period"] = 7.0 * DAY
    # The values are sound as they are, and checking each slot would take longer than fitting it.
    if len(sizes) > 1:
        return Batch.model_construct(sizes=tuple(np.round(sizes, 4).tolist()), **keys)
    return Poisson.model_construct(**keys)
