"""How much days differ, beyond the profile and chance."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.model import limits
from swapfill.model.arrays import Ints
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
        sums = ((spread.pearson, spread.freedom, spread.chance, spread.means) for spread in spreads)
        return cls(*map(math.fsum, zip(*sums, strict=True)))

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
    fitted = len(np.unique(levels[levels > 0])) if own_levels else 1
    return Spread.total(block_spreads(whole, profile, clumping, np.zeros_like(whole.days), fitted))


def block_spreads(whole: Counts, profile: Profile, clumping: float, block: Ints, fitted: int = 1) -> list[Spread]:
    """Of whole days about the level of their own `block`, in which so many levels were `fitted`."""
    levels = profile.levels[whole.weekday]
    used = levels > 0
    totals, levels, block = whole.totals[used], levels[used], block[used]
    days, arrivals = np.bincount(block), np.bincount(block, totals)
    means = levels * arrivals[block] / np.bincount(block, levels)[block]
    pearson = np.bincount(block, np.square(totals - means) / np.maximum(means, 1e-300))
    freedom = days - fitted
    sums = np.column_stack([pearson, freedom, clumping * freedom, arrivals / np.maximum(days, 1) * freedom])
    return [Spread(*own) for own in sums[(freedom >= 1) & (arrivals >= 2)].tolist()]
