"""One swap station."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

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
from swapfill.model.errors import InputError
from swapfill.model.frozen import Frozen
from swapfill.model.recharge import Deterministic, Empirical, Exponential, Gamma, Lognormal, Normal, Uniform
from swapfill.model.scipy_law import ScipyLaw, is_distribution
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, Minutes, PerHour, Servers, Spares, ticks


def _as_recharge(value: Any) -> Any:
    return ScipyLaw(distribution=value) if is_distribution(value) else value


def _as_arrivals(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {"kind": "poisson", **value}
    if not isinstance(value, Stream | Trace) and isinstance(value, ArrivalProcess):
        return Custom(process=value)
    return value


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
Name = Annotated[str, BeforeValidator(_as_name)]


class Station(Frozen):
    """In the paper's symbols `rate` is λ, `spares` b, `recharge` R, `removal` t1 and `installation` t2.

    `rate` is mean customers per hour, whatever the arrivals; a trace needs none. Times are minutes.
    `chargers` and `bays` are ample when left out.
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
                f"rate {self.mean_rate:g} per hour with this recharge time puts {self.on_charge * peak:.3g} "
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
        return self.chargers is None and self.bays is None

    @property
    def stock(self) -> int:
        """`spares`, for a calculation that cannot do without them."""
        if self.spares is None:
            raise InputError(f"station {self.name!r}: `spares` is missing; give it, or a `budget` to allocate")
        return self.spares

    def slack(self, window: float) -> float:
        """The window less the swap time, free of rounding error. Negative when the swap does not fit."""
        return (ticks(window) - ticks(self.removal) - ticks(self.installation)) / TICKS_PER_MINUTE
