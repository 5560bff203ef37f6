"""Judging each station of a case against a target, and finding what would mend those that miss it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from swapfill.model import Scenario, Station
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import NetworkRun, Simulator
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.ceilings import ceiling_of, plateau_cause
from swapfill.validation.shared.curves import NetworkCurves, own_curves
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.rows import Simulated
from swapfill.validation.stress.result import NO_BATTERIES, AgainstTarget, Status

_SURE = 0.999  # the confidence behind a simulated "meets" or "misses", since many stations are judged in many cases
_LONGER = 4  # times the customers, in each further run of the stations that are too close to tell
_FURTHER_RUNS = 3
_BRIEF = 2_000_000  # customers, which a further run may have however short the first
_ROUNDING = 1e-9


def judged(
    run: NetworkRun, rows: Sequence[Simulated], simulator: Simulator, target: float, customers: float
) -> list[AgainstTarget]:
    """A row for each station that has customers. An exact value decides where there is one.

    Elsewhere the whole interval must lie on one side of the target, and a station for which it does not is run longer.
    """
    rows = [row for row in rows if row.rate]
    shares = dict(zip((station.name for station in run.scenario.stations), run.fill_rates.stations, strict=True))
    for _ in range(_FURTHER_RUNS):
        close = {row.name: shares[row.name] for row in rows if _status(row, shares[row.name], target) == "too close"}
        counted = sum(float(share.customers[0]) for share in close.values())
        wanted = min(_LONGER * counted, max(_LONGER * customers, _BRIEF))
        if wanted < 2 * counted or not close:
            break
        shares |= _run_longer(simulator, close, max(wanted, 1))
    return [_row(row, shares[row.name], target) for row in rows]


def _status(row: Simulated, share: Ratios, target: float) -> Status:
    if row.overloaded:
        return "misses"
    if row.exact is not None:
        return "meets" if row.exact >= target - _ROUNDING else "misses"
    low, high = share.share_interval(_SURE)
    if low[0] >= target:
        return "meets"
    return "misses" if high[0] < target else "too close"


def _run_longer(simulator: Simulator, close: Mapping[str, Ratios], customers: float) -> dict[str, Ratios]:
    scenario = simulator.scenario
    part = scenario.replace(stations=[station for station in scenario.stations if station.name in close])
    with simulator.workers.labelled("stations close to the target"):
        longer = Simulator(part, simulator.seed, simulator.workers).run(Measures(scenario.window), customers)
    return dict(zip((station.name for station in part.stations), longer.fill_rates.stations, strict=True))


def _row(row: Simulated, share: Ratios, target: float) -> AgainstTarget:
    estimate = share.estimate()
    fill_rate = estimate.simulated if row.exact is None else row.exact
    return AgainstTarget.of(
        estimate,
        exact=row.exact,
        name=row.name,
        spares=row.spares,
        fill_rate=0.0 if row.overloaded else fill_rate,
        status=_status(row, share, target),
        overloaded=row.overloaded,
    )


def with_remedies(
    rows: Sequence[AgainstTarget],
    scenario: Scenario,
    known: Sequence[Formulas],
    target: float,
    *,
    seed: int,
    workers: Workers,
    customers: float,
) -> tuple[AgainstTarget, ...]:
    """Each station that misses gets the spares that it needs, or the reason why no number will do.

    `customers` would be behind the simulated curves of the whole network. Only those of these stations are made.
    """
    by_name = {row.name: row for row in rows}
    mendable: list[tuple[Station, Formulas]] = []
    for station, own in zip(scenario.stations, known, strict=True):
        row = by_name.get(station.name)
        if row is None or row.status != "misses":
            continue
        limit = ceiling_of(station, scenario.window)
        if station.is_queue:
            by_name[row.name] = replace(row, ceiling=row.fill_rate, cause=NO_BATTERIES)
        elif limit.exact and limit.value <= target:
            by_name[row.name] = replace(row, ceiling=limit.value, cause=limit.cause)
        else:
            mendable.append((station, own))

    if mendable:
        part = scenario.replace(stations=[station for station, _ in mendable])
        share = part.rate / scenario.rate
        with workers.labelled("stations below the target"):
            curves = own_curves(part, [own for _, own in mendable], seed, workers, customers * share**0.5)
        for index, station in enumerate(part.stations):
            by_name[station.name] = _mended(by_name[station.name], curves, index, target)
    return tuple(by_name.values())


def _mended(row: AgainstTarget, curves: NetworkCurves, index: int, target: float) -> AgainstTarget:
    station, values = curves.scenario.stations[index], curves.values[index]
    needed = curves.fewest(index, target)
    if needed is None:
        return replace(row, ceiling=float(values[-1]), cause=plateau_cause(station, curves.scenario.window, target))
    needed = max(needed, row.spares + 1)  # the run that found the miss is surer than the curve
    if station.max_spares is not None and needed > station.max_spares:
        cause = f"it takes {needed:,} spares and `max_spares` allows {station.max_spares:,}"
        return replace(row, ceiling=curves.at(index, station.max_spares), cause=cause)
    return replace(row, spares_needed=needed, spares_to_add=needed - row.spares)
