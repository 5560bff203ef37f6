"""Result 3 and the remarks of section 4 on the greedy, tried at every budget of several networks."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from swapfill.analytic.allocation import Network, cover
from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats, Ints
from swapfill.validation.paper.claims import LAWS, Claim
from swapfill.validation.paper.figures import Lines, Plotted
from swapfill.validation.paper.plans import CRITERIA, problem, tangent_points

_FULL = 0.999  # budgets are tried until the greedy reaches this
_MIXED_WINDOWS = (10.0, 20.0, 35.0, 45.0)
_MIXED_RATES = {"spread": (2, 6.4, 15, 30, 60, 106, 300), "equal": (30,)}
_NEAR = 100  # budgets on either side of the paper's, for the figure
_ROUNDING = 1e-11

_Flags = np.typing.NDArray[np.bool_]


@dataclass(frozen=True)
class _Survey:
    """A network's greedy at each budget from 0. `allowance` is the distance that Result 3 (b) allows."""

    name: str
    short: Ints  # stations that have spares, but fewer than their tangent point
    busiest_first: _Flags
    greedy: Floats
    best: Floats
    cover: Floats
    allowance: Floats


def best_by_budget(network: Network, most: int) -> Floats:
    """The true optimum of each budget to `most`, by plain dynamic programming.

    The exact method starts from the cover's bound, so it could not be a witness to that bound.
    """
    best = np.zeros(most + 1)
    for weight, curve in zip(network.weights, network.curves, strict=True):
        merged = best + weight * curve[0]
        for count, value in enumerate(weight * curve[1 : most + 1], 1):
            np.maximum(merged[count:], best[:-count] + value, out=merged[count:])
        best = merged
    return best


def bound_claims(scenario: Scenario) -> tuple[list[Claim], Lines]:
    """The claims, and what the greedy loses at budgets near the scenario's."""
    own = {window: _survey(f"the paper's, window {window:g}", problem(scenario, window=window)) for window in CRITERIA}
    surveys = [*own.values(), *(_survey(mixed.name, problem(mixed)) for mixed in _mixed_networks())]
    result_3 = partial(_claim, "Result 3", surveys)
    claims = [
        result_3("At most one station has spares, but fewer than its tangent point.", lambda s: s.short <= 1),
        result_3(
            "With no such station, the greedy is optimal.",
            lambda s: s.best <= s.greedy + _ROUNDING,
            among=lambda s: s.short == 0,
        ),
        result_3(
            "With one, the optimum is at most the cover's value.",
            lambda s: s.best <= s.cover + _ROUNDING,
            among=lambda s: s.short > 0,
        ),
        result_3(
            "With one, the greedy loses at most that station's gap to its cover.",
            lambda s: s.best - s.greedy <= s.allowance + _ROUNDING,
            among=lambda s: s.short > 0,
        ),
        _claim(
            "Section 4.3",
            list(own.values()),
            "The stations left without spares are always the quietest.",
            lambda s: s.busiest_first,
        ),
        Claim.tried("Section 4.4", "A longer swap never leaves fewer stations without spares.", _emptier(scenario)),
    ]
    survey, budget = own[scenario.window], scenario.budget or 0
    near = np.arange(budget - _NEAR, budget + _NEAR + 1)
    return claims, {
        "bound of Result 3": Plotted.of(near, survey.allowance[near]),
        "true loss": Plotted.of(near, np.maximum(survey.best - survey.greedy, 0)[near]),
    }


def _claim(
    where: str,
    surveys: Sequence[_Survey],
    statement: str,
    holds: Callable[[_Survey], _Flags],
    among: Callable[[_Survey], _Flags] = lambda survey: survey.short >= 0,
) -> Claim:
    """Tried at each budget of each survey; or only at those `among` which it is made."""
    cases, failed = 0, []
    for survey in surveys:
        cases += int(among(survey).sum())
        failed += [f"{survey.name}, {budget:,} spares" for budget in np.flatnonzero(among(survey) & ~holds(survey))]
    return Claim.of(where, statement, cases, failed)


def _survey(name: str, network: Network) -> _Survey:
    most = int(np.searchsorted(network.reached, _FULL))
    spares = np.array([network.greedy(budget) for budget in range(most + 1)], dtype=np.int32)
    short = (spares > 0) & (spares < tangent_points(network))

    def weighted(curves: Sequence[Floats]) -> Floats:
        parts = zip(network.weights, curves, spares.T, strict=True)
        return np.column_stack([weight * curve[counts] for weight, curve, counts in parts])

    on_curve, on_cover = weighted(network.curves), weighted([cover(curve) for curve in network.curves])
    stocked = spares[:, np.argsort(network.weights)] > 0
    return _Survey(
        name=name,
        short=short.sum(axis=1),
        busiest_first=np.asarray((stocked[:, 1:] >= stocked[:, :-1]).all(axis=1)),
        greedy=on_curve.sum(axis=1),
        best=best_by_budget(network, most),
        cover=on_cover.sum(axis=1),
        allowance=(on_cover - on_curve).sum(axis=1, where=short),
    )


def _mixed_networks() -> Iterator[Scenario]:
    """Two stations of each law: with rates far apart, and with equal ones, which make ties."""
    for window, (kind, rates) in itertools.product(_MIXED_WINDOWS, _MIXED_RATES.items()):
        stations = tuple(
            Station(rate=rate, recharge=law, removal=1, installation=1)
            for law, rate in zip(2 * list(LAWS.values()), itertools.cycle(rates))
        )
        yield Scenario(name=f"mixed laws, {kind} rates, window {window:g}", window=window, stations=stations)


def _emptier(scenario: Scenario) -> Iterator[tuple[str, bool]]:
    networks = [problem(scenario, swap=swap) for swap in range(int(scenario.window) + 1)]
    for budget in range(1000, 13_001, 1000):
        empty = [int(np.count_nonzero(network.greedy(budget) == 0)) for network in networks]
        for swap, (before, after) in enumerate(itertools.pairwise(empty)):
            yield f"{budget:,} spares: {before} stations at swap {swap}, {after} at {swap + 1}", after >= before
