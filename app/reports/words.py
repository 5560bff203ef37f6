"""A station's settings in words."""

import math
from collections.abc import Callable, Iterable

from swapfill.model import (
    MMPP,
    Batch,
    Custom,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Law,
    Lognormal,
    Normal,
    Renewal,
    Station,
    Stream,
    Trace,
    Uniform,
)
from swapfill.model.timetable import Timetable
from swapfill.model.units import DAY, HOUR
from swapfill.validation.shared.wording import counted, in_a_row

_MOST_CHANGES = 6  # of a timetable that is spelt out
_ASSUMED = {
    "arrivals": "steady, independent arrivals",
    "chargers": "ample chargers",
    "bays": "ample bays",
    "grid_kw": "unlimited power",
    "removal": "fixed swap times",
    "installation": "fixed swap times",
    "swap_starts": "swaps that start on arrival",
    "waiting_room": "drivers who never leave",
    "patience": "drivers who never leave",
}


def minutes(value: float) -> str:
    return f"{value:,.4g} min" if value < 1e4 else f"{value:,.0f} min"


def law_in_words(law: Law) -> str:
    """
    >>> law_in_words(Normal(mean=40, sd=10))
    'normal, with mean 40 min and sd 10 min'
    """
    match law:
        case Normal() | Lognormal() | Gamma():
            return f"{law.kind}, with mean {minutes(law.mean)} and sd {minutes(law.sd)}"
        case Exponential():
            return f"exponential, with mean {minutes(law.mean)}"
        case Uniform():
            return f"uniform, from {law.low:,.4g} to {minutes(law.high)}"
        case Deterministic():
            return f"always {minutes(law.value)}"
        case Empirical():
            return f"drawn from {counted(len(law.samples), 'given time')}, with mean {minutes(law.expectation)}"
    return f"a SciPy distribution with mean {minutes(law.expectation)}"


def arrivals_in_words(arrivals: Stream | Trace) -> str:
    match arrivals:
        case Trace():
            return f"a trace of {counted(len(arrivals.times), 'arrival')}"
        case Renewal(gaps="deterministic"):
            kind = "evenly spaced"
        case Renewal():
            kind = f"independent {arrivals.gaps} gaps, with scv {arrivals.scv:g}"
        case Batch():
            kind = f"Poisson groups of {arrivals.moment(1):.3g} on average"
        case MMPP():
            kind = f"Poisson, switching at random among {len(arrivals.levels)} levels"
        case Custom():
            kind = "your own process"
        case _:
            kind = "Poisson"
    parts = [kind]
    if arrivals.periodic:
        every = {HOUR: "hour", DAY: "day", 7 * DAY: "week"}.get(arrivals.period, minutes(arrivals.period))
        parts.append(f"a rate that peaks at {arrivals.shape.max():.2g} times its mean every {every}")
    if arrivals.day_cv:
        parts.append(f"days that vary by {arrivals.day_cv:.0%}")
    return "Poisson, at a constant rate" if parts == ["Poisson"] else "; ".join(parts)


def time_in_words(time: float | Law) -> str:
    return law_in_words(time) if isinstance(time, Law) else minutes(time)


def kilowatts(power: float) -> str:
    return "no limit" if math.isinf(power) else f"{power:,.6g} kW"


def timetable_in_words(value: float | Timetable, word: Callable[[float], str]) -> str:
    """
    >>> timetable_in_words(Timetable.of([(1020, 0), (1140, math.inf)]), kilowatts)
    '0 kW from 17:00, no limit from 19:00'
    """
    if not isinstance(value, Timetable):
        return word(value)
    changes = value.written()
    if len(changes) > _MOST_CHANGES:
        return f"from {word(min(value.values))} to {word(max(value.values))}, changing {len(changes):,} times a day"
    return ", ".join(f"{word(math.inf if own == 'ample' else float(own))} from {time}" for time, own in changes.items())


def settings_in_words(station: Station) -> dict[str, str | None]:
    """By the name of each setting. None for one of the rules and bounds that are left as the paper has them."""

    def limit(count: int | None) -> str | None:
        return None if count is None else f"{count:,}"

    waiting = "customer" if station.is_queue else "car"
    leaving = {
        "waiting room": None if station.waiting_room is None else counted(station.waiting_room, waiting),
        "patience": law_in_words(station.patience_law) if station.patience_law else None,
    }
    if station.is_queue:
        return {
            "arrivals": arrivals_in_words(station.arrivals),
            "service": law_in_words(station.installation_law),
            "servers": limit(station.servers) or "one for everybody",
            **leaving,
        }
    return {
        "arrivals": arrivals_in_words(station.arrivals),
        "recharge": law_in_words(station.recharge),
        "removal": time_in_words(station.removal),
        "installation": time_in_words(station.installation),
        "chargers": limit(station.chargers) or "ample",
        "bays": limit(station.bays) or "ample",
        "swaps start": "once a charged battery is ready" if station.when_ready else "on arrival",
        **leaving,
        "a charger draws": None if station.charger_kw is None else kilowatts(station.charger_kw),
        "grid limit": None if station.grid_kw is None else timetable_in_words(station.grid_kw, kilowatts),
        "price of a kWh": None if station.tariff is None else timetable_in_words(station.tariff, "{:,.6g}".format),
        "fewest spares": limit(station.min_spares),
        "most spares": limit(station.max_spares),
    }


def rules_in_words(station: Station) -> list[str]:
    """Only the limits and rules that are not the paper's."""
    bay, car, drivers = ("server", "customer", "customers") if station.is_queue else ("bay", "car", "drivers")
    rules = [counted(count, noun) for count, noun in ((station.chargers, "charger"), (station.bays, bay)) if count]
    if station.when_ready:
        rules.append("swaps wait for a battery")
    if station.waiting_room is not None:
        rules.append(f"room for {counted(station.waiting_room, car)} to wait")
    patience = station.patience_law
    if patience is not None:
        on_average = "" if isinstance(patience, Deterministic) else " on average"
        rules.append(f"{drivers} give up after {minutes(patience.expectation)}{on_average}")
    if station.grid_kw is not None:
        rules.append(_grid_in_words(station.grid_kw))
    if station.swap_varies and not station.is_queue:
        rules.append(f"swap times that vary around {minutes(station.swap_time)}")
    return rules


def _grid_in_words(limit: float | Timetable) -> str:
    if not isinstance(limit, Timetable):
        return f"at most {kilowatts(limit)} for charging"
    changes = limit.written()
    if len(changes) == 2 and math.isinf(max(limit.values)):
        start, end = sorted(changes, key=lambda time: changes[time] == "ample")
        allowed = f"at most {kilowatts(min(limit.values))} for charging" if min(limit.values) else "no charging"
        return f"{allowed} from {start} to {end}"
    return f"a grid limit ({timetable_in_words(limit, kilowatts)})"


def assumed_by_the_paper(stations: Iterable[Station]) -> str:
    """Those of Proposition 1's assumptions that some of these stations break. Empty if they break none."""
    broken = {rule for station in stations for rule in station.rules}
    known = [words for rule, words in _ASSUMED.items() if rule in broken]
    return in_a_row([*dict.fromkeys(known), *(f"no `{rule}`" for rule in sorted(broken - _ASSUMED.keys()))])
