"""A sweep's figures: one key on the axis, and a line for each combination of the others."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.reports import stations, style
from swapfill.reports.parts import short, told_apart
from swapfill.reports.varying import axis_label
from swapfill.validation.shared import options
from swapfill.validation.shared.rows import Measured
from swapfill.validation.sweep.result import Sweep, Swept, is_number
from swapfill.validation.varying.ranges import WHOLE
from swapfill.validation.varying.settings import in_words, value_in_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 8  # lines; more are shaded in order, and only some are named
_NOTHING = Measured(simulated=None, ci_low=None, ci_high=None, customers=0, exact=None)


@dataclass(frozen=True)
class _Figure:
    """What can go on the y axis. `of` gives a point's simulated value, with the line's value as `exact`."""

    label: str
    of: Callable[[Swept], Measured | None]
    share: bool = False


def _error(point: Swept) -> Measured | None:
    tested = point.tested
    if tested is None:
        return None
    simulated, low, high, exact = (
        None if value is None else 100 * (value - tested)
        for value in (point.simulated, point.ci_low, point.ci_high, point.exact)
    )
    return Measured(simulated=simulated, ci_low=low, ci_high=high, customers=point.customers, exact=exact)


def _part(whole: str, part: str) -> Callable[[Swept], Measured | None]:
    return lambda point: getattr(getattr(point, whole), part, None)


_FIGURES = {
    "fill_rate": _Figure("fill rate", lambda point: Measured.of(point, exact=point.tested), share=True),
    "error": _Figure("simulation less formula, points", _error),
    "lost": _Figure("customers lost", lambda point: point.lost, share=True),
    "mean_wait": _Figure("mean wait, min", lambda point: point.mean_wait),
    "mean_queue": _Figure("mean number waiting", lambda point: point.mean_queue),
    "utilisation": _Figure("utilisation", _part("utilisation", "bays"), share=True),
    "charger_utilisation": _Figure("utilisation of the chargers", _part("utilisation", "chargers"), share=True),
    "kwh_per_day": _Figure("energy, kWh a day", _part("power", "kwh_per_day")),
    "cost_per_day": _Figure("cost of energy a day", _part("power", "cost_per_day")),
}
_GROUPS = "groups"  # a figure with a line for each group of a user's model


def panels(result: Sweep) -> list[str]:
    """The figures that this sweep has."""
    names = [name for name, figure in _FIGURES.items() if any(map(figure.of, result.points))]
    return [*names, _GROUPS] if any(point.groups for point in result.points) else names


def has_other_exact(result: Sweep) -> bool:
    """Whether some exact value is not just the one that was tested."""
    return any(point.exact not in (None, point.tested) for point in result.points)


def draw(result: Sweep, figure: "Figure") -> None:
    names = panels(result)
    grid = figure.add_gridspec(math.ceil(len(names) / 2), min(len(names), 2))
    for number, name in enumerate(names):
        axes = figure.add_subplot(grid[divmod(number, 2)])
        plot(result, axes, y=name)
        if name == _GROUPS:  # its colours mean something else
            axes.legend()
    legends = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes if not axes.get_legend())
    handles = {label: handle for legend in legends for handle, label in legend}
    columns = min(max(110 // (max(map(len, handles)) + 6), 1), 5)
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=columns)


def plot(result: Sweep, axes: "Axes", x: str | None = None, y: str = "fill_rate") -> None:
    key = options.choice("x", x or result.varying[0], result.keys)
    y = options.choice("y", y, panels(result))
    figure = _FIGURES["fill_rate" if y == _GROUPS else y]
    place = _axis(axes, key, result.points)
    series = _series(result, key, place)
    lines = {label: (points, [figure.of(point) or _NOTHING for point in points]) for label, points in series.items()}
    if y == _GROUPS:
        lines = _group_lines(series)
    for (points, rows), look in zip(lines.values(), _looks(axes, list(lines)), strict=True):
        along = np.array([place(point) for point in points])
        _line(axes, along, rows, look, _line_meaning(result, y)["ls"])
        if y == "fill_rate" and has_other_exact(result):
            axes.plot(along, stations.values(points, "exact"), "--", lw=1, color=look["color"])
    if y != _GROUPS:
        _explain(result, axes, y, place)
    axes.set_ylabel(figure.label)
    if figure.share:
        style.as_percent(axes.yaxis)


def _group_lines(series: dict[str, list[Swept]]) -> dict[str, tuple[list[Swept], list[Measured]]]:
    lines: dict[str, tuple[list[Swept], list[Measured]]] = {}
    for label, points in series.items():
        for point in points:
            for group in point.groups:
                where, rows = lines.setdefault(f"{group.name}, {label}" if label else group.name, ([], []))
                where.append(point)
                rows.append(Measured.of(group, exact=None))
    return lines


def _axis(axes: "Axes", key: str, points: Sequence[Swept]) -> Callable[[Swept], float]:
    """Labels the x axis, and gives a point's place on it: its number, or else its turn."""
    axes.set_xlabel(axis_label(key))
    if all(is_number(point.keys[key]) for point in points):
        if key in WHOLE:
            style.as_counts(axes.xaxis)
        return lambda point: float(point.keys[key])
    names = list(dict.fromkeys(value_in_words(point.keys[key]) for point in points))
    tilt: dict[str, Any] = {"rotation": 25, "ha": "right"} if sum(map(len, names)) > 36 else {}
    axes.set_xticks(range(len(names)), told_apart(names, 24), **tilt)
    axes.set_xlabel(key)
    return lambda point: float(names.index(value_in_words(point.keys[key])))


