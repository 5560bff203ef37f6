"""How customers arrive. A kind gives the pattern; the station's `rate` gives the mean."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, field_serializer, field_validator, model_validator

from swapfill.model import limits
from swapfill.model.arrays import Floats
from swapfill.model.frozen import Frozen
from swapfill.model.gaps import GapKind, gap_law
from swapfill.model.recharge import Law
from swapfill.model.units import DAY, HOUR, Moment, Number, PositiveMinutes, at_most, to_minutes

_SINUSOID_SLOTS = 480  # the steps change a fill rate by about 1e-5 at most
_FUNCTION_SLOTS = 1440
_SHORTEST = 1e-3  # minutes, of a slot or a sojourn


def _some_positive(values: tuple[float, ...]) -> tuple[float, ...]:
    if not any(values):
        raise ValueError("needs at least one value above 0")
    return values


_Relative = Annotated[tuple[Annotated[Number, at_most(1e15)], ...], AfterValidator(_some_positive)]


@runtime_checkable
class ArrivalProcess(Protocol):
    """What a user's own arrival process provides."""

    def gaps(self, rate: float, rng: np.random.Generator) -> Iterable[ArrayLike]:
        """Yield the minutes between arrivals without end, singly or in arrays, at a mean `rate` per hour."""


class Stream(Frozen):
    """Arrivals without end. Its modifiers stretch and squeeze the clock, and keep the station's mean rate.

    Parameters
    ----------
    profile, sinusoid, period, day_cv : optional
        As for `Poisson`.
    """

    profile: Annotated[_Relative, Field(max_length=limits.SLOTS)] | None = None
    sinusoid: Number | None = None
    period: PositiveMinutes = DAY
    day_cv: Annotated[Number, at_most(limits.DAY_CV)] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _tabulate(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and callable(function := data.get("profile")):
            period = to_minutes(data.get("period", DAY))
            slots = int(np.clip(round(period), _FUNCTION_SLOTS, limits.SLOTS))
            return {**data, "profile": [function((k + 0.5) * period / slots) for k in range(slots)]}
        return data

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.profile is not None and self.sinusoid is not None:
            raise ValueError("give `profile` or `sinusoid`, not both")
        if self.sinusoid is not None and self.sinusoid > 1:
            raise ValueError(f"sinusoid {self.sinusoid:.15g} is above 1: the rate would be negative")
        if self.period / len(self.shape) < _SHORTEST:
            raise ValueError(f"period {self.period:g} min is too short for {len(self.shape)} slots")
        return self

    @cached_property
    def shape(self) -> Floats:
        """The rate in each equal slot of the period, relative to the mean."""
        if self.sinusoid:
            edges = np.linspace(0, 2 * np.pi, _SINUSOID_SLOTS + 1)
            return 1 - self.sinusoid * np.diff(np.cos(edges)) / np.diff(edges)
        levels = np.array(self.profile or (1.0,), dtype=float)
        return levels / levels.mean() if np.ptp(levels) else np.ones(1)

    @property
    def periodic(self) -> bool:
        return len(self.shape) > 1

    @property
    def peak(self) -> float:
        """The highest rate, relative to the mean. An unusual day is not counted."""
        return float(self.shape.max())

    @property
    def day(self) -> float:
        """The minutes over which figures by time of day are folded."""
        return self.period if self.periodic else DAY

    def over_parts(self, parts: int) -> Floats:
        """The rate in so many equal parts of the `day`, relative to the mean."""
        return np.asarray(np.repeat(self.shape, parts).reshape(parts, -1).mean(axis=1))

    def dispersion(self, rate: float) -> float:
        """Variance over mean of the count in a long span, before modifiers. Poisson has 1."""
        return 1.0


class Poisson(Stream):
    """Customers who come independently, as in the paper. The modifiers keep the station's mean rate.

    Parameters
    ----------
    profile : sequence of float or callable, optional
        Relative rates over equal slots of `period`, or a function from the minute of the period to a relative rate.
    sinusoid : float, optional
        In place of a profile: the amplitude `a` of `1 + a·sin(2π·t/period)`, at most 1.
    period : float or str, default 1440
        Minutes, or text with a unit.
    day_cv : float, default 0
        The coefficient of variation of a gamma factor that is drawn for each day of 24 hours.

    Examples
    --------
    >>> Poisson(profile=[1, 3], period="2 h").shape.tolist()
    [0.5, 1.5]
    """

    kind: Literal["poisson"] = "poisson"


class Renewal(Stream):
    """Independent gaps between arrivals.

    Parameters
    ----------
    gaps : {"gamma", "lognormal", "weibull", "hyperexponential", "deterministic"}, default "gamma"
    scv : float
        Their squared coefficient of variation: smooth below 1, bursty above. Deterministic gaps need none.
    profile, sinusoid, period, day_cv : optional
        As for `Poisson`.
    """

    kind: Literal["renewal"] = "renewal"
    gaps: GapKind = "gamma"
    scv: Annotated[Number, at_most(limits.SCV)] | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.gaps == "deterministic":
            if self.scv:
                raise ValueError(f"deterministic gaps have scv 0, got {self.scv:g}")
        elif self.scv is None:
            raise ValueError(f"`scv` is missing; {self.gaps} gaps need it")
        elif self.scv < 1e-4:
            raise ValueError(f"scv {self.scv:.15g} is below 0.0001; use deterministic gaps")
        elif self.gaps == "hyperexponential" and self.scv < 1:
            raise ValueError(f"hyperexponential gaps need an scv of 1 or more, got {self.scv:.15g}")
        return self

    @property
    def law(self) -> Law:
        """The law of a gap, in units of the mean gap."""
        return gap_law(self.gaps, self.scv or 0.0)

    def dispersion(self, rate: float) -> float:
        return self.scv or 0.0


class Batch(Stream):
    """Poisson groups. The station's rate still counts customers.

    Parameters
    ----------
    sizes : sequence of float
        The probabilities of 1, 2, 3, ... customers.
    profile, sinusoid, period, day_cv : optional
        As for `Poisson`.
    """

    kind: Literal["batch"] = "batch"
    sizes: Annotated[_Relative, Field(max_length=limits.GROUP)]

    @field_validator("sizes")
    @classmethod
    def _sum_to_one(cls, sizes: tuple[float, ...]) -> tuple[float, ...]:
        if abs(sum(sizes) - 1) > 0.0101:  # room for 0.33, 0.33, 0.33
            raise ValueError(f"are probabilities and must add up to 1, got {sum(sizes):g}")
        return sizes

    @cached_property
    def probabilities(self) -> Floats:
        return np.asarray(np.array(self.sizes) / sum(self.sizes))

    def moment(self, power: int) -> float:
        return float(self.probabilities @ np.arange(1, len(self.sizes) + 1) ** power)

    def dispersion(self, rate: float) -> float:
        return self.moment(2) / self.moment(1)


class MMPP(Stream):
    """Poisson arrivals at each of some levels in turn, for exponential times.

    Parameters
    ----------
    levels : sequence of float
        Relative rates.
    sojourn : sequence of float or str
        The mean minutes at each level.
    profile, sinusoid, period, day_cv : optional
        As for `Poisson`.
    """

    kind: Literal["mmpp"] = "mmpp"
    levels: Annotated[_Relative, Field(max_length=limits.PHASES)]
    sojourn: tuple[PositiveMinutes, ...]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.levels) != len(self.sojourn):
            raise ValueError(f"{len(self.levels)} levels need as many sojourn times, got {len(self.sojourn)}")
        if min(self.sojourn) < _SHORTEST:
            raise ValueError(f"a sojourn time must be {_SHORTEST} min or more, got {min(self.sojourn):g}")
        return self

    @cached_property
    def occupancy(self) -> Floats:
        """The share of time spent at each level."""
        return np.asarray(np.array(self.sojourn) / sum(self.sojourn))

    @cached_property
    def relative(self) -> Floats:
        """The levels, relative to the mean rate."""
        return np.asarray(np.array(self.levels) / float(self.occupancy @ np.array(self.levels)))

    @property
    def peak(self) -> float:
        return super().peak * float(self.relative.max())

    def dispersion(self, rate: float) -> float:
        spread = np.square((self.relative - 1) * np.array(self.sojourn)).sum() / sum(self.sojourn)
        return 1 + rate / HOUR * float(spread)


