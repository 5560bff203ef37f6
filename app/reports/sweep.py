"""The report of `stress --sweep`."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, Section, short
from swapfill.validation.shared.wording import percent, points
from swapfill.validation.stress.sweep import Crossing, Sweep, Swept

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HOLDS = {True: "yes", False: "no", None: "unsure"}


def report(result: Sweep) -> Report:
    columns: stations.Columns = {
        result.key: lambda point: short(str(point.value), 16),
        "Prop. 1": lambda point: percent(point.proposition1),
        "exact": lambda point: percent(point.exact),
        "simulated (95% interval)": stations.simulated_cell,
        **stations.lost_column(result.points),
        "gap": lambda point: points(point.gap),
        "holds": lambda point: _HOLDS[point.holds],
    }
    if "lost" in columns and all(point.exact is None for point in result.points):
        del columns["exact"]  # to make room
    caption = "The fill rate at each value, and its distance from Proposition 1. The shaded band is the tolerance."
    return Report(
        title=f"Sweep of {result.key}: {result.scenario.name}",
        headline=_headline(result),
        tone="good" if all(point.holds for point in result.points) else "unsure",
        summary=[
            stations.overview(result.scenario, result.network.spares),
            *_remarks(result),
            stations.table("", result.points, columns),
        ],
        warnings=result.warnings,
        sections=[
            Section("Figure", [Picture("sweep", caption, partial(_draw, result))]),
            stations.scenario_section(result.scenario),
        ],
        tables={"sweep": result.to_frame},
    )


def _headline(result: Sweep) -> str:
    tolerance, verdicts = (
        f"the tolerance of {100 * result.tolerance:g} points",
        {point.holds for point in result.points},
    )
    if result.crossings:
        return f"Proposition 1 leaves {tolerance} as {result.key} goes {', and '.join(map(_step, result.crossings))}."
    if verdicts == {None}:
        return f"The run is too short to tell whether Proposition 1 is within {tolerance}."
    where = "wherever the run is long enough to tell" if None in verdicts else f"at every value of {result.key}"
    return f"Proposition 1 is {'within' if True in verdicts else 'outside'} {tolerance} {where}."


def _remarks(result: Sweep) -> list[str]:
    def said(point: Swept) -> str:
        return f"{percent(point.proposition1 + point.gap, 1)} at {short(str(point.value), 16)}"

    ordered = sorted(result.points, key=lambda point: point.proposition1 + point.gap)
    remarks = [f"The fill rate itself runs from {said(ordered[-1])} down to {said(ordered[0])}."] * (len(ordered) > 1)
    if any(point.holds is None for point in result.points):
        remarks.append("Where it is unsure, the interval is too wide to tell: raise --customers.")
    return remarks


def _step(crossing: Crossing) -> str:
    near = "" if crossing.near is None else f" (near {crossing.near:.3g}, by a straight line)"
    return f"from {crossing.inside} to {crossing.outside}{near}"


def _draw(result: Sweep, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    rows = list(result.points)
    if all(isinstance(row.value, int | float) for row in rows):
        rows.sort(key=lambda row: float(row.value))
        x = stations.values(rows, "value")
    else:
        x = np.arange(len(rows), dtype=float)
        left.set_xticks(x, [short(str(row.value), 14) for row in rows])
    paper, exact = stations.values(rows, "proposition1"), stations.values(rows, "exact")
    left.plot(x, paper, "--", color=style.PROPOSITION1, lw=1.2, label="Proposition 1")
    if not np.isnan(exact).all():
        left.plot(x, exact, color=style.EXACT, label="exact")
        right.plot(x, 100 * (exact - paper), color=style.EXACT)
    stations.with_intervals(left, x, rows, ms=4, label="simulated, 95% interval")
    stations.with_intervals(right, x, rows, less=paper, scale=100, ms=4)
    if stuck := [at for at, row in zip(x, rows, strict=True) if row.overloaded]:
        left.plot(stuck, np.zeros(len(stuck)), "X", color=style.RED, label="overloaded")
    right.axhspan(-100 * result.tolerance, 100 * result.tolerance, color=style.GREY, alpha=0.3, lw=0)
    left.set(xlabel=result.key, ylabel="window fill rate")
    right.set(xlabel=result.key, ylabel="less Proposition 1, points")
    style.as_percent(left.yaxis)
    style.legend_above(figure)
