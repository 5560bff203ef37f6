"""What an allocation aims at, and the refusal of a target that no spares can reach."""

from dataclasses import dataclass
from typing import Any

from swapfill.analytic.allocation import Budget, Cost, Goal, Target
from swapfill.analytic.allocation.network import NO_BOUND
from swapfill.model import InputError, Scenario, limits
from swapfill.model.units import HOUR, to_minutes, to_number
from swapfill.validation.shared import options
from swapfill.validation.shared.ceilings import ceiling_of, plateau_cause
from swapfill.validation.shared.curves import NetworkCurves
from swapfill.validation.shared.formulas import weighted
from swapfill.validation.shared.wording import named, percent

_GOALS = "a budget, a target, or battery cost, penalty and lifetime"
_LARGEST_COST = 1e200


@dataclass(frozen=True, kw_only=True)
class Prices:
    """As they were given."""

    battery_cost: Any
    penalty: Any
    lifetime: Any

    @property
    def missing(self) -> list[str]:
        return [name for name in ("battery_cost", "penalty", "lifetime") if getattr(self, name) is None]

    @property
    def given(self) -> bool:
        return len(self.missing) < 3


def chosen_goal(scenario: Scenario, budget: Any, target: Any, prices: Prices) -> Goal:
    if sum((budget is not None, target is not None, prices.given)) > 1:
        raise InputError(f"give one goal: {_GOALS}")
    if target is not None:
        return Target(options.target(target))
    if prices.given:
        return _least_cost(scenario, prices)
    if budget is None:
        budget = _own_budget(scenario)
    return Budget(options.count("budget", budget, most=limits.SPARES))


def _least_cost(scenario: Scenario, prices: Prices) -> Cost:
    if prices.missing:
        raise InputError(f"{prices.missing[0]}: is missing; least cost needs battery cost, penalty and lifetime")
    battery = options.checked("battery_cost", to_number, prices.battery_cost)
    penalty = options.checked("penalty", to_number, prices.penalty)
    minutes = options.checked("lifetime", lambda value: to_minutes(value, bare=HOUR), prices.lifetime)
    exposure = penalty * scenario.rate * minutes / HOUR
    if not max(battery, exposure) < _LARGEST_COST:
        raise InputError("battery_cost, penalty and lifetime: their total is past the limit of 1e200")
    return Cost(battery, exposure)


def _own_budget(scenario: Scenario) -> int:
    if scenario.budget is not None:
        return scenario.budget
    if any(station.spares is None for station in scenario.stations):
        raise InputError(f"budget: is missing; give {_GOALS}")
    return sum(station.stock for station in scenario.stations)


def checked_floor(floor: float | str | None) -> float | None:
    """A floor of 0 is none."""
    return None if floor in (None, 0, "0", "0.0", "0%") else options.fraction("floor", floor)


def check_ceiling(scenario: Scenario, target: float) -> None:
    """Before any simulation: refuse a target that is at or above what unlimited spares are known to approach."""
    most = _known_ceiling(scenario)
    if most is not None and most <= target:
        causes = _causes(
            scenario, [ceiling_of(station, scenario.window).value for station in scenario.stations], target
        )
        raise _out_of_reach(target, f"no number of spares gives more than {percent(most)}{causes}")


def _known_ceiling(scenario: Scenario) -> float | None:
    ceilings = [ceiling_of(station, scenario.window) for station in scenario.stations]
    return weighted(scenario, [own.value if own.exact else None for own in ceilings])


def check_plateau(curves: NetworkCurves, target: float) -> None:
    """The same for a limit that only the curves show."""
    if curves.reaches(target):
        return
    scenario, most = curves.scenario, percent(curves.plateau)
    tops = [curves.at(index, NO_BOUND) for index in range(len(scenario.stations))]
    if (weighted(scenario, tops) or 0.0) >= target > curves.plateau:
        raise _out_of_reach(target, f"no number of spares within `max_spares` gives more than {most}")
    hoped = _known_ceiling(scenario) or curves.plateau
    if curves.simulated and hoped >= target:
        raise InputError(
            f"target: {percent(target)} is too near the most that spares can give, about {percent(hoped)}, to tell "
            "how many reach it. Lower the target, or simulate more `customers`"
        )
    raise _out_of_reach(target, f"no number of spares gives more than {most}{_causes(scenario, tops, target)}")


def _out_of_reach(target: float, reason: str) -> InputError:
    return InputError(f"target: {percent(target)} cannot be reached; {reason}")


def _causes(scenario: Scenario, tops: list[float], target: float) -> str:
    """Why the station that holds the network back most levels off, and where else one does."""
    capped = [
        (station.mean_rate * (target - top), station)
        for station, top in zip(scenario.stations, tops, strict=True)
        if station.mean_rate and top <= target
    ]
    if not capped:
        return ""
    worst, *others = (station for _, station in sorted(capped, key=lambda pair: -pair[0]))
    cause = plateau_cause(worst, scenario.window, target)
    if len(scenario.stations) == 1:
        return f", because {cause}"
    also = f". Spares also fall short at {named([station.name for station in others])}" if others else ""
    return f". The worst is {named([worst.name])}, because {cause}{also}"
