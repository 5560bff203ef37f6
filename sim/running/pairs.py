"""One station of each of two scenarios, served side by side on the same random numbers."""

from dataclasses import dataclass, replace

from swapfill.model import Station, Trace
from swapfill.sim.running.cycles import measured_cycle
from swapfill.sim.running.measure import Job
from swapfill.sim.running.outcomes import Outcome
from swapfill.sim.running.run_plan import RunPlan, plan_run
from swapfill.sim.running.warmup import RAREST, WarmUp


@dataclass(frozen=True)
class Pair:
    """Both sides follow a trace, or neither. An overloaded or idle side is not run, and equal ones are run once."""

    own: Station
    other: Station
    own_warm_up: WarmUp
    other_warm_up: WarmUp

    @property
    def _own_runs(self) -> bool:
        return _runs(self.own, self.own_warm_up)

    @property
    def _other_runs(self) -> bool:
        return _runs(self.other, self.other_warm_up)

    def plan(self, wanted: float, weight: float) -> RunPlan:
        """One for both: the longer warm-up, and whole cycles of each."""
        if not self._other_runs:
            return plan_run(self.own, self.own_warm_up, wanted, weight)
        if not self._own_runs:
            return plan_run(self.other, self.other_warm_up, wanted, weight)
        warm_ups = self.own_warm_up, self.other_warm_up
        longer = max(warm_ups, key=lambda warm_up: warm_up.minutes)
        warm_up = replace(longer, correlated=max(warm_up.correlated for warm_up in warm_ups))
        sides = (self.own, self.other), (self.other, self.own)
        plans = [plan_run(one, warm_up, wanted, weight, measured_cycle(two)) for one, two in sides]
        if isinstance(self.own.arrivals, Trace):  # one side may have nothing random in it, and ask for one replay
            return max(plans, key=lambda plan: plan.replications)
        return plans[self.other.mean_rate > self.own.mean_rate]

    def job(self, job: Job) -> Job:
        if not self._own_runs:
            return replace(job, station=self.other)
        return replace(job, versus=self.other) if self._other_runs and self.other != self.own else job

    def parted(self, joint: Outcome) -> tuple[Outcome, Outcome]:
        """Each side's outcome, from that of the `job`."""
        sums = theirs = joint.sums
        if self._own_runs and self.other != self.own:
            theirs = {key[1]: value for key, value in sums.items() if isinstance(key, tuple) and key[0] == "other"}
        return Outcome(self.own_warm_up, sums if self._own_runs else {}), Outcome(self.other_warm_up, theirs)


def _runs(station: Station, warm_up: WarmUp) -> bool:
    if isinstance(station.arrivals, Trace):
        return bool(station.arrivals.times)
    return station.mean_rate >= RAREST and not warm_up.overloaded
