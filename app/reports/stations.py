"""Parts that several reports share: the scenario in words, and figures with a point for each station."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.model.scenario import SHARED_KEYS
from swapfill.reports import style
from swapfill.reports.parts import Picture, Section, Table, short
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import counted, interval, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Columns = dict[str, Callable[[Any], str]]  # each heading, and how to word a row under it

SHOWN = 6  # stations in a terminal table
_NAMED_UP_TO = 12  # stations on an axis
_VECTOR_UP_TO = 2000  # points; more are drawn as an image, to keep the SVG small


def overview(scenario: Scenario, spares: int) -> str:
    stations = counted(len(scenario.stations), "station")
    return f"{short(scenario.name, 40)}: {stations}, {counted(spares, 'spare')}, window {scenario.window:g} min."


def scenario_section(scenario: Scenario) -> Section:
    rows = [("window", f"{scenario.window:g} min"), ("customers", f"{scenario.rate:,.6g} per hour in all")]
    for key in SHARED_KEYS[2:8]:
        first, *others = (getattr(station, key) for station in scenario.stations)
        said = "ample" if first is None else f"{first:g} min" if isinstance(first, float) else short(repr(first), 200)
        rows.append((key, said if all(other == first for other in others) else "differs by station"))
    return Section("Scenario", [Table("", ("setting", "value"), rows, words=(0, 1))])


def table(title: str, rows: Sequence[Any], columns: Columns, words: Sequence[int] = (0,)) -> Table:
    return Table(title, list(columns), [[cell(row) for cell in columns.values()] for row in rows], words)


def formula_columns(rows: Sequence[Evaluated], *, brief: bool = False) -> Columns:
    """The name, spares and each formula that says something new of these stations."""
    columns: Columns = {"station": lambda row: short(row.name, 16 if brief else 200)}
    if not brief:
        columns["rate /h"] = lambda row: f"{row.rate:,.5g}"
    columns |= {"spares": lambda row: f"{row.spares:,}", "Prop. 1": lambda row: percent(row.proposition1)}
    if differs(rows):
        columns["exact"] = lambda row: percent(row.exact)
    if any(row.approximation is not None for row in rows):
        columns["approx."] = lambda row: percent(row.approximation)
    if any(row.load is not None for row in rows):
        columns["load"] = lambda row: "–" if row.load is None else f"{row.load:.2f}"
    return columns


def differs(rows: Sequence[Evaluated]) -> bool:
    """Whether some exact value is not just Proposition 1."""
    return any(row.exact not in (None, row.proposition1) for row in rows)


def simulated_cell(row: Any) -> str:
    return "overloaded" if row.overloaded else interval(row)


def formula_lines(row: Evaluated) -> list[tuple[str, str]]:
    """The network's formulas, as (source, fill rate)."""
    lines = [("Proposition 1", percent(row.proposition1, 4))]
    if differs([row]):
        lines.append(("Exact, for these arrivals", percent(row.exact, 4)))
    if row.approximation is not None:
        lines.append(("Approximation for day_cv", percent(row.approximation, 4)))
    return lines


def values(rows: Sequence[Any], key: str) -> Floats:
    """NaN, which is not drawn, where there is none."""
    return np.array([getattr(row, key) for row in rows], dtype=float)


def station_axis(axes: "Axes", rows: Sequence[Any]) -> Floats:
    """Where each station goes: by name if they are few, and otherwise by rate."""
    if len(rows) <= _NAMED_UP_TO:
        tilt: dict[str, Any] = {"rotation": 35, "ha": "right"} if len(rows) > 3 else {}
        axes.set_xticks(range(len(rows)), [short(row.name, 16) for row in rows], **tilt)
        axes.set_xlim(-0.6 - (margin := max(3 - len(rows), 0) / 2), len(rows) - 0.4 + margin)
        return np.arange(len(rows), dtype=float)
    rates = values(rows, "rate")
    if len(set(rates)) < len(rows) / 3:
        axes.set_xlabel("station, in input order")
        return np.arange(1.0, len(rows) + 1)
    axes.set_xlabel("station's customers per hour")
    return rates


def dots(count: int, **more: Any) -> dict[str, Any]:
    return {
        "ls": "none",
        "ms": 7 if count <= _NAMED_UP_TO else 2.6,
        "rasterized": count > _VECTOR_UP_TO,
        **more,
    }


def with_intervals(
    axes: "Axes",
    x: Floats,
    estimates: Sequence[Estimate],
    *,
    less: Floats | float = 0,
    scale: float = 1,
    **look: Any,
) -> None:
    middle, low, high = ((values(estimates, key) - less) * scale for key in ("simulated", "ci_low", "ci_high"))
    look = {"marker": "o", "color": style.SIMULATED, "elinewidth": 1.4 if len(x) < 40 else 0.5, **look}
    axes.errorbar(x, middle, np.maximum([middle - low, high - middle], 0), **dots(len(x), **look))


def draw_fill_rates(axes: "Axes", rows: Sequence[Evaluated], estimates: Sequence[Estimate] = ()) -> None:
    """Each formula and, if given, the simulated value with its interval."""
    x, count = station_axis(axes, rows), len(rows)
    look = {"marker": "_", "mew": 1.6, "ms": 26} if count <= _NAMED_UP_TO else {"marker": "o", "mew": 0, "ms": 5.5}
    for key, colour, label, shown in (
        ("proposition1", style.PROPOSITION1 if count <= _NAMED_UP_TO else "#BBBBBB", "Proposition 1", True),
        ("exact", style.EXACT, "exact", differs(rows)),
        ("approximation", style.PURPLE, "approximation", any(row.approximation is not None for row in rows)),
    ):
        if shown:
            axes.plot(x, values(rows, key), **dots(count, **look, color=colour, label=label))
    if estimates:
        with_intervals(axes, x, estimates, label="simulated, 95% interval")
    axes.set_ylabel("window fill rate")
    style.as_percent(axes.yaxis)


def draw_spares(axes: "Axes", rows: Sequence[Evaluated], label: str = "") -> Floats:
    x = station_axis(axes, rows)
    if len(rows) <= _NAMED_UP_TO:
        axes.bar(x, values(rows, "spares"), 0.6, color=style.SKY, label=label)
    else:
        axes.plot(x, values(rows, "spares"), **dots(len(rows), marker="o", color=style.BLUE, label=label))
    axes.set_ylabel("spares")
    style.as_counts(axes.yaxis)
    return x


def stations_picture(rows: Sequence[Evaluated], estimates: Sequence[Estimate] = ()) -> Picture:
    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        draw_fill_rates(left, rows, estimates)
        draw_spares(right, rows)
        style.legend_above(figure)

    return Picture("stations", "Each station's window fill rate, and its spares.", draw)
