"""The report of `simulate`."""

import math
from functools import partial
from typing import TYPE_CHECKING

from swapfill.model import Stream
from swapfill.model.timetable import clock_text
from swapfill.model.units import HOUR
from swapfill.reports import simulate_pictures as pictures
from swapfill.reports import simulate_tables as tables
from swapfill.reports import stations
from swapfill.reports.parts import Picture, Report, ReportTable, Section
from swapfill.reports.power import draw_load
from swapfill.sim.running.warmup import RAREST
from swapfill.validation.shared.wording import counted, interval, percent
from swapfill.validation.simulate import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORST_SHOWN = 4


def report(result: Simulation) -> Report:
    scenario, network, rows = result.allocated, result.network, result.stations
    summary: list[str | ReportTable] = [
        *_beside_the_formulas(result),
        *_worst_time(result),
        f"{stations.overview(scenario, network.spares)} {_how_simulated(result)}".strip(),
        *tables.groups_table(scenario, network.groups, stations.SHOWN),
        *tables.figures_table(scenario, network),
        *tables.windows_table(scenario, network),
    ]
    if len(rows) > 1:
        worst = sorted(rows, key=lambda row: row.rate * ((row.simulated or 0.0) - 1))[:_WORST_SHOWN]
        title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
        summary.append(stations.table(title, worst, tables.station_columns(scenario, rows, brief=True)))
    in_full = [stations.table("All stations", rows, tables.station_columns(scenario, rows))]
    if len(network.groups) > stations.SHOWN:
        in_full += tables.groups_table(scenario, network.groups)
    asked = [name for name in ("windows", "curve", "by_time") if result.options[name]]
    found = [name for name in ("groups", "power") if any(getattr(row, name) for row in rows)]
    return Report(
        title=f"Simulation: {scenario.name}",
        headline=_headline(result),
        summary=summary,
        warnings=result.warnings,
        routine=stations.on_missing_values(result.warnings),
        sections=[
            Section("Figures", _pictures(result)),
            Section("By station", in_full),
            stations.scenario_section(result.scenario),
        ],
        tables={name: partial(result.to_frame, name) for name in ("stations", *asked, *found)},
    )


def plot(result: Simulation, axes: "Axes") -> None:
    """What was asked for; or else the groups, the load, a queue's waits or the stations, whichever comes first."""
    scenario, network = result.allocated, result.network
    asked = pictures.series(scenario, network, result.stations)
    if asked:
        _, draw = next(iter(asked.values()))
        draw(axes)
    elif network.groups:
        pictures.draw_groups(axes, network.groups)
    elif network.power:
        draw_load(axes, scenario, network.power)
    elif network.wait_quantiles and scenario.are_queues:
        pictures.draw_waits(axes, network)
    else:
        stations.draw_fill_rates(axes, result.stations, result.stations, paper=not scenario.are_queues)


def _headline(result: Simulation) -> str:
    network, scenario = result.network, result.scenario
    if network.overloaded:
        who = "The station cannot" if len(result.stations) == 1 else "No station can"
        if scenario.are_queues:
            who = "The servers cannot"
        load = f" (load {network.load:.2f})" if network.load and network.load < math.inf else ""
        return f"{who} keep up{load}: the queue grows without end."
    if result.simulated is None:
        if all(station.mean_rate < RAREST for station in scenario.stations):
            return "Nothing was simulated: the rate is under the floor of 1e-6 an hour."
        return "No customer was counted; ask for more with --customers."
    in_time = f"{interval(network)} of customers"
    lost = f", and {percent(network.lost.simulated)} are lost" if network.lost else ""
    if scenario.are_queues and network.mean_wait and network.mean_wait.simulated is not None:
        wait = f"Customers wait {network.mean_wait.simulated:,.2f} min on average"
        return f"{wait}; {percent(network.simulated)} are done within {scenario.window:g} min{lost}."
    return f"{in_time} are done within {scenario.window:g} min{lost}."


def _beside_the_formulas(result: Simulation) -> list[str]:
    model = result.options.get("model")
    if result.network.overloaded:
        return []
    if model is None:
        return stations.beside_the_paper(result.allocated, result.network)
    if result.scenario.are_queues:
        return []
    return [
        f"For reference only: the paper's formula gives {percent(result.network.proposition1)}. It knows nothing of "
        f"the rules of {model}."
    ]


def _how_simulated(result: Simulation) -> str:
    if not result.customers:
        return ""
    model, check = result.options.get("model"), result.network.simpy
    by = f" with {model}" if model else " in SimPy" if result.options["engine"] == "simpy" else ""
    said = f"Simulated {counted(result.customers, 'customer')}{by}."
    if check:
        said += f" SimPy checked {check.compared:,}, and differed on {check.mismatches or 'none'}."
    return said


def _worst_time(result: Simulation) -> list[str]:
    steady = all(
        isinstance(station.arrivals, Stream) and not station.arrivals.periodic and station.powered is None
        for station in result.scenario.stations
    )
    parts = result.network.by_time
    seen = [part for part in parts if part.simulated is not None]
    if not seen or (steady and "model" not in result.options):
        return []  # where nothing follows the clock, the worst hour is only chance
    worst = min(seen, key=lambda part: part.simulated or 0.0)
    when = f"hour {worst.minute / HOUR:g} of the period"
    if pictures.is_a_day(parts):
        when = f"{clock_text(worst.minute)} to {clock_text(worst.minute + parts[1].minute)}"
    lost = f", and {percent(worst.lost.simulated)} are lost" if worst.lost else ""
    return [f"Worst off are those who arrive from {when}: {interval(worst)} are done in time{lost}."]


def _pictures(result: Simulation) -> list[Picture]:
    scenario, rows = result.allocated, result.stations
    asked = pictures.series(scenario, result.network, rows)
    found = pictures.further_pictures(scenario, result.network)
    found += [pictures.one_panel(name, caption, draw) for name, (caption, draw) in asked.items()]
    if len(rows) > 1 or not found:
        found.append(stations.stations_picture(rows, rows, queues=scenario.are_queues))
    return found
