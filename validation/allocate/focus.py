"""Simulating closely only the spare counts on which an allocation depends.

Where each count takes a pass of its own, whole curves are most of the work. Yet the best allocation rests only on
each curve's level and slope where the station ends up. So each curve is first outlined on a few customers, and all the
customers serve only the counts on either side of the choice. That is repeated until every choice lies between such
counts.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from swapfill.analytic.allocation import Budget, Goal, Target
from swapfill.model import InputError, Scenario
from swapfill.sim.running.curve_search import Reading, SimulatedCurve
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.curves import CUSTOMERS, ExactCurves, NetworkCurves, own_curves
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.simulated_curves import CurveRequest, curves_of, readings_of

_OUTLINE = 1 / 16  # of a curve's customers
_SHORTEST_OUTLINE = 5_000  # customers
_WORTH_AN_OUTLINE = 4 * _SHORTEST_OUTLINE
_MOST_ROUNDS = 6


def curves_for(
    goal: Goal,
    method: str,
    scenario: Scenario,
    known: Sequence[Formulas],
    seed: int,
    workers: Workers,
    customers: float = CUSTOMERS,
    floor: float | None = None,
) -> NetworkCurves:
    """The scenario's own curves, as sure as `own_curves` would make them near the allocation for this goal."""
    if floor is not None:  # it rests on a second stretch of every curve
        return own_curves(scenario, known, seed, workers, customers, floor)
    exact = ExactCurves.of(scenario, known, workers)
    focus = _Focus(exact.lacking(seed, customers), workers)
    for _ in range(_MOST_ROUNDS):
        curves = exact.completed(focus.curves)
        if not focus.outlines:
            return curves
        spares = _allocation(curves, goal, method)
        if spares is None:  # only whole curves may refuse a goal
            break
        if not focus.sharpen(spares) and not _sharpen_rivals(focus, exact, spares, method):
            return curves
    focus.simulate_whole(list(focus.outlines))
    return exact.completed(focus.curves)


def _allocation(curves: NetworkCurves, goal: Goal, method: str) -> dict[str, int] | None:
    try:
        if isinstance(goal, Target) and not curves.reaches(goal.fill_rate):
            return None
        spares = curves.solve(goal, method).spares
    except InputError:
        return None
    return dict(zip((station.name for station in curves.scenario.stations), spares, strict=True))


def _sharpen_rivals(focus: "_Focus", exact: ExactCurves, spares: Mapping[str, int], method: str) -> bool:
    """A station that got next to nothing may only have had an unlucky outline. Try each at the top of its margin."""
    hopeful = {name: _raised(focus.curves[name]) for name in focus.outlines if name not in focus.readings}
    if not hopeful:
        return False
    rival = _allocation(exact.completed(focus.curves | hopeful), Budget(sum(spares.values())), method) or {}
    return focus.sharpen({name: count for name, count in rival.items() if name in hopeful})


def _raised(curve: SimulatedCurve) -> SimulatedCurve:
    return replace(curve, values=np.maximum.accumulate(curve.values + curve.margin).clip(0, 1))


class _Focus:
    """`curves` are the best that is known so far. Those that are not in `outlines` were simulated whole."""

    def __init__(self, requests: Sequence[CurveRequest], workers: Workers) -> None:
        self._requests = {request.station.name: request for request in requests}
        self._workers = workers
        first = [_outline(request) for request in requests]
        self.curves = dict(curves_of(first, workers))
        self.outlines = {
            request.station.name: self.curves[request.station.name]
            for request, asked in zip(requests, first, strict=True)
            if asked is not request
        }
        self.readings: dict[str, dict[int, Reading]] = {}

    def sharpen(self, spares: Mapping[str, int]) -> bool:
        """Simulate the counts around each choice that rests on an outline alone. Returns whether any did."""
        wanted = {name: self._around(name, count) for name, count in spares.items() if name in self.outlines}
        requests = [replace(self._requests[name], counts=counts) for name, counts in wanted.items() if counts]
        too_rough = []
        for name, readings in readings_of(requests, self._workers).items():
            self.readings.setdefault(name, {}).update(readings)
            bent = self.outlines[name].bent_to(self.readings[name])
            if bent is None:
                too_rough.append(name)
            else:
                self.curves[name] = bent
        self.simulate_whole(too_rough)
        return bool(requests)

    def simulate_whole(self, names: Sequence[str]) -> None:
        self.curves |= curves_of([self._requests[name] for name in names], self._workers)
        for name in names:
            del self.outlines[name]

    def _around(self, name: str, count: int) -> tuple[int, ...]:
        """The further counts that put this one between two readings. Few spares that serve nobody need none."""
        outline, read = self.outlines[name], self.readings.get(name, {})
        if count < outline.first or not outline.values[min(count, len(outline.values) - 1)]:
            return ()
        if read and min(read) <= count <= max(read):
            return ()
        reach = max(round(math.sqrt(count) / 6), 1)  # a curve rises over a few times the root of its spares
        below, above = max(count - reach, outline.first), count + reach
        if not read:
            return below, above
        return (below,) if count < min(read) else (above,)


def _outline(request: CurveRequest) -> CurveRequest:
    """The request itself where an outline would save nothing."""
    if request.one_pass or request.customers < _WORTH_AN_OUTLINE:
        return request
    return replace(request, customers=max(_OUTLINE * request.customers, _SHORTEST_OUTLINE))
