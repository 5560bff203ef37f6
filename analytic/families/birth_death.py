"""Swaps that wait for a battery, with exponential recharge and no removal time: Erlang C, Erlang A and M/M/c/K.

The state is the batteries out of stock plus the cars waiting. It moves by one at a time, so balance between
neighbours gives its law, and Poisson arrivals find that law. Time is counted in mean recharge times throughout: the
load is then the arrival rate, and one charger's rate is 1.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.analytic.curve import NEVER, Curve, Point
from swapfill.analytic.family import Allowance, Family, Means
from swapfill.analytic.numerics.chances import poisson_logs, poisson_range
from swapfill.model import Exponential, Station, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_FLAT = 1e-11
_FAR = 40  # a weight that has fallen by e to this power no longer counts


@dataclass(frozen=True)
class _EndlessLine:
    """Where nobody leaves, the line is geometric, and so a wait that is not 0 is exponential."""

    waiting: float  # the share who wait
    load: float
    pace: int
    lost: None = None
    work: float = 1000  # of one call of `within`

    def within(self, slack: float) -> float:
        return 1 - self.waiting * math.exp((self.load - self.pace) * slack)

    @property
    def mean(self) -> float:
        return self.waiting / (self.pace - self.load)

    @property
    def queue(self) -> float:
        return self.load * self.mean


@dataclass(frozen=True)
class _LineWithLosses:
    """`served` is the chance of joining the line at each of these `places` and being served.

    Given that, the wait from place p is a sum of p exponential stages, with the rates `pace + i·giving_up`.
    """

    at_once: float
    places: Floats
    served: Floats
    pace: int
    giving_up: float
    lost: float
    queue: float

    def within(self, slack: float) -> float:
        begun: Floats
        if self.giving_up:
            begun = special.betainc(self.places, self.pace / self.giving_up + 1, -math.expm1(-self.giving_up * slack))
        else:
            begun = np.asarray(special.gammainc(self.places, self.pace * slack))
        return min(self.at_once + float(self.served @ begun), 1.0)

    @property
    def work(self) -> float:
        return 5000 + 300 * len(self.places)

    @property
    def mean(self) -> float:
        if not len(self.places):
            return 0.0
        if self.giving_up:
            first = self.pace / self.giving_up + 1
            waits = (special.digamma(first + self.places) - special.digamma(first)) / self.giving_up
        else:
            waits = self.places / self.pace
        return float(self.served @ waits) / (self.at_once + float(self.served.sum()))


class Chain:
    def __init__(self, station: Station, allowance: Allowance) -> None:
        self.unit, self.allowance = station.recharge.expectation, allowance
        self.load, self.loses = station.mean_rate / HOUR * self.unit, station.loses_customers
        self.room, self.giving_up = leaving(station, self.unit)
        self.chargers = min(station.chargers or limits.SPARES, poisson_range(self.load)[1])
        allowance.spend(200 * self.chargers)
        self._logs = poisson_logs(np.arange(self.chargers + 1), self.load)
        self._logs_below = np.append(-np.inf, np.logaddexp.accumulate(self._logs))

    def point(self, spares: int, slack: float) -> Point:
        line = self.line(spares)
        if line is None:
            return Point(0.0, lost=1.0 if self.loses else None)
        return Point(line.within(slack / self.unit), lost=line.lost)

    def line(self, spares: int) -> _EndlessLine | _LineWithLosses | None:
        """The law of the wait, or None if nobody is served after a finite one."""
        pace = min(spares, self.chargers)  # at which batteries come while anybody waits
        if not pace or (not self.loses and self.load >= pace * (1 - 1e-9)):
            return None
        in_stock = self._log_in_stock(spares, pace)
        if not self.loses:
            return _EndlessLine(float(special.expit(-math.log1p(-self.load / pace) - in_stock)), self.load, pace)
        ahead, logs = self._lengths(pace)
        logs = np.append(in_stock if ahead[0] == 0 else -np.inf, logs)
        chances = np.exp(logs - logs.max())
        at_once, found = chances[0] / chances.sum(), chances[1:] / chances.sum()
        # From place p one moves up at pace + (p − 1)·giving_up, and gives up at giving_up: the product telescopes.
        stays = (ahead < self.room) * pace / (pace + (ahead + 1) * self.giving_up)
        likely = found * stays > 1e-17
        return _LineWithLosses(
            at_once=float(at_once),
            places=ahead[likely] + 1,
            served=(found * stays)[likely],
            pace=pace,
            giving_up=self.giving_up,
            lost=float(found @ (1 - stays)),
            queue=float(found @ ahead),
        )

    def _log_in_stock(self, spares: int, pace: int) -> float:
        """The weight of the states with a battery in stock, over that of the first without."""
        queued, fall = spares - pace, math.log(pace / self.load)  # states in which batteries wait for a charger
        below = float(self._logs_below[pace] - self._logs[pace]) + queued * fall
        if not queued:
            return below
        geometric = math.expm1(-queued * abs(fall)) / math.expm1(-abs(fall)) if fall else queued
        return float(np.logaddexp(below, math.log(geometric) + max(fall, queued * fall)))

    def _lengths(self, pace: int) -> tuple[Floats, Floats]:
        """The lengths of line that are at all likely, and their weights' logarithms over that of the first."""
        usual = self._likeliest_length(pace)
        fall = abs(math.log(self.load / (pace + usual * self.giving_up)))
        by_giving_up = 10 * math.sqrt(self.load / self.giving_up) if self.giving_up else math.inf
        by_falling = _FAR / fall if fall else math.inf
        reach = min(by_giving_up, by_falling) + _FAR
        first, last = max(usual - reach, 0), min(usual + reach, self.room)
        self.allowance.spend(4e4 + 400 * (last - first))
        lengths = np.arange(int(first), int(last) + 1.0)
        return lengths, np.append(0.0, np.cumsum(np.log(self.load / (pace + lengths[1:] * self.giving_up))))

    def _likeliest_length(self, pace: int) -> float:
        if self.load <= pace:
            return 0
        return min((self.load - pace) / self.giving_up, self.room) if self.giving_up else self.room


