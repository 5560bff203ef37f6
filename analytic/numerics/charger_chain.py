"""Batteries with exponential recharge on chargers whose number follows the clock: the queue M(t)/M/c(t)."""

import math

import numpy as np

from swapfill.analytic.family import Allowance
from swapfill.analytic.numerics.chances import poisson_law, poisson_range
from swapfill.analytic.numerics.cycle import Cycle
from swapfill.model.arrays import Floats

ERROR = 1e-6  # of any probability

_NEGLIGIBLE = 1e-13
_MOST_EVENTS = 300  # in one step, on average; the law's ends are trimmed between steps


class ChargerChain:
    """The law of the uncharged batteries at any time of the cycle, once the start is forgotten. It must keep up."""

    def __init__(self, cycle: Cycle, mean_recharge: float, allowance: Allowance) -> None:
        self.demand, self.chargers, self.mean_recharge = cycle.demand, cycle.chargers, mean_recharge
        self.allowance = allowance
        self._at_edges = self._settled()

    def _settled(self) -> list["Uncharged"]:
        """Cycle after cycle from an empty station. The law's moves shrink geometrically, which bounds what is left."""
        counts, last_move = Uncharged(0, np.ones((1, 1))), math.inf
        while True:
            at_edges = [counts]
            for start, end in zip(self.demand.edges[:-1].tolist(), self.demand.edges[1:].tolist(), strict=True):
                at_edges.append(self.run_on(at_edges[-1], start, end))
            # From empty the count only grows, so the rise of its mean bounds the move of any probability.
            counts, move = at_edges[-1], at_edges[-1].mean - counts.mean
            shrinking = move / last_move
            if move < ERROR / 1e3 or (0 < shrinking < 1 and move / (1 - shrinking) < ERROR / 2):
                return at_edges
            last_move = move

    def at(self, times: Floats) -> list["Uncharged"]:
        """At rising times within the cycle."""
        laws, now = [self._at_edges[0]], 0.0
        for time, stretch in zip(times.tolist(), self.demand.stretch_at(times).tolist(), strict=True):
            start = float(self.demand.edges[stretch])
            latest = laws[-1] if now >= start else self._at_edges[stretch]
            laws.append(self.run_on(latest, max(now, start), time))
            now = time
        return laws[1:]

    def run_on(self, counts: "Uncharged", start: float, end: float) -> "Uncharged":
        """From one time to a later one."""
        first, last = self.demand.stretch_at(np.array([start, end])).tolist()
        self.allowance.spend(3e4 + 100 * (last - first))
        stretches = np.arange(first, last + 1)
        lengths = np.diff(np.append(self.demand.start_of(stretches).clip(start, end), end))
        for stretch, minutes in zip((stretches % len(self.chargers)).tolist(), lengths.tolist(), strict=True):
            counts = self._through(counts, float(self.demand.levels[stretch]), float(self.chargers[stretch]), minutes)
        return counts

    def _through(self, counts: "Uncharged", rate: float, chargers: float, minutes: float) -> "Uncharged":
        """By uniformisation: events come at one Poisson rate, and each is an arrival, a charged battery or nothing."""
        from swapfill.analytic.numerics.kernels import uniformised_counts

        while minutes > 0:
            step = min(minutes, _MOST_EVENTS / max(rate + min(chargers, counts.most) / self.mean_recharge, 1e-9))
            gained = poisson_range(rate * step)[1] if rate else 0
            busiest = min(chargers, counts.most + gained)
            charging = busiest / self.mean_recharge
            if not rate + charging:
                break
            fewest_events, events = poisson_law((rate + charging) * step)
            first = max(counts.first - poisson_range(charging * step)[1], 0)
            start = np.pad(counts.chances, ((0, 0), (counts.first - first, gained)))
            self.allowance.spend(6e4 + start.size * (fewest_events + len(events)) / 2)
            falls = np.minimum(np.arange(first, first + start.shape[1]), busiest) / self.mean_recharge
            weights = np.append(np.zeros(fewest_events), events[: np.flatnonzero(events > _NEGLIGIBLE)[-1] + 1])
            chances = uniformised_counts(start, rate / (rate + charging), falls / (rate + charging), weights)
            counts, minutes = Uncharged.trimmed(first, chances), minutes - step
        return counts


class Uncharged:
    """`chances[arrivals, k]` of `first + k` uncharged batteries. The last row is for that many arrivals or more."""

    def __init__(self, first: int, chances: Floats) -> None:
        self.first, self.chances = first, chances

    @classmethod
    def trimmed(cls, first: int, chances: Floats) -> "Uncharged":
        low, high = np.flatnonzero(chances.sum(axis=0) > _NEGLIGIBLE)[[0, -1]].tolist()
        kept = chances[:, low : high + 1]
        return cls(first + low, kept / kept.sum())

    @property
    def most(self) -> int:
        return int(self.first + self.chances.shape[1] - 1)

    @property
    def mean(self) -> float:
        return float(self.chances.sum(axis=0) @ np.arange(self.first, self.most + 1))
