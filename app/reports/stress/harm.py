"""What each case takes from the network's fill rate, and the spares that would make up for it."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, ReportTable, Section, short
from swapfill.reports.stress.words import Finding, case_names, gist
from swapfill.validation.shared.wording import counted, percent, points
from swapfill.validation.stress.cases import AS_GIVEN, IN_PLACE
from swapfill.validation.stress.result import Stress, Stressed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ALL_SHOWN = 8  # cases; of more, the terminal's table has only those that do harm


def finding(result: Stress) -> Finding:
    as_given, margin = result.case(AS_GIVEN.name), f"{100 * result.tolerance:g} points"
    harmful = [case for case in result.cases if as_given.fill_rate - case.fill_rate > result.tolerance]
    in_time = f"of customers leave within {result.scenario.window:g} min"
    summary: list[str | ReportTable] = []
    if as_given.overloaded_stations and not as_given.fill_rate:
        headline = "The scenario cannot keep up even as it is given, so no case can make it worse."
        summary += _advice(result, as_given)
    elif harmful:
        worst = harmful[0]
        cause = short(worst.description.removesuffix(IN_PLACE), 140)
        rates = f"{percent(worst.fill_rate, 1)} {in_time}, against {percent(as_given.fill_rate, 1)} as given"
        headline = f"What hurts most is {cause}: {rates}."
        summary += _advice(result, worst)
    else:
        headline = f"No case costs more than {margin}. As given, {percent(as_given.fill_rate, 1)} {in_time}."
    summary += _promise(result)

    shown = [*harmful, as_given] if len(result.cases) > _ALL_SHOWN else list(result.cases)
    summary += [stations.table("", shown, _columns(result), words=(0, 1)), *_key(result)]
    harmless = [case for case in result.cases if all(case is not other for other in shown)]
    if harmless:
        summary.append(f"These cost less than {margin}, or help: {case_names(harmless)}.")
    tone_is_bad = harmful or as_given.harm > result.tolerance
    return Finding(headline, "bad" if tone_is_bad else "good", [*summary, *_losses(result)])


def section(result: Stress) -> Section:
    cases, as_given = sorted(result.cases, key=lambda case: -case.harm), result.case(AS_GIVEN.name)
    columns = {
        **_columns(result),
        "what changes": lambda case: case.description,
        "change, points": lambda case: points(case.fill_rate - as_given.fill_rate, 1),
        **stations.lost_column(cases),
    }
    caption = " ".join(["The network's fill rate in each case.", *_key(result)])
    picture = Picture("harm", caption, partial(_draw, result), (9, 1.5 + 0.27 * len(cases)))
    return Section("The whole network, case by case", [picture, stations.table("", cases, columns, words=(0, 1))])


def _has_remedies(result: Stress) -> bool:
    return any(case.spares_needed is not None or case.ceiling is not None for case in result.cases)


def _can_move(result: Stress) -> bool:
    return len(result.stations) > 1 and _has_remedies(result)


def _off_its_promise(result: Stress) -> bool:
    """Then the promise is no yardstick, and the spares shown are those that restore what the scenario delivers."""
    as_given = result.case(AS_GIVEN.name)
    return abs(as_given.harm) > result.tolerance and as_given.fill_rate > 0


def _aim(result: Stress) -> float:
    as_given = result.case(AS_GIVEN.name)
    return as_given.fill_rate if _off_its_promise(result) else as_given.promised


def _spares_for_aim(result: Stress, case: Stressed) -> int | None:
    if not _off_its_promise(result):
        return case.spares_needed
    return result.network.spares if case.name == AS_GIVEN.name else case.spares_to_recover


def _is_simulated(case: Stressed) -> bool:
    return case.reallocated_ci_low is not None or case.exact is None


def _you_need(spares: int, case: Stressed) -> str:
    return f"you need {'about ' if _is_simulated(case) else ''}{counted(spares, 'spare')}"


def _advice(result: Stress, worst: Stressed) -> list[str]:
    if not _has_remedies(result):
        return []
    sentences = []
    if _can_move(result) and worst.reallocated is not None:
        helps = worst.reallocated - worst.fill_rate > 0.001
        gives = f"gives {percent(worst.reallocated, 1)}" if helps else "does not help"
        sentences.append(f"Moving spares between stations {gives}.")
    aim, needed = percent(_aim(result), 1), _spares_for_aim(result, worst)
    if aim != percent(result.case(AS_GIVEN.name).fill_rate, 1):
        aim = f"the paper's {aim}"
    if needed is not None and needed > result.network.spares:
        sentences.append(f"To get back to {aim} {_you_need(needed, worst)}; you have {result.network.spares:,}.")
    elif needed is None and worst.ceiling is not None:
        sentences.append(f"No number of spares gets back to {aim}: the most is {percent(worst.ceiling, 1)}.")
    return [" ".join(sentences)] if sentences else []


def _promise(result: Stress) -> list[str]:
    if not _off_its_promise(result):
        return []
    as_given, sentences = result.case(AS_GIVEN.name), stations.beside_the_paper(result.scenario, result.network)
    if as_given.harm > 0 and as_given.spares_needed is not None:
        sentences.append(f"To reach that {_you_need(as_given.spares_needed, as_given)}.")
    return [" ".join(sentences)] if sentences else []


def _columns(result: Stress) -> stations.Columns:
    columns: stations.Columns = {
        "case": lambda case: short(case.name, 14),
        "what changes": partial(gist, result),
        "exact": lambda case: percent(case.exact, 1),
        "simulated": _simulated,
    }
    if _can_move(result):
        columns["if moved"] = lambda case: stations.with_margin(
            case.reallocated, case.reallocated_ci_low, case.reallocated_ci_high
        )
    if _has_remedies(result):
        columns["needed"] = partial(_needed, result)
    return columns


def _key(result: Stress) -> list[str]:
    if not _has_remedies(result):
        return []
    moved = "If moved: with the same spares placed best. " if _can_move(result) else ""
    return [f"{moved}Needed: the spares that give {percent(_aim(result), 1)}."]


def _simulated(case: Stressed) -> str:
    if case.simulated is None and case.overloaded_stations:
        return "overloaded"
    return stations.with_margin(case.simulated, case.ci_low, case.ci_high)


def _needed(result: Stress, case: Stressed) -> str:
    spares = _spares_for_aim(result, case)
    if spares is None:
        return "–" if case.ceiling is None else "none will do"
    in_hand = case.name == AS_GIVEN.name and _off_its_promise(result)
    return f"≈{spares:,}" if _is_simulated(case) and not in_hand else f"{spares:,}"


def _losses(result: Stress) -> list[str]:
    """The case in which most drivers leave unserved."""
    losing = [case for case in result.cases if case.lost]
    if not losing:
        return []
    worst = max(losing, key=lambda case: (case.lost and case.lost.simulated) or 0.0)
    others = "; in the other cases fewer do" if len(losing) > 1 else ""
    return [f"In {short(worst.name)}, {stations.lost_cell(worst.lost, 1)} of customers leave unserved{others}."]


def label_cases(axes: "Axes", cases: Sequence[Stressed]) -> None:
    """A row for each case, the first on top."""
    axes.set_yticks(range(len(cases)), [short(case.name) for case in cases])
    axes.set_ylim(len(cases) - 0.5, -0.5)
    axes.grid(False, axis="y")


def draw_fill_rates(result: Stress, axes: "Axes") -> None:
    cases = sorted(result.cases, key=lambda case: -case.harm)
    rows = np.arange(len(cases))
    axes.barh(rows, stations.values(cases, "fill_rate"), 0.6, color=style.SKY, label="in this case")
    if _can_move(result):
        axes.plot(stations.values(cases, "reallocated"), rows, "D", ms=5, color=style.RED, label="if spares are moved")
    axes.axvline(result.case(AS_GIVEN.name).fill_rate, color=style.INK, ls="--", lw=1, label="as given")
    axes.set(xlabel="window fill rate", xlim=(0, 1.02))
    style.as_percent(axes.xaxis)
    label_cases(axes, cases)


def _draw(result: Stress, figure: "Figure") -> None:
    if _has_remedies(result):
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
        _draw_spares(result, right)
    else:
        left = figure.subplots()
    draw_fill_rates(result, left)
    style.legend_above(figure)


def _draw_spares(result: Stress, axes: "Axes") -> None:
    cases = sorted(result.cases, key=lambda case: -case.harm)
    bars = axes.barh(range(len(cases)), [_spares_for_aim(result, case) or 0 for case in cases], 0.6, color=style.GREY)
    labels = [_needed(result, case) for case in cases]
    axes.bar_label(bars, labels, padding=3, fontsize=8.5, zorder=5, bbox={"fc": "w", "lw": 0, "pad": 0})
    axes.axvline(result.network.spares, color=style.INK, ls="--", lw=1)
    axes.set_xlabel(f"spares needed for {percent(_aim(result), 1)}")
    axes.margins(x=0.25)
    style.as_counts(axes.xaxis)
    axes.locator_params(axis="x", nbins=4)
    axes.grid(False, axis="y")
