"""What `plan` found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from swapfill.model import Scenario
from swapfill.planning.forecast import Forecast
from swapfill.planning.size.result import Designed, Equipment, Sizing
from swapfill.validation.shared.results import OPTIONAL, UNSTORED, frame, plain
from swapfill.validation.stress.result import Stress, Stressed

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_FORECAST = ("network", "stations", "curves", "backtest")


@dataclass(frozen=True, kw_only=True)
class Mend:
    """A station that misses the target in a `case`, and the least to `add` there so that it does not.

    `add` is None if nothing that can be bought would do, and then the `cause` may be known. `cost` is None unless
    all that is added has a price.
    """

    case: str
    name: str
    fill_rate: float | None
    add: Equipment | None
    cost: float | None
    cause: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Designed):
    """What `plan` found.

    Attributes
    ----------
    purchase_cost, fill_rate : float
        What must be paid, and the fill rate that the network can then expect.
    stations, network : tuple of rows, row
        As in a `Sizing` with `owned`: each has what it owns (`have`) and must `buy`, the `spares`, `chargers` and
        `bays` that it ends with, and its fill rate `before` and after (`fill_rate`).
    moves : tuple
        So many `spares` go from a `source` to a `destination`.
    cases : tuple
        What could go wrong, as in a `Stress` with a target: each names the stations `below_target`.
    mends : tuple
        For each of those stations in each `case`, the least to `add` and its `cost`.
    planned, scenario : Scenario
        Both are the forecast's stations with the plan carried out.
    forecast, sizing, stress : Forecast, Sizing, Stress
        The three studies behind the plan.
    first_day : str
        Of the horizon.
    warnings, routine : tuple of str
        All that a reader must be told, the weightiest first; and those of them that change no decision.
    mismatch : bool
        Whether the log and the sheet name different stations. The first of the warnings then says which.
    seed, options
        What repeats the run.
    """

    first_day: str
    mends: tuple[Mend, ...] = field(metadata=UNSTORED)
    forecast: Forecast = field(metadata=UNSTORED)
    sizing: Sizing = field(metadata=UNSTORED)
    stress: Stress = field(metadata=UNSTORED)
    routine: tuple[str, ...] = field(default=(), metadata=UNSTORED)
    mismatch: bool = field(default=False, metadata=UNSTORED)

    @property
    def planned(self) -> Scenario:
        return self.scenario

    @property
    def cases(self) -> tuple[Stressed, ...]:
        return self.stress.cases

    def mends_of(self, case: str) -> list[Mend]:
        return [mend for mend in self.mends if mend.case == case]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data, forecast = super().to_dict(), self.forecast.to_dict()
        data["cases"] = [
            case | {"mends": plain(self.mends_of(case["name"]))} for case in self.stress.to_dict()["cases"]
        ]
        data["forecast"] = {key: forecast[key] for key in _OF_THE_FORECAST}
        data["log"] = forecast["log"]
        data["scenario"] = data.pop("scenario")  # the longest part goes last
        return data

    def cases_frame(self) -> "pd.DataFrame":
        """A row for each station in each case, with what to add where it misses the target."""
        mends = {(mend.case, mend.name): mend for mend in self.mends}
        rows = []
        for case in self.cases:
            for row in case.stations:
                mend = mends.get((case.name, row.name))
                add = plain(mend.add) if mend and mend.add else dict.fromkeys(("spares", "chargers", "bays"))
                figures = {key: getattr(row, key) for key in ("name", "fill_rate", "ci_low", "ci_high", "status")}
                rows.append({"case": case.name, **figures, "add": add, "cost": mend.cost if mend else None})
        return frame(rows)
