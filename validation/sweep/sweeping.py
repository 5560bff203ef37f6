"""Running a sweep, and judging its points together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from swapfill.analytic.curve import Point
from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import evaluated, weighted
from swapfill.validation.shared.rows import AtWindow, Simulated, Verdict
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.verdict import TOLERANCE, verdicts
from swapfill.validation.shared.wording import sentence
from swapfill.validation.simulate import checked_windows, prepared, simulated_rows, spread_blindly, usual_measures
from swapfill.validation.sweep.grid import Grid, Variant, checked_grid, variants
from swapfill.validation.sweep.result import Sweep, Swept, crossings
from swapfill.validation.varying.formula import Against, FormulaUnderTest
from swapfill.validation.varying.settings import Setting, in_words, varied


@options.study
def sweep(
    system: Station | Scenario,
    key: Mapping[str, Iterable[Any]] | str,
    values: Iterable[Any] | None = None,
    *,
    window: float | str | None = None,
    against: Against = None,
    model: type[SwapStation] | None = None,
    waits: bool | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    tolerance: float | str = TOLERANCE,
    **where: Unpack[Where],
) -> Sweep:
    """Set a formula against simulation at every combination of some values of some keys.

    The points are judged together: however many there are, a right formula "disagrees" anywhere in at most 1% of
    sweeps.

    Parameters
    ----------
    system : Station or Scenario
        Its allocation is kept, unless a key is `budget`, `spares` or a bound on spares.
    key : mapping or str
        Each key with its values, as in ``{"rate": [10, 30], "recharge.sd": [5, 20]}``. Keys are named as in a
        scenario file and set at every station; "demand" multiplies every rate. Up to 200 values of a key, and 2,000
        combinations.
    values : iterable, optional
        The values, where `key` is a single name.
    against : callable, "proposition1" or "exact", optional
        Your own formula takes a station and the window, and returns the fill rate. By default Proposition 1 is
        tested; or for a textbook queue, its exact value.
    waits : bool, optional
        Also measure the mean wait, the mean queue and the utilisation. By default, for queues and for a `model`.
    customers : int or str, optional
        About how many to count at each point: 2,000,000 by default, and 200,000 with SimPy or a `model`. With
        `precision` it is the cap.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> result = sweep(station, {"arrivals.scv": [1, 4], "window": [8, 20]}, customers=2_000_000)
    >>> list(result.to_frame()["verdict"])
    ['agrees', 'agrees', 'disagrees', 'disagrees']
    """
    grid = checked_grid(key, values)
    if window is None and isinstance(system, Station) and "window" in grid:
        window = max(*checked_windows(grid["window"]), system.fixed_swap_time)
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    tolerance = options.margin("tolerance", tolerance)
    run_options = RunOptions.of(engine, customers, precision, model)
    formula = FormulaUnderTest.of("against", against, scenario, own_model=model is not None)
    if waits is None:
        waits = model is not None or usual_measures(scenario).waits

    with Workers(**where) as workers:
        known, stocked = prepared(_with_spares(scenario, grid), run_options, seed, workers)
        runner = _Runner(formula, run_options, waits, seed, workers)
        runs = list(variants(stocked, grid, own_model=model is not None))
        readings = sorted((one for variant in runs for one in runner.read(variant)), key=lambda one: one.place)

    points = _judged(readings, tolerance)
    network, stations = evaluated(stocked, known)
    keys = tuple(grid)
    asked = {"tolerance": tolerance, "against": formula.kind, "waits": waits, "key": ", ".join(keys), "keys": grid}
    return Sweep(
        scenario=scenario,
        network=network,
        stations=tuple(stations),
        warnings=(*_notes(readings, formula), *spread_blindly(scenario, run_options)),
        seed=seed,
        options={**run_options.stored, **asked, "values": [point.value for point in points]},
        verdict=_overall(points),
        key=", ".join(keys),
        keys=keys,
        against=formula.kind,
        formula=formula.name,
        tolerance=tolerance,
        points=points,
        crossings=tuple(crossings(keys[0], points, tolerance)) if len(keys) == 1 else (),
    )


def _with_spares(scenario: Scenario, grid: Grid) -> Scenario:
    """A scenario need not have the spares that the sweep is about to give it."""
    lacks = scenario.budget is None and any(station.spares is None for station in scenario.stations)
    first: Setting = {key: values[0] for key, values in grid.items() if key in {"spares", "budget"}}
    return varied(scenario, first) if lacks and first else scenario


@dataclass(frozen=True, kw_only=True)
class _Reading:
    """A point before its verdict. `row` is at the setting's window, and `network` is the whole run's."""

    place: int
    setting: Setting
    row: Simulated | AtWindow
    network: Simulated
    measured: Ratios
    tested: Point | None
    settled: bool
    notes: Sequence[str]


@dataclass(frozen=True)
class _Runner:
    formula: FormulaUnderTest
    run_options: RunOptions
    waits: bool
    seed: int
    workers: Workers

    def read(self, variant: Variant) -> list[_Reading]:
        try:
            with self.workers.labelled(variant.label or "window"):
                return list(self._readings(variant))
        except InputError as error:
            raise InputError(f"{error} (in the sweep at {variant.label})" if variant.label else str(error)) from error

    def _readings(self, variant: Variant) -> Iterable[_Reading]:
        known, stocked = prepared(variant.scenario, self.run_options, self.seed, self.workers)
        simulator = self.run_options.simulator(stocked, self.seed, self.workers)
        further = () if variant.windows == (stocked.window,) else variant.windows
        run = self.run_options.run(simulator, replace(usual_measures(stocked), windows=further, waits=self.waits))
        rows, notes = simulated_rows(run, known, self.run_options, simulator)
        measured = run.rows("windows" if further else "fill").network
        for column, (place, setting) in enumerate(variant.settings.items()):
            row = rows.network.windows[column] if further else rows.network
            window = further[column] if further else stocked.window
            yield _Reading(
                place=place,
                setting=setting,
                row=row,
                network=rows.network,
                measured=measured.column(column),
                tested=self._tested(stocked, window, row, rows.stations),
                settled=not run.unsettled,
                notes=notes,
            )

    def _tested(
        self, scenario: Scenario, window: float, row: Simulated | AtWindow, rows: Sequence[Simulated]
    ) -> Point | None:
        if self.formula.kind == "exact" and self.run_options.model is None:  # the run has it already
            error = max(own.exact_error or 0.0 for own in rows)
            return None if row.exact is None else Point(row.exact, error=error)
        points = [
            self._at_station(station, window, own.overloaded)
            for station, own in zip(scenario.stations, rows, strict=True)
        ]
        value = weighted(scenario, [point.fill_rate if point else None for point in points])
        return None if value is None else Point(value, error=max(point.error for point in points if point))

    def _at_station(self, station: Station, window: float, overloaded: bool) -> Point | None:
        if not station.mean_rate:
            return None
        try:
            return self.formula.at(station, window)
        except InputError:
            if overloaded or window < station.fixed_swap_time:  # no formula is obliged to work there
                return None
            raise


def _judged(readings: Sequence[_Reading], tolerance: float) -> tuple[Swept, ...]:
    family = {one.place: (one.measured, one.tested) for one in readings if one.tested}
    if not family:
        return tuple(_point(one, "inconclusive", tolerance) for one in readings)
    judged = verdicts(
        [measured for measured, _ in family.values()],
        [tested.fill_rate for _, tested in family.values()],
        tolerance,
        [tested.error for _, tested in family.values()],
    )
    by_place = dict(zip(family, judged, strict=True))
    return tuple(_point(one, by_place.get(one.place, "inconclusive"), tolerance) for one in readings)


def _point(reading: _Reading, verdict: Verdict, tolerance: float) -> Swept:
    row, network = reading.row, reading.network
    tested = reading.tested.fill_rate if reading.tested else None
    truth = 0.0 if network.overloaded else row.exact
    certain = truth is not None
    if not certain:
        truth = row.simulated
    gap = None if truth is None or tested is None else truth - tested
    if network.overloaded and gap is not None:
        verdict = "agrees" if abs(gap) <= tolerance else "disagrees"
    elif not reading.settled:
        verdict = "inconclusive"
    values = tuple(reading.setting.values())
    return Swept.of(
        row,
        keys=reading.setting,
        value=values[0] if len(values) == 1 else values,
        tested=tested,
        verdict=verdict,
        proposition1=row.proposition1,
        exact=row.exact,
        gap=gap,
        holds=abs(gap) <= tolerance if certain and gap is not None else _holds(row, tested, verdict, tolerance),
        load=network.load,
        overloaded=network.overloaded,
        lost=network.lost,
        mean_wait=network.mean_wait,
        mean_queue=network.mean_queue,
        utilisation=network.utilisation,
        power=network.power,
        groups=network.groups if row is network else (),  # theirs are fill rates at the run's own window
    )


def _holds(row: Simulated | AtWindow, tested: float | None, verdict: Verdict, tolerance: float) -> bool | None:
    """Whether the formula is within the tolerance, where only the simulation can tell."""
    if tested is None or row.ci_low is None or row.ci_high is None:
        return None
    if tested - tolerance <= row.ci_low and row.ci_high <= tested + tolerance:
        return True
    beyond = row.ci_high < tested - tolerance or tested + tolerance < row.ci_low
    return False if beyond and verdict == "disagrees" else None


def _overall(points: Sequence[Swept]) -> Verdict:
    found = {point.verdict for point in points if point.tested is not None}
    if "disagrees" in found:
        return "disagrees"
    return "agrees" if found == {"agrees"} else "inconclusive"


def _notes(readings: Sequence[_Reading], formula: FormulaUnderTest) -> tuple[str, ...]:
    """Each note once, with the settings that it is about."""
    settings_of: dict[str, list[Setting]] = {}
    some_tested = any(one.tested for one in readings)
    for one in readings:
        notes = list(one.notes)
        if some_tested and not one.tested and not one.network.overloaded:
            notes.append(sentence(f"{formula.name} gives no value, so nothing was tested."))
        for note in notes:
            settings_of.setdefault(note, []).append(one.setting)
    notes = []
    for note, settings in settings_of.items():
        more = f" and {len(settings) - 1} more" if len(settings) > 1 else ""
        notes.append(note if len(settings) == len(readings) else f"At {in_words(settings[0])}{more}: {note}")
    return tuple(notes)
