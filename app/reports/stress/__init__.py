"""The report of `stress`. With a target it leads with the stations that miss it, and otherwise with the worst case."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from swapfill.reports import stations
from swapfill.reports.parts import Report, short
from swapfill.reports.stress import days, harm, target
from swapfill.validation.shared.results import frame
from swapfill.validation.stress.result import Stress

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def report(result: Stress) -> Report:
    sections = [harm.section(result)]
    tables: dict[str, Callable[[], Any]] = {"cases": result.to_frame, "stations": partial(frame, result.stations)}
    daily = [case for case in result.cases if case.by_time and case.arrivals]
    if daily:
        sections.append(days.section(daily))
        tables["by_time"] = partial(days.table, daily)
    if result.target is None:
        finding = harm.finding(result)
    else:
        finding = target.finding(result)
        sections.insert(0, target.section(result))
        tables["target"] = partial(result.to_frame, "target")
    return Report(
        title=f"Stress test: {result.scenario.name}",
        headline=finding.headline,
        tone=finding.tone,
        summary=finding.summary,
        warnings=[*result.warnings, *_case_notes(result)],
        sections=[*sections, stations.scenario_section(result.scenario)],
        tables=tables,
    )


def plot(result: Stress, axes: "Axes") -> None:
    if result.target is None:
        harm.draw_fill_rates(result, axes)
    else:
        target.draw_stations(result, axes)


def _case_notes(result: Stress) -> list[str]:
    """What the cases add to the notes on the scenario as given. A note that several share is said once."""
    cases_by_note: dict[str, list[str]] = {}
    for case in result.cases:
        for note in case.warnings:
            if note not in result.warnings:
                cases_by_note.setdefault(note, []).append(short(case.name))
    return [f"In {', '.join(names)}: {note}" for note, names in cases_by_note.items()]
