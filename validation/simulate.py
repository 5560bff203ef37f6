"""Simulation, with the formulas beside it and no verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.model.units import to_minutes
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.details import details
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.records import check_size, customer_records
from swapfill.validation.shared.results import UNSTORED, Result, Row, frame, plain
from swapfill.validation.shared.rows import EngineCheck, Simulated
from swapfill.validation.shared.run_options import USUAL, EngineChoice, RunOptions
from swapfill.validation.shared.wording import interval, percent

if TYPE_CHECKING:
    import pandas as pd

_RECORDS = 100_000  # customers, when records are wanted and no length is given
_WAITS_UP_TO = 5_000_000  # customers; waits make the fast engine several times slower
_MOST_WINDOWS = 200
PARTS_OF_A_DAY = 24


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Result[Row]):
    """A result that simulated a stocked network."""

    allocated: Scenario = field(metadata=UNSTORED)  # the scenario with the spares that were simulated


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Run[Simulated]):
    """What `simulate` found.

    Attributes
    ----------
    simulated, ci_low, ci_high : float or None
        The network's fill rate and its 95% interval. None if no customer was counted.
    customers : int
        How many were counted.
    network, stations : row, tuple of rows
        Each has those four, `name`, `rate`, `spares`, `proposition1`, `exact`, `load` and `overloaded`; and where
        they apply, `lost`, `turned_away`, `gave_up`, `mean_wait`, `wait_quantiles`, `windows`, `curve`, `by_time`
        and `simpy`.
    records : DataFrame or None
        A row for each customer, if asked for.
    scenario, allocated : Scenario
        The input, and the same with the spares that were simulated.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    records: "pd.DataFrame | None" = field(default=None, metadata=UNSTORED, compare=False)

    @property
    def simulated(self) -> float | None:
        return self.network.simulated

    @property
    def ci_low(self) -> float | None:
        return self.network.ci_low

    @property
    def ci_high(self) -> float | None:
        return self.network.ci_high

    @property
    def customers(self) -> int:
        return self.network.customers

    def to_frame(self, table: str = "stations") -> "pd.DataFrame":
        """A row for each station; or for each of its `windows`, points of its `curve`, or parts `by_time`."""
        if options.choice("table", table, ("stations", "windows", "curve", "by_time")) == "stations":
            return super().to_frame()
        key = {"windows": "window", "curve": "spares", "by_time": "minute"}[table]
        return frame(
            {"name": row.name, key: getattr(point, key), **plain(point)}
            for row in self.stations
            for point in getattr(row, table)
        )

    def describe(self) -> str:
        row = self.network
        if row.overloaded:
            return f"overloaded, load {row.load:.2f}"
        return f"{interval(row)} from {row.customers:,} customers, exact {percent(row.exact)}"


