"""Parts that several reports share: the scenario in words, and figures with a point for each station."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.reports import style
from swapfill.reports.parts import Picture, ReportTable, Section, short, told_apart
from swapfill.reports.words import assumed_by_the_paper, settings_in_words
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.formulas import distinct_stations
from swapfill.validation.shared.rows import Evaluated, Measured
from swapfill.validation.shared.wording import counted, interval, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Columns = dict[str, Callable[[Any], str]]  # each heading, and how to word a row under it

PAPER = "paper's formula"  # Proposition 1, as a heading or in a legend
IN_TIME = "share done in time"  # the window fill rate, on an axis
SHOWN = 6  # stations in a terminal table
_NAMED_UP_TO = 12  # stations on an axis
_VECTOR_UP_TO = 2000  # points; more are drawn as an image, to keep the SVG small


def overview(scenario: Scenario, spares: int) -> str:
    count, window = len(scenario.stations), f"window {scenario.window:g} min"
    if scenario.are_queues:
        servers = [station.servers for station in scenario.stations]
        size = "a server for everybody" if None in servers else counted(sum(filter(None, servers)), "server")
        parts = [size, f"{scenario.rate:,.6g} customers an hour", window]
        noun = "queue"
    else:
        parts = [counted(spares, "spare"), window]
        noun = "station"
    if count > 1:
        parts.insert(0, counted(count, noun))
    return f"{'The ' + noun if scenario.name == noun else short(scenario.name, 40)}: {', '.join(parts)}."


def beside_the_paper(scenario: Scenario, row: Evaluated) -> list[str]:
    """What follows the real figure: the paper's, and why it differs. Nothing for a textbook queue."""
    if scenario.are_queues:
        return []
    assumed = assumed_by_the_paper([station for station in scenario.stations if station.mean_rate])
    if not assumed:
        return [f"The paper's formula, which is exact here, gives {percent(row.proposition1)}."]
    return [f"The paper's formula gives {percent(row.proposition1)}; it assumes {assumed}."]


def on_missing_values(notes: Sequence[str]) -> list[str]:
    """The notes that only say why some exact value is not given, which the tables already show."""
    return [note for note in notes if note.startswith(("No exact ", "There is no exact value"))]


def scenario_section(scenario: Scenario) -> Section:
    rate = f"{scenario.rate:,.0f}" if scenario.rate >= 1000 else f"{scenario.rate:.4g}"
    rows = [("window", f"{scenario.window:g} min"), ("customers", f"{rate} per hour in all")]
    distinct, _ = distinct_stations(scenario.stations, "min_spares", "max_spares")
    settings = [settings_in_words(station) for station in distinct]
    for key in dict.fromkeys(key for own in settings for key in own):
        said = {own.get(key) for own in settings}
        if len(said) > 1:
            rows.append((key, "differs by station"))
        elif said != {None}:
            rows.append((key, str(said.pop())))
    return Section("Scenario", [ReportTable("", ("setting", "value"), rows, words=(0, 1))])


def table(title: str, rows: Sequence[Any], columns: Columns, words: Sequence[int] = (0,)) -> ReportTable:
    return ReportTable(title, list(columns), [[cell(row) for cell in columns.values()] for row in rows], words)


def formula_columns(rows: Sequence[Evaluated], *, brief: bool = False, queues: bool = False) -> Columns:
    """The name, spares and each formula that says something new of these stations, the truest first."""
    columns: Columns = {"station": lambda row: short(row.name, 200)}
    if not brief:
        columns["rate /h"] = lambda row: f"{row.rate:,.5g}"
    if not queues:
        columns["spares"] = lambda row: f"{row.spares:,}"
    if differs(rows) or queues:
        columns["exact"] = lambda row: "overloaded" if row.overloaded else percent(row.exact)
    if any(row.approximation is not None and row.exact is None for row in rows):
        columns["approx."] = lambda row: percent(row.approximation)
    if not queues:
        columns[PAPER] = lambda row: "overloaded" if row.overloaded else percent(row.proposition1)
    if any(row.load is not None for row in rows):
        columns["load"] = _load_cell
    return columns


