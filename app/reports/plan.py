"""The report of `plan`: the decision, then what could go wrong, then how it was found."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

from swapfill.files.scenario_text import scenario_toml
from swapfill.model import Station
from swapfill.planning.plan.result import Mend, Plan
from swapfill.planning.size.result import ITEMS, Equipment
from swapfill.reports import logs, size_owned, stations
from swapfill.reports.forecast import backtest_in_words, demand_picture
from swapfill.reports.parts import Part, Report, ReportTable, Section, short
from swapfill.reports.size_parts import (
    LONGEST_NAME,
    alternatives_by_station,
    forecast_in_words,
    in_words,
    money,
    prices_in_words,
    share,
)
from swapfill.reports.words import minutes, rules_in_words
from swapfill.validation.shared.wording import counted, in_a_row, percent
from swapfill.validation.stress.result import Stressed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED = 2  # stations in a cell
_OWN_SETTINGS = 6  # more than these would bury the ones that all stations share


def report(result: Plan) -> Report:
    period = _period(result)
    opening = [size_owned.promise(result, f", {period}"), forecast_in_words(result.scenario)]
    if result.mismatch:
        opening.append("Check the first note: the log and the sheet do not name the same stations.")
    files = [result.forecast.log.name, *filter(None, [result.options["have"]])]
    return Report(
        title=f"What to buy and move, {period}",
        subtitle=f"{counted(len(result.stations), 'station')}, from {in_a_row(files)}",
        headline=size_owned.headline(result),
        tone="unsure" if result.mismatch or result.forecast.backtest is None else "good",
        summary=[" ".join(filter(None, opening)), *size_owned.decision(result), *_worries(result), _basis(result)],
        warnings=result.warnings,
        routine=result.routine,
        sections=[
            Section("Before and after", size_owned.in_full(result)),
            *_worries_by_station(result),
            Section("The demand that is planned for", _demand(result)),
            Section("Method", _method(result), folded=True),
            Section("Runners-up", alternatives_by_station(result.stations, result.options["target"]), folded=True),
            replace(stations.scenario_section(result.planned), folded=True),
        ],
        tables={
            "stations": result.to_frame,
            **size_owned.files(result),
            "cases": result.cases_frame,
            "designs": result.designs_frame,
        },
        files={"planned.toml": lambda: scenario_toml(result.planned)},
    )


def plot(result: Plan, axes: "Axes") -> None:
    """Each station's fill rate before and after."""
    size_owned.plot(result, axes)


def _period(result: Plan) -> str:
    days = result.options["horizon_days"]
    if not result.forecast.log.dated:
        return f"for the {days:g} days after the log"
    first = date.fromisoformat(result.first_day)
    last = first + timedelta(days=math.ceil(days) - 1)
    start = f"{first.day} {first:%B}" if first.year == last.year else f"{first.day} {first:%B %Y}"
    return f"from {start} to {last.day} {last:%B %Y}"


def _worries(result: Plan) -> list[str | ReportTable]:
    target = share(result.options["target"])
    parts: list[str | ReportTable] = []
    harmful = [case for case in result.cases if case.below_target]
    if harmful:
        columns = ("what could go wrong", f"falls below {target}", "to mend it, add")
        lines = [_worry(case, result) for case in harmful]
        parts.append(ReportTable("", columns, lines, words=(0, 1, 2)))
    others = [case for case in result.cases if not case.below_target and case.name in result.options["cases"]]
    safe = [case.description for case in others if not case.too_close]
    if safe:
        parts.append(f"The plan holds in {_these(safe)}.")
    close = [case.description for case in others if case.too_close]
    if close:
        parts.append(f"It is too close to {target} to tell in {_these(close)}.")
    return parts


def _these(cases: Sequence[str]) -> str:
    return f"{'these cases' if len(cases) > 1 else 'this case'}: {'; '.join(cases)}"


def _worry(case: Stressed, result: Plan) -> tuple[str, str, str]:
    mends = result.mends_of(case.name)  # the lowest station first
    if len(result.stations) == 1:
        who = _fill_rate(mends[0])
    elif len(mends) <= _NAMED:
        who = ", ".join(f"{short(mend.name)} {_fill_rate(mend)}" for mend in mends)
    else:
        who = f"{len(mends):,} stations, down to {_fill_rate(mends[0])}"
    return case.description, who, _remedy(mends)


def _fill_rate(mend: Mend) -> str:
    return percent(mend.fill_rate, 1) if mend.fill_rate else "overloaded"


