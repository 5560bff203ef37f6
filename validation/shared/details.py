"""What a simulation gives besides the fill rate, each figure with its exact value where there is one."""

from collections.abc import Sequence
from typing import Any

from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import NO_ESTIMATE, Estimate, Ratios
from swapfill.validation.shared.every_count import every_count
from swapfill.validation.shared.figures.by_time import by_time
from swapfill.validation.shared.figures.groups import groups
from swapfill.validation.shared.figures.power import power
from swapfill.validation.shared.figures.queues import queues
from swapfill.validation.shared.formulas import Formulas, at, formulas, stepped_aside, weighted, with_curves
from swapfill.validation.shared.rows import AtSpares, AtWindow, Evaluated, Fields, Measured


def details(
    run: NetworkRun,
    known: Sequence[Formulas],
    evaluated: Breakdown[Evaluated],
    workers: Workers,
    customers: float,
    *,
    waits_asked: bool = False,
) -> tuple[Fields, list[str]]:
    """Further fields for the `evaluated` rows, and notes on exact values that are missing."""
    measures = run.measures
    parts = [losses(run, evaluated)]
    notes: list[str] = []
    if measures.waits:
        fields, notes = queues(run, evaluated.stations, workers, asked=waits_asked)
        parts.append(fields)
    if measures.windows:
        parts.append(_windows(run, workers))
    if measures.curve:
        known = with_curves(run.scenario, known, workers)
        parts.append(_curves(run, known, workers, customers))
        pairs = zip(evaluated.stations, known, strict=True)
        reasons = {row.name: own.why_not for row, own in pairs if row.exact is not None}
        notes += stepped_aside("curve", reasons, len(known))
    if measures.bins:
        fields, reasons = by_time(run, known, evaluated)
        parts.append(fields)
        notes += stepped_aside("values by time of day", reasons, len(known))
    if measures.power:
        parts.append(power(run, evaluated.stations))
    if not run.standard:
        parts.append(groups(run))
    return parts[0].map(_merged, *parts[1:]), notes


def _merged(*parts: dict[str, Any]) -> dict[str, Any]:
    return {key: value for part in parts for key, value in part.items()}


def losses(run: NetworkRun, evaluated: Breakdown[Evaluated]) -> Fields:
    """Nothing for a row whose customers cannot leave."""
    if run.losses is None:
        return evaluated.map(lambda row: {})

    def fields(ratios: Ratios, row: Evaluated, loses: bool) -> dict[str, Any]:
        if not loses:
            return {}
        lost, turned_away, gave_up = ratios.padded(3).estimates()
        return {"lost": Measured.of(lost, exact=row.exact_lost), "turned_away": turned_away, "gave_up": gave_up}

    return run.losses.map(fields, evaluated, Breakdown.of(True, run.loses))


def _windows(run: NetworkRun, workers: Workers) -> Fields:
    measured = run.rows("windows")
    columns = [_at_window(run, workers, measured, column) for column in range(len(run.measures.windows))]
    return columns[0].map(lambda *points: {"windows": points}, *columns[1:])


def _at_window(run: NetworkRun, workers: Workers, measured: Breakdown[Ratios], column: int) -> Breakdown[AtWindow]:
    scenario, window = run.scenario, run.measures.windows[column]
    pairs = list(zip(scenario.stations, formulas(scenario, workers, window, exact=run.standard), strict=True))
    paper = [known.proposition1.at(station.stock) for station, known in pairs]
    points = [known.point(station) for station, known in pairs]
    exact = [None if point is None else point.fill_rate for point in points]

    def point(ratios: Ratios, proposition1: float, exact: float | None) -> AtWindow:
        return AtWindow.of(ratios.estimate(column), window=window, proposition1=proposition1, exact=exact)

    papers = Breakdown.of(weighted(scenario, paper) or 0.0, paper)
    return measured.map(point, papers, Breakdown.of(weighted(scenario, exact), exact))


def _curves(run: NetworkRun, known: Sequence[Formulas], workers: Workers, customers: float) -> Fields:
    def fields(curve: Sequence[Estimate | None], own: Formulas) -> dict[str, Any]:
        points = (
            AtSpares.of(point or NO_ESTIMATE, spares=b, proposition1=own.proposition1.at(b), exact=at(own.exact, b))
            for b, point in enumerate(curve)
        )
        return {"curve": tuple(points)}

    return Breakdown.of({}, map(fields, every_count(run, workers, customers), known))
