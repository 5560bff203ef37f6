"""The report of `compare`."""

from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.validation.compare import Compared, Comparison
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.wording import interval, percent, points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report(result: Comparison) -> Report:
    network, gain = result.network, result.difference
    if gain.ci_low is None or gain.ci_high is None or gain.ci_low <= 0 <= gain.ci_high:
        headline = f"No difference is established: {_change(gain)} points."
    else:
        headline = f"The other allocation is {'better' if gain.ci_low > 0 else 'worse'}: {_change(gain)} points."
    lines = [
        ("scenario's", f"{network.spares:,}", percent(network.first.exact, 3), interval(network.first, 3)),
        ("other", f"{network.other_spares:,}", percent(network.other.exact, 3), interval(network.other, 3)),
        ("difference", f"{network.other_spares - network.spares:+,}", points(gain.exact, 3), _change(gain)),
    ]
    columns = ("station", "spares", "other spares", "fill rate", "other", "difference", "exact")
    caption = "What the other allocation changes at each station, with 95% intervals."
    return Report(
        title=f"Two allocations: {result.scenario.name}",
        headline=headline,
        summary=[
            stations.overview(result.scenario, network.spares),
            f"Both allocations served the same {gain.customers:,} customers.",
            ReportTable("", ("allocation", "spares", "exact", "simulated (95% interval)"), lines),
            *_lost(network),
        ],
        warnings=result.warnings,
        sections=[
            Section(
                "By station",
                [
                    Picture("difference", caption, partial(_draw, result)),
                    ReportTable("All stations", columns, [_cells(row) for row in result.stations]),
                ],
            ),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
    )


def _lost(row: Compared) -> list[str]:
    first, other = stations.lost_cell(row.lost), stations.lost_cell(row.other_lost)
    return [f"The scenario's allocation loses {first} of customers, and the other {other}."] if row.lost else []


def _change(gain: Measured) -> str:
    return f"{points(gain.simulated, 3)} ({points(gain.ci_low, 3)} to {points(gain.ci_high, 3)})"


def _cells(row: Compared) -> tuple[str, ...]:
    counts = short(row.name, 200), f"{row.spares:,}", f"{row.other_spares:,}"
    shares = percent(row.first.simulated), percent(row.other.simulated)
    return *counts, *shares, _change(row.difference), points(row.difference.exact, 3)


def _draw(result: Comparison, figure: "Figure") -> None:
    axes, rows = figure.subplots(), result.stations
    stations.with_intervals(axes, stations.station_axis(axes, rows), [row.difference for row in rows], scale=100)
    axes.axhline(0, color=style.INK, lw=1)
    axes.set_ylabel("change in fill rate, points")