def _load_cell(row: Evaluated) -> str:
    if row.load is None:
        return "–"
    return f"{row.load:.2f}" if row.load < math.inf else "∞"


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


def formula_lines(row: Evaluated, stations: Sequence[Evaluated], *, queues: bool = False) -> list[tuple[str, str]]:
    """The network's formulas as (source, fill rate), the truest first."""
    lines = []
    if differs([row]) or (queues and row.exact is not None):
        lines.append(("Exact, for this scenario", percent(row.exact, 4)))
    if row.approximation is not None and row.exact is None:
        lines.append(("Approximation for day_cv", percent(row.approximation, 4)))
    if not queues:
        aside = "blind to overload" if any(station.overloaded for station in stations) else "Proposition 1"
        lines.append((f"Paper's formula ({aside})", percent(row.proposition1, 4)))
    return lines


def values(rows: Sequence[Any], key: str) -> Floats:
    """NaN, which is not drawn, where there is none."""
    return np.array([getattr(row, key) for row in rows], dtype=float)


def station_axis(axes: "Axes", rows: Sequence[Any]) -> Floats:
    """Where each station goes: by name if they are few, and otherwise by rate."""
    if len(rows) <= _NAMED_UP_TO:
        tilt: dict[str, Any] = {"rotation": 35, "ha": "right"} if len(rows) > 3 else {}
        axes.set_xticks(range(len(rows)), told_apart([row.name for row in rows], 18), **tilt)
        margin = max(3 - len(rows), 0) / 2
        axes.set_xlim(-0.6 - margin, len(rows) - 0.4 + margin)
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


def draw_fill_rates(
    axes: "Axes",
    rows: Sequence[Evaluated],
    estimates: Sequence[Estimate] = (),
    *,
    paper: bool = True,
    tested: str | None = None,
) -> None:
    """Each formula and, if given, the simulated value with its interval. `tested` names a user's own formula."""
    x, count = station_axis(axes, rows), len(rows)
    few = count <= _NAMED_UP_TO
    if estimates:
        look: dict[str, Any] = {} if few else {"ms": 6, "mew": 0, "color": style.SKY}
        with_intervals(axes, x, estimates, label="simulated, 95% interval", **look)
    # Drawn over the simulated points, and in another shape, since where all is well the two coincide.
    look = {"marker": "_", "mew": 1.6, "ms": 26} if few else {"marker": "o", "mew": 0, "ms": 2.4}
    for key, colour, label, shown in (
        ("proposition1", style.PROPOSITION1 if few or not differs(rows) else style.GREY, PAPER, paper),
        (
            "exact",
            style.EXACT if few else style.INK,
            "exact",
            differs(rows) or (not paper and any(row.exact is not None for row in rows)),
        ),
        ("tested", style.ORANGE, tested, tested is not None),
        ("approximation", style.PURPLE, "approximation", any(r.approximation and r.exact is None for r in rows)),
    ):
        if shown:
            axes.plot(x, values(rows, key), **dots(count, **look, color=colour, label=label, zorder=4))
    axes.set_ylabel(IN_TIME)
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


def stations_picture(rows: Sequence[Evaluated], estimates: Sequence[Estimate] = (), *, queues: bool = False) -> Picture:
    def draw(figure: "Figure") -> None:
        draw_fill_rates(figure.add_subplot(1, 1 if queues else 2, 1), rows, estimates, paper=not queues)
        if not queues:
            draw_spares(figure.add_subplot(1, 2, 2), rows)
        style.legend_above(figure)

    caption = "Each queue's share done in time." if queues else "Each station's share done in time, and its spares."
    return Picture("stations", caption, draw)
