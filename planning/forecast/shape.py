"""The pattern of a station's arrivals in recent weeks, apart from their level."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.forecast.service import nearby_level
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.days import SPARSE, Spread, block_spreads
from swapfill.planning.shared.groups import SINGLE, clumping, fit_clusters, fit_groups
from swapfill.planning.shared.minutes import EVEN, within_hours
from swapfill.planning.shared.profile import Profile, fit_profile

_LATEST, _RECENT, _LONGEST = 28, 84, 364  # days
_ENOUGH = 1500  # arrivals; a quieter station looks further back for them
_BLOCK = 14  # days, within which the level counts as still


@dataclass(frozen=True, eq=False)
class Shape:
    """From the `counts` of recent weeks. `sizes` are the chances of clusters of 1, 2, ... customers."""

    counts: Counts
    profile: Profile
    sizes: Floats
    spread: Spread

    @property
    def arrivals(self) -> float:
        return float(self.counts.totals.sum())

    @property
    def busiest(self) -> float:
        """The arrivals of the busiest day."""
        return float(self.counts.totals.max(initial=0))


def recent(counts: Counts) -> Counts:
    if not len(counts.days):
        return counts
    age, after = counts.days[-1] - counts.days, np.cumsum(counts.totals[::-1])[::-1] - counts.totals
    return counts.only((age < _RECENT) | ((age < _LONGEST) & (after < _ENOUGH)))


def recent_profile(counts: Counts, prior: Profile, *, weekdays: bool) -> Profile:
    """That of the recent weeks, unless the latest four contradict it."""
    counts = recent(counts)
    level = nearby_level(counts)
    levelled = replace(counts, arrivals=counts.arrivals * (level.mean() / np.maximum(level, 1e-9))[:, None])
    profile = fit_profile(counts, prior, weekdays=weekdays, levelled=levelled)
    latest = counts.days > counts.days[-1] - _LATEST
    if latest.all() or counts.totals[latest].sum() < SPARSE:
        return profile
    return fit_profile(counts.only(latest), profile, weekdays=weekdays, levelled=levelled.only(latest))


def station_shape(log: Log, entries: Ints, counts: Counts, common: Profile) -> Shape:
    """A small or new station takes the hours and weekdays of the network's `common` profile."""
    counts = recent(counts)
    profile = common
    if len(log.names) > 1 and counts.totals.sum() >= SPARSE:
        profile = recent_profile(counts, common, weekdays=log.weekdays)
    entries = entries[counts.has(log.clock[entries] // DAY_TICKS)]
    clock = log.clock[entries]
    within = within_hours(clock, log.sizes[entries], log.step)
    if within is not EVEN:
        profile = replace(profile, within=within)
    sizes = SINGLE
    if not log.counted:
        sizes = fit_groups(clock, log.step, counts, profile)
    if log.repeats is None:
        sizes = fit_clusters(clock, log.step, counts, profile, sizes)
    return Shape(counts, profile, sizes, _about_the_level(counts, profile, clumping(sizes)))


def _about_the_level(counts: Counts, profile: Profile, clumps: float) -> Spread:
    """How days vary about their own fortnight. One that stands far out from the others holds a jump of the level."""
    if not len(counts.days):
        return Spread()
    whole = counts.whole_days()
    spreads = block_spreads(whole, profile, clumps, (counts.days[-1] - whole.days) // _BLOCK)
    spreads.sort(key=lambda spread: spread.pearson / spread.freedom)
    rest = Spread.total(spreads[:-1])
    if len(spreads) > 2 and rest.pearson:
        ratio = spreads[-1].pearson / spreads[-1].freedom / (rest.pearson / rest.freedom)
        if special.fdtrc(spreads[-1].freedom, rest.freedom, ratio) < 0.01 / len(spreads):
            spreads.pop()
    total = Spread.total(spreads)
    # The weekdays' levels were fitted to these same days.
    left = max(1 - (len(np.unique(profile.levels)) - 1) / max(total.freedom, 1), 0.5)
    return Spread(total.pearson, left * total.freedom, left * total.chance, left * total.means)
