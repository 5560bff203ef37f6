"""Simulation, with the formulas beside it and no verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.model.units import to_minutes
from swapfill.sim.running.engines import FAST
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Estimate, Ratios, each_estimate
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.details import details
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.records import check_size, customer_records
from swapfill.validation.shared.results import UNSTORED, Result, Row, frame, plain
from swapfill.validation.shared.rows import EngineCheck, Evaluated, Fields, Simulated, combined
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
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
        they apply, `lost`, `turned_away`, `gave_up`, `mean_wait`, `wait_quantiles`, `mean_queue`, `utilisation`,
        `power`, `groups`, `windows`, `curve`, `by_time` and `simpy`.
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
        """A table of the `stations`; or of their `windows`, `curve`, parts `by_time`, `groups` or `power` by hour."""
        if options.choice("table", table, ("stations", *_TABLES)) == "stations":
            return super().to_frame()
        return frame(line for row in self.stations for line in _TABLES[table](row))

    def describe(self) -> str:
        row = self.network
        if row.overloaded:
            return "overloaded" if row.load is None else f"overloaded, load {row.load:.2f}"
        exact = "" if row.exact is None else f", exact {percent(row.exact)}"
        return f"{interval(row)} from {row.customers:,} customers{exact}"


def _points(table: str, key: str) -> Callable[[Simulated], list[dict[str, Any]]]:
    return lambda row: [{"name": row.name, key: getattr(point, key)} | plain(point) for point in getattr(row, table)]


def _groups(row: Simulated) -> list[dict[str, Any]]:
    return [{"station": row.name, "name": group.name} | plain(group) for group in row.groups]


def _hours(row: Simulated) -> list[dict[str, Any]]:
    if row.power is None:
        return []
    exact = row.power.exact_by_hour or [None] * len(row.power.by_hour)
    hours = enumerate(zip(row.power.by_hour, exact, row.power.fill_rate_by_hour, strict=True))
    return [
        {"name": row.name, "hour": hour, "load_kw": load, "exact_load_kw": known, "fill_rate": fill_rate}
        for hour, (load, known, fill_rate) in hours
    ]


_TABLES = {
    "windows": _points("windows", "window"),
    "curve": _points("curve", "spares"),
    "by_time": _points("by_time", "minute"),
    "groups": _groups,
    "power": _hours,
}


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
    windows: Iterable[float | str] | float | str = (),
    waits: bool | None = None,
    curve: bool = False,
    by_time: bool = False,
    records: bool = False,
    **where: Unpack[Where],
) -> Simulation:
    """Estimate the window fill rate by simulation, with a 95% interval and the formulas beside it.

    Parameters
    ----------
    customers : int or str, optional
        About how many to count in the whole network: 2,000,000 by default, and 200,000 with SimPy. With
        `precision` it is the cap.
    windows : float, str or an iterable of them, default ()
        Further windows at which to measure the fill rate, in minutes.
    waits : bool, optional
        Measure the wait, the queue and how busy the bays and chargers are. By default, for a textbook queue and in
        runs of up to five million customers. Asking for them also allows their exact values more time.
    curve : bool, default False
        Measure each station's fill rate at every number of spares.
    by_time : bool, default False
        Measure the fill rate, and the share lost, in 24 parts of the day or period.
    records : bool, default False
        Keep a row for each customer; `customers` is then 100,000 by default.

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
    if records and customers is None:
        customers = _RECORDS if precision is None else limits.RECORDS
    run_options = RunOptions.of(engine, customers, precision, model)
    if records:
        check_size(run_options.customers)
    if curve and model is not None:
        raise InputError("curve: one run gives no curve for a model of your own; sweep `spares` with it instead")
    if curve and isinstance(system, Station) and system.spares is None:
        scenario = scenario.with_spares([0])
    usual = usual_measures(scenario)
    waits_by_default = usual.waits or run_options.customers <= _WAITS_UP_TO
    measures = replace(
        usual,
        windows=checked_windows(windows),
        waits=waits_by_default if waits is None else waits,
        curve=curve,
        bins=PARTS_OF_A_DAY if by_time else 0,
    )
    with Workers(**where) as workers:
        known, stocked = prepared(scenario, run_options, seed, workers)
        simulator = run_options.simulator(stocked, seed, workers)
        run = run_options.run(simulator, measures)
        rows, notes = simulated_rows(run, known, run_options, simulator, waits_asked=bool(waits))
        table = customer_records(run, workers) if records else None
    asked = {"windows": measures.windows, "waits": measures.waits, "curve": curve, "by_time": by_time}
    return Simulation(
        scenario=scenario,
        allocated=stocked,
        network=rows.network,
        stations=rows.stations,
        warnings=(*notes, *spread_blindly(scenario, run_options)),
        seed=seed,
        options=run_options.stored | asked,
        records=table,
    )


