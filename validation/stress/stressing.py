"""Taking a scenario and its allocation through cases, and mending each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from swapfill.analytic.allocation import Budget, Target
from swapfill.model import Custom, InputError, Scenario, Station, Stream, as_scenario
from swapfill.model.errors import brief
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.allocate import checked_floor, stock
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import own_curves
from swapfill.validation.shared.formulas import Formulas, distinct_stations, evaluated, formulas
from swapfill.validation.shared.results import OPTIONAL, Result, frame
from swapfill.validation.shared.rows import AtTime, EngineCheck, Measured, Simulated
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import TOLERANCE
from swapfill.validation.shared.wording import percent
from swapfill.validation.simulate import PARTS_OF_A_DAY, simulated_rows
from swapfill.validation.stress.cases import STANDARD_CASES, Case
from swapfill.validation.stress.changes import changed
from swapfill.validation.stress.hours import Demand, realised_demand

if TYPE_CHECKING:
    import pandas as pd

AS_GIVEN = Case("as given", {}, "the scenario as it stands")

_CUSTOMERS = 5_000_000  # in each case
_BEHIND_CURVES = 2 * _CUSTOMERS
_MOST_CASES = 200
_MANY_STATIONS = 50


@dataclass(frozen=True, kw_only=True)
class Stressed(Estimate):
    """The network in one case. `promised` is Proposition 1 for the scenario as given.

    `harm` is the promise less the exact value, or else less the simulated one. `reallocated` is the fill rate
    after the same spares are spread anew; without a formula it is simulated afresh, and has an interval.
    `spares_needed` keeps the promise; it is None when no number can, and then `ceiling` is the most possible.
    Where the scenario as given is already off its promise, `spares_to_recover` restores what it really delivers.
    """

    name: str
    description: str
    promised: float
    proposition1: float
    exact: float | None
    approximation: float | None = field(default=None, metadata=OPTIONAL)
    harm: float
    reallocated: float | None
    reallocated_ci_low: float | None = field(default=None, metadata=OPTIONAL)
    reallocated_ci_high: float | None = field(default=None, metadata=OPTIONAL)
    spares_needed: int | None
    spares_to_recover: int | None = field(default=None, metadata=OPTIONAL)
    ceiling: float | None = field(default=None, metadata=OPTIONAL)
    overloaded_stations: int
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    turned_away: Estimate | None = field(default=None, metadata=OPTIONAL)
    gave_up: Estimate | None = field(default=None, metadata=OPTIONAL)
    simpy: EngineCheck | None = field(default=None, metadata=OPTIONAL)
    by_time: tuple[AtTime, ...] = field(default=(), metadata=OPTIONAL)
    arrivals: tuple[Demand, ...] = field(default=(), metadata=OPTIONAL)
    warnings: tuple[str, ...] = ()

    @property
    def fill_rate(self) -> float:
        return self.promised - self.harm


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result[Simulated]):
    """What `stress` found.

    Attributes
    ----------
    cases : tuple
        Ranked by `harm`, with "as given" among them. Each has `name`, `description`, the fill rate `promised`,
        `exact`, `simulated` with `ci_low` and `ci_high`, the share `lost` where customers can leave, the fill rate
        once the same spares are `reallocated`, and the `spares_needed` to keep the promise.
    tolerance : float
    network, stations : row, tuple of rows
        The scenario as given, as in a `Simulation`.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    tolerance: float
    cases: tuple[Stressed, ...]

    def case(self, name: str) -> Stressed:
        by_name = {case.name: case for case in self.cases}
        return by_name[options.choice("case", name, by_name)]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each case."""
        return frame(self.cases)

    def describe(self) -> str:
        worst = self.cases[0]
        return f"promised {percent(worst.promised)}, worst case {worst.name!r} with {percent(worst.fill_rate)}"


def stress(
    system: Station | Scenario,
    cases: Iterable[str | Case] | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    floor: float | str | None = None,
    **where: Unpack[Where],
) -> Stress:
    """Find what each broken assumption costs with the scenario's allocation, and what would mend it.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.
    cases : iterable of str or Case, or mapping, optional
        Names of standard cases and your own, or a mapping from a name to its changes. All standard cases by default.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    seed : int, default 0
        The same seed gives the same customers.
    engine : {"fast", "simpy", "both"}, default "fast"
        Both engines give the same answer.
    customers : int or str, optional
        About how many to count in each case: 5,000,000 by default. With `precision` it is the cap.
    precision : float or str, optional
        Run until the interval of each case's fill rate has this half-width, such as 0.001 or "0.1%".
    tolerance : float or str, default 0.005
        The loss of fill rate that counts as harm.
    floor : float or str, optional
        A fill rate that every station must reach wherever spares are spread, as in `allocate`.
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
    Stress

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> case = stress(station, ["bursty"], window=8, customers=1000).case("bursty")
    >>> round(case.promised, 2), round(case.exact, 2), case.spares_needed
    (0.81, 0.63, 25)
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance, least = options.margin("tolerance", tolerance), checked_floor(floor)
    plain_run = customers is None and precision is None and engine != "simpy"
    run_options = RunOptions.of(engine, _CUSTOMERS if plain_run else customers, precision)
    chosen = [AS_GIVEN, *(STANDARD_CASES if cases is None else _chosen(cases))]
    with Workers(**where) as workers:
        known = formulas(scenario, workers, whole=True)
        stocked = stock(scenario, known, seed, workers, least)
        promised = evaluated(stocked, known)[0].proposition1
        variants, notes = _variants(stocked, chosen, strict=cases is not None)
        with workers.labelled(f"Case 1 of {len(variants)}, {AS_GIVEN.name}"):
            simulator = Simulator(variants[0][1], seed, workers)
            as_given, (network, *stations) = _run(
                variants[0][0], simulator, known, _Aims(promised, None, least), run_options
            )
        aims = _Aims(promised, as_given.fill_rate if abs(as_given.harm) > tolerance else None, least)
        run_case = partial(_run_variant, seed=seed, aims=aims, run_options=run_options)
        if _best_side_by_side(stocked, len(variants), run_options, workers):
            rows = _side_by_side(run_case, variants[1:], workers)
        else:
            rows = []
            for number, (case, variant) in enumerate(variants[1:], 2):
                with workers.labelled(f"Case {number} of {len(variants)}, {case.name}"):
                    rows.append(run_case((case, variant), workers))
    return Stress(
        scenario=scenario,
        network=network,
        stations=tuple(stations),
        warnings=(*as_given.warnings, *notes),
        seed=seed,
        options={
            **vars(run_options),
            "tolerance": tolerance,
            **({} if least is None else {"floor": least}),
            "cases": {case.name: _stored(case) for case in chosen[1:]},
        },
        tolerance=tolerance,
        cases=tuple(sorted([as_given, *rows], key=lambda row: -row.harm)),
    )


