"""Places where the paper's text is wrong or misleads, each with a calculation that shows it."""

from dataclasses import dataclass, replace

import numpy as np

from swapfill.analytic import proposition1, terms
from swapfill.analytic.allocation import Cost, solve
from swapfill.model import Scenario, Station
from swapfill.validation.paper.claims import LAWS
from swapfill.validation.paper.plans import exposure, problem, tangent_points
from swapfill.validation.paper.table import Criterion

_PRICE = 10_000  # of a battery; well inside the range of Figure 8


@dataclass(frozen=True, kw_only=True)
class Slip:
    where: str
    brief: str
    explanation: str


def slips(scenario: Scenario, baseline: Criterion) -> tuple[Slip, ...]:
    return _flat(), _difference(), *_case(baseline), _slope(scenario), _stopping(scenario)


def _flat() -> Slip:
    curve = proposition1(Station(rate=30, recharge=LAWS["uniform"]), 60)
    return Slip(
        where="Result 1",
        brief="the fill rate does not always rise strictly",
        explanation=(
            "If recharge has a longest time and the slack reaches it, every customer's own battery is back in time. "
            f"With recharge uniform from 20 to 60 minutes and a slack of 60, the fill rate is {curve.at(0):.0%} "
            f"with no spares and {curve.at(1):.0%} with one. The paper's normal law has no longest time."
        ),
    )


def _difference() -> Slip:
    station, window = Station(rate=30, recharge=LAWS["normal"], removal=5, installation=5), 45
    right = terms(station, window)
    printed = replace(right, own=float(station.recharge.cdf(window)))
    true, wrong = (reading.curve().at(1) - reading.curve().at(0) for reading in (right, printed))
    return Slip(
        where="Equation (7)",
        brief="R(t) should be R(t − t1 − t2)",
        explanation=(
            "The difference of equation (5) has R at the slack, not at the window. At 30 customers an hour, a window "
            f"of {window} and a swap of {station.swap_time:g} minutes, the first spare adds {100 * true:.2f} points, "
            f"and equation (7) as printed says {100 * wrong:.2f}. Every number here comes from equation (5)."
        ),
    )


def _case(baseline: Criterion) -> list[Slip]:
    short = baseline.partial
    if not short:
        return []
    explanation = (
        f"The text refers to case 1 of Result 3, in which no station is short of its tangent point. Station "
        f"{short.name} has {short.spares} spares and a tangent point of {short.tangent_point}, which is case 2. "
        f"The greedy is indeed not optimal: it reaches {baseline.greedy:.4%}, and the optimum {baseline.optimum:.4%}."
    )
    return [Slip(where="Section 4.1", brief=f"station {short.name} is case 2 of Result 3", explanation=explanation)]


def _slope(scenario: Scenario) -> Slip:
    network = problem(scenario)
    own = np.array([(c[m] - c[0]) / m for c, m in zip(network.curves, tangent_points(network), strict=True)])
    shared = own * network.weights
    return Slip(
        where="Section 4.1",
        brief="the tangent's slope rises with the rate only once weighted",
        explanation=(
            f"From the quietest station to the busiest, the slope of the station's own tangent goes from "
            f"{100 * own[0]:.2f} down to {100 * own[-1]:.2f} points a spare. Weighted by the share of customers, as "
            f"the greedy sees it, it goes from {100 * shared[0]:.4f} up to {100 * shared[-1]:.4f}."
        ),
    )


def _stopping(scenario: Scenario) -> Slip:
    network, goal = problem(scenario), Cost(_PRICE, exposure(scenario, 1.0))
    raw = sum(
        int(np.argmin(np.append(weight * np.diff(curve), 0.0) * goal.exposure >= goal.battery))
        for weight, curve in zip(network.weights, network.curves, strict=True)
    )
    return Slip(
        where="Section 4.5",
        brief="the stopping rule needs the cover's increments",
        explanation=(
            "The rule buys while a battery's contribution to the fill rate pays for it, but the first battery at an "
            f"S-shaped station adds almost nothing. At ${_PRICE:,} a battery and a penalty of $1, the rule buys "
            f"{raw:,} batteries on the fill rate's own increments, and {sum(solve(network, goal).spares):,} on the "
            "cover's. The prices that the paper quotes follow from the cover's."
        ),
    )
