"""An M/M/1 queue with its waits, in cimba. Only `peers` imports this, and only where cimba is installed."""

from typing import Any

import cimba
from cimba import inputs

LOAD = 0.75


class Queue(cimba.Model):  # type: ignore[misc]
    gap: cimba.Input[float] = inputs.dist.exponential(mean=1 / LOAD)
    service: cimba.Input[float] = inputs.dist.exponential(mean=1)
    line: cimba.Store[float]
    waits: cimba.Dataset
    mean_wait: cimba.Output[float]

    @cimba.process  # type: ignore[untyped-decorator]
    def arrivals(self) -> None:
        while True:
            cimba.hold(self.gap.next())
            self.line.put(cimba.now())

    @cimba.process  # type: ignore[untyped-decorator]
    def server(self) -> None:
        while True:
            came = self.line.get()
            self.waits.record(cimba.now() - came)
            cimba.hold(self.service.next())

    @cimba.on_end  # type: ignore[untyped-decorator]
    def measure(self) -> None:
        self.mean_wait = self.waits.sample_mean()


def mean_wait(customers: float, replications: int = 10) -> float:
    model: Any = Queue()
    window = cimba.Window(warmup=100, duration=customers / replications / LOAD)
    results = cimba.Experiment(model, replications=replications, window=window, seed=0).run(workers=1)
    return float(results[model].mean_wait.values.mean())