def leaving(station: Station, unit: float) -> tuple[float, float]:
    """The places to wait, and the rate at which each who waits gives up, per `unit` of minutes."""
    if station.nobody_waits:
        return 0, 0.0
    room = math.inf if station.waiting_room is None else station.waiting_room
    patience = station.patience_law
    return room, unit / patience.expectation if patience else 0.0


def memoryless_patience(station: Station) -> bool:
    return station.nobody_waits or isinstance(station.patience_law, Exponential | None)


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    chain, slack = Chain(station, allowance), station.slack(window)
    if not chain.loses and chain.load >= chain.chargers * (1 - 1e-9):
        return NEVER
    points, rising_from = [chain.point(0, slack)], min(chain.chargers, chain.load + 1)
    while len(points) <= rising_from + 1 or _moved(*points[-2:]) > _FLAT:
        allowance.spend(5000)
        points.append(chain.point(len(points), slack))
    lost = np.array([point.lost for point in points], dtype=float) if chain.loses else None
    return Curve(np.maximum.accumulate([point.fill_rate for point in points]), lost=lost)


def _moved(one: Point, other: Point) -> float:
    return abs(one.fill_rate - other.fill_rate) + abs((one.lost or 0.0) - (other.lost or 0.0))


def _point(station: Station, window: float, allowance: Allowance) -> Point:
    return Chain(station, allowance).point(station.stock, station.slack(window))


def _means(station: Station, allowance: Allowance) -> Means | None:
    chain = Chain(station, allowance)
    line = chain.line(station.stock)
    return None if line is None else Means(wait=line.mean * chain.unit, queue=line.queue, lost=line.lost or 0.0)


def _holds(station: Station) -> bool:
    memoryless_round = isinstance(station.recharge, Exponential) and not station.removal
    return station.when_ready and memoryless_round and memoryless_patience(station)


FAMILY = Family(
    name="the birth-and-death chain",
    supports={"swap_starts", "chargers", "waiting_room", "patience"},
    holds=_holds,
    curve=_curve,
    point=_point,
    means=_means,
)
