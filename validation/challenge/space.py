"""The settings among which a challenge searches."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from swapfill.model import InputError, Scenario, Station, Trace
from swapfill.model.errors import brief
from swapfill.validation.challenge.search import Values
from swapfill.validation.varying.ranges import Range
from swapfill.validation.varying.settings import SPREAD_ANEW, check_keys, varied


@dataclass(frozen=True)
class SearchSpace:
    """A formula is for one station, and stations do not touch each other. So in a network the search also picks one."""

    stocked: Scenario
    over: Mapping[str, Range]

    @cached_property
    def stations(self) -> list[Station]:
        """By rate, so that neighbours are alike."""
        return sorted(self.stocked.stations, key=lambda station: (station.mean_rate, station.name))

    @property
    def ranges(self) -> list[Range]:
        """Those of the keys; and last, if there is a choice, that of the station's place."""
        choice = [Range(0, len(self.stations) - 1, whole=True)] if len(self.stations) > 1 else []
        return [*self.over.values(), *choice]

    def keys(self, values: Values) -> dict[str, float]:
        return dict(zip(self.over, values, strict=False))

    def scenario(self, values: Values) -> Scenario:
        """The one station at this setting. An InputError says why the setting is not valid."""
        place = int(values[-1]) if len(self.stations) > 1 else 0
        station = self.stations[place]
        alone = self.stocked.model_copy(update={"stations": (station,), "budget": None})
        return varied(alone, self.keys(values))


def checked_ranges(over: Any) -> dict[str, Range]:
    if not isinstance(over, Mapping) or not over:
        raise InputError(f'challenge: `over` must give each key a range, as in {{"rate": (2, 120)}}; got {brief(over)}')
    check_keys("challenge", over)
    for key in over.keys() & SPREAD_ANEW:
        raise InputError(f"challenge: `{key}` is about a whole network, and a formula about a station; vary `spares`")
    try:
        return {key: Range.of(key, ends) for key, ends in over.items()}
    except InputError as error:
        raise InputError(f"challenge over {error}") from None


def usual_ranges(scenario: Scenario) -> dict[str, Range]:
    """Around the scenario's own values: far quieter and twice as busy, and from no time to wait to plenty."""
    stations = [station for station in scenario.stations if station.mean_rate]
    rates = [station.mean_rate for station in stations]
    ranges = {}
    if not any(isinstance(station.arrivals, Trace) for station in stations):
        ranges["rate"] = Range(_two_digits(min(rates) / 4), _two_digits(2 * max(rates)))
    shortest = min(station.fixed_swap_time for station in stations)
    longest = max(2 * scenario.window, *(s.swap_time + 1.5 * s.recharge.expectation for s in stations))
    ranges["window"] = Range(shortest, _two_digits(longest))
    if not all(station.is_queue for station in stations):
        most = max(max(station.spares or 0, 2 * station.on_charge) for station in stations)
        ranges["spares"] = Range(0, math.ceil(_two_digits(most)) + 2, whole=True)
    return ranges


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
