"""A station's settings in words."""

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
from swapfill.model.units import DAY, HOUR
from swapfill.validation.shared.wording import counted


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


def settings_in_words(station: Station) -> dict[str, str | None]:
    """By the name of each setting. None for one of the rules and bounds that are left as the paper has them."""

    def limit(count: int | None) -> str | None:
        return None if count is None else f"{count:,}"

    patience = station.patience_law
    return {
        "arrivals": arrivals_in_words(station.arrivals),
        "recharge": law_in_words(station.recharge),
        "removal": minutes(station.removal),
        "installation": minutes(station.installation),
        "chargers": limit(station.chargers) or "ample",
        "bays": limit(station.bays) or "ample",
        "swaps start": "once a charged battery is ready" if station.when_ready else "on arrival",
        "waiting room": None if station.waiting_room is None else counted(station.waiting_room, "car"),
        "patience": law_in_words(patience) if patience else None,
        "fewest spares": limit(station.min_spares),
        "most spares": limit(station.max_spares),
    }


def rules_in_words(station: Station) -> list[str]:
    """Only the limits and rules that are not the paper's."""
    rules = [counted(count, noun) for count, noun in ((station.chargers, "charger"), (station.bays, "bay")) if count]
    if station.when_ready:
        rules.append("swaps wait for a battery")
    if station.waiting_room is not None:
        rules.append(f"room for {counted(station.waiting_room, 'car')} to wait")
    if patience := station.patience_law:
        on_average = "" if isinstance(patience, Deterministic) else " on average"
        rules.append(f"drivers give up after {minutes(patience.expectation)}{on_average}")
    return rules
