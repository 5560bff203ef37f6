"""A fixed recharge time with any limits, where nobody leaves.

Every event is then at the latest of some earlier ones plus a constant, so a departure is the latest of an earlier
arrival plus the time at which that many would leave an idle station. Hence a customer is in time when the count of
those before them, read back in time, stays under a staircase.
"""

import itertools
import math
from functools import lru_cache

import numpy as np

from swapfill.analytic.curve import NEVER, Curve, Point
from swapfill.analytic.family import MOST_ERROR, Allowance, Family, OutOfReach, has_day_factor
from swapfill.analytic.numerics.groups import Groups, comes_in_groups
from swapfill.analytic.numerics.period import first_split, in_chunks, shares_by_time
from swapfill.analytic.numerics.staircase import Staircase
from swapfill.model import Deterministic, Station, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks

_AIM, _AIM_WITH_A_PROFILE = 2e-7, 2e-5  # the error at which to stop
_DEAR, _ROUGH = 2e7, 2e-4  # past this work in one pass, as where the station barely keeps up, this error will do
_FIRST_STEPS = 16
_STEEPEST_TILT = 3.0


class _Crossing:
    """One number of spares. The chance of a late crossing comes from the martingale that the `tilt` gives."""

    def __init__(self, station: Station, spares: int, window: float, allowance: Allowance) -> None:
        self.groups, self.window, self.allowance = Groups(station), ticks(window), allowance
        self.stairs = Staircase(station, spares)
        self.load = station.mean_rate / HOUR * self.stairs.pace / TICKS_PER_MINUTE
        self.sizes, self.error = np.array(self.groups.sizes), 0.0
        self.tilt = _tilt(self.groups.sizes, self.load) if 0 < self.load < 1 else 0.0
        self._growth = float(self.sizes @ np.expm1(self.tilt * self.groups.counts))  # of the log moment, by group
        self._steps = (step for step in self.stairs.steps() if step[1] > self.window)
        self._seen: list[tuple[int, int]] = []
        self._wanted = _FIRST_STEPS
        arrivals = self.groups.arrivals
        self.aim = _AIM_WITH_A_PROFILE if arrivals.periodic else _AIM
        self._edges = np.linspace(0, arrivals.period, len(arrivals.shape) + 1)
        self._surplus = np.append(0.0, np.cumsum(arrivals.shape - 1)) * self._edges[1]  # minutes of the mean rate

    def shares(self, bins: int) -> tuple[Floats, float]:
        arrivals = self.groups.arrivals
        if self.load > 1 - 1e-9:
            return np.zeros(bins), 0.0
        if not arrivals.periodic:
            return np.repeat(self._in_time(np.zeros(1)), bins), self.error
        slots = len(arrivals.shape)

        def at(split: int, points: Ints) -> Floats:
            chunks = in_chunks(points, self._wanted // 4)
            return np.hstack(
                [self._in_time(some.astype(float) * (arrivals.period / slots / split)) for some in chunks]
            )[None]

        split = first_split(slots, 48)
        shares, error = shares_by_time(at, arrivals.shape[None], split, np.arange(bins)[None], self.allowance)
        return shares, error + self.error

    def _in_time(self, minutes: Floats) -> Floats:
        """For customers who arrive at these minutes of the period. The stairs are followed until the rest is known."""
        while True:
            before = self.allowance.left
            self.allowance.spend(1.5e5 + 1200 * (self._wanted - len(self._seen)) + 50 * self._wanted * len(minutes))
            self._seen += itertools.islice(self._steps, self._wanted - len(self._seen))
            if not self._seen or not self._seen[0][0]:  # no crowd makes them late, or they are late alone
                return np.full(len(minutes), float(not self._seen))
            chances, error = self._follow(minutes)
            spent = before - self.allowance.left
            if error <= (_ROUGH if spent > _DEAR else self.aim) or not self.allowance.affords(4 * spent):
                self.error = max(self.error, error, self.aim)
                return chances
            self._wanted *= 2

    def _follow(self, minutes: Floats) -> tuple[Floats, float]:
        """The chance of staying under the stairs seen so far, less that of crossing a later one; and its error."""
        from swapfill.analytic.numerics.kernels import stay_under

        counts, leaves = np.array(self._seen, dtype=np.int64).T.copy()
        expected, danger = self._ahead(minutes, leaves)
        safe = (math.log(self.aim / 10) - danger) / self.tilt if self.tilt else danger  # counts that need no following
        marks = np.unique(np.maximum(len(counts) * np.array([1, 2, 4, 8]) // 8, 1))
        gains = np.maximum(np.diff(expected), 0.0)
        mass, moment, work = stay_under(gains, counts, safe, self.sizes, marks, self.tilt, self.allowance.left)
        self.allowance.spend(work)
        under = mass[:, -1]
        if not self.stairs.pace:  # the stairs end
            return under, 0.0
        at_risk = np.minimum(np.exp(np.minimum(moment[:, -1] + danger[:, -1], 0.0)), under)
        if at_risk.max() <= self.aim or not self._crossings_are_steady(leaves, marks):
            return under - at_risk / 2, max(self.aim, float(at_risk.max()) / 2)
        return _extrapolated(mass, moment - self._growth * expected[:, marks], at_risk)

    def _ahead(self, minutes: Floats, leaves: Ints) -> tuple[Floats, Floats]:
        """`[customer, stair]`: the groups expected back to each stair, from none; and the `danger` there.

        From a count of n, the chance of a later crossing is at most `exp(tilt·n + danger)`.
        """
        rate = self.groups.rate
        back = np.append(0.0, (leaves - self.window) / TICKS_PER_MINUTE)
        surplus = np.interp((minutes[:, None] - back) % self._edges[-1], self._edges, self._surplus)
        expected = rate * (back + surplus[:, :1] - surplus)
        if not self.tilt:
            return expected, np.zeros_like(expected[:, 1:])
        rush = self._growth * rate * (surplus[:, 1:] - self._surplus.min())  # the most that the profile can add
        return expected, rush - self.tilt * self.stairs.fewest_before(leaves)

    def _crossings_are_steady(self, leaves: Ints, marks: Ints) -> bool:
        """Whether the stairs have their long-run pace at the first mark, and repeat before the second."""
        since, arrivals = int(leaves[marks[0] - 1]), self.groups.arrivals
        repeats = max(self.stairs.period, ticks(arrivals.period) if arrivals.periodic else 0)
        long_enough = leaves[marks[1] - 1] - since >= repeats if len(marks) > 1 else False
        return bool(self.stairs.settled(since) and long_enough and self.tilt <= _STEEPEST_TILT - 1e-6)


def _extrapolated(mass: Floats, log_martingale: Floats, at_risk: Floats) -> tuple[Floats, float]:
    """Crossings take from the chance and from the martingale in a steady ratio, and in the end take all of the latter.

    So each two marks give a limit for the chance. The error is how far that limit still moves.
    """
    martingale = np.exp(log_martingale - np.maximum(log_martingale[:, :1], -1e300))
    ratio = np.diff(mass) / np.minimum(np.diff(martingale), -1e-300)
    limits = (mass[:, 1:] - ratio * martingale[:, 1:]).clip((mass[:, -1] - at_risk)[:, None], mass[:, -1:])
    still_falling = martingale[:, -2] - martingale[:, -1] > 1e-6 * martingale[:, -1]
    doubt = np.where(still_falling, 0.0, at_risk)
    moved = (np.abs(np.diff(limits)) * (0.25, 1.0)).max(axis=1)
    return limits[:, -1], float(np.minimum(moved + doubt, at_risk).max())


@lru_cache(maxsize=64)
def _tilt(sizes: tuple[float, ...], load: float) -> float:
    """The largest at which `exp(tilt·(count − minutes / pace))` does not rise on average."""
    low, high, counts = 0.0, _STEEPEST_TILT, np.arange(1, len(sizes) + 1)
    for _ in range(7):
        tried = np.linspace(low, high, 65)
        rising = load * np.expm1(np.outer(tried, counts)) @ sizes > tried * (counts @ sizes)
        low, high = (tried[rising.argmax() - 1], tried[rising.argmax()]) if rising.any() else (high, high)
    return float(low)


def _shares(station: Station, spares: int, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    if station.when_ready and not spares:
        return np.zeros(bins), 0.0
    return _Crossing(station, spares, window, allowance).shares(bins)


def _point(station: Station, window: float, allowance: Allowance) -> Point:
    (fill_rate,), error = _shares(station, station.stock, window, 1, allowance)
    return Point(float(fill_rate), error)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    return _shares(station, station.stock, window, bins, allowance)


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    before = allowance.left
    (ceiling,), error = _shares(station, limits.SPARES, window, 1, allowance)
    if not ceiling:
        return NEVER
    allowance.expect((before - allowance.left) * (10 + 4 * math.sqrt(station.on_charge)))
    flat = max(2 * error, _AIM)
    values: list[float] = []
    while not values or ceiling - values[-1] > flat:
        allowance.spend(5e4)
        (value,), own_error = _shares(station, len(values), window, 1, allowance)
        values.append(value)
        error = max(error, own_error)
        if error > MOST_ERROR:
            raise OutOfReach("its numerical error is too large where the station barely keeps up")
    return Curve(np.maximum.accumulate([*values, ceiling]), max(error, flat))


def _holds(station: Station) -> bool:
    return isinstance(station.recharge, Deterministic) and comes_in_groups(station) and not has_day_factor(station)


FAMILY = Family(
    name="a fixed recharge time",
    supports={"arrivals", "chargers", "bays", "swap_starts"},
    holds=_holds,
    curve=_curve,
    point=_point,
    by_time=_by_time,
    costly=True,
)
