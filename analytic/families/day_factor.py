"""Poisson or batch arrivals with `day_cv`. Days have independent factors, so the transform is a product over days."""

import math
from functools import cache

import numpy as np
from scipy import fft

from swapfill.analytic.curve import Curve
from swapfill.analytic.family import Allowance, Family, OutOfReach, has_day_factor
from swapfill.analytic.numerics.groups import Groups, GroupTransform, comes_in_groups
from swapfill.analytic.numerics.intensity import cumulative
from swapfill.analytic.numerics.period import first_split, in_chunks, mean_transform, shares_by_time
from swapfill.model import Station
from swapfill.model.arrays import Complexes, Floats, Ints
from swapfill.model.units import DAY, ticks

_MOST_SLOTS = 50_000  # until the period and the day are in step again
_NEGLIGIBLE = 1e-6  # variance that the factors of days far away add to the need
_NONE = 1e-9  # groups


class _Days:
    """`rates[day, slot]` covers whole days and whole periods."""

    def __init__(self, station: Station, window: float, allowance: Allowance) -> None:
        groups = self.groups = Groups(station)
        self.slack, self.allowance = station.slack(window), allowance
        day, slots = ticks(DAY), len(groups.shape)
        self.period = ticks(groups.arrivals.day)
        # Times are in 1/slots of a tick, so that every edge is a whole number.
        unit, cycle = math.gcd(self.period, day * slots), math.lcm(self.period, day) * slots
        if cycle // unit > _MOST_SLOTS:
            raise OutOfReach("the period is out of step with the day")
        repeated = np.repeat(groups.shape, self.period // unit)
        self.rates = np.resize(repeated, (cycle // (day * slots), day * slots // unit))
        self.split = first_split(self.rates.shape[1], 96)
        self.transform = GroupTransform(groups, self.slack, first_split(slots), allowance)
        self._means = cache(self._by_day)

    def others(self, split: int, points: Ints) -> Complexes:
        """The factor from all other groups."""
        (today, *other_days), far = self._means(split)
        exponent = self.transform.under_day_factor(today[:, :, points], today=True)
        for means in other_days:
            reached = np.flatnonzero(means[:, :, points].max(axis=(0, 1, 3)) > _NONE)
            if len(reached):
                exponent[:, reached] += self.transform.under_day_factor(means[:, :, points[reached]], today=False)
        return np.exp(exponent + self.transform.exponent(far))

    def _by_day(self, split: int) -> tuple[list[Floats], Floats]:
        """`[side, day, point, j]` for today and each other day within reach, and `[side, j]` for all beyond."""
        groups, rates = self.groups, np.repeat(self.rates, split, axis=1)
        cells = rates.shape[1]
        length = fft.next_fast_len(2 * cells, real=True)
        spectrum = fft.rfft(rates, length)[:, :, None]
        today = np.zeros((2, len(rates), cells + 1, len(groups.sizes)))
        days, far = [today], np.zeros((2, len(groups.sizes)))
        for side, sign in enumerate((1, -1)):
            edges, areas = cumulative(groups.law, self.slack, sign, groups.sizes)
            for away in range(int(edges[-1] / DAY) + 2):
                self.allowance.spend(1e5 + 300 * today.size)  # this bounds the memory too
                distances = away * DAY + sign * np.arange(-cells, cells + 1) * (DAY / cells)
                reached = np.column_stack([np.interp(distances, edges, area) for area in areas.T])
                kernel = fft.rfft(groups.rate * sign * np.diff(reached, axis=0), length, axis=0)
                means = fft.irfft(np.roll(spectrum, sign * away, axis=0) * kernel, length, axis=1)
                if away:
                    days.append(np.zeros_like(today))
                days[-1 if away else 0][side] = np.maximum(means[:, cells - 1 : 2 * cells], 0.0)
                # From here on the nearest battery came `away` days off, or more.
                left = groups.rate * (areas[-1] - reached[cells])
                crowd = groups.arrivals.peak * float(left @ groups.counts)
                if (groups.arrivals.day_cv * crowd) ** 2 < _NEGLIGIBLE and crowd < 10 * _NEGLIGIBLE:
                    far[side] = groups.rate * (areas[-1] - reached.max(axis=0))
                    break
        return days, far


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    days = _Days(station, window, allowance)
    support = days.transform.support
    pgf, error = mean_transform(days.others, days.rates, days.split, support, allowance)
    return support.curve(pgf * days.transform.own_group(), error + 10 * _NEGLIGIBLE)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    days = _Days(station, window, allowance)
    in_time = days.transform.own_group() * days.transform.support.at_most(station.stock)

    def at(split: int, points: Ints) -> Floats:
        chunks = in_chunks(points, len(days.rates) * len(in_time))
        return np.hstack([(days.others(split, some) @ in_time).real for some in chunks])

    unit = math.gcd(days.period, ticks(DAY) * bins)  # in 1/bins of a tick
    parts = np.resize(np.repeat(np.arange(bins), days.period // unit), (len(days.rates), ticks(DAY) * bins // unit))
    return shares_by_time(at, days.rates, days.split, parts, allowance)


FAMILY = Family(
    name="the day factor",
    supports={"arrivals"},
    holds=lambda station: comes_in_groups(station) and has_day_factor(station),
    curve=_curve,
    by_time=_by_time,
)
