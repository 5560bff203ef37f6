"""The rate within the hour, for logs whose rush is shorter than one."""

import math

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, HOUR_TICKS

EVEN = np.ones((24, 1))

_FINEST = 12  # parts of an hour
_PARTS = (2, 3, 4, 6, 12)
_LEVEL = 0.001  # for each hour and way to cut it
_WORTH_IT = 0.02  # by which the finer profile must raise the rate that a customer meets


def within_hours(clock: Ints, sizes: Ints, step: int) -> Floats:
    """`[hour, part]`: the rate in equal parts of each hour, over the hour's own.

    An hour is cut only as finely as its arrivals call for, and as their `step` of rounding can show.
    """
    cell = clock // (HOUR_TICKS // _FINEST) % (24 * _FINEST)
    counts = np.bincount(cell, sizes, 24 * _FINEST).reshape(24, _FINEST)
    shape, best = np.ones((24, _FINEST)), np.zeros(24)
    chosen = np.ones(24, dtype=np.int64)
    for parts in _PARTS:
        if HOUR_TICKS // parts % step:
            continue
        in_parts = counts.reshape(24, parts, -1).sum(axis=2)
        relative = parts * in_parts / np.maximum(in_parts.sum(axis=1, keepdims=True), 1)
        deviance = 2 * special.xlogy(in_parts, relative).sum(axis=1)
        needed = special.chdtri(parts - 1, _LEVEL)
        if deviance.max() <= needed:
            continue
        gain = deviance / _scatter(clock, sizes, relative) - needed
        better = gain > best
        shape[better] = np.repeat(relative[better], _FINEST // parts, axis=1)
        best[better], chosen[better] = gain[better], parts
    # A customer meets a rate in proportion to its square.
    met = np.square(counts.sum(axis=1))
    if met @ (np.square(shape).mean(axis=1) - 1) <= _WORTH_IT * met.sum():
        return EVEN
    return shape[:, :: _FINEST // math.lcm(*chosen.tolist())]


def _scatter(clock: Ints, sizes: Ints, relative: Floats) -> float:
    """How much more than single arrivals the days differ in their split. One burst must not pass for a daily rush."""
    parts = relative.shape[1]
    days, day = np.unique(clock // DAY_TICKS, return_inverse=True)
    if len(days) < 2:
        return 1.0
    cell = day * 24 * parts + clock // (HOUR_TICKS // parts) % (24 * parts)
    counts = np.bincount(cell, sizes, len(days) * 24 * parts).reshape(len(days), 24, parts)
    hours = counts.sum(axis=2, keepdims=True)
    share = relative / parts
    # The shares were fitted to these days, each as far as it weighs in its hour.
    free = 1 - hours / np.maximum(hours.sum(axis=0), 1)
    by_chance = (hours * free * share * (1 - share)).sum()
    return max(float(np.square(counts - hours * share).sum() / max(by_chance, 1e-9)), 1.0)
