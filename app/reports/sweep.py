"""The report of a sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from swapfill.reports import stations
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.reports.sweep_figures import draw, has_other_exact, panels, plot
from swapfill.reports.varying import TONES, simulation_of
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.verdict import FALSE_ALARMS
from swapfill.validation.shared.wording import counted, in_a_row, interval, percent, points, sentence
from swapfill.validation.sweep.result import Crossing, Sweep, Swept
from swapfill.validation.varying.settings import in_words, value_in_words

__all__ = ["plot", "report"]

_ROWS, _WIDTH = 16, 80  # of the table in the terminal
_WAIT, _COST = "mean wait, min", "cost a day"
# Columns, in the order in which a narrow table drops them.
_DISPENSABLE = ("gap", "exact", "lost", "verdict", _WAIT, _COST)


def report(result: Sweep) -> Report:
    caption = "Lines are formulas. Dots are simulated, with 95% intervals. The shaded band is the tolerance."
    picture = Picture("sweep", caption, partial(draw, result), (9.0, 0.7 + 3.1 * math.ceil(len(panels(result)) / 2)))
    method = (
        f"The gap is the true fill rate less {result.formula}, in percentage points. The truth is the exact value "
        "where there is one, and otherwise the simulated one. A setting disagrees if the simulation shows a real "
        f"difference, however small, and agrees if its 95% interval is within {100 * result.tolerance:g} points of the "
        "formula. The settings are judged together, so that a right formula disagrees anywhere in at most "
        f"{FALSE_ALARMS:.0%} of sweeps. They share their random numbers, so neighbours tend to err alike."
    )
    whole, excerpt, groups = stations.table("", result.points, _columns(result)), _excerpt(result), _groups(result)
    tables = [] if excerpt == whole else [replace(whole, title="Every setting")]
    # Whoever sweeps with an exact formula asks for the figures, and not whether that formula is right.
    asks_for_figures = result.against == "exact" and result.verdict != "disagrees"
    parts = [_verdict(result), _figures(result)]
    headline, *remarks = [line for part in (parts[::-1] if asks_for_figures else parts) for line in part]
    return Report(
        title=f"A sweep of {in_a_row(result.varying)}",
        subtitle=short(result.scenario.name, 80),
        headline=headline,
        tone="neutral" if asks_for_figures else TONES[result.verdict],
        summary=[*remarks, excerpt],
        warnings=result.warnings,
        sections=[
            Section("Figures", [picture, *tables, *groups]),
            Section("Method", [method]),
            stations.scenario_section(result.scenario),
        ],
        tables={"sweep": result.to_frame} | ({"groups": partial(result.to_frame, "groups")} if groups else {}),
    )


def _verdict(result: Sweep) -> list[str]:
    formula, simulation = sentence(result.formula), simulation_of(result)
    if result.against == "proposition1":
        formula = "The paper's formula"
    verdicts = [point.verdict for point in result.points if point.tested is not None]
    settings = counted(len(verdicts), "setting")
    if not verdicts:
        return [f"{formula} gives no fill rate at these settings, so there is only {simulation}."]
    if result.verdict == "agrees":
        everywhere = {1: "the one setting", 2: "both settings"}.get(len(verdicts), f"all {settings}")
        return [f"{formula} agrees with {simulation} at {everywhere}."]
    if result.verdict == "inconclusive":
        unsure = counted(verdicts.count("inconclusive"), "setting")
        return [
            f"{formula} is within the noise of {simulation} everywhere.",
            f"At {unsure} the run is too short to confirm it to {100 * result.tolerance:g} points: raise --customers.",
        ]
    wrong = [point for point in result.points if point.verdict == "disagrees"]
    worst = max(wrong, key=lambda point: (not point.overloaded, abs(point.gap or 0.0)))
    furthest = "It is furthest off"
    if not worst.overloaded and any(point.overloaded for point in wrong):
        furthest = "Overloads aside, it is furthest off"
    lines = [
        f"{formula} disagrees with {simulation} at {len(wrong):,} of {settings}.",
        f"{furthest} at {_setting(result, worst)}: the real fill rate is {percent(_fill_rate(worst))}, "
        f"and it gives {percent(worst.tested)}.",
    ]
    if result.crossings:
        steps = ", and ".join(map(_step, result.crossings))
        lines.append(f"Its error passes {100 * result.tolerance:g} points as {result.key} goes {steps}.")
    return lines


def _figures(result: Sweep) -> list[str]:
    """From where to where the mean wait of a queue goes, and the fill rate."""
    lines = []
    waits = [(_truth(p.mean_wait), _setting(result, p)) for p in result.points if p.mean_wait and p.mean_wait.customers]
    if len(waits) > 1 and result.scenario.are_queues:
        low, high = (f"{wait:.3g} min at {setting}" for wait, setting in (min(waits), max(waits)))
        lines.append(f"The mean wait runs from {low} to {high}.")
    fills = [(_truth(point), _setting(result, point)) for point in result.points if point.customers]
    if len(fills) > 1:
        low, high = (f"{percent(fill, 1)} at {setting}" for fill, setting in (min(fills), max(fills)))
        window = "the window" if "window" in result.keys else f"{result.scenario.window:g} min"
        lines.append(f"The share of customers who are done within {window} runs from {low} to {high}.")
    fixed = {key: value for key, value in result.points[0].keys.items() if key not in result.varying}
    if fixed:
        lines.append(f"Every setting has {short(in_words(fixed), 200)}.")
    return lines


def _truth(row: Measured | Swept) -> float:
    return (row.simulated if row.exact is None else row.exact) or 0.0


def _fill_rate(point: Swept) -> float:
    return 0.0 if point.overloaded else _truth(point)


def _setting(result: Sweep, point: Swept) -> str:
    return short(in_words({key: point.keys[key] for key in result.varying}), 80)


def _step(crossing: Crossing) -> str:
    near = "" if crossing.near is None else f" (at about {crossing.near:.3g})"
    return f"from {value_in_words(crossing.inside)} to {value_in_words(crossing.outside)}{near}"


def _excerpt(result: Sweep) -> ReportTable:
    """As much of the table as fits a terminal."""
    rows: Sequence[Swept] = result.points
    if len(rows) > _ROWS:
        rows = sorted(rows, key=lambda point: (point.verdict != "disagrees", -abs(point.gap or 0.0)))[:_ROWS]
    columns = _columns(result)
    for heading in _DISPENSABLE:
        widths = (max(len(name), *(len(cell(row)) for row in rows)) + 2 for name, cell in columns.items())
        if sum(widths) - 2 > _WIDTH:
            columns.pop(heading, None)
    table = stations.table("", rows, columns)
    if rows is result.points:
        return table
    return replace(table, title=f"{_ROWS} of the {len(result.points):,} settings, any large gaps first", excerpt=True)


def _columns(result: Sweep) -> stations.Columns:
    """The real figure comes before the formula's."""
    rows = result.points
    columns: stations.Columns = {key: partial(_key_cell, key) for key in result.varying}
    columns["fill rate"] = _simulated_cell
    if has_other_exact(result):
        columns["exact"] = lambda point: percent(point.exact)
    tested = any(point.tested is not None for point in rows)
    if tested:
        columns[stations.PAPER if result.against == "proposition1" else "formula"] = lambda point: percent(point.tested)
    if any(point.gap for point in rows) and result.against != "exact":
        columns["gap"] = lambda point: points(point.gap)
    columns |= stations.lost_column(rows)
    if any(point.mean_wait for point in rows):
        columns[_WAIT] = lambda point: _mean_cell(point.mean_wait, 2)
    if any(point.power and point.power.cost_per_day for point in rows):
        columns[_COST] = lambda point: _mean_cell(point.power and point.power.cost_per_day, 0)
    if tested:
        columns["verdict"] = lambda point: "–" if point.tested is None else point.verdict
    return columns


def _groups(result: Sweep) -> list[ReportTable]:
    rows = [
        [
            *(_key_cell(key, point) for key in result.varying),
            group.name,
            interval(group),
            _mean_cell(group.mean_wait, 2),
        ]
        for point in result.points
        for group in point.groups
    ]
    columns = [*result.varying, "group", "fill rate (95% interval)", _WAIT]
    return [ReportTable("Each group of customers", columns, rows, words=range(len(columns) - 2))] if rows else []


def _key_cell(key: str, point: Swept) -> str:
    return short(value_in_words(point.keys[key]), 24)


def _simulated_cell(point: Swept) -> str:
    return "overloaded" if point.overloaded else stations.with_margin(point.simulated, point.ci_low, point.ci_high, 2)


def _mean_cell(mean: Measured | None, digits: int) -> str:
    if mean is None or mean.simulated is None:
        return "–"
    simulated = f"{mean.simulated:,.{digits}f} ±{mean.half_width:,.{digits}f}"
    return simulated if mean.exact is None else f"{simulated} (exact {mean.exact:,.{digits}f})"
