"""Exponential recharge on limited chargers, where the power or the Poisson arrival rate follows the clock.

A paused battery with an exponential time forgets how far it was, so the count of uncharged ones is a Markov chain. An
arrival finds its law at that time of day. Add their battery and run it on to the deadline: the need is those still
uncharged, less those who came later.
"""

import numpy as np

from swapfill.analytic.curve import NEVER, Curve, from_fill_rates, from_need, value_at
from swapfill.analytic.family import Allowance, Family, has_day_factor
from swapfill.analytic.numerics import charger_chain
from swapfill.analytic.numerics.chances import poisson_law
from swapfill.analytic.numerics.charger_chain import ChargerChain, Uncharged
from swapfill.analytic.numerics.cycle import Cycle, mean_over_arrivals
from swapfill.model import Exponential, Poisson, Station
from swapfill.model.arrays import Floats

_AIM = 3e-5
_RARE = 1e-9  # the chance of more later arrivals than are counted


def keeps_up(station: Station) -> bool:
    return station.on_charge < station.chargers_by_time.mean * (1 - 1e-9)


def _means(station: Station, slack: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    """`[part of the day, spares]`: the whole curve if there is one part, and otherwise the station's own spares."""
    cycle = Cycle(station)
    chain = ChargerChain(cycle, station.recharge.expectation, allowance)

    def curves(arrivals: Floats) -> list[Floats]:
        found = zip(chain.at(arrivals), arrivals.tolist(), strict=True)
        whole = [_curve_of_one(chain, counts, arrival, slack) for counts, arrival in found]
        return whole if bins == 1 else [np.array([value_at(curve, station.stock)]) for curve in whole]

    changes_at_deadline = cycle.power_changes - slack
    means, errors = mean_over_arrivals(curves, cycle, allowance, breaks=changes_at_deadline, aim=_AIM, bins=bins)
    return means, float(errors.max()) + charger_chain.ERROR


def _curve_of_one(chain: ChargerChain, found: Uncharged, arrival: float, slack: float) -> Floats:
    (expected,) = np.diff(chain.demand.integral(np.array([arrival, arrival + slack]))).clip(0).tolist()
    chain.allowance.spend(1e5 + 100 * expected * found.chances.size + 50 * found.most)
    fewest, chances = poisson_law(expected)
    most_later = fewest + int(np.count_nonzero(np.cumsum(chances[::-1]) > _RARE)) - 1
    with_own = Uncharged(found.first + 1, np.pad(found.chances, ((0, most_later), (0, 0))))
    at_deadline = chain.run_on(with_own, arrival, arrival + slack)
    later, uncharged = np.indices(at_deadline.chances.shape)
    need = np.bincount((uncharged - later + most_later).ravel(), at_deadline.chances.ravel()).astype(float)
    return from_need(need, at_deadline.first - most_later, noise=1e-9).values


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    if not keeps_up(station):
        return NEVER
    (fill_rates,), error = _means(station, station.slack(window), 1, allowance)
    return from_fill_rates(fill_rates, error)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    if bins == 1 or not keeps_up(station):
        point = _curve(station, window, allowance).point(station.stock)
        return np.full(bins, point.fill_rate), point.error
    means, error = _means(station, station.slack(window), bins, allowance)
    return means[:, 0], error


def _holds(station: Station) -> bool:
    poisson = isinstance(station.arrivals, Poisson) and not has_day_factor(station)
    limited = bool(station.rules & {"chargers", "grid_kw"})
    return poisson and limited and isinstance(station.recharge, Exponential)


FAMILY = Family(
    name="exponential recharge under a timetable",
    supports={"arrivals", "chargers", "grid_kw"},
    holds=_holds,
    curve=_curve,
    by_time=_by_time,
    costly=True,
)
