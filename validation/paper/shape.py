"""Result 1 over a grid: the shape of a station's curve, and how its tangent point moves."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from swapfill.analytic import Terms, terms
from swapfill.analytic.allocation import tangent_point
from swapfill.model import Station
from swapfill.model.arrays import Floats
from swapfill.validation.paper.claims import LAWS, Claim

RATES = (0.5, 2.0, 6.4, 15.0, 30.0, 60.0, 106.0, 300.0, 1000.0)
WINDOWS = tuple(map(float, range(0, 72, 2)))
SWAPS = (0.0, 1.0, 2.0, 5.0, 10.0)

_NOISE = 1e-12  # below this a step of a curve is rounding error


class _Shaped(NamedTuple):
    law: str
    rate: float
    window: float
    swap: float

    def __str__(self) -> str:
        return f"{self.law} recharge, {self.rate:g}/h, window {self.window:g}, swap {self.swap:g}"


def rises(found: Terms, values: Floats) -> bool:
    """Judged where floating point can see a step. With no battery left on charge the curve is truly flat."""
    seen = (values[:-1] > _NOISE) & (values[:-1] < 1 - _NOISE)
    return found.earlier > 0 and bool((np.diff(values)[seen] > 0).all())


def bends(values: Floats) -> list[int]:
    """The stretches of a curve in order: 1 for a convex one, and −1 for a concave one."""
    second = np.diff(values, 2)
    signs = np.sign(second[np.abs(second) > _NOISE]).astype(int).tolist()
    return [sign for sign, _ in itertools.groupby(signs)]


def first_tangent(values: Floats) -> int:
    """Result 2's own rule: the first count whose chord from 0 is steeper than the next step."""
    steps = np.diff(values, append=values[-1])[1:]
    steeper = np.flatnonzero((values[1:] - values[0]) / np.arange(1, len(values)) > steps)
    return int(steeper[0]) + 1 if len(steeper) and steeper[0] else 0


def shape_claims() -> list[Claim]:
    by_case: dict[_Shaped, Terms] = {}
    for law, rate, swap in itertools.product(LAWS, RATES, SWAPS):
        station = Station(rate=rate, recharge=LAWS[law], removal=swap / 2, installation=swap / 2)
        by_case |= {_Shaped(law, rate, window, swap): terms(station, window) for window in WINDOWS if window >= swap}
    curves = {case: own.curve().values for case, own in by_case.items()}
    shapes = {case: bends(values) for case, values in curves.items()}
    tangents = {case: tangent_point(values) for case, values in curves.items()}
    weighted_slopes = {c: c.rate * (curves[c][m] - curves[c][0]) / m for c, m in tangents.items() if m}
    long = [case for case in by_case if case.window - case.swap >= LAWS[case.law].expectation]
    return [
        Claim.tried(
            "Result 1",
            "The fill rate rises strictly with the spares.",
            ((case, rises(by_case[case], values)) for case, values in curves.items()),
        ),
        Claim.tried(
            "Result 1",
            "It is concave once the slack reaches the mean recharge time.",
            ((case, 1 not in shapes[case]) for case in long),
        ),
        Claim.tried(
            "Result 1",
            "It is always concave, or convex and then concave.",
            ((case, shape in ([], [-1], [1, -1])) for case, shape in shapes.items()),
        ),
        Claim.tried(
            "Result 1", "A longer window never raises the tangent point.", _moves(tangents, "window", WINDOWS, -1)
        ),
        Claim.tried("Result 1", "A longer swap never lowers the tangent point.", _moves(tangents, "swap", SWAPS, 1)),
        Claim.tried(
            "Result 2",
            "The first-tangent rule gives the least concave cover.",
            ((case, first_tangent(values) == tangents[case]) for case, values in curves.items()),
        ),
        Claim.tried("Section 4.1", "A higher rate never lowers the tangent point.", _moves(tangents, "rate", RATES, 1)),
        Claim.tried(
            "Section 4.1",
            "A higher rate never lowers the tangent's slope, weighted by the rate.",
            _moves(weighted_slopes, "rate", RATES, 1),
        ),
    ]


def _moves(
    values: Mapping[_Shaped, float], factor: str, levels: Sequence[float], direction: int
) -> Iterator[tuple[str, bool]]:
    """Whether each step to the next level of one factor moves the value in `direction`, or not at all."""
    following: dict[float, Any] = dict(itertools.pairwise(levels))
    for case, value in values.items():
        level = following.get(getattr(case, factor), math.inf)
        other = case._replace(**{factor: level})
        if other in values:
            change = f"{case}: {value:.4g}, but {values[other]:.4g} at {factor} {level:g}"
            yield change, direction * (values[other] - value) >= 0
