"""The report of `paper`."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import stations
from swapfill.reports.paper import evidence, figures, tables
from swapfill.reports.parts import Part, Report, Section
from swapfill.validation.paper import grid, shape
from swapfill.validation.paper.claims import LAWS
from swapfill.validation.paper.power import BASELINE, NO_FAULT, SCENARIOS, escaped
from swapfill.validation.paper.verification import TABLES, Verification
from swapfill.validation.shared import options
from swapfill.validation.shared.verdict import FALSE_ALARMS
from swapfill.validation.shared.wording import counted, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TERMS = (
    "The fill rate is the share of customers who leave with a charged battery within a set time, the window. "
    "Proposition 1 is the paper's formula for it. The paper spreads spare batteries over 250 stations by a greedy "
    "method, and its baseline has 9,000 spares and a window of 10 minutes. The slack is the window less the swap "
    "itself, and a point is a percentage point."
)


def report(result: Verification) -> Report:
    return Report(
        title="Dreyfuss and Giat (2017), recomputed and simulated",
        headline=_headline(result),
        tone="good" if result.passed else "bad",
        summary=[tables.table1(result), *_findings(result)],
        warnings=result.warnings,
        sections=[
            Section("The words used here", [_TERMS]),
            Section("Every number that the paper quotes", [_how_numbers_hold(result), tables.numbers(result)]),
            Section("Slips", [f"{slip.where}: {slip.brief}. {slip.explanation}" for slip in result.slips]),
            Section(
                "How far the greedy is from the optimum",
                [tables.optimum(result), evidence.loss(result), tables.targets(result), tables.baselines(result)],
            ),
            Section("The paper's figures", figures.pictures(result)),
            _claims(result),
            _grid(result),
            _power(result),
            stations.scenario_section(result.scenario),
        ],
        tables={name: partial(result.to_frame, name) for name in TABLES},
    )


def plot(result: Verification, axes: "Axes", figure: int | str = 3) -> None:
    panels = figures.panels(result)
    panels |= {"loss": partial(evidence.draw_loss, result), "bias": partial(evidence.draw_bias, result)}
    panels[options.choice("figure", "5a" if str(figure) == "5" else str(figure), panels)](axes)


def _headline(result: Verification) -> str:
    if result.contradictions:
        return f"Simulation contradicts the formulas in {result.contradictions:,} of {result.comparisons:,} checks."
    if result.escaped:
        return f"The validator missed a planted fault: {', '.join(result.escaped)}."
    return f"The paper's formulas hold: none of {result.comparisons:,} simulated checks contradicts them."


def _findings(result: Verification) -> list[str]:
    baseline, overall = result.baseline, result.bias[0]
    faults = len({row.fault for row in result.power} - {NO_FAULT})
    places = ", ".join(dict.fromkeys(slip.where for slip in result.slips))
    numbers = f"{sum(number.holds for number in result.numbers)} of {len(result.numbers)}"
    claims = f"{sum(not claim.failures for claim in result.claims)} of {len(result.claims)}"
    return [
        f"{numbers} printed numbers are right, and {claims} general claims always held.",
        f"The text has {counted(len(result.slips), 'slip')}: in {places}.",
        f"The paper's plan gives {percent(baseline.greedy, 4)}; the best gives {percent(baseline.optimum, 4)}.",
        f"At {overall.cases} other stations, the mean error is {tables.off_by(overall, overall.exact)} points.",
        f"The checks caught {faults - len(result.escaped)} of {faults} faults that were planted to test them.",
    ]


def _how_numbers_hold(result: Verification) -> str:
    return (
        "A number holds if the recomputed value rounds to the printed one. Fn is the fill rate within n minutes. Each "
        f"allocation was simulated for about {result.options['customers']:,} customers, the same ones each time, so "
        "the cells err together. By chance about one 95% interval in twenty misses, so a check counts as a "
        "contradiction only outside a far wider interval: one so wide that right formulas raise an alarm anywhere in "
        f"at most {FALSE_ALARMS:.0%} of runs."
    )


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _claims(result: Verification) -> Section:
    scope = (
        f"Single stations have {len(LAWS)} recharge laws of mean 40 ({', '.join(LAWS)}), rates from {shape.RATES[0]:g} "
        f"to {shape.RATES[-1]:,g} an hour, windows up to {shape.WINDOWS[-1]:g} minutes and swap times up to "
        f"{shape.SWAPS[-1]:g}. Result 3 is tried at every budget until the fill rate is all but 100%, on the paper's "
        "network for each criterion and on small networks of mixed laws. Its optimum comes from plain dynamic "
        "programming, which knows nothing of the cover."
    )
    examples = [
        f"Counter-examples to “{claim.statement.rstrip('.')}” include: {'; '.join(claim.examples)}."
        for claim in result.claims
        if claim.failures
    ]
    return Section("Structural claims", [scope, tables.claims(result), *examples, evidence.cold_starts(result)])


def _grid(result: Verification) -> Section:
    wrong = sum(row.verdict == "disagrees" for row in (*result.grid, *result.bias))
    splits = ", ".join(f"{removal:g} + {installation:g}" for removal, installation in grid.SPLITS)
    scope = (
        f"The grid has {len(grid.CASES)} cases: each recharge law, at {_listed(grid.RATES)} customers an hour, with a "
        f"slack of {_listed(grid.SLACKS)} minutes. Removal and installation take {splits} minutes in turn. With every "
        f"spare count that makes {len(result.grid):,} points, and {counted(wrong, 'contradiction')}."
    )
    return Section("Proposition 1 beyond the baseline", [scope, evidence.grid(result), evidence.bias(result)])


def _power(result: Verification) -> Section:
    method = (
        "Four faults are planted in the formula. For the fifth, SimPy serves the last to come first, and is set "
        "against the right formula. Each cell is judged alone, as “validate” would judge it, and gives the simulated "
        "value less the formula's, in points, with its 95% interval."
    )
    key = "; ".join(f"“{name}” has {scenario.name}" for name, scenario in SCENARIOS.items())
    parts: list[Part] = [method, tables.power(result), f"All but the baseline are single stations: {key}."]
    tested = {row.fault: row.tested for row in result.power if row.scenario == BASELINE}
    missed = escaped(result.power, BASELINE)
    if missed:
        shifts = "; ".join(f"{fault}, {100 * abs(tested[fault] - tested[NO_FAULT]):.3f}" for fault in missed)
        parts.append(
            "The baseline alone is too weak a test, since its slack is far below the recharge time. The faults that it "
            f"misses move its formula by this many points: {shifts}."
        )
    return Section("The validator's own power", parts)
