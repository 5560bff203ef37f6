"""Whether a design reaches a target: by formula where one fits, and otherwise on common random numbers."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from swapfill.analytic import table
from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.family import USUAL_WORK, Allowance, OutOfReach
from swapfill.model import Station, Trace
from swapfill.model.units import ticks
from swapfill.planning.size.space import Counts, Space
from swapfill.sim.running import capacity
from swapfill.sim.running.measure import Drawn, Job, Measures, measure
from swapfill.sim.running.run_plan import plan_run
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up
from swapfill.sim.statistics.estimates import Ratios, Sums

# A design is served a part of the customers, and more only while the target is within so many 95% margins of it.
_STAGES = ((1 / 8, 1.8), (1.0, 1.2), (4.0, 0.0))
_FEWEST_RUNS = 4


@dataclass
class Score:
    """A design's fill rate. `stage` counts the `_STAGES` behind a simulated one."""

    ratios: Ratios
    exact: Point | None = None
    stage: int = len(_STAGES)
    sums: Sums | None = None
    runs: int = 0

    @property
    def value(self) -> float:
        return float(self.ratios.value[0])

    def open_at(self, target: float) -> bool:
        """Whether more customers might put it on the other side of the target."""
        return (
            self.stage < len(_STAGES) and abs(self.value - target) < _STAGES[self.stage - 1][1] * self.ratios.margin[0]
        )


class Judge:
    """For one station. All of its designs serve the same customers."""

    def __init__(self, space: Space, window: float, customers: int, seed: int) -> None:
        self.space, self.window, self.seed, self.customers = space, window, seed, customers
        self.scores: dict[Counts, Score] = {}
        self.refuted: set[Counts] = set()  # by fresh customers
        self._curves: dict[tuple[int, int], Curve | None] = {}
        self._drawn: Drawn = {}
        self._usual: WarmUp | None = None

    def reaches(self, counts: Counts, target: float, *, stages: int = 2) -> bool:
        """As `score` would say, unless designs that are already settled leave no doubt."""
        if counts in self.refuted:
            return False
        if counts not in self.scores:
            for other, score in self.scores.items():
                above = score.value >= target
                decides = other.within(counts) if above else counts.within(other)
                decides &= (other.bays == counts.bays or not self.space.bays_can_harm) and other not in self.refuted
                if decides and (stages == 1 or not score.open_at(target)):
                    return above
        if self.space.is_a_bound(counts):  # one that errs on the hopeful side rules out no good design
            score = self.score(counts, target, stages=1)
            return score.value >= target or (score.open_at(target) and score.stage == 1)
        return self.score(counts, target, stages=stages).value >= target

    def score(self, counts: Counts, target: float, *, stages: int = len(_STAGES), at_least: int = 1) -> Score:
        """Simulated for `at_least` so many stages, and at most so many `stages`."""
        station = self.space.built(counts)
        if counts not in self.scores:
            point = self._by_formula(station, counts)
            self.scores[counts] = Score(Ratios.fixed(point.fill_rate), point) if point else self._begun(station)
        score = self.scores[counts]
        while score.stage < at_least or (score.stage < stages and score.open_at(target)):
            self._simulate(station, score)
        return score

    def _by_formula(self, station: Station, counts: Counts) -> Point | None:
        if (family := table.family_of(station)) is None:
            return None
        if family.point:
            with suppress(OutOfReach):
                return table.point_by(family, station, self.window, Allowance(USUAL_WORK / 2))
            return None
        if counts[1:] not in self._curves:
            self._curves[counts[1:]] = table.exact_curve(station, self.window)
        curve = self._curves[counts[1:]]
        return curve.point(station.stock) if curve else None

    def _begun(self, station: Station) -> Score:
        if capacity.overloaded(station, capacity.load(station, rough=True)):
            return Score(Ratios.fixed(0.0))
        return Score(Ratios.fixed(None), stage=0)

    def _simulate(self, station: Station, score: Score) -> None:
        if self._usual is None:
            self._usual = estimate_warm_up(self.space.built(self.space.most))
        common, own = plan_run(station, self._usual, self.customers, 1.0), estimate_warm_up(station, rough=True)
        if not isinstance(station.arrivals, Trace):
            # Most designs share one start. One that barely keeps up gets longer, but not without end.
            span = common.end - common.start
            start = max(common.start, span // 16, min(ticks(own.minutes), 3 * span))
            common = replace(common, start=start, end=start + span)
        part = _STAGES[score.stage][0]
        runs = max(math.ceil(part * common.replications), min(_FEWEST_RUNS, common.replications))
        runs = 1 if common.replications == 1 and isinstance(station.arrivals, Trace) else runs
        if runs > score.runs:
            job = Job(station, common, Measures(self.window), self.seed, "fast")
            sums = measure(job, range(score.runs, runs), self._drawn if part <= 1 else None)["fill"]
            score.sums, score.runs = sums if score.sums is None else score.sums + sums, runs
            score.ratios = score.sums.ratios(own.correlated)
        score.stage += 1
