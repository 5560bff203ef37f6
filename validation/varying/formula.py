"""The formula that is set against simulation at many settings."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self

from swapfill.analytic import proposition1
from swapfill.analytic.curve import Point
from swapfill.model import InputError, Scenario, Station
from swapfill.model.errors import brief
from swapfill.model.user_code import users_code
from swapfill.validation.shared.formulas import Formulas

Function = Callable[[Station, float], float]
Against = str | Function | None
Kind = Literal["exact", "proposition1", "custom"]


@dataclass(frozen=True)
class FormulaUnderTest:
    """`name` stands in a sentence, as in "your formula mine"."""

    kind: Kind
    name: str
    function: Function | None = None

    @classmethod
    def of(cls, argument: str, against: Any, scenario: Scenario, *, own_model: bool) -> Self:
        """By default it is Proposition 1; or for a textbook queue, which has no batteries, the exact value."""
        if against is None:
            against = "exact" if scenario.are_queues else "proposition1"
        if callable(against) and not inspect.isclass(against):
            name = getattr(against, "__name__", "")
            return cls("custom", f"the formula {name}" if name.isidentifier() else "your formula", against)
        if not isinstance(against, str) or against not in ("exact", "proposition1"):
            raise InputError(
                f'{argument}: must be a function of (station, window), "proposition1" or "exact"; got {brief(against)}'
            )
        if against == "proposition1":
            return cls("proposition1", "Proposition 1")
        return cls("exact", "the formula for the standard rules" if own_model else "the exact formula")

    def at(self, station: Station, window: float) -> Point | None:
        """The fill rate with its numerical error, or None where the formula gives none.

        A value below 0 or above 1 is kept: it is one way of being wrong.
        """
        if self.kind == "proposition1":
            return proposition1(station, window).point(station.stock)
        if self.function is None:
            return Formulas.of(station, window, whole=False).point(station)
        with users_code(self.name):
            given: Any = self.function(station, window)
        try:
            value = float(given)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must return one number, the fill rate; it gave {brief(given)}") from None
        return Point(value) if math.isfinite(value) else None
