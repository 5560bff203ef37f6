"""The report of `simulate`."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from swapfill.model import Stream
from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, Report, ReportTable, Section, short
from swapfill.sim.running.warmup import RAREST
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared import rows as figures
from swapfill.validation.shared.rows import Simulated
from swapfill.validation.shared.wording import interval, percent
from swapfill.validation.simulate import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def report(result: Simulation) -> Report:
    network, rows = result.network, result.stations
    simulated = {"simulated (95% interval)": stations.simulated_cell}
    summary: list[str | ReportTable] = [
        stations.overview(result.scenario, network.spares),
        network_table(network, rows, result.options["engine"]),
        *lost_table(network),
        *_waits(network),
        *_windows(network),
        *_worst_time(result),
    ]
    if len(rows) > 1:
        worst = sorted(rows, key=lambda row: row.rate * ((row.simulated or 0.0) - 1))[:4]
        title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
        summary.append(stations.table(title, worst, stations.formula_columns(rows, brief=True) | simulated))
    full = (
        stations.formula_columns(rows)
        | simulated
        | stations.lost_column(rows)
        | {"customers": lambda row: f"{row.customers:,}"}
    )
    parts: list[Part] = [*_pictures(result)]
    if len(rows) > 1 or not parts:
        parts.insert(0, stations.stations_picture(rows, rows))
    asked = [name for name in ("windows", "curve", "by_time") if result.options[name]]
    return Report(
        title=f"Simulation: {result.scenario.name}",
        headline=_headline(result),
        summary=summary,
        warnings=result.warnings,
        sections=[
            Section("Figures", parts),
            Section("By station", [stations.table("All stations", rows, full)]),
            stations.scenario_section(result.scenario),
        ],
        tables={name: partial(result.to_frame, name) for name in ("stations", *asked)},
    )


def _headline(result: Simulation) -> str:
    if result.network.overloaded:
        load = f", with load {result.network.load:.2f}" if (result.network.load or 0) < math.inf else ""
        return f"Overloaded{load}: the queue grows without end."
    if result.simulated is None:
        if all(station.mean_rate < RAREST for station in result.scenario.stations):
            return "Nothing was simulated: the rate is under the floor of 1e-6 an hour."
        return "No customer was counted; ask for more with --customers."
    lost = f", and {percent(result.network.lost.simulated)} are lost" if result.network.lost else ""
    return f"{interval(result.network)} of customers leave within {result.scenario.window:g} min{lost}."


def lost_table(network: Simulated) -> list[ReportTable]:
    if network.lost is None or network.turned_away is None or network.gave_up is None:
        return []
    rows = [("in all", interval(network.lost, 3), percent(network.lost.exact, 3))]
    rows += [("turned away", interval(network.turned_away, 3), ""), ("gave up", interval(network.gave_up, 3), "")]
    width = 2 if network.lost.exact is None else 3
    return [ReportTable("", ("lost", "share (95% interval)", "exact")[:width], [row[:width] for row in rows])]


def network_table(network: Simulated, rows: Sequence[Simulated], engine: str) -> ReportTable:
    def line(name: str, estimate: Estimate) -> tuple[str, ...]:
        if estimate.ci_low is None or estimate.ci_high is None:
            return name, "–", "", ""
        ends = f"{100 * estimate.ci_low:.3f} to {100 * estimate.ci_high:.3f}"
        return name, percent(estimate.simulated, 4), ends, f"{estimate.customers:,}"

    lines: list[tuple[str, ...]] = [(*formula, "", "") for formula in stations.formula_lines(network, rows)]
    lines.append(line("SimPy" if engine == "simpy" else "Fast engine", network))
    if engine_check := network.simpy:
        lines.append(line(f"SimPy, {engine_check.mismatches:,} mismatches", engine_check))
    return ReportTable("", ("network", "fill rate", "95% interval", "customers"), lines)


def _waits(network: Simulated) -> list[ReportTable]:
    if network.mean_wait is None or network.wait_quantiles is None:
        return []

    def minutes(value: float | None) -> str:
        return "–" if value is None else f"{value:,.2f}"

    waits = {"mean": network.mean_wait, **{f"{float(level):.0%}": own for level, own in network.wait_quantiles.items()}}
    lines = {"simulated": "simulated", "interval from": "ci_low", "interval to": "ci_high"}
    if network.mean_wait.exact is not None:
        lines = {"exact": "exact", **lines}
    rows = [(label, *(minutes(getattr(wait, key)) for wait in waits.values())) for label, key in lines.items()]
    return [ReportTable("", (f"wait{' of the served' if network.lost else ' beyond the swap'}, min", *waits), rows)]


def _windows(network: Simulated) -> list[ReportTable]:
    rows = [(f"{p.window:g} min", percent(p.proposition1), percent(p.exact), interval(p)) for p in network.windows]
    return [ReportTable("", ("window", "Prop. 1", "exact", "simulated (95% interval)"), rows)] if rows else []


def _worst_time(result: Simulation) -> list[str]:
    if all(isinstance(s.arrivals, Stream) and not s.arrivals.periodic for s in result.scenario.stations):
        return []  # at a constant rate, the worst hour is only chance
    seen = [point for point in result.network.by_time if point.simulated is not None]
    worst = sorted(seen, key=lambda point: point.simulated or 0.0)[:1]
    return [
        f"Worst off are those who arrive from hour {part.minute / 60:g}: {interval(part)} in time"
        + (f", and {interval(part.lost)} lost." if part.lost else ".")
        for part in worst
    ]


def draw_series(axes: "Axes", key: str, points: Sequence[figures.Measured], scale: float = 1.0) -> None:
    """Simulated and exact fill rates against one of their other fields."""
    points = sorted(points, key=lambda point: float(getattr(point, key)))
    x, exact = stations.values(points, key) * scale, stations.values(points, "exact")
    paper = stations.values(points, "proposition1") if hasattr(points[0], "proposition1") else None
    if paper is not None:
        axes.plot(x, paper, color=style.PROPOSITION1, lw=1.2, ls="--", label="Proposition 1")
    if any(point.exact is not None for point in points) and (paper is None or (paper != exact).any()):
        axes.plot(x, exact, color=style.EXACT, lw=1.6, label="exact")
    stations.with_intervals(axes, x, points, ms=3.5, label="in time, simulated with 95% interval")
    if len(lost := [point.lost for point in points if isinstance(point, figures.AtTime) and point.lost]) == len(x):
        stations.with_intervals(axes, x, lost, ms=3.5, color=style.RED, marker="X", label="lost")
    axes.set_ylabel("share of customers" if lost else "window fill rate")
    style.as_percent(axes.yaxis)


def _pictures(result: Simulation) -> list[Picture]:
    network, busiest = result.network, max(result.stations, key=lambda row: row.rate)

    def draw(label: str, key: str, points: Sequence[figures.Measured], scale: float, figure: "Figure") -> None:
        axes = figure.subplots()
        draw_series(axes, key, points, scale)
        axes.set_xlabel(label)
        style.legend_above(figure)

    series = [
        ("windows", "The network at each window.", ("window, minutes", "window", network.windows, 1)),
        (
            "curve",
            f"The busiest station, {short(busiest.name)}, by spares.",
            ("spares", "spares", busiest.curve, 1),
        ),
        (
            "by_time",
            "The network, by time of arrival.",
            ("hour of the period", "minute", network.by_time, 1 / 60),
        ),
    ]
    return [Picture(name, caption, partial(draw, *what), (7, 3.4)) for name, caption, what in series if what[2]]
