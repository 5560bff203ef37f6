"""What to buy and move, as `size --owned` and `plan` show it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.planning.size.result import ITEMS, Designed, Equipment, Sized
from swapfill.reports import stations, style
from swapfill.reports.parts import Part, Picture, ReportTable, short, told_apart
from swapfill.reports.size_parts import (
    LONGEST_NAME,
    count_cell,
    fill_rate_cell,
    in_words,
    money,
    share,
)
from swapfill.validation.shared.wording import counted, in_a_row

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SHOWN = 10  # rows of a table in the summary
_DRAWN = 30  # stations


def headline(result: Designed) -> str:
    assert result.network.buy is not None
    bought = in_words(result.network.buy)
    moved = sum(move.spares for move in result.moves)
    cost = f" for {money(result.purchase_cost)}" if result.purchase_cost else ""
    if bought and moved:
        return f"Buy {bought}{cost}, and move {counted(moved, 'spare')}."
    if bought:
        return f"Buy {bought}{cost}."
    if moved:
        return f"Move {counted(moved, 'spare')}. Nothing needs to be bought."
    return "Nothing needs to be bought or moved."


def promise(result: Designed, period: str = "") -> str:
    who = "Every station" if len(result.stations) > 1 else "The station"
    changes = any(row.have != _ends(row) for row in result.stations)
    target = result.options["target"]
    # The confirming run of a close call may end just under the target, and the table shows that figure.
    just_under = any(row.fill_rate is not None and row.fill_rate < target for row in result.stations)
    how_many = f"about {share(target)} or more" if just_under else f"at least {share(target)}"
    return (
        f"{who} {'then' if changes else 'already'} serves {how_many} of its drivers "
        f"within {result.scenario.window:g} minutes{period}."
    )


def decision(result: Designed) -> list[str | ReportTable]:
    """What to do, and what it does for each station. Long tables are cut; `in_full` has the rest."""
    parts: list[str | ReportTable] = []
    steps = _steps(result)
    if steps.rows and len(result.stations) > 1:
        parts.append(_cut(steps, "The largest steps"))
    rows = result.stations
    if len(rows) > _SHOWN:
        rows = tuple(sorted(rows, key=_late_now, reverse=True))
    parts.append(_cut(_before_and_after(result, rows), "The stations where most drivers are late now"))
    return [*parts, *_left_over(result)]


def in_full(result: Designed) -> list[Part]:
    """The picture, and the tables that `decision` had to cut."""
    count = sum(bool(row.rate) for row in result.stations)
    caption = "The share of drivers served in time, with what each station has now and with the plan."
    if count > _DRAWN:
        caption += f" These are the {_DRAWN} stations where most drivers are late now."
    parts: list[Part] = [Picture("plan", caption, partial(_draw, result), (8, 1.3 + 0.3 * min(count, _DRAWN)))]
    tables = {"All steps": _steps(result), "All stations": _before_and_after(result, result.stations)}
    return parts + [replace(table, title=title) for title, table in tables.items() if len(table.rows) > _SHOWN]


def files(result: Designed) -> dict[str, Callable[[], "pd.DataFrame"]]:
    return {"buy": result.buy_frame, "moves": result.moves_frame}


def plot(result: Designed, axes: "Axes") -> None:
    rows = [row for row in result.stations if row.rate]
    if len(rows) > _DRAWN:
        rows = sorted(rows, key=_late_now, reverse=True)[:_DRAWN]
    before = stations.values([row.before for row in rows], "fill_rate")
    after = stations.values(rows, "fill_rate")
    places = np.arange(len(rows))
    axes.hlines(places, before, after, color=style.GREY, lw=1.2)
    axes.plot(before, places, "o", color=style.ORANGE, ms=8, clip_on=False, label="now")
    axes.plot(after, places, "D", color=style.BLUE, ms=5.5, clip_on=False, label="with the plan")
    axes.axvline(result.options["target"], color=style.INK, ls="--", lw=1, label="target")
    axes.set_yticks(places, told_apart([row.name for row in rows], 28))
    lowest = min(before.min(), result.options["target"])
    axes.set(xlabel="drivers served in time", xlim=(max(lowest - 0.03, 0), 1), ylim=(len(rows) - 0.5, -0.5))
    style.as_percent(axes.xaxis)


def _draw(result: Designed, figure: "Figure") -> None:
    plot(result, figure.subplots())
    style.legend_above(figure)


def _late_now(row: Sized) -> float:
    """Drivers an hour."""
    assert row.before is not None
    return row.rate * (1 - (row.before.fill_rate or 0.0))


def _ends(row: Sized) -> Equipment:
    return Equipment(spares=row.spares, chargers=row.chargers, bays=row.bays)


def _cut(table: ReportTable, title: str) -> ReportTable:
    if len(table.rows) <= _SHOWN:
        return table
    return replace(table, title=title, rows=table.rows[:_SHOWN], excerpt=True)


def _steps(result: Designed) -> ReportTable:
    """Purchases, dearest first, and then moves."""
    steps = []
    purchases = [(row.purchase_cost or 0.0, row.buy, row.name) for row in result.stations if row.buy]
    for cost, buy, name in sorted(purchases, key=lambda own: (-own[0], -own[1].spares)):
        if in_words(buy):
            steps.append((f"Buy {in_words(buy)} for {_name(name)}", money(cost)))
    for move in sorted(result.moves, key=lambda move: -move.spares):
        route = f"from {_name(move.source)} to {_name(move.destination)}"
        steps.append((f"Move {counted(move.spares, 'spare')} {route}", ""))
    if not result.purchase_cost:
        return ReportTable("", ("what to do",), [step[:1] for step in steps])
    return ReportTable("", ("what to do", "cost"), steps)


def _before_and_after(result: Designed, rows: Sequence[Sized]) -> ReportTable:
    counted_items = [item for item in ITEMS if any(getattr(row, item) is not None for row in result.stations)]
    lines = []
    for row in rows:
        counts = [_change(getattr(row.have, item), getattr(row, item)) for item in counted_items]
        figures = (_fill_rate_now(row), fill_rate_cell(row, 1)) if row.rate else ("no drivers", "")
        lines.append((short(row.name, LONGEST_NAME), *counts, *figures))
    return ReportTable("", ("station", *counted_items, "in time now", "with the plan"), lines)


def _change(old: int | None, new: int | None) -> str:
    return count_cell(new) if old == new else f"{count_cell(old)} → {count_cell(new)}"


def _fill_rate_now(row: Sized) -> str:
    assert row.before is not None and row.have is not None
    if 0 in (row.have.chargers, row.have.bays):
        return "not equipped"
    if row.before.fill_rate == 0 and row.before.ci_high is None:
        return "overloaded" if row.have.spares else "0%"
    return fill_rate_cell(row.before, 1)


def _left_over(result: Designed) -> list[str]:
    extra = {row.name: row.spares - (row.spares_needed or 0) for row in result.stations}
    extra = {name: count for name, count in extra.items() if count}
    if not extra:
        return []
    if len(result.stations) == 1 or len(extra) > stations.SHOWN:
        where = ""
    elif len(extra) == 1:
        where = f" at {_name(next(iter(extra)))}"
    else:
        where = ": " + in_a_row([f"{count:,} at {_name(name)}" for name, count in extra.items()])
    total = sum(extra.values())
    return [f"{counted(total, 'spare')} {'is' if total == 1 else 'are'} left over{where}."]


def _name(name: str) -> str:
    """One that is only a number would read as a count."""
    return f"station {name}" if name.isdecimal() else short(name, 40)
