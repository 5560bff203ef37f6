"""The main job: a formula against simulation, with a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Unpack

from swapfill.analytic import is_papers_model
from swapfill.model import InputError, Scenario, Station, as_scenario, limits
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import Formulas, weighted
from swapfill.validation.shared.results import OPTIONAL
from swapfill.validation.shared.rows import Simulated, Validated, Verdict, combined
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import ROOM, TOLERANCE, customers_needed, of_a_mean, overall, verdicts
from swapfill.validation.shared.wording import interval, named, percent
from swapfill.validation.simulate import Run, prepared, simulated_rows, spread_blindly, usual_measures
from swapfill.validation.varying.formula import FormulaUnderTest

Against = Literal["exact", "proposition1"] | Callable[[Station, float], float]
Tested = Literal["exact", "proposition1", "mixed", "custom", "none"]

_FAST_PRECISION = 0.0004


@dataclass(frozen=True, kw_only=True, repr=False)
class Validation(Run[Validated]):
    """What `validate` found.

    Attributes
    ----------
    verdict : {"agrees", "disagrees", "inconclusive"}
    against : {"exact", "proposition1", "mixed", "custom", "none"}
        What was tested. It is "mixed" where only some stations have an exact value, and "none" where there was no
        formula to test.
    formula : str or None
        The name of your own formula, as it stands in a sentence.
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
    against: Tested
    formula: str | None = field(default=None, metadata=OPTIONAL)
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
    precision : float or str, optional
        Run until the network's interval has this half-width. With neither, the run is long enough to decide.
    against : {"exact", "proposition1"} or callable, default "exact"
        Your own formula takes a station and the window. Where a swap station has no exact value, Proposition 1 is
        tested. A `model` of your own has none, and is "inconclusive" until you name a formula.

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
    formula = FormulaUnderTest.of("against", against or "exact", scenario, own_model=model is not None)
    nothing_to_test = model is not None and formula.kind == "exact"
    if customers is None and precision is None and not nothing_to_test:
        precision = _enough_to_decide(scenario, tolerance, in_simpy=engine == "simpy" or model is not None)
    run_options = RunOptions.of(engine, customers, precision, model)
    with Workers(**where) as workers:
        known, stocked = prepared(scenario, run_options, seed, workers)
        claims = _claims(formula, stocked, known)
        simulator = run_options.simulator(stocked, seed, workers)
        run = run_options.run(simulator, usual_measures(scenario))
        simulated, notes = simulated_rows(run, known, run_options, simulator)
    rows = _judged(run, simulated, claims, tolerance, also_losses=formula.kind == "exact")
    return Validation(
        scenario=scenario,
        allocated=stocked,
        network=rows.network,
        stations=rows.stations,
        warnings=(*notes, *_stand_ins(formula, rows), *spread_blindly(scenario, run_options)),
        seed=seed,
        options=run_options.stored | {"tolerance": tolerance, "against": formula.kind},
        verdict=rows.network.verdict,
        against=_label(formula, rows),
        formula=formula.name.replace("the formula", "your formula", 1) if formula.kind == "custom" else None,
        tolerance=tolerance,
        customers_needed=_customers_needed(rows.network, run, simulator, tolerance),
    )


def _enough_to_decide(scenario: Scenario, tolerance: float, *, in_simpy: bool) -> float:
    """A half-width at which a right formula agrees. Where customers come cheap it is narrower still."""
    if in_simpy or usual_measures(scenario).waits:
        return tolerance / ROOM
    return min(tolerance / ROOM, _FAST_PRECISION)


@dataclass(frozen=True)
class _Claim:
    """What the formula says of a fill rate; None where it says nothing."""

    value: float | None
    error: float = 0.0  # numerical
    outside_assumptions: bool = False  # it is Proposition 1, of a station that is not the paper's


def _claims(formula: FormulaUnderTest, scenario: Scenario, known: Sequence[Formulas]) -> Breakdown[_Claim]:
    stations = [_claim(formula, *pair, among=len(known)) for pair in zip(scenario.stations, known, strict=True)]
    network = _Claim(
        weighted(scenario, [claim.value for claim in stations]),
        weighted(scenario, [claim.error for claim in stations]) or 0.0,
        any(claim.outside_assumptions for claim in stations),
    )
    return Breakdown.of(network, stations)


