"""How a chosen design fares on customers who had no part in choosing it."""

from dataclasses import dataclass, field

from swapfill.analytic.curve import Point
from swapfill.model import Station, as_scenario
from swapfill.model.uncertainty import planned_for, promised_for
from swapfill.planning.size.judge import FULL_RUN, Judge
from swapfill.planning.size.request import Request
from swapfill.planning.size.space import Kit, Space
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios


@dataclass(frozen=True)
class Choice:
    """The design that a station `ends` with, and what it has now if that is known."""

    station: Station
    ends: Kit
    have: Kit | None


@dataclass(frozen=True)
class Fared:
    """A design's figures at one `rate`, in the form in which stations can be weighed together."""

    rate: float
    fill_rate: Ratios
    exact: Point | None = None
    lost: Ratios = field(default_factory=lambda: Ratios.fixed(0.0))
    settled: bool = True

    def falls_short_of(self, target: float) -> bool:
        """By more than chance."""
        high = self.fill_rate.estimate().ci_high
        return high is not None and high < target


@dataclass(frozen=True)
class Confirmed:
    """`judged` is at the rate planned for. `expected` and `before` are at the rate expected, which may be the same."""

    judged: Fared
    expected: Fared
    before: Fared | None


def confirm(choice: Choice, request: Request, window: float) -> Confirmed:
    station = choice.station
    if not station.mean_rate:
        nobody = Fared(0.0, Ratios.fixed(None))
        return Confirmed(nobody, nobody, None if choice.have is None else nobody)

    def judge_of(own: Station) -> Judge:
        return Judge(Space(own, request.weights), window, request.customers, request.seed)

    usual = judge_of(promised_for(station))
    if station.forecast is None:
        judged = expected = _fared(usual, choice.ends, 2 * request.customers)
    else:
        judged = _fared(judge_of(planned_for(station)), choice.ends, 2 * request.customers)
        expected = _fared(usual, choice.ends, request.customers)
    if choice.have is None:
        return Confirmed(judged, expected, None)
    before = expected if choice.have == choice.ends else _fared_before(usual, choice.have, request.target)
    return Confirmed(judged, expected, before)


def _fared(judge: Judge, counts: Kit, customers: int) -> Fared:
    station = judge.space.built(counts)
    point = judge.by_formula(station)
    if point is not None:
        return Fared(station.mean_rate, Ratios.fixed(point.fill_rate), point, Ratios.fixed(point.lost or 0.0))
    with Workers(workers=1) as workers:
        simulator = Simulator(as_scenario(station, judge.window), judge.seed, workers)
        run = simulator.run(Measures(judge.window), customers)
    lost = run.losses.network.column(0) if run.losses else Ratios.fixed(0.0)
    return Fared(station.mean_rate, run.fill_rates.network, lost=lost, settled=not run.unsettled)


def _fared_before(judge: Judge, have: Kit, target: float) -> Fared:
    """What is there now may barely keep up, so it gets the judge's run, whose length is bounded."""
    rate = judge.space.station.mean_rate
    if not have.chargers or not have.bays:
        return Fared(rate, Ratios.fixed(0.0), Point(0.0))
    score = judge.score(have, target, stages=FULL_RUN, at_least=FULL_RUN)
    return Fared(rate, score.ratios, score.exact)
