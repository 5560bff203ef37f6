"""The report of `evaluate`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from swapfill.reports import stations
from swapfill.reports.parts import Part, Report, ReportTable, Section
from swapfill.validation.evaluate import Evaluation
from swapfill.validation.shared.exact_figures import EvaluatedInFull, ExactLoad
from swapfill.validation.shared.wording import named, percent, sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def report(result: Evaluation) -> Report:
    scenario, network, rows = result.scenario, result.network, result.stations
    queues = scenario.are_queues
    summary: list[str | ReportTable] = [
        *stations.beside_the_paper(scenario, network),
        stations.overview(scenario, network.spares),
    ]
    figures = list(_figures(result))
    if figures:
        summary.append(ReportTable("", ("", "exact"), figures))
    if len(rows) > 1:
        worst = sorted(rows, key=_late, reverse=True)[: stations.SHOWN]
        title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
        summary.append(stations.table(title, worst, stations.formula_columns(rows, brief=True, queues=queues)))
    by_station: list[Part] = [
        stations.stations_picture(rows, queues=queues),
        stations.table("All stations", rows, stations.formula_columns(rows, queues=queues) | _further_columns(result)),
    ]
    return Report(
        title=f"By formula: {scenario.name}",
        headline=_headline(result),
        tone="bad" if any(row.overloaded for row in rows) else "neutral",
        summary=summary,
        warnings=result.warnings,
        sections=[Section("By station", by_station), stations.scenario_section(scenario)],
        tables={"stations": result.to_frame},
    )


def plot(result: Evaluation, axes: "Axes") -> None:
    stations.draw_fill_rates(axes, result.stations, paper=not result.scenario.are_queues)


def _headline(result: Evaluation) -> str:
    network, queues = result.network, result.scenario.are_queues
    stuck = [row for row in result.stations if row.overloaded]
    if stuck and len(result.stations) == 1:
        return f"The {'servers' if queues else 'station'} cannot keep up: the queue grows without end."
    if stuck:
        share = percent(sum(row.rate for row in stuck) / network.rate, 1)
        who = sentence(named([row.name for row in stuck]))
        return f"{who} cannot keep up, so in the long run {share} of customers have no chance to be done in time."
    if network.exact is None:
        unknown = [row.name for row in result.stations if row.exact is None and row.rate]
        who = named(unknown, len(result.stations))
        return f"There is no exact value for {who}; `swapfill simulate` measures the real figure."
    done = f"are done within {result.scenario.window:g} min"
    lost = "" if network.exact_lost is None else f", and {percent(network.exact_lost)} are lost"
    if queues and network.mean_wait:
        return f"Customers wait {network.mean_wait.exact:,.2f} min on average; {percent(network.exact)} {done}{lost}."
    return f"{percent(network.exact)} of customers {done}{lost}."


def _figures(result: Evaluation) -> Iterator[tuple[str, str]]:
    """Each figure of the whole network that has an exact value."""
    row, queues = result.network, result.scenario.are_queues
    if row.exact is not None:
        yield f"done within {result.scenario.window:g} min", percent(row.exact, 4)
    if row.exact_lost is not None:
        yield "lost", percent(row.exact_lost, 4)
    if row.mean_wait:
        yield f"mean wait{_whose_wait(row, queues)}, min", _amount(row.mean_wait.exact)
    if row.mean_queue:
        yield f"{'customers' if queues else 'cars'} waiting, on average", _amount(row.mean_queue.exact)
    for name, busy in (row.utilisation or {}).items():
        yield f"{'servers' if queues else name} busy (utilisation)", percent(busy.exact)
    if row.power:
        yield from _power_figures(row.power)


def _whose_wait(row: EvaluatedInFull, queues: bool) -> str:
    if row.exact_lost is not None:
        return " of those served"
    return "" if queues else " beyond the swap"


def _power_figures(power: ExactLoad) -> Iterator[tuple[str, str]]:
    yield "energy a day, kWh", _amount(power.kwh_per_day.exact)
    if power.cost_per_day:
        yield "cost of energy a day", _amount(power.cost_per_day.exact)
    if power.peak_kw is not None:
        varies = power.peak_kw > 1.000001 * min(power.by_hour)
        when = f"in the busiest hour ({power.by_hour.index(power.peak_kw)}:00)" if varies else "at any hour"
        yield f"load {when}, kW", _amount(power.peak_kw)


def _amount(value: float) -> str:
    return f"{value:,.{2 if abs(value) >= 100 else 4}f}"


def _further_columns(result: Evaluation) -> stations.Columns:
    """Those that some station has."""
    columns: stations.Columns = {
        "lost": lambda row: percent(row.exact_lost),
        "mean wait, min": lambda row: _amount(row.mean_wait.exact) if row.mean_wait else "–",
        "kWh a day": lambda row: _amount(row.power.kwh_per_day.exact) if row.power else "–",
    }
    return {name: cell for name, cell in columns.items() if any(cell(row) != "–" for row in result.stations)}


def _late(row: EvaluatedInFull) -> float:
    best = next(value for value in (row.exact, row.approximation, row.proposition1) if value is not None)
    return row.rate * (1 if row.overloaded else 1 - best)
