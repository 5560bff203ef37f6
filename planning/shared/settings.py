"""What a log cannot tell: the station's times and rules, and the target."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from pydantic import ValidationError

from swapfill.model import Batch, InputError, Normal, Poisson, Scenario
from swapfill.model.arrays import Floats
from swapfill.model.errors import explain
from swapfill.model.log import Log
from swapfill.model.units import to_minutes
from swapfill.planning.shared.durations import recharge_law
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import counted, named, percent

PAPER_RECHARGE = Normal(mean=40, sd=10)
PAPER_SWAP_TIME = 2.0
PAPER_WINDOW = 10.0
TARGET = 0.95

_AS_GOOD = 0.001  # of the most that any number of spares gives


class Rules(TypedDict, total=False):
    """As a `Station` has them. They hold at every station of a log."""

    chargers: int | str | None
    bays: int | str | None
    swap_starts: str | None
    waiting_room: int | str | None
    patience: Any


@dataclass(frozen=True)
class Settings:
    """What is left out is the paper's, but for a recharge law where the log has durations."""

    recharge: Any
    swap_time: float
    window: float | str
    target: float
    rules: Mapping[str, Any]

    @classmethod
    def of(cls, recharge: Any, swap_time: Any, window: Any, target: Any, rules: Rules) -> "Settings":
        """Checked at once, so that no long log is read in vain."""
        settings = cls(
            recharge,
            options.checked("swap_time", to_minutes, PAPER_SWAP_TIME if swap_time is None else swap_time),
            PAPER_WINDOW if window is None else window,
            options.target(TARGET if target is None else target),
            {key: value for key, value in rules.items() if value is not None},
        )
        settings._validated("log", PAPER_RECHARGE if recharge is None else recharge, [{"rate": 1e-3}])
        return settings

    def recharge_source(self, log: Log) -> Literal["given", "paper", "log"]:
        unknown = log.durations is None or np.isnan(log.durations).all()
        return "given" if self.recharge is not None else "paper" if unknown else "log"

    def scenario(self, log: Log, demand: Iterable[tuple[float, Poisson | Batch]]) -> Scenario:
        """From each station's rate and arrivals."""
        recharge = PAPER_RECHARGE if self.recharge is None else self.recharge
        if self.recharge_source(log) == "log" and log.durations is not None:
            recharge = recharge_law(log.durations)
        stations = [
            {"name": name, "rate": float(f"{rate:.6g}"), "arrivals": process}
            for name, (rate, process) in zip(log.names, demand, strict=True)
        ]
        return self._validated(log.name, recharge, stations)

    def _validated(self, name: str, recharge: Any, stations: list[dict[str, Any]]) -> Scenario:
        shared = {"recharge": recharge, "removal": self.swap_time / 2, "installation": self.swap_time / 2}
        data = {"name": name, "window": self.window, **shared, **self.rules, "stations": stations}
        try:
            return Scenario.model_validate(data)
        except ValidationError as error:
            message = explain(error, data)
            if "name" not in stations[0]:  # a stand-in, which the user never gave
                message = message.removeprefix("station 1: ").removesuffix(" at station '1'")
            raise InputError(message) from None


def spares_for(curve: Floats | tuple[float, ...], target: float) -> int:
    """The fewest spares with which a curve reaches the target; or if it never does, comes as near as matters."""
    values = np.asarray(curve)
    if not len(values):
        return 0
    return int(np.argmax(values >= (target if values.max() >= target else values.max() - _AS_GOOD)))


def out_of_reach(ceilings: Mapping[str, float], target: float, when: str = "") -> list[str]:
    """A note on the stations whose curves end below the target."""
    short = sorted((name for name, most in ceilings.items() if most < target), key=ceilings.__getitem__)
    if not short:
        return []
    return [
        f"No number of spares reaches {100 * target:g}%{when} at {named(short)}: the chargers or bays allow "
        f"{'as little as' if len(short) > 1 else 'at most'} {percent(ceilings[short[0]], 1)}. The spares shown come as "
        "near as any; `swapfill size` finds the chargers and bays that would do."
    ]


def reading_notes(log: Log, source: str) -> tuple[list[str], list[str]]:
    """What reading the log turned up: the notes that may change a decision, and the routine ones."""
    weighty, routine = [note for note in log.notes if note not in log.routine], list(log.routine)
    for rows in log.skipped:
        note = f"Skipped {counted(rows.count, 'row')}, {rows.reason}: {rows.where}."
        (routine if rows.count < 0.01 * len(log.clock) else weighty).append(note)
    if source == "given" and log.durations is not None:
        routine.append("The recharge time is the one given, so the log's durations are not used.")
    return weighty, routine
