"""Every formula that fits each station of a scenario, and the network's weighted figures."""

import math
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial

from swapfill import analytic
from swapfill.analytic import table
from swapfill.analytic.curve import NEVER, Curve, Point
from swapfill.analytic.family import MOST_ERROR, OutOfReach, swap_never_fits
from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.sim.running import capacity
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import named

NOTED_ERROR = 1e-4  # an exact value whose numerical error may be larger earns a note

_CURVES_IN_A_TASK = 4
_WORTH_PROCESSES = 8  # seconds; they take two or more to start and to load the kernels
_NOT_IN_A_CURVE = frozenset({"name", "rate", "spares", "min_spares", "max_spares", "forecast"})


@dataclass(frozen=True)
class Formulas:
    """A station's fill rate at every number of spares.

    Where one number costs far less than all, the `exact` curve is `put_off` until `with_curves` asks for it.
    `why_not` says why a formula that fits gave no curve. Where a user's model runs the station, it is not `standard`:
    only Proposition 1 is given, and nothing is said of its load.
    """

    window: float
    proposition1: Curve
    exact: Curve | None = None
    approximation: Curve | None = None
    why_not: str | None = None
    put_off: bool = False
    standard: bool = True
    _points: dict[int, Point | str] = field(default_factory=dict)

    @classmethod
    def of(cls, station: Station, window: float, *, whole: bool = True, among: int = 1) -> "Formulas":
        paper, family = analytic.proposition1(station, window), table.family_of(station)
        if family is None:
            return cls(window, paper, NEVER if swap_never_fits(station, window) else None)
        if analytic.is_papers_model(station):
            return cls(window, paper, paper)
        if family.point and not whole:
            known = cls(window, paper, put_off=True)
            if station.spares is not None:
                known.point(station)
            return known
        approximation = analytic.approximate_curve(station, window)
        try:
            exact = table.curve_by(family, station, window, table.curve_allowance(family, station, among))
        except OutOfReach as reason:
            return cls(window, paper, None, approximation, why_not=str(reason))
        return cls(window, paper, exact, approximation)

    @property
    def best(self) -> Curve:
        return self.exact or self.approximation or self.proposition1

    def point(self, station: Station) -> Point | None:
        """The exact values at the station's own spares."""
        point = self._point_or_reason(station)
        return point if isinstance(point, Point) else None

    def by_time(self, station: Station, bins: int) -> Floats | None:
        """The fill rate in so many parts of the day, or None where no formula fits. Raises `OutOfReach`."""
        parts = self.exact.parts if self.exact else None
        if parts and len(parts.values) == bins and parts.error <= MOST_ERROR:
            return parts.at(station.stock)
        family = table.family_of(station) if self.standard else None
        return None if family is None else table.parts_by(family, station, self.window, bins)

    def why_no_point(self, station: Station) -> str | None:
        reason = self._point_or_reason(station)
        return reason if isinstance(reason, str) else None

    def _point_or_reason(self, station: Station) -> Point | str | None:
        if self.exact and self.exact.error <= NOTED_ERROR:
            return self.exact.point(station.stock)
        family = table.family_of(station) if self.standard else None
        if family is None:
            return self.exact.point(station.stock) if self.exact else None
        if family.point is None:
            return self.exact.point(station.stock) if self.exact else self.why_not
        if station.stock not in self._points:
            try:
                self._points[station.stock] = table.point_by(family, station, self.window)
            except OutOfReach as reason:
                self._points[station.stock] = str(reason)
        return self._points[station.stock]


def formulas(
    scenario: Scenario,
    workers: Workers,
    window: float | None = None,
    *,
    whole: bool = False,
    one_of: int = 1,
    exact: bool = True,
) -> list[Formulas]:
    """For each station, at the scenario's window unless another is given.

    A study that makes many such calls says how many this is `one_of`, and they share the work allowed. Without
    `exact`, as for a user's own model, there is only Proposition 1.
    """
    distinct, alike = distinct_stations(scenario.stations)
    window = scenario.window if window is None else window
    if not exact:
        papers = [Formulas(window, analytic.proposition1(station, window), standard=False) for station in distinct]
        return [papers[number] for number in alike]
    whole = whole or scenario.budget is not None
    compute = partial(_of_some, window=window, whole=whole, among=one_of * len(distinct))
    if all(analytic.is_papers_model(station) or table.family_of(station) is None for station in distinct):
        known = compute(distinct)
    else:
        # The second shows whether the rest are worth new processes. The first may have to load a kernel.
        known, started = compute(distinct[:1]), time.perf_counter()
        known += compute(distinct[1:2])
        brief = (time.perf_counter() - started) * len(distinct) < _WORTH_PROCESSES
        parts = [distinct[i : i + _CURVES_IN_A_TASK] for i in range(2, len(distinct), _CURVES_IN_A_TASK)]
        for part in workers.map(compute, parts, label="Formulas", holds_gil=True, brief=brief):
            known += part
    return [known[number] for number in alike]


