"""Given arrival times. Each battery within reach is charged by a customer's deadline or not, as a coin falls."""

import numpy as np

from swapfill.analytic.curve import Curve, from_need
from swapfill.analytic.family import Allowance, Family
from swapfill.model import Law, Station, Trace
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, TICKS_PER_MINUTE, ticks

_NEGLIGIBLE = 1e-7  # the chance that any battery from out of reach is still charging
_COINS_AT_A_TIME = 200_000


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    return from_need(_needs(station, window, 1, allowance)[0], 0, _NEGLIGIBLE)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    needs = _needs(station, window, bins, allowance)
    with np.errstate(invalid="ignore"):  # NaN where nobody comes
        return needs[:, : station.stock + 1].sum(axis=1) / needs.sum(axis=1), _NEGLIGIBLE


def _needs(station: Station, window: float, bins: int, allowance: Allowance) -> Floats:
    """`[part of the day, need]`: how many customers to expect."""
    from swapfill.analytic.numerics.kernels import add_needs

    assert isinstance(station.arrivals, Trace)
    law, number = station.recharge, np.arange(len(station.arrivals.times))
    times = np.rint(station.arrivals.sorted_times * TICKS_PER_MINUTE).astype(np.int64)
    deadlines = times + ticks(station.slack(window))
    first, last = times.searchsorted(deadlines - _reach(law, times)), times.searchsorted(deadlines, side="right")
    later, coins = last - number - 1, last - first
    allowance.spend(float(coins @ (40 + np.minimum(coins / 2, 6 * np.sqrt(coins)))) + 300 * len(times))
    histogram = np.zeros((bins, int(max((coins - later).max(), 0)) + 1))
    parts = times % ticks(DAY) // -(-ticks(DAY) // bins)
    cuts = np.searchsorted(np.cumsum(coins), np.arange(0, coins.sum(), _COINS_AT_A_TIME)[1:])
    for some in np.split(number, np.unique(cuts[cuts > 0])):
        ends = np.cumsum(coins[some])
        batteries = np.arange(ends[-1]) + np.repeat(last[some] - ends, coins[some])
        charging = (np.repeat(deadlines[some], coins[some]) - times[batteries]) / TICKS_PER_MINUTE
        add_needs(1 - law.cdf(charging), ends, later[some], parts[some], histogram)
    return histogram


def _reach(law: Law, times: Ints) -> int:
    """Ticks after which batteries count as charged. No stretch of a given length has more than `crowd` of them."""
    ages, left = law.ladder
    step = max(law.expectation, 1e-6)
    crowd = int((times.searchsorted(times + ticks(step), side="right") - np.arange(len(times))).max())
    survival = 1 - law.cdf(ages)
    charging = np.minimum(crowd * (survival + left / step), len(times) * survival)
    return ticks(min(float(ages[min(int(np.count_nonzero(charging > _NEGLIGIBLE)), len(ages) - 1)]), 1e10))


FAMILY = Family(
    name="a trace",
    supports={"arrivals"},
    holds=lambda station: isinstance(station.arrivals, Trace) and bool(station.arrivals.times),
    curve=_curve,
    by_time=_by_time,
)
