"""One swap station."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from swapfill.model import limits
from swapfill.model.arrivals import (
    MMPP,
    ArrivalProcess,
    Batch,
    Custom,
    Poisson,
    Renewal,
    Stream,
    Trace,
    trace_span,
)
from swapfill.model.errors import InputError, brief, suggest
from swapfill.model.frozen import Frozen
from swapfill.model.recharge import Deterministic, Empirical, Exponential, Gamma, Law, Lognormal, Normal, Uniform
from swapfill.model.scipy_law import ScipyLaw, is_distribution
from swapfill.model.units import (
    HOUR,
    NO_LIMIT,
    TICKS_PER_MINUTE,
    Minutes,
    PerHour,
    Places,
    Servers,
    Spares,
    ticks,
    to_minutes,
)

SWAP_STARTS = ("on-arrival", "when-ready")


def _as_recharge(value: Any) -> Any:
    return ScipyLaw(distribution=value) if is_distribution(value) else value


def _as_arrivals(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {"kind": "poisson", **value}
    if not isinstance(value, Stream | Trace) and isinstance(value, ArrivalProcess):
        return Custom(process=value)
    return value


def _as_swap_start(value: Any) -> Any:
    spelled = "-".join(str(value).lower().replace("_", " ").split())
    if spelled not in SWAP_STARTS:
        raise ValueError(f"{brief(value)} is unknown; {suggest(value, SWAP_STARTS)}")
    return spelled


def _as_patience(value: Any) -> Any:
    if value is None or (isinstance(value, str) and value == NO_LIMIT):
        return None
    if isinstance(value, Mapping | Law) or is_distribution(value):
        return value
    try:
        return to_minutes(value)
    except InputError as error:
        forms = """a time such as 8 or '90 s', or a law such as { kind = "exponential", mean = 8 }"""
        raise ValueError(f"{error}; give {forms}, or leave it out for drivers who never give up") from None


def _as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


Recharge = Annotated[
    Normal | Lognormal | Gamma | Exponential | Uniform | Deterministic | Empirical | ScipyLaw,
    Field(discriminator="kind"),
    BeforeValidator(_as_recharge),
]
Arrivals = Annotated[
    Poisson | Renewal | Batch | MMPP | Trace | Custom,
    Field(discriminator="kind"),
    BeforeValidator(_as_arrivals),
]
SwapStart = Annotated[Literal["on-arrival", "when-ready"], BeforeValidator(_as_swap_start)]
Patience = Annotated[
    Annotated[
        Annotated[Minutes, Tag("time")] | Annotated[Recharge, Tag("law")],
        Discriminator(lambda value: "time" if isinstance(value, int | float) else "law"),
    ]
    | None,
    BeforeValidator(_as_patience),
]
Name = Annotated[str, BeforeValidator(_as_name)]


class Station(Frozen):
    """One swap station. The defaults are the paper's rules.

    A time is minutes, or text with a unit such as ``"90 s"``.

    Parameters
    ----------
    name : str, default "station"
        It also picks the station's random streams.
    rate : float or str
        Mean customers per hour, whatever the arrivals: the paper's λ. Text such as ``"300/day"`` may give
        another unit. A trace needs none.
    spares : int, optional
        Batteries that the station owns: b. Leave it out where they are to be allocated.
    recharge : Law, mapping or frozen scipy.stats distribution
        The law of the recharge time: R.
    removal, installation : float or str, default 0
        The time to take a battery out, t1, and to put one in, t2.
    arrivals : Poisson, Renewal, Batch, MMPP, Trace or ArrivalProcess, default Poisson()
        The pattern in which customers come.
    chargers, bays : int, optional
        Both are ample when left out. A car holds a bay from the start of removal to the end of installation.
    swap_starts : {"on-arrival", "when-ready"}, default "on-arrival"
        Whether removal begins as soon as a bay is free, or only once a charged battery is in stock too.
    waiting_room : int, optional
        Cars that can wait for their swap to begin; any more are turned away. No limit by default.
    patience : float, str or a law as for `recharge`, optional
        The time after which a driver whose swap has not begun gives up. No limit by default.
    min_spares, max_spares : int, optional
        Bounds on what an allocation gives the station. None by default.

    Examples
    --------
    >>> station = Station(rate="240/day", recharge=Exponential(mean=40), swap_starts="when-ready", patience="90 s")
    >>> station.rate, station.patience
    (10.0, 1.5)
    """

    name: Name = "station"
    rate: PerHour | None = None
    spares: Spares | None = None
    recharge: Recharge
    removal: Minutes = 0.0
    installation: Minutes = 0.0
    arrivals: Arrivals = Poisson()
    chargers: Servers = None
    bays: Servers = None
    swap_starts: SwapStart = "on-arrival"
    waiting_room: Places = None
    patience: Patience = None
    min_spares: Spares | None = None
    max_spares: Spares | None = None

    @model_validator(mode="after")
    def _rules_apply(self) -> Self:
        if self.loses_customers and not self.when_ready and self.bays is None:
            key = "patience" if self.waiting_room is None else "waiting_room"
            raise ValueError(
                f"`{key}` can have no effect: with ample bays and swaps that start on arrival, nobody waits to "
                'begin. Give `bays`, or set swap_starts = "when-ready"'
            )
        if self.max_spares is not None and (self.min_spares or 0) > self.max_spares:
            raise ValueError(f"min_spares ({self.min_spares:,}) is above max_spares ({self.max_spares:,})")
        return self

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if isinstance(self.arrivals, Trace):
            peak = 1.0
        elif self.rate is None:
            raise ValueError("`rate` is missing: give the mean customers per hour, here or for all stations")
        else:
            peak = self.arrivals.peak
        if self.on_charge * peak > limits.ON_CHARGE:
            raise ValueError(
                f"rate {self.mean_rate:g} per hour with this recharge time puts {math.ceil(self.on_charge * peak):,} "
                f"batteries on charge, past the limit of {limits.ON_CHARGE:,.0f}"
            )
        return self

    @property
    def mean_rate(self) -> float:
        """`rate`, or for a trace without one, its customers per hour."""
        if self.rate is None and isinstance(self.arrivals, Trace):
            return len(self.arrivals.times) * HOUR / trace_span([self.arrivals])
        return self.rate or 0.0

    @property
    def on_charge(self) -> float:
        """The mean number of batteries on charge, by Little's law."""
        return self.mean_rate / HOUR * self.recharge.expectation

    @property
    def swap_time(self) -> float:
        return (ticks(self.removal) + ticks(self.installation)) / TICKS_PER_MINUTE

    @property
    def ample(self) -> bool:
        """Whether nothing but the customer's own wait for a battery holds anything up, as in the paper."""
        return self.chargers is None and self.bays is None and not self.when_ready

    @property
    def when_ready(self) -> bool:
        return self.swap_starts == "when-ready"

    @property
    def loses_customers(self) -> bool:
        return self.waiting_room is not None or self.patience is not None

    @property
    def patience_law(self) -> Law | None:
        """`patience` as a law, also where it is one time for all."""
        return Deterministic(value=self.patience) if isinstance(self.patience, float) else self.patience

    @property
    def nobody_waits(self) -> bool:
        """Whether all who cannot begin at once are lost."""
        law = self.patience_law
        return self.waiting_room == 0 or (law is not None and law.expectation == 0)

    @property
    def stock(self) -> int:
        """`spares`, for a calculation that cannot do without them."""
        if self.spares is None:
            raise InputError(f"station {self.name!r}: `spares` is missing; give it, or a `budget` to allocate")
        return self.spares

    def slack(self, window: float) -> float:
        """The window less the swap time, free of rounding error. Negative when the swap does not fit."""
        return (ticks(window) - ticks(self.removal) - ticks(self.installation)) / TICKS_PER_MINUTE