@dataclass(frozen=True)
class _Aims:
    """Fill rates: the network's promise, what it really delivers if that is less, and each station's floor."""

    promised: float
    delivered: float | None
    floor: float | None


def _chosen(cases: Iterable[str | Case] | Mapping[str, Mapping[str, Any]]) -> list[Case]:
    if isinstance(cases, Mapping):
        cases = [Case(name, changes) for name, changes in cases.items()]
    standard = {case.name: case for case in STANDARD_CASES}
    listed = [cases] if isinstance(cases, str) else cases
    chosen = [case if isinstance(case, Case) else standard[options.choice("case", case, standard)] for case in listed]
    names = [AS_GIVEN.name, *(case.name for case in chosen)]
    if len(chosen) > _MOST_CASES:
        raise InputError(f"cases: {len(chosen):,} are past the limit of {_MOST_CASES}")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"cases: the name {brief(twice[0])} is used twice")
    return chosen


def _variants(
    stocked: Scenario, cases: Sequence[Case], *, strict: bool
) -> tuple[list[tuple[Case, Scenario]], list[str]]:
    variants, notes = [], []
    for case in cases:
        try:
            variants.append((replace(case, description=case.described(stocked)), changed(stocked, case.changes)))
        except InputError as error:
            if strict:
                raise InputError(f"case {brief(case.name)}: {error}") from None
            notes.append(f"The case {case.name!r} does not fit this scenario, and was left out ({error}).")
    return variants, notes


def _stored(case: Case) -> Any:
    return "standard" if case in STANDARD_CASES else case.changes


