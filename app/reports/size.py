"""The report of `size`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.size.result import Design, Sized, Sizing
from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, Report, ReportTable, Section, short
from swapfill.validation.shared.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PRICES = {"battery_cost": "spare", "charger_cost": "charger", "bay_cost": "bay"}
_DESIGN = ("spares", "chargers", "bays", "cost", "fill rate")
_IN_DETAIL = 12  # stations on the page


def report(result: Sizing) -> Report:
    rows, target = result.stations, result.options["target"]
    dearest = sorted(rows, key=lambda row: -row.total_cost)
    summary: list[str | ReportTable] = [_overview(result)]
    if len(rows) == 1:
        summary.append(_around(rows[0], target, ""))
    else:
        excerpt = replace(_by_station("The dearest stations", dearest[: stations.SHOWN]), excerpt=True)
        summary.append(_by_station("", rows) if len(rows) <= stations.SHOWN else excerpt)
    caption = "The least cost at each target."
    if result.network.exact is None:
        caption += " At the other targets, simulated designs got only a short run."
    sections = [Section("Cost against target", [Picture("cost", caption, partial(_draw, result), (7, 3.2))])]
    if len(rows) > 1:
        tables: list[Part] = [_around(row, target, short(row.name, 200)) for row in dearest[:_IN_DETAIL] if row.rate]
        more = ["These are the dearest stations; designs.csv has all."] * (len(rows) > _IN_DETAIL)
        sections.append(Section("Runners-up, and one more or fewer", [*tables, *more]))
        if len(rows) > stations.SHOWN:
            sections.append(Section("By station", [_by_station("All stations", rows)]))
    return Report(
        title=f"Sizing: {result.scenario.name}",
        headline=_headline(result),
        tone="unsure" if result.network.too_close else "good",
        summary=summary,
        warnings=result.warnings,
        sections=[*sections, stations.scenario_section(result.sized)],
        tables={"stations": result.to_frame, "designs": result.designs_frame},
        files={"sized.toml": lambda: scenario_toml(result.sized)},
    )


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 or amount == round(amount) else f"{amount:,.4g}"


def _headline(result: Sizing) -> str:
    network, options = result.network, result.options
    counts = network.spares, network.chargers, network.bays
    items = [
        counted(count or 0, noun) for (key, noun), count in zip(_PRICES.items(), counts, strict=True) if key in options
    ]
    bought = " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))
    where = " at every station" * (len(result.stations) > 1)
    return f"For {100 * options['target']:g}% in time{where}, the cheapest is {bought}: {_money(network.total_cost)}."


def _overview(result: Sizing) -> str:
    network = result.network
    prices = ", ".join(
        f"a {noun} {_money(result.options[key])}" for key, noun in _PRICES.items() if key in result.options
    )
    how = "exactly" if network.exact is not None else "on fresh customers"
    lost = f", and {stations.lost_cell(network.lost)} are lost" if network.lost else ""
    return (
        f"{short(result.scenario.name, 40)}: {_fill_rate(network)} leave within {result.scenario.window:g} min, "
        f"{how}{lost}. Prices: {prices}."
    )


def _fill_rate(design: Design) -> str:
    return stations.with_margin(design.fill_rate, design.ci_low, design.ci_high, 2)


def _cells(design: Design) -> tuple[str, ...]:
    counts = ("ample" if count is None else f"{count:,}" for count in (design.spares, design.chargers, design.bays))
    return *counts, _money(design.total_cost), _fill_rate(design)


def _by_station(title: str, rows: Sequence[Sized]) -> ReportTable:
    return ReportTable(title, ("station", *_DESIGN), [(short(row.name, 200), *_cells(row)) for row in rows])


def _around(row: Sized, target: float, title: str) -> ReportTable:
    def line(label: str, design: Design) -> tuple[str, ...]:
        verdict = "too close" if design.too_close else "yes" if (design.fill_rate or 0.0) >= target else "no"
        return label, *_cells(design), verdict

    neighbours = {_cells(design)[:3] for design in row.neighbours}
    lines = [line("chosen", row), *(line("runner-up", design) for design in row.runners_up)]
    lines += [line("cheaper", design) for design in row.close_calls if _cells(design)[:3] not in neighbours]
    lines += [line(design.change, design) for design in row.neighbours]
    return ReportTable(title, ("design", *_DESIGN, "enough?"), lines)


def _draw(result: Sizing, figure: "Figure") -> None:
    axes, costs = figure.subplots(), result.network.cost_by_target
    targets = stations.values(costs, "target")
    axes.plot(targets, stations.values(costs, "total_cost"), "o-", color=style.BLUE, ms=4.5, label="least cost")
    axes.plot(result.options["target"], result.total_cost, "D", color=style.RED, ms=8, label="this plan")
    if out_of_reach := [at.target for at in costs if at.total_cost is None]:
        axes.axvspan(min(out_of_reach), 1, color=style.GREY, alpha=0.2, lw=0, label="no design reaches it")
    axes.set(xlabel="target fill rate", ylabel="cost", xlim=(targets.min() - 0.01, 1))
    axes.yaxis.set_major_formatter(lambda value, _: _money(value))
    style.as_percent(axes.xaxis)
    style.legend_above(figure)
