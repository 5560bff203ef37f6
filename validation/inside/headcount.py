"""How many are present in one replication: a queue's customers, or a station's batteries that are not yet charged."""

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import HOUR, ticks
from swapfill.sim.fast import engine as fast
from swapfill.sim.running.run_plan import RunPlan
from swapfill.sim.sampling.customers import customers
from swapfill.sim.statistics.estimates import Sums
from swapfill.sim.visits import Visits

_MOST_DAYS = 2000  # looked at in one replication


class Headcount:
    """It counts customers from the end of their removal until they leave.

    At a station with no spares and no installation, as many are waiting then as there are batteries not yet charged.
    """

    def __init__(self, station: Station, plan: RunPlan, seed: int, replication: int) -> None:
        blocks = customers(station, seed, replication, about=plan.end)
        visits = Visits.joined(fast.departures(station, blocks, plan.end))
        comes = visits.arrivals + visits.removal
        goes = np.where(visits.lost, visits.begins, visits.departures)
        order = np.argsort(comes, kind="stable")
        self._station, self._plan = station, plan
        self._comes = comes[order]
        self._stays = (goes > comes)[order]  # one who is turned away finds a count, but is no part of any
        self._started = self._comes[self._stays]
        self._finished = np.sort(goes[goes > comes])

    def _at(self, times: Ints) -> Ints:
        return self._started.searchsorted(times, side="right") - self._finished.searchsorted(times, side="right")

    def over_time(self) -> Floats:
        """The weight of each count: the customers to expect while it lasts."""
        start, end = self._plan.start, self._plan.end
        edges = np.sort(np.concatenate(([start, end], self._started, self._finished)).clip(start, end))
        return np.asarray(np.bincount(self._at(edges[:-1]), np.diff(edges)) * self._station.mean_rate / ticks(HOUR))

    def at_arrivals(self) -> Floats:
        """The weight of each count: the customers who find it."""
        came_before: Ints = np.cumsum(self._stays) - self._stays
        found = came_before - self._finished.searchsorted(self._comes, side="right")
        counted = (self._comes >= self._plan.start) & (self._comes < self._plan.end)
        return np.bincount(found[counted], minlength=1).astype(float)

    def by_time(self, day: float, parts: int) -> tuple[Floats, Floats]:
        """The total count at so many evenly spaced instants of the day, and how often each was looked at."""
        plan, length = self._plan, ticks(day)
        days = min((plan.end - plan.start) // length, _MOST_DAYS)
        first = plan.start + (np.arange(parts) * length // parts - plan.start) % length
        counts = self._at(first + length * np.arange(days)[:, None])
        return counts.sum(axis=0).astype(float), np.full(parts, float(days))


def share_sums(weights: list[Floats], width: int) -> Sums:
    """For the share of each count below `width`, from each replication's weights."""
    return Sums.of([(np.pad(each, (0, width - len(each))), np.array([each.sum()])) for each in weights])


def mean_sums(weights: list[Floats]) -> Sums:
    return Sums.of([(np.array([each @ np.arange(len(each))]), np.array([each.sum()])) for each in weights])