def _series(result: Sweep, key: str, place: Callable[[Swept], float]) -> dict[str, list[Swept]]:
    series: dict[str, list[Swept]] = {}
    for point in result.points:
        others = {name: point.keys[name] for name in result.varying if name != key}
        series.setdefault(in_words(others), []).append(point)
    return {label: sorted(points, key=place) for label, points in series.items()}


def _looks(axes: "Axes", labels: Sequence[str]) -> list[dict[str, Any]]:
    """Colours come from the Axes' own cycle, so they are the user's on theirs."""
    from matplotlib import colormaps

    looks = []
    named_every = math.ceil(len(labels) / _MOST_NAMED)
    for number, label in enumerate(labels):
        look: dict[str, Any] = {"marker": style.MARKERS[number % len(style.MARKERS)]}
        if named_every > 1:
            look = {"marker": "o", "color": colormaps["viridis"](number / len(labels))}
        entry = short(label, 60) if number % named_every == 0 else ""
        (sample,) = axes.plot([], [], ms=4, label=entry, **look)
        looks.append(look | {"color": sample.get_color()})
    return looks


def _line_meaning(result: Sweep, y: str) -> dict[str, Any]:
    """A solid line is the formula under test, and a dashed one an exact value beside it."""
    if y == "fill_rate" or result.against == "exact":
        return {"ls": "-", "label": result.formula.removeprefix("the ")}
    return {"ls": "--", "label": "exact"}


def _line(axes: "Axes", x: Floats, rows: Sequence[Measured], look: dict[str, Any], dashes: str) -> None:
    formula = stations.values(rows, "exact")
    if np.isnan(formula).all():  # a faint line then ties the dots together
        axes.plot(x, stations.values(rows, "simulated"), ":", lw=0.8, color=look["color"])
    else:
        lone = np.isfinite(formula).sum() == 1
        axes.plot(x, formula, ls=dashes, color=look["color"], marker="_" if lone else "", ms=20)
    stations.with_intervals(axes, x, rows, ms=4, **look)


def _explain(result: Sweep, axes: "Axes", y: str, place: Callable[[Swept], float]) -> None:
    """The marks that are the same for every line, and what lines and dots stand for."""
    figure = _FIGURES[y]
    drawn = [(point, row) for point in result.points for row in [figure.of(point)] if row]
    ink = axes.lines[-1].get_color() if len(result.varying) == 1 else style.INK
    if y == "error":
        axes.axhspan(-100 * result.tolerance, 100 * result.tolerance, color=style.GREY, alpha=0.3, lw=0)
    if any(row.exact is not None for _, row in drawn):
        axes.plot([], [], color=ink, **_line_meaning(result, y))
    if y == "fill_rate" and has_other_exact(result):
        axes.plot([], [], "--", color=ink, label="exact")
    axes.plot([], [], "o", ms=4, color=ink, label="simulated, 95% interval")
    wrong = [(place(p), row.simulated) for p, row in drawn if p.verdict == "disagrees" and row.simulated is not None]
    if wrong and y in ("fill_rate", "error"):
        axes.plot(*zip(*wrong, strict=True), "o", ms=9, mfc="none", mec=style.RED, mew=0.9, label="disagrees")
    stuck = [place(point) for point in result.points if point.overloaded]
    if stuck and y == "fill_rate":
        axes.plot(stuck, np.zeros(len(stuck)), "X", color=style.RED, label="overloaded")
