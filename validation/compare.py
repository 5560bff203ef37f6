"""Two allocations of one network, on the same customers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

from swapfill.analytic.allocation import METHODS, Budget
from swapfill.model import Scenario, Station, as_scenario
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Where, Workers
from swapfill.sim.statistics.estimates import Estimate, Ratios
from swapfill.validation.allocate import Allocation, stock
from swapfill.validation.shared import options
from swapfill.validation.shared.curves import own_curves
from swapfill.validation.shared.formulas import Formulas, cautions, evaluated, formulas
from swapfill.validation.shared.results import OPTIONAL, Result
from swapfill.validation.shared.rows import Evaluated, Measured
from swapfill.validation.shared.run_options import EngineChoice, RunOptions
from swapfill.validation.shared.wording import named, points

Other = str | Scenario | Allocation | Iterable[int] | Mapping[str, int]


@dataclass(frozen=True, kw_only=True)
class Compared:
    """`difference` is the fill rate with `other_spares` less that with `spares`."""

    name: str
    rate: float
    spares: int
    other_spares: int
    first: Measured
    other: Measured
    difference: Measured
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    other_lost: Measured | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result[Compared]):
    """What `compare` found.

    Attributes
    ----------
    difference : Estimate
        The network's fill rate with the other spares less that with its own, with an `exact` value if there is one.
    network, stations : row, tuple of rows
        Each has `name`, `rate`, `spares`, `other_spares`, the fill rates `first` and `other`, and their
        `difference`; and where customers can leave, the shares `lost` and `other_lost`.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    @property
    def difference(self) -> Measured:
        return self.network.difference

    def describe(self) -> str:
        gain = self.difference
        ends = f"{points(gain.ci_low, 3)} to {points(gain.ci_high, 3)}"
        return f"the other allocation changes the fill rate by {points(gain.simulated, 3)} points ({ends})"


