"""The main job: a formula against simulation, with a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Unpack

from swapfill.analytic import is_papers_model
from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import Formulas, formulas, weighted
from swapfill.validation.shared.rows import Simulated, Validated, Verdict
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import ROOM, TOLERANCE, customers_needed, overall, verdicts
from swapfill.validation.shared.wording import interval, named, percent
from swapfill.validation.simulate import Run, simulated_rows

Against = Literal["exact", "proposition1"] | Callable[[Station, float], float]

_FAST_PRECISION = 0.0004


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Run[Validated]):
    """What `validate` found.

    Attributes
    ----------
    verdict : {"agrees", "disagrees", "inconclusive"}
    against : {"exact", "proposition1", "mixed", "custom"}
        What was tested. It is "mixed" where only some stations have an exact value.
    tolerance : float
        How near counted as agreeing.
    customers_needed : int or None
        When inconclusive, about how long a run would decide, if any would.
    network, stations : row, tuple of rows
        As in a `Simulation`, with the value `tested`, the `difference` from it and a `verdict`; and where the
        share lost has an exact value, a `lost_verdict`.
    scenario, allocated : Scenario
        The input, and the same with the spares that were simulated.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    verdict: Verdict
    against: Literal["exact", "proposition1", "mixed", "custom"]
    tolerance: float
    customers_needed: int | None  # when inconclusive, and a longer run would help

    def describe(self) -> str:
        row = self.network
        return f"{self.verdict}; formula {percent(row.tested)}, simulated {interval(row)}"


@options.study
def validate(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "both",
    model: type[SwapStation] | None = None,
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    against: Against = "exact",
    **where: Unpack[Where],
) -> Validation:
    """Simulate, set the result against a formula, and give a verdict.

    It is "disagrees" if a difference is established in the fill rate or the share lost, with 1% false alarms
    over the network and all stations; or if the two engines differ. It is "agrees" if none is, and the network's
    95% intervals lie within `tolerance` of the formula. Otherwise it is "inconclusive".

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    seed : int, default 0
        The same seed gives the same customers.
    engine : {"both", "fast", "simpy"}, default "both"
        With "both", SimPy checks the fast engine customer for customer.
    customers : int or str, optional
        About how many to count in the whole network. With `precision` it is the cap.
    precision : float or str, optional
        Run until the network's interval has this half-width. With neither, the run is long enough to decide.
    tolerance : float or str, default 0.005
        How near counts as agreeing; 0.005 is half a point.
    against : {"exact", "proposition1"} or callable, default "exact"
        Where there is no exact value, Proposition 1 is tested. Your own formula takes a station and the window.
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
    Validation

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> validate(station, window=8, engine="fast", customers=2_000_000).verdict
    'agrees'
    >>> validate(station, window=8, engine="fast", customers=100_000, against=lambda station, window: 0.9).verdict
    'disagrees'
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance = options.margin("tolerance", tolerance)
    if not callable(against):
        options.choice("against", against, ("exact", "proposition1"))
    if customers is None and precision is None:
        precision = tolerance / ROOM if engine == "simpy" else min(tolerance / ROOM, _FAST_PRECISION)
    run_options = RunOptions.of(engine, customers, precision, model)
    with Workers(**where) as workers:
        known = formulas(scenario, workers)
        stocked = stock(scenario, known, seed, workers)
        values, errors = zip(*map(_tested(against, scenario.window), stocked.stations, known), strict=True)
        simulator = Simulator(stocked, seed, workers)
        run = run_options.run(simulator, Measures(scenario.window))
        rows, notes = simulated_rows(run, known, run_options, simulator)
    tested, errors = ((weighted(stocked, column) or 0.0, *column) for column in (values, errors))
    # The share lost is tested wherever it has an exact value, within the same share of false alarms.
    losing = [i for i, row in enumerate(rows) if against == "exact" and row.lost and row.lost.exact is not None]
    judged = verdicts(
        [*run.fill_rates, *(run.losses[i].column(0) for i in losing)],
        [*tested, *(rows[i].exact_lost or 0.0 for i in losing)],
        tolerance,
        [*errors, *(errors[i] for i in losing)],
    )
    of_losses = dict(zip(losing, judged[len(rows) :], strict=True))
    unsettled = [bool(run.unsettled), *(not outcome.warm_up.settled for outcome in run.outcomes)]
    own = [_verdict(row, judged[i], of_losses.get(i), unsettled[i]) for i, row in enumerate(rows)]
    verdict = own[0] = overall(own)
    outside = [_outside(*pair, against) for pair in zip(stocked.stations, known, strict=True)]
    network, *stations = (
        Validated(
            **vars(row), tested=tested[i], verdict=own[i], lost_verdict=of_losses.get(i), outside_assumptions=flag
        )
        for i, (row, flag) in enumerate(zip(rows, [any(outside), *outside], strict=True))
    )
    lacking = [row.name for row in stations if row.outside_assumptions] if against == "exact" else []
    if lacking:
        notes.append(f"There is no exact value for {named(lacking)}, so Proposition 1 was tested there.")
    needed = None
    if verdict == "inconclusive" and not run.unsettled:
        widest = max(filter(None, (network, network.lost if 0 in of_losses else None)), key=lambda e: e.half_width)
        needed = _enough_to_decide(simulator, customers_needed(widest, tolerance))
    return Validation(
        scenario=scenario,
        allocated=stocked,
        network=network,
        stations=tuple(stations),
        warnings=tuple(notes),
        seed=seed,
        options={
            **run_options.stored,
            "tolerance": tolerance,
            "against": "custom" if callable(against) else against,
        },
        verdict=verdict,
        against=_label(against, lacking, stations),
        tolerance=tolerance,
        customers_needed=needed,
    )


def _verdict(row: Simulated, of_fill_rate: Verdict, of_lost: Verdict | None, unsettled: bool) -> Verdict:
    if row.overloaded or (row.simpy and row.simpy.mismatches):
        return "disagrees"
    both = {of_fill_rate, of_lost or of_fill_rate}
    if "disagrees" in both and not unsettled:
        return "disagrees"
    return "agrees" if both == {"agrees"} and not unsettled else "inconclusive"


def _outside(station: Station, known: Formulas, against: Against) -> bool:
    """Whether Proposition 1 was tested on a station that breaks its assumptions."""
    tested = against == "proposition1" or (against == "exact" and known.point(station) is None)
    return tested and bool(station.mean_rate) and not is_papers_model(station)


def _enough_to_decide(simulator: Simulator, needed: int) -> int | None:
    """What to ask for, so that so many are counted. A short trace is replayed less often than it is asked."""
    asked = (needed * 10**power for power in range(4))
    return next((n for n in asked if n <= limits.CUSTOMERS and simulator.counted(n) >= 0.8 * needed), None)


def _tested(against: Against, window: float) -> Callable[[Station, Formulas], tuple[float, float]]:
    """The value to test at a station, and its numerical error."""

    def value(station: Station, known: Formulas) -> tuple[float, float]:
        if callable(against):
            if not -1e-9 <= (own := float(against(station, window))) <= 1 + 1e-9:
                raise InputError(f"against: gave {own} for station {station.name!r}, which is no fill rate")
            return own, 0.0
        point = (known.point(station) if against == "exact" else None) or known.proposition1.point(station.stock)
        return point.fill_rate, point.error

    return value


def _label(
    against: Against, lacking: Sequence[str], stations: Sequence[Validated]
) -> Literal["exact", "proposition1", "mixed", "custom"]:
    if callable(against):
        return "custom"
    if not lacking:
        return against
    return "mixed" if any(row.rate and row.exact is not None for row in stations) else "proposition1"