def _remedy(mends: Sequence[Mend]) -> str:
    """For all of these stations together."""
    added = [mend.add for mend in mends if mend.add]
    total = Equipment(**{item: sum(getattr(own, item) for own in added) for item in ITEMS})
    costs = [mend.cost for mend in mends if mend.add]
    remedy = in_words(total)
    if costs and None not in costs:
        remedy += f" ({money(sum(cost or 0.0 for cost in costs))})"
    hopeless = [mend for mend in mends if mend.add is None]
    if not hopeless:
        return remedy
    if not added:
        cause = hopeless[0].cause
        return f"no purchase is enough: {cause}" if cause else "no purchase is enough"
    where = short(hopeless[0].name) if len(hopeless) == 1 else counted(len(hopeless), "station")
    return f"{remedy}; no purchase is enough at {where}"


def _worries_by_station(result: Plan) -> list[Section]:
    if not result.mends or len(result.stations) == 1:
        return []
    descriptions = {case.name: case.description for case in result.cases}
    lines = [
        (descriptions[mend.case], short(mend.name, LONGEST_NAME), _fill_rate(mend), _remedy([mend]))
        for mend in result.mends
    ]
    columns = ("what could go wrong", "at station", "in time", "to mend it, add")
    explanation = "Each worry is tried by itself. What mends it comes on top of the plan."
    table = ReportTable("Stations below the target", columns, lines, words=(0, 1, 3))
    return [Section("What could go wrong, station by station", [explanation, table])]


def _basis(result: Plan) -> str:
    """The prices, the times and rules that the stations have in common, and then those that only some have."""
    busy = [station for station in result.planned.stations if station.mean_rate]
    holders: dict[str, list[str]] = {}
    for station in busy:
        for setting in _settings(station):
            holders.setdefault(setting, []).append(station.name)
    shared = [setting for setting, names in holders.items() if len(names) == len(busy)]
    own = [f"{setting} at {_places(names)}" for setting, names in holders.items() if len(names) < len(busy)]
    if len(own) > _OWN_SETTINGS:
        own = ["other settings differ by station"]
    return f"{prices_in_words(result.options)} The plan assumes: {'; '.join([*shared, *own])}."


def _places(names: Sequence[str]) -> str:
    return in_a_row([short(name) for name in names]) if len(names) <= _NAMED else counted(len(names), "station")


def _settings(station: Station) -> list[str]:
    rules = rules_in_words(station.model_copy(update={"chargers": None, "bays": None}))
    ample = [item for item in ("chargers", "bays") if getattr(station, item) is None]
    if ample:
        rules.append(f"there are always enough {in_a_row(ample)}")
    return [
        f"a swap takes {minutes(station.swap_time)}",
        f"a charge takes {minutes(station.recharge.expectation)}",
        *rules,
    ]


def _demand(result: Plan) -> list[Part]:
    planned_for = {row.name: row.planned_for.rate for row in result.stations if row.planned_for}
    lines = [
        (short(row.name, LONGEST_NAME), f"{24 * row.rate:,.0f}", f"{24 * planned_for.get(row.name, row.rate):,.0f}")
        for row in result.forecast.stations
        if row.rate
    ]
    table = ReportTable("Drivers a day", ("station", "expected", "planned for"), lines)
    return [demand_picture(result.forecast), table, *_on_the_replay(result), backtest_in_words(result.forecast)]


def _on_the_replay(result: Plan) -> list[str]:
    """Why a station's figures are below those that `simulate` gives for planned.toml."""
    lowered = [own.name for own in result.planned.stations if own.forecast and own.forecast.replay_factor > 1]
    if not lowered:
        return []
    return [
        f"At {_places(lowered)}, a replay of the log's recent weeks does worse than the forecast. The fill rates "
        "shown are lowered to match."
    ]


def _method(result: Plan) -> list[Part]:
    target, confidence = share(result.options["target"]), share(result.options["confidence"])
    how = "an exact formula" if result.network.exact is not None else "simulation, or an exact formula where one fits"
    return [
        logs.overview(result.forecast.log),
        "1. The forecast finds each station's demand and its pattern over the week. It adds a margin, so that a "
        f"station which serves {target} in time at the demand planned for does so in the real weeks with {confidence} "
        "confidence.",
        f"2. The sizing finds the least purchase with which every station reaches {target} at that demand. Chargers "
        "and bays stay where they are. Spares move for free, so one that is left over at a station can save a charger "
        f"at another. Among plans of equal cost it moves the fewest. Fill rates come from {how}; ± is a 95% interval.",
        f"3. The stress test tries each worry on the finished plan, and judges every station against {target}.",
        "To go further, give planned.toml to any other command, such as simulate --by-time.",
    ]
