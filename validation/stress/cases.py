"""The standard cases. Each changes one thing at every station, and keeps the rest of the scenario."""

import bisect
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from swapfill.model import Gamma, InputError, Law, Poisson, Scenario, Station, Stream, Trace, limits
from swapfill.model.errors import brief
from swapfill.model.power import all_day
from swapfill.model.timetable import Timetable
from swapfill.model.units import DAY, HOUR
from swapfill.validation.shared import options
from swapfill.validation.stress.changes import SLACK

IN_PLACE = ", in place of the scenario's own"
STANDARD = "standard"  # what a result stores for the changes of a standard case

_MOST_CASES = 200
_PAUSE_FROM, _PAUSE_UNTIL = 17 * HOUR, 19 * HOUR
_SWAP_CV = 0.7  # as in a public log of swaps in Chengdu

# An invented day, from midnight.
COMMUTER_DAY = (
    *(0.2, 0.1, 0.1, 0.1, 0.2, 0.5, 1.0, 1.7, 1.9, 1.4, 1.1, 1.1),
    *(1.2, 1.1, 1.1, 1.3, 1.7, 2.0, 1.9, 1.4, 1.1, 0.8, 0.6, 0.4),
)


@dataclass(frozen=True)
class Case:
    """A stress case of your own.

    Parameters
    ----------
    name : str
    changes : mapping
        Scenario keys, such as ``"chargers"``, ``"grid_kw"`` or ``"recharge.sd"``, and their new values at every
        station. ``"demand"`` multiplies every rate. A value may be a function of the station. A `patience` of
        ``"slack"`` is the window less the mean swap time.
    description : str, default ""
        Shown in the report; by default, the changes.

    Examples
    --------
    >>> Case("winter", {"recharge.mean": 50}).name
    'winter'
    """

    name: str
    changes: Mapping[str, Any]
    description: str = ""

    def described(self, scenario: Scenario) -> str:
        """The description, which says so if the case takes the place of a trait that the scenario has."""
        text = self.description or ", ".join(f"{key} = {brief(value)}" for key, value in self.changes.items())
        keys = {key.removeprefix("arrivals.") for key in self.changes if key.startswith("arrivals")}
        replaced = any(_loses_a_trait(station.arrivals, keys) for station in scenario.stations)
        replaced |= "patience" in self.changes and any(station.patience is not None for station in scenario.stations)
        replaced |= self is _VARYING_SWAPS and any(station.swap_varies for station in scenario.stations)
        return text + IN_PLACE if replaced else text

    @property
    def stored(self) -> str | dict[str, Any]:
        """The changes, in a form that repeats the case."""
        if self in STANDARD_CASES:
            return STANDARD
        return {key: value.written() if isinstance(value, Timetable) else value for key, value in self.changes.items()}


Cases = Iterable[str | Case] | Mapping[str, Mapping[str, Any] | str]


def _loses_a_trait(arrivals: Stream | Trace, keys: set[str]) -> bool:
    if isinstance(arrivals, Trace) or "arrivals" in keys:
        return bool(keys) and arrivals != Poisson()
    return bool(
        (arrivals.periodic and keys & {"profile", "sinusoid"})
        or (arrivals.day_cv and "day_cv" in keys)
        or (not isinstance(arrivals, Poisson) and keys - Stream.model_fields.keys())
    )


def _at_most(own: int | None, wanted: float) -> int:
    """A case never loosens a limit that the station has."""
    count = max(math.ceil(wanted), 1)
    return min(count, own or count)


def _chargers(station: Station) -> int | None:
    """The fewest that are at most 90% busy in the hours when they have power."""
    wanted = station.on_charge / 0.9
    if station.powered is None:
        return _at_most(station.chargers, wanted)

    def suffice(count: int) -> bool:
        return station.chargers_by_time.mapped(lambda fed: min(fed, count)).mean >= wanted

    most = station.charger_limit or int(limits.SERVERS)
    if not suffice(most):
        return station.chargers
    return bisect.bisect_left(range(most), True, lo=1, key=suffice)


def _bays(station: Station) -> int:
    return _at_most(station.bays, station.mean_rate / HOUR * station.swap_time / 0.7)


def _long_tail(station: Station) -> dict[str, Any]:
    mean = station.recharge.expectation
    return {"kind": "lognormal", "mean": mean, "sd": 1.5 * mean}


