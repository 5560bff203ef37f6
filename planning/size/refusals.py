"""What `size` turns down, and what to do about it."""

import math
from collections.abc import Mapping

from swapfill.model import InputError, Scenario, Trace
from swapfill.model.errors import brief
from swapfill.model.notes import at_station
from swapfill.model.station import UNNAMED
from swapfill.planning.size.judge import FULL_RUN, Judge
from swapfill.planning.size.request import Request
from swapfill.planning.size.space import AMPLE, BAYS, CHARGERS, Kit
from swapfill.sim.running.warmup import RAREST
from swapfill.validation.shared.ceilings import plateau_cause
from swapfill.validation.shared.wording import counted, named, sentence

_REASONS_GIVEN = 3
_COSTS = ("battery", "charger", "bay")
_EQUIPMENT = {CHARGERS: "charger", BAYS: "bay"}


def check_stations(scenario: Scenario, request: Request) -> None:
    for station in scenario.stations:
        where = at_station(station, scenario.stations)
        if station.is_queue:
            raise InputError("a textbook queue has no batteries to size; sweep `servers` to see how many it needs")
        if not request.weights.spare and scenario.budget is None and station.spares is None:
            raise InputError(f"`spares` is missing{where}; give it, or a battery cost")
        if 0 < station.mean_rate < RAREST and not isinstance(station.arrivals, Trace):
            raise InputError(f"the rate{where} is under the floor of 1e-6 an hour")


def check_holdings(busy: Mapping[str, Kit], request: Request, among: int) -> None:
    """Nobody can tell how many to add to an ample number, or do without an item that cannot be bought.

    `busy` is what each station with customers has, `among` so many stations in all.
    """
    for item, noun in _EQUIPMENT.items():
        ample = [name for name, counts in busy.items() if counts[item] == AMPLE]
        if ample and request.prices[item]:
            raise InputError(
                f"How many {noun}s are there at {named(ample, among)}? They have a price, but count as ample. Give "
                f"`{noun}s`, or leave out the {noun} cost."
            )
        lacking = [name for name, counts in busy.items() if not counts[item]]
        if lacking and not request.prices[item]:
            where = named(lacking, among)
            raise InputError(f"there are no {noun}s at {where}; give a {noun} cost, so that some are bought")


def too_few_spares(owned: int, needed: int, target: float) -> InputError:
    return InputError(
        f"target: the stations own {counted(owned, 'spare')}, and {_share(target)} takes {needed:,} even with more "
        "chargers or bays; give a battery cost, so that more spares are bought"
    )


def out_of_reach(reasons: dict[str, str], target: float, among: int) -> InputError:
    """`reasons` are by the name of the station."""
    stations = named(list(reasons), among if reasons.keys() <= set(UNNAMED) else None)
    where = f"target: no design reaches {_share(target)} at {stations}"
    if len(set(reasons.values())) == 1:
        return InputError(f"{where}: {next(iter(reasons.values()))}")
    first = list(reasons.items())[:_REASONS_GIVEN]
    return InputError(" ".join([f"{where}.", *(f"At {brief(name)} {reason}" for name, reason in first)]))


def why_not(judge: Judge, request: Request) -> str:
    """The most that any design gives, what holds it there, and what would lift it."""
    return f"{the_most(judge, request.target)}. {_remedy(judge, request)}"


def the_most(judge: Judge, target: float) -> str:
    """The known ceiling, unless the best design is found to stay under it."""
    most = judge.space.most
    ceiling = judge.ceiling(most)
    because = f", because {ceiling.cause}" if ceiling.cause else ""
    if not ceiling.value:
        return f"nobody is served in time in the long run{because}"
    if ceiling.exact and most.spares == AMPLE and ceiling.value <= target:
        return f"the most is {_share(ceiling.value)}{because}"
    judge.score(most, target, stages=FULL_RUN, at_least=FULL_RUN)
    best = max(judge.scores.values(), key=lambda score: score.value)
    if ceiling.value <= target and best.value + 2 * best.margin >= ceiling.value:
        return f"the most is {_share(ceiling.value)}{because}"
    figure = _share(best.value)
    if best.margin:
        figure += f" ±{math.ceil(1e4 * best.margin) / 100:g}"
    if best.value + best.margin >= target:
        return f"the most is {figure}, which is too near the target to count on"
    if most.spares == AMPLE and not judge.space.prices.bay:
        return f"the most is {figure}, because {plateau_cause(judge.space.equipped(most), judge.window, target)}"
    return f"the most is {figure}"


def _remedy(judge: Judge, request: Request) -> str:
    station = judge.space.station
    ways = [f"give a {_COSTS[item]} cost so that more can be bought" for item in _worth_pricing(judge, request.target)]
    capped = judge.ceiling(judge.space.most).value
    if capped > request.target and judge.space.prices.spare and station.max_spares is not None:
        ways.append(f"raise `max_spares` from {station.max_spares:,}")
    if station.grid_kw is not None:
        ways.append("raise `grid_kw`")
    if capped and station.swap_varies:
        ways.append("widen the window")
    if capped or not ways:
        ways.append("lower the target")
    return sentence(f"{', or '.join(ways)}.")


def _worth_pricing(judge: Judge, target: float) -> list[int]:
    """The items that are limited and have no price. Under a known ceiling, only those that hold it down."""
    most = judge.space.most
    limited = [item for item, price in enumerate(judge.space.prices) if not price and most[item] != AMPLE]
    capped = judge.ceiling(most).value
    if capped > target:
        return limited
    if judge.ceiling(Kit(0, AMPLE, AMPLE)).value <= target:
        return []
    to_blame = [item for item in limited if judge.ceiling(most.with_count(item, AMPLE)).value > capped]
    return to_blame or [item for item in limited if item in _EQUIPMENT]


def _share(value: float) -> str:
    return f"{round(100 * value, 2):g}%"
