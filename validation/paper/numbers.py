"""Every number that the paper quotes, recomputed and then set against what it prints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from swapfill.model import Scenario
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.paper.figures import Plotted
from swapfill.validation.paper.plans import LIFETIME, OTHER_BUDGETS, exposure, problem
from swapfill.validation.paper.table import Cell, Criterion
from swapfill.validation.shared.results import OPTIONAL
from swapfill.validation.shared.rows import combined


@dataclass(frozen=True, kw_only=True)
class Printed:
    """`text` is the number as the paper prints it, and `step` the value of its last digit."""

    key: str
    where: str
    what: str
    text: str
    value: float
    step: float


@dataclass(frozen=True, kw_only=True)
class Quoted(Printed):
    """It `holds` if `recomputed` rounds to the printed value. Only fill rates have a `simulation`."""

    recomputed: float | None
    holds: bool
    simulation: Estimate | None = field(default=None, metadata=OPTIONAL)


def recompute(
    scenario: Scenario, criteria: Sequence[Criterion], budgets: Mapping[float, Plotted]
) -> dict[str, float | None]:
    """All but the fill rates, by key. Nothing printed comes in here."""
    rates, network = [station.mean_rate for station in scenario.stations], problem(scenario)
    ours: dict[str, float | None] = {
        "rate.lowest": min(rates),
        "rate.highest": max(rates),
        "rate.total": scenario.rate,
        "lifetime": LIFETIME,
    }
    for row in criteria:
        ours |= {
            f"gap.{row.window:g}": row.upper_bound - row.greedy,
            f"empty.{row.window:g}": row.empty,
            f"case.{row.window:g}": 2 if row.partial else 1,
            f"partial.{row.window:g}.station": int(row.partial.name) if row.partial else None,
            f"partial.{row.window:g}.spares": row.partial.spares if row.partial else None,
            f"partial.{row.window:g}.tangent": row.partial.tangent_point if row.partial else None,
        }
    for target, line in budgets.items():
        ours[f"saving.{100 * target:g}"] = line.slope
    for budget in (0, scenario.budget or 0, max(OTHER_BUDGETS)):
        # What the next battery is worth: at any lower price the budget is larger.
        ours[f"price.{budget}"] = float(network.gains[budget]) * exposure(scenario, 1.0)
    return ours


def compare(
    printed: Sequence[Printed], recomputed: Mapping[str, float | None], table: Sequence[Cell]
) -> tuple[Quoted, ...]:
    fills = {f"fill.{cell.criterion:g}.{cell.window:g}": cell for cell in table}

    def quoted(number: Printed) -> Quoted:
        cell = fills.get(number.key)
        value = cell.exact if cell else recomputed[number.key]
        holds = value is not None and abs(value - number.value) <= number.step * (0.5 + 1e-9)
        return combined(Quoted, number, recomputed=value, holds=holds, simulation=cell and Estimate.of(cell))

    return tuple(map(quoted, printed))