def _paused(station: Station) -> Timetable:
    """The station's own limits hold for the rest of the day."""
    own = all_day(math.inf if station.grid_kw is None else station.grid_kw)
    changes = zip(own.starts, own.values, strict=True)
    outside = [(start, limit) for start, limit in changes if not _PAUSE_FROM <= start <= _PAUSE_UNTIL]
    return Timetable.of([*outside, (_PAUSE_FROM, 0.0), (_PAUSE_UNTIL, float(own.at(_PAUSE_UNTIL)))])


def _varying(mean: float) -> Law | float:
    return Gamma(mean=mean, sd=_SWAP_CV * mean) if mean else 0.0


AS_GIVEN = Case("as given", {}, "the scenario as it stands")

_VARYING_SWAPS = Case(
    "varying-swaps",
    {
        "removal": lambda station: _varying(station.mean_removal),
        "installation": lambda station: _varying(station.mean_installation),
    },
    "swap times that vary (gamma, sd 0.7 times the mean)",
)

STANDARD_CASES = (
    Case("smooth", {"arrivals.gaps": "gamma", "arrivals.scv": 0.25}, "evenly spaced arrivals (gamma gaps, scv 0.25)"),
    Case("bursty", {"arrivals.gaps": "gamma", "arrivals.scv": 4}, "arrivals in bursts (gamma gaps, scv 4)"),
    Case("batches", {"arrivals.sizes": (0.5, 0.3, 0.2)}, "arrivals in groups of 1, 2 or 3"),
    Case(
        "surges",
        {"arrivals.levels": (3, 11), "arrivals.sojourn": (90, 30)},
        "random half-hour surges at 2.2 times the mean rate",
    ),
    Case(
        "commuter",
        {"arrivals.profile": COMMUTER_DAY, "arrivals.period": DAY},
        "a commuter day with rush hours at twice the mean rate",
    ),
    Case("wave", {"arrivals.sinusoid": 0.5, "arrivals.period": DAY}, "a smooth daily swing of ±50% in the rate"),
    Case("uncertain", {"arrivals.day_cv": 0.2}, "demand that varies by 20% from day to day"),
    Case("exponential", {"recharge.kind": "exponential"}, "exponential recharge times of the same mean"),
    Case("fixed", {"recharge.kind": "deterministic"}, "recharge times that all equal the mean"),
    Case("long-tail", {"recharge": _long_tail}, "long-tailed recharge times (lognormal, sd 1.5 times the mean)"),
    Case("pause", {"grid_kw": _paused}, "no charging from 17:00 to 19:00"),
    _VARYING_SWAPS,
    Case("chargers", {"chargers": _chargers}, "only enough chargers to be 90% busy"),
    Case("bays", {"bays": _bays}, "only enough bays to be 70% busy with swaps"),
    Case("when-ready", {"swap_starts": "when-ready"}, "swaps that begin only once a charged battery is ready"),
    Case(
        "impatient",
        {"swap_starts": "when-ready", "patience": SLACK},
        "swaps that wait for a battery, and drivers who give up once they cannot be in time",
    ),
)


def chosen_cases(cases: Cases | None) -> list[Case]:
    """From names of standard cases and a user's own, or from a mapping of names to changes. By default, all."""
    if cases is None:
        return list(STANDARD_CASES)
    if isinstance(cases, Mapping):
        chosen = [_named(name, changes) for name, changes in cases.items()]
    else:
        listed = [cases] if isinstance(cases, str) or not isinstance(cases, Iterable) else cases
        chosen = [case if isinstance(case, Case) else _standard(case) for case in listed]
    if len(chosen) > _MOST_CASES:
        raise InputError(f"cases: {len(chosen):,} are past the limit of {_MOST_CASES}")
    for name, count in Counter(case.name for case in [AS_GIVEN, *chosen]).items():
        if count > 1:
            raise InputError(f"cases: the name {brief(name)} is used twice")
    return chosen


def _standard(name: Any) -> Case:
    by_name = {case.name: case for case in STANDARD_CASES}
    return by_name[options.choice("case", name, by_name)]


def _named(name: str, changes: Any) -> Case:
    if isinstance(changes, Mapping):
        return Case(name, changes)
    if changes == STANDARD:
        return _standard(name)
    raise InputError(f"cases: {brief(name)} must have keys and their values, as in {{'cold': {{'recharge.mean': 50}}}}")
