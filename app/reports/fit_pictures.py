"""The figures of a fit."""

import math
from typing import TYPE_CHECKING

import numpy as np

from swapfill.model.log import DAY_TICKS, HOUR_TICKS
from swapfill.planning.fit import Fit, Fitted
from swapfill.planning.fit.diagnosis import WEEKDAYS
from swapfill.planning.shared.settings import spares_for
from swapfill.reports import style
from swapfill.reports.parts import Picture, told_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS = 12
_MARKED_UP_TO = 40  # spares on an axis


def _draw_curves(axes: "Axes", row: Fitted, *, less_replay: bool = False) -> None:
    shown = 1 + max(3, *(spares_for(curve, 0.998) for curve in (row.replay, row.fitted, row.proposition1)))
    values = np.array([row.replay, row.replay_low, row.replay_high, row.proposition1, row.fitted])[:, :shown]
    replay, low, high, simple, fitted = 100 * (values - values[0]) if less_replay else values
    x, size = np.arange(len(replay)), 4.5 * (shown <= _MARKED_UP_TO)
    axes.fill_between(x, low, high, color=style.SIMULATED, alpha=0.25, lw=0)
    axes.plot(x, replay, "o-", ms=size, color=style.SIMULATED, label="replay, 95% interval")
    axes.plot(x, simple, "--", color=style.PROPOSITION1, label="Proposition 1, mean rate")
    axes.plot(x, fitted, "s-.", ms=size, mfc="none", color=style.EXACT, label="fitted model")
    style.as_counts(axes.xaxis)
    if not less_replay:
        style.as_percent(axes.yaxis)


def draw_network(result: Fit, axes: "Axes") -> None:
    _draw_curves(axes, result.network)
    spares = "spares" if len(result.stations) == 1 else "spares at each station"
    axes.set(xlabel=spares, ylabel="window fill rate")


def curves(result: Fit) -> Picture:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        draw_network(result, left)
        _draw_curves(right, result.network, less_replay=True)
        right.set(xlabel=left.get_xlabel(), ylabel="formula less replay, points")
        left.legend(loc="lower right")

    return Picture("replay", "The fill rate against spares, and how far each formula is from the replay.", draw)


def by_station(result: Fit) -> Picture:
    rows = sorted((row for row in result.stations if row.arrivals), key=lambda row: -row.arrivals)[:_PANELS]
    across = min(len(rows), 3)
    down = math.ceil(len(rows) / across)

    def draw(figure: "Figure") -> None:
        for number, (row, name) in enumerate(zip(rows, told_apart([row.name for row in rows], 28), strict=True), 1):
            axes = figure.add_subplot(down, across, number)
            _draw_curves(axes, row)
            axes.set_title(name)
        figure.supxlabel("spares", fontsize="medium")
        figure.supylabel("window fill rate", fontsize="medium")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)

    which = "each station" if len(rows) == len(result.stations) else f"the {len(rows)} busiest stations"
    return Picture("stations", f"The same curves at {which}.", draw, (9.0, 0.8 + 2.0 * down))


def demand(result: Fit) -> list[Picture]:
    log, profile = result.log, np.array(result.network.profile)
    hours = max(len(profile), 24)

    def draw_profile(figure: "Figure") -> None:
        axes = figure.subplots()
        # 1970 began on a Thursday.
        seen = np.bincount((log.clock // HOUR_TICKS + 72) % hours, log.sizes, hours)
        days = np.repeat(np.bincount((log.days + 3) % (hours // 24), minlength=hours // 24), 24)
        if log.step <= HOUR_TICKS:
            axes.bar(np.arange(hours) + 0.5, seen / np.maximum(days, 1), 0.85, color=style.SKY, label="log")
        fitted = np.resize(profile, hours) * len(log) / len(log.days) / 24
        axes.stairs(fitted, baseline=None, color=style.EXACT, lw=1.8, label="fitted profile")
        if hours == 24:
            axes.set_xticks(range(0, 25, 3), [f"{hour:02d}:00" for hour in range(0, 25, 3)])
        else:
            names = WEEKDAYS if log.dated else [f"day {number}" for number in range(1, 8)]
            axes.set_xticks(range(0, hours, 24), names, ha="left")
        axes.set(xlim=(0, hours), ylim=(0, None), ylabel="arrivals per hour")
        figure.legend(loc="outside upper right", ncols=2)

    def draw_days(figure: "Figure") -> None:
        axes = figure.subplots()
        totals = np.bincount(np.searchsorted(log.days, log.clock // DAY_TICKS), log.sizes, len(log.days))
        x = log.days.astype("datetime64[D]") if log.dated else log.days - log.days[0] + 1
        axes.plot(x, totals, "o", ms=5 if len(x) < 100 else 2.2, color=style.BLUE)
        if log.dated:
            style.as_dates(axes.xaxis)
        else:
            style.as_counts(axes.xaxis)
            axes.set_xlabel("day")
        axes.set(ylim=(0, 1.08 * totals.max()), ylabel="arrivals per day")
        style.as_counts(axes.yaxis)

    pictures = [Picture("profile", "The mean arrivals in each hour, at all stations.", draw_profile, (9.0, 3.0))]
    if len(log.days) > 1:
        pictures.append(Picture("days", "The arrivals on each day on record.", draw_days, (9.0, 2.6)))
    return pictures
