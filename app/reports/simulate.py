"""The report of `simulate`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from swapfill.model import Stream
from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, Report, Section, Table, short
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
    summary: list[str | Table] = [
        stations.overview(result.scenario, network.spares),
        network_table(network, result.options["engine"]),
        *_waits(network),
        *_windows(network),
        *_worst_time(result),
    ]
    if len(rows) > 1:
        worst = sorted(rows, key=lambda row: row.rate * ((row.simulated or 0.0) - 1))[:4]
        title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
        summary.append(stations.table(title, worst, stations.formula_columns(rows, brief=True) | simulated))
    full = stations.formula_columns(rows) | simulated | {"customers": lambda row: f"{row.customers:,}"}
    parts: list[Part] = [stations.stations_picture(rows, rows), *_pictures(result)]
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
        return f"Overloaded, with load {result.network.load:.2f}: the queue grows without end."
    if result.simulated is None:
        return "No customer was counted; ask for more with --customers."
    return f"{interval(result.network)} of customers leave within {result.scenario.window:g} min."


def network_table(network: Simulated, engine: str) -> Table:
    def line(name: str, estimate: Estimate) -> tuple[str, ...]:
        if estimate.ci_low is None or estimate.ci_high is None:
            return name, "–", "", ""
        ends = f"{100 * estimate.ci_low:.3f} to {100 * estimate.ci_high:.3f}"
        return name, percent(estimate.simulated, 4), ends, f"{estimate.customers:,}"

    lines = [(*formula, "", "") for formula in stations.formula_lines(network)]
    rows = [*lines, line("SimPy" if engine == "simpy" else "Fast engine", network)]
    if engine_check := network.simpy:
        rows.append(line(f"SimPy, {engine_check.mismatches:,} mismatches", engine_check))
    return Table("", ("network", "fill rate", "95% interval", "customers"), rows)


def _waits(network: Simulated) -> list[Table]:
    if network.mean_wait is None or network.wait_quantiles is None:
        return []

    def minutes(value: float | None) -> str:
        return "–" if value is None else f"{value:,.2f}"

    found = {
        "mean": network.mean_wait,
        **{f"{float(k):.0%}": v for k, v in network.wait_quantiles.items()},
    }
    if network.mean_wait.exact is not None:
        found = {f"mean (exact {minutes(network.mean_wait.exact)})": found.pop("mean"), **found}
    rows = [
        ("minutes", *(minutes(each.simulated) for each in found.values())),
        ("interval from", *(minutes(each.ci_low) for each in found.values())),
        ("interval to", *(minutes(each.ci_high) for each in found.values())),
    ]
    return [Table("", ("wait beyond the swap", *found), rows)]


def _windows(network: Simulated) -> list[Table]:
    rows = [(f"{p.window:g} min", percent(p.proposition1), percent(p.exact), interval(p)) for p in network.windows]
    return [Table("", ("window", "Prop. 1", "exact", "simulated (95% interval)"), rows)] if rows else []


def _worst_time(result: Simulation) -> list[str]:
    if all(isinstance(s.arrivals, Stream) and not s.arrivals.periodic for s in result.scenario.stations):
        return []  # at a constant rate, the worst hour is only chance
    seen = [point for point in result.network.by_time if point.simulated is not None]
    worst = sorted(seen, key=lambda point: point.simulated or 0.0)[:1]
    return [f"Worst off are those who arrive from hour {each.minute / 60:g}: {interval(each)}." for each in worst]


def draw_series(axes: "Axes", key: str, points: Sequence[figures.Figure], scale: float = 1.0) -> None:
    """Simulated and exact fill rates against one of their other fields."""
    points = sorted(points, key=lambda point: float(getattr(point, key)))
    x, exact = stations.values(points, key) * scale, stations.values(points, "exact")
    paper = stations.values(points, "proposition1") if hasattr(points[0], "proposition1") else None
    if paper is not None:
        axes.plot(x, paper, color=style.PROPOSITION1, lw=1.2, ls="--", label="Proposition 1")
    if any(point.exact is not None for point in points) and (paper is None or (paper != exact).any()):
        axes.plot(x, exact, color=style.EXACT, lw=1.6, label="exact")
    stations.with_intervals(axes, x, points, ms=3.5, label="simulated, 95% interval")
    axes.set_ylabel("window fill rate")
    style.as_percent(axes.yaxis)


def _pictures(result: Simulation) -> list[Picture]:
    network, busiest = result.network, max(result.stations, key=lambda row: row.rate)

    def draw(label: str, key: str, points: Sequence[figures.Figure], scale: float, figure: "Figure") -> None:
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
