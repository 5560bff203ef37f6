"""What a fit found."""

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TYPE_CHECKING, Literal

from swapfill.planning.fit.curves import ThreeCurves
from swapfill.planning.fit.poisson import PoissonTests
from swapfill.planning.shared.result import FromLog
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.wording import counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class _Figures:
    name: str
    arrivals: int
    days: int
    rate: float
    profile: tuple[float, ...] = field(repr=False)
    borrowed: bool
    day_cv: float
    group_mean: float
    spares: int
    spares_proposition1: int
    spares_replay: int
    tests: PoissonTests = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Fitted(ThreeCurves, _Figures):
    """A station, or the network with as many spares at every station.

    `rate` is per hour over `days`. `profile` has 1, 24 or 168 relative rates, and is `borrowed` if it is the
    network's. `spares` reach the target in the fitted model; the other two counts do so by Proposition 1
    and in the replay. The network's rate and spares are the sums of its stations'.
    """


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(FromLog[Fitted]):
    """What `fit` found.

    Attributes
    ----------
    scenario : Scenario
        The fitted model, with the spares that reach the target in it.
    answer : str
        Whether the arrivals are Poisson.
    findings : tuple of str
        Why.
    curves : {"exact", "simulated"}
        Where the fitted model's curves came from.
    network, stations : row, tuple of rows
        Each has `rate`, `profile`, `day_cv`, `spares` and the `tests`; the curves `replay`, `proposition1` and
        `fitted`, by spares from 0; and `fitted_error`, which is on the very data that was fitted.
    log : Log
    warnings, routine : tuple of str
        All that a reader must be told, the weightiest first; and those of them that change no decision.
    seed, options
        What repeats the run.
    """

    answer: str
    findings: tuple[str, ...]
    curves: Literal["exact", "simulated"] = "exact"

    def curves_frame(self) -> "pd.DataFrame":
        """A row for each station and number of spares."""
        keys = ("replay", "replay_low", "replay_high", "proposition1", "fitted")
        rows = []
        for row in self.stations:
            # Where nobody came, the replay's curves are empty.
            for spares, values in enumerate(zip_longest(*(getattr(row, key) for key in keys))):
                rows.append({"name": row.name, "spares": spares, **dict(zip(keys, values, strict=True))})
        return frame(rows)

    def describe(self) -> str:
        simple, fitted = (100 * (e or 0.0) for e in (self.network.proposition1_error, self.network.fitted_error))
        return (
            f"{counted(self.network.arrivals, 'arrival')}; Proposition 1 misses the replay by up to "
            f"{simple:.1f} points, the fitted model by {fitted:.1f}"
        )
