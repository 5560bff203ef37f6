"""The report of `challenge`."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from swapfill.files.scenario_text import scenario_toml
from swapfill.model.arrays import Floats
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section, short
from swapfill.reports.varying import TONES, axis_label, simulation_of
from swapfill.reports.words import assumed_by_the_paper
from swapfill.validation.challenge.result import Challenge, Probed
from swapfill.validation.shared import options
from swapfill.validation.shared.verdict import FALSE_ALARMS, customers_needed
from swapfill.validation.shared.wording import counted, interval, percent, points, sentence
from swapfill.validation.varying.ranges import Range
from swapfill.validation.varying.settings import in_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection
    from matplotlib.figure import Figure

_ERROR = "simulation less formula, points"
_PANELS_IN_A_ROW = 3
_LISTED = 10  # settings on the page
_CLEAR = 2  # half-widths; among hundreds of settings, a smaller error is often chance

_METHOD = (
    "Short runs were spread over the ranges. Round by round, the worst settings were run again for longer, and their "
    "neighbours were tried. A setting that is picked for looking bad looks worse than it is, so the worst of all was "
    "run once more, on fresh random numbers. That run alone gives the verdict, and a right formula fails it in at most "
    f"{FALSE_ALARMS:.0%} of challenges. A point is a percentage point of the fill rate: the share of customers who are "
    "done within the window."
)


def report(result: Challenge) -> Report:
    caption = (
        "The formula's error at every setting that was tried. Grey settings are within the noise of their own short "
        "runs. The search gathers where the error is largest."
    )
    rows = _rows_of_panels(len(result.over)) + (len(result.over) > 1)
    files = {"counterexample.toml": partial(_counterexample, result)} if result.counterexample else {}
    return Report(
        title=f"A search for where {result.formula} is wrong",
        subtitle=short(result.scenario.name, 80),
        headline=_headline(result),
        tone=TONES[result.verdict],
        summary=[*_worst_setting(result), *_what_the_paper_assumes(result), _effort(result), *_advice(result)],
        warnings=result.warnings,
        sections=[
            Section(
                "The error over the ranges",
                [Picture("challenge", caption, partial(_draw, result), (9.0, 0.6 + 2.9 * rows)), _runners_up(result)],
            ),
            Section("Method", [_METHOD]),
            stations.scenario_section(result.scenario),
        ],
        tables={"challenge": result.to_frame},
        files=files,
    )


def _headline(result: Challenge) -> str:
    worst = result.worst
    if result.verdict == "disagrees":
        direction = "low" if worst.difference > 0 else "high"
        return f"disagrees: {result.formula} is {100 * abs(worst.difference):.2f} points too {direction} at its worst."
    if result.verdict == "agrees":
        return f"agrees: the search found no setting at which {result.formula} is wrong."
    return f"inconclusive: the runs were too short to confirm or refute {result.formula}."


def _worst_setting(result: Challenge) -> list[str | ReportTable]:
    worst = result.worst
    station = f", at station {short(worst.station)}" if len(result.scenario.stations) > 1 else ""
    lead = "The counterexample" if result.verdict == "disagrees" else "The most doubtful setting"
    rows = [
        (sentence(simulation_of(result)), interval(worst), f"{worst.customers:,}"),
        (sentence(result.formula), percent(worst.tested), ""),
    ]
    table = ReportTable("", ("", "done in time (95% interval)", "fresh customers"), rows, words=(0, 1))
    return [f"{lead} is {in_words(worst.keys)}{station}.", table]


def _effort(result: Challenge) -> str:
    ranges = ", ".join(f"{key} from {low:g} to {high:g}" for key, (low, high) in result.over.items())
    effort = f"The search tried {counted(result.tried, 'setting')} with {result.customers:,} customers: {ranges}."
    left_out = [f"{skipped.count:,} {skipped.reason}" for skipped in result.skipped]
    return f"{effort} It left out others: {'; '.join(left_out)}." if left_out else effort


def _advice(result: Challenge) -> list[str]:
    if result.verdict == "agrees":
        return ["That is no proof: a slight error, or one in a small corner of the ranges, can escape."]
    if result.network.overloaded:
        return ["On its last run that setting could not keep up. Keep the ranges further from overload."]
    if result.verdict == "inconclusive":
        enough = max(5 * result.customers, 4 * customers_needed(result.worst, result.tolerance))
        return [f"About --customers {float(f'{enough:.1g}'):.0f} would decide; so might narrower ranges."]
    if abs(result.worst.difference) <= result.tolerance:
        return [f"The error is real, but within the tolerance of {100 * result.tolerance:g} points."]
    return []


def _what_the_paper_assumes(result: Challenge) -> list[str]:
    if result.against != "proposition1":
        return []
    assumed = assumed_by_the_paper((result.counterexample or result.scenario).stations)
    if "model" in result.options:
        assumed = "the standard rules"
    return ["Proposition 1 is the paper's formula for the fill rate" + (f"; it assumes {assumed}." if assumed else ".")]


def _counterexample(result: Challenge) -> str:
    assert result.counterexample is not None
    worst = result.worst
    found = f"# Here {result.formula} gives {percent(worst.tested)}, and {simulation_of(result)} {interval(worst)}.\n"
    return found + scenario_toml(result.counterexample)


def _runners_up(result: Challenge) -> ReportTable:
    columns: stations.Columns = {key: partial(lambda key, point: f"{point.keys[key]:g}", key) for key in result.over}
    if len(result.scenario.stations) > 1:
        columns["at station"] = lambda point: short(point.station)
    columns |= {
        "formula": lambda point: percent(point.tested),
        "simulated (95% interval)": interval,
        "difference, points": lambda point: points(point.difference),
    }
    return stations.table("The largest errors in the search, unconfirmed", result.points[:_LISTED], columns, words=())


def plot(result: Challenge, axes: "Axes", x: str | None = None, y: str | None = None) -> None:
    keys = list(result.over)
    first = options.choice("x", x, keys) if x else next(key for key in keys * 2 if key != y or len(keys) == 1)
    if y is None and (x is not None or len(keys) == 1):
        _against_key(result, axes, first)
        return
    second = options.choice("y", y, keys) if y else keys[1]
    axes.figure.colorbar(_over_two_keys(result, axes, first, second), ax=axes, label=_ERROR)


def _rows_of_panels(count: int) -> int:
    return -(-count // _PANELS_IN_A_ROW)


def _draw(result: Challenge, figure: "Figure") -> None:
    """The error against each key; and below, over the first pairs of keys."""
    keys = list(result.over)
    pairs = list(itertools.combinations(keys, 2))[:_PANELS_IN_A_ROW]
    columns, rows = min(len(keys), _PANELS_IN_A_ROW), _rows_of_panels(len(keys))
    grid = figure.add_gridspec(rows + bool(pairs), columns)
    for number, key in enumerate(keys):
        _against_key(result, figure.add_subplot(grid[divmod(number, columns)]), key)
        if number % columns:
            figure.axes[-1].set_ylabel("")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    if pairs:
        below = grid[rows, :].subgridspec(1, len(pairs))
        panels = [figure.add_subplot(below[number]) for number in range(len(pairs))]
        coloured = [_over_two_keys(result, axes, *pair) for axes, pair in zip(panels, pairs, strict=True)]
        figure.colorbar(coloured[0], ax=panels, label=_ERROR)


def _split(result: Challenge) -> tuple[list[Probed], list[Probed]]:
    """The settings within their noise, and those clearly off, with the worst last so that they are drawn on top."""
    noisy = [point for point in result.points if abs(point.difference) <= _CLEAR * point.half_width]
    clear = [point for point in reversed(result.points) if abs(point.difference) > _CLEAR * point.half_width]
    return noisy, clear


def _along(some: Sequence[Probed], key: str) -> Floats:
    return np.array([point.keys[key] for point in some], dtype=float)


def _errors(some: Sequence[Probed]) -> Floats:
    return 100 * stations.values(some, "difference")


def _worst_look(result: Challenge) -> dict[str, Any]:
    label = "counterexample" if result.verdict == "disagrees" else "most doubtful, run afresh"
    return {"marker": "*", "ms": 15, "ls": "none", "mfc": "gold", "mec": style.INK, "zorder": 5, "label": label}


def _against_key(result: Challenge, axes: "Axes", key: str) -> None:
    noisy, clear = _split(result)
    axes.axhspan(-100 * result.tolerance, 100 * result.tolerance, color=style.GREEN, alpha=0.2, lw=0, label="tolerance")
    axes.plot(_along(noisy, key), _errors(noisy), ".", ms=4, color=style.GREY, alpha=0.6, label="within the noise")
    if clear:
        axes.plot(_along(clear, key), _errors(clear), "o", ms=3.5, color=style.RED, label="clearly off")
    axes.plot(result.worst.keys[key], 100 * result.worst.difference, **_worst_look(result))
    axes.set(xlabel=axis_label(key), xscale=_scale(result, key), ylabel=_ERROR)


def _over_two_keys(result: Challenge, axes: "Axes", x: str, y: str) -> "PathCollection":
    noisy, clear = _split(result)
    reach = max(float(np.abs(_errors([*clear, result.worst])).max()), 100 * result.tolerance)
    axes.plot(_along(noisy, x), _along(noisy, y), ".", ms=3, color=style.GREY, alpha=0.6, label="within the noise")
    look: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach, "edgecolors": style.GREY, "zorder": 3}
    coloured = axes.scatter(_along(clear, x), _along(clear, y), 30, _errors(clear), linewidths=0.4, **look)
    axes.plot(result.worst.keys[x], result.worst.keys[y], **_worst_look(result))
    axes.set(xlabel=axis_label(x), xscale=_scale(result, x), ylabel=axis_label(y), yscale=_scale(result, y))
    return coloured


def _scale(result: Challenge, key: str) -> str:
    return "log" if Range(*result.over[key]).logarithmic else "linear"