def _best_side_by_side(scenario: Scenario, cases: int, run_options: RunOptions, workers: Workers) -> bool:
    """Whether each core gets whole cases. Short runs of many stations are mostly Python, so threads do not help."""
    return (
        workers.local
        and 1 < workers.count <= cases / 2
        and run_options.engine == "fast"
        and run_options.precision is None
        and run_options.customers <= _BEHIND_CURVES
        and len(distinct_stations(scenario.stations)[0]) >= _MANY_STATIONS
        and not any(isinstance(station.arrivals, Custom) for station in scenario.stations)  # it may not pickle
    )


def _side_by_side(
    run_case: Callable[[tuple[Case, Scenario]], Stressed], variants: Sequence[tuple[Case, Scenario]], workers: Workers
) -> list[Stressed]:
    # The standard cases end with the slow ones, which must start first. A case's own changes may not pickle.
    tasks = [(replace(case, changes={}), variant) for case, variant in reversed(variants)]
    return list(workers.map(run_case, tasks, label=f"{len(tasks)} cases", holds_gil=True))[::-1]


def _run_variant(
    variant: tuple[Case, Scenario], workers: Workers | None = None, *, seed: int, aims: _Aims, run_options: RunOptions
) -> Stressed:
    (case, scenario), workers = variant, workers or Workers(workers=1)
    known = formulas(scenario, workers, whole=True)
    return _run(case, Simulator(scenario, seed, workers), known, aims, run_options)[0]


def _run(
    case: Case, simulator: Simulator, known: Sequence[Formulas], aims: _Aims, run_options: RunOptions
) -> tuple[Stressed, list[Simulated]]:
    scenario = simulator.scenario
    active = [station.arrivals for station in scenario.stations if station.mean_rate]
    daily = len({arrivals.day for arrivals in active}) == 1 and all(
        isinstance(a, Stream) and a.periodic for a in active
    )
    run = run_options.run(simulator, Measures(scenario.window, bins=PARTS_OF_A_DAY * daily))
    rows, notes = simulated_rows(run, known, run_options, simulator)
    network = rows[0]
    shared = ("proposition1", "exact", "approximation", "simulated", "ci_low", "ci_high", "customers", "simpy")
    mended, remarks = _mended(simulator, known, network, aims, run_options)
    return Stressed(
        name=case.name,
        description=case.description,
        promised=aims.promised,
        **{key: getattr(network, key) for key in (*shared, "lost", "turned_away", "gave_up")},
        harm=aims.promised - ((network.simulated or 0.0) if network.exact is None else network.exact),
        **mended,
        overloaded_stations=sum(row.overloaded for row in rows[1:]),
        by_time=network.by_time,
        arrivals=realised_demand(run) if daily else (),
        warnings=(*notes, *remarks),
    ), rows


def _mended(
    simulator: Simulator, known: Sequence[Formulas], network: Simulated, aims: _Aims, run_options: RunOptions
) -> tuple[dict[str, Any], list[str]]:
    """What the same spares give when spread anew, and how many reach the aims; with notes."""
    scenario, seed, workers = simulator.scenario, simulator.seed, simulator.workers
    curves = own_curves(scenario, known, seed, workers, min(4 * run_options.customers, _BEHIND_CURVES), aims.floor)
    cells: dict[str, Any] = {"reallocated": None, "spares_needed": None}
    try:
        ceiling = float(curves.network.reached[-1])
    except InputError as error:
        return cells, [f"The bounds cannot be met in this case ({error})."]
    for key, target in (("spares_needed", aims.promised), ("spares_to_recover", aims.delivered)):
        if target is not None and target <= ceiling + 1e-12:
            cells[key] = sum(curves.solve(Target(target), "exact").spares)
    cells["ceiling"] = ceiling if cells["spares_needed"] is None else None
    if curves.network.taken > network.spares:
        return cells, [f"The bounds take {curves.network.taken:,} spares in this case, more than there are."]
    best = curves.solve(Budget(network.spares), "exact")
    if not curves.simulated:
        return cells | {"reallocated": best.fill_rate}, []
    score: Estimate = network
    notes = []
    if (moved := scenario.with_spares(best.spares)) != scenario:
        with workers.labelled("spread anew"):
            fresh = run_options.run(Simulator(moved, seed, workers), Measures(scenario.window))
        score, *stations = (ratios.estimate() for ratios in fresh.fill_rates)
        notes = curves.contradictions(best.spares, stations)
    interval = {"reallocated_ci_low": score.ci_low, "reallocated_ci_high": score.ci_high}
    return cells | {"reallocated": score.simulated, **interval}, notes
