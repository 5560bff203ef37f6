"""The main job: a formula against simulation, with a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Unpack

from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import Formulas, formulas, weighted
from swapfill.validation.shared.rows import Validated, Verdict
from swapfill.validation.shared.run_options import Engine, RunOptions
from swapfill.validation.shared.verdict import ROOM, TOLERANCE, customers_needed, overall, verdicts
from swapfill.validation.shared.wording import interval, named, percent
from swapfill.validation.simulate import Run, simulated_rows

Against = Literal["exact", "proposition1"] | Callable[[Station, float], float]

_FAST_PRECISION = 0.0004


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Run[Validated]):
    """`against` names what was tested; it is `mixed` where only some stations have an exact value."""

    verdict: Verdict
    against: Literal["exact", "proposition1", "mixed", "custom"]
    tolerance: float
    customers_needed: int | None  # when inconclusive, and a longer run would help

    def describe(self) -> str:
        row = self.network
        return f"{self.verdict}; formula {percent(row.tested)}, simulated {interval(row)}"


def validate(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    seed: int = options.DEFAULT_SEED,
    engine: Engine = "both",
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    against: Against = "exact",
    **where: Unpack[Where],
) -> Validation:
    """Spread the budget if there is one, simulate, and set the result against a formula.

    `disagrees`: a difference is established, with 1% false alarms over the network and all stations; or the
    two engines differ. `agrees`: none is, and the network's 95% interval lies within `tolerance` of the
    formula. Otherwise `inconclusive`. `against` may also be your own function of a station and the window.
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance = options.margin("tolerance", tolerance)
    if not callable(against):
        options.choice("against", against, ("exact", "proposition1"))
    if customers is None and precision is None:
        precision = tolerance / ROOM if engine == "simpy" else min(tolerance / ROOM, _FAST_PRECISION)
    run_options = RunOptions.of(engine, customers, precision)
    with Workers(**where) as workers:
        found = formulas(scenario, workers)
        stocked = stock(scenario, found, seed, workers)
        values, errors = zip(*map(_tested(against, scenario.window), stocked.stations, found), strict=True)
        simulator = Simulator(stocked, seed, workers)
        run = run_options.run(simulator, Measures(scenario.window))
        rows, notes = simulated_rows(run, found, run_options, simulator)
    tested, errors = ((weighted(stocked, each) or 0.0, *each) for each in (values, errors))
    each = verdicts(run.fill_rates, tested, tolerance, errors)
    unsettled = [bool(run.unsettled), *(not outcome.warm_up.settled for outcome in run.outcomes)]
    for index, row in enumerate(rows):
        if row.overloaded or (row.simpy and row.simpy.mismatches):
            each[index] = "disagrees"
        elif unsettled[index]:
            each[index] = "inconclusive"
    verdict = each[0] = overall(each)
    network, *stations = (
        Validated(**vars(row), tested=value, verdict=own) for row, value, own in zip(rows, tested, each, strict=True)
    )
    lacking = [row.name for row in stations if row.exact is None] if against == "exact" else []
    if lacking:
        notes.append(f"No exact formula fits {named(lacking)}, so Proposition 1 was tested there.")
    more = verdict == "inconclusive" and not run.unsettled
    return Validation(
        scenario=scenario,
        allocated=stocked,
        network=network,
        stations=tuple(stations),
        warnings=tuple(notes),
        seed=seed,
        options={
            **vars(run_options),
            "tolerance": tolerance,
            "against": "custom" if callable(against) else against,
        },
        verdict=verdict,
        against=_label(against, lacking, stations),
        tolerance=tolerance,
        customers_needed=customers_needed(network, tolerance) if more else None,
    )


def _tested(against: Against, window: float) -> Callable[[Station, Formulas], tuple[float, float]]:
    """The value to test at a station, and its numerical error."""

    def value(station: Station, found: Formulas) -> tuple[float, float]:
        if callable(against):
            if not -1e-9 <= (own := float(against(station, window))) <= 1 + 1e-9:
                raise InputError(f"against: gave {own} for station {station.name!r}, which is no fill rate")
            return own, 0.0
        curve = (found.exact if against == "exact" else None) or found.proposition1
        return curve.at(station.stock), curve.error

    return value


def _label(
    against: Against, lacking: Sequence[str], stations: Sequence[Validated]
) -> Literal["exact", "proposition1", "mixed", "custom"]:
    if callable(against):
        return "custom"
    if not lacking:
        return against
    return "mixed" if any(row.rate and row.exact is not None for row in stations) else "proposition1"
