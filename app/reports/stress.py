"""The report of `stress`."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, Report, Section, short
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.wording import percent, points
from swapfill.validation.stress.cases import IN_PLACE
from swapfill.validation.stress.stressing import AS_GIVEN, Stress, Stressed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DAYS_DRAWN = 4
# The standard cases in a few words, for a narrow table.
_GISTS = {
    AS_GIVEN.name: "nothing",
    "smooth": "evenly spaced",
    "bursty": "arrivals in bursts",
    "batches": "groups of 1 to 3",
    "surges": "random surges",
    "commuter": "rush hours",
    "wave": "±50% daily swing",
    "uncertain": "days vary by 20%",
    "exponential": "exponential recharge",
    "fixed": "fixed recharge",
    "long-tail": "long-tailed recharge",
    "chargers": "chargers 90% busy",
    "bays": "bays 70% busy",
    "when-ready": "swaps wait for stock",
    "impatient": "drivers give up too",
}


def report(result: Stress) -> Report:
    cases = result.cases
    columns: stations.Columns = {
        "case": lambda case: short(case.name, 14),
        "what changes": lambda case: _gist(result, case),
        "exact": lambda case: percent(case.exact, 1),
        "simulated": lambda case: (
            "overloaded"
            if case.simulated is None and case.overloaded_stations
            else stations.with_margin(case.simulated, case.ci_low, case.ci_high)
        ),
        "reallocated": lambda case: stations.with_margin(
            case.reallocated, case.reallocated_ci_low, case.reallocated_ci_high
        ),
        "needed": partial(_needed, result),
    }
    meaning: stations.Columns = {
        "case": lambda case: case.name,
        "points below the promise": lambda case: points(case.harm, 1),
        **stations.lost_column(cases),
        "what changes": lambda case: case.description,
    }
    caption = f"The fill rate in each case, before and after reallocating, and the spares needed to {_aim(result)}."
    ranking: list[Part] = [
        Picture("harm", caption, partial(_draw_harm, result), (9, 1.5 + 0.27 * len(cases))),
        stations.table("", cases, meaning, words=(0, len(meaning) - 1)),
    ]
    sections = [Section("Ranked by harm", ranking)]
    tables: dict[str, Callable[[], Any]] = {"cases": result.to_frame, "stations": partial(frame, result.stations)}
    if daily := [case for case in cases if case.by_time and case.arrivals]:
        caption = "Fill rate by time of arrival, and the arrivals that were simulated against those requested."
        picture = Picture("by_time", caption, partial(_draw_days, daily[:_MOST_DAYS_DRAWN]), (9, 3.9))
        sections.append(Section("Through the day", [picture]))
        tables["by_time"] = lambda: frame(
            {"case": case.name, **vars(point), "arrivals": demand}
            for case in daily
            for point, demand in zip(case.by_time, case.arrivals, strict=True)
        )
    key = f"Reallocated: the same spares, spread anew. Needed: spares to {_aim(result)}."
    return Report(
        title=f"Stress test: {result.scenario.name}",
        headline=_headline(result),
        tone="bad" if cases[0].harm > result.tolerance else "good",
        summary=[*_advice(result), stations.table("", cases, columns, words=(0, 1)), key, *_losses(result)],
        warnings=[*result.warnings, *_case_notes(result)],
        sections=[*sections, stations.scenario_section(result.scenario)],
        tables=tables,
    )


def _worst(result: Stress) -> tuple[Stressed, Stressed, Stressed]:
    """What is most to blame; then the scenario as given, and the worst of the other cases."""
    as_given = result.case(AS_GIVEN.name)
    other = next((case for case in result.cases if case is not as_given), as_given)
    own_fault = as_given.harm > max(result.tolerance, other.harm - as_given.harm)
    return as_given if own_fault else other, as_given, other


def _headline(result: Stress) -> str:
    worst, as_given, _ = _worst(result)
    if worst.harm <= result.tolerance:
        return (
            f"No case takes more than {100 * result.tolerance:g} points from the promised {percent(worst.promised, 1)}."
        )
    cause = "the scenario's own arrivals or limits" if worst is as_given else short(worst.description, 140)
    instead = f"where Proposition 1 promises {percent(worst.promised, 1)}"
    if worst is not as_given and _off_its_promise(result):
        instead = f"against {percent(as_given.fill_rate, 1)} as given"
    return (
        f"What hurts most is {cause}: {percent(worst.fill_rate, 1)} of customers leave "
        f"within {result.scenario.window:g} min, {instead}."
    )


def _advice(result: Stress) -> list[str]:
    (worst, as_given, other), spares = _worst(result), result.network.spares
    if worst.harm <= result.tolerance:
        return []
    can_move = len(result.stations) > 1 and worst.reallocated is not None
    moved = f"Spread anew, the {spares:,} spares give {percent(worst.reallocated, 1)}"
    advice = f"{moved if can_move else f'It has {spares:,} spares'}; "
    if worst is not as_given:
        advice += f"{_it_takes(_spares_for_aim(result, worst), worst)} {_aim(result)}."
        if _off_its_promise(result):
            promised = percent(worst.promised, 1)
            advice += f" Proposition 1, blind to the scenario's own arrivals and limits, promises {promised}."
        return [advice]
    advice += f"{_it_takes(worst.spares_needed, worst)} keep the promise."
    if (further := other.harm - as_given.harm) > result.tolerance:
        advice += (
            f" The case {short(other.name)} takes {100 * further:.1f} points more, and "
            f"{_it_takes(other.spares_to_recover, other)} make up for that."
        )
    return [advice]


def _it_takes(spares: int | None, case: Stressed) -> str:
    return "no number of spares can" if spares is None else f"it takes {_count(spares, case)} to"


def _off_its_promise(result: Stress) -> bool:
    """Then the promise is no yardstick, and the cases are set against what the scenario really delivers."""
    return result.case(AS_GIVEN.name).harm > result.tolerance


def _aim(result: Stress) -> str:
    if _off_its_promise(result):
        return f"hold {percent(result.case(AS_GIVEN.name).fill_rate, 1)}"
    return "keep the promise"


def _spares_for_aim(result: Stress, case: Stressed) -> int | None:
    if not _off_its_promise(result):
        return case.spares_needed
    return result.network.spares if case.name == AS_GIVEN.name else case.spares_to_recover


def _gist(result: Stress, case: Stressed) -> str:
    own = result.options["cases"].get(case.name, "standard") != "standard"
    return short(case.description.removesuffix(IN_PLACE), 60) if own else _GISTS.get(case.name, case.description)


def _losses(result: Stress) -> list[str]:
    """The few cases that lose the most."""
    losing = sorted((case for case in result.cases if case.lost), key=lambda case: -_share_lost(case))[:3]
    said = ", ".join(f"{stations.lost_cell(case.lost, 1)} in {short(case.name)}" for case in losing)
    others = "; the other cases lose fewer" if sum(bool(case.lost) for case in result.cases) > len(losing) else ""
    return [f"Customers lost: {said}{others}."] if losing else []


def _share_lost(case: Stressed) -> float:
    return (case.lost and case.lost.simulated) or 0.0


def _case_notes(result: Stress) -> list[str]:
    """What the cases add to the notes on the scenario as given."""
    own = ((case, note) for case in result.cases for note in case.warnings if note not in result.warnings)
    return [f"In {short(case.name)}: {note}" for case, note in own]


def _needed(result: Stress, case: Stressed) -> str:
    if (spares := _spares_for_aim(result, case)) is None:
        return "–" if case.ceiling is None else f"none (≤{case.ceiling:.0%})"
    return f"{spares:,}" if case.name == AS_GIVEN.name and _off_its_promise(result) else _count(spares, case)


def _count(spares: int, case: Stressed) -> str:
    return f"{spares:,}" if case.reallocated_ci_low is None else f"≈{spares:,}"


def _draw_harm(result: Stress, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    cases, y = result.cases, np.arange(len(result.cases))
    left.barh(y, stations.values(cases, "fill_rate"), 0.6, color=style.SKY, label="this allocation")
    left.plot(stations.values(cases, "reallocated"), y, "D", ms=5, color=style.RED, label="reallocated")
    name, level = "promised", cases[0].promised
    if _off_its_promise(result):
        name, level = "as given", result.case(AS_GIVEN.name).fill_rate
    left.axvline(level, color=style.INK, ls="--", lw=1, label=f"{name}, and the spares in hand")
    left.set_yticks(y, [short(case.name) for case in cases])
    left.set(xlabel="window fill rate", xlim=(0, 1.02), ylim=(len(cases) - 0.5, -0.5))
    style.as_percent(left.xaxis)
    bars = right.barh(y, [_spares_for_aim(result, case) or 0 for case in cases], 0.6, color=style.GREY)
    right.bar_label(
        bars,
        [_needed(result, case) for case in cases],
        padding=3,
        fontsize=8.5,
        zorder=5,
        bbox={"fc": "w", "lw": 0, "pad": 0},
    )
    right.axvline(result.network.spares, color=style.INK, ls="--", lw=1)
    right.set_xlabel(f"spares needed to {_aim(result)}")
    right.margins(x=0.25)
    style.as_counts(right.xaxis)
    right.locator_params(axis="x", nbins=4)
    for axes in (left, right):
        axes.grid(False, axis="y")
    style.legend_above(figure)


def _draw_days(cases: list[Stressed], figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    for case, colour, marker in zip(cases, style.COLOURS, style.MARKERS, strict=False):
        step = case.by_time[1].minute / 60
        hours = stations.values(case.by_time, "minute") / 60 + step / 2
        exact = case.by_time[0].exact is not None
        line = stations.values(case.by_time, "exact" if exact else "simulated")
        left.plot(hours, line, color=colour, lw=1.2, ls="-" if exact else ":")
        stations.with_intervals(left, hours, case.by_time, ms=4, label=short(case.name), color=colour, marker=marker)
        right.plot(hours, stations.values(case.arrivals, "requested"), color=colour, lw=1.2, drawstyle="steps-mid")
        stations.with_intervals(right, hours, case.arrivals, ms=4, color=colour, marker=marker)
    left.axhline(cases[0].promised, color=style.INK, ls="--", lw=1, label="promised")
    left.set(title="Solid lines exact, points simulated", xlabel="hour of arrival", ylabel="window fill rate")
    right.set(title="Lines requested, points realised", xlabel="hour of arrival", ylabel="customers per hour")
    right.set_ylim(bottom=0)
    style.as_percent(left.yaxis)
    right.yaxis.set_major_formatter("{x:,.6g}")
    style.legend_above(figure)
