"""Parts that several reports share: the scenario in words, and figures with a point for each station."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.reports import style
from swapfill.reports.parts import Picture, ReportTable, Section, short, told_apart
from swapfill.reports.words import settings_in_words
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.formulas import distinct_stations
from swapfill.validation.shared.rows import Evaluated, Measured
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
    rate = f"{scenario.rate:,.0f}" if scenario.rate >= 1000 else f"{scenario.rate:.4g}"
    rows = [("window", f"{scenario.window:g} min"), ("customers", f"{rate} per hour in all")]
    settings = [
        settings_in_words(station) for station in distinct_stations(scenario.stations, "min_spares", "max_spares")[0]
    ]
    for key in settings[0]:
        if (said := {own[key] for own in settings}) != {None}:
            rows.append((key, (said.pop() or "") if len(said) == 1 else "differs by station"))
    return Section("Scenario", [ReportTable("", ("setting", "value"), rows, words=(0, 1))])


def table(title: str, rows: Sequence[Any], columns: Columns, words: Sequence[int] = (0,)) -> ReportTable:
    return ReportTable(title, list(columns), [[cell(row) for cell in columns.values()] for row in rows], words)


def formula_columns(rows: Sequence[Evaluated], *, brief: bool = False) -> Columns:
    """The name, spares and each formula that says something new of these stations."""
    columns: Columns = {"station": lambda row: short(row.name, 200)}
    if not brief:
        columns["rate /h"] = lambda row: f"{row.rate:,.5g}"
    columns["spares"] = lambda row: f"{row.spares:,}"
    columns["Prop. 1"] = lambda row: "overloaded" if row.overloaded else percent(row.proposition1)
    if differs(rows):
        columns["exact"] = lambda row: percent(row.exact)
    if any(row.approximation is not None and row.exact is None for row in rows):
        columns["approx."] = lambda row: percent(row.approximation)
    if any(row.load is not None for row in rows):
        columns["load"] = lambda row: "–" if row.load is None else f"{row.load:.2f}" if row.load < math.inf else "∞"
    return columns


def lost_column(rows: Sequence[Any]) -> Columns:
    """Where any of these rows has a share lost."""
    return {"lost": lambda row: lost_cell(row.lost)} if any(row.lost for row in rows) else {}


def lost_cell(lost: Measured | None, digits: int = 2) -> str:
    """The exact share if there is one, and otherwise the simulated one with its margin."""
    if lost is None or lost.exact is not None:
        return percent(lost.exact if lost else None, digits)
    return with_margin(lost.simulated, lost.ci_low, lost.ci_high, digits)


def with_margin(value: float | None, low: float | None, high: float | None, digits: int = 1) -> str:
    if value is None or low is None or high is None:
        return percent(value, digits)
    margin = math.ceil(100 * 10**digits * max(value - low, high - value)) / 10**digits
    return f"{percent(value, digits)} ±{margin:.{digits}f}"


def differs(rows: Sequence[Evaluated]) -> bool:
    """Whether some exact value is not just Proposition 1."""
    return any(row.exact not in (None, row.proposition1) for row in rows)


def simulated_cell(row: Any) -> str:
    return "overloaded" if row.overloaded else interval(row)


def formula_lines(row: Evaluated, stations: Sequence[Evaluated]) -> list[tuple[str, str]]:
    """The network's formulas, as (source, fill rate)."""
    ignoring = ", which ignores the overload" if any(station.overloaded for station in stations) else ""
    lines = [(f"Proposition 1{ignoring}", percent(row.proposition1, 4))]
    if differs([row]):
        lines.append(("Exact, for this scenario", percent(row.exact, 4)))
    if row.approximation is not None and row.exact is None:
        lines.append(("Approximation for day_cv", percent(row.approximation, 4)))
    return lines


def values(rows: Sequence[Any], key: str) -> Floats:
    """NaN, which is not drawn, where there is none."""
    return np.array([getattr(row, key) for row in rows], dtype=float)


def station_axis(axes: "Axes", rows: Sequence[Any]) -> Floats:
    """Where each station goes: by name if they are few, and otherwise by rate."""
    if len(rows) <= _NAMED_UP_TO:
        tilt: dict[str, Any] = {"rotation": 35, "ha": "right"} if len(rows) > 3 else {}
        axes.set_xticks(range(len(rows)), told_apart([row.name for row in rows], 18), **tilt)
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
    few = count <= _NAMED_UP_TO
    if estimates:
        look: dict[str, Any] = {} if few else {"ms": 6, "mew": 0, "color": style.SKY}
        with_intervals(axes, x, estimates, label="simulated, 95% interval", **look)
    # Drawn over the simulated points, and in another shape, since where all is well the two coincide.
    look = {"marker": "_", "mew": 1.6, "ms": 26} if few else {"marker": "o", "mew": 0, "ms": 2.4}
    for key, colour, label, shown in (
        ("proposition1", style.PROPOSITION1 if few or not differs(rows) else style.GREY, "Proposition 1", True),
        ("exact", style.EXACT if few else style.INK, "exact", differs(rows)),
        ("approximation", style.PURPLE, "approximation", any(r.approximation and r.exact is None for r in rows)),
    ):
        if shown:
            axes.plot(x, values(rows, key), **dots(count, **look, color=colour, label=label, zorder=4))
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
