"""The arrival rate and the powered chargers over the time after which both repeat, and means over that time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.analytic.numerics.panels import Integrand, integrate, on_ticks
from swapfill.model import Station, Stream
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, HOUR, ticks

_MOST_STRETCHES = 50_000
_MOST_DAYS = 370
_FEWEST_PANELS = 24
_SUDDEN = 0.04  # a change of rate, over the mean rate, that no panel may span


@dataclass(frozen=True, eq=False)
class Steps:
    """A level for each stretch between `edges`, which start at 0. It repeats for ever, in both directions.

    Stretches are numbered on through the repeats, so a number may be negative.
    """

    edges: Floats
    levels: Floats

    @cached_property
    def length(self) -> float:
        return float(self.edges[-1])

    @cached_property
    def areas(self) -> Floats:
        """The integral up to each edge."""
        return np.append(0.0, np.cumsum(self.levels * np.diff(self.edges)))

    @cached_property
    def total(self) -> float:
        return float(self.areas[-1])

    def integral(self, times: Floats) -> Floats:
        repeats = np.floor(times / self.length)
        return np.asarray(repeats * self.total + np.interp(times - repeats * self.length, self.edges, self.areas))

    def time_of(self, areas: Floats) -> Floats:
        """A time at which the integral has each of these values."""
        repeats = np.floor(areas / self.total)
        return np.asarray(repeats * self.length + np.interp(areas - repeats * self.total, self.areas, self.edges))

    def stretch_at(self, times: Floats) -> Ints:
        repeats = np.floor(times / self.length)
        within = self.edges.searchsorted(times - repeats * self.length, side="right") - 1
        return np.asarray(repeats.astype(np.int64) * len(self.levels) + within)

    def start_of(self, stretches: Ints) -> Floats:
        repeats, within = np.divmod(stretches, len(self.levels))
        return np.asarray(repeats * self.length + self.edges[within])

    def level_of(self, stretches: Ints) -> Floats:
        return np.asarray(self.levels[stretches % len(self.levels)])


class Cycle:
    """`demand` is customers a minute, and `chargers` those with power in each of its stretches.

    Times are those of arrival. A battery is handed in one removal later, so the timetable is read that much later.
    """

    def __init__(self, station: Station, *, whole_days: bool = False) -> None:
        arrivals, timetable = station.arrivals, station.chargers_by_time
        assert isinstance(arrivals, Stream)
        period, self.mean_rate = arrivals.day, station.mean_rate / HOUR
        self.day = max(period, DAY) if timetable.varies else period  # over which figures by time are folded
        repeats = ticks(DAY) // math.gcd(ticks(period), ticks(DAY)) if whole_days or timetable.varies else 1
        self.length, slots = repeats * period, repeats * len(arrivals.shape)
        days = round(self.length / DAY) if timetable.varies else 0
        if slots + days * len(timetable.starts) > _MOST_STRETCHES or (repeats > 1 and self.length > _MOST_DAYS * DAY):
            raise OutOfReach("the period is out of step with the day")
        changes = np.add.outer(DAY * np.arange(days), timetable.starts).ravel() - station.mean_removal
        edges = np.unique(on_ticks(np.append(np.linspace(0, self.length, slots + 1), changes % self.length)))
        middles = (edges[:-1] + edges[1:]) / 2
        shape = arrivals.shape[(middles * (slots / self.length)).astype(np.int64) % len(arrivals.shape)]
        self.demand = Steps(edges, self.mean_rate * shape)
        self.chargers = timetable.at(middles + station.mean_removal)

    def parts(self, bins: int) -> Floats:
        """The edges of so many equal parts of each `day`."""
        return np.linspace(0, self.length, round(self.length / self.day) * bins + 1)

    def shares(self, bins: int) -> Floats:
        """Of the customers, in each of those parts."""
        shares = np.diff(self.demand.integral(self.parts(bins))).reshape(-1, bins).sum(axis=0) / self.demand.total
        return np.where(shares > 1e-10, shares, 0.0)

    @property
    def sudden_changes(self) -> Floats:
        """The times at which the power changes, or the rate does by much."""
        rates = self.demand.levels
        sudden = np.abs(rates - np.roll(rates, 1)) > _SUDDEN * self.mean_rate
        sudden |= (rates > 0) != (np.roll(rates, 1) > 0)
        return np.asarray(self.demand.edges[:-1][sudden | (self.chargers != np.roll(self.chargers, 1))])

    @property
    def power_changes(self) -> Floats:
        return np.asarray(self.demand.edges[:-1][self.chargers != np.roll(self.chargers, 1)])


def mean_over_arrivals(
    values_at: Callable[[Floats], Sequence[Floats]],
    cycle: Cycle,
    allowance: Allowance,
    *,
    breaks: Floats,
    aim: float,
    bins: int = 1,
    jumpy: bool = False,
) -> tuple[Floats, Floats]:
    """The mean of a curve over the customers of each equal part of the day, NaN where none come; and its errors.

    The curve bends where the rate or the power changes, so panels end there and at any other `breaks`.
    """
    demand = cycle.shares(bins) * cycle.demand.total
    has_customers = demand > 0

    def part_of(times: Floats) -> Ints:
        return np.asarray((times * (bins / cycle.day)).astype(np.int64) % bins)

    def weigh(times: Floats) -> Floats:
        in_cells = np.pad(np.diff(cycle.demand.integral(times)), ((0, 0), (1, 1)))
        of_part = np.where(has_customers, demand, np.inf)[part_of(times.mean(axis=1))]
        return np.asarray((in_cells[:, 1:] + in_cells[:, :-1]) / (2 * of_part[:, None]))

    integrand = Integrand(values_at=values_at, weigh=weigh, jumpy=jumpy, parts=bins, part_of=part_of)
    even = np.linspace(0, cycle.length, _FEWEST_PANELS + 1)
    edges = np.concatenate((even, cycle.parts(bins), cycle.sudden_changes, breaks % cycle.length))
    means, errors = integrate(integrand, np.unique(on_ticks(edges)), aim, allowance)
    return np.where(has_customers[:, None], means.clip(0, 1), np.nan), errors
