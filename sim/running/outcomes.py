"""What a run measured: at each station, and over the network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swapfill.model import Scenario, Station
from swapfill.sim.running.measure import Job
from swapfill.sim.running.warmup import WarmUp
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.collectors import Key, Measures, Quantity, can_lose
from swapfill.sim.statistics.estimates import Ratios, Sums


@dataclass(frozen=True)
class Outcome:
    """What was measured at one station."""

    warm_up: WarmUp
    sums: dict[Key, Sums]

    def ratios(self, figure: Key) -> Ratios:
        if self.warm_up.overloaded:
            return Ratios.fixed(0.0)  # the queue grows without end, so in the long run nobody is in time
        return self.sums[figure].ratios(self.warm_up.correlated) if self.sums else Ratios.fixed(None)

    def losses(self, figure: Quantity) -> Ratios:
        """A figure of those lost, which is 0 for certain where nobody can leave."""
        if figure in self.sums:
            return self.sums[figure].ratios(self.warm_up.correlated)
        return self.ratios("hours" if figure == "lost_hours" else "fill").zeroed()

    @property
    def groups(self) -> dict[str, Ratios]:
        """By name, with the columns of the collector `Groups`. A batch in which a group had nobody counts too."""
        named = {key[1]: sums for key, sums in self.sums.items() if isinstance(key, tuple) and key[0] == "group"}
        return {name: sums.among(self.sums["fill"]).ratios(self.warm_up.correlated) for name, sums in named.items()}

    @property
    def compared(self) -> int:
        return int(self.sums["mismatches"].count) if self.sums else 0

    @property
    def mismatches(self) -> int:
        return int(self.sums["mismatches"].total) if self.sums else 0


@dataclass(frozen=True)
class NetworkRun:
    """`other` is the run of a second scenario on the same random numbers, if one was asked for."""

    scenario: Scenario
    jobs: Sequence[Job]
    outcomes: Sequence[Outcome]
    other: "NetworkRun | None" = None

    @property
    def measures(self) -> Measures:
        return self.jobs[0].measures

    @property
    def standard(self) -> bool:
        """False under a user's model."""
        return self.jobs[0].engine.standard

    @cached_property
    def by_name(self) -> list[int]:
        """Sums are taken in this order, so that the order of the stations does not touch the last digit."""
        return sorted(range(len(self.outcomes)), key=lambda i: self.scenario.stations[i].name)

    def weighted(self, parts: Sequence[Ratios], shares: Sequence[float] | float = 1.0) -> Ratios:
        """`shares` of each station's customers count."""
        weights = self.scenario.weights * np.asarray(shares)
        return Ratios.weighted([parts[i] for i in self.by_name], weights[self.by_name])

    def rows(self, figure: Quantity) -> Breakdown[Ratios]:
        parts = [outcome.ratios(figure) for outcome in self.outcomes]
        return Breakdown.of(self.weighted(parts), parts)

    def of_the_served(self, figure: Quantity) -> Breakdown[Ratios]:
        """As `rows`, for a figure to which those who are lost add nothing."""
        parts = [outcome.ratios(figure) for outcome in self.outcomes]
        served = [1 - float(lost.value[0]) for lost in self.losses.stations] if self.losses else 1.0
        return Breakdown.of(self.weighted(parts, served), parts)

    def totals(self, figure: Quantity) -> Breakdown[Ratios]:
        """A figure that the network sums over the stations that have it, such as energy. Elsewhere it is unknown."""
        parts = [outcome.ratios(figure) if figure in outcome.sums else Ratios.fixed(None) for outcome in self.outcomes]
        return Breakdown.of(self._summed(figure, parts), parts)

    def _summed(self, figure: Quantity, parts: Sequence[Ratios], also: "NetworkRun | None" = None) -> Ratios:
        if self._lacks(figure) or (also and also._lacks(figure)):
            return Ratios.fixed(None)
        measured = [parts[i] for i in self.by_name if parts[i].customers[0]]
        return Ratios.summed(measured) if measured else Ratios.fixed(None)

    def _lacks(self, figure: Quantity) -> bool:
        """Whether an overloaded station, which has no steady figure, belongs in the network's sum."""
        pairs = zip(self.scenario.stations, self.outcomes, strict=True)
        return any(outcome.warm_up.overloaded and _adds_to(figure, station) for station, outcome in pairs)

    @cached_property
    def fill_rates(self) -> Breakdown[Ratios]:
        """As `rows`, but worked out for all stations at once, as every run needs it."""
        measured = [own for own in self.outcomes if own.sums and not own.warm_up.overloaded]
        if len(measured) < 2:
            return self.rows("fill")
        sums = Sums(np.hstack([own.sums["fill"].table for own in measured]))
        together = sums.ratios(np.array([own.warm_up.correlated for own in measured]))
        columns = (Ratios(*arrays) for arrays in np.array(together.arrays()).T[:, :, None])
        parts = [
            next(columns) if own.sums and not own.warm_up.overloaded else own.ratios("fill") for own in self.outcomes
        ]
        return Breakdown.of(self.weighted(parts), parts)

    @cached_property
    def loses(self) -> list[bool]:
        """Whether customers can leave each station. Of a user's model, that is known only once some have."""
        pairs = zip(self.scenario.stations, self.outcomes, strict=True)
        return [can_lose(station) or bool("lost" in own.sums and own.sums["lost"].total) for station, own in pairs]

    @cached_property
    def losses(self) -> Breakdown[Ratios] | None:
        """None if nobody can leave any station. The columns are those of the collector `Lost`."""
        if not any(self.loses):
            return None
        parts = [outcome.losses("lost") for outcome in self.outcomes]
        return Breakdown.of(self.weighted(parts), parts)

    @property
    def overloaded(self) -> list[str]:
        """The stations whose queue grows without end."""
        pairs = zip(self.scenario.stations, self.outcomes, strict=True)
        return [station.name for station, outcome in pairs if outcome.warm_up.overloaded]

    @property
    def unsettled(self) -> list[str]:
        """The stations whose warm-up had to be cut short."""
        pairs = zip(self.scenario.stations, self.outcomes, strict=True)
        return [station.name for station, outcome in pairs if not outcome.warm_up.settled]

    def gains(self, figure: Quantity) -> Breakdown[Ratios]:
        """The `other` run's fill rate, energy or cost less this one's, paired batch by batch."""
        other = self.other or self
        first, second = (run.fill_rates if figure == "fill" else run.totals(figure) for run in (self, other))
        parts = []
        for index, (own, theirs) in enumerate(zip(first.stations, second.stations, strict=True)):
            if self.scenario.stations[index] == other.scenario.stations[index]:
                parts.append(replace(own.zeroed(), unseen=0 * own.unseen))
            else:
                parts.append(_difference(figure, own, theirs, self.outcomes[index].sums.get(("products", figure))))
        if figure != "fill":
            return Breakdown.of(self._summed(figure, parts, other), parts)
        network = self.weighted(parts)
        shift = other.scenario.weights - self.scenario.weights
        if shift.any():  # the stations' shares of demand differ too, which adds an error of its own
            of_the_shift = shift**2 @ np.array([part.variance for part in second.stations])
            variance = (np.sqrt(network.variance) + np.sqrt(of_the_shift)) ** 2  # however the two are correlated
            network = replace(network, value=second.network.value - first.network.value, variance=variance)
        return Breakdown.of(network, parts)


def _difference(figure: Quantity, first: Ratios, second: Ratios, products: Sums | None) -> Ratios:
    """Without `products` only one side was run. An overloaded side has a fill rate of 0, but no energy or cost."""
    if products is not None:
        return second.less(first, products.covariance(first, second))
    return second.less(first) if figure == "fill" else Ratios.fixed(None)


def _adds_to(figure: Quantity, station: Station) -> bool:
    if figure in ("energy", "load", "cost"):
        return station.charger_kw is not None and (figure != "cost" or station.tariff is not None)
    return True
