"""Quick charts for notebooks, in the style of the reports."""

import html
from base64 import b64encode
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from swapfill.model.errors import InputError
from swapfill.reports import style
from swapfill.reports.parts import Picture

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {
    "proposition1": style.PROPOSITION1,
    "exact": style.EXACT,
    "simulated": style.SIMULATED,
    "orange": style.ORANGE,
    "red": style.RED,
    "purple": style.PURPLE,
    "sky": style.SKY,
    "grey": style.GREY,
}
_WIDTH = 8.0  # inches; a page stretches it, so that its text can be read from the back of a room


class Chart:
    """Each method adds a layer and returns the chart. `left | right` sets two side by side.

    A layer's `label` goes in the legend. Its `colour` is proposition1, exact, simulated, orange, red, purple, sky,
    grey, or any of matplotlib's.

    Parameters
    ----------
    x, y : str
        The axes' labels.
    title : str, default ""
    percent : bool, default False
        Whether the y values are fractions, to be shown as percentages.
    hours : bool, default False
        Whether the x axis is the 24 hours of a day.
    height : float, default 3.1
        Inches.
    """

    def __init__(
        self, x: str, y: str, *, title: str = "", percent: bool = False, hours: bool = False, height: float = 3.1
    ) -> None:
        self._x, self._y, self._title, self._percent, self._hours, self._height = x, y, title, percent, hours, height
        self._layers: list[Callable[[Axes], Any]] = []
        self._beside: list[Chart] = []

    def _add(self, layer: Callable[["Axes"], Any]) -> Self:
        self._layers.append(layer)
        return self

    def line(self, x: ArrayLike, y: ArrayLike, label: str = "", colour: str = "exact", *, dashed: bool = False) -> Self:
        """A line through the points `x`, `y`, which may be `dashed`."""
        look = {"ls": "--" if dashed else "-", "lw": 1.3 if dashed else 1.8, **_look(label, colour)}
        return self._add(lambda axes: axes.plot(x, y, **look))

    def steps(self, x: ArrayLike, y: ArrayLike, label: str = "", colour: str = "simulated") -> Self:
        """Each `y` holds from its `x` to the next."""
        return self._add(lambda axes: axes.step(x, y, where="post", lw=1.1, **_look(label, colour)))

    def dots(self, x: ArrayLike, y: ArrayLike, label: str = "", colour: str = "red") -> Self:
        """A dot at each `x`, `y`."""
        return self._add(lambda axes: axes.plot(x, y, "o", ms=6.5, zorder=5, **_look(label, colour)))

    def band(
        self, x: ArrayLike, table: "pd.DataFrame", label: str = "simulated, 95% band", colour: str = "simulated"
    ) -> Self:
        """A table's `simulated` column as points, in a band from `ci_low` to `ci_high`."""

        def draw(axes: "Axes") -> None:
            axes.fill_between(x, table["ci_low"], table["ci_high"], alpha=0.25, lw=0, **_look("", colour))
            axes.plot(x, table["simulated"], "o-", lw=0.5, ms=3, zorder=3, **_look(label, colour))

        return self._add(draw)

    def intervals(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str = "", colour: str = "simulated"
    ) -> Self:
        """An upright bar at each `x`, from `low` to `high`."""
        return self._add(lambda axes: axes.vlines(x, low, high, lw=1.6, **_look(label, colour)))

    def rows(self, times: Mapping[str, ArrayLike]) -> Self:
        """A row of ticks for each name."""

        def draw(axes: "Axes") -> None:
            axes.eventplot([np.asarray(row) for row in times.values()], linelengths=0.7, linewidths=1, alpha=0.7)
            axes.set_yticks(range(len(times)), list(times))
            axes.invert_yaxis()
            axes.grid(visible=False)

        return self._add(draw)

    def level(self, y: float, label: str = "", colour: str = "proposition1") -> Self:
        """A dashed line across the chart at `y`."""
        return self._add(lambda axes: axes.axhline(y, ls="--", lw=1.3, **_look(label, colour)))

    def mark(self, x: float, label: str = "", colour: str = "grey") -> Self:
        """A dotted line up the chart at `x`."""
        return self._add(lambda axes: axes.axvline(x, ls=":", lw=1.6, **_look(label, colour)))

    def between(self, low: float, high: float) -> Self:
        """Make the y axis reach both values."""
        return self._add(lambda axes: axes.update_datalim([(0, low), (0, high)], updatex=False))

    def __or__(self, other: "Chart") -> "Chart":
        pair = Chart("", "", height=max(self._height, other._height))
        pair._beside = [*(self._beside or [self]), *(other._beside or [other])]
        return pair

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on the matplotlib Axes `ax`, in your own style, and return it. By default, on a new pyplot figure."""
        if self._beside:
            raise InputError("plot: one Axes holds one chart; plot the left and the right one each on its own")
        return style.on_users_axes(ax, self._draw_on)

    def _draw_on(self, axes: "Axes") -> None:
        for layer in self._layers:
            layer(axes)
        axes.autoscale_view()
        axes.set(xlabel=self._x, ylabel=self._y)
        if self._title:
            axes.set_title(self._title)
        axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])
        if self._percent:
            style.as_percent(axes.yaxis)
        if self._hours:
            axes.set(xticks=range(0, 25, 3), xlim=(0, 24))

    def _draw(self, figure: "Figure") -> None:
        charts = self._beside or [self]
        for chart, axes in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
            chart._draw_on(axes)
        labels = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
        if handles := {label: handle for pairs in labels for handle, label in pairs}:
            columns = len(handles) if sum(len(label) + 7 for label in handles) < 112 else (len(handles) + 1) // 2
            figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns, columnspacing=1.4)

    @property
    def svg(self) -> bytes:
        return style.rendered(Picture("chart", "", self._draw, (_WIDTH, self._height)), ("svg",))["svg"]

    def _repr_html_(self) -> str:
        said = html.escape("; ".join(chart._title or f"{chart._y} by {chart._x}" for chart in self._beside or [self]))
        source = f"data:image/svg+xml;base64,{b64encode(self.svg).decode()}"
        return f'<img alt="{said}" style="display: block; margin: auto; width: 100%; max-width: 1000px" src="{source}">'


def _look(label: str, colour: str) -> dict[str, Any]:
    return {"label": label, "color": _COLOURS.get(colour, colour)}
