"""Which stations miss the target in which case, and what would mend each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, ReportTable, Section, short
from swapfill.reports.stress.harm import label_cases
from swapfill.reports.stress.words import Finding, case_names, gist
from swapfill.validation.shared.wording import counted, named, percent, sentence
from swapfill.validation.stress.cases import AS_GIVEN, IN_PLACE
from swapfill.validation.stress.result import NO_BATTERIES, AgainstTarget, Stress, Stressed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ONE_BY_ONE = 17  # misses; of more, the terminal has a row for each case
_ON_THE_PAGE = 500
_NARROW = 18  # characters of a name in the terminal
_LOOKS = {
    "meets": {"color": style.SKY, "marker": "o", "label": "a station that meets the target"},
    "too close": {"color": style.GREY, "marker": "s", "label": "too close to tell"},
    "misses": {"color": style.RED, "marker": "X", "label": "a station that misses it"},
}


def finding(result: Stress) -> Finding:
    failing = [case for case in result.cases if case.below_target]
    passing = [case for case in result.cases if not (case.below_target or case.too_close or case.name == AS_GIVEN.name)]
    target, close = _target(result), _too_close(result)
    if not failing and close:
        return Finding(f"No station is shown to fall below {target} in any case.", "unsure", close)
    if not failing:
        who = "Every station" if len(result.stations) > 1 else "The station"
        return Finding(f"{who} stays at {target} or more in every case.", "good", [_lowest(result), _by_case(result)])

    few = sum(len(case.below_target) for case in failing) <= _ONE_BY_ONE
    summary: list[str | ReportTable] = [_lowest(result)]
    summary.append(_one_by_one(result, failing, brief=True) if few else _by_case(result, failing))
    summary += _beyond_spares(result, failing)
    if passing:
        summary.append(f"The target is met everywhere in: {case_names(passing)}.")
    return Finding(_headline(result, failing), "bad", [*summary, *close])


def section(result: Stress) -> Section:
    """It lists the misses, unless the summary has said all there is to say of them."""
    caption = f"Each station's fill rate in each case, against the target of {_target(result)}."
    parts: list[Part] = [Picture("target", caption, partial(_draw, result), (9, 1.5 + 0.27 * len(result.cases)))]
    failing = [case for case in result.cases if case.below_target]
    misses = [row for case in failing for row in case.misses]
    if len(misses) > _ONE_BY_ONE or any(row.cause or len(row.name) > _NARROW for row in misses):
        parts.append(_one_by_one(result, failing, brief=False))
    if len(misses) > _ON_THE_PAGE:
        parts.append(f"These are the first {_ON_THE_PAGE}; the CSV and JSON files have them all.")
    return Section(f"Stations below {_target(result)}", parts)


def _mend(row: AgainstTarget, *, brief: bool = False) -> str:
    """What would mend a station that misses the target."""
    if row.spares_to_add is not None:
        return f"add {'about ' if row.exact is None else ''}{counted(row.spares_to_add, 'spare')}"
    if row.cause == NO_BATTERIES:
        return "more servers, or faster service"
    if brief:
        return "spares cannot"
    most = f"give at most {percent(row.ceiling, 1)}" if row.ceiling else "cannot help"
    return f"spares {most}, because {row.cause}"


def _target(result: Stress) -> str:
    return f"{100 * (result.target or 0):g}%"


def _named(result: Stress, names: Sequence[str]) -> str:
    return named(names, len(result.stations))


def _headline(result: Stress, failing: Sequence[Stressed]) -> str:
    target, others = _target(result), len(result.cases) - 1
    already = result.case(AS_GIVEN.name).below_target
    if already:
        return sentence(
            f"{_named(result, already)} {'is' if len(already) == 1 else 'are'} below {target} even as given."
        )
    who = "a station" if len(result.stations) > 1 else "the station"
    if others == 1:
        return f"The case {short(failing[0].name)!r} takes {_named(result, failing[0].below_target)} below {target}."
    return f"{len(failing)} of {others} cases {'takes' if len(failing) == 1 else 'take'} {who} below {target}."


def _lowest_in(case: Stressed) -> AgainstTarget:
    return min(case.stations, key=lambda row: 1.0 if row.fill_rate is None else row.fill_rate)


def _lowest(result: Stress) -> str:
    case = min(result.cases, key=lambda case: _lowest_in(case).fill_rate or 0.0)
    row = _lowest_in(case)
    when = "as given" if case.name == AS_GIVEN.name else f"with {short(case.description.removesuffix(IN_PLACE), 100)}"
    who = _named(result, [row.name])
    if row.overloaded:
        return sentence(f"{when}, {who} cannot keep up at all.")
    return f"The lowest fill rate is {percent(row.fill_rate, _digits(row))}, at {who} {when}."


def _digits(row: AgainstTarget) -> int:
    """A near miss must not be rounded up to the target."""
    return 1 if row.exact is None and row.half_width > 0.002 else 2


def _fill_rate(row: AgainstTarget) -> str:
    if row.overloaded:
        return "overloaded"
    if row.exact is not None:
        return percent(row.exact)
    return stations.with_margin(row.simulated, row.ci_low, row.ci_high, _digits(row))


def _one_by_one(result: Stress, failing: Sequence[Stressed], *, brief: bool) -> ReportTable:
    width, several = _NARROW if brief else 200, len(result.stations) > 1
    rows = []
    for case in failing:
        for row in case.misses:
            where = short(row.name, width) if several else gist(result, case)
            rows.append((short(case.name, width), where, _fill_rate(row), _mend(row, brief=brief)))
    columns = ("case", "station" if several else "what changes", "fill rate", "what would mend it")
    return ReportTable("", columns, rows[:_ON_THE_PAGE], words=(0, 1, 3))


def _by_case(result: Stress, failing: Sequence[Stressed] = ()) -> ReportTable:
    columns: stations.Columns = {"case": lambda case: short(case.name, 14), "what changes": partial(gist, result)}
    if failing:
        columns["below"] = lambda case: f"{len(case.below_target):,}"
    columns["lowest"] = lambda case: _fill_rate(_lowest_in(case))
    if not failing:
        return stations.table("", result.cases, columns, words=(0, 1))
    columns["spares to add"] = _spares_to_add
    return replace(stations.table("Stations below the target", failing, columns, words=(0, 1)), excerpt=True)


def _spares_to_add(case: Stressed) -> str:
    added = [row.spares_to_add for row in case.misses if row.spares_to_add is not None]
    if not added:
        return "none will do"
    mended = "" if len(added) == len(case.misses) else f", mends {len(added):,}"
    return f"{sum(added):,}{mended}"


def _beyond_spares(result: Stress, failing: Sequence[Stressed]) -> list[str]:
    """Why spares do not mend the first such station of each of the first few cases."""
    reasons: dict[str, str] = {}
    for case in failing:
        row = next((row for row in case.misses if row.cause not in (None, NO_BATTERIES)), None)
        if row is not None:
            said = f"In {short(case.name)}, at {_named(result, [row.name])}, {_mend(row)}."
            reasons.setdefault(f"{row.name} {row.cause}", said)
    return list(reasons.values())[:3]


def _too_close(result: Stress) -> list[str]:
    close = [case for case in result.cases if case.too_close]
    if not close:
        return []
    names = list(dict.fromkeys(name for case in close for name in case.too_close))
    return [
        f"In {case_names(close, 4)}, {_named(result, names)} came too close to {_target(result)} to tell on which "
        "side. More --customers may settle it."
    ]


def draw_stations(result: Stress, axes: "Axes") -> None:
    count = sum(len(case.stations) for case in result.cases)
    for status, look in _LOOKS.items():
        spots = [
            (row.fill_rate, place)
            for place, case in enumerate(result.cases)
            for row in case.stations
            if row.status == status and row.fill_rate is not None
        ]
        if spots:
            size = 6 if len(result.stations) <= 12 else 3
            axes.plot(*zip(*spots, strict=True), **stations.dots(count, ms=size, mew=0, alpha=0.85, **look))
    axes.axvline(result.target or 0, color=style.INK, ls="--", lw=1, label="target")
    axes.set_xlabel("window fill rate")
    style.as_percent(axes.xaxis)
    label_cases(axes, result.cases)


def _draw(result: Stress, figure: "Figure") -> None:
    draw_stations(result, figure.subplots())
    style.legend_above(figure)
