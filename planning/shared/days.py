"""How much days differ, beyond the profile and chance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass

import numpy as np
from scipy import special

from swapfill.model import limits
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.profile import Profile

SPARSE = 100  # arrivals, below which a station takes the network's profile and day_cv

_LEVEL = 0.05
_LEVEL_OF_EVENNESS = 0.001


@dataclass(frozen=True)
class Spread:
    """Sums over days that add up across stations. With mean `m`, a day's variance is `φ·m + (cv·m)²`."""

    pearson: float = 0.0  # of (count − m)² / m
    freedom: float = 0.0
    chance: float = 0.0  # what `pearson` is without a day factor: φ for each degree of freedom
    means: float = 0.0  # what a cv of 1 would add to it

    @classmethod
    def total(cls, spreads: Iterable["Spread"]) -> "Spread":
        return cls(*map(math.fsum, zip(*map(astuple, spreads), strict=True)))

    @classmethod
    def typical(cls, spreads: Sequence["Spread"], arrivals: Sequence[float], busiest: Sequence[float]) -> "Spread":
        """Of the stations that can speak for others. A few trial swaps, all on their `busiest` day, cannot."""
        stations = list(zip(spreads, arrivals, busiest, strict=True))
        steady = [(spread, count) for spread, count, most in stations if most < count / 3]
        large = [spread for spread, count, _ in stations if count >= SPARSE]
        return cls.total([s for s, count in steady if count >= SPARSE] or large or [s for s, _ in steady] or spreads)

    @property
    def too_even(self) -> bool:
        """Whether days vary less than Poisson counts do."""
        return bool(self.freedom) and float(special.chdtr(self.freedom, self.pearson)) < _LEVEL_OF_EVENNESS

    @property
    def p_value(self) -> float | None:
        """Of the dispersion test: whether days vary more than Poisson counts do."""
        return float(special.chdtrc(self.freedom, self.pearson)) if self.freedom else None

    @property
    def day_cv(self) -> float:
        """0 unless chance and groups are too little to explain the spread."""
        if not self.freedom or special.chdtrc(self.freedom, self.pearson * self.freedom / self.chance) >= _LEVEL:
            return 0.0
        return min(math.sqrt((self.pearson - self.chance) / self.means), limits.DAY_CV)


def day_spread(counts: Counts, profile: Profile, clumping: float, *, own_levels: bool) -> Spread:
    """`clumping` is φ, the variance over the mean that groups alone give a count."""
    whole = counts.whole_days()
    levels = profile.levels[whole.weekday]
    totals, levels = whole.totals[levels > 0], levels[levels > 0]
    freedom = len(totals) - (len(np.unique(levels)) if own_levels else 1)
    if freedom < 1 or totals.sum() < 2:
        return Spread()
    means = levels * totals.sum() / levels.sum()
    pearson = float((np.square(totals - means) / means).sum())
    return Spread(pearson, freedom, clumping * freedom, float(means.mean()) * freedom)
