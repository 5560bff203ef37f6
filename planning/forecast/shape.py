"""The pattern of a station's arrivals in recent weeks, apart from their level."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.forecast.service import nearby_level
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.days import SPARSE, Spread, day_spread
from swapfill.planning.shared.groups import SINGLE, clumping, fit_groups
from swapfill.planning.shared.profile import Profile, fit_profile

_LATEST, _RECENT, _LONGEST = 28, 84, 364  # days
_ENOUGH = 1500  # arrivals; a quieter station looks further back for them
_BLOCK = 14  # days, within which the level counts as still


@dataclass(frozen=True, eq=False)
class Shape:
    """From the `arrivals` of recent weeks, of which the `busiest` day had so many."""

    profile: Profile
    sizes: Floats
    spread: Spread
    arrivals: float
    busiest: float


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
    """A small or new station takes the network's `common` profile."""
    counts, alone = recent(counts), len(log.names) == 1
    arrivals = float(counts.totals.sum())
    profile = common if alone or arrivals < SPARSE else recent_profile(counts, common, weekdays=log.weekdays)
    clock = log.clock[entries]
    sizes = SINGLE
    if not log.counted:
        sizes = fit_groups(clock[np.isin(clock // DAY_TICKS, counts.days)], log.step, counts, profile)
    spread = _about_the_level(counts, profile, clumping(sizes))
    return Shape(profile, sizes, spread, arrivals, float(counts.totals.max(initial=0)))


def _about_the_level(counts: Counts, profile: Profile, clumps: float) -> Spread:
    """How days vary about their own fortnight. One that stands far out from the others holds a jump of the level."""
    if not len(counts.days):
        return Spread()
    block = (counts.days[-1] - counts.days) // _BLOCK
    spreads = [day_spread(counts.only(block == k), profile, clumps, own_levels=False) for k in np.unique(block)]
    spreads = sorted((spread for spread in spreads if spread.freedom), key=lambda s: s.pearson / s.freedom)
    if len(spreads) > 2 and (rest := Spread.total(spreads[:-1])).pearson:
        ratio = spreads[-1].pearson / spreads[-1].freedom / (rest.pearson / rest.freedom)
        if special.fdtrc(spreads[-1].freedom, rest.freedom, ratio) < 0.01 / len(spreads):
            spreads.pop()
    total = Spread.total([Spread(), *spreads])
    # The weekdays' levels were fitted to these same days.
    left = max(1 - (len(np.unique(profile.levels)) - 1) / max(total.freedom, 1), 0.5)
    return Spread(total.pearson, left * total.freedom, left * total.chance, left * total.means)
