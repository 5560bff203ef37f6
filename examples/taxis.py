"""A rule and a formula of one's own, for the scenario in taxis.toml.

swapfill simulate taxis.toml --model taxis.py:TaxisFirst
swapfill challenge taxis.toml --model taxis.py:TaxisFirst --formula taxis.py:guess --over rate=4..12
"""

from collections.abc import Generator
from typing import Any

import simpy

import swapfill as sf


class TaxisFirst(sf.SwapStation):
    """There is one bay. Half the customers are taxis, and they go to the front of its line."""

    def setup(self) -> None:
        self.bay = simpy.PriorityResource(self.env, 1)

    def visit(self, customer: sf.Customer) -> Generator[simpy.Event, Any, None]:
        customer.group = "taxi" if self.rng.random() < 0.5 else "private"
        with self.bay.request(priority=customer.group != "taxi") as turn:
            yield turn
            yield from super().visit(customer)


def guess(station: sf.Station, window: float) -> float:
    """The chance of getting the bay in time, times that of getting a battery in time, as if each had all the time."""
    gets_the_bay = sf.md1_fill_rate(rate=station.mean_rate, swap_time=station.swap_time, window=window)
    return gets_the_bay * sf.fill_rate(station, window)