def usual_measures(scenario: Scenario) -> Measures:
    """What a scenario gets unasked: the waits of a textbook queue, and power figures where chargers have a rating."""
    return Measures(
        scenario.window,
        waits=scenario.are_queues,
        power=any(station.charger_kw is not None for station in scenario.stations),
    )


def prepared(
    scenario: Scenario, run_options: RunOptions, seed: int, workers: Workers
) -> tuple[list[Formulas], Scenario]:
    """Each station's formulas, and the scenario with its budget spread.

    Of a user's model nothing is known in advance. It gets only Proposition 1, which also spreads a budget.
    """
    if run_options.main.standard:
        known = formulas(scenario, workers)
        return known, stock(scenario, known, seed, workers)
    stocked = scenario
    if scenario.budget is not None:
        papers = scenario.replace(stations=[_as_in_the_paper(station) for station in scenario.stations])
        spread = stock(papers, formulas(papers, workers), seed, workers)
        stocked = scenario.with_spares([station.stock for station in spread.stations])
    return formulas(scenario, workers, exact=False), stocked


def _as_in_the_paper(station: Station) -> Station:
    return Station(
        name=station.name,
        rate=station.mean_rate,
        recharge=station.recharge,
        removal=station.mean_removal,
        installation=station.mean_installation,
        min_spares=station.min_spares,
        max_spares=station.max_spares,
    )


def spread_blindly(scenario: Scenario, run_options: RunOptions) -> list[str]:
    """A note, if a budget was spread among stations that a user's model runs."""
    if run_options.main.standard or scenario.budget is None or len(scenario.stations) == 1:
        return []
    return [
        f"The {scenario.budget:,} spares were spread by the paper's formula, which knows nothing of "
        f"{run_options.main.label}. Give each station its `spares` to try another allocation."
    ]


def checked_windows(windows: Iterable[float | str] | float | str) -> tuple[float, ...]:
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
    """The rows of a run, and what their reader must be told, the weightiest first."""
    scenario = run.scenario
    predicted = Breakdown.of(*evaluated(scenario, known))
    customers = float(run.fill_rates.network.customers[0]) or min(run_options.customers, FAST.usual)
    extras, missing = details(run, known, predicted, simulator.workers, customers, waits_asked=waits_asked)
    estimates = Breakdown.of(run.fill_rates.network.estimate(), each_estimate(run.fill_rates.stations))

    def row(formula: Evaluated, estimate: Estimate, extra: dict[str, Any], found: dict[str, Any]) -> Simulated:
        return combined(Simulated, formula, estimate, **extra, **found)

    checks = run_options.engine_check(simulator)
    rows = predicted.map(row, estimates, extras, _growth(run) if checks is None else _engine_checks(checks))

    of_formulas = cautions(scenario, known, predicted.stations)
    overload = of_formulas[:1] if any(row.overloaded for row in predicted.stations) else []
    notes = [*overload, *run_options.cautions(run, rows.network.half_width), *of_formulas[len(overload) :], *missing]
    notes = [*run_options.slips(scenario, simulator.seed), *notes]
    if rows.network.simpy and rows.network.simpy.mismatches:
        notes.insert(0, f"The engines differ on {rows.network.simpy.mismatches:,} customers: a fault in swapfill.")
    return rows, notes


def _growth(run: NetworkRun) -> Fields:
    """Marks the rows whose queue was seen to grow. Under the standard rules the load has said so already."""
    grows = [outcome.warm_up.overloaded for outcome in run.outcomes]
    everywhere = all(own for own, station in zip(grows, run.scenario.stations, strict=True) if station.mean_rate)
    return Breakdown.of(everywhere, grows).map(lambda own: {"overloaded": True} if own else {})


def _engine_checks(check: NetworkRun) -> Fields:
    def fields(ratios: Ratios, compared: int, mismatches: int) -> dict[str, Any]:
        return {"simpy": EngineCheck.of(ratios.estimate(), compared=compared, mismatches=mismatches)}

    compared = [outcome.compared for outcome in check.outcomes]
    wrong = [outcome.mismatches for outcome in check.outcomes]
    return check.fill_rates.map(fields, Breakdown.of(sum(compared), compared), Breakdown.of(sum(wrong), wrong))