class Custom(Stream):
    """A user's own arrival process. Wrap it yourself only to add modifiers.

    Parameters
    ----------
    process : ArrivalProcess
    profile, sinusoid, period, day_cv : optional
        As for `Poisson`.
    """

    kind: Literal["custom"] = "custom"
    process: Any

    @field_validator("process")
    @classmethod
    def _follows_protocol(cls, process: Any) -> Any:
        if not isinstance(process, ArrivalProcess):
            raise ValueError("must be a Python object with a method gaps(rate, rng)")
        return process

    @field_serializer("process")
    def _describe(self, process: Any) -> str:
        return type(process).__qualname__

    def __hash__(self) -> int:
        return hash(type(self.process))  # the user's object need not be hashable


class Trace(Frozen):
    """Given arrivals. The station starts with full stock, and every customer counts.

    Parameters
    ----------
    times : sequence of float or str
        Minutes from the start, in any order.
    """

    kind: Literal["trace"] = "trace"
    times: Annotated[tuple[Moment, ...], Field(max_length=limits.SAMPLES)]

    @cached_property
    def sorted_times(self) -> Floats:
        return np.sort(np.array(self.times, dtype=float))

    @property
    def day(self) -> float:
        return DAY

    def over_parts(self, parts: int) -> Floats:
        counts = np.bincount((self.sorted_times % DAY * parts // DAY).astype(np.intp), minlength=parts)
        return counts * parts / max(len(self.times), 1)


def trace_span(traces: Iterable[Trace]) -> float:
    """The minutes that some traces cover together: first to last arrival, and one mean gap more."""
    times = [trace.sorted_times for trace in traces if trace.times]
    count = sum(map(len, times))
    if count < 2:
        return HOUR
    span = float(max(t[-1] for t in times) - min(t[0] for t in times))
    return span * count / (count - 1) if span else HOUR
