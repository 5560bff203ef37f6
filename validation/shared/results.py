"""What every study returns: a frozen record that can be stored as strict JSON, and says how to repeat it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from swapfill.model import Scenario
from swapfill.model.frozen import Frozen
from swapfill.model.timetable import Timetable
from swapfill.model.version import FORMAT, VERSION
from swapfill.validation.shared.plotting import Plottable

if TYPE_CHECKING:
    import pandas as pd

Row = TypeVar("Row")

# Field metadata: left out of the JSON when it is None or empty, and left out always.
OPTIONAL = {"stored": "if set"}
UNSTORED = {"stored": "never"}


def plain(value: Any) -> Any:
    """`value` as dicts, lists, strings and finite numbers. NaN and infinity become None.

    A user's own object, such as a function, can only be named.
    """
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Timetable):
        return value.written()
    if is_dataclass(value):
        return _stored_fields(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Scenario):
        return value.to_dict()
    if isinstance(value, Frozen):
        return value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return type(value).__qualname__


def _stored_fields(record: Any) -> dict[str, Any]:
    kept = {}
    kind: Any = type(record)
    for name, stored in _storage(kind):
        item = getattr(record, name)
        unset = item is None or (isinstance(item, tuple) and not item)
        if stored == "always" or (stored == "if set" and not unset):
            kept[name] = plain(item)
    return kept


@cache
def _storage(kind: Any) -> list[tuple[str, str]]:
    return [(column.name, column.metadata.get("stored", "always")) for column in fields(kind)]


def frame(rows: Iterable[Any]) -> "pd.DataFrame":
    """A table of rows. Nested records get joined names, such as `simpy_ci_low`; lists are left out."""
    import pandas as pd

    def flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        cells: dict[str, Any] = {}
        for key, value in row.items():
            if isinstance(value, dict):
                cells |= flat(value, f"{prefix}{key}_")
            elif not isinstance(value, list):
                cells[prefix + key] = math.nan if value is None else value
        return cells

    return pd.DataFrame([flat(plain(row)) for row in rows])


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Plottable, Generic[Row]):
    """`scenario` is the input as given; with `seed` and `options` it repeats the result."""

    network: Row
    stations: tuple[Row, ...]
    warnings: tuple[str, ...] = ()
    seed: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    scenario: Scenario

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = plain(self)
        scenario = data.pop("scenario")  # the longest part goes last
        head = {"format": FORMAT, "version": VERSION, "result": type(self).__name__.lower()}
        return {**head, **data, "scenario": scenario}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each station."""
        return frame(self.stations)

    def describe(self) -> str:
        """The finding, in a few words."""
        raise NotImplementedError

    def __repr__(self) -> str:
        count = len(self.stations)
        size = "" if count == 1 else f", {count:,} stations"
        return f"{type(self).__name__}({self.scenario.name!r}{size}: {self.describe()})"
