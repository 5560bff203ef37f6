"""Weighted means of a function that is dear to evaluate: a quartic on each panel, and rough panels halved.

Only the function must be smooth within a panel. The weight may have any shape, since the quartics are integrated
against it on a much finer grid.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.family import Allowance
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE

TICK = 1 / TICKS_PER_MINUTE
NODES = np.linspace(0, 1, 5)

_FINE = np.linspace(0, 1, 257)
_UNRESOLVED = 0.3  # a share that moves more between two nodes may do so anywhere between them
_WEIGHTLESS = 1e-9


def quartic_at(places: Floats) -> Floats:
    """The matrix that takes a panel's values at its nodes to those at these places, which run from 0 to 1."""
    return np.asarray(np.vander(places, 5) @ np.linalg.inv(np.vander(NODES, 5)))


_QUARTIC = quartic_at(_FINE)


def on_ticks(minutes: Floats) -> Floats:
    return np.asarray(np.rint(minutes * TICKS_PER_MINUTE) / TICKS_PER_MINUTE)


def halved(panels: Floats) -> Floats:
    """Each row is a start and an end."""
    middles = panels.mean(axis=1)
    return np.column_stack((np.append(panels[:, 0], middles), np.append(middles, panels[:, 1])))


def stacked(curves: Sequence[Floats]) -> Floats:
    """Curves as rows of one length. The last value of each holds from there on."""
    table = np.empty((len(curves), max(map(len, curves))))
    for row, curve in zip(table, curves, strict=True):
        row[: len(curve)], row[len(curve) :] = curve, curve[-1]
    return table


@dataclass(frozen=True, kw_only=True)
class Integrand:
    """Shares between 0 and 1 as a function of time, and how to weigh them.

    `values_at(times)` gives a curve for each time. `weigh(times[panel, place])` shares each panel's weight among its
    evenly spaced places. `part_of(times)` says to which of the `parts` a panel around each time belongs. A
    `jumpy` function may jump within a panel.
    """

    values_at: Callable[[Floats], Sequence[Floats]]
    weigh: Callable[[Floats], Floats]
    jumpy: bool = False
    parts: int = 1
    part_of: Callable[[Floats], Ints] = lambda times: np.zeros(len(times), dtype=np.int64)


def integrate(integrand: Integrand, edges: Floats, aim: float, allowance: Allowance) -> tuple[Floats, Floats]:
    """The integral `[part, place on the curve]` and its errors, which meet the `aim` unless the allowance runs out."""
    known: dict[float, Floats] = {}
    before = allowance.left
    panels, weights = _weighed(integrand, np.column_stack((edges[:-1], edges[1:])), allowance)
    if not len(panels):
        return np.zeros((integrand.parts, 1)), np.zeros((integrand.parts, 1))
    while True:
        values = _values(integrand, panels, known)
        allowance.spend(1e5 + 20 * values.size)
        parts = integrand.part_of(panels.mean(axis=1))
        errors = weights.sum(axis=1)[:, None] * _misfit(values, integrand.jumpy)
        in_parts = _by_part(errors, parts, integrand.parts)
        blame = (errors * (in_parts > aim)[parts]).max(axis=1) * (panels[:, 1] - panels[:, 0] > 8 * TICK)
        rough = blame > blame.max() / 30
        work_per_node = (before - allowance.left) / len(known)
        if not rough.any() or not allowance.affords(8 * work_per_node * rough.sum()):
            integrals = np.einsum("pn,pnc->pc", weights, values)
            return _by_part(integrals, parts, integrand.parts), in_parts
        halves, their_weights = _weighed(integrand, halved(panels[rough]), allowance)
        panels, weights = np.vstack((panels[~rough], halves)), np.vstack((weights[~rough], their_weights))


def _weighed(integrand: Integrand, panels: Floats, allowance: Allowance) -> tuple[Floats, Floats]:
    """The panels that have any weight, and the weight of each of their nodes."""
    if not len(panels):
        return panels, np.empty((0, len(NODES)))
    allowance.spend(2e4 * len(panels))
    times = panels[:, :1] * (1 - _FINE) + panels[:, 1:] * _FINE
    weights = integrand.weigh(times) @ _QUARTIC
    kept = weights.sum(axis=1) > _WEIGHTLESS
    return panels[kept], weights[kept]


def _values(integrand: Integrand, panels: Floats, known: dict[float, Floats]) -> Floats:
    """`[panel, node, place on the curve]`. No node is worked out twice."""
    nodes = on_ticks(panels[:, :1] * (1 - NODES) + panels[:, 1:] * NODES).ravel().tolist()
    new = sorted(set(nodes) - known.keys())
    if new:
        known.update(zip(new, integrand.values_at(np.array(new)), strict=True))
    return stacked([known[node] for node in nodes]).reshape(len(panels), len(NODES), -1)


def _misfit(values: Floats, jumpy: bool) -> Floats:
    """How far each panel's quartic may be from the function, on average.

    A sixtieth of the fourth difference is ample where that is small beside the steps between nodes. Otherwise the
    function may turn within one step, as it does after a change of rate. Two jumps can cancel in the fourth difference,
    but not in both third ones.
    """
    third, steps = np.diff(values, 3, axis=1), np.abs(np.diff(values, axis=1)).max(axis=1)
    fourth = np.abs(third[:, 1] - third[:, 0])
    sharpness = np.minimum(fourth / np.maximum(steps, 1e-300), 1) ** 2
    bend = np.abs(third).max(axis=1) / 6 if jumpy else fourth * np.maximum(1 / 60, sharpness / 10)
    return np.asarray(bend + steps * (steps > _UNRESOLVED) / 8)


def _by_part(of_panels: Floats, parts: Ints, count: int) -> Floats:
    sums = np.zeros((count, of_panels.shape[1]))
    for part, row in zip(parts.tolist(), of_panels, strict=True):
        sums[part] += row
    return sums
