"""Whether a design reaches a target: by formula where one fits, and otherwise on common random numbers."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from swapfill.analytic import table
from swapfill.analytic.ceiling import Ceiling, ceiling
from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.family import USUAL_WORK, Allowance, OutOfReach
from swapfill.model import Station, Trace
from swapfill.model.units import ticks
from swapfill.planning.size.space import Kit, Space
from swapfill.sim.running import capacity
from swapfill.sim.running.measure import Drawn, Job, Measures, measure
from swapfill.sim.running.run_plan import RunPlan, plan_run
from swapfill.sim.running.warmup import WarmUp, estimate_warm_up
from swapfill.sim.statistics.estimates import Ratios, Sums


class _Stage(NamedTuple):
    part: float  # of the customers
    doubt: float  # the next stage is run while the target is within so many 95% margins


_STAGES = (_Stage(1 / 8, 1.8), _Stage(1.0, 1.2), _Stage(4.0, 0.0))
FIRST_LOOK, FULL_RUN, LONGEST_RUN = 1, 2, 3  # counts of stages
_FEWEST_RUNS = 4


@dataclass
class Score:
    """A design's fill rate. `stage` counts the `_STAGES` behind a simulated one."""

    ratios: Ratios
    exact: Point | None = None
    stage: int = LONGEST_RUN
    sums: Sums | None = None
    runs: int = 0

    @property
    def value(self) -> float:
        return float(self.ratios.value[0])

    @property
    def margin(self) -> float:
        return float(self.ratios.margin[0])

    def open_at(self, target: float) -> bool:
        """Whether a further stage might put it on the other side of the target."""
        if self.stage == LONGEST_RUN:
            return False
        return abs(self.value - target) < _STAGES[self.stage - 1].doubt * self.margin

    def clears(self, target: float) -> bool:
        """Whether it is above the target by more than chance."""
        return self.value - self.margin >= target and not self.open_at(target)


class Judge:
    """For one station. All of its designs serve the same customers."""

    def __init__(self, space: Space, window: float, customers: int, seed: int) -> None:
        self.space = space
        self.window = window
        self.customers = customers
        self.seed = seed
        self.scores: dict[Kit, Score] = {}
        self.refuted: set[Kit] = set()  # by fresh customers
        self._curves: dict[Kit, Curve | None] = {}  # these two by the design with no spares
        self._ceilings: dict[Kit, Ceiling] = {}
        self._drawn: Drawn = {}
        self._usual: WarmUp | None = None

    def reaches(self, counts: Kit, target: float, *, stages: int = FULL_RUN) -> bool:
        """As `tested` would say, unless designs that are already settled leave no doubt."""
        if counts not in self.scores and counts not in self.refuted:
            implied = self._implied(counts, target, stages)
            if implied is not None:
                return implied
        return self.tested(counts, target, stages=stages)

    def tested(self, counts: Kit, target: float, *, stages: int = FULL_RUN) -> bool:
        """Whether the design's own fill rate reaches the target, and not by noise along a plateau.

        Past some count more of an item changes nothing, and one of the designs there will touch a target that is at
        or just above the plateau. So a design that only just reaches it counts only if the plateau clears it.
        """
        if counts in self.refuted or self.ceiling(counts).value <= target:
            return False
        plateau = self.space.bought_up(counts)
        if counts == plateau and stages > FIRST_LOOK:
            return self.score(counts, target).clears(target)
        if self.space.is_a_bound(counts):  # one that errs on the hopeful side rules out no good design
            score = self.score(counts, target, stages=FIRST_LOOK)
            return score.value >= target or (score.stage == FIRST_LOOK and score.open_at(target))
        score = self.score(counts, target, stages=stages)
        if score.value < target:
            return False
        return score.clears(target) or stages == FIRST_LOOK or plateau is None or self.reaches(plateau, target)

    def ceiling(self, counts: Kit) -> Ceiling:
        """What no number of spares can beat, with these chargers and bays."""
        equipment = counts._replace(spares=0)
        if equipment not in self._ceilings:
            self._ceilings[equipment] = ceiling(self.space.equipped(equipment), self.window)
        return self._ceilings[equipment]

    def score(self, counts: Kit, target: float, *, stages: int = LONGEST_RUN, at_least: int = FIRST_LOOK) -> Score:
        """Simulated for `at_least` so many stages, and for at most so many `stages`."""
        station = self.space.built(counts)
        if counts not in self.scores:
            self.scores[counts] = self._without_simulating(station)
        score = self.scores[counts]
        while score.stage < at_least or (score.stage < stages and score.open_at(target)):
            self._simulate(station, score)
        return score

    def forget_customers(self) -> None:
        """They take much memory, and can be drawn again."""
        self._drawn.clear()

    def _implied(self, counts: Kit, target: float, stages: int) -> bool | None:
        """A design reaches the target if it holds one that does, and misses it if it is part of one that misses."""
        for other, score in self.scores.items():
            if other in self.refuted or (self.space.bays_can_harm and other.bays != counts.bays):
                continue
            if other.within(counts) and (score.value >= target if stages == FIRST_LOOK else score.clears(target)):
                return True
            # On the same customers a part would do no better, so a run as long as is asked for settles it.
            if counts.within(other) and score.value < target and (score.stage >= stages or not score.open_at(target)):
                return False
        return None

    def _without_simulating(self, station: Station) -> Score:
        point = self.by_formula(station)
        if point is not None:
            return Score(Ratios.fixed(point.fill_rate), point)
        if capacity.overloaded(station, capacity.load(station, rough=True)):
            return Score(Ratios.fixed(0.0))
        return Score(Ratios.fixed(None), stage=0)

    def by_formula(self, station: Station) -> Point | None:
        family = table.family_of(station)
        if family is None:
            return None
        if family.point:
            with suppress(OutOfReach):
                return table.point_by(family, station, self.window, Allowance(USUAL_WORK / 2))
            return None
        equipment = Kit.of(station)._replace(spares=0)
        if equipment not in self._curves:
            self._curves[equipment] = table.exact_curve(station, self.window)
        curve = self._curves[equipment]
        return curve.point(station.stock) if curve else None

    def _simulate(self, station: Station, score: Score) -> None:
        """Run the score's next stage."""
        warm_up = estimate_warm_up(station, rough=True)
        run_plan = self._run_plan(station, warm_up)
        part = _STAGES[score.stage].part
        runs = max(math.ceil(part * run_plan.replications), min(_FEWEST_RUNS, run_plan.replications))
        if run_plan.replications == 1 and isinstance(station.arrivals, Trace):  # nothing in it is random
            runs = 1
        if runs > score.runs:
            job = Job(station, run_plan, Measures(self.window), self.seed)
            kept = self._drawn if part <= 1 else None
            sums = measure(job, range(score.runs, runs), kept)["fill"]
            score.sums = sums if score.sums is None else score.sums + sums
            score.runs = runs
            score.ratios = score.sums.ratios(warm_up.correlated)
        score.stage += 1

    def _run_plan(self, station: Station, own: WarmUp) -> RunPlan:
        """Most designs share one start. One that barely keeps up gets a later one, but not without end."""
        if self._usual is None:
            self._usual = estimate_warm_up(self.space.built(self.space.most))
        common = plan_run(station, self._usual, self.customers, 1.0)
        if isinstance(station.arrivals, Trace):
            return common
        span = common.end - common.start
        start = max(common.start, span // 16, min(ticks(own.minutes), 3 * span))
        return replace(common, start=start, end=start + span)
