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
from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario
from swapfill.sim.running.curve_search import Reading, SimulatedCurve
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.curves import CUSTOMERS, ExactCurves, NetworkCurves, own_curves
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.simulated_curves import CurveRequest, curves_of, readings_of

_OUTLINES = (1 / 16, 1 / 4)  # of a curve's customers; the second, where the first is too rough to build on
_SHORTEST_OUTLINE = 5_000  # customers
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
    focus.draw(list(focus.outlines), 1.0)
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
        self.curves: dict[str, SimulatedCurve] = {}
        self.outlines: dict[str, SimulatedCurve] = {}
        self.readings: dict[str, dict[int, Reading]] = {}
        self.draw(list(self._requests), _OUTLINES[0])

    def draw(self, names: Sequence[str], share: float) -> None:
        """Simulate these curves on a `share` of their customers, or on all where that would save little."""
        requests = [_shortened(self._requests[name], share) for name in names]
        self.curves |= curves_of(requests, self._workers)
        for name, request in zip(names, requests, strict=True):
            self.outlines[name] = self.curves[name]
            if request == self._requests[name]:
                del self.outlines[name]

    def sharpen(self, spares: Mapping[str, int]) -> bool:
        """Simulate the counts around each choice that rests on an outline alone. Returns whether any did."""
        wanted = {name: self._around(name, count) for name, count in spares.items() if name in self.outlines}
        requests = [replace(self._requests[name], counts=counts) for name, counts in wanted.items() if counts]
        self.readings |= readings_of(requests, self._workers)
        too_rough = [request.station.name for request in requests]
        for share in (*_OUTLINES[1:], 1.0):
            too_rough = [name for name in too_rough if name in self.outlines and not self._bend(name)]
            self.draw(too_rough, share)
        return bool(requests)

    def _bend(self, name: str) -> bool:
        bent = self.outlines[name].bent_to(self.readings[name])
        self.curves[name] = bent or self.curves[name]
        return bent is not None

    def _around(self, name: str, count: int) -> tuple[int, ...]:
        """The counts to read so that this one lies between two. None if it does, or if it serves nobody."""
        outline, read = self.outlines[name], self.readings.get(name, {})
        if not value_at(outline.values, count) or (read and min(read) <= count <= max(read)):
            return ()
        reach = max(round(math.sqrt(count) / 6), 1)  # a curve rises over a few times the root of its spares
        return tuple(sorted({*read, max(count - reach, outline.first), count + reach}))


def _shortened(request: CurveRequest, share: float) -> CurveRequest:
    customers = max(share * request.customers, _SHORTEST_OUTLINE)
    if request.one_pass or customers > _OUTLINES[-1] * request.customers:
        return request
    return replace(request, customers=customers)
