"""How many batteries are on charge, or waiting for a charger: over time, and as arriving customers find it."""

from typing import Literal

import numpy as np

from swapfill.model import Station, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import HOUR, ticks
from swapfill.sim.fast.engine import charged
from swapfill.sim.running.history import customers_until
from swapfill.sim.running.run_plan import RunPlan
from swapfill.sim.statistics.estimates import Sums

View = Literal["time", "arrivals"]

_MOST_PERIODS = 2000  # looked at in one replication


class Counts:
    """One replication. Removal delays every battery alike, so it is left out."""

    def __init__(self, station: Station, plan: RunPlan, seed: int, replication: int) -> None:
        block = customers_until(station, seed, replication, plan.end - 1, 2 * limits.RECORDS)
        finished = charged(block, station.chargers)
        self.station, self.plan = station, plan
        self.started, self.finished = block.arrivals, np.sort(finished)

    def at(self, times: Ints) -> Ints:
        return self.started.searchsorted(times, side="right") - self.finished.searchsorted(times, side="right")

    def histogram(self, view: View) -> Floats:
        """The weight of each count, in customers: those who find it, or those expected while it lasts."""
        start, end = self.plan.start, self.plan.end
        if view == "arrivals":
            number = np.flatnonzero(self.started >= start)
            on_charge = number - self.finished.searchsorted(self.started[number], side="right")
            return np.bincount(np.maximum(on_charge, 0), minlength=1).astype(float)
        edges = np.sort(np.concatenate(([start, end], self.started, self.finished)).clip(start, end))
        return np.asarray(np.bincount(self.at(edges[:-1]), np.diff(edges)) * self.station.mean_rate / ticks(HOUR))

    def by_time(self, parts: int) -> tuple[Floats, Floats]:
        """The total count at so many evenly spaced instants of the period, and how often each was looked at."""
        period = ticks(self.station.arrivals.day)
        periods = min((self.plan.end - self.plan.start) // period, _MOST_PERIODS)
        first = self.plan.start + (np.arange(parts) * period // parts - self.plan.start) % period
        counts = self.at(first + period * np.arange(periods)[:, None])
        return counts.sum(axis=0).astype(float), np.full(parts, float(periods))


def shares_and_mean(histograms: list[Floats], width: int) -> tuple[Sums, Sums]:
    """Sums for the share of each count below `width`, and for the mean count."""
    padded = [np.pad(counts, (0, width - len(counts))) for counts in histograms]
    shares = Sums.of([(counts, np.array([counts.sum()])) for counts in padded])
    return shares, Sums.of([(np.array([counts @ np.arange(width)]), np.array([counts.sum()])) for counts in padded])
