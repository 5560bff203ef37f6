"""Poisson arrivals, single or in groups, as a customer meets them."""

import math

import numpy as np
from scipy import special

from swapfill.analytic.family import Allowance
from swapfill.analytic.numerics.grid import own_battery
from swapfill.analytic.numerics.intensity import intensities
from swapfill.analytic.numerics.transform import Support
from swapfill.model import Batch, Poisson, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR

_RARE = 1e-9


def comes_in_groups(station: Station) -> bool:
    """Poisson arrivals are groups of one."""
    return isinstance(station.arrivals, Poisson | Batch)


class Groups:
    """`sizes` are the chances of 1, 2, ... customers in a group, and `rate` is groups a minute."""

    def __init__(self, station: Station) -> None:
        assert isinstance(station.arrivals, Poisson | Batch)
        self.arrivals, self.law = station.arrivals, station.recharge
        self.sizes = tuple(self.arrivals.probabilities.tolist()) if isinstance(self.arrivals, Batch) else (1.0,)
        self.counts = np.arange(1, len(self.sizes) + 1)
        self.mean_size = float(self.counts @ self.sizes)
        self.rate = station.mean_rate / HOUR / self.mean_size
        self.shape = tuple(self.arrivals.shape.tolist())

    def means(self, slack: float, split: int) -> Floats:
        """`[side, cell, j]`: groups that add `j + 1` to the need of one who comes as the cell starts, or take it."""
        period = self.arrivals.period
        sides = [intensities(self.law, slack, sign, self.sizes, self.shape, period, split) for sign in (1, -1)]
        return self.rate * np.array(sides)


class GroupTransform:
    """The factors of `E[z^need]` that come from the customer's own group, and from all others."""

    def __init__(self, groups: Groups, slack: float, split: int, allowance: Allowance) -> None:
        self.groups, self.slack, self.allowance = groups, slack, allowance
        allowance.spend(5e5 + 1e4 * len(groups.sizes) ** 2)
        earlier, later = groups.means(slack, split)
        self.support = Support.between(-self._most(later), self._most(earlier), allowance)
        allowance.spend(200 * len(groups.sizes) * len(self.support.z))
        steps = self.support.z ** groups.counts[:, None] - 1
        self._steps = np.vstack((steps, steps.conj())).view(float)

    def _most(self, means: Floats) -> float:
        """A count that one side all but never exceeds, by Bernstein's inequality."""
        factor, groups = 1.0, self.groups
        variance = groups.arrivals.day_cv**2
        if variance:
            factor = float(special.gammainccinv(1 / variance + 1, _RARE)) * variance
        mean, square = (factor * float((means @ groups.counts**power).max()) for power in (1, 2))
        return 1.02 * mean + 7 * math.sqrt(square) + 10 * len(groups.sizes)

    def exponent(self, means: Floats, *, cost: float = 30) -> Complexes:
        """The logarithm of the others' factor, from `means[side, ..., j]`. `cost` is that of using one value."""
        self.allowance.spend(means[0, ..., 0].size * len(self.support.z) * (cost + len(self.groups.sizes)))
        return np.asarray(np.concatenate(tuple(means), axis=-1) @ self._steps).view(complex)

    def under_day_factor(self, means: Floats, *, today: bool) -> Complexes:
        """The same for one day's groups. A customer is likelier to come on a busy day, which adds 1 to its shape."""
        variance = self.groups.arrivals.day_cv**2
        step = -variance * self.exponent(means, cost=70)
        logarithm = np.empty_like(step)  # of 1 + step; NumPy's own is slow, and loses a small step to rounding
        logarithm.real = np.log1p(step.real * (2 + step.real) + step.imag**2) / 2
        logarithm.imag = np.arctan2(step.imag, 1 + step.real)
        return np.asarray(logarithm * -(1 / variance + today))

    def own_group(self) -> Complexes:
        z = self.support.z
        before = own_battery(self.groups.law, self.slack, z)
        after = before * z.conj()
        total, places = np.zeros_like(z), np.zeros_like(z)
        for size, probability in enumerate(self.groups.sizes, 1):
            places = places * after + before**size  # the sum over each place in a group of this size
            total += probability * places
        return total / self.groups.mean_size
