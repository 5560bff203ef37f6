"""Formulas only."""

from dataclasses import dataclass
from typing import Literal, Unpack

from swapfill import analytic
from swapfill.analytic.allocation import Budget
from swapfill.analytic.curve import NEVER
from swapfill.model import InputError, Poisson, Scenario, Station, as_scenario
from swapfill.model.arrays import Floats
from swapfill.model.units import to_minutes
from swapfill.sim.running import capacity
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import Curves
from swapfill.validation.shared.formulas import cautions, evaluated, formulas
from swapfill.validation.shared.results import Result
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import percent

Formula = Literal["exact", "approximation", "proposition1"]

_FORMULAS: tuple[Formula, ...] = ("exact", "approximation", "proposition1")
_NONE_FITS = "no such formula fits these arrivals and limits; simulate, or pass formula='proposition1'"


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Result[Evaluated]):
    def describe(self) -> str:
        return f"Proposition 1 {percent(self.network.proposition1, 4)}, exact {percent(self.network.exact, 4)}"


def evaluate(system: Station | Scenario, window: float | str | None = None, **where: Unpack[Where]) -> Evaluation:
    """Proposition 1 and the exact fill rate of each station. A budget is first spread by the greedy."""
    scenario = stocked = as_scenario(system, window)
    with Workers(**where) as workers:
        found = formulas(scenario, workers)
    notes = []
    if scenario.budget is not None:
        pairs = zip(scenario.stations, found, strict=True)
        curves = Curves(scenario, [(NEVER if capacity.jammed(s) else each.best).values for s, each in pairs])
        stocked = scenario.with_spares(curves.solve(Budget(scenario.budget)).spares)
        if any(each.exact is None for each in found):
            notes.append("The budget was spread by formulas that do not fit every station; `allocate` simulates.")
    network, rows = evaluated(stocked, found)
    warnings = (*cautions(scenario, found, rows), *notes)
    return Evaluation(scenario=scenario, network=network, stations=tuple(rows), warnings=warnings)


def fill_rate(system: Station | Scenario, window: float | str | None = None, *, formula: Formula = "exact") -> float:
    """The share of customers who leave within `window` minutes: the paper's F(b, t), equation (5).

    `exact` follows the station's own arrivals. `proposition1` takes them as Poisson at their mean rate, with
    ample chargers and bays. `approximation` is for arrivals with `day_cv`.

    >>> from swapfill.model import Normal
    >>> station = Station(rate=106, spares=70, recharge=Normal(mean=40, sd=10), removal=1, installation=1)
    >>> round(fill_rate(station, window=10), 6)
    0.954067
    """
    if isinstance(system, Station):
        return analytic.Curve(fill_curve(system, window, formula=formula)).at(system.stock)
    value: float | None = getattr(evaluate(system, window).network, options.choice("formula", formula, _FORMULAS))
    if value is None:
        raise InputError(f"formula {formula!r}: {_NONE_FITS}")
    return value


def fill_curve(
    station: Station,
    window: float | str | None,
    *,
    formula: Formula = "exact",
    opened: float | str | None = None,
) -> Floats:
    """The fill rate with 0, 1, 2, ... spares, up to where it reaches 1.

    With `opened`, the paper's s, it is Proposition 1 for a customer who arrives so many minutes after a
    start with full stock (equation 2).
    """
    # Only the window is checked here: a station without customers still has a curve.
    minutes = as_scenario(station.replace(rate=1, arrivals=Poisson()), window).window
    formula = options.choice("formula", formula, _FORMULAS)
    curve: analytic.Curve | None = None
    if formula == "proposition1" or (formula == "exact" and analytic.is_papers_model(station)):
        since = None if opened is None else options.checked("opened", to_minutes, opened)
        curve = analytic.proposition1(station, minutes, opened=since)
    elif opened is None:
        curve = (analytic.exact_curve if formula == "exact" else analytic.approximate_curve)(station, minutes)
    if curve is None:
        raise InputError(f"formula {formula!r}: {_NONE_FITS}")
    return curve.values