def _claim(formula: FormulaUnderTest, station: Station, known: Formulas, among: int) -> _Claim:
    if formula.kind == "custom":
        point = formula.at(station, known.window)
        if point is None or not -1e-9 <= point.fill_rate <= 1 + 1e-9:
            given = "no number" if point is None else point.fill_rate
            who = named([station.name], among)
            raise InputError(f"against: {formula.name} gave {given} for {who}, which is no fill rate")
        return _Claim(point.fill_rate)
    if formula.kind == "exact":
        point = known.point(station)
        if point is not None:
            return _Claim(point.fill_rate, point.error)
        if station.is_queue or not known.standard:  # Proposition 1 is no stand-in there
            return _Claim(None)
    point = known.proposition1.point(station.stock)
    as_in_the_paper = known.standard and is_papers_model(station)
    return _Claim(point.fill_rate, point.error, bool(station.mean_rate) and not as_in_the_paper)


def _judged(
    run: NetworkRun, rows: Breakdown[Simulated], claims: Breakdown[_Claim], tolerance: float, *, also_losses: bool
) -> Breakdown[Validated]:
    """The fill rates, and the shares lost that have an exact value, are one family of tests."""
    tests = {}
    for place, (ratios, claim) in enumerate(zip(run.fill_rates, claims, strict=True)):
        if claim.value is not None:
            tests["fill", place] = ratios, claim.value, claim.error
    if run.losses and also_losses:
        for place, (ratios, row, claim) in enumerate(zip(run.losses, rows, claims, strict=True)):
            if row.lost and row.lost.exact is not None:
                tests["lost", place] = ratios.column(0), row.lost.exact, claim.error
    found: dict[tuple[str, int], Verdict] = {}
    if tests:
        measured, values, errors = zip(*tests.values(), strict=True)
        found = dict(zip(tests, verdicts(measured, values, tolerance, errors), strict=True))

    def validated(place: int, row: Simulated, claim: _Claim, settled: bool) -> Validated:
        of_lost = found.get(("lost", place))
        of_wait = of_a_mean(row.mean_wait) if claim.value is None else None
        return combined(
            Validated,
            row,
            tested=claim.value,
            verdict=_verdict(row, claim, [found.get(("fill", place)), of_lost, of_wait], settled),
            lost_verdict=of_lost,
            wait_verdict=of_wait,
            outside_assumptions=claim.outside_assumptions,
        )

    places = Breakdown.of(0, range(1, 1 + len(rows.stations)))
    settled = Breakdown.of(not run.unsettled, [outcome.warm_up.settled for outcome in run.outcomes])
    each = places.map(validated, rows, claims, settled)
    verdict = overall([row.verdict for row in each])
    return Breakdown(replace(each.network, verdict=verdict), each.stations)


def _verdict(row: Simulated, claim: _Claim, tests: Sequence[Verdict | None], settled: bool) -> Verdict:
    if (row.overloaded and claim.value is not None) or (row.simpy and row.simpy.mismatches):
        return "disagrees"
    found = {verdict for verdict in tests if verdict}
    if settled and "disagrees" in found:
        return "disagrees"
    return "agrees" if settled and found == {"agrees"} else "inconclusive"


def _stand_ins(formula: FormulaUnderTest, rows: Breakdown[Validated]) -> list[str]:
    lacking = [row.name for row in rows.stations if row.outside_assumptions]
    if formula.kind != "exact" or not lacking:
        return []
    return [f"There is no exact value for {named(lacking, len(rows.stations))}, so Proposition 1 was tested there."]


def _label(formula: FormulaUnderTest, rows: Breakdown[Validated]) -> Tested:
    if formula.kind != "exact":
        return formula.kind
    if all(row.tested is None and row.wait_verdict is None for row in rows.stations if row.rate):
        return "none"
    if not rows.network.outside_assumptions:
        return "exact"
    return "mixed" if any(row.rate and row.exact is not None for row in rows.stations) else "proposition1"


def _customers_needed(network: Validated, run: NetworkRun, simulator: Simulator, tolerance: float) -> int | None:
    """What to ask for, so that an inconclusive run would decide. A short trace is replayed less than is asked."""
    if network.verdict != "inconclusive" or network.tested is None or run.unsettled:
        return None
    tested: list[Estimate] = [network]
    if network.lost and network.lost_verdict:
        tested.append(network.lost)
    needed = customers_needed(max(tested, key=lambda estimate: estimate.half_width), tolerance)
    asked = (needed * 10**power for power in range(4))
    return next((n for n in asked if n <= limits.CUSTOMERS and simulator.counted(n) >= 0.8 * needed), None)
