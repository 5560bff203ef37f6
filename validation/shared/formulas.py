"""Every formula that fits each station of a scenario, and the network's weighted figures."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from swapfill import analytic
from swapfill.analytic import Curve
from swapfill.analytic.exact import TOLERANCE
from swapfill.model import Scenario, Station, Stream
from swapfill.sim.running import capacity
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import named

_CURVES_IN_A_TASK = 4


@dataclass(frozen=True)
class Formulas:
    """A station's fill rate at every number of spares."""

    proposition1: Curve
    exact: Curve | None
    approximation: Curve | None

    @classmethod
    def of(cls, station: Station, window: float) -> "Formulas":
        paper = analytic.proposition1(station, window)
        if analytic.is_papers_model(station):
            return cls(paper, paper, None)
        return cls(paper, analytic.exact_curve(station, window), analytic.approximate_curve(station, window))

    @property
    def best(self) -> Curve:
        return self.exact or self.approximation or self.proposition1


def formulas(scenario: Scenario, workers: Workers, window: float | None = None) -> list[Formulas]:
    """For each station, at the scenario's window unless another is given."""
    window = scenario.window if window is None else window
    numbers: dict[Hashable, int] = {}
    keys = ((s.mean_rate, s.recharge, s.slack(window), s.arrivals, s.ample) for s in scenario.stations)
    alike = [numbers.setdefault(key, len(numbers)) for key in keys]
    distinct = list(dict(zip(alike, scenario.stations, strict=True)).values())
    compute = partial(_of_some, window=window)
    if any(s.ample and isinstance(s.arrivals, Stream) and not analytic.is_papers_model(s) for s in distinct):
        parts = [distinct[i : i + _CURVES_IN_A_TASK] for i in range(0, len(distinct), _CURVES_IN_A_TASK)]
        found = [each for part in workers.map(compute, parts, label="Formulas", holds_gil=True) for each in part]
    else:
        found = compute(distinct)
    return [found[number] for number in alike]


def _of_some(stations: Sequence[Station], window: float) -> list[Formulas]:
    return [Formulas.of(station, window) for station in stations]


def weighted(scenario: Scenario, values: Sequence[float | None]) -> float | None:
    """The network's value, or None if a station that has customers lacks its own."""
    total = []
    for station, value in zip(scenario.stations, values, strict=True):
        if station.mean_rate:
            if value is None:
                return None
            total.append(station.mean_rate * value)
    return math.fsum(total) / scenario.rate


def at(curve: Curve | None, spares: int) -> float | None:
    return None if curve is None else curve.at(spares)


def evaluated(scenario: Scenario, found: Sequence[Formulas]) -> tuple[Evaluated, list[Evaluated]]:
    """The network's row and each station's, at the scenario's spares."""
    rows = [
        Evaluated(
            name=station.name,
            rate=station.mean_rate,
            spares=station.stock,
            proposition1=each.proposition1.at(station.stock),
            exact=at(each.exact, station.stock),
            approximation=at(each.approximation, station.stock),
            load=(load := capacity.load(station)),
            overloaded=capacity.overloaded(station, load),
        )
        for station, each in zip(scenario.stations, found, strict=True)
    ]
    exact = weighted(scenario, [row.exact for row in rows])
    nearly = weighted(scenario, [row.approximation if row.exact is None else row.exact for row in rows])
    network = Evaluated(
        name=scenario.name,
        rate=scenario.rate,
        spares=sum(row.spares for row in rows),
        proposition1=weighted(scenario, [row.proposition1 for row in rows]) or 0.0,
        exact=exact,
        approximation=nearly if exact is None else None,
        load=max((row.load for row in rows if row.load is not None), default=None),
        overloaded=all(row.overloaded for row in rows if row.rate),
    )
    return network, rows


def cautions(scenario: Scenario, found: Sequence[Formulas], rows: Sequence[Evaluated]) -> list[str]:
    """What a reader of these rows must be told."""
    notes = list(scenario.warnings)
    if rough := {r.name: each.best.error for r, each in zip(rows, found, strict=True) if each.best.error > TOLERANCE}:
        notes.append(f"The formula's numerical error may reach {max(rough.values()):.1g} at {named(list(rough))}.")
    if stuck := {row.name: row.load or 0.0 for row in rows if row.overloaded}:
        load = f"load {'up to ' if len(stuck) > 1 else ''}{max(stuck.values()):.2f}"
        lacks = dict.fromkeys(capacity.shortage(station) for station in scenario.stations if station.name in stuck)
        notes.append(
            f"Overloaded: {named(list(stuck))} cannot keep up ({load}; too few {' or '.join(lacks)}). There is no "
            "steady-state figure, and a network counts nobody there as in time."
        )
    return notes
