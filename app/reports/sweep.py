"""The report of a sweep."""

from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import stations
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.reports.sweep_figures import draw, panels, plot
from swapfill.reports.varying import TONES, simulation_of
from swapfill.validation.shared.verdict import FALSE_ALARMS
from swapfill.validation.shared.wording import counted, interval, percent, points, sentence
from swapfill.validation.sweep.result import Crossing, Sweep, Swept
from swapfill.validation.varying.settings import in_words, value_in_words

if TYPE_CHECKING:
    from swapfill.validation.shared.rows import Measured

__all__ = ["plot", "report"]

_SHOWN = 16  # rows in the terminal


def report(result: Sweep) -> Report:
    shown = panels(result)
    caption = "Lines are formulas. Dots are simulated, with 95% intervals. The shaded band is the tolerance."
    picture = Picture("sweep", caption, partial(draw, result), (9.0, 0.7 + 3.1 * -(-len(shown) // 2)))
    method = (
        f"The gap is the true fill rate less {result.formula}, in percentage points. The truth is the exact value "
        "where there is one, and otherwise the simulated one. A setting disagrees if the simulation shows a real "
        f"difference, however small, and agrees if its 95% interval is within {100 * result.tolerance:g} points of the "
        "formula. The settings are judged together, so that a right formula disagrees anywhere in at most "
        f"{FALSE_ALARMS:.0%} of sweeps. They share their random numbers, so neighbours tend to err alike."
    )
    whole = [_table(result, "Every setting", result.points)] if len(result.points) > _SHOWN else []
    whole += _groups(result)
    return Report(
        title=f"The fill rate by {result.key}",
        subtitle=short(result.scenario.name, 80),
        headline=_headline(result),
        tone=TONES[result.verdict],
        summary=[*_remarks(result), _excerpt(result)],
        warnings=result.warnings,
        sections=[
            Section("Figure", [picture, *whole]),
            Section("Method", [method]),
            stations.scenario_section(result.scenario),
        ],
        tables={"sweep": result.to_frame} | ({"groups": partial(result.to_frame, "groups")} if _groups(result) else {}),
    )


def _headline(result: Sweep) -> str:
    formula, simulation = sentence(result.formula), simulation_of(result)
    tested = [point for point in result.points if point.tested is not None]
    verdicts = [point.verdict for point in tested]
    settings = counted(len(tested), "setting")
    if not tested:
        return f"{formula} gives no fill rate at these settings, so there is only {simulation}."
    if result.verdict == "disagrees":
        return f"{formula} disagrees with {simulation} at {verdicts.count('disagrees'):,} of {settings}."
    if result.verdict == "agrees":
        return f"{formula} agrees with {simulation} at {'all ' if len(tested) > 1 else ''}{settings}."
    unsure = verdicts.count("inconclusive")
    return f"{formula} is contradicted nowhere, but at {unsure:,} of {settings} the run is too short to confirm it."


def _remarks(result: Sweep) -> list[str]:
    remarks = []
    wrong = [point for point in result.points if point.verdict == "disagrees" and point.gap]
    if wrong:
        worst = max(wrong, key=lambda point: (not point.overloaded, abs(point.gap or 0.0)))
        remarks.append(
            f"It is furthest off at {_setting(worst)}: it gives {percent(worst.tested)}, "
            f"and the real fill rate is {percent(_fill_rate(worst))}."
        )
    if result.crossings:
        steps = ", and ".join(map(_step, result.crossings))
        remarks.append(f"Its error passes {100 * result.tolerance:g} points as {result.key} goes {steps}.")
    known = sorted(
        (point for point in result.points if _fill_rate(point) is not None), key=lambda p: _fill_rate(p) or 0
    )
    if len(known) > 1:
        low, high = (f"{percent(_fill_rate(point), 1)} at {_setting(point)}" for point in (known[0], known[-1]))
        window = "the window" if "window" in result.keys else f"{result.scenario.window:g} min"
        remarks.append(f"The fill rate, the share done within {window}, runs from {low} to {high}.")
    if any(point.verdict == "inconclusive" and point.tested is not None for point in result.points):
        remarks.append("To settle the inconclusive ones, raise --customers or give --precision 0.002.")
    return remarks


def _fill_rate(point: Swept) -> float | None:
    if point.overloaded:
        return 0.0
    return point.simulated if point.exact is None else point.exact


def _setting(point: Swept) -> str:
    return short(in_words(point.keys), 80)


def _step(crossing: Crossing) -> str:
    near = "" if crossing.near is None else f" (at about {crossing.near:.3g})"
    return f"from {value_in_words(crossing.inside)} to {value_in_words(crossing.outside)}{near}"


def _excerpt(result: Sweep) -> ReportTable:
    if len(result.points) <= _SHOWN:
        return _table(result, "", result.points)
    worst = sorted(result.points, key=lambda point: (point.verdict != "disagrees", -abs(point.gap or 0.0)))[:_SHOWN]
    table = _table(result, f"The {_SHOWN} largest gaps", tuple(worst))
    return ReportTable(table.title, table.columns, table.rows, table.words, excerpt=True)


def _table(result: Sweep, title: str, rows: tuple[Swept, ...]) -> ReportTable:
    """The real figure comes before the formula's."""
    everywhere = result.points
    columns: stations.Columns = {key: partial(_key_cell, key) for key in result.keys}
    columns["simulated"] = _simulated_cell
    if any(point.exact not in (None, point.tested) for point in everywhere):
        columns["exact"] = lambda point: percent(point.exact)
    tested = any(point.tested is not None for point in everywhere)
    if tested:
        heading = {"proposition1": "Prop. 1", "exact": "formula", "custom": "formula"}[result.against]
        columns[heading] = lambda point: percent(point.tested)
    if any(point.gap for point in everywhere) and result.against != "exact":
        columns["gap"] = lambda point: points(point.gap)
    columns |= stations.lost_column(everywhere)
    if any(point.mean_wait for point in everywhere):
        columns["mean wait, min"] = lambda point: _wait_cell(point.mean_wait)
    if any(point.power and point.power.cost_per_day for point in everywhere):
        columns["cost a day"] = _cost_cell
    if tested:
        columns["verdict"] = lambda point: "–" if point.tested is None else point.verdict
    return stations.table(title, rows, columns)


def _groups(result: Sweep) -> list[ReportTable]:
    rows = [
        [*(_key_cell(key, point) for key in result.keys), group.name, interval(group), _wait_cell(group.mean_wait)]
        for point in result.points
        for group in point.groups
    ]
    columns = [*result.keys, "group", "fill rate (95% interval)", "mean wait, min"]
    return [ReportTable("Each group of customers", columns, rows, words=range(len(result.keys) + 1))] if rows else []


def _cost_cell(point: Swept) -> str:
    cost = point.power and point.power.cost_per_day
    return "–" if not cost or cost.simulated is None else f"{cost.simulated:,.1f} ±{cost.half_width:,.1f}"


def _key_cell(key: str, point: Swept) -> str:
    return short(value_in_words(point.keys[key]), 24)


def _simulated_cell(point: Swept) -> str:
    return "overloaded" if point.overloaded else stations.with_margin(point.simulated, point.ci_low, point.ci_high, 2)


def _wait_cell(wait: "Measured | None") -> str:
    if wait is None or wait.simulated is None:
        return "–"
    simulated = f"{wait.simulated:.2f} ±{wait.half_width:.2f}"
    return simulated if wait.exact is None else f"{simulated} (exact {wait.exact:.2f})"
