"""What a plan rests on that a few days decide, and what the plan would be without them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.model.arrays import Ints
from swapfill.model.log import DAY_TICKS, Log, day_name
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.odd_days import Odd, Series, recent_change, spike
from swapfill.planning.forecast.projection import AllClosed, Projection, project
from swapfill.planning.forecast.result import Doubt, DoubtKind, Foreseen
from swapfill.planning.forecast.shape import recent
from swapfill.planning.forecast.stocking import stock
from swapfill.planning.forecast.trimming import Trimmed, part_of
from swapfill.sim.running.workers import Workers

_MOST_PLANS = 12  # the doubts that concern the most customers
_MATTERS = 0.05  # a change of the rate that is worth telling, though the spares stay the same
_WORK = 4  # each of these plans gets the work of one among so many


@dataclass(frozen=True, eq=False)
class _Question:
    """The plan for these `stations` is to be made again from the days that are `kept`."""

    kind: DoubtKind
    stations: Sequence[int]
    odd: Odd
    kept: Ints


def doubts(
    whole: Log, used: Trimmed, projection: Projection, rows: Sequence[Foreseen], aim: Aim, seed: int, workers: Workers
) -> list[Doubt]:
    """`whole` is the log as it was read, and `used` what the plan of these `rows` was made from."""
    about_the_log = list(_part_days(whole, used))
    about_days = [*_odd_days(projection), *_closures(projection)]
    about_days.sort(key=lambda question: -abs(question.odd.came - question.odd.usual) / len(question.odd.days))
    found = []
    for question in [*about_days[:_MOST_PLANS], *about_the_log]:
        with workers.labelled("The plan without some days"):
            doubt = _answered(question, whole, rows, aim, seed, workers)
        if doubt is not None and (question.kind == "part-day" or _matters(doubt)):
            found.append(doubt)
    return found


def _matters(doubt: Doubt) -> bool:
    moved = abs(doubt.rate_otherwise - doubt.rate) > _MATTERS * doubt.rate
    return moved or doubt.spares_otherwise != doubt.spares


def _part_days(whole: Log, used: Trimmed) -> Iterator[_Question]:
    """These were left out, so the other plan is the one that has them. A first day weighs too little to need one."""
    if used.last:
        days = np.sort(np.concatenate([odd.days for odd in used.last]))
        odd = Odd(days, sum(odd.came for odd in used.last), sum(odd.usual for odd in used.last), used.last[0].errors)
        yield _Question("part-day", range(len(whole.names)), odd, np.union1d(used.log.days, days))


def _odd_days(projection: Projection) -> Iterator[_Question]:
    """What shows at most stations at once is one question for the network, where the small ones could not show it."""
    days = projection.log.days
    at_work = [number for number, own in enumerate(projection.stations) if own.rate.value]
    by_station = {}
    for number in at_work:
        shape = projection.stations[number].shape
        by_station[number] = _oddities(Series.of(shape.counts, shape.profile))
    overall = {}
    if len(at_work) > 1:
        overall = _oddities(Series.of(recent(projection.counts), projection.profile))
    # Where the order of the days is in doubt, so is which of them are the last.
    kinds: tuple[DoubtKind, ...] = ("spike", "change") if projection.log.weekdays else ("spike",)
    for kind in kinds:
        own = {number: found[kind] for number, found in by_station.items() if kind in found}
        questions = [([number], odd) for number, odd in own.items()]
        if kind in overall and _widespread(overall[kind], own, projection):
            questions = [(at_work, overall[kind])]
        for stations, odd in questions:
            kept = np.setdiff1d(days, odd.days) if kind == "spike" else days[days < odd.days[0]]
            yield _Question(kind, stations, odd, kept)


def _oddities(series: Series) -> dict[DoubtKind, Odd]:
    found: dict[DoubtKind, Odd] = {}
    high = spike(series)
    if high is not None:
        found["spike"] = high
        series = series.without(high.days)
    change = recent_change(series)
    if change is not None:
        found["change"] = change
    return found


def _widespread(overall: Odd, own: dict[int, Odd], projection: Projection) -> bool:
    """Whether the network's odd days are more than one station's, or its opening, closing or outage."""
    excess = []
    for station in projection.stations:
        series = Series.of(station.shape.counts, station.shape.profile)
        inside = np.isin(series.days, overall.days)
        before = np.flatnonzero(~inside & (series.days < overall.days[-1]))[-28:]
        odd = series.only(np.flatnonzero(inside)).against(series.only(before))
        excess.append((odd.came - odd.usual) / (overall.came - overall.usual))
    of_the_rest = sum(excess) - max(excess)
    return of_the_rest > 0.1 or (len(own) > 1 and sum(excess) > 0.5)


def _closures(projection: Projection) -> Iterator[_Question]:
    log, by_last_day = projection.log, defaultdict(list)
    for number, own in enumerate(projection.stations):
        if own.service.closed:
            by_last_day[int(log.clock[log.by_station[number]].max() // DAY_TICKS)].append(number)
    for last_day, stations in by_last_day.items():
        silent = np.arange(last_day + 1, log.days[-1] + 1)
        daily = sum(float(projection.stations[number].shape.counts.totals[-28:].mean()) for number in stations)
        yield _Question("closure", stations, Odd(silent, 0.0, daily * len(silent), 0.0), log.days[log.days <= last_day])


def _answered(
    question: _Question, log: Log, rows: Sequence[Foreseen], aim: Aim, seed: int, workers: Workers
) -> Doubt | None:
    """None if the other days leave nothing to plan from. A station that they do not have keeps its plan."""
    part = part_of(log, question.stations, question.kept)
    if not len(part):
        return None
    try:
        projection = project(part, aim)
    except AllClosed:
        return None
    stocks = stock(projection, aim, seed, workers, one_of=_WORK).stocks
    concerned = [rows[number] for number in question.stations]
    rates = {row.name: row.rate for row in concerned}
    spares = {row.name: row.spares for row in concerned}
    for name, own, stocked in zip(part.names, projection.stations, stocks, strict=True):
        rates[name], spares[name] = own.rate.value, stocked.spares
    odd = question.odd
    return Doubt(
        kind=question.kind,
        stations=tuple(rates),
        days=len(odd.days),
        first_day=day_name(odd.days[0]),
        last_day=day_name(odd.days[-1]),
        came=odd.came / len(odd.days),
        usual=odd.usual / len(odd.days),
        rate=sum(row.rate for row in concerned),
        spares=sum(row.spares for row in concerned),
        rate_otherwise=sum(rates.values()),
        spares_otherwise=sum(spares.values()),
    )
