"""Two textbook queues that a station with limited chargers or bays reduces to."""

import math

import numpy as np
from scipy import special

from swapfill.analytic.poisson import poisson_chances
from swapfill.model import InputError
from swapfill.model.units import HOUR


def mmc_fill_rate(*, rate: float, mean_recharge: float, chargers: int, spares: int) -> float:
    """The fill rate at slack 0 with exponential recharge: M/M/c holds fewer than `spares` batteries.

    >>> round(mmc_fill_rate(rate=12, mean_recharge=40, chargers=10, spares=13), 6)
    0.7905
    """
    busy = rate / HOUR * mean_recharge
    load = _stable(busy / chargers)
    counts = np.arange(chargers + 1)
    logs = special.xlogy(counts, busy) - special.gammaln(counts + 1)
    weights = np.exp(logs - logs.max())
    queueing = weights[-1] / (1 - load)
    below = weights[: min(spares, chargers)].sum() + queueing * (1 - load ** max(spares - chargers, 0))
    return float(below / (weights[:-1].sum() + queueing))


def md1_fill_rate(*, rate: float, swap_time: float, window: float) -> float:
    """The fill rate with one bay and spares to spare: the M/D/1 wait is at most `window − swap_time`.

    >>> round(md1_fill_rate(rate=12, swap_time=4, window=10), 6)
    0.544677
    """
    load = _stable(rate / HOUR * swap_time)
    if window < swap_time or load == 0:
        return float(window >= swap_time)
    # Erlang's alternating sum cancels badly, so use Franx's form, whose terms are all positive.
    whole, part = divmod(window, swap_time)
    size = int(whole) + 1
    counts = np.arange(size + 200)
    more_than = np.cumsum(poisson_chances(counts, load)[::-1])[::-1][1:]
    inside = [1 - load]
    for n in range(1, size):
        crossing = inside[0] * more_than[n - 1] + sum(inside[j] * more_than[n - j] for j in range(1, n))
        inside.append(crossing * math.exp(load))
    queue_at_most = np.cumsum(inside)[1:]
    return float(np.dot(queue_at_most[::-1], poisson_chances(counts, load * (1 - part / swap_time))[: size - 1]))


def _stable(load: float) -> float:
    if load >= 1:
        raise InputError(f"the load is {load:.2f}, so the queue has no steady state")
    return load
