"""Two allocations of one network, on the same customers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from swapfill.analytic.allocation import METHODS, Budget
from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.allocate import Allocation, stock
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import own_curves
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.results import Result
from swapfill.validation.shared.rows import Figure
from swapfill.validation.shared.run_options import Engine, RunOptions
from swapfill.validation.shared.wording import named, points

Other = str | Scenario | Allocation | Iterable[int] | Mapping[str, int]


@dataclass(frozen=True, kw_only=True)
class Compared:
    """`difference` is the fill rate with `other_spares` less that with `spares`."""

    name: str
    rate: float
    spares: int
    other_spares: int
    first: Figure
    other: Figure
    difference: Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result[Compared]):
    @property
    def difference(self) -> Figure:
        return self.network.difference

    def describe(self) -> str:
        found = self.difference
        ends = f"{points(found.ci_low, 3)} to {points(found.ci_high, 3)}"
        return f"the other allocation changes the fill rate by {points(found.simulated, 3)} points ({ends})"


def compare(
    system: Station | Scenario,
    other: Other,
    *,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: Engine = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    **where: Unpack[Where],
) -> Comparison:
    """The scenario's allocation against another, on common random numbers.

    `other` is spares in station order or by name, an allocation, a scenario with the same stations, or the
    name of a method that spreads as many spares. `precision` is the half-width of the difference.
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    run_options = RunOptions.of(options.choice("engine", engine, ("fast", "simpy")), customers, precision)
    with Workers(**where) as workers:
        found = formulas(scenario, workers)
        first = stock(scenario, found, seed, workers)
        second = first.with_spares(_spares(other, first, found, seed, workers))
        (network, stations), (other_network, other_stations) = evaluated(first, found), evaluated(second, found)
        if tipped := [a.name for a, b in zip(stations, other_stations, strict=True) if a.overloaded != b.overloaded]:
            raise InputError(f"{named(tipped)} cannot keep up with one of the allocations; simulate each alone")
        simulator = Simulator(first, seed, workers, versus=second)
        run = run_options.run(simulator, Measures(scenario.window), lambda each: _gains(each)[0].half_width)
    others = run.rows("versus")
    columns = [network, *stations], [other_network, *other_stations], run.fill_rates, others, _gains(run)
    total, *rows = (
        Compared(
            name=a.name,
            rate=a.rate,
            spares=a.spares,
            other_spares=b.spares,
            first=Figure(**vars(with_a.estimate()), exact=a.exact),
            other=Figure(**vars(with_b.estimate()), exact=b.exact),
            difference=Figure(**vars(gain), exact=None if a.exact is None or b.exact is None else b.exact - a.exact),
        )
        for a, b, with_a, with_b, gain in zip(*columns, strict=True)
    )
    return Comparison(
        scenario=scenario,
        network=total,
        stations=tuple(rows),
        warnings=(*cautions(first, found, stations), *run_options.cautions(run, total.difference.half_width)),
        seed=seed,
        options=vars(run_options),
    )


def _spares(
    other: Other, first: Scenario, found: Sequence[Formulas], seed: int, workers: Workers
) -> Iterable[int] | Mapping[str, int]:
    if isinstance(other, str):
        method, budget = options.choice("other", other, METHODS), sum(s.stock for s in first.stations)
        return own_curves(first, found, seed, workers).solve(Budget(budget), method).spares
    if isinstance(other, Allocation):
        other = other.allocated
    if isinstance(other, Scenario):
        stocked = other if other.budget is None else stock(other, formulas(other, workers), seed, workers)
        return {station.name: station.stock for station in stocked.stations}
    return other


def _gains(run: NetworkRun) -> list[Estimate]:
    """For the network, then each station. Where the spares are the same, the gain is 0 for certain."""
    parts = [outcome.ratios("gain") for outcome in run.outcomes]
    for index, job in enumerate(run.jobs):
        if job.measures.versus == job.station.stock:
            parts[index] = replace(parts[index], correlated=0 * parts[index].correlated, unseen=0 * parts[index].unseen)
    return [ratios.estimates(ratios.mean_interval())[0] for ratios in (run.weighted(parts), *parts)]
