"""What the keys of a station accept: laws, arrivals and names, in the forms that people give them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from swapfill.model.arrivals import MMPP, ArrivalProcess, Batch, Custom, Poisson, Renewal, Stream, Trace
from swapfill.model.errors import InputError, brief, suggest
from swapfill.model.recharge import Deterministic, Empirical, Exponential, Gamma, Law, Lognormal, Normal, Uniform
from swapfill.model.scipy_law import ScipyLaw, is_distribution
from swapfill.model.units import NO_LIMIT, Minutes, to_minutes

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


def _as_time_or_law(value: Any, hint: str = "") -> Any:
    if isinstance(value, Mapping | Law) or is_distribution(value):
        return value
    try:
        return to_minutes(value)
    except InputError as error:
        forms = """a time such as 8 or '90 s', or a law such as { kind = "exponential", mean = 8 }"""
        raise ValueError(f"{error}; give {forms}{hint}") from None


def _fixed_as_number(time: float | Law) -> float | Law:
    return time.value if isinstance(time, Deterministic) else time


def _as_patience(value: Any) -> Any:
    if value is None or (isinstance(value, str) and value == NO_LIMIT):
        return None
    return _as_time_or_law(value, ", or leave it out for drivers who never give up")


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
_TimeOrLaw = Annotated[
    Annotated[Minutes, Tag("time")] | Annotated[Recharge, Tag("law")],
    Discriminator(lambda value: "time" if isinstance(value, int | float) else "law"),
]
Patience = Annotated[_TimeOrLaw | None, BeforeValidator(_as_patience)]
SwapTime = Annotated[
    _TimeOrLaw, BeforeValidator(lambda value: _as_time_or_law(value)), AfterValidator(_fixed_as_number)
]
Name = Annotated[str, BeforeValidator(_as_name)]
