"""The report of `allocate`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.files.scenario_text import scenario_toml
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.validation.allocate import Allocation, checked_floor
from swapfill.validation.shared import options
from swapfill.validation.shared.rows import Allocated
from swapfill.validation.shared.wording import counted, interval, named, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVES = {
    "exact": "Each station's fill rate at every number of spares comes from an exact formula for its own rules.",
    "simulated": "No formula gives every fill rate here, so the spares were chosen by simulation. The result was "
    "then measured on fresh customers.",
    "proposition1": "The spares were chosen and scored by the paper's formula, whatever the arrivals and limits.",
}
_METHODS = {
    "greedy": "by the paper's method",
    "exact": "in the best way",
    "proportional": "in proportion to demand",
    "equal": "in equal shares",
    "plain-greedy": "one by one, where each adds most",
}


def report(result: Allocation) -> Report:
    rows = result.stations
    own: stations.Columns = {"fill rate": lambda row: percent(row.fill_rate if row.rate else None)}
    own |= stations.lost_column(rows)
    full = stations.formula_columns(rows) | own | {"tangent point": lambda row: f"{row.tangent_point:,}"}
    several = len(rows) > 1
    caption = (
        "The spares at each station, and the fill rate that the paper's method reaches with any number of spares. A "
        "station gets the most from each of its spares when it has as many as its tangent point."
    )
    return Report(
        title=f"Allocation: {result.scenario.name}",
        headline=_headline(result),
        summary=[*_remarks(result), *([_busiest(rows, own), _methods(result)] if several else [])],
        warnings=result.warnings,
        sections=[
            Section("Allocation", [Picture("allocation", caption, partial(_draw, result)), _CURVES[result.curves]]),
            Section("By station", [stations.table("All stations", rows, full)]),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
        files={"allocated.toml": lambda: scenario_toml(result.allocated)},
    )


def _target(result: Allocation) -> float | None:
    given = result.options.get("target")
    return None if given is None else options.target(given)


def _headline(result: Allocation) -> str:
    spares, target = counted(result.network.spares, "spare"), _target(result)
    in_time = f"of customers within {result.scenario.window:g} min"
    if target is not None and result.forecast:
        return f"You need {spares} to serve {100 * target:g}% {in_time}, allowing for the forecast's uncertainty."
    if target is not None:
        gives = "It gives" if result.network.spares == 1 else "They give"
        return f"You need {spares} to serve {100 * target:g}% {in_time}. {gives} {percent(result.fill_rate)}."
    serve = f"{'serves' if result.network.spares == 1 else 'serve'} {percent(result.fill_rate)} {in_time}"
    if result.total_cost is not None:
        return f"The least cost is {result.total_cost:,.0f} in batteries and penalties: {spares}, which {serve}."
    return f"{spares} {serve}."


def _remarks(result: Allocation) -> list[str]:
    network, remarks = result.network, [*_forecast(result), *_whose_target(result)]
    if network.ci_low is not None:
        ends = f"{percent(network.ci_low)} to {percent(network.ci_high)}"
        remarks.append(f"No formula fits, so that fill rate is simulated; its 95% interval is {ends}.")
        remarks += _near_miss(result)
    if result.curves == "proposition1":
        remarks.append(_by_the_paper(result))
    if network.lost:
        remarks.append(f"{stations.lost_cell(network.lost)} of customers leave unserved.")
    empty = sum(row.rate > 0 and row.spares == 0 for row in result.stations)
    if empty and len(result.stations) > 1:
        advice = "" if _target(result) else " --floor promises every station a fill rate."
        share = percent(result.share_without_spares, 1)
        remarks.append(f"No spares go to {counted(empty, 'station')}, with {share} of the customers.{advice}")
    gap = (result.upper_bound or 0) - (result.fill_rate or 0)
    if result.options["method"] == "greedy" and gap > 0.002 and len(result.stations) > 1:
        remarks.append(f"Another spread may give up to {100 * gap:.1f} points more; --method exact finds the best.")
    return remarks + _cost_of_bounds(result)


def _near_miss(result: Allocation) -> list[str]:
    target = _target(result)
    if target is None or (result.fill_rate or 0.0) >= target:
        return []
    return ["That is just short of the target, and more spares add too little to tell from the noise."]


def _forecast(result: Allocation) -> list[str]:
    caution = result.forecast
    if caution is None:
        if any(station.forecast for station in result.scenario.stations):
            return ["This is for the forecast demand itself. Only --target allows for the forecast's uncertainty."]
        return []
    expected = interval(caution.expected) if caution.expected.exact is None else percent(caution.expected.exact)
    return [
        f"To be {caution.confidence:.0%} sure of the target, the plan is made for {caution.rate_factor:.2f} times the "
        f"forecast demand. There it gives {percent(result.fill_rate)}; if the forecast comes true, {expected}."
    ]


def _whose_target(result: Allocation) -> list[str]:
    target, active = _target(result), [row for row in result.stations if row.rate]
    if target is None or len(active) < 2:
        return []
    lowest = min(active, key=lambda row: row.fill_rate or 0.0)
    text = "The target is for the network as a whole, where forecast and size aim at each station."
    if (lowest.fill_rate or 0.0) < target:
        text += (
            f" The lowest is {named([short(lowest.name)])}, with {percent(lowest.fill_rate)}; add --floor "
            f"{target:g} to hold every station to the target."
        )
    return [text]


def _by_the_paper(result: Allocation) -> str:
    text = "That figure is from the paper's formula, which assumes steady arrivals and no limit but the spares."
    if stations.differs([result.network]):
        text += f" Under the scenario's own rules these spares serve {percent(result.network.exact)}."
    return text


def _cost_of_bounds(result: Allocation) -> list[str]:
    bounds = result.bounds
    if bounds is None:
        return []
    keeping = f"Keeping every station {_bounds_in_words(result)}"
    if result.total_cost is not None and bounds.unbounded_total_cost is not None:
        extra = result.total_cost - bounds.unbounded_total_cost
        return [f"{keeping} adds {extra:,.0f} to the cost." if extra >= 0.5 else f"{keeping} costs nothing."]
    if _target(result) is not None:
        added = result.network.spares - bounds.unbounded_spares
        return [f"{keeping} adds {counted(added, 'spare') if added > 0 else 'no spares'} to the plan."]
    if bounds.fill_rate_cost < 5e-5:
        return [f"{keeping} costs nothing."]
    otherwise = percent(bounds.unbounded_fill_rate)
    return [f"{keeping} costs {100 * bounds.fill_rate_cost:.2f} points; otherwise the network would get {otherwise}."]


def _bounds_in_words(result: Allocation) -> str:
    floor = checked_floor(result.options.get("floor"))
    words = []
    if floor:
        words.append(f"at {100 * floor:g}% or more")
    if any(station.min_spares or station.max_spares is not None for station in result.scenario.stations):
        words.append("within its bounds on spares")
    return " and ".join(words)


def _busiest(rows: tuple[Allocated, ...], figures: stations.Columns) -> ReportTable:
    columns: stations.Columns = {
        "station": lambda row: short(row.name, 200),
        "customers an hour": lambda row: f"{row.rate:,.4g}" if row.rate < 1e4 else f"{row.rate:,.0f}",
        "spares": lambda row: f"{row.spares:,}",
    }
    if len(rows) <= stations.SHOWN:
        return stations.table("", rows, columns | figures)
    busiest = sorted(rows, key=lambda row: -row.rate)[: stations.SHOWN]
    return replace(stations.table("The busiest stations", busiest, columns | figures), excerpt=True)


def _methods(result: Allocation) -> ReportTable:
    method = result.options["method"]

    def on_curves(value: float | None) -> str:
        return f"about {percent(value, 1)}" if result.curves == "simulated" else percent(value, 4)

    rows = [
        (f"{_METHODS[method]} (this plan)", percent(result.fill_rate, 2 if result.curves == "simulated" else 4)),
        ("upper bound on any way", on_curves(result.upper_bound)),
        *((_METHODS[name], on_curves(value)) for name, value in result.baselines.items() if name != method),
    ]
    return ReportTable("", ("the same spares, spread", "fill rate"), rows)


def plot(result: Allocation, axes: "Axes") -> None:
    """The fill rate that any number of spares gives the network."""
    frontier = result.frontier
    last = min(int(np.searchsorted(frontier, frontier[-1] - 1e-4) * 1.05) + 1, len(frontier) - 1)
    budgets = np.unique(np.linspace(0, last, 1000).astype(int))
    taken = result.bounds.spares_taken if result.bounds else 0
    axes.plot(taken + budgets, frontier[budgets], color=style.INK, label="spread by the paper's method")
    if result.network.spares <= taken + 2 * last:
        axes.plot(result.network.spares, result.fill_rate or 0, "o", color=style.RED, label="this plan")
    axes.set(xlabel="spares in the network", ylabel="window fill rate")
    style.as_percent(axes.yaxis)
    style.as_counts(axes.xaxis)


def _draw(result: Allocation, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    rows = result.stations
    places = stations.draw_spares(left, rows, "spares")
    look = stations.dots(len(rows), marker="^", color=style.ORANGE, label="tangent point")
    left.plot(places, stations.values(rows, "tangent_point"), **look)
    plot(result, right)
    style.legend_above(figure)
