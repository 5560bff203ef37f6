"""What a family of stations with an exact formula provides, and the bound on what that may cost."""

from collections.abc import Callable, Set
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.curve import Curve, Point
from swapfill.model import Station, Stream
from swapfill.model.arrays import Floats
from swapfill.model.units import ticks

USUAL_WORK = 2e9  # for one formula at one station
MOST_ERROR = 1e-3  # of a value that is still called exact


class OutOfReach(Exception):
    """The formula fits, but would cost too much or be too inexact. The message says why, as part of a note."""


class Allowance:
    """Work that may still be done. A unit is about a nanosecond, but it is counted, so any machine decides alike."""

    def __init__(self, work: float = USUAL_WORK) -> None:
        self.left = work

    def affords(self, work: float) -> bool:
        return work <= self.left

    def expect(self, work: float) -> None:
        """Give up now if so much is out of reach."""
        if not self.affords(work):
            raise OutOfReach("it would take too long at this size")

    def spend(self, work: float) -> None:
        self.expect(work)
        self.left -= work


@dataclass(frozen=True, kw_only=True)
class Means:
    """The mean wait of those who are served, the mean number waiting, and the share lost."""

    wait: float
    queue: float
    lost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Family:
    """The stations that one formula holds for, and that formula.

    It `supports` some of `Station.rules` and turns down a station with any other, so a new key gets no exact value
    until a family names it. Of those that remain, it takes the ones for which it `holds`.

    The functions are called only for a station that fits, has customers, and whose swap can fit the window. `curve` is
    the fill rate at every number of spares. The others are at the station's own, and are needed only where they cost
    far less than a curve, or for `by_time`, where the time of day matters. `by_time` gives fill rates, `by_slack` the
    shares that are served after a wait of at most each slack, and both their largest error. `means` are given where
    they have a closed form, as they must where customers leave. Any may raise `OutOfReach`.
    """

    name: str
    supports: Set[str]
    holds: Callable[[Station], bool] = lambda station: True
    curve: Callable[[Station, float, Allowance], Curve]
    point: Callable[[Station, float, Allowance], Point] | None = None
    by_time: Callable[[Station, float, int, Allowance], tuple[Floats, float]] | None = None
    by_slack: Callable[[Station, Floats, Allowance], tuple[Floats, float]] | None = None
    means: Callable[[Station, Allowance], Means | None] = lambda station, allowance: None
    costly: bool = False  # whether a curve can cost more than simulating it

    def fits(self, station: Station) -> bool:
        return station.rules <= self.supports and self.holds(station)

    def at_own_spares(self, station: Station, window: float, allowance: Allowance) -> Point:
        if self.point:
            return self.point(station, window, allowance)
        return self.curve(station, window, allowance).point(station.stock)

    def within(self, station: Station, slacks: Floats, allowance: Allowance) -> tuple[Floats, float]:
        """`by_slack`. With a fixed swap time, that is the fill rate at each window."""
        if self.by_slack:
            return self.by_slack(station, slacks, allowance)
        points = [self.at_own_spares(station, station.swap_time + slack, allowance) for slack in slacks.tolist()]
        return np.array([point.fill_rate for point in points]), max(point.error for point in points)


def swap_never_fits(station: Station, window: float) -> bool:
    """Whether the part of the swap that is the same for everybody already takes longer than the window."""
    return ticks(window) < ticks(station.fixed_swap_time)


def has_day_factor(station: Station) -> bool:
    return isinstance(station.arrivals, Stream) and station.arrivals.day_cv > 0
