"""A subclass of `SwapStation`, against the same model as a bare SimPy script whose numbers are already drawn."""

from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

import swapfill as sf
from benchmarks.timing import in_turns, ratio

_CUSTOMERS = 100_000
_STATION = sf.Station(rate=12, spares=12, recharge=sf.Normal(mean=40, sd=10), removal=2, installation=2)
_WINDOW = 10

Steps = Generator[simpy.Event, Any, None]


class TaxisFirst(sf.SwapStation):
    def setup(self) -> None:
        self.bay = simpy.PriorityResource(self.env, 1)

    def visit(self, customer: sf.Customer) -> Steps:
        customer.group = "taxi" if self.rng.random() < 0.5 else "private"
        with self.bay.request(priority=customer.group != "taxi") as turn:
            yield turn
            yield from super().visit(customer)


def _bare_script(gaps: list[float], recharges: list[float], taxis: list[bool]) -> float:
    """The share of customers in time."""
    env = simpy.Environment()
    bay = simpy.PriorityResource(env, 1)
    stock = simpy.Store(env)
    stock.items.extend(range(_STATION.stock))
    stays = []

    def charge(minutes: float) -> Steps:
        yield env.timeout(minutes)
        stock.put(0)

    def visit(recharge: float, taxi: bool) -> Steps:
        arrival = env.now
        with bay.request(priority=not taxi) as turn:
            yield turn
            yield env.timeout(2)
            env.process(charge(recharge))
            yield stock.get()
            yield env.timeout(2)
        stays.append(env.now - arrival)

    def arrive() -> Steps:
        for gap, recharge, taxi in zip(gaps, recharges, taxis, strict=True):
            yield env.timeout(gap)
            env.process(visit(recharge, taxi))

    env.process(arrive())
    env.run()
    return float(np.mean(np.array(stays) <= _WINDOW))


def main() -> None:
    rng = np.random.default_rng(0)
    gaps = rng.exponential(60 / _STATION.mean_rate, _CUSTOMERS).tolist()
    recharges = rng.normal(40, 10, _CUSTOMERS).clip(0).tolist()
    taxis = (rng.random(_CUSTOMERS) < 0.5).tolist()

    def subclass() -> sf.Simulation:
        return sf.simulate(_STATION, _WINDOW, model=TaxisFirst, customers=_CUSTOMERS, workers=1)

    ours = subclass()
    print(f"In time: subclass {ours.network.simulated:.3f}, bare script {_bare_script(gaps, recharges, taxis):.3f}")
    whole, bare = in_turns(subclass, lambda: _bare_script(gaps, recharges, taxis), rounds=3)
    ratio("`simulate` with a subclass / the bare script", whole / ours.customers / (bare / _CUSTOMERS), at_most=1.3)
