"""Taking a scenario and its allocation through cases, and mending each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from swapfill.model import Custom, InputError, Scenario, Station, as_scenario
from swapfill.model.errors import brief
from swapfill.model.uncertainty import promised_for
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.allocate import checked_floor, stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import distinct_stations, formulas, weighted
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import TOLERANCE
from swapfill.validation.shared.wording import named
from swapfill.validation.stress.case_run import BEHIND_CURVES, CaseRunner, Variant
from swapfill.validation.stress.cases import AS_GIVEN, Case, Cases, chosen_cases
from swapfill.validation.stress.changes import changed
from swapfill.validation.stress.remedies import Aims
from swapfill.validation.stress.result import Stress, Stressed

__all__ = ["Stress", "stress"]

_CUSTOMERS = 5_000_000  # in each case
_MANY_STATIONS = 50


@options.study
def stress(
    system: Station | Scenario,
    cases: Cases | None = None,
    *,
    target: float | str | None = None,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    floor: float | str | None = None,
    reallocate: bool = True,
    **where: Unpack[Where],
) -> Stress:
    """Find what each broken assumption costs with the scenario's allocation, and what would mend it.

    Parameters
    ----------
    cases : iterable of str or Case, or mapping, optional
        Names of standard cases and your own, or a mapping from a name to its changes. All standard cases by default.
    target : float or str, optional
        Judge each station in each case against this fill rate, such as 0.95 or "95%".
    customers : int or str, optional
        About how many to count in each case: 5,000,000 by default. With `precision` it is the cap.
    tolerance : float or str, default 0.005
        The loss of fill rate that counts as harm.
    floor : float or str, optional
        A fill rate that every station must reach wherever spares are spread, as in `allocate`.
    reallocate : bool, default True
        Find what the same spares give when spread anew, and how many the network needs. That is most of the work.

    Returns
    -------
    Stress

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> case = stress(station, ["bursty"], target=0.8, window=8, customers=1000).case("bursty")
    >>> round(case.promised, 2), round(case.exact, 2), case.below_target, case.stations[0].spares_to_add
    (0.81, 0.63, ('station',), 5)
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance, least = options.margin("tolerance", tolerance), checked_floor(floor)
    wanted = None if target is None else options.target(target)
    scenario, raised = (scenario, []) if wanted is None else _as_promised(scenario)
    plain_run = customers is None and precision is None and engine != "simpy"
    run_options = RunOptions.of(engine, _CUSTOMERS if plain_run else customers, precision)
    chosen = chosen_cases(cases)
    has_batteries = not scenario.are_queues

    with Workers(**where) as workers:
        known = formulas(scenario, workers, whole=reallocate and has_batteries)
        stocked = stock(scenario, known, seed, workers, least)
        variants, left_out = _variants(stocked, chosen, strict=cases is not None)
        promises = [own.proposition1.at(station.stock) for station, own in zip(stocked.stations, known, strict=True)]
        aims = Aims(promised=weighted(stocked, promises) or 0.0, floor=least, target=wanted)
        runner = CaseRunner(aims=aims, run_options=run_options, seed=seed, reallocate=reallocate and has_batteries)
        with workers.labelled(f"Case 1 of {len(variants) + 1}, {AS_GIVEN.name}"):
            as_given, rows = runner.run(Variant(AS_GIVEN.name, AS_GIVEN.description, stocked), known, workers)
        if abs(as_given.harm) > tolerance:
            runner = replace(runner, aims=replace(aims, delivered=as_given.fill_rate))
        others = _run_all(runner, variants, stocked, workers)

    asked: dict[str, Any] = {"floor": least, "target": wanted, "reallocate": None if reallocate else False}
    return Stress(
        scenario=scenario,
        network=rows.network,
        stations=rows.stations,
        warnings=(*as_given.warnings, *raised, *left_out),
        seed=seed,
        options={
            **run_options.stored,
            "tolerance": tolerance,
            **{key: value for key, value in asked.items() if value is not None},
            "cases": {case.name: case.stored for case in chosen},
        },
        tolerance=tolerance,
        target=wanted,
        cases=tuple(sorted([as_given, *others], key=lambda case: (-len(case.below_target), -case.harm))),
    )


def _as_promised(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """With a note. No station of a forecast may pass by doing better than in the replay of its own log."""
    names = [own.name for own in scenario.stations if own.forecast and own.forecast.replay_factor != 1]
    if not names:
        return scenario, []
    where = named(names, len(scenario.stations))
    note = f"Demand was raised at {where}, so that no fill rate is above what the replay of the log showed."
    return scenario.replace(stations=list(map(promised_for, scenario.stations))), [note]


def _variants(stocked: Scenario, cases: Sequence[Case], *, strict: bool) -> tuple[list[Variant], list[str]]:
    """A case that was asked for by name must fit the scenario. The others are left out, with a note."""
    variants = []
    unfit: dict[str, str] = {}
    for case in cases:
        try:
            variants.append(Variant(case.name, case.described(stocked), changed(stocked, case.changes)))
        except InputError as error:
            if strict:
                raise InputError(f"case {brief(case.name)}: {error}") from None
            unfit[case.name] = str(error)
    if unfit and stocked.are_queues:
        return variants, [f"A textbook queue has no batteries, so these cases were left out: {', '.join(unfit)}."]
    notes = [f"The case {name!r} does not fit this scenario, and was left out ({why})." for name, why in unfit.items()]
    return variants, notes


def _run_all(runner: CaseRunner, variants: Sequence[Variant], stocked: Scenario, workers: Workers) -> list[Stressed]:
    if _best_side_by_side(stocked, len(variants) + 1, runner.run_options, workers):
        slow_first = variants[::-1]  # the standard cases end with the slow ones
        return list(workers.map(runner, slow_first, label=f"{len(variants)} cases", holds_gil=True))[::-1]
    rows = []
    for number, variant in enumerate(variants, 2):
        with workers.labelled(f"Case {number} of {len(variants) + 1}, {variant.name}"):
            rows.append(runner(variant, workers))
    return rows


def _best_side_by_side(scenario: Scenario, cases: int, run_options: RunOptions, workers: Workers) -> bool:
    """Whether each core gets whole cases. Short runs of many stations are mostly Python, so threads do not help."""
    return (
        workers.local
        and 1 < workers.count <= cases / 2
        and run_options.engine == "fast"
        and run_options.precision is None
        and run_options.customers <= BEHIND_CURVES
        and len(distinct_stations(scenario.stations)[0]) >= _MANY_STATIONS
        and not any(isinstance(station.arrivals, Custom) for station in scenario.stations)  # it may not pickle
    )
