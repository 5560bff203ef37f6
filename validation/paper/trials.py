"""Simulated fill rates set against their formulas, and judged together as one family of tests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from swapfill.model import Station
from swapfill.sim.estimates import Ratios
from swapfill.sim.measure import Job, Probe
from swapfill.sim.plan import Plan, plan
from swapfill.sim.run import Outcome, run, settle_all
from swapfill.sim.workers import Workers
from swapfill.validation.results import Row
from swapfill.validation.rows import Figure, Verdict
from swapfill.validation.verdict import TOLERANCE, verdicts


@dataclass(frozen=True, kw_only=True)
class Checked(Figure):
    exact: float
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class Trial(Generic[Row]):
    """A row that waits for its verdict. `row` is called with the fields of `Checked`."""

    row: Callable[..., Row]
    measured: Ratios
    exact: float


class Family:
    """However many trials there are, right formulas raise an alarm anywhere in at most 1% of runs."""

    def __init__(self, trials: Sequence[Trial[Any]]) -> None:
        found = verdicts([trial.measured for trial in trials], [trial.exact for trial in trials], TOLERANCE)
        self._verdicts: dict[object, Verdict] = dict(zip(trials, found, strict=True))
        self.size = sum(bool(trial.measured.customers[0]) for trial in trials)
        self.contradictions = found.count("disagrees")

    def rows(self, trials: Iterable[Trial[Row]]) -> tuple[Row, ...]:
        return tuple(
            trial.row(**vars(trial.measured.estimate()), exact=trial.exact, verdict=self._verdicts[trial])
            for trial in trials
        )


def simulate_each(
    cases: Sequence[tuple[Station, Probe]], length: float | Plan, seed: int, workers: Workers
) -> list[Outcome]:
    """Stations that have windows of their own, each for `length` customers in steady state or to a given plan."""
    settlings = settle_all([station for station, _ in cases], seed, workers)
    jobs = [
        Job(station, length if isinstance(length, Plan) else plan(station, settling, length, 1.0), probe, seed, "fast")
        for (station, probe), settling in zip(cases, settlings, strict=True)
    ]
    return run(jobs, settlings, workers)
