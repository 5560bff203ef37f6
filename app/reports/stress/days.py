"""The cases that change over the day, hour by hour."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from swapfill.model.units import HOUR
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Section, short
from swapfill.validation.shared.results import frame, plain
from swapfill.validation.stress.result import Stressed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_DRAWN = 4


def section(cases: Sequence[Stressed]) -> Section:
    caption = "The fill rate by time of arrival, and the arrivals that were simulated beside those asked for."
    return Section("Through the day", [Picture("by_time", caption, partial(_draw, cases[:_MOST_DRAWN]), (9, 3.9))])


def table(cases: Sequence[Stressed]) -> "pd.DataFrame":
    return frame(
        {"case": case.name, **plain(point), "lost": point.lost, "arrivals": rate}
        for case in cases
        for point, rate in zip(case.by_time, case.arrivals, strict=True)
    )


def _draw(cases: Sequence[Stressed], figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    for case, colour, marker in zip(cases, style.COLOURS, style.MARKERS, strict=False):
        step = case.by_time[1].minute
        hours = (stations.values(case.by_time, "minute") + step / 2) / HOUR
        key, stroke = ("simulated", ":") if case.by_time[0].exact is None else ("exact", "-")
        left.plot(hours, stations.values(case.by_time, key), color=colour, lw=1.2, ls=stroke)
        stations.with_intervals(left, hours, case.by_time, ms=4, label=short(case.name), color=colour, marker=marker)
        right.plot(hours, stations.values(case.arrivals, "requested"), color=colour, lw=1.2, drawstyle="steps-mid")
        stations.with_intervals(right, hours, case.arrivals, ms=4, color=colour, marker=marker)
    left.axhline(cases[0].promised, color=style.INK, ls="--", lw=1, label="the paper's formula")
    left.set(title="Solid lines exact, points simulated", xlabel="hour of arrival", ylabel="window fill rate")
    right.set(title="Lines asked for, points simulated", xlabel="hour of arrival", ylabel="customers per hour")
    right.set_ylim(bottom=0)
    style.as_percent(left.yaxis)
    right.yaxis.set_major_formatter("{x:,.6g}")
    style.legend_above(figure)
