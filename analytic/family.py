"""What a family of stations with an exact formula provides, and the bound on what that may cost."""

from collections.abc import Callable
from dataclasses import dataclass

from swapfill.analytic.curve import Curve, Point
from swapfill.model import Poisson, Station, Stream
from swapfill.model.arrays import Floats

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


@dataclass(frozen=True)
class Family:
    """The functions are called only for a station that `fits`, has customers, and whose swap fits the window.

    `curve` is the fill rate at every number of spares. The others are at the station's own, and are needed only where
    they cost far less than a curve, or for `by_time`, where the time of day matters. `by_time` and `by_slack` give
    fill rates and their largest error. Any may raise `OutOfReach`.
    """

    name: str
    fits: Callable[[Station], bool]
    curve: Callable[[Station, float, Allowance], Curve]
    point: Callable[[Station, float, Allowance], Point] | None = None
    by_time: Callable[[Station, float, int, Allowance], tuple[Floats, float]] | None = None
    by_slack: Callable[[Station, Floats, Allowance], tuple[Floats, float]] | None = None
    count_by_count: bool = False  # whether a curve costs as much as all of its points


def steady_poisson(station: Station) -> bool:
    arrivals = station.arrivals
    return isinstance(arrivals, Poisson) and not arrivals.periodic and not arrivals.day_cv


def has_day_factor(station: Station) -> bool:
    return isinstance(station.arrivals, Stream) and station.arrivals.day_cv > 0
