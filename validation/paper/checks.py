"""Simulated fill rates set against their formulas, and judged together as one family of tests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from swapfill.model import Station
from swapfill.sim.running.measure import Job, Measures
from swapfill.sim.running.run import Outcome, find_warm_ups, run
from swapfill.sim.running.run_plan import RunPlan, plan_run
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.results import Row
from swapfill.validation.shared.rows import Measured, Verdict
from swapfill.validation.shared.verdict import TOLERANCE, verdicts


@dataclass(frozen=True, kw_only=True)
class Checked(Measured):
    exact: float
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class FormulaCheck(Generic[Row]):
    """A row that waits for its verdict. `row` is called with the estimate, and with `exact` and `verdict`."""

    row: Callable[..., Row]
    measured: Ratios
    exact: float


class JointVerdicts:
    """However many checks there are, right formulas raise an alarm anywhere in at most 1% of runs."""

    def __init__(self, checks: Sequence[FormulaCheck[Any]]) -> None:
        judged = verdicts([check.measured for check in checks], [check.exact for check in checks], TOLERANCE)
        self._verdicts: dict[object, Verdict] = dict(zip(checks, judged, strict=True))
        self.size = sum(bool(check.measured.customers[0]) for check in checks)
        self.contradictions = judged.count("disagrees")

    def rows(self, checks: Iterable[FormulaCheck[Row]]) -> tuple[Row, ...]:
        return tuple(
            check.row(check.measured.estimate(), exact=check.exact, verdict=self._verdicts[check]) for check in checks
        )


def simulate_each(
    cases: Sequence[tuple[Station, Measures]], length: float | RunPlan, seed: int, workers: Workers
) -> list[Outcome]:
    """Stations that have windows of their own, each for `length` customers in steady state or to a given plan."""
    warm_ups = find_warm_ups([station for station, _ in cases], seed, workers)
    jobs = []
    for (station, measures), warm_up in zip(cases, warm_ups, strict=True):
        plan = length if isinstance(length, RunPlan) else plan_run(station, warm_up, length, 1.0)
        jobs.append(Job(station, plan, measures, seed))
    return run(jobs, warm_ups, workers)
