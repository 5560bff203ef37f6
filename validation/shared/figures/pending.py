"""Stands in until the exact queue and power figures exist."""

from types import SimpleNamespace as ExactQueue
from typing import Any

from swapfill.validation.shared.exact_waits import exact_waits

PowerUse = ExactQueue


def exact_queues(scenario: Any, rows: Any, workers: Any, *, asked: bool) -> Any:
    means, laws, notes = exact_waits(scenario, rows, workers, asked=asked)
    found = [
        ExactQueue(mean_wait=mean, law=law, mean_queue=None, bays=None, chargers=None)
        for mean, law in zip(means, laws, strict=True)
    ]
    return ExactQueue(network=found[0], stations=found[1:], notes=notes)


def exact_power(scenario: Any, rows: Any) -> Any:
    return ExactQueue(network=None, stations=[None] * len(rows))
