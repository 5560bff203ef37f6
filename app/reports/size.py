"""The report of `size`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.size.result import ITEMS, Sized, Sizing
from swapfill.reports import size_owned, stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.reports.size_parts import (
    LONGEST_NAME,
    alternatives,
    alternatives_by_station,
    count_cells,
    fill_rate_cell,
    forecast_in_words,
    in_words,
    money,
    priced_items,
    prices_in_words,
    share,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def report(result: Sizing) -> Report:
    own = _from_nothing(result) if result.network.have is None else _from_what_is_owned(result)
    return replace(
        own,
        tone="unsure" if result.network.too_close else "good",
        warnings=result.warnings,
        sections=[*own.sections, stations.scenario_section(result.sized)],
        tables={"stations": result.to_frame, "designs": result.designs_frame, **own.tables},
        files={"sized.toml": lambda: scenario_toml(result.sized)},
    )


def plot(result: Sizing, axes: "Axes") -> None:
    """The least cost at each target; or with `owned`, each station's fill rate before and after."""
    if result.network.have is not None:
        size_owned.plot(result, axes)
        return
    costs = result.network.cost_by_target
    targets = stations.values(costs, "target")
    axes.plot(targets, stations.values(costs, "total_cost"), "o-", color=style.BLUE, ms=4.5, label="least cost")
    axes.plot(result.options["target"], result.total_cost, "D", color=style.RED, ms=8, label="this plan")
    out_of_reach = [at.target for at in costs if at.total_cost is None]
    if out_of_reach:
        axes.axvspan(min(out_of_reach), 1, color=style.GREY, alpha=0.2, lw=0, label="no design reaches it")
    axes.set(xlabel="target fill rate", ylabel="cost", xlim=(targets.min() - 0.01, 1))
    axes.yaxis.set_major_formatter(lambda value, _: money(value))
    style.as_percent(axes.xaxis)


def _from_what_is_owned(result: Sizing) -> Report:
    opening = f"{size_owned.promise(result)} {forecast_in_words(result.scenario)}".strip()
    return Report(
        title=f"What to buy and move: {result.scenario.name}",
        headline=size_owned.headline(result),
        summary=[opening, *size_owned.decision(result), prices_in_words(result.options)],
        sections=[
            Section("Before and after", size_owned.in_full(result)),
            Section("Runners-up", alternatives_by_station(result.stations, result.options["target"])),
        ],
        tables=size_owned.files(result),
    )


def _from_nothing(result: Sizing) -> Report:
    rows, target = result.stations, result.options["target"]
    caption = "The least cost at each target."
    if result.network.exact is None:
        caption += " At the other targets, simulated designs got only a short run."
    sections = [Section("Cost against target", [Picture("cost", caption, partial(_draw, result), (7, 3.2))])]
    if len(rows) == 1:
        table = alternatives(rows[0], target, "")
    else:
        table = _by_station("", rows)
        sections.append(Section("Runners-up, and one more or fewer", alternatives_by_station(rows, target)))
    if len(rows) > stations.SHOWN:
        dearest = sorted(rows, key=lambda row: -row.total_cost)[: stations.SHOWN]
        table = replace(_by_station("The dearest stations", dearest), excerpt=True)
        sections.append(Section("By station", [_by_station("All stations", rows)]))
    opening = f"{forecast_in_words(result.scenario)} {_overview(result)}".strip()
    return Report(
        title=f"Sizing: {result.scenario.name}",
        headline=_headline(result),
        summary=[opening, table, *_remarks(result)],
        sections=sections,
    )


def _headline(result: Sizing) -> str:
    chosen = in_words(result.network, list(priced_items(result.options)))
    where = " at every station" if len(result.stations) > 1 else ""
    aim = f"{share(result.options['target'])} of drivers within {result.scenario.window:g} minutes{where}"
    return f"The cheapest way to serve {aim} is {chosen}, for {money(result.total_cost)}."


def _overview(result: Sizing) -> str:
    network = result.network
    how = "by an exact formula" if network.exact is not None else "in a fresh simulation"
    lost = f", and {stations.lost_cell(network.lost)} leave without a swap" if network.lost else ""
    return f"In all, {fill_rate_cell(network)} are served in time {how}{lost}. {prices_in_words(result.options)}"


def _remarks(result: Sizing) -> list[str]:
    remarks = []
    if len(result.stations) > 1:
        remarks.append("Each station reaches the target by itself; `allocate --target` aims at the network's average.")
    if "battery_cost" in result.options and any(station.spares for station in result.scenario.stations):
        remarks.append("This buys everything new. If the scenario's equipment is there already, add --owned.")
    return remarks


def _by_station(title: str, rows: Sequence[Sized]) -> ReportTable:
    lines = [
        (short(row.name, LONGEST_NAME), *count_cells(row), money(row.total_cost), fill_rate_cell(row)) for row in rows
    ]
    return ReportTable(title, ("station", *ITEMS, "cost", "fill rate"), lines)


def _draw(result: Sizing, figure: "Figure") -> None:
    plot(result, figure.subplots())
    style.legend_above(figure)
