"""The standard cases. Each changes one thing at every station, and keeps the rest of the scenario."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from swapfill.model import Poisson, Scenario, Station, Stream, Trace
from swapfill.model.errors import brief
from swapfill.model.units import DAY, HOUR
from swapfill.validation.stress.changes import SLACK

IN_PLACE = ", in place of the scenario's own"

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
        Scenario keys, such as ``"chargers"`` or ``"recharge.sd"``, and their new values at every station.
        ``"demand"`` multiplies every rate. A value may be a function of the station. A `patience` of ``"slack"`` is
        the window less the swap.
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
        """The description, which says so if the case takes the place of a trait of the scenario's arrivals."""
        text = self.description or ", ".join(f"{key} = {brief(value)}" for key, value in self.changes.items())
        keys = {key.removeprefix("arrivals.") for key in self.changes if key.startswith("arrivals")}
        replaced = any(_loses_a_trait(station.arrivals, keys) for station in scenario.stations)
        replaced |= "patience" in self.changes and any(station.patience is not None for station in scenario.stations)
        return text + IN_PLACE if replaced else text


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


def _chargers(station: Station) -> int:
    return _at_most(station.chargers, station.on_charge / 0.9)


def _bays(station: Station) -> int:
    return _at_most(station.bays, station.mean_rate / HOUR * station.swap_time / 0.7)


def _long_tail(station: Station) -> dict[str, Any]:
    mean = station.recharge.expectation
    return {"kind": "lognormal", "mean": mean, "sd": 1.5 * mean}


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
    Case("chargers", {"chargers": _chargers}, "only enough chargers to be 90% busy"),
    Case("bays", {"bays": _bays}, "only enough bays to be 70% busy with swaps"),
    Case("when-ready", {"swap_starts": "when-ready"}, "swaps that begin only once a charged battery is ready"),
    Case(
        "impatient",
        {"swap_starts": "when-ready", "patience": SLACK},
        "swaps that wait for a battery, and drivers who give up once they cannot be in time",
    ),
)
