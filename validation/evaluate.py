"""Formulas only."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, Unpack

from swapfill import analytic
from swapfill.analytic import table
from swapfill.analytic.allocation import Budget
from swapfill.analytic.curve import NEVER
from swapfill.analytic.family import Family, OutOfReach
from swapfill.model import InputError, Poisson, Scenario, Station, as_scenario
from swapfill.model.arrays import Floats
from swapfill.model.units import to_minutes
from swapfill.sim.running import capacity
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import NetworkCurves
from swapfill.validation.shared.exact_figures import EvaluatedInFull, in_full
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.results import Result
from swapfill.validation.shared.wording import percent

Formula = Literal["exact", "approximation", "proposition1"]

_Value = TypeVar("_Value")

_FORMULAS: tuple[Formula, ...] = ("exact", "approximation", "proposition1")
_NONE_FITS = "no such formula fits these arrivals and limits; simulate, or pass formula='proposition1'"


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Result[EvaluatedInFull]):
    """What `evaluate` found.

    Attributes
    ----------
    network, stations : row, tuple of rows
        Each has `name`, `rate`, `spares`, `proposition1` and `exact`, which is None where no formula fits; and where
        they apply, `exact_error`, `exact_lost`, `approximation`, `load` and `overloaded`. Where they have a closed
        form, also `mean_wait`, `mean_queue`, `utilisation` and `power`, with each number under `exact`.
    scenario, warnings
        The input, and what a reader must be told.
    seed, options
        None and empty, since nothing is simulated.
    """

    def describe(self) -> str:
        exact = "no exact value" if self.network.exact is None else f"exact {percent(self.network.exact, 4)}"
        if self.scenario.are_queues:
            return exact
        return f"{exact}, Proposition 1 {percent(self.network.proposition1, 4)}"


@options.study
def evaluate(system: Station | Scenario, window: float | str | None = None, **where: Unpack[Where]) -> Evaluation:
    """The exact fill rate of each station, its other exact figures, and Proposition 1. Nothing is simulated.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> from swapfill.model import Batch, Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10), arrivals=Batch(sizes=(0.5, 0.3, 0.2)))
    >>> row = evaluate(station, window=8).network
    >>> round(row.proposition1, 3), round(row.exact, 3)
    (0.812, 0.72)
    """
    scenario = as_scenario(system, window)
    with Workers(**where) as workers:
        known = formulas(scenario, workers)
        stocked = _stocked(scenario, known)
        network, rows = evaluated(stocked, known)
        network_in_full, rows_in_full = in_full(stocked, network, rows, workers)
    notes = cautions(stocked, known, rows)
    if scenario.budget is not None and any(own.exact is None for own in known):
        notes.append("The spares were spread by formulas that do not fit every station; `allocate` does it properly.")
    return Evaluation(scenario=scenario, network=network_in_full, stations=rows_in_full, warnings=tuple(notes))


def _stocked(scenario: Scenario, known: Sequence[Formulas]) -> Scenario:
    """With its budget, if it has one, spread by the best formula of each station."""
    if scenario.budget is None:
        return scenario
    pairs = zip(scenario.stations, known, strict=True)
    curves = NetworkCurves(scenario, [(NEVER if capacity.jammed(s) else own.best).values for s, own in pairs])
    return scenario.with_spares(curves.solve(Budget(scenario.budget)).spares)


@options.study
def fill_rate(system: Station | Scenario, window: float | str | None = None, *, formula: Formula = "exact") -> float:
    """The share of customers who leave within `window` minutes: the paper's F(b, t), equation (5).

    Parameters
    ----------
    system : Station or Scenario
        With its spares, or a budget.
    formula : {"exact", "proposition1", "approximation"}, default "exact"
        "exact" follows the station's own arrivals, limits and rules. "proposition1" takes them as the paper's, at
        their mean rate. "approximation" is for arrivals with `day_cv`.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If no such formula fits.

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=106, spares=70, recharge=Normal(mean=40, sd=10), removal=1, installation=1)
    >>> round(fill_rate(station, window=10), 6)
    0.954067
    """
    formula = options.choice("formula", formula, _FORMULAS)
    if isinstance(system, Station):
        if formula != "exact":
            return analytic.Curve(fill_curve(system, window, formula=formula)).at(system.stock)
        return _exactly(table.point_by, system, _checked_window(system, window)).fill_rate
    value: float | None = getattr(evaluate(system, window).network, formula)
    if value is None:
        raise InputError(f"formula {formula!r}: {_NONE_FITS}")
    return value


@options.study
def fill_curve(
    station: Station,
    window: float | str | None = None,
    *,
    formula: Formula = "exact",
    opened: float | str | None = None,
) -> Floats:
    """The fill rate with 0, 1, 2, ... spares, up to where more do not help.

    Parameters
    ----------
    station : Station
        Its own spares do not count.
    formula : {"exact", "proposition1", "approximation"}, default "exact"
        As for `fill_rate`.
    opened : float or str, optional
        The paper's s: Proposition 1 for a customer who arrives so many minutes after a start with full stock
        (equation 2). By default the station is in its steady state.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> fill_curve(Station(rate=6, recharge=Normal(mean=40, sd=10)), window=8)[3:6].round(2).tolist()
    [0.38, 0.6, 0.78]
    """
    minutes, formula = _checked_window(station, window), options.choice("formula", formula, _FORMULAS)
    if formula == "proposition1" or (formula == "exact" and analytic.is_papers_model(station)):
        since = None if opened is None else options.checked("opened", to_minutes, opened)
        return analytic.proposition1(station, minutes, opened=since).values
    if opened is None and formula == "exact":
        return _exactly(table.curve_by, station, minutes).values
    curve = analytic.approximate_curve(station, minutes) if opened is None else None
    if curve is None:
        raise InputError(f"formula {formula!r}: {_NONE_FITS}")
    return curve.values


def _checked_window(station: Station, window: float | str | None) -> float:
    """Only the window is checked: a station without customers still has a curve."""
    return as_scenario(station.replace(rate=1, arrivals=Poisson()), window).window


def _exactly(formula: Callable[[Family, Station, float], _Value], station: Station, window: float) -> _Value:
    family = table.family_of(station)
    if family is None:
        raise InputError(f"formula 'exact': {_NONE_FITS}")
    try:
        return formula(family, station, window)
    except OutOfReach as reason:
        raise InputError(f"formula 'exact': one fits, but {reason}; simulate") from None
