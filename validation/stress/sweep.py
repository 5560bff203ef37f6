"""Varying one key, to find where Proposition 1 stops being a good enough answer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Unpack

from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.model.errors import brief
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import evaluated, formulas
from swapfill.validation.shared.results import OPTIONAL, Result, frame
from swapfill.validation.shared.rows import AtWindow, Evaluated, Measured, Simulated
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import TOLERANCE
from swapfill.validation.simulate import checked_windows, simulated_rows
from swapfill.validation.stress.changes import changed

if TYPE_CHECKING:
    import pandas as pd

_MOST_VALUES = 200
_COUNTS = ("spares", "budget", "chargers", "bays", "waiting_room", "min_spares", "max_spares")


@dataclass(frozen=True, kw_only=True)
class Swept(Estimate):
    """The network at one value. `gap` is the exact value, or else the simulated one, less Proposition 1.

    `holds` says whether the gap is within the tolerance; it is None if the interval is too wide to tell.
    """

    value: Any
    proposition1: float
    exact: float | None
    gap: float
    holds: bool | None
    load: float | None = field(default=None, metadata=OPTIONAL)
    overloaded: bool = False
    lost: Measured | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Crossing:
    """Proposition 1 holds at `inside` and not at `outside`. `near` is where a straight line between them crosses."""

    inside: Any
    outside: Any
    near: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result[Evaluated]):
    """What `sweep` found.

    Attributes
    ----------
    key : str
    points : tuple
        For each `value`: `proposition1`, `exact`, `simulated` with `ci_low` and `ci_high`, the `gap` from
        Proposition 1, whether it `holds`, and where they apply, `load`, `overloaded` and `lost`.
    crossings : tuple
        Where Proposition 1 stops holding: between the values `inside` and `outside`, `near` a third.
    tolerance : float
    network, stations : row, tuple of rows
        The formulas for the scenario as given.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    key: str
    tolerance: float
    points: tuple[Swept, ...]
    crossings: tuple[Crossing, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each value."""
        return frame(self.points)

    def describe(self) -> str:
        failing = [point.value for point in self.points if point.holds is False]
        return f"Proposition 1 leaves the tolerance at {self.key} = {failing}" if failing else f"{self.key} swept"


def sweep(
    system: Station | Scenario,
    key: str,
    values: Iterable[Any],
    *,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    **where: Unpack[Where],
) -> Sweep:
    """Set Proposition 1 against the truth at each value of one scenario key.

    Parameters
    ----------
    system : Station or Scenario
        Its allocation is kept, unless the key is `budget`, `spares` or a bound on spares.
    key : str
        As a file names it, such as "chargers", "patience" or "arrivals.scv". "demand" multiplies every rate.
    values : iterable
        Up to 200, each given to every station in turn.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    seed : int, default 0
        The same seed gives the same customers.
    engine : {"fast", "simpy", "both"}, default "fast"
        Both engines give the same answer.
    customers : int or str, optional
        About how many to count at each value: 2,000,000 by default. With `precision` it is the cap.
    precision : float or str, optional
        Run until the interval of each fill rate has this half-width, such as 0.001 or "0.1%".
    tolerance : float or str, default 0.005
        How far from the truth Proposition 1 may be, and still hold.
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
    Sweep

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> [point.holds for point in sweep(station, "arrivals.scv", [1, 4], window=8, customers=1000).points]
    [True, False]
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance, run_options = options.margin("tolerance", tolerance), RunOptions.of(engine, customers, precision)
    values = [_as_number(value) for value in values]
    if not 1 <= len(values) <= _MOST_VALUES:
        raise InputError(f"sweep: give from 1 to {_MOST_VALUES} values, as in {key or 'chargers'}=1,2,3")
    with Workers(**where) as workers:
        known = formulas(scenario, workers)
        stocked = stock(scenario, known, seed, workers)
        # One run serves every window, also those too short for the swap, which a scenario may not have.
        windows = checked_windows(values) if key == "window" else ()
        variants = [stocked] if windows else [_variant(stocked, key, value) for value in values]
        rows: list[tuple[AtWindow | Simulated, Simulated]] = []
        notes: dict[str, None] = {}
        for value, variant in zip(values, variants, strict=False):
            with workers.labelled(key if windows else f"{key} = {value}"):
                own = known if windows else formulas(variant, workers)
                simulator = Simulator(stock(variant, own, seed, workers), seed, workers)
                run = run_options.run(simulator, Measures(variant.window, windows))
                (network, *_), said = simulated_rows(run, own, run_options, simulator)
            rows += [(at, network) for at in network.windows] or [(network, network)]
            notes |= dict.fromkeys(said if windows else (f"At {value}: {note}" for note in said))
    points = [_point(value, *row, tolerance) for value, row in zip(values, rows, strict=True)]
    total, stations = evaluated(stocked, known)
    return Sweep(
        scenario=scenario,
        network=total,
        stations=tuple(stations),
        warnings=tuple(notes),
        seed=seed,
        options={**vars(run_options), "tolerance": tolerance, "key": key, "values": values},
        key=key,
        tolerance=tolerance,
        points=tuple(points),
        crossings=tuple(_crossings(points, tolerance, smooth=key not in _COUNTS)),
    )


def _as_number(value: Any) -> Any:
    if isinstance(value, str):
        for kind in (int, float):
            try:
                return kind(value)
            except ValueError:
                continue
    return value


def _variant(stocked: Scenario, key: str, value: Any) -> Scenario:
    try:
        if key == "budget":
            return stocked.with_stations(spares=None).replace(budget=options.count(key, value, most=limits.SPARES))
        if key in ("min_spares", "max_spares"):  # a bound shows only when the same spares are spread anew
            budget = sum(station.stock for station in stocked.stations)
            return changed(stocked.with_stations(spares=None).replace(budget=budget), {key: value})
        return changed(stocked, {key: value})
    except InputError as error:
        raise InputError(f"sweep {key}={brief(value)}: {error}") from None


def _point(value: Any, row: AtWindow | Simulated, network: Simulated, tolerance: float) -> Swept:
    if row.exact is not None or network.overloaded:
        low = high = truth = row.exact or 0.0
    else:
        low, high, truth = row.ci_low or 0.0, row.ci_high or 1.0, row.simulated or 0.0
    inside = row.proposition1 - tolerance <= low and high <= row.proposition1 + tolerance
    outside = high < row.proposition1 - tolerance or low > row.proposition1 + tolerance
    return Swept(
        value=value,
        **{key: getattr(row, key) for key in ("proposition1", "exact", "simulated", "ci_low", "ci_high", "customers")},
        gap=truth - row.proposition1,
        holds=True if inside else False if outside else None,
        load=network.load,
        overloaded=network.overloaded,
        lost=network.lost,
    )


def _crossings(points: Sequence[Swept], tolerance: float, *, smooth: bool) -> Iterable[Crossing]:
    numeric = all(isinstance(point.value, int | float) for point in points)
    decided = [point for point in points if point.holds is not None]
    for one, other in pairwise(sorted(decided, key=lambda point: float(point.value)) if numeric else decided):
        if one.holds != other.holds:
            inside, outside = (one, other) if one.holds else (other, one)
            part = ((tolerance if outside.gap > 0 else -tolerance) - inside.gap) / (outside.gap - inside.gap)
            no_jump = (
                smooth
                and numeric
                and len(decided) == len(points)
                and inside.proposition1 > 0
                and not outside.overloaded
            )
            near = inside.value + part * (outside.value - inside.value) if no_jump else None
            yield Crossing(inside.value, outside.value, near)
