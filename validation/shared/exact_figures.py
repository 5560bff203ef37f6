"""A station's exact figures beyond its fill rate, in the shape that a simulation gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from swapfill.analytic.power import PowerUse
from swapfill.model import Scenario
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.exact_power import exact_power
from swapfill.validation.shared.exact_waits import ExactQueue, exact_queues
from swapfill.validation.shared.results import OPTIONAL
from swapfill.validation.shared.rows import Evaluated, combined


@dataclass(frozen=True)
class ExactValue:
    """A figure that was not simulated, and so has no interval."""

    exact: float


@dataclass(frozen=True, kw_only=True)
class ExactLoad:
    """`by_hour` is the mean load in kW in each hour from midnight, and `peak_kw` the largest of those."""

    kwh_per_day: ExactValue
    cost_per_day: ExactValue | None = field(default=None, metadata=OPTIONAL)
    by_hour: tuple[float, ...] = field(default=(), metadata=OPTIONAL)
    peak_kw: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class EvaluatedInFull(Evaluated):
    """With each further figure that has a closed form. `utilisation` has the busy share of `bays` and `chargers`."""

    mean_wait: ExactValue | None = field(default=None, metadata=OPTIONAL)
    mean_queue: ExactValue | None = field(default=None, metadata=OPTIONAL)
    utilisation: Mapping[str, ExactValue] | None = field(default=None, metadata=OPTIONAL)
    power: ExactLoad | None = field(default=None, metadata=OPTIONAL)


def in_full(
    scenario: Scenario, network: Evaluated, rows: Sequence[Evaluated], workers: Workers
) -> tuple[EvaluatedInFull, tuple[EvaluatedInFull, ...]]:
    queues, powers = exact_queues(scenario, rows, workers, asked=False, laws=False), exact_power(scenario, rows)
    return _row(network, queues.network, powers.network), tuple(map(_row, rows, queues.stations, powers.stations))


def _row(row: Evaluated, queue: ExactQueue, use: PowerUse | None) -> EvaluatedInFull:
    busy = {"bays": queue.bays, "chargers": queue.chargers}
    power = None
    if use and use.kwh_per_day is not None:
        power = ExactLoad(
            kwh_per_day=ExactValue(use.kwh_per_day),
            cost_per_day=_exact(use.cost_per_day),
            by_hour=use.by_hour or (),
            peak_kw=use.peak_kw,
        )
    return combined(
        EvaluatedInFull,
        row,
        mean_wait=_exact(queue.mean_wait),
        mean_queue=_exact(queue.mean_queue),
        utilisation={name: ExactValue(share) for name, share in busy.items() if share is not None} or None,
        power=power,
    )


def _exact(value: float | None) -> ExactValue | None:
    return None if value is None else ExactValue(value)
