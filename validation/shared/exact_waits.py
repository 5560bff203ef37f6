"""Exact waits, queue lengths and busy shares, for each station of a scenario and for its network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from swapfill.analytic import table
from swapfill.analytic.family import Allowance, Means, OutOfReach
from swapfill.analytic.usage import served_rate, utilisation
from swapfill.analytic.waits import WaitLaw, wait_law
from swapfill.model import Scenario, Station
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.formulas import distinct_stations, stepped_aside
from swapfill.validation.shared.rows import Evaluated

# The work for a station: where waits were asked for, and where they come unasked and must not hold the run up.
_ASKED, _ALONE, _IN_A_CROWD = 3e10, 6e9, 3e6
_MOST_FAILURES = 3
_MOST_UNASKED = 1000  # stations


@dataclass(frozen=True, kw_only=True)
class ExactQueue:
    """Each is None where no formula gives it.

    Waits are those of the served. `mean_queue` counts all who wait, also those who later give up. `bays` and `chargers`
    are busy shares. `why_not` says why a formula that fits gave no `law`.
    """

    mean_wait: float | None = None
    law: WaitLaw | None = None
    mean_queue: float | None = None
    bays: float | None = None
    chargers: float | None = None
    why_not: str | None = None


@dataclass(frozen=True)
class ExactQueues:
    network: ExactQueue
    stations: list[ExactQueue]
    notes: list[str]


def exact_queues(
    scenario: Scenario, rows: Sequence[Evaluated], workers: Workers, *, asked: bool, laws: bool = True
) -> ExactQueues:
    """`rows` are the stations'. Without `laws` only closed forms are given, which take no time."""
    steady = [station for station, row in zip(scenario.stations, rows, strict=True) if row.rate and not row.overloaded]
    distinct, alike = distinct_stations(steady, "spares")
    effort = _Effort(len(distinct), asked=asked)
    has_value = {row.name for row in rows if row.exact is not None}
    waits = []
    for done, station in enumerate(distinct):
        if laws:
            workers.progress("Exact waits", done, len(distinct))
        waits.append(_waits(station, effort if laws and station.name in has_value else None))
    by_name = {station.name: waits[number] for station, number in zip(steady, alike, strict=True)}
    stations = [
        _with_shares(by_name.get(station.name, ExactQueue()), station, row)
        for station, row in zip(scenario.stations, rows, strict=True)
    ]
    notes = stepped_aside("law of the wait", {name: own.why_not for name, own in by_name.items()}, len(rows))
    return ExactQueues(_of_network(scenario, rows, stations), stations, notes)


class _Effort:
    """The work that each law of the wait may take. Unasked, they are given up after a few have failed."""

    def __init__(self, stations: int, *, asked: bool) -> None:
        self.asked, self.failures = asked, 0
        self.work = _ASKED if asked else max(_ALONE / max(stations, 1) ** 1.5, _IN_A_CROWD)
        self.too_many = stations > _MOST_UNASKED

    def allowance(self) -> Allowance:
        if not self.asked and (self.too_many or self.failures >= _MOST_FAILURES):
            raise OutOfReach("it would take too long at this size")
        return Allowance(self.work)

    def failed(self, reason: OutOfReach) -> str:
        self.failures += 1
        return str(reason) if self.asked else f"{reason}; asking for the waits allows it more time"


def _waits(station: Station, effort: _Effort | None) -> ExactQueue:
    """The closed forms; and given an `effort`, the law of the wait and the means that follow from it."""
    family = table.family_of(station)
    if family is None:
        return ExactQueue()
    try:
        means: Means | None = family.means(station.simplified, Allowance())
    except OutOfReach as reason:
        return ExactQueue(why_not=str(reason) if effort else None)
    closed = ExactQueue(mean_wait=means.wait, mean_queue=means.queue) if means else ExactQueue()
    if effort is None or (station.loses_customers and (means is None or means.lost > 1 - 1e-6)):
        return closed
    try:
        law = wait_law(family, station, effort.allowance())
    except OutOfReach as reason:
        return replace(closed, why_not=effort.failed(reason))
    if means:
        return replace(closed, law=law)
    rate = served_rate(station, None)
    return ExactQueue(mean_wait=law.mean, law=law, mean_queue=None if rate is None else rate * law.mean)  # Little's law


def _with_shares(waits: ExactQueue, station: Station, row: Evaluated) -> ExactQueue:
    if row.overloaded:
        return waits
    busy = utilisation(station, row.exact_lost if row.rate else 0.0)
    return replace(waits, bays=busy.bays, chargers=busy.chargers)


def _of_network(scenario: Scenario, rows: Sequence[Evaluated], stations: Sequence[ExactQueue]) -> ExactQueue:
    """Waits weigh by the customers served, and busy shares by the equipment. Queues add up."""
    served = [row.rate * (1 - (row.exact_lost or 0.0)) for row in rows]
    queues = [own.mean_queue for own, row in zip(stations, rows, strict=True) if row.rate]
    laws = [own.law for own, weight in zip(stations, served, strict=True) if weight and own.law]
    chargers = [station.chargers or station.charger_limit or 0 for station in scenario.stations]
    weights = [weight for weight in served if weight]
    return ExactQueue(
        mean_wait=_mean([own.mean_wait for own in stations], served),
        law=WaitLaw.mixed(laws, weights) if laws and len(laws) == len(weights) else None,
        mean_queue=None if None in queues else math.fsum(filter(None, queues)),
        bays=_mean([own.bays for own in stations], [station.bays or 0 for station in scenario.stations]),
        chargers=_mean([own.chargers for own in stations], chargers),
    )


def _mean(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
    """None if a value that has any weight is."""
    counted = [(value, weight) for value, weight in zip(values, weights, strict=True) if weight]
    if not counted or any(value is None for value, _ in counted):
        return None
    return math.fsum((value or 0.0) * weight for value, weight in counted) / math.fsum(weights)