def with_curves(scenario: Scenario, known: Sequence[Formulas], workers: Workers) -> Sequence[Formulas]:
    return formulas(scenario, workers, whole=True) if any(own.put_off for own in known) else known


def distinct_stations(stations: Sequence[Station], *also: str) -> tuple[list[Station], list[int]]:
    """One of each set that has the same curve and the same keys `also`, and which stands for each station."""
    numbers: dict[Hashable, int] = {}
    alike = [numbers.setdefault(_likeness(station, also), len(numbers)) for station in stations]
    return list(dict(zip(alike, stations, strict=True)).values()), alike


def _likeness(station: Station, also: Sequence[str]) -> Hashable:
    keys = [key for key in type(station).model_fields if key not in _NOT_IN_A_CURVE]
    return (station.mean_rate, *(getattr(station, key) for key in (*keys, *also)))


def _of_some(stations: Sequence[Station], window: float, whole: bool, among: int) -> list[Formulas]:
    return [Formulas.of(station, window, whole=whole, among=among) for station in stations]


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


def evaluated(scenario: Scenario, known: Sequence[Formulas]) -> tuple[Evaluated, list[Evaluated]]:
    """The network's row and each station's, at the scenario's spares."""
    points = [own.point(station) for station, own in zip(scenario.stations, known, strict=True)]
    rows = list(map(_row, scenario.stations, known, points))
    overloaded = all(row.overloaded for row in rows if row.rate)
    # In a network, an overloaded station counts with the 0 that its formula gives.
    exact = None if overloaded else weighted(scenario, [point.fill_rate if point else None for point in points])
    nearly = weighted(scenario, [row.exact if row.approximation is None else row.approximation for row in rows])
    lost = [row.exact_lost if s.loses_customers else 0.0 for s, row in zip(scenario.stations, rows, strict=True)]
    network = Evaluated(
        name=scenario.name,
        rate=scenario.rate,
        spares=sum(row.spares for row in rows),
        proposition1=weighted(scenario, [row.proposition1 for row in rows]) or 0.0,
        exact=exact,
        exact_error=None if exact is None else weighted(scenario, [row.exact_error or 0.0 for row in rows]) or None,
        approximation=nearly if any(row.approximation is not None for row in rows) else None,
        load=max((row.load for row in rows if row.load is not None), default=None),
        overloaded=overloaded,
        exact_lost=weighted(scenario, lost) if any(s.loses_customers for s in scenario.stations) else None,
    )
    return network, rows


def _row(station: Station, known: Formulas, point: Point | None) -> Evaluated:
    load = capacity.load(station) if known.standard else None
    overloaded = capacity.overloaded(station, load)
    if overloaded:
        point = None
    return Evaluated(
        name=station.name,
        rate=station.mean_rate,
        spares=station.stock,
        proposition1=known.proposition1.at(station.stock),
        exact=None if point is None else point.fill_rate,
        exact_error=None if point is None else point.error or None,
        approximation=at(known.approximation, station.stock),
        load=load,
        overloaded=overloaded,
        exact_lost=None if point is None else point.lost,
    )


def stepped_aside(what: str, reasons: dict[str, str | None], among: int | None = None) -> list[str]:
    """A note for each reason why a formula that fits gave nothing at some stations, `among` so many."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        if reason:
            names.setdefault(reason, []).append(name)
    return [f"No exact {what} at {named(some, among)}: a formula fits, but {why}." for why, some in names.items()]


def cautions(
    scenario: Scenario, known: Sequence[Formulas], rows: Sequence[Evaluated], *, missing: bool = True
) -> list[str]:
    """What a reader of these rows must be told, with why values are `missing`. The scenario has its spares."""
    notes = [*_on_overload(scenario, rows), *scenario.warnings]
    rough = {row.name: row.exact_error for row in rows if row.exact_error and row.exact_error > NOTED_ERROR}
    if rough:
        most = 100 * max(rough.values())
        notes.append(f"At {named(list(rough), len(rows))}, the formula's numerical error may reach {most:.1g} points.")
    if missing:
        every = zip(scenario.stations, known, rows, strict=True)
        reasons = {station.name: own.why_no_point(station) for station, own, row in every if not row.overloaded}
        notes += stepped_aside("value", reasons, len(rows))
    return notes


def _on_overload(scenario: Scenario, rows: Sequence[Evaluated]) -> list[str]:
    stuck = [(station, row) for station, row in zip(scenario.stations, rows, strict=True) if row.overloaded]
    if not stuck:
        return []
    lacks = " or ".join(dict.fromkeys(capacity.shortage(station) for station, _ in stuck))
    worst = max(row.load or 0.0 for _, row in stuck)
    load = f"load {'up to ' if len(stuck) > 1 else ''}{worst:.2f}; " if worst < math.inf else ""
    counted = ", and the network's figure counts nobody there as in time" if len(rows) > 1 else ""
    who = named([row.name for _, row in stuck], len(rows))
    return [f"Overloaded: {who} cannot keep up ({load}too few {lacks}). The queue grows without end{counted}."]
