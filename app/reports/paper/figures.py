"""The paper's Figures 1 to 8, drawn afresh."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from swapfill.reports import stations, style
from swapfill.reports.parts import Picture
from swapfill.validation.paper.figures import Lines
from swapfill.validation.paper.verification import Verification

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ONE_PANEL = (6.4, 3.7)
_POINTER = {"arrowstyle": "-", "lw": 0.7}


def one_panel(name: str, caption: str, draw: Callable[["Axes"], None]) -> Picture:
    return Picture(name, caption, lambda figure: draw(figure.subplots()), _ONE_PANEL)


def _plot(axes: "Axes", lines: Lines, **look: Any) -> None:
    for number, (label, line) in enumerate(lines.items()):
        axes.plot(line.x, line.y, label=label, color=style.COLOURS[number], ls=style.DASHES[number], **look)


def panels(result: Verification) -> dict[str, Callable[["Axes"], None]]:
    """What draws each figure, by its number. Figure 5 has two panels."""
    data = result.figures
    return {
        "1": partial(_s_shape, data["1"]),
        "2": partial(_baseline, result),
        "3": partial(_windows, result),
        "4": partial(_allocations, data["4"], "optimised for a window of"),
        "5a": partial(_by_budget, data["5a"]),
        "5b": partial(_allocations, data["5b"], "budget B"),
        "6": partial(_allocations, data["6"], "swap time"),
        "7": partial(_targets, data["7"]),
        "8": partial(_prices, result),
    }


def pictures(result: Verification) -> list[Picture]:
    station, draw = result.stations[result.baseline.empty], panels(result)
    captions = (
        f"An S-shaped station and its concave cover: station {station.name}, with {station.rate:g} customers an hour, "
        "at the baseline.",
        "The baseline allocation. Circles mark the stations that the true optimum stocks otherwise.",
        "The baseline allocation's fill rate within any window. An interval may hide behind its dot.",
        "The allocation for each window of Table 1.",
        "The fill rate and the allocation for different budgets.",
        "The allocation for different swap times. The choice of times is ours.",
        "The budget that reaches each target. The saving is the slope from end to end.",
        "The budget of least total cost, with the three prices that the text quotes for a penalty of $1. "
        "The other penalties are our choice.",
    )

    def side_by_side(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        draw["5a"](left)
        draw["5b"](right)

    def picture(number: int, text: str) -> Picture:
        name, caption = f"figure{number}", f"Figure {number}. {text}"
        if number == 5:
            return Picture(name, caption, side_by_side)
        return one_panel(name, caption, draw[str(number)])

    return [picture(number, text) for number, text in enumerate(captions, 1)]


def _fill_axis(axes: "Axes") -> None:
    axes.set(ylabel="window fill rate", ylim=(-0.02, 1.04))
    style.as_percent(axes.yaxis)


def _s_shape(lines: Lines, axes: "Axes") -> None:
    curve, cover, tangent = lines["fill rate"], lines["concave cover"], lines["tangent point"]
    axes.plot(curve.x, curve.y, "o-", ms=3.5, color=style.BLUE, label="fill rate F")
    axes.plot(cover.x, cover.y, "--", color=style.ORANGE, label="concave cover H")
    axes.plot(tangent.x, tangent.y, "D", ms=7, color=style.INK, label=f"tangent point m = {tangent.x[0]}")
    axes.set_xlabel("spares")
    _fill_axis(axes)
    style.as_counts(axes.xaxis)
    axes.legend()


def _station_axes(axes: "Axes", title: str | None = None) -> None:
    axes.set(xlabel="station, from quietest to busiest", ylabel="spares")
    axes.legend(title=title, loc="upper left", alignment="left", handlelength=3)


def _baseline(result: Verification, axes: "Axes") -> None:
    lines = result.figures["2"]
    greedy, best, tangent = lines["greedy"], lines["true optimum"], lines["tangent point"]
    axes.fill_between(greedy.x, greedy.y, step="mid", color=style.SKY, alpha=0.6, lw=0, label="greedy")
    axes.step(tangent.x, tangent.y, where="mid", color=style.INK, lw=1, label="tangent point")
    moved = [(x, y) for x, y, before in zip(best.x, best.y, greedy.y, strict=True) if y != before]
    axes.plot(
        *zip(*moved, strict=True), "o", mfc="none", mew=1.4, color=style.RED, label="true optimum, where it differs"
    )
    short = result.baseline.partial
    if short:
        said, point = f"station {short.name}: {short.spares} spares", (int(short.name), short.spares)
        axes.annotate(said, point, (24, 12), textcoords="offset points", arrowprops=_POINTER)
    _station_axes(axes)


def _windows(result: Verification, axes: "Axes") -> None:
    (line,) = result.figures["3"].values()
    # Nobody is in time until the swap itself fits the window.
    axes.plot((0, line.x[0], *line.x), (0, 0, *line.y), color=style.PROPOSITION1, lw=1.2, label="Proposition 1")
    x = stations.values(result.windows, "window")
    stations.with_intervals(axes, x, result.windows, ms=5, label="simulated, 95% interval")
    axes.set_xlabel("window t, minutes")
    _fill_axis(axes)
    axes.legend(loc="lower right")


def _allocations(lines: Lines, title: str, axes: "Axes") -> None:
    _plot(axes, lines, lw=1.5)
    _station_axes(axes, title)


def _by_budget(rates: Lines, axes: "Axes") -> None:
    axes.plot(rates["greedy"].x, rates["greedy"].y, color=style.INK, lw=1.2)
    for number, (budget, rate) in enumerate(zip(rates["shown"].x, rates["shown"].y, strict=True)):
        axes.plot(budget, rate, style.MARKERS[number], color=style.COLOURS[number])
        axes.annotate(f"{rate:.1%}", (budget, rate), (6, -13), textcoords="offset points")
    axes.set_xlabel("budget B, spares")
    _fill_axis(axes)
    style.as_counts(axes.xaxis)


def _targets(lines: Lines, axes: "Axes") -> None:
    labelled = {f"{target}: {line.slope:.0f} spares a minute": line for target, line in lines.items()}
    _plot(axes, labelled, marker="o", ms=3.5)
    axes.set(xlabel="swap time t1 + t2, minutes", ylabel="budget, spares")
    style.as_counts(axes.yaxis)
    axes.legend(title="target fill rate", alignment="left", handlelength=3, reverse=True)


def _prices(result: Verification, axes: "Axes") -> None:
    _plot(axes, result.figures["8"])
    for number in result.numbers:
        kind, _, budget = number.key.partition(".")
        if kind == "price" and number.recomputed:
            point = number.recomputed, int(budget)
            axes.plot(*point, "o", ms=4.5, color=style.INK)
            offset = (14, 20) if int(budget) > result.network.spares else (14, 4)  # clear of the line above
            axes.annotate(f"${point[0]:,.0f}", point, offset, textcoords="offset points", arrowprops=_POINTER)
    axes.set(xlabel="price of a battery, dollars", ylabel="budget, spares")
    style.as_counts(axes.xaxis)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(title="penalty for a\nlate customer", loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