@options.study
def simulate(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    model: type[SwapStation] | None = None,
    customers: int | str | None = None,
    precision: float | str | None = None,
    windows: Iterable[float | str] = (),
    waits: bool | None = None,
    curve: bool = False,
    by_time: bool = False,
    records: bool = False,
    **where: Unpack[Where],
) -> Simulation:
    """Estimate the window fill rate by simulation, with a 95% interval and the formulas beside it.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    seed : int, default 0
        The same seed gives the same customers.
    engine : {"fast", "simpy", "both"}, default "fast"
        With "both", SimPy checks the fast engine customer for customer.
    customers : int or str, optional
        About how many to count in the whole network: 2,000,000 by default, and 200,000 with SimPy. With
        `precision` it is the cap.
    precision : float or str, optional
        Run until the network's interval has this half-width, such as 0.001 or "0.1%".
    windows : iterable of float or str, default ()
        Further windows at which to measure the fill rate, in minutes.
    waits : bool, optional
        Measure the mean and quantiles of the wait. By default, in runs of up to five million customers.
        Asking for them also allows their exact values more time.
    curve : bool, default False
        Measure each station's fill rate at every number of spares.
    by_time : bool, default False
        Measure the fill rate, and the share lost, in 24 parts of the day or period.
    records : bool, default False
        Keep a row for each customer; `customers` is then 100,000 by default.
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
    Simulation

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=12, spares=10, recharge=Normal(mean=40, sd=10), swap_starts="when-ready", patience=8)
    >>> result = simulate(station, window=10, customers=200_000)
    >>> result.ci_low < result.simulated < result.ci_high, round(result.network.lost.simulated, 1)
    (True, 0.1)
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    run_options = RunOptions.of(
        engine,
        (_RECORDS if precision is None else limits.RECORDS) if records and customers is None else customers,
        precision,
        model,
    )
    minutes = checked_windows(windows)
    if records:
        check_size(run_options.customers)
    if curve and isinstance(system, Station) and system.spares is None:
        scenario = scenario.with_spares([0])
    waits_asked, waits = bool(waits), run_options.customers <= _WAITS_UP_TO if waits is None else waits
    measures = Measures(scenario.window, minutes, waits, curve, PARTS_OF_A_DAY * by_time)
    with Workers(**where) as workers:
        known, stocked = prepared(scenario, run_options, seed, workers)
        simulator = run_options.simulator(stocked, seed, workers)
        run = run_options.run(simulator, measures)
        (network, *rows), notes = simulated_rows(run, known, run_options, simulator, waits_asked=waits_asked)
        table = customer_records(run, workers) if records else None
    return Simulation(
        scenario=scenario,
        allocated=run.scenario,
        network=network,
        stations=tuple(rows),
        warnings=tuple(notes),
        seed=seed,
        options={**run_options.stored, "windows": minutes, "waits": waits, "curve": curve, "by_time": by_time},
        records=table,
    )


def prepared(
    scenario: Scenario, run_options: RunOptions, seed: int, workers: Workers
) -> tuple[list[Formulas], Scenario]:
    """Each station's formulas, and the scenario with its budget spread."""
    known = formulas(scenario, workers)
    return known, stock(scenario, known, seed, workers)


def checked_windows(windows: Iterable[float | str]) -> tuple[float, ...]:
    minutes = tuple(options.checked("windows", to_minutes, window) for window in options.listed("windows", windows))
    if len(minutes) > _MOST_WINDOWS or max(minutes, default=0) > limits.MINUTES:
        raise InputError(f"windows: the limit is {_MOST_WINDOWS} windows of {limits.MINUTES:,.0f} minutes")
    return minutes


def simulated_rows(
    run: NetworkRun,
    known: Sequence[Formulas],
    run_options: RunOptions,
    simulator: Simulator,
    *,
    waits_asked: bool = False,
) -> tuple[Breakdown[Simulated], list[str]]:
    """The network's row, then each station's; and what their reader must be told."""
    network, stations = evaluated(run.scenario, known)
    customers = float(run.fill_rates[0].customers[0]) or min(run_options.customers, USUAL["fast"])
    extras, missing = details(run, known, [network, *stations], simulator.workers, customers, waits_asked=waits_asked)
    if engine_check := run_options.engine_check(simulator):
        counts = [(outcome.compared, outcome.mismatches) for outcome in engine_check.outcomes]
        totals = sum(count[0] for count in counts), sum(count[1] for count in counts)
        for extra, ratios, (compared, wrong) in zip(extras, engine_check.fill_rates, [totals, *counts], strict=True):
            extra["simpy"] = EngineCheck(**vars(ratios.estimate()), compared=compared, mismatches=wrong)
    rows = [
        Simulated(**vars(row), **vars(ratios.estimate()), **extra)
        for row, ratios, extra in zip([network, *stations], run.fill_rates, extras, strict=True)
    ]
    notes = cautions(run.scenario, known, stations) + run_options.cautions(run, rows[0].half_width) + missing
    if rows[0].simpy and rows[0].simpy.mismatches:
        notes.insert(0, f"The engines differ on {rows[0].simpy.mismatches:,} customers: a fault in swapfill.")
    return Breakdown.of(rows[0], rows[1:]), notes
