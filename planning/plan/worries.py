"""What could go wrong with a plan, and the least that would mend it at each station."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from swapfill.model import InputError, Scenario, Station
from swapfill.planning.plan.result import Mend
from swapfill.planning.size.judge import Judge
from swapfill.planning.size.request import Request
from swapfill.planning.size.result import Equipment
from swapfill.planning.size.search import cheapest
from swapfill.planning.size.space import AMPLE, Kit, Prices, Space
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared.options import choice
from swapfill.validation.stress.cases import STANDARD_CASES, Case, Cases, chosen_cases
from swapfill.validation.stress.changes import changed
from swapfill.validation.stress.result import AgainstTarget, Stress
from swapfill.validation.stress.stressing import stress

_PART_OF_THE_CUSTOMERS = 1 / 8  # of those behind a design; a worry needs no finer figure
_FEWEST_CUSTOMERS = 1000
_A_FIFTH_MORE = 1.2
_TIMES = ("mean", "sd", "value", "low", "high")  # the settings of a law that are minutes
_USUAL_PRICES = Prices(spare=1.0, charger=1.0, bay=5.0)  # in spares; they only choose among ways to mend


def what_could_go_wrong(
    planned: Scenario, cases: Sequence[Case] | None, request: Request, where: Where
) -> tuple[Stress, tuple[Mend, ...]]:
    """The stress test of a plan, by default in the usual cases, and what would mend each miss."""
    cases = _usual_cases(planned) if cases is None else cases
    shorter = replace(request, customers=round(_PART_OF_THE_CUSTOMERS * request.customers))
    stations = sum(bool(station.mean_rate) for station in planned.stations)
    customers = max(stations * shorter.customers, _FEWEST_CUSTOMERS)
    stressed = stress(
        planned, cases, target=request.target, reallocate=False, customers=customers, seed=request.seed, **where
    )
    with Workers(**where) as workers:
        task = partial(_mend, request=shorter)
        mends = tuple(workers.map(task, _misses(stressed, cases), label="What would mend each", holds_gil=True))
    return stressed, mends


def chosen_worries(cases: Cases) -> list[Case]:
    """As `stress` reads its cases, but a name may also be that of a planner's own worry."""
    listed = [cases] if isinstance(cases, str) else cases
    if isinstance(listed, Mapping) or not isinstance(listed, Iterable):
        return chosen_cases(listed)
    own = (
        Case("growth", {"demand": _A_FIFTH_MORE}, "a fifth more drivers than forecast"),
        Case("slow-charging", {"recharge": _slower_recharge}, "charging takes a fifth longer"),
        Case("charger-down", {"chargers": _one_charger_fewer}, "one charger is out of order"),
    )
    known = {case.name: case for case in (*own, *STANDARD_CASES)}
    return chosen_cases([case if isinstance(case, Case) else known[choice("case", case, known)] for case in listed])


def _usual_cases(scenario: Scenario) -> list[Case]:
    """A planner's worries, without those that the scenario allows for already or that do not fit it."""
    stations = [station for station in scenario.stations if station.mean_rate]
    usual = {
        "growth": True,
        "slow-charging": True,
        "charger-down": any((station.chargers or 0) > 1 for station in stations),
        "bursty": True,
        "varying-swaps": not all(station.swap_varies for station in stations),
        "pause": not all(station.powered for station in stations),
        "impatient": not any(station.loses_customers for station in stations),
    }
    cases = chosen_worries([name for name, wanted in usual.items() if wanted])
    return [case for case in cases if _fits(case, scenario)]


def _slower_recharge(station: Station) -> dict[str, Any]:
    law = station.recharge._fields()
    if "samples" in law:
        return law | {"samples": [_A_FIFTH_MORE * sample for sample in law["samples"]]}
    if not law.keys() & _TIMES:
        raise InputError("a SciPy distribution cannot be stretched")
    return law | {key: _A_FIFTH_MORE * law[key] for key in _TIMES if key in law}


def _one_charger_fewer(station: Station) -> int | None:
    return None if station.chargers is None else max(station.chargers - 1, 1)


def _fits(case: Case, scenario: Scenario) -> bool:
    try:
        changed(scenario, case.changes)
    except InputError:
        return False
    return True


@dataclass(frozen=True)
class _Miss:
    """A station as it is in a case, and what `stress` found there."""

    case: str
    station: Station
    window: float
    found: AgainstTarget


def _misses(stressed: Stress, cases: Sequence[Case]) -> list[_Miss]:
    """One for each station that misses the target in each case, in the order of the stress test."""
    changes = {case.name: case.changes for case in cases}
    misses = []
    for outcome in stressed.cases:
        scenario = changed(stressed.scenario, changes.get(outcome.name, {}))
        stations = {station.name: station for station in scenario.stations}
        misses += [_Miss(outcome.name, stations[row.name], scenario.window, row) for row in outcome.misses]
    return misses


def _mend(miss: _Miss, request: Request) -> Mend:
    """More spares, if they are all that has a price and will do; otherwise the cheapest mix with chargers and bays."""
    prices, found = request.prices, miss.found
    added = None if found.spares_to_add is None else Kit(found.spares_to_add, 0, 0)
    cause = None
    if prices.charger or prices.bay or added is None:
        judge = _judge(miss, request)
        designs = cheapest(judge.space, partial(judge.reaches, target=request.target), request.target)
        have = Kit.of(miss.station)
        if designs and designs[0] != have:  # on its own customers a narrow miss may pass as it is
            added = Kit(*(new - old for new, old in zip(designs[0], have, strict=True)))
        elif added is None:
            cause = judge.ceiling(judge.space.most).cause
    if added is None:
        return Mend(case=miss.case, name=found.name, fill_rate=found.fill_rate, add=None, cost=None, cause=cause)
    priced = all(price for price, count in zip(prices, added, strict=True) if count)
    return Mend(
        case=miss.case,
        name=found.name,
        fill_rate=found.fill_rate,
        add=Equipment(spares=added.spares, chargers=added.chargers, bays=added.bays),
        cost=prices.of(added) if priced else None,
    )


def _judge(miss: _Miss, request: Request) -> Judge:
    """Whatever is not ample may be added to, and nothing is taken away."""
    station, have = miss.station, Kit.of(miss.station)
    unit = request.prices.spare or max(request.prices) or 1.0
    choices = zip(request.prices, _USUAL_PRICES, have, strict=True)
    weights = Prices(*(0.0 if count == AMPLE else price or usual * unit for price, usual, count in choices))
    if station.max_spares is not None:
        station = station.replace(max_spares=max(station.max_spares, have.spares))
    return Judge(Space(station, weights, installed=have), miss.window, request.customers, -1 - request.seed)
