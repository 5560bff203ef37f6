"""Two textbook queues that a station with limited chargers or bays reduces to."""

import math

import numpy as np
from pydantic import ValidationError
from scipy import special

from swapfill.analytic.numerics.chances import poisson_chances
from swapfill.model import InputError
from swapfill.model.errors import explain
from swapfill.model.frozen import Frozen
from swapfill.model.units import HOUR, Minutes, PerHour, Servers, Spares, ticks

_MOST_SWAPS = 20_000  # in a window; the work grows with them


class _Arguments(Frozen):
    """Checked as a station's keys are."""

    rate: PerHour
    mean_recharge: Minutes = 0.0
    chargers: Servers = 1
    spares: Spares = 0
    swap_time: Minutes = 0.0
    window: Minutes = 0.0


def _checked(**arguments: float) -> _Arguments:
    try:
        return _Arguments.model_validate(arguments)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def mmc_fill_rate(*, rate: float, mean_recharge: float, chargers: int, spares: int) -> float:
    """The fill rate at slack 0 with exponential recharge: M/M/c holds fewer than `spares` batteries.

    Parameters
    ----------
    rate : float
        Customers per hour.
    mean_recharge : float
        Minutes.
    chargers, spares : int

    Returns
    -------
    float

    Examples
    --------
    >>> round(mmc_fill_rate(rate=12, mean_recharge=40, chargers=10, spares=13), 6)
    0.7905
    """
    given = _checked(rate=rate, mean_recharge=mean_recharge, chargers=chargers, spares=spares)
    if given.chargers is None:
        raise InputError("chargers: must be a number; for ample ones, see `fill_rate`")
    busy, chargers, spares = given.rate / HOUR * given.mean_recharge, given.chargers, given.spares
    load = _stable(busy / chargers)
    counts = np.arange(chargers + 1)
    logs = special.xlogy(counts, busy) - special.gammaln(counts + 1)
    weights = np.exp(logs - logs.max())
    queueing = weights[-1] / (1 - load)
    below = weights[: min(spares, chargers)].sum() + queueing * (1 - load ** max(spares - chargers, 0))
    return float(below / (weights[:-1].sum() + queueing))


def md1_fill_rate(*, rate: float, swap_time: float, window: float) -> float:
    """The fill rate with one bay and spares to spare: the M/D/1 wait is at most `window − swap_time`.

    Parameters
    ----------
    rate : float
        Customers per hour.
    swap_time, window : float
        Minutes.

    Returns
    -------
    float

    Examples
    --------
    >>> round(md1_fill_rate(rate=12, swap_time=4, window=10), 6)
    0.544677
    """
    given = _checked(rate=rate, swap_time=swap_time, window=window)
    load = _stable(given.rate / HOUR * given.swap_time)
    swap, within = ticks(given.swap_time), ticks(given.window)  # in which a tie stays a tie
    if within < swap or not load * swap:
        return float(within >= swap)
    whole, part = divmod(within, swap)
    # Erlang's alternating sum cancels badly, so use Franx's form, whose terms are all positive.
    counts = np.arange(40)
    more_than = np.cumsum(poisson_chances(counts, load)[::-1])[::-1][1:]
    inside, total = [1 - load], 1 - load
    while len(inside) <= whole and total < 1 - 1e-13:
        n = len(inside)
        if n > _MOST_SWAPS:
            raise InputError(f"window: at this load, more than {_MOST_SWAPS:,} swap times are past the limit")
        latest = inside[max(n - len(more_than) + 1, 1) :][::-1]
        from_empty = inside[0] * more_than[n - 1] if n <= len(more_than) else 0.0
        inside.append(float(from_empty + more_than[1 : len(latest) + 1] @ latest) * math.exp(load))
        total += inside[-1]
    meanwhile = counts[:whole]
    queue_at_most = np.cumsum(inside)[np.minimum(whole - meanwhile, len(inside) - 1)]
    return min(float(queue_at_most @ poisson_chances(meanwhile, load * (1 - part / swap))), 1.0)


def _stable(load: float) -> float:
    if load >= 1:
        raise InputError(f"the load is {load:.2f}, so the queue has no steady state")
    return load