def compare(
    system: Station | Scenario,
    other: Other,
    *,
    window: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    engine: EngineChoice = "fast",
    customers: int | str | None = None,
    precision: float | str | None = None,
    **where: Unpack[Where],
) -> Comparison:
    """Set the scenario's allocation against another, on the same customers.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread by the greedy.
    other : str, Scenario, Allocation, iterable of int, or mapping
        Spares in station order or by name, an allocation, a scenario with the same stations, or the name of a
        method that spreads as many spares.
    window : float or str, optional
        The tolerable wait, in minutes unless it carries a unit. A station needs one; a scenario has its own.
    seed : int, default 0
        The same seed gives the same customers.
    engine : {"fast", "simpy"}, default "fast"
        Both engines give the same answer.
    customers : int or str, optional
        About how many to count in the whole network: 2,000,000 by default. With `precision` it is the cap.
    precision : float or str, optional
        Run until the interval of the difference has this half-width, such as 0.001 or "0.1%".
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
    Comparison

    Examples
    --------
    >>> from swapfill.model import Normal
    >>> station = Station(rate=30, spares=20, recharge=Normal(mean=40, sd=10))
    >>> round(compare(station, [24], window=8, customers=100_000).difference.exact, 3)
    0.151
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    run_options = RunOptions.of(options.choice("engine", engine, ("fast", "simpy")), customers, precision)
    with Workers(**where) as workers:
        known = formulas(scenario, workers)
        first = stock(scenario, known, seed, workers)
        second = first.with_spares(_spares(other, first, known, seed, workers))
        (network, stations), (other_network, other_stations) = evaluated(first, known), evaluated(second, known)
        simulator = Simulator(first, seed, workers, versus=second)
        run = run_options.run(
            simulator,
            Measures(scenario.window),
            lambda pilot: _paired(pilot, stations, other_stations)[2][0].half_width,
        )
    with_first, with_other, gains = _paired(run, stations, other_stations)
    columns = [network, *stations], [other_network, *other_stations], with_first, with_other, gains
    losses = _losses(run, [network, *stations], [other_network, *other_stations])
    total, *rows = (
        Compared(
            name=a.name,
            rate=a.rate,
            spares=a.spares,
            other_spares=b.spares,
            first=Measured(**vars(with_a.estimate()), exact=a.exact),
            other=Measured(**vars(with_b.estimate()), exact=b.exact),
            difference=Measured(**vars(gain), exact=None if a.exact is None or b.exact is None else b.exact - a.exact),
            **lost,
        )
        for a, b, with_a, with_b, gain, lost in zip(*columns, losses, strict=True)
    )
    return Comparison(
        scenario=scenario,
        network=total,
        stations=tuple(rows),
        warnings=(
            *cautions(first, known, stations),
            *_overloaded_by_other(stations, other_stations),
            *run_options.cautions(run, total.difference.half_width),
        ),
        seed=seed,
        options=vars(run_options),
    )


def _overloaded_by_other(first: Sequence[Evaluated], other: Sequence[Evaluated]) -> list[str]:
    tipped = [b.name for a, b in zip(first, other, strict=True) if b.overloaded and not a.overloaded]
    if not tipped:
        return []
    return [f"With the other allocation {named(tipped)} cannot keep up, so nobody there counts as in time."]


def _spares(
    other: Other, first: Scenario, known: Sequence[Formulas], seed: int, workers: Workers
) -> Iterable[int] | Mapping[str, int]:
    if isinstance(other, str):
        method, budget = options.choice("other", other, METHODS), sum(s.stock for s in first.stations)
        return own_curves(first, known, seed, workers).solve(Budget(budget), method).spares
    if isinstance(other, Allocation):
        other = other.allocated
    if isinstance(other, Scenario):
        stocked = other if other.budget is None else stock(other, formulas(other, workers), seed, workers)
        return {station.name: station.stock for station in stocked.stations}
    return other


def _losses(run: NetworkRun, first: Sequence[Evaluated], other: Sequence[Evaluated]) -> list[dict[str, Measured]]:
    """For the network, then each station: the share lost with each allocation, where customers can leave."""
    leaves = [station.loses_customers for station in run.scenario.stations]
    if not any(leaves):
        return [{} for _ in first]
    parts = [outcome.losses("lost_versus") for outcome in run.outcomes]
    rows = zip(first, other, run.losses, [run.weighted(parts), *parts], [True, *leaves], strict=True)
    return [
        {
            "lost": Measured(**vars(with_a.estimate()), exact=a.exact_lost),
            "other_lost": Measured(**vars(with_b.estimate()), exact=b.exact_lost),
        }
        if shown
        else {}
        for a, b, with_a, with_b, shown in rows
    ]


def _paired(
    run: NetworkRun, first: Sequence[Evaluated], other: Sequence[Evaluated]
) -> tuple[list[Ratios], list[Ratios], list[Estimate]]:
    """For the network, then each station: the fill rate with each allocation, and the gain from the other."""
    parts = []
    for outcome, a, b in zip(run.outcomes, first, other, strict=True):
        with_a, with_b, gain = (outcome.ratios(figure) for figure in ("fill", "versus", "gain"))
        if a.spares == b.spares:  # the gain is 0 for certain
            gain = replace(gain, correlated=0 * gain.correlated, unseen=0 * gain.unseen)
        elif a.overloaded:  # in the long run it serves nobody in time, whatever a finite run shows
            with_a, gain = Ratios.fixed(0.0), with_b
        elif b.overloaded:
            with_b, gain = Ratios.fixed(0.0), replace(with_a, value=-with_a.value, bias=-with_a.bias)
        parts.append((with_a, with_b, gain))
    firsts, others, gains = ([run.weighted(column), *column] for column in zip(*parts, strict=True))
    return firsts, others, [gain.estimates(gain.mean_interval())[0] for gain in gains]
