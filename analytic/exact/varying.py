"""Poisson arrivals, single or in groups, at a rate that may vary over the day and from day to day."""

import math

import numpy as np
from scipy import special

from swapfill.analytic.curve import Curve, from_need
from swapfill.analytic.exact.grid import own_battery
from swapfill.analytic.exact.intensity import intensities
from swapfill.analytic.exact.transform import AIM, Support
from swapfill.model import Batch, InputError, Poisson, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR

_MOST_WORK = 1e8  # times of day × frequencies
_MOST_CELLS = 200_000
_CHUNK = 500_000
_RARE = 1e-9


class _Transform:
    """`E[z^need]` for a customer who arrives at a given time of day."""

    def __init__(self, station: Station, arrivals: Poisson | Batch, window: float) -> None:
        self.law, self.slack, self.arrivals = station.recharge, station.slack(window), arrivals
        self.sizes = tuple(arrivals.probabilities.tolist()) if isinstance(arrivals, Batch) else (1.0,)
        self.counts = np.arange(1, len(self.sizes) + 1)
        self.mean_size = float(self.counts @ self.sizes)
        self.groups = station.mean_rate / HOUR / self.mean_size
        self.split = 2 * math.ceil(72 / len(arrivals.shape)) if arrivals.periodic else 1
        earlier, later = self.means(self.split)
        self.support = Support.between(-self._most(later), self._most(earlier))

    def means(self, split: int) -> tuple[Floats, Floats]:
        shape, period = tuple(self.arrivals.shape.tolist()), self.arrivals.period
        earlier, later = (intensities(self.law, self.slack, s, self.sizes, shape, period, split) for s in (1, -1))
        return self.groups * earlier, self.groups * later

    def _most(self, means: Floats) -> float:
        """A count that one side all but never exceeds, by Bernstein's inequality."""
        factor = 1.0
        if variance := self.arrivals.day_cv**2:
            factor = float(special.gammainccinv(1 / variance + 1, _RARE)) * variance
        mean, square = (factor * float((means @ self.counts**power).max()) for power in (1, 2))
        return 1.02 * mean + 7 * math.sqrt(square) + 10 * len(self.sizes)

    def others(self, earlier: Floats, later: Floats) -> Complexes:
        """The factor from all other groups, with a row for each row of means."""
        steps = self.support.z ** self.counts[:, None] - 1
        log = np.hstack((earlier, later)) @ np.vstack((steps, steps.conj())).view(float)
        log = log.view(complex)
        if variance := self.arrivals.day_cv**2:
            # A customer is likelier to come on a busy day, which adds 1 to the gamma factor's shape.
            log = -(1 / variance + 1) * special.log1p(-variance * log)
        return np.asarray(np.exp(log))

    def own_group(self) -> Complexes:
        z = self.support.z
        before = own_battery(self.law, self.slack, z)
        after = before * z.conj()
        total, places = np.zeros_like(z), np.zeros_like(z)
        for size, probability in enumerate(self.sizes, 1):
            places = places * after + before**size  # the sum over each place in a group of this size
            total += probability * places
        return total / self.mean_size

    def over_period(self, split: int, cells: slice) -> Complexes:
        """The sum of `others` at the start of some cells, each weighted by the rate around it."""
        rates = np.repeat(self.arrivals.shape, split)
        weights = ((rates + np.roll(rates, 1)) / 2)[cells]
        earlier, later = (means[cells] for means in self.means(split))
        rows = max(1, _CHUNK // len(self.support.z))
        total = np.zeros_like(self.support.z)
        for i in range(0, len(weights), rows):
            total += weights[i : i + rows] @ self.others(earlier[i : i + rows], later[i : i + rows])
        return total


def varying_curve(station: Station, arrivals: Poisson | Batch, window: float) -> Curve:
    transform = _Transform(station, arrivals, window)
    support, split, slots = transform.support, transform.split, len(arrivals.shape)
    pgf, error = transform.over_period(split, slice(None)) / (slots * split), 0.0
    # The trapezoid rule over the period, halving its step; each halving reuses the points it has.
    coarse, best = pgf, None
    while arrivals.periodic:
        split *= 2
        fine = coarse / 2 + transform.over_period(split, slice(1, None, 2)) / (slots * split)
        pgf = fine + (fine - coarse) / 3
        error = support.distance(fine, coarse)
        if best is not None:
            error = min(error, 2 * support.distance(pgf, best))
        if error <= AIM or slots * split > min(_MOST_CELLS, _MOST_WORK / len(support.z)):
            break
        coarse, best = fine, pgf
    return from_need(support.invert(pgf * transform.own_group()), support.first, error)


def by_time_of_day(station: Station, window: float, *, bins: int = 24) -> Floats:
    """The fill rate of the customers who arrive in each of `bins` equal parts of the period.

    It is NaN for a part in which nobody arrives. With `day_cv` it is an approximation.
    """
    arrivals = station.arrivals
    if not (station.ample and isinstance(arrivals, Poisson | Batch)):
        raise InputError("the fill rate by time of day needs Poisson or batch arrivals, and no limits")
    if station.slack(window) < 0:
        return np.zeros(bins)
    if not arrivals.periodic:
        return np.full(bins, varying_curve(station, arrivals, window).at(station.stock))
    transform = _Transform(station, arrivals, window)
    support, slots = transform.support, len(arrivals.shape)
    cells = math.lcm(slots, bins)
    cells *= math.ceil(1440 / cells)
    earlier, later = (means[1::2] for means in transform.means(2 * cells // slots))  # the middle of each cell
    rates = np.repeat(arrivals.shape, cells // slots)
    own, last = transform.own_group(), min(station.stock - support.first, support.size)
    values = np.full(bins, math.nan)
    for index, part in enumerate(np.split(np.arange(cells), bins)):
        if total := rates[part].sum():
            pgf = rates[part] @ transform.others(earlier[part], later[part]) * own / total
            values[index] = np.clip(support.invert(pgf)[: last + 1].sum(), 0.0, 1.0)
    return values
