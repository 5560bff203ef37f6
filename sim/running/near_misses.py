"""Attributes that a user's model sets on a customer, and that look like one of ours, mistyped."""

import difflib
import inspect
import traceback
from dataclasses import fields
from typing import Any

from swapfill.model import Station
from swapfill.model.units import HOUR, ticks
from swapfill.model.user_code import users_line
from swapfill.sim.sampling.customers import customers
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.simpy_model import Customer, SwapStation, departures

_KNOWN = frozenset(field.name for field in fields(Customer))
_DOCUMENTED = [field.name for field in fields(Customer) if field.init]
_WATCHED = 1000  # customers
_ALIKE = 0.8  # from 0 to 1; "gruop" is so like "group"


def near_misses(station: Station, seed: int, model: type[SwapStation]) -> list[str]:
    """A note on each, from a short run of its own. To watch every attribute would slow the measured runs."""
    places: dict[str, str] = {}

    class Watched(Customer):
        def __setattr__(self, name: str, value: Any) -> None:
            if name not in _KNOWN and name not in places:
                places[name] = _callers_line()
            super().__setattr__(name, value)

    about = ticks(_WATCHED * HOUR / station.mean_rate)
    first = next(customers(station, seed, 0, about=about))[:_WATCHED]
    rng = Streams(seed, station.name, 0)("model")
    until = int(first.arrivals[-1]) + 1
    list(departures(station, [first], until, model=model, rng=rng, run_off=False, new_customer=Watched))
    return [
        f"{place}`customer.{name}` is not read by swapfill. Did you mean `customer.{meant}`?"
        for name, place in places.items()
        if (meant := _meant(name))
    ]


def _callers_line() -> str:
    innermost_first = list(traceback.walk_stack(inspect.currentframe()))
    return users_line(reversed(innermost_first))


def _meant(name: str) -> str | None:
    """A slip seldom hits the first letter, so `cost` and `slot` are not taken for `lost`."""
    typed = name.lower()
    for known in _DOCUMENTED:
        shuffled = sorted(typed) == sorted(known)
        alike = difflib.SequenceMatcher(a=typed, b=known).ratio() >= _ALIKE
        if typed[:1] == known[0] and (shuffled or alike):
            return known
    return None
