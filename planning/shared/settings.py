"""What a log cannot tell: the station's times and rules, and the target."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

import numpy as np
from pydantic import ValidationError

from swapfill.model import Batch, InputError, Law, Normal, Poisson, Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.model.errors import brief, explain, suggest
from swapfill.model.log import Log
from swapfill.model.units import to_minutes
from swapfill.planning.shared.durations import recharge_law
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import counted, named, percent

PAPER_RECHARGE = Normal(mean=40, sd=10)
PAPER_STEP = 1.0  # minutes, for the removal and for the installation
PAPER_WINDOW = 10.0
TARGET = 0.95
OUT_OF_REACH = "No number of spares"  # how that note begins

_FROM_THE_LOG = ("name", "rate", "arrivals", "forecast")
_AS_GOOD = 0.001  # of the most that any number of spares gives


class Rules(TypedDict, total=False):
    """The keys of a `Station` that a log's commands take as options. They hold at every station of the log."""

    recharge: Any
    removal: Any
    installation: Any
    chargers: int | str | None
    bays: int | str | None
    swap_starts: str | None
    waiting_room: int | str | None
    patience: Any
    charger_kw: float | str | None
    grid_kw: Any
    tariff: Any


StationRules = Mapping[str, Mapping[str, Any]]  # by the station's name


@dataclass(frozen=True)
class Settings:
    """What is left out is the paper's, but for a recharge law where the log has durations.

    `rules` hold at every station, except where its `station_rules` say otherwise.
    """

    window: float | str = PAPER_WINDOW
    target: float = TARGET
    rules: Mapping[str, Any] = field(default_factory=dict)
    station_rules: StationRules = field(default_factory=dict)

    @classmethod
    def of(
        cls, swap_time: Any, window: Any, target: Any, rules: Rules, station_rules: StationRules | None = None
    ) -> "Settings":
        """Checked at once, so that no long log is read in vain."""
        given = {key: value for key, value in rules.items() if value is not None}
        if swap_time is not None:
            if "removal" in given or "installation" in given:
                raise InputError("swap_time: give either it, or removal and installation")
            half = options.checked("swap_time", to_minutes, swap_time) / 2
            given |= {"removal": half, "installation": half}
        settings = cls(
            window=PAPER_WINDOW if window is None else window,
            target=options.target(TARGET if target is None else target),
            rules=given,
            station_rules=_checked_station_rules(station_rules),
        )
        if not settings.station_rules:  # which may be what makes a shared rule valid
            settings._stand_in()
        return settings

    @property
    def by_formula(self) -> bool:
        """Whether the rules are the paper's, whose plans are quick to make."""
        return not self.station_rules and not self._stand_in().rules

    def _stand_in(self) -> Station:
        """A station with the shared rules, and next to no customers."""
        return self._validated("log", PAPER_RECHARGE, [{"rate": 1e-3}]).stations[0]

    def check_names(self, log: Log) -> None:
        for name in self.station_rules:
            if name not in log.names:
                raise InputError(f"station_rules: {log.name} has no station {brief(name)}; {suggest(name, log.names)}")

    def recharge_source(self, log: Log) -> Literal["given", "paper", "log"]:
        if "recharge" in self.rules:
            return "given"
        if log.durations is None or np.isnan(log.durations).all():
            return "paper"
        return "log"

    def scenario(self, log: Log, demand: Iterable[tuple[float, Poisson | Batch]]) -> Scenario:
        """From each station's rate and arrivals."""
        recharge: Law = PAPER_RECHARGE
        if self.recharge_source(log) == "log" and log.durations is not None:
            recharge = recharge_law(log.durations)
        stations = [
            {**self.station_rules.get(name, {}), "name": name, "rate": float(f"{rate:.6g}"), "arrivals": process}
            for name, (rate, process) in zip(log.names, demand, strict=True)
        ]
        return self._validated(log.name, recharge, stations)

    def _validated(self, name: str, usual_recharge: Law, stations: list[dict[str, Any]]) -> Scenario:
        usual = {"recharge": usual_recharge, "removal": PAPER_STEP, "installation": PAPER_STEP}
        data = {"name": name, "window": self.window, **usual, **self.rules, "stations": stations}
        try:
            return Scenario.model_validate(data)
        except ValidationError as error:
            raise InputError(explain(error, data)) from None


def _checked_station_rules(given: Any) -> StationRules:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(keys, Mapping) for keys in given.values()):
        raise InputError("station_rules: must map names to station keys, such as {'Quay': {'chargers': 12}}")
    for name, keys in given.items():
        for key in _FROM_THE_LOG:
            if key in keys:
                raise InputError(f"station_rules: station {brief(name)}: `{key}` comes from the log; leave it out")
    return {str(name): dict(keys) for name, keys in given.items()}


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
    if not ceilings[short[-1]]:
        return [
            f"{OUT_OF_REACH} reaches {100 * target:g}% at {named(short)}: the chargers, power or bays cannot keep up "
            "with the customers. `swapfill size` finds the chargers and bays that would do."
        ]
    most = "as little as" if len(short) > 1 else "at most"
    return [
        f"{OUT_OF_REACH} reaches {100 * target:g}%{when} at {named(short)}: the chargers, power, bays or swap times "
        f"allow {most} {percent(ceilings[short[0]], 1)}. The spares shown come as near as any; `swapfill size` finds "
        "the chargers and bays that would do."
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
