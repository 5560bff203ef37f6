"""Running both sides on the same customers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from swapfill.model import InputError, Scenario, Station, Trace, as_scenario
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.compare.differences import exact_gain, fill_gains, other_run, power_differences
from swapfill.validation.compare.result import Compared, Comparison, PowerDifference
from swapfill.validation.compare.sides import Other, differences, other_scenario, other_spares
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import formulas
from swapfill.validation.shared.rows import Measured, Simulated
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.wording import in_a_row, named
from swapfill.validation.simulate import prepared, simulated_rows, spread_blindly, usual_measures


@options.study
def compare(
    system: Station | Scenario,
    other: Other,
    *,
    whole: bool = False,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    model: type[SwapStation] | None = None,
    customers: int | str | None = None,
    precision: float | str | None = None,
    **where: Unpack[Where],
) -> Comparison:
    """Set the scenario's spares against others, or the whole scenario against another, on the same customers.

    Parameters
    ----------
    other : str, Station, Scenario, Allocation, iterable of int, or mapping
        Spares in station order or by name, an allocation, a scenario with the same stations, or the name of a
        method that spreads as many spares.
    whole : bool, default False
        Run the other scenario with all its own settings, and not only its spares. Where chargers have a
        `charger_kw`, this also compares the energy, its cost and the peak load.
    engine : {"fast", "simpy"}, default "fast"
        Both engines give the same answer.
    precision : float or str, optional
        Run until the interval of the difference in fill rate has this half-width, such as 0.001 or "0.1%".

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> round(compare(station, [24], window=8, customers=100_000).difference.exact, 3)
    0.151
    >>> paused = station.replace(grid_kw="17:00=0; 19:00=ample")
    >>> compare(station, paused, whole=True, window=8, customers=100_000).difference.ci_high < 0
    True
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    run_options = RunOptions.of(options.choice("engine", engine, ("fast", "simpy")), customers, precision, model)
    rival = other_scenario(other, scenario, window)
    _check_sides(scenario, rival, whole=whole)

    with Workers(**where) as workers:
        known, first = prepared(scenario, run_options, seed, workers)
        other_known = known
        if rival is None:
            second = first.with_spares(other_spares(other, first, known, run_options, seed, workers))
        elif whole:
            second = prepared(rival, run_options, seed, workers)[1]
            other_known = formulas(second, workers, first.window, exact=run_options.main.standard)
        else:
            stocked = rival if rival.budget is None else prepared(rival, run_options, seed, workers)[1]
            second = first.with_spares(station.stock for station in stocked.stations)

        simulator = run_options.simulator(first, seed, workers, versus=second)
        measures = _measures(first, second, whole=whole)
        run = run_options.run(simulator, measures, lambda pilot: fill_gains(pilot).network.half_width)
        no_precision = replace(run_options, precision=None)  # it is asked of the difference, not of either side
        rows, notes = simulated_rows(run, known, no_precision, simulator)
        other_rows, other_notes = simulated_rows(other_run(run), other_known, no_precision, simulator)

    compared = rows.map(_row, other_rows, fill_gains(run), power_differences(run, rows, other_rows))
    differs_in = () if rival is None else differences(scenario, rival)
    warnings = [
        *([] if whole else _ignored(differs_in)),
        *notes,
        *(f"With the other {'scenario' if whole else 'spares'}: {note}" for note in other_notes if note not in notes),
        *run_options.cautions(run, compared.network.difference.half_width),
        *_unmetered(compared.stations),
        *spread_blindly(scenario, run_options),
        *_spread_by_the_paper(other, run_options),
    ]
    return Comparison(
        scenario=scenario,
        network=compared.network,
        stations=compared.stations,
        warnings=tuple(dict.fromkeys(warnings)),
        seed=seed,
        options={**run_options.stored, "whole": True} if whole else run_options.stored,
        differs_in=differs_in,
        other_scenario=second if whole else None,
    )


def _check_sides(first: Scenario, rival: Scenario | None, *, whole: bool) -> None:
    if whole and rival is None:
        raise InputError("whole: needs a second scenario to compare, not a method or a list of spares")
    if not whole and first.are_queues:
        raise InputError("a textbook queue has no spares to compare; set it against another queue with --whole")
    if whole and rival is not None:
        _check_traces(first, rival)


def _check_traces(first: Scenario, rival: Scenario) -> None:
    for own, theirs in zip(first.stations, rival.stations, strict=True):
        if isinstance(own.arrivals, Trace) != isinstance(theirs.arrivals, Trace):
            raise InputError(
                f"{named([own.name], len(first.stations))} follows a trace in only one of the scenarios, so the two "
                "cannot be given the same customers; simulate each by itself"
            )


def _measures(first: Scenario, second: Scenario, *, whole: bool) -> Measures:
    if not whole:
        return Measures(first.window)
    own, theirs = usual_measures(first), usual_measures(second)
    windows = () if second.window == first.window else (second.window,)
    return Measures(first.window, windows=windows, waits=own.waits and theirs.waits, power=own.power or theirs.power)


def _row(first: Simulated, other: Simulated, gain: Estimate, power: PowerDifference | None) -> Compared:
    in_time = other.windows[0] if other.windows else other  # by its own window
    return Compared(
        name=first.name,
        rate=first.rate,
        spares=first.spares,
        other_spares=other.spares,
        first=Measured.of(first, exact=first.exact),
        other=Measured.of(in_time, exact=in_time.exact),
        difference=Measured.of(gain, exact=exact_gain(first.exact, in_time.exact)),
        lost=first.lost,
        other_lost=other.lost,
        overloaded=first.overloaded,
        other_overloaded=other.overloaded,
        power=first.power,
        other_power=other.power,
        power_difference=power,
        mean_wait=first.mean_wait,
        other_mean_wait=other.mean_wait,
        groups=first.groups,
        other_groups=() if other.windows else other.groups,
    )


def _ignored(keys: Sequence[str]) -> list[str]:
    if not keys:
        return []
    return [
        f"Only the other scenario's spares were compared. It also differs in {in_a_row([f'`{key}`' for key in keys])}, "
        "which was ignored. To compare everything, add --whole (whole=True in Python)."
    ]


def _unmetered(rows: Sequence[Compared]) -> list[str]:
    """Why a difference in power is missing."""
    running = [row for row in rows if not (row.overloaded or row.other_overloaded)]
    one_sided = [row.name for row in running if (row.power is None) != (row.other_power is None)]
    if one_sided:
        where = named(one_sided, len(rows))
        return [f"Only one scenario gives `charger_kw` at {where}, so energy and cost are not compared."]
    priced = [
        row.name
        for row in running
        if row.power and row.other_power and (row.power.cost_per_day is None) != (row.other_power.cost_per_day is None)
    ]
    if priced:
        return [f"Only one scenario gives a `tariff` at {named(priced, len(rows))}, so cost is not compared."]
    return []


def _spread_by_the_paper(other: Any, run_options: RunOptions) -> list[str]:
    if run_options.main.standard or not isinstance(other, str) or other in ("proportional", "equal"):
        return []
    return [f"The method {other!r} spread its spares by the paper's formula, which knows nothing of your model."]
