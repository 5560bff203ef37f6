"""What a sweep found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared import options
from swapfill.validation.shared.results import OPTIONAL, Result, frame, plain
from swapfill.validation.shared.rows import Evaluated, Group, Measured, Power, Utilisation, Verdict
from swapfill.validation.varying.formula import Kind
from swapfill.validation.varying.ranges import WHOLE
from swapfill.validation.varying.settings import value_in_words

if TYPE_CHECKING:
    import pandas as pd

_FIRST_COLUMNS = ("tested", "simulated", "ci_low", "ci_high", "verdict")


@dataclass(frozen=True, kw_only=True)
class Swept(Estimate):
    """The network at one setting. `gap` is the exact value, or else the simulated one, less the value `tested`.

    `holds` says whether the gap is within the tolerance; it is None if the interval is too wide to tell.
    """

    keys: Mapping[str, Any]
    value: Any  # of the one key; with several, a tuple
    tested: float | None
    verdict: Verdict
    proposition1: float
    exact: float | None
    gap: float | None
    holds: bool | None
    load: float | None = field(default=None, metadata=OPTIONAL)
    overloaded: bool = False
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    mean_wait: Measured | None = field(default=None, metadata=OPTIONAL)
    mean_queue: Measured | None = field(default=None, metadata=OPTIONAL)
    utilisation: Utilisation | None = field(default=None, metadata=OPTIONAL)
    power: Power | None = field(default=None, metadata=OPTIONAL)
    groups: tuple[Group, ...] = field(default=(), metadata=OPTIONAL)


@dataclass(frozen=True)
class Crossing:
    """The formula holds at `inside` and not at `outside`. `near` is where a straight line between them crosses."""

    inside: Any
    outside: Any
    near: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result[Evaluated]):
    """What `sweep` found.

    `plot(ax, x=, y=)` puts the key `x` on the axis, by default the first that varies, and draws a line for each
    combination of the others. `y` is "fill_rate", "error", or where measured, "groups", "lost", "mean_wait",
    "mean_queue", "utilisation" (of bays or servers), "charger_utilisation", "kwh_per_day" or "cost_per_day".

    Attributes
    ----------
    verdict : {"agrees", "disagrees", "inconclusive"}
        It disagrees if any point does, and agrees if all do that have a value to test.
    keys : tuple of str
        `key` is the same as one text.
    against, formula : str
        What was tested: "proposition1", "exact" or "custom"; and its name in words.
    points : tuple
        For each combination: its `keys` and `value`, the value `tested`, `simulated` with `ci_low` and `ci_high`,
        the `verdict`, `proposition1`, `exact`, the `gap` of the truth from the formula, whether that `holds` within
        the tolerance, and where they apply, `load`, `overloaded` `lost`, `mean_wait`, `mean_queue`, `utilisation`,
        `power` and `groups`, as in a `Simulation`.
    crossings : tuple
        With one key, where the formula stops holding: between the values `inside` and `outside`, `near` a third.
    tolerance : float
    network, stations : row, tuple of rows
        The formulas for the scenario as given.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    verdict: Verdict = "inconclusive"
    key: str
    keys: tuple[str, ...] = ()
    against: Kind = "proposition1"
    formula: str = "Proposition 1"
    tolerance: float
    points: tuple[Swept, ...]
    crossings: tuple[Crossing, ...]

    @property
    def varying(self) -> tuple[str, ...]:
        """The keys that have more than one value; or all, if none has."""
        values = {key: {value_in_words(point.keys[key]) for point in self.points} for key in self.keys}
        return tuple(key for key in self.keys if len(values[key]) > 1) or self.keys

    def to_frame(self, table: str = "points") -> "pd.DataFrame":
        """A row for each combination, with a column for each key; or a row for each of its `groups`."""
        if options.choice("table", table, ("points", "groups")) == "groups":
            return frame({**_key_cells(point), **plain(group)} for point in self.points for group in point.groups)
        return frame(map(_row, self.points))

    def describe(self) -> str:
        wrong = sum(point.verdict == "disagrees" for point in self.points)
        return f"{self.verdict}; {self.formula} is off at {wrong} of {len(self.points)} settings of {self.key}"


def is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _key_cells(point: Swept) -> dict[str, Any]:
    return {key: value if is_number(value) else value_in_words(value) for key, value in point.keys.items()}


def _row(point: Swept) -> dict[str, Any]:
    keys, figures = _key_cells(point), plain(point)
    del figures["keys"], figures["value"]
    row: dict[str, Any] = keys | {name: figures[name] for name in _FIRST_COLUMNS} | figures
    if len(keys) == 1:
        (row["value"],) = keys.values()
    return row


def crossings(key: str, points: Sequence[Swept], tolerance: float) -> Iterator[Crossing]:
    """Neighbouring values of one key, at only one of which the formula holds."""
    decided = [point for point in points if point.holds is not None]
    numeric = all(is_number(point.value) for point in points)
    if numeric:
        decided.sort(key=lambda point: float(point.value))
    smooth = numeric and key not in WHOLE and len(decided) == len(points)
    for one, other in pairwise(decided):
        if one.holds != other.holds:
            inside, outside = (one, other) if one.holds else (other, one)
            yield Crossing(inside.value, outside.value, _between(inside, outside, tolerance) if smooth else None)


def _between(inside: Swept, outside: Swept, tolerance: float) -> float | None:
    """The gap jumps where a window becomes too short for the swap, and at an overload; a line says nothing there."""
    if inside.gap is None or not outside.gap or not inside.tested or outside.overloaded:
        return None
    edge = tolerance if outside.gap > 0 else -tolerance
    share = (edge - inside.gap) / (outside.gap - inside.gap)
    return float(inside.value + share * (outside.value - inside.value))
