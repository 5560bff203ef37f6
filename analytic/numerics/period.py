"""Averages over the time of arrival, weighted by the rate: the trapezoid rule, with its step halved until it settles.

The rate is constant in each slot of `rates[stretch, slot]`. What is averaged may jump only between stretches, so each
has points at both of its ends. With `split` cells in a slot, `at(split, points)` gives a row for each stretch and
a column for each of its `points`, of which the last is `slots × split`.
"""

import math
from collections.abc import Callable

import numpy as np

from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.analytic.numerics.transform import AIM, Support
from swapfill.model.arrays import Complexes, Floats, Ints

_MOST_POINTS = 400_000
_CHUNK = 100_000  # values at a time
_UNRESOLVED = 0.2  # a fill rate that moves more within one cell may do so anywhere in it


def first_split(slots: int, fewest_cells: int = 144) -> int:
    return 1 if slots >= fewest_cells else 2 * math.ceil(fewest_cells / 2 / slots)


def in_chunks(points: Ints, width: int) -> list[Ints]:
    return np.array_split(points, -(-len(points) * width // _CHUNK) if len(points) > 1 else 1)[: len(points)]


def mean_transform(
    at: Callable[[int, Ints], Complexes], rates: Floats, split: int, support: Support, allowance: Allowance
) -> tuple[Complexes, float]:
    """The mean of a generating function, which is the last axis of `at`, and the error of its curve."""

    def summed(split: int, first: int, step: int) -> Complexes:
        cells = np.pad(np.repeat(rates, split, axis=1), ((0, 0), (1, 1)))
        weights = (cells[:, 1:] + cells[:, :-1]) / (2 * cells.sum())
        total = np.zeros_like(support.z)
        for points in in_chunks(np.arange(first, weights.shape[1], step), len(rates) * len(total)):
            total += (weights[:, points].ravel() @ at(split, points).reshape(-1, len(total)).view(float)).view(complex)
        return total

    before = allowance.left
    coarse, best = summed(split, 0, 1), None
    while True:
        split *= 2
        fine = coarse / 2 + summed(split, 1, 2)  # each halving reuses the points it has
        limit, error = fine + (fine - coarse) / 3, support.distance(fine, coarse)
        if best is not None:
            error = min(error, 2 * support.distance(limit, best))
        if error <= AIM or rates.size * split > _MOST_POINTS or not allowance.affords(before - allowance.left):
            return limit, error
        coarse, best = fine, limit


def shares_by_time(
    at: Callable[[int, Ints], Floats], rates: Floats, split: int, parts: Ints, allowance: Allowance
) -> tuple[Floats, float]:
    """The mean of a share in each part of the day, NaN where nobody comes; and the largest error.

    The stretches are cut into equal pieces, of which `parts[stretch, piece]` says where each belongs.
    """
    slots, pieces = rates.shape[1], parts.shape[1]
    unit = math.lcm(slots, pieces) // slots
    split = unit * math.ceil(split / unit)
    if rates.size * split > _MOST_POINTS:
        raise OutOfReach("the period has too many slots")

    def by_part(in_cells: Floats) -> Floats:
        weighted = in_cells * np.repeat(rates, in_cells.shape[1] // slots, axis=1)
        in_pieces = weighted.reshape(len(rates), pieces, -1).mean(axis=2)
        return np.bincount(parts.ravel(), in_pieces.ravel()).astype(float)

    def mean(values: Floats) -> Floats:
        return by_part((values[:, 1:] + values[:, :-1]) / 2) / np.maximum(demand, 1e-300)

    before = allowance.left
    values = at(split, np.arange(slots * split + 1))
    demand = by_part(np.ones((len(rates), slots * split)))
    coarse, best = mean(values), None
    while True:
        split *= 2
        values = np.repeat(values, 2, axis=1)[:, :-1]
        values[:, 1::2] = at(split, np.arange(1, slots * split, 2))
        fine, steps = mean(values), np.abs(np.diff(values))
        limit, error = fine + (fine - coarse) / 3, float(np.abs(fine - coarse).max())
        if best is not None:
            error = min(error, 2 * float(np.abs(limit - best).max()))
        error += float((by_part(steps * (steps > _UNRESOLVED)) / np.maximum(2 * demand, 1e-300)).max())
        aim = AIM if len(demand) == 1 else 4 * AIM  # an hour's interval is wider than a day's
        if error <= aim or rates.size * split > _MOST_POINTS or not allowance.affords(before - allowance.left):
            return np.where(demand > 0, limit.clip(0, 1), np.nan), error
        coarse, best = fine, limit
