"""A challenge: the search, and then the one run that decides."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.sim.running.engines import Engine
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.validation.challenge.probing import NO_VALUE, Prober
from swapfill.validation.challenge.result import Challenge, LeftOut
from swapfill.validation.challenge.search import Finding, Search
from swapfill.validation.challenge.space import SearchSpace, checked_ranges, usual_ranges
from swapfill.validation.shared import options
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import ROOM, TOLERANCE, verdicts
from swapfill.validation.shared.wording import counted, sentence
from swapfill.validation.simulate import prepared, simulated_rows
from swapfill.validation.varying.formula import Against, FormulaUnderTest
from swapfill.validation.varying.settings import in_words

_CONFIRMING = 0.25  # of the customers
_FEWEST_SETTINGS, _USUAL_SETTINGS, _MOST_SETTINGS = 12, 96, 10_000
_LEAST_IN_A_RUN = 50  # customers


@options.study
def challenge(
    formula: Against | Station | Scenario = None,
    system: Station | Scenario | None = None,
    over: Mapping[str, tuple[Any, Any]] | None = None,
    *,
    window: float | str | None = None,
    model: type[SwapStation] | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    settings: int | str | None = None,
    tolerance: float | str = TOLERANCE,
    **where: Unpack[Where],
) -> Challenge:
    """Search ranges of keys for the setting at which a formula is furthest from the simulation.

    Short runs are spread over the ranges, and more are spent around the worst. The worst of all is then run again
    on fresh random numbers, and that run alone gives the verdict, so a right formula "disagrees" in at most 1% of
    challenges. Settings that are not valid, or overloaded, are left out. Finding nothing is no proof.

    Parameters
    ----------
    formula : callable, "proposition1" or "exact", optional
        Your own takes a station and the window, and returns the fill rate; or NaN where it does not apply. By
        default it is Proposition 1; or for a textbook queue, its exact value.
    system : Station or Scenario
        It gives every key that is not varied. In a network, the search also chooses among the stations.
    over : mapping, optional
        Each key with its range, as in ``{"rate": (2, 120), "recharge.sd": (1, 20)}``. Keys are named as in a scenario
        file. By default they are the rate, the window and the spares, around the system's own.
    customers : int or str, optional
        About how many to count in all. By default about 60 million, or 240,000 with SimPy or a `model`; the last
        run is then as long as it needs to decide, up to 100 million or 600,000.
    settings : int, optional
        How many to spread over the ranges at first. By default it grows with `customers`, and is 310 for 60 million.

    Returns
    -------
    Challenge

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> found = challenge(lambda s, window: 0.9, station, {"spares": (0, 40)}, window=10, customers=100_000)
    >>> found.verdict, found.worst.simulated < 0.01
    ('disagrees', True)
    """
    if system is None and isinstance(formula, Station | Scenario):
        formula, system = None, formula
    if not isinstance(system, Station | Scenario) or isinstance(formula, Station | Scenario):
        raise InputError("challenge: give the formula first, and then the `system`, a Station or a Scenario")
    ranges = {} if over is None else checked_ranges(over)
    if window is None and isinstance(system, Station) and "window" in ranges:
        window = max(ranges["window"].high, system.fixed_swap_time)
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    ranges = ranges or usual_ranges(scenario)
    tolerance = options.margin("tolerance", tolerance)
    run_options = RunOptions.of(engine, customers, None, model)
    total = _usual_customers(run_options.main) if customers is None else run_options.customers
    count = _settings(settings, total, run_options.main)
    tested = FormulaUnderTest.of("formula", formula, scenario, own_model=model is not None)

    with Workers(**where) as workers:
        stocked = scenario if "spares" in ranges else _stocked(scenario, run_options, seed, workers)
        space, rng = SearchSpace(stocked, ranges), np.random.default_rng(seed)
        prober = Prober(space, tested, run_options.main, rng, workers)
        search = Search(space.ranges, prober.measure, rng)
        worst = search.worst(count, max((1 - _CONFIRMING) * total, 4 * _LEAST_IN_A_RUN * count))
        if worst is None:
            reasons = " ".join(_skip_note(skipped, tested) for skipped in prober.skipped.values())
            raise InputError(f"challenge: no setting in these ranges can be tested. {reasons}")

        length = _CONFIRMING * total
        if customers is None:
            wanted = max(length / 2, _enough(search.findings[worst], tolerance))
            length = min(wanted, _longest_last_run(run_options.main))
        last = replace(run_options, customers=math.ceil(length))
        with workers.labelled("Confirming the worst setting"):
            known, alone = prepared(space.scenario(worst), last, seed, workers)
            simulator = last.simulator(alone, prober.fresh_seed(), workers)
            run = last.run(simulator, Measures(alone.window))
            rows, notes = simulated_rows(run, known, last, simulator)

    value, measured = prober.tested[worst], run.fill_rates.network
    (verdict,) = verdicts([measured], [value.fill_rate], tolerance, [value.error])
    if run.unsettled or rows.network.overloaded:
        verdict = "inconclusive"
    points, skipped = prober.points(), tuple(prober.skipped.values())
    ends = {key: (own.low, own.high) for key, own in ranges.items()}
    asked = {"customers": customers and total, "settings": count, "tolerance": tolerance, "against": tested.kind}
    return Challenge(
        scenario=scenario,
        network=rows.network,
        stations=rows.stations,
        warnings=(*(_skip_note(one, tested) for one in skipped if one.reason == NO_VALUE), *notes),
        seed=seed,
        options={**run_options.stored, **asked, "over": ends},
        verdict=verdict,
        worst=prober.probed(worst, measured),
        tried=len(points),
        customers=sum(point.customers for point in points) + rows.network.customers,
        skipped=skipped,
        over=ends,
        against=tested.kind,
        formula=tested.name,
        tolerance=tolerance,
        counterexample=alone if verdict == "disagrees" else None,
        points=tuple(points),
    )


def _usual_customers(engine: Engine) -> int:
    """Sized against a default `validate`. With a model, pilots and warm-ups take about three times as many again."""
    return round(engine.usual * (30 if engine.is_fast else 1.2))


def _longest_last_run(engine: Engine) -> int:
    return engine.usual * (50 if engine.is_fast else 3)


def _settings(given: int | str | None, customers: int, engine: Engine) -> int:
    """More customers buy both more settings and longer runs. Under a user's model, each setting also costs a pilot."""
    if given is None:
        affordable = customers // (3000 if engine.standard else 6000)
        usual = min(max(round(math.sqrt(customers) / 25), _USUAL_SETTINGS), _MOST_SETTINGS)
        return min(usual, max(affordable, _FEWEST_SETTINGS))
    return options.count("settings", given, least=1, most=_MOST_SETTINGS)


def _stocked(scenario: Scenario, run_options: RunOptions, seed: int, workers: Workers) -> Scenario:
    if scenario.budget is None:
        return scenario.with_spares([station.stock for station in scenario.stations])
    return prepared(scenario, run_options, seed, workers)[1]


def _enough(found: Finding, tolerance: float) -> float:
    """The customers that would decide at this setting. Only the search's runs choose it, so the last stays a fair test.

    An error that is plainly large shows in a short run.
    """
    half_width = max(tolerance / ROOM, (abs(found.error) - 4 * found.noise) / 4)
    return found.customers * (2 * found.noise / half_width) ** 2


def _skip_note(skipped: LeftOut, formula: FormulaUnderTest) -> str:
    settings = counted(skipped.count, "setting")
    example = in_words(skipped.example) + (f": {skipped.detail}" if skipped.detail else "")
    if skipped.reason == NO_VALUE and formula.kind == "exact":
        return f"No exact formula fits {settings}, such as {example}. Only a formula of your own can be tested there."
    if skipped.reason == NO_VALUE:
        return sentence(f"{formula.name} gave no number at {settings}, such as {example}. They were left out.")
    return f"Left out as {skipped.reason}: {settings}, such as {example}."
