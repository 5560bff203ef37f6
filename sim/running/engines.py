"""What serves the customers: the fast engine, the SimPy model, or a subclass of that model."""

from dataclasses import dataclass, replace
from typing import Any

from swapfill.model import InputError, limits
from swapfill.model.errors import brief
from swapfill.sim.simpy_model import SwapStation


@dataclass(frozen=True, kw_only=True)
class Engine:
    """An engine with its defaults and limits. Every size is a number of customers."""

    name: str  # as `engine=` takes it
    label: str  # as a reader sees it
    model: type[SwapStation] | None  # None for the fast engine
    standard: bool = True  # False for a user's model, of whose rules nothing may be assumed
    usual: int  # in a run, when nothing else is asked for
    cap: int  # in a run for a precision
    noticeable: float  # take a few seconds
    most: float  # in any run, with its warm-ups
    task: float  # in a short task
    start: float  # take as long as starting a replication
    worth_processes: float  # take longer than starting new processes

    @property
    def is_fast(self) -> bool:
        return self.model is None

    def __repr__(self) -> str:
        return f"Engine({self.label!r})"


FAST = Engine(
    name="fast",
    label="Fast engine",
    model=None,
    usual=2_000_000,
    cap=500_000_000,
    noticeable=1e8,
    most=2 * limits.CUSTOMERS,
    task=1e6,
    start=3000,
    worth_processes=1e8,
)
SIMPY = Engine(
    name="simpy",
    label="SimPy",
    model=SwapStation,
    usual=200_000,
    cap=12_000_000,
    noticeable=3e5,
    most=1e9,
    task=2e4,
    start=15,
    worth_processes=1e5,
)


def engine_of(model: Any) -> Engine:
    """The engine that runs a user's subclass of `SwapStation`."""
    if not (isinstance(model, type) and issubclass(model, SwapStation)):
        raise InputError(f"model: must be a subclass of swapfill.SwapStation (the class itself), got {brief(model)}")
    return replace(SIMPY, label=model.__name__, model=model, standard=False)
