"""How much to simulate, and with which engine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from swapfill.model import Scenario, Trace, limits
from swapfill.sim.running.engines import FAST, SIMPY, Engine, engine_of
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.near_misses import near_misses
from swapfill.sim.running.network import NetworkRun, Simulator, half_width
from swapfill.sim.running.warmup import RAREST
from swapfill.sim.running.workers import Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import named

EngineChoice = Literal["fast", "simpy", "both"]

_ENGINES: dict[EngineChoice, Engine] = {"fast": FAST, "simpy": SIMPY, "both": FAST}


@dataclass(frozen=True)
class RunOptions:
    """With a `precision`, `customers` is the cap. A user's `model` runs in SimPy, whatever engine was chosen."""

    engine: EngineChoice
    customers: int
    precision: float | None
    model: type[SwapStation] | None = None

    @classmethod
    def of(cls, engine: Any, customers: Any, precision: Any, model: Any = None) -> "RunOptions":
        choice = options.choice("engine", engine, _ENGINES)
        main = _ENGINES[choice]
        if model is not None:
            choice, main = "simpy", engine_of(model)
        if precision is not None:
            precision = options.margin("precision", precision)
        if customers is None:
            customers = main.usual if precision is None else main.cap
        return cls(choice, options.count("customers", customers, least=1, most=limits.CUSTOMERS), precision, model)

    @property
    def main(self) -> Engine:
        """The engine that gives the estimates."""
        return _ENGINES[self.engine] if self.model is None else engine_of(self.model)

    @property
    def stored(self) -> dict[str, Any]:
        """As a result's `options` hold them. A model can only be named."""
        stored = {"engine": self.engine, "customers": self.customers, "precision": self.precision}
        return stored if self.model is None else stored | {"model": self.model.__name__}

    def simulator(self, scenario: Scenario, seed: int, workers: Workers, versus: Scenario | None = None) -> Simulator:
        return Simulator(scenario, seed, workers, self.main, versus=versus)

    def run(
        self, simulator: Simulator, measures: Measures, width: Callable[[NetworkRun], float] = half_width
    ) -> NetworkRun:
        if self.precision is None:
            return simulator.run(measures, self.customers)
        first = self.main.usual
        return simulator.run_until(measures, precision=self.precision, first=first, most=self.customers, width=width)

    def engine_check(self, simulator: Simulator) -> NetworkRun | None:
        return simulator.engine_check(simulator.scenario.window, self.customers) if self.engine == "both" else None

    def slips(self, scenario: Scenario, seed: int) -> list[str]:
        """Notes on what a user's model seems to have mistyped. It is tried at the busiest station."""
        busiest = max(scenario.stations, key=lambda station: station.mean_rate)
        if self.model is None or busiest.mean_rate < RAREST:
            return []
        return near_misses(busiest, seed, self.model)

    def cautions(self, run: NetworkRun, width: float) -> list[str]:
        """What a reader must be told of how the run went, the weightiest first."""
        notes, stations = [], run.scenario.stations
        if run.overloaded and not run.standard:
            notes.append(
                f"Under {self.main.label}, {named(run.overloaded, len(stations))} cannot keep up: the queue kept "
                "growing in a trial run. There is no long-run figure, so nobody there counts as in time."
            )
        if run.unsettled:
            notes.append(
                f"Too short to trust: {named(run.unsettled, len(stations))} had not settled down after the longest "
                "warm-up allowed, so the figures may be too good. The load is very near 1, or some times have a very "
                "long tail."
            )
        rare = [s.name for s in stations if 0 < s.mean_rate < RAREST and not isinstance(s.arrivals, Trace)]
        if rare:
            notes.append(f"Not simulated: the rate at {named(rare, len(stations))} is under the floor of 1e-6 an hour.")
        if self.precision is not None and self.precision < width < 1:
            notes.append(
                f"The interval is ±{100 * width:.3g} points, not the ±{100 * self.precision:.3g} aimed for: the run "
                f"is capped at {self.customers:,} customers. Give `customers` beside `precision` to raise the cap."
            )
        return notes
