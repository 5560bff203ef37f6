"""What the first scenario is set against."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from swapfill.analytic.allocation import METHODS, Budget
from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.model.errors import brief
from swapfill.sim.running.workers import Workers
from swapfill.validation.allocate import Allocation
from swapfill.validation.allocate.focus import curves_for
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import NetworkCurves
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.run_options import RunOptions
from swapfill.validation.shared.wording import named

Other = str | Station | Scenario | Allocation | Iterable[int] | Mapping[str, int]

# These only say how many spares a station gets.
_NOT_COMPARED = ("name", "spares", "min_spares", "max_spares", "forecast")
_IN_A_QUEUE = {"installation": "service", "bays": "servers"}


def other_scenario(other: Other, first: Scenario, window: float | str | None) -> Scenario | None:
    """With the first's stations, in their order. None if `other` gives only spares."""
    if isinstance(other, Allocation):
        other = other.allocated
    if isinstance(other, Station):
        other = as_scenario(other, first.window)
    if not isinstance(other, Scenario):
        return None
    other = as_scenario(other, window)
    if len(first.stations) == len(other.stations) == 1:  # a name picks the customers, so the two must share one
        return other.replace(stations=[other.stations[0].replace(name=first.stations[0].name)])
    by_name = {station.name: station for station in other.stations}
    names = [station.name for station in first.stations]
    for side, own, theirs in (("first", names, by_name), ("other", by_name, set(names))):
        alone = [name for name in own if name not in theirs]
        if alone:
            raise InputError(
                f"other: the two scenarios must have the same stations; only the {side} has {named(alone)}"
            )
    return other.replace(stations=[by_name[name] for name in names])


def differences(first: Scenario, other: Scenario) -> tuple[str, ...]:
    """The keys, besides the spares, in which two scenarios of the same stations differ."""
    pairs = list(zip(first.stations, other.stations, strict=True))
    keys = [
        key
        for key in Station.model_fields
        if key not in _NOT_COMPARED and any(getattr(one, key) != getattr(two, key) for one, two in pairs)
    ]
    if all(one.is_queue and two.is_queue for one, two in pairs):
        keys = [_IN_A_QUEUE.get(key, key) for key in keys]
    return (*keys, *(["window"] if first.window != other.window else []))


def other_spares(
    other: Any, first: Scenario, known: Sequence[Formulas], run_options: RunOptions, seed: int, workers: Workers
) -> Iterable[int] | Mapping[str, int]:
    """From a method that spreads as many, or as they were given."""
    if not isinstance(other, str):
        if not isinstance(other, Iterable) and len(first.stations) > 1:
            raise InputError(f"other: must be a scenario, a method, or spares for each station; got {brief(other)}")
        return other if isinstance(other, Mapping) else options.listed("other", other)
    method = options.choice("other", other, METHODS)
    goal = Budget(sum(station.stock for station in first.stations))
    if run_options.main.standard:
        curves = curves_for(goal, method, first, known, seed, workers)
    else:  # no curve over spares is known for a user's model
        curves = NetworkCurves(first, [own.proposition1.values for own in known])
    return curves.solve(goal, method).spares
