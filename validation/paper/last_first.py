"""A fault planted in the simulator, written as any user's own rule is."""

from typing import Any

from swapfill.sim.simpy_model import Customer, SwapStation
from swapfill.sim.simpy_model.clock import Steps

FOLLOWED = 40.0  # minutes; longer than any window at which this model is tried


class _Stack(list[Any]):
    def append(self, request: Any) -> None:
        self.insert(0, request)


class LastFirst(SwapStation):
    """A charged battery goes to whoever came last."""

    def setup(self) -> None:
        self.stock.get_queue = _Stack()

    def take_battery(self, customer: Customer) -> Steps:
        """One at the bottom of the stack may all but never be served, so a visit is not followed for ever.

        That customer is late by then. Their request stays and still takes its battery, so nobody else gains.
        """
        yield self.stock.get() | self.env.timeout(FOLLOWED)
