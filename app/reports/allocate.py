"""The report of `allocate`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.files.scenario_text import scenario_toml
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section
from swapfill.validation.allocate import Allocation
from swapfill.validation.shared.wording import counted, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVES = {
    "exact": "Planned on exact curves for the scenario's own arrivals and rules.",
    "simulated": "Planned on simulated curves, for want of exact ones, and scored on fresh customers.",
    "proposition1": "Planned and scored on Proposition 1, whatever the arrivals and limits.",
}
_BASELINES = {
    "proportional": "in proportion to rate",
    "equal": "equal shares",
    "plain-greedy": "one by one, where each adds most",
}


def report(result: Allocation) -> Report:
    network, rows = result.network, result.stations
    own: stations.Columns = {
        "fill rate": lambda row: percent(row.fill_rate),
        **stations.lost_column(rows),
        "tangent point": lambda row: f"{row.tangent_point:,}",
    }
    full = stations.formula_columns(rows) | own
    brief = {
        key: cell
        for key, cell in (stations.formula_columns(rows, brief=True) | own).items()
        if key not in ("exact", "tangent point")
    }
    busiest = sorted(rows, key=lambda row: -row.rate)[: stations.SHOWN] if len(rows) > stations.SHOWN else rows
    title = "Stations" if len(busiest) == len(rows) else "The busiest stations"
    caption = (
        "The spares at each station, and the fill rate that the greedy reaches with any number of spares. A station "
        "gets the most from each of its spares when it has as many as its tangent point."
    )
    return Report(
        title=f"Allocation: {result.scenario.name}",
        headline=f"{counted(network.spares, 'spare')} serve {percent(result.fill_rate)} of customers in time.",
        summary=[
            stations.overview(result.scenario, network.spares),
            *_remarks(result),
            _methods(result),
            replace(stations.table(title, busiest, brief), excerpt=len(busiest) < len(rows)),
        ],
        warnings=result.warnings,
        sections=[
            Section("Allocation", [Picture("allocation", caption, partial(_draw, result))]),
            Section("By station", [stations.table("All stations", rows, full)]),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
        files={"allocated.toml": lambda: scenario_toml(result.allocated)},
    )


def _remarks(result: Allocation) -> list[str]:
    network, remarks = result.network, [_CURVES[result.curves]]
    if network.ci_low is not None:
        remarks.append(f"The 95% interval is {percent(network.ci_low)} to {percent(network.ci_high)}.")
    if result.curves == "proposition1" and stations.differs([network]):
        remarks.append(f"Under its own arrivals this allocation serves {percent(network.exact)}.")
    if result.total_cost is not None:
        remarks.append(f"Batteries and penalties cost {result.total_cost:,.0f} in all.")
    if result.options["method"] == "greedy" and (gap := (result.upper_bound or 0) - (result.fill_rate or 0)) > 0.002:
        remarks.append(f"The greedy may be up to {100 * gap:.1f} points short; --method exact finds the best.")
    if empty := sum(row.rate > 0 and row.spares == 0 for row in result.stations):
        remarks.append(
            f"No spares go to {counted(empty, 'station')}, with {percent(result.share_without_spares, 1)} of the "
            "customers. --floor promises every station a fill rate."
        )
    if network.lost:
        remarks.append(f"{stations.lost_cell(network.lost)} of customers are lost.")
    return remarks + _cost_of_bounds(result)


def _cost_of_bounds(result: Allocation) -> list[str]:
    if (bounds := result.bounds) is None:
        return []
    taken = f"The bounds alone take {counted(bounds.spares_taken, 'spare')}. " if bounds.spares_taken else ""
    if result.total_cost is not None and bounds.unbounded_total_cost is not None:
        cost = f"{max(result.total_cost - bounds.unbounded_total_cost, 0):,.0f}"
        without = f"{counted(bounds.unbounded_spares, 'spare')} would cost {bounds.unbounded_total_cost:,.0f} in all"
    elif "target" in result.options:
        cost = counted(result.network.spares - bounds.unbounded_spares, "spare")
        without = f"{bounds.unbounded_spares:,} would reach the target"
    else:
        cost = f"{100 * bounds.fill_rate_cost:.2f} points"
        without = f"the budget would serve {percent(bounds.unbounded_fill_rate)}"
    return [f"{taken}{'They' if taken else 'The bounds'} cost {cost}: without them, {without}."]


def _methods(result: Allocation) -> ReportTable:
    method = result.options["method"]
    rows = [
        (f"{method} (this allocation)", percent(result.fill_rate, 4)),
        ("upper bound", percent(result.upper_bound, 4)),
        *((_BASELINES[name], percent(value, 4)) for name, value in result.baselines.items() if name != method),
    ]
    if result.network.ci_low is None:
        return ReportTable("", ("with this many spares", "fill rate"), rows)
    sources = ["fresh customers", *["the simulated curves"] * (len(rows) - 1)]
    rows_and_sources = [(*row, source) for row, source in zip(rows, sources, strict=True)]
    return ReportTable("", ("with this many spares", "fill rate", "from"), rows_and_sources, words=(0, 2))


def _draw(result: Allocation, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    rows, frontier = result.stations, result.frontier
    x = stations.draw_spares(left, rows, "spares")
    look = stations.dots(len(rows), marker="^", color=style.ORANGE, label="tangent point")
    left.plot(x, stations.values(rows, "tangent_point"), **look)
    last = min(int(np.searchsorted(frontier, frontier[-1] - 1e-4) * 1.05) + 1, len(frontier) - 1)
    budgets = np.unique(np.linspace(0, last, 1000).astype(int))
    taken = result.bounds.spares_taken if result.bounds else 0
    right.plot(taken + budgets, frontier[budgets], color=style.INK, label="greedy")
    if result.network.spares <= taken + 2 * last:
        right.plot(result.network.spares, result.fill_rate or 0, "o", color=style.RED, label="this allocation")
    right.set(xlabel="spares in the network", ylabel="window fill rate")
    style.as_percent(right.yaxis)
    style.as_counts(right.xaxis)
    style.legend_above(figure)
