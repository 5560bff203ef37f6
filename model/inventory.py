"""What each station owns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Inventory:
    """A sheet of what stations own, as `read_inventory` gives it.

    Parameters
    ----------
    source : str
        The file's name.
    stations : mapping
        For each name, the station keys that its row fills in. A part of a law is dotted, as in "recharge.mean".
    columns : mapping
        The header that each key was read from.
    notes : tuple of str
        What was left out or assumed.
    """

    source: str
    stations: Mapping[str, Mapping[str, Any]]
    columns: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
