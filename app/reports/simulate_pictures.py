"""The pictures of a simulated run."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.model import Scenario
from swapfill.model.units import DAY, HOUR
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, short, told_apart
from swapfill.reports.power import power_picture
from swapfill.validation.shared.rows import AtTime, Group, Measured, Simulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Draw = Callable[["Axes"], None]

_MOST_GROUPS = 20  # in a picture


def series(scenario: Scenario, network: Simulated, rows: Sequence[Simulated]) -> dict[str, tuple[str, Draw]]:
    """The one-panel pictures that were asked for, by name, each with its caption."""
    busiest = max(rows, key=lambda row: row.rate)
    paper = not scenario.are_queues
    found: dict[str, tuple[str, Draw]] = {}
    if busiest.curve:
        where = "" if len(rows) == 1 else f" at the busiest station, {short(busiest.name)}"
        draw = partial(_draw_series, key="spares", label="spares", points=busiest.curve, paper=paper)
        found["curve"] = f"The share done in time with each number of spares{where}.", draw
    if network.windows:
        draw = partial(_draw_series, key="window", label="window, minutes", points=network.windows, paper=paper)
        found["windows"] = "The share done within each window.", draw
    if network.by_time:
        label = "hour of the day" if is_a_day(network.by_time) else "hour of the period"
        draw = partial(_draw_series, key="minute", label=label, points=network.by_time, scale=1 / HOUR)
        found["by_time"] = "The share done in time, by the time of arrival.", draw
    return found


def is_a_day(parts: Sequence[AtTime]) -> bool:
    return len(parts) * parts[1].minute == DAY


def one_panel(name: str, caption: str, draw: Draw) -> Picture:
    def on_figure(figure: "Figure") -> None:
        draw(figure.subplots())
        style.legend_above(figure)

    return Picture(name, caption, on_figure, (7, 3.4))


def further_pictures(scenario: Scenario, network: Simulated) -> list[Picture]:
    """Of the groups, the power and a textbook queue's waits, where the run has them."""
    pictures = []
    if network.groups:
        pictures.append(_groups_picture(scenario, network.groups))
    if network.power:
        pictures.append(power_picture(scenario, network.power))
    if network.wait_quantiles and scenario.are_queues:
        caption = "How long customers wait before their service begins."
        pictures.append(one_panel("waits", caption, partial(draw_waits, row=network)))
    return pictures


def _draw_series(
    axes: "Axes", key: str, label: str, points: Sequence[Measured], scale: float = 1.0, paper: bool = False
) -> None:
    """Simulated and exact fill rates against one of their other fields."""
    points = sorted(points, key=lambda point: float(getattr(point, key)))
    x, exact = stations.values(points, key) * scale, stations.values(points, "exact")
    papers = stations.values(points, "proposition1") if paper else np.full(len(x), np.nan)
    if paper:
        axes.plot(x, papers, color=style.PROPOSITION1, lw=1.2, ls="--", label=stations.PAPER)
    if not np.isnan(exact).all() and (papers != exact).any():
        axes.plot(x, exact, color=style.EXACT, lw=1.6, label="exact")
    stations.with_intervals(axes, x, points, ms=3.5, label="in time, simulated with 95% interval")
    lost = [point.lost for point in points if isinstance(point, AtTime) and point.lost]
    if lost:
        stations.with_intervals(axes, x, lost, ms=3.5, color=style.RED, marker="X", label="lost")
    axes.set_xlabel(label)
    axes.set_ylabel("share of customers" if lost else stations.IN_TIME)
    style.as_percent(axes.yaxis)


def draw_waits(axes: "Axes", row: Simulated) -> None:
    waits = {f"{float(level):.0%} wait\nat most": wait for level, wait in (row.wait_quantiles or {}).items()}
    if row.mean_wait:
        waits = {"mean": row.mean_wait} | waits
    x, points = np.arange(len(waits), dtype=float), list(waits.values())
    stations.with_intervals(axes, x, points, label="simulated, 95% interval")
    if any(point.exact is not None for point in points):
        look = stations.dots(len(x), marker="_", mew=1.6, ms=26, zorder=4)
        axes.plot(x, stations.values(points, "exact"), color=style.EXACT, label="exact", **look)
    axes.set_xticks(x, list(waits))
    axes.set_xlim(-0.6, len(x) - 0.4)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("wait, minutes")


def draw_groups(axes: "Axes", groups: Sequence[Group], *, waits: bool = False) -> None:
    """The fill rate of each group, or its mean wait."""
    groups = groups[:_MOST_GROUPS]
    x = np.arange(len(groups), dtype=float)
    stations.with_intervals(axes, x, [group.mean_wait for group in groups] if waits else groups)
    axes.set_xticks(x, told_apart([group.name for group in groups], 18))
    if len(groups) > 4:
        axes.tick_params("x", labelrotation=60)
    axes.set_xlim(-0.7, len(groups) - 0.3)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("mean wait, minutes" if waits else stations.IN_TIME)
    if not waits:
        axes.set_ylim(top=1.03)
        style.as_percent(axes.yaxis)


def _groups_picture(scenario: Scenario, groups: Sequence[Group]) -> Picture:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        draw_groups(left, groups)
        draw_groups(right, groups, waits=True)

    which = "each group" if len(groups) <= _MOST_GROUPS else f"each of the first {_MOST_GROUPS} groups"
    caption = f"The share of {which} done within {scenario.window:g} min, and its mean wait, with 95% intervals."
    return Picture("groups", caption, draw)
