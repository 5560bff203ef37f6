"""What spares can do for the whole network in one case: spread anew, or more of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from swapfill.analytic.allocation import Budget, Target
from swapfill.model import InputError
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.network import Simulator
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.curves import NetworkCurves, own_curves
from swapfill.validation.shared.formulas import Formulas
from swapfill.validation.shared.rows import Simulated
from swapfill.validation.shared.run_options import RunOptions
from swapfill.validation.stress.result import Remedies


@dataclass(frozen=True)
class Aims:
    """The fill rates by which a case is judged."""

    promised: float  # Proposition 1, for the network as given
    delivered: float | None = None  # what that network really gives, if it is off its promise
    floor: float | None = None  # for each station, wherever spares are spread
    target: float | None = None  # for each station, with the spares that it has


def remedies(
    simulator: Simulator,
    known: Sequence[Formulas],
    network: Simulated,
    aims: Aims,
    run_options: RunOptions,
    customers: float,
) -> tuple[Remedies, list[str]]:
    """With notes. `network` is the case with its spares where they are; `customers` are behind simulated curves."""
    curves = own_curves(simulator.scenario, known, simulator.seed, simulator.workers, customers, aims.floor)
    try:
        taken = curves.network.taken
    except InputError as error:
        return Remedies(), [f"The bounds cannot be met in this case ({error})."]

    needed = _spares_for(curves, aims.promised)
    found = Remedies(
        spares_needed=needed,
        spares_to_recover=_spares_for(curves, aims.delivered),
        ceiling=curves.plateau if needed is None else None,
    )
    if taken > network.spares:
        return found, [f"The bounds take {taken:,} spares in this case, more than there are."]

    best = curves.solve(Budget(network.spares), "exact")
    if not curves.simulated:
        return replace(found, reallocated=best.fill_rate), []
    score, notes = _scored_afresh(best.spares, curves, simulator, network, run_options)
    found = replace(found, reallocated=score.simulated)
    return replace(found, reallocated_ci_low=score.ci_low, reallocated_ci_high=score.ci_high), notes


def _spares_for(curves: NetworkCurves, aim: float | None) -> int | None:
    if aim is None or not curves.reaches(aim):
        return None
    return sum(curves.solve(Target(aim), "exact").spares)


def _scored_afresh(
    spares: Sequence[int], curves: NetworkCurves, simulator: Simulator, unmoved: Estimate, run_options: RunOptions
) -> tuple[Estimate, list[str]]:
    """The curves that chose these spares would flatter them."""
    moved = simulator.scenario.with_spares(spares)
    if moved == simulator.scenario:
        return unmoved, []
    with simulator.workers.labelled("spread anew"):
        fresh = run_options.run(run_options.simulator(moved, simulator.seed, simulator.workers), Measures(moved.window))
    scores = fresh.fill_rates.map(lambda ratios: ratios.estimate())
    return scores.network, curves.contradictions(spares, scores.stations)
