"""Formulas only."""

from collections.abc import Callable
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
from swapfill.validation.shared.formulas import cautions, evaluated, formulas
from swapfill.validation.shared.results import Result
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import percent

Formula = Literal["exact", "approximation", "proposition1"]

_Value = TypeVar("_Value")

_FORMULAS: tuple[Formula, ...] = ("exact", "approximation", "proposition1")
_NONE_FITS = "no such formula fits these arrivals and limits; simulate, or pass formula='proposition1'"


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Result[Evaluated]):
    """What `evaluate` found.

    Attributes
    ----------
    network, stations : row, tuple of rows
        Each has `name`, `rate`, `spares`, `proposition1` and `exact`, which is None where no formula fits; and where
        they apply, `exact_error`, `exact_lost`, `approximation`, `load` and `overloaded`.
    scenario, warnings
        The input, and what a reader must be told.
    seed, options
        None and empty, since nothing is simulated.
    """

    def describe(self) -> str:
        return f"Proposition 1 {percent(self.network.proposition1, 4)}, exact {percent(self.network.exact, 4)}"


def evaluate(system: Station | Scenario, window: float | str | None = None, **where: Unpack[Where]) -> Evaluation:
    """Proposition 1 and the exact fill rate of each station. Nothing is simulated.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    workers : int, optional
        Local cores to use; all by default. No result depends on it.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the work in place of the local cores.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : callable, optional
        Called as ``progress(label, done, total)`` while the work goes on.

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
    scenario = stocked = as_scenario(system, window)
    with Workers(**where) as workers:
        known = formulas(scenario, workers)
    notes = []
    if scenario.budget is not None:
        pairs = zip(scenario.stations, known, strict=True)
        curves = NetworkCurves(scenario, [(NEVER if capacity.jammed(s) else own.best).values for s, own in pairs])
        stocked = scenario.with_spares(curves.solve(Budget(scenario.budget)).spares)
        if any(own.exact is None for own in known):
            notes.append("The budget was spread by formulas that do not fit every station; `allocate` simulates.")
    network, rows = evaluated(stocked, known)
    warnings = (*cautions(stocked, known, rows), *notes)
    return Evaluation(scenario=scenario, network=network, stations=tuple(rows), warnings=warnings)


def fill_rate(system: Station | Scenario, window: float | str | None = None, *, formula: Formula = "exact") -> float:
    """The share of customers who leave within `window` minutes: the paper's F(b, t), equation (5).

    Parameters
    ----------
    system : Station or Scenario
        With its spares, or a budget.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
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


def fill_curve(
    station: Station,
    window: float | str | None,
    *,
    formula: Formula = "exact",
    opened: float | str | None = None,
) -> Floats:
    """The fill rate with 0, 1, 2, ... spares, up to where more do not help.

    Parameters
    ----------
    station : Station
        Its own spares do not count.
    window : float or str
        The tolerable wait, in minutes unless it carries a unit.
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
    if opened is None and (curve := analytic.approximate_curve(station, minutes)):
        return curve.values
    raise InputError(f"formula {formula!r}: {_NONE_FITS}")


def _checked_window(station: Station, window: float | str | None) -> float:
    """Only the window is checked: a station without customers still has a curve."""
    return as_scenario(station.replace(rate=1, arrivals=Poisson()), window).window


def _exactly(formula: Callable[[Family, Station, float], _Value], station: Station, window: float) -> _Value:
    if (family := table.family_of(station)) is None:
        raise InputError(f"formula 'exact': {_NONE_FITS}")
    try:
        return formula(family, station, window)
    except OutOfReach as reason:
        raise InputError(f"formula 'exact': one fits, but {reason}; simulate") from None
