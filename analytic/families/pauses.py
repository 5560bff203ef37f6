"""Charging that stops at times of day, with Poisson arrivals and otherwise power for every battery.

Batteries still charge independently, so equation (2) holds for a customer at any time of day, with each battery's age
counted in powered time. The fill rate is its mean over the arrivals.
"""

import numpy as np

from swapfill.analytic.curve import Curve, Point, from_fill_rates
from swapfill.analytic.families.poisson import cost_of_equation_two
from swapfill.analytic.family import Allowance, Family, has_day_factor
from swapfill.analytic.numerics import backlog
from swapfill.analytic.numerics.chances import poisson_range
from swapfill.analytic.numerics.cycle import Cycle, mean_over_arrivals
from swapfill.analytic.numerics.transform import Support
from swapfill.model import Poisson, Station
from swapfill.model.arrays import Floats

_AIM = 3e-5


class _Customers:
    def __init__(self, station: Station, window: float, allowance: Allowance) -> None:
        self.station, self.slack, self.allowance = station, station.slack(window), allowance
        self.cycle = Cycle(station)
        self.uncharged = backlog.Backlog(self.cycle, station.recharge, allowance)

    def terms(self, arrivals: Floats) -> tuple[Floats, Floats, Floats]:
        """As in Proposition 1, for a customer who comes at each of these times."""
        deadlines, demand = arrivals + self.slack, self.cycle.demand
        later_uncharged = self.uncharged.brought_since(arrivals, deadlines)
        earlier = self.uncharged.at(deadlines) - later_uncharged
        later = demand.integral(deadlines) - demand.integral(arrivals) - later_uncharged
        return earlier.clip(0), later.clip(0), self.uncharged.charged_chance(arrivals, deadlines)

    def curves(self, arrivals: Floats) -> list[Floats]:
        earlier, later, own = (terms[:, None] for terms in self.terms(arrivals))
        support = Support.between(-poisson_range(later.max())[1], poisson_range(earlier.max())[1], self.allowance)
        self.allowance.spend(100 * len(arrivals) * support.size)
        z = support.z
        pgf = np.exp(earlier * (z - 1) + later * (z.conj() - 1)) * (own + (1 - own) * z)
        return list(np.cumsum(support.invert(pgf), axis=1)[:, -support.first :])

    def fill_rates(self, arrivals: Floats) -> list[Floats]:
        from swapfill.analytic.numerics.kernels import equation_two

        earlier, later, own = self.terms(arrivals)
        self.allowance.spend(len(arrivals) * cost_of_equation_two(max(earlier.max(), later.max())))
        return list(equation_two(earlier, later, own, self.station.stock)[:, None])

    def mean(self, *, whole_curve: bool, bins: int = 1) -> tuple[Floats, float]:
        at_deadline = np.append(self.cycle.power_changes, self.uncharged.jumps(1))
        means, errors = mean_over_arrivals(
            self.curves if whole_curve else self.fill_rates,
            self.cycle,
            self.allowance,
            breaks=np.append(at_deadline - self.slack, self.uncharged.jumps(-1)),
            aim=_AIM,
            bins=bins,
            jumpy=self.uncharged.too_many_jumps,
        )
        return means, float(errors.max()) + backlog.ERROR


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    (fill_rates,), error = _Customers(station, window, allowance).mean(whole_curve=True)
    return from_fill_rates(fill_rates, error)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    means, error = _Customers(station, window, allowance).mean(whole_curve=False, bins=bins)
    return means[:, 0], error


def _point(station: Station, window: float, allowance: Allowance) -> Point:
    (fill_rate,), error = _by_time(station, window, 1, allowance)
    return Point(float(fill_rate), error)


def _holds(station: Station) -> bool:
    return station.only_pauses and isinstance(station.arrivals, Poisson) and not has_day_factor(station)


FAMILY = Family(
    name="pauses in charging",
    supports={"arrivals", "grid_kw"},
    holds=_holds,
    curve=_curve,
    point=_point,
    by_time=_by_time,
)
