"""The model's event log."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Kind = Literal[
    "arrives",
    "enters",
    "removed",
    "charging",
    "charged",
    "takes",
    "leaves",
    "turned_away",
    "gives_up",
    "paused",
    "resumed",
]


class Event(NamedTuple):
    """The time is in ticks. Customers count from 0. A battery has the number of who brought it; spares are −1, −2..."""

    time: int
    kind: Kind
    customer: int
    battery: int


Log = Callable[[Event], None]
