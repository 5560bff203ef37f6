"""Whole shares of a total, in proportion to weights and within bounds."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from swapfill.model.arrays import Ints


def apportion(weights: Sequence[float], total: int, least: Sequence[int], most: Sequence[int]) -> Ints:
    """Rounded by largest remainder. A weight of 0 gets its `least`, and what the bounds cannot hold is left out.

    >>> apportion([1, 1, 8], 20, [3, 0, 0], [99, 99, 15]).tolist()
    [3, 2, 15]
    """
    shares = list(least)
    free = {index: Fraction(weight) for index, weight in enumerate(weights) if weight}  # exact at any total
    total -= sum(least) - sum(least[index] for index in free)
    while free:
        unit = total / sum(free.values())
        ideal = {index: weight * unit for index, weight in free.items()}
        under = {index: least[index] - share for index, share in ideal.items() if share < least[index]}
        over = {index: share - most[index] for index, share in ideal.items() if share > most[index]}
        if not under and not over:
            for index, share in ideal.items():
                shares[index] = int(share)
            by_remainder = sorted(ideal, key=lambda index: -float(ideal[index] - shares[index]))
            for index in by_remainder[: total - sum(shares[index] for index in ideal)]:
                shares[index] += 1
            break
        # The side that is broken by more stays broken whatever the others then get.
        broken, bounds = (under, least) if sum(under.values()) >= sum(over.values()) else (over, most)
        for index in broken:
            shares[index], total = bounds[index], total - bounds[index]
            del free[index]
    return np.array(shares, dtype=np.int64)
