"""What the reader of a forecast must be told, in words."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from scipy import special

from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.backtest import SHORTEST_PAST
from swapfill.planning.forecast.projection import Projection
from swapfill.planning.forecast.result import Backtest, Doubt, Foreseen
from swapfill.planning.forecast.service import CLOSED_AFTER
from swapfill.planning.forecast.trimming import Trimmed
from swapfill.validation.shared.wording import counted, named

_FEW_DAYS = 14
_SEASON = 90  # days


def a_day(customers: float) -> str:
    """A mean number of customers, as finely as it can be known."""
    if customers >= 20 or customers == round(customers):
        return f"{customers:,.0f}"
    return f"{customers:.1f}" if customers >= 0.1 else f"{customers:.2f}"


def on_doubts(doubts: Sequence[Doubt], rows: Sequence[Foreseen]) -> list[str]:
    """Those that change the most spares come first, and closures share one note."""
    notes = []
    for doubt in doubts:
        if doubt.kind != "closure":
            notes.append((abs(doubt.spares_otherwise - doubt.spares), _in_words(doubt, rows)))
    closed = [row.name for row in rows if row.closed]
    if closed:
        closures = [doubt for doubt in doubts if doubt.kind == "closure"]
        notes.append((sum(doubt.spares_otherwise for doubt in closures), _on_closures(closed, closures)))
    return [note for _, note in sorted(notes, key=lambda pair: -pair[0])]


def _in_words(doubt: Doubt, rows: Sequence[Foreseen]) -> str:
    everywhere = len(doubt.stations) >= sum(bool(row.rate) for row in rows)
    plan = "The plan" if everywhere else f"The plan for {named(doubt.stations)}"
    came, usual = a_day(doubt.came), a_day(doubt.usual)
    otherwise = f"{a_day(24 * doubt.rate_otherwise)} customers a day and {counted(doubt.spares_otherwise, 'spare')}"
    if doubt.spares_otherwise != doubt.spares:
        otherwise += f", not {doubt.spares:,}"
    if doubt.kind == "part-day":
        return (
            f"The log's last day, {doubt.last_day}, is left out as a part-day or a stray date: it has {came} "
            f"where about {usual} customers are usual. With it, the plan would be for {otherwise}."
        )
    if doubt.kind == "spike":
        days = f"one very busy day, {doubt.first_day}, which had {came} customers"
        if doubt.days > 1:
            days = f"{doubt.days} very busy days from {doubt.first_day} to {doubt.last_day}, which averaged {came}"
        return (
            f"{plan} rests on {days} where about {usual} are usual. If that is a mistake in the log, or will not "
            f"come again, plan for {otherwise}."
        )
    level = "low" if doubt.came < doubt.usual else "high"
    days = {1: f"one {level} day", 7: f"one {level} week"}.get(doubt.days, f"{doubt.days} {level} days")
    before = date.fromisoformat(doubt.first_day) - timedelta(days=1)
    return (
        f"{plan} rests on {days} at the end of the log: {came} customers a day from {doubt.first_day}, against "
        f"{usual} before. If demand returns to that level, plan for {otherwise} (--until {before})."
    )


def _on_closures(closed: Sequence[str], closures: Sequence[Doubt]) -> str:
    note = f"No spares go to {named(closed)}, taken as closed after {CLOSED_AFTER} days or more without a customer."
    if not closures:
        return note
    customers = a_day(24 * sum(doubt.rate_otherwise for doubt in closures))
    spares = counted(sum(doubt.spares_otherwise for doubt in closures), "spare")
    planned = sum(len(doubt.stations) for doubt in closures)
    if len(closed) == 1:
        who = f"It has had none since {closures[0].first_day}. If it comes"
    elif planned == len(closed):
        who = "If they all come"
    else:
        who = f"If the busiest {planned:,} come"
    return f"{note} {who} back as before, plan for {customers} customers a day and {spares} there."


def on_the_record(aim: Aim, record: Backtest | None) -> list[str]:
    if record is None:
        return [
            f"This plan is untested. A test on the log's own past takes {SHORTEST_PAST + math.ceil(aim.horizon):,} "
            "days with customers throughout, so the range is mostly a default."
        ]
    if special.bdtr(record.met, record.dates, aim.confidence) < 0.1:
        return [
            f"On the log's own past, such plans fell short more often than {100 * aim.confidence:g}% confidence "
            "allows. This log has surprises that the range does not hold: raise `confidence`, or plan again sooner."
        ]
    return []


def on_outages(projection: Projection) -> list[str]:
    log = projection.log
    silent = {
        name: own.service.silent
        for name, own in zip(log.names, projection.stations, strict=True)
        if own.service.silent and not own.service.closed
    }
    if not silent:
        return []
    since = day_name(int(log.days[-1]) - min(silent.values()))
    return [
        f"Nobody has come to {named(list(silent))} after {since}. The plan takes that as an outage, and expects "
        f"demand to return; after {CLOSED_AFTER} days it would be taken as a closure."
    ]


def on_the_log(log: Log, aim: Aim) -> list[str]:
    notes, span = [], int(np.ptp(log.days)) + 1
    if span < _FEW_DAYS:
        unseen = "the days of the week or a trend" if span > 1 else "how days differ, the days of the week or a trend"
        notes.append(f"A log of {counted(span, 'day')} cannot show {unseen}, so this plan is a first guess.")
    if aim.horizon > span:
        notes.append(
            f"The horizon of {aim.horizon:g} days is longer than the log, which cannot show what so long may bring."
        )
    elif aim.horizon > _SEASON:
        notes.append("The forecast knows no seasons, and plans for the mean rate over the horizon, not its last weeks.")
    if log.step >= DAY_TICKS:
        notes.append("Daily counts cannot show the busy hours, so the plan is likely to be too hopeful.")
    elif log.counted:
        notes.append("Counts cannot show bursts within an interval, so the plan allows for none.")
    if not log.weekdays:
        notes.append("The order of the days is in doubt, and so are the recent level and the trend.")
    return notes


def routine(used: Trimmed, projection: Projection, rows: Sequence[Foreseen]) -> list[str]:
    """How the log was read, where that changes no decision."""
    notes = []
    if used.first is not None:
        notes.append(
            f"The first day looks like part of a day, and is left out: {day_name(used.first.days[0])} has "
            f"{a_day(used.first.came)} where about {a_day(used.first.usual)} customers are usual."
        )
    if projection.log.blanks is None and projection.counts.watched[-1].min() < 1 and not used.last:
        notes.append("The log ends within a day, and only the hours on record count toward the rate.")
    interrupted = [row.name for row, own in zip(rows, projection.stations, strict=True) if own.service.interrupted]
    if interrupted:
        notes.append(f"Outages do not lower the forecast: there were some at {named(interrupted)}.")
    borrowing = [row.name for row in rows if row.borrowed and row.rate]
    if borrowing:
        notes.append(f"Small or new stations take the network's busy hours: {named(borrowing)}.")
    return notes
