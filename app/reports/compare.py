"""The report of `compare`."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, Report, ReportTable, Section, short
from swapfill.validation.compare import Compared, Comparison
from swapfill.validation.compare.result import PowerDifference
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.rows import Measured, Power
from swapfill.validation.shared.wording import counted, in_a_row, interval, percent, points

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Line = tuple[str, str, str, str, str]  # a figure, its two values, their difference, and the exact difference


def report(result: Comparison) -> Report:
    network, whole = result.network, result.other_scenario is not None
    caption = "What the other changes at each station, with 95% intervals."
    by_station: list[Part] = [Picture("difference", caption, partial(_draw, result)), _station_table(result)]
    sections = [Section("By station", by_station), stations.scenario_section(result.scenario)]
    tables: dict[str, Callable[[], Any]] = {"stations": result.to_frame}
    if result.other_scenario is not None:
        sections.append(Section("The other scenario", stations.scenario_section(result.other_scenario).parts))
    if network.power and network.other_power:
        draw = partial(_draw_loads, network.power, network.other_power)
        sections.insert(0, Section("Power", [Picture("load", "The mean charging load in each hour.", draw)]))
        tables["power"] = partial(_loads, network.power, network.other_power)
    columns = ("simulated", "first", "other", "difference (95% interval)", "exact")
    return Report(
        title=f"Two {'scenarios' if whole else 'allocations'}: {result.scenario.name}",
        headline=_headline(result),
        summary=[*_peaks(network), _what_was_run(result), ReportTable("", columns, _lines(network))],
        warnings=result.warnings,
        sections=sections,
        tables=tables,
    )


def _best(figure: Measured) -> float:
    """The exact value if there is one. An overloaded side has neither, and serves nobody in time."""
    return (figure.simulated if figure.exact is None else figure.exact) or 0.0


def _is_established(gain: Measured, negligible: float) -> bool:
    if gain.exact is not None:
        return abs(gain.exact) > negligible
    if gain.ci_low is None or gain.ci_high is None:
        return False
    return not gain.ci_low <= 0 <= gain.ci_high


def _headline(result: Comparison) -> str:
    network, power = result.network, result.network.power_difference
    subject = "The other allocation" if result.other_scenario is None else "The other scenario"
    service = _service(network)
    if power is None or power.cost_per_day is None or not (network.power and network.power.cost_per_day):
        return f"{subject} {service}."
    return f"{subject} {_saving(power.cost_per_day, _best(network.power.cost_per_day))}, and {service}."


def _service(network: Compared) -> str:
    both_exact = network.difference.exact is not None
    first, other = ((side.exact if both_exact else side.simulated) or 0.0 for side in (network.first, network.other))
    if network.other_overloaded:
        return "cannot keep up, and nor can the first" if network.overloaded else "cannot keep up with its customers"
    if network.overloaded:
        return f"serves {percent(other)} of customers in time, where the first cannot keep up"
    if not _is_established(network.difference, 5e-6):
        sure = both_exact or network.difference.half_width == 0
        return f"serves {'as many' if sure else 'about as many'} customers in time: {percent(other)}"
    digits = 3 if abs(other - first) < 0.001 else 2
    change = f"{100 * abs(other - first):.{digits}f} points {'better' if other > first else 'worse'}"
    return f"is {change} in service: {percent(other, digits)} of customers in time, against {percent(first, digits)}"


def _saving(gain: Measured, cost: float) -> str:
    if not _is_established(gain, max(2e-4 * abs(cost), 0.005)):
        return "pays about the same for power"
    change = _best(gain)
    share = f" ({abs(change) / cost:.0%})" if cost > 0 else ""
    if change < 0:
        return f"saves {_amount(-change)} a day on power{share}"
    return f"pays {_amount(change)} a day more for power{share}"


def _amount(value: float | None, sign: str = "", like: float | None = None) -> str:
    """With as many decimals as suit the size of `like`."""
    if value is None:
        return "–"
    size = abs(value if like is None else like)
    digits = 0 if size >= 100 else 2
    return f"{round(value, digits) + 0.0:{sign},.{digits}f}"


def _peaks(network: Compared) -> list[str]:
    if not (network.power and network.other_power):
        return []
    if network.power_difference and not _is_established(network.power_difference.peak_kw, 1e-3 * network.power.peak_kw):
        return []
    return [f"Its busiest hour draws {_peak(network.other_power)}, against {_peak(network.power)}."]


def _peak(power: Power) -> str:
    loads = power.exact_by_hour or power.by_hour
    if min(loads) > 0.97 * max(loads):
        return f"{_amount(max(loads))} kW all day"
    return f"{_amount(max(loads))} kW from {loads.index(max(loads))}:00"


def _what_was_run(result: Comparison) -> str:
    network, model = result.network, result.options.get("model")
    keys = list(result.differs_in) if result.other_scenario else []
    if any(row.spares != row.other_spares for row in result.stations):
        keys.insert(0, "spares")
    differs = f"The two differ in {in_a_row(keys)}." if keys else "Nothing that was compared differs."
    under = f" under your model {model}" if model else ""
    customers = counted(network.difference.customers, "customer")
    if network.overloaded or network.other_overloaded:
        return differs
    if {"rate", "arrivals"} & set(keys):
        return f"{differs} Both ran on the same random numbers{under}, for up to {customers}."
    return f"{differs} Both served the same {customers}{under}."


def _lines(row: Compared) -> list[_Line]:
    first = "overloaded" if row.overloaded else percent(row.first.simulated)
    other = "overloaded" if row.other_overloaded else percent(row.other.simulated)
    lines = [("in time", first, other, *_in_points(row.difference))]
    if row.first.exact is not None or row.other.exact is not None:
        lines.append(("in time, exact", percent(row.first.exact), percent(row.other.exact), "", ""))
    if row.lost or row.other_lost:
        lines.append(("unserved", _lost(row.lost), _lost(row.other_lost), "", ""))
    if row.mean_wait and row.other_mean_wait:
        lines.append(_unpaired("mean wait, min", row.mean_wait, row.other_mean_wait))
    theirs = {group.name: group for group in row.other_groups}
    for group in row.groups[: stations.SHOWN]:
        if group.name in theirs:
            shares = (
                stations.with_margin(own.simulated, own.ci_low, own.ci_high) for own in (group, theirs[group.name])
            )
            lines.append((f"in time: {short(group.name, 12)}", next(shares), next(shares), "", ""))
    if row.power and row.other_power and row.power_difference:
        lines += _power_lines(row.power, row.other_power, row.power_difference)
    if row.spares != row.other_spares:
        lines.append(("spares", f"{row.spares:,}", f"{row.other_spares:,}", f"{row.other_spares - row.spares:+,}", ""))
    return lines


def _lost(lost: Measured | None) -> str:
    return "none" if lost is None else stations.lost_cell(lost)


def _in_points(gain: Measured) -> tuple[str, str]:
    digits = 3 if gain.half_width < 0.0005 else 2
    ends = f"{points(gain.ci_low, digits)} to {points(gain.ci_high, digits)}"
    return "–" if gain.simulated is None else f"{points(gain.simulated, digits)} ({ends})", points(gain.exact, digits)


def _unpaired(name: str, first: Measured, other: Measured) -> _Line:
    exact = None if first.exact is None or other.exact is None else other.exact - first.exact
    one, two = (
        f"{_amount(side.simulated)} ±{_amount(side.half_width, like=side.simulated)}" for side in (first, other)
    )
    return name, one, two, "", _amount(exact, "+")


def _power_lines(first: Power, other: Power, gains: PowerDifference) -> list[_Line]:
    def line(name: str, one: float | None, two: float | None, gain: Measured) -> _Line:
        change, low, high, exact = (
            _amount(value, "+", like=gain.simulated)
            for value in (gain.simulated, gain.ci_low, gain.ci_high, gain.exact)
        )
        return name, _amount(one), _amount(two), f"{change} ({low} to {high})", exact

    lines = [line("kWh a day", first.kwh_per_day.simulated, other.kwh_per_day.simulated, gains.kwh_per_day)]
    if first.cost_per_day and other.cost_per_day and gains.cost_per_day:
        lines.append(line("cost a day", first.cost_per_day.simulated, other.cost_per_day.simulated, gains.cost_per_day))
    return [*lines, line("peak, kW", first.peak_kw, other.peak_kw, gains.peak_kw)]


def _station_table(result: Comparison) -> ReportTable:
    columns: stations.Columns = {
        "station": lambda row: short(row.name, 200),
        "spares": lambda row: f"{row.spares:,}",
        "other spares": lambda row: f"{row.other_spares:,}",
        "fill rate": lambda row: "overloaded" if row.overloaded else interval(row.first),
        "other fill rate": lambda row: "overloaded" if row.other_overloaded else interval(row.other),
        "difference, points": lambda row: _in_points(row.difference)[0],
        "exact": lambda row: _in_points(row.difference)[1],
    }
    if any(row.power_difference and row.power_difference.cost_per_day for row in result.stations):
        columns["change in cost a day"] = _cost_change
    return stations.table("All stations", result.stations, columns)


def _cost_change(row: Compared) -> str:
    gain = row.power_difference.cost_per_day if row.power_difference else None
    return "–" if gain is None else f"{_amount(gain.simulated, '+')} ±{_amount(gain.half_width, like=gain.simulated)}"


def _loads(first: Power, other: Power) -> "pd.DataFrame":
    hours = enumerate(zip(first.by_hour, other.by_hour, strict=True))
    return frame({"hour": hour, "load_kw": own, "other_load_kw": theirs} for hour, (own, theirs) in hours)


def plot(result: Comparison, axes: "Axes") -> None:
    """What the other changes at each station."""
    rows, places = result.stations, stations.station_axis(axes, result.stations)
    gains = [row.difference for row in rows]
    stations.with_intervals(axes, places, gains, scale=100, label="simulated, 95% interval")
    if any(gain.exact is not None for gain in gains):
        look = stations.dots(len(rows), marker="_", mew=1.6, color=style.EXACT, zorder=4, label="exact")
        axes.plot(places, 100 * stations.values(gains, "exact"), **look | {"ms": 3 * look["ms"]})
    axes.axhline(0, color=style.INK, lw=1)
    axes.set_ylabel("change in fill rate, points")


def _draw(result: Comparison, figure: "Figure") -> None:
    plot(result, figure.subplots())
    style.legend_above(figure)


def _draw_loads(first: Power, other: Power, figure: "Figure") -> None:
    axes, edges = figure.subplots(), np.arange(len(first.by_hour) + 1)
    axes.stairs(first.by_hour, edges, fill=True, color=style.SKY, label="first")
    axes.stairs(other.by_hour, edges, baseline=None, color=style.RED, lw=1.8, label="other")
    axes.set_xticks(edges[::3], [f"{hour}:00" for hour in edges[::3]])
    axes.set(xlim=(0, edges[-1]), xlabel="time of day", ylabel="mean load, kW")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.6g}")
    style.legend_above(figure)
