"""Poisson arrivals, single or in groups, at a rate that may vary over the period."""

from functools import cache

import numpy as np

from swapfill.analytic.curve import Curve
from swapfill.analytic.families.poisson import cost_of_equation_two
from swapfill.analytic.family import Allowance, Family, has_day_factor
from swapfill.analytic.numerics.groups import Groups, GroupTransform, comes_in_groups
from swapfill.analytic.numerics.period import first_split, in_chunks, mean_transform, shares_by_time
from swapfill.model import Station
from swapfill.model.arrays import Complexes, Floats, Ints


def varying_curve(station: Station, window: float, allowance: Allowance) -> Curve:
    """Other groups come as a Poisson process whatever the customer does, so their factor is an exponential.

    With `day_cv`, it is as if the day's factor had always held.
    """
    groups, slack = Groups(station), station.slack(window)
    split = first_split(len(groups.shape)) if groups.arrivals.periodic else 1
    transform, means_at = GroupTransform(groups, slack, split, allowance), _Means(groups, slack)

    def others(split: int, points: Ints) -> Complexes:
        means = means_at(split, points)
        if groups.arrivals.day_cv:
            return np.exp(transform.under_day_factor(means, today=True))
        return np.exp(transform.exponent(means))

    if groups.arrivals.periodic:
        pgf, error = mean_transform(others, groups.arrivals.shape[None], split, transform.support, allowance)
    else:
        pgf, error = others(1, np.zeros(1, dtype=np.int64))[0, 0], 0.0
    return transform.support.curve(pgf * transform.own_group(), error)


class _Means:
    """`Groups.means` at some points of the period, as a single stretch."""

    def __init__(self, groups: Groups, slack: float) -> None:
        self._at_split = cache(lambda split: groups.means(slack, split))

    def __call__(self, split: int, points: Ints) -> Floats:
        return np.take(self._at_split(split), points, axis=1, mode="wrap")[:, None]


def _shares(station: Station, slack: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    groups = Groups(station)
    split, means_at = first_split(len(groups.shape)), _Means(groups, slack)
    if len(groups.sizes) == 1:
        from swapfill.analytic.numerics.kernels import equation_two

        own = float(station.recharge.cdf(slack))

        def at(split: int, points: Ints) -> Floats:
            earlier, later = means_at(split, points)[:, 0, :, 0]
            allowance.spend(1e5 + len(points) * cost_of_equation_two(max(earlier.max(), later.max())))
            return equation_two(earlier, later, np.full(len(points), own), station.stock)[None]

    else:
        transform = GroupTransform(groups, slack, split, allowance)
        in_time = transform.own_group() * transform.support.at_most(station.stock)

        def at(split: int, points: Ints) -> Floats:
            chunks = in_chunks(points, len(in_time))
            return np.hstack([(np.exp(transform.exponent(means_at(split, some))) @ in_time).real for some in chunks])

    return shares_by_time(at, groups.arrivals.shape[None], split, np.arange(bins)[None], allowance)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    return _shares(station, station.slack(window), bins, allowance)


def _by_slack(station: Station, slacks: Floats, allowance: Allowance) -> tuple[Floats, float]:
    if Groups(station).arrivals.periodic:
        results = [_shares(station, slack, 1, allowance) for slack in slacks.tolist()]
        return np.array([share[0] for share, _ in results]), max(error for _, error in results)
    curves = [varying_curve(station, slack + station.swap_time, allowance) for slack in slacks.tolist()]
    return np.array([curve.at(station.stock) for curve in curves]), max(curve.error for curve in curves)


FAMILY = Family(
    name="Poisson or batch arrivals at any rate",
    supports={"arrivals"},
    holds=lambda station: comes_in_groups(station) and not has_day_factor(station),
    curve=varying_curve,
    by_time=_by_time,
    by_slack=_by_slack,
)
