"""What a challenge found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from swapfill.model import Scenario
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.results import OPTIONAL, Result, frame, plain
from swapfill.validation.shared.rows import Simulated, Verdict
from swapfill.validation.shared.wording import interval, percent
from swapfill.validation.varying.formula import Kind
from swapfill.validation.varying.settings import in_words

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Probed(Estimate):
    """One setting of the `keys`, at one `station`. `difference` is the simulated value less the one `tested`."""

    keys: Mapping[str, float]
    station: str
    tested: float
    difference: float


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """The settings that were left out for one `reason`, and the first of them."""

    reason: str
    count: int
    example: Mapping[str, float]
    detail: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True, repr=False)
class Challenge(Result[Simulated]):
    """What `challenge` found.

    `plot(ax, x=, y=)` colours each setting by its error, over the keys `x` and `y`: by default the first two. With
    `x` alone, or only one key, it draws the error against that key.

    Attributes
    ----------
    verdict : {"agrees", "disagrees", "inconclusive"}
        Of the worst setting, on fresh random numbers. "agrees" says that the search found nothing; it is no proof.
    worst : row
        Its `keys` and `station`, the value `tested`, `simulated` with `ci_low`, `ci_high` and `customers`, and the
        `difference`, which is the simulated value less the formula's.
    counterexample : Scenario or None
        That station at that setting, if the verdict is "disagrees".
    tried, customers : int
        The settings that were simulated, and the customers counted in all.
    points : tuple of rows
        Each of those settings, as `worst`. They were not confirmed, and the largest errors are overstated.
    skipped : tuple
        For each `reason` why settings were left out, their `count` and an `example`.
    over : mapping
        The low and high end of each key.
    against, formula : str
        What was tested: "proposition1", "exact" or "custom"; and its name in words.
    tolerance : float
    network, stations : row, tuple of rows
        The run that confirmed the worst setting, as in a `Simulation`.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    verdict: Verdict
    worst: Probed
    tried: int
    customers: int
    skipped: tuple[LeftOut, ...]
    over: Mapping[str, tuple[float, float]]
    against: Kind
    formula: str
    tolerance: float
    counterexample: Scenario | None
    points: tuple[Probed, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each setting that was tried, with a column for each key. The worst come first."""
        rows = ({**point.keys, **plain(point)} for point in self.points)
        return frame({name: cell for name, cell in row.items() if name != "keys"} for row in rows)

    def describe(self) -> str:
        worst = self.worst
        return (
            f"{self.verdict}; worst of {self.tried:,} settings at {in_words(worst.keys)}: "
            f"formula {percent(worst.tested)}, simulated {interval(worst)}"
        )
