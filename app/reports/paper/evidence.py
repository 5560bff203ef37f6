"""Figures that the paper does not have: the greedy's loss, cold starts, and the verification grid."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.reports import stations, style
from swapfill.reports.paper.figures import one_panel
from swapfill.reports.parts import Picture
from swapfill.validation.paper.cold import BIN
from swapfill.validation.paper.verification import Verification

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OFF_BY = "simulated less formula, points"


def loss(result: Verification) -> Picture:
    caption = "What the greedy loses to the true optimum, and the paper's bound on that, at budgets near the baseline."
    return one_panel("loss", caption, partial(draw_loss, result))


def cold_starts(result: Verification) -> Picture:
    caption = (
        f"Stations that open with full stock. Lines are equation (2), and points are the simulated customers of each "
        f"{BIN} minutes, with 95% intervals."
    )
    return Picture("cold_starts", caption, partial(_cold_starts, result), (9.0, 3.9))


def grid(result: Verification) -> Picture:
    caption = (
        "Left: every case at every spare count. The points of a case share their customers, so they move together. "
        "Right: one independent point from each case, with its 95% interval; about one in twenty should miss 0."
    )
    return Picture("grid", caption, partial(_grid, result))


def bias(result: Verification) -> Picture:
    caption = (
        "The mean error of the independent points, over all cases and at each level of each factor, with 95% "
        "intervals. A bias too slight to see in one case would show here."
    )
    return Picture("bias", caption, lambda figure: draw_bias(result, figure.subplots()), (6.4, 4.8))


def _look(number: int, **more: float) -> dict[str, Any]:
    return {"color": style.COLOURS[number], "marker": style.MARKERS[number], **more}


def draw_loss(result: Verification, axes: "Axes") -> None:
    lines = result.figures["loss"]
    bound, true = lines["bound of Result 3"], lines["true loss"]
    axes.fill_between(true.x, np.multiply(true.y, 100), color=style.SKY, alpha=0.6, lw=0, label="true loss")
    axes.plot(bound.x, np.multiply(bound.y, 100), color=style.INK, lw=1, label="bound of Result 3")
    axes.set(xlabel="budget, spares", ylabel="loss of fill rate, points", ylim=(0, 120 * max(bound.y)))
    style.as_counts(axes.xaxis)
    axes.legend(ncols=2, loc="upper right")


def _cold_starts(result: Verification, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    for number, (case, line) in enumerate(result.figures["cold"].items()):
        rows = [row for row in result.cold_starts if row.case == case]
        x = stations.values(rows, "minute") + BIN / 2
        look = _look(number, ms=3.5, elinewidth=0.9)
        left.plot(line.x, line.y, color=style.COLOURS[number], lw=1)
        stations.with_intervals(left, x, rows, label=case, **look)
        stations.with_intervals(right, x + number - 1, rows, less=stations.values(rows, "exact"), scale=100, **look)
    right.axhline(0, color=style.INK, lw=1)
    left.set(xlabel="minutes after opening", ylabel="window fill rate")
    right.set(xlabel="minutes after opening", ylabel=_OFF_BY)
    style.as_percent(left.yaxis)
    figure.legend(loc="outside upper center", ncols=3, columnspacing=1, handletextpad=0.2)


def _grid(result: Verification, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    rates = sorted({row.rate for row in result.grid})
    for number, rate in reversed(list(enumerate(rates))):
        rows = [row for row in result.grid if row.rate == rate]
        exact, pooled = stations.values(rows, "exact"), [row for row in rows if row.pooled]
        look = _look(number, ms=2.4)
        left.plot(exact, 100 * (stations.values(rows, "simulated") - exact), ls="none", label=f"{rate:g}/h", **look)
        pooled.sort(key=lambda row: row.slack)
        x = number + np.linspace(-0.43, 0.43, len(pooled))
        less = stations.values(pooled, "exact")
        stations.with_intervals(right, x, pooled, less=less, scale=100, elinewidth=0.8, **look)
    wrong = [row for row in result.grid if row.verdict == "disagrees"]
    if wrong:
        exact = stations.values(wrong, "exact")
        left.plot(exact, 100 * (stations.values(wrong, "simulated") - exact), "X", color=style.RED, label="disagrees")
    for axes in (left, right):
        axes.axhline(0, color=style.INK, lw=1)
    left.set(xlabel="Proposition 1", ylabel=_OFF_BY)
    style.as_percent(left.xaxis)
    figure.legend(loc="outside upper center", ncols=4, markerscale=2, reverse=True, handletextpad=0)
    right.set_xticks(range(len(rates)), [f"{rate:g}/h" for rate in rates])
    right.set_xlabel("cases, by rate and then by slack")
    right.grid(False, axis="x")


def draw_bias(result: Verification, axes: "Axes") -> None:
    rows = result.bias
    factors = list(dict.fromkeys(row.factor for row in rows))
    places = [number + 0.7 * factors.index(row.factor) for number, row in enumerate(rows)]
    middle, low, high = (
        100 * (stations.values(rows, key) - stations.values(rows, "exact"))
        for key in ("simulated", "ci_low", "ci_high")
    )
    axes.errorbar(middle, places, xerr=[middle - low, high - middle], fmt="o", ms=4.5, color=style.SIMULATED)
    axes.axvline(0, color=style.INK, lw=1)
    reach = 1.1 * float(np.abs([low, high]).max())
    axes.set(xlabel=f"mean of {_OFF_BY}", xlim=(-reach, reach))
    axes.set_yticks(places, [f"{row.level} ({row.cases})" for row in rows])
    axes.set_ylabel("level (cases)")
    axes.invert_yaxis()
    axes.grid(False, axis="y")
