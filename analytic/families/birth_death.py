"""Swaps that wait for a battery, with exponential recharge and no removal time: Erlang C, Erlang A and M/M/c/K.

The state is the batteries out of stock plus the cars waiting.
"""

import math

import numpy as np
from scipy import special

from swapfill.analytic.curve import NEVER, Curve, Point
from swapfill.analytic.family import Allowance, Family
from swapfill.analytic.numerics.chances import poisson_logs, poisson_range
from swapfill.model import Exponential, Station, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_FLAT = 1e-11
_FAR = 40  # a weight that has fallen by e to this power no longer counts


class _Chain:
    """Time is counted in mean recharge times, so that `load` is the arrival rate and one charger's rate is 1."""

    def __init__(self, station: Station, window: float, allowance: Allowance) -> None:
        mean, patience = station.recharge.expectation, station.patience_law
        self.load, self.slack = station.mean_rate / HOUR * mean, station.slack(window) / mean
        self.room = 0 if station.nobody_waits else math.inf if station.waiting_room is None else station.waiting_room
        self.giving_up = mean / patience.expectation if patience and self.room else 0.0
        self.loses, self.allowance = station.loses_customers, allowance
        self.chargers = min(station.chargers or limits.SPARES, poisson_range(self.load)[1])
        allowance.spend(200 * self.chargers)
        self._logs = poisson_logs(np.arange(self.chargers + 1), self.load)
        self._logs_below = np.append(-np.inf, np.logaddexp.accumulate(self._logs))

    def point(self, spares: int) -> Point:
        pace = min(spares, self.chargers)  # at which batteries come while anybody waits
        if not pace or (not self.loses and self.load >= pace * (1 - 1e-9)):
            return Point(0.0, lost=1.0 if self.loses else None)
        in_stock = self._log_in_stock(spares, pace)
        if not self.loses:
            waits = float(special.expit(-math.log1p(-self.load / pace) - in_stock))
            return Point(1 - waits * math.exp((self.load - pace) * self.slack))
        waiting, logs = self._line(pace)
        logs = np.append(in_stock if waiting[0] == 0 else -np.inf, logs)
        chances = np.exp(logs - logs.max())
        at_once, chances = chances[0] / chances.sum(), chances[1:] / chances.sum()
        served = (waiting < self.room) * pace / (pace + (waiting + 1) * self.giving_up)
        likely = chances > 1e-17
        in_time = (chances * served)[likely] @ self._begun_in_time(waiting[likely] + 1, pace)
        return Point(min(float(at_once + in_time), 1.0), lost=float(chances @ (1 - served)))

    def _log_in_stock(self, spares: int, pace: int) -> float:
        """The weight of the states with a battery in stock, over that of the first without."""
        queued, fall = spares - pace, math.log(pace / self.load)  # states in which batteries wait for a charger
        below = float(self._logs_below[pace] - self._logs[pace]) + queued * fall
        if not queued:
            return below
        geometric = math.expm1(-queued * abs(fall)) / math.expm1(-abs(fall)) if fall else queued
        return float(np.logaddexp(below, math.log(geometric) + max(fall, queued * fall)))

    def _line(self, pace: int) -> tuple[Floats, Floats]:
        """The lengths of line that are at all likely, and their weights' logarithms over that of the first."""
        excess = self.load - pace
        usual = min(max(excess / self.giving_up, 0.0) if self.giving_up else math.inf if excess > 0 else 0, self.room)
        fall = abs(math.log(self.load / (pace + usual * self.giving_up)))
        spread = 10 * math.sqrt(self.load / self.giving_up) if self.giving_up else math.inf
        reach = min(spread, _FAR / fall if fall else math.inf) + _FAR
        first, last = max(usual - reach, 0), min(usual + reach, self.room)
        self.allowance.spend(4e4 + 400 * (last - first))
        waiting = np.arange(int(first), int(last) + 1.0)
        return waiting, np.append(0.0, np.cumsum(np.log(self.load / (pace + waiting[1:] * self.giving_up))))

    def _begun_in_time(self, place: Floats, pace: int) -> Floats:
        """For one who is served from this place in line. The stages of their wait end at `pace + i·giving_up`."""
        if not self.giving_up:
            return np.asarray(special.gammainc(place, pace * self.slack))
        return np.asarray(special.betainc(place, pace / self.giving_up + 1, -math.expm1(-self.giving_up * self.slack)))


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    chain = _Chain(station, window, allowance)
    if not chain.loses and chain.load >= chain.chargers * (1 - 1e-9):
        return NEVER
    points, rising_from = [chain.point(0)], min(chain.chargers, chain.load + 1)
    while len(points) <= rising_from + 1 or _moved(*points[-2:]) > _FLAT:
        allowance.spend(5000)
        points.append(chain.point(len(points)))
    lost = np.array([point.lost for point in points], dtype=float) if chain.loses else None
    return Curve(np.maximum.accumulate([point.fill_rate for point in points]), lost=lost)


def _moved(one: Point, other: Point) -> float:
    return abs(one.fill_rate - other.fill_rate) + abs((one.lost or 0.0) - (other.lost or 0.0))


def _point(station: Station, window: float, allowance: Allowance) -> Point:
    return _Chain(station, window, allowance).point(station.stock)


def _holds(station: Station) -> bool:
    memoryless_patience = station.nobody_waits or isinstance(station.patience_law, Exponential | None)
    memoryless_round = isinstance(station.recharge, Exponential) and not station.removal
    return station.when_ready and memoryless_round and memoryless_patience


FAMILY = Family(
    name="the birth-and-death chain",
    supports={"swap_starts", "chargers", "waiting_room", "patience"},
    holds=_holds,
    curve=_curve,
    point=_point,
)
