"""How much to simulate, and with which engine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from swapfill.model import Trace, limits
from swapfill.sim.running import measure
from swapfill.sim.running.network import NetworkRun, Simulator, half_width
from swapfill.sim.running.warmup import RAREST
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import named

EngineChoice = Literal["fast", "simpy", "both"]

_ENGINES: tuple[EngineChoice, ...] = ("fast", "simpy", "both")
USUAL = {"fast": 2_000_000, "simpy": 200_000}  # customers, when nothing else is asked for
CAP = {"fast": 500_000_000, "simpy": 12_000_000}  # customers, in a run for a precision


@dataclass(frozen=True)
class RunOptions:
    """With a `precision`, `customers` is the cap."""

    engine: EngineChoice
    customers: int
    precision: float | None

    @classmethod
    def of(cls, engine: Any, customers: Any, precision: Any) -> "RunOptions":
        engine = options.choice("engine", engine, _ENGINES)
        precision = None if precision is None else options.margin("precision", precision)
        if customers is None:
            customers = (USUAL if precision is None else CAP)["simpy" if engine == "simpy" else "fast"]
        return cls(engine, options.count("customers", customers, least=1, most=limits.CUSTOMERS), precision)

    @property
    def main(self) -> measure.Engine:
        return "simpy" if self.engine == "simpy" else "fast"

    def run(
        self, simulator: Simulator, measures: measure.Measures, width: Callable[[NetworkRun], float] = half_width
    ) -> NetworkRun:
        if self.precision is None:
            return simulator.run(measures, self.main, self.customers)
        return simulator.run_until(
            measures,
            self.main,
            precision=self.precision,
            first=USUAL[self.main],
            most=self.customers,
            width=width,
        )

    def engine_check(self, simulator: Simulator) -> NetworkRun | None:
        return simulator.engine_check(simulator.scenario.window, self.customers) if self.engine == "both" else None

    def cautions(self, run: NetworkRun, width: float) -> list[str]:
        notes = []
        if self.precision is not None and self.precision < width < 1:
            notes.append(
                f"The interval is ±{100 * width:.3g} points, not the ±{100 * self.precision:.3g} aimed for: the run "
                f"is capped at {self.customers:,} customers. Give `customers` beside `precision` to raise the cap."
            )
        if rare := [
            s.name for s in run.scenario.stations if 0 < s.mean_rate < RAREST and not isinstance(s.arrivals, Trace)
        ]:
            notes.append(f"Not simulated: the rate at {named(rare)} is under the floor of 1e-6 an hour.")
        if unsettled := run.unsettled:
            notes.append(
                f"Too short to trust: {named(unsettled)} had not forgotten the start after the longest warm-up "
                "allowed, so the estimate may be too high. The load is near 1, or recharge has a very long tail."
            )
        return notes
