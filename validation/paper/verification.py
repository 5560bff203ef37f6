"""The whole check of the paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Unpack

from swapfill.model import limits
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.paper.bounds import bound_claims
from swapfill.validation.paper.checks import FormulaCheck, JointVerdicts
from swapfill.validation.paper.claims import Claim
from swapfill.validation.paper.cold import ColdStart, cold_lines, cold_starts
from swapfill.validation.paper.figures import Lines, budgets_for_targets, figures
from swapfill.validation.paper.grid import Bias, GridPoint, grid
from swapfill.validation.paper.network import paper_network
from swapfill.validation.paper.numbers import Printed, Quoted, compare, recompute
from swapfill.validation.paper.plans import CRITERIA
from swapfill.validation.paper.power import Planted, escaped, power
from swapfill.validation.paper.shape import shape_claims
from swapfill.validation.paper.slips import Slip, slips
from swapfill.validation.paper.swap import swap_claim
from swapfill.validation.paper.table import Cell, Criterion, Needed, cells, criterion, needed, simulate_row
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import evaluated, formulas
from swapfill.validation.shared.results import Result, frame
from swapfill.validation.shared.rows import Validated, combined
from swapfill.validation.shared.verdict import TOLERANCE
from swapfill.validation.shared.wording import counted

if TYPE_CHECKING:
    import pandas as pd

CUSTOMERS = 8_000_000  # for each row of Table 1
TABLES = (
    *("stations", "table1", "windows", "criteria", "targets", "numbers", "slips", "claims"),
    *("cold_starts", "grid", "bias", "power", "figures"),
)

# The other runs grow with `customers`: so many of them to one customer of a grid case, and to one cold start.
_PER_GRID_CUSTOMER, _LEAST_IN_A_CASE = 32, 10_000
_PER_COLD_START, _LEAST_COLD_STARTS = 2000, 200


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification(Result[Validated]):
    """What `verify_paper` found. `to_frame` gives each table by its name.

    `plot(ax, figure=)` draws one of the paper's figures by its number, by default the third; or "loss" or "bias".

    Attributes
    ----------
    passed : bool
        Whether none of the `comparisons` of simulation with theory is among the `contradictions`, and no planted
        fault `escaped`. A slip of the paper does not count against it.
    network, stations : row, tuple of rows
        The paper's baseline, as in a `Validation`. `windows` is that allocation at further windows.
    table1, criteria, targets, numbers, figures
        The paper's own, recomputed.
    slips, claims
        Where the paper is wrong, and whether what it states holds.
    cold_starts, bias, grid
        Simulation against the formula, away from the baseline.
    power
        Whether each planted fault was caught.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    passed: bool
    comparisons: int
    contradictions: int
    escaped: tuple[str, ...]
    table1: tuple[Cell, ...]
    windows: tuple[Cell, ...]
    criteria: tuple[Criterion, ...]
    targets: tuple[Needed, ...]
    numbers: tuple[Quoted, ...]
    slips: tuple[Slip, ...]
    claims: tuple[Claim, ...]
    cold_starts: tuple[ColdStart, ...]
    bias: tuple[Bias, ...]
    power: tuple[Planted, ...]
    grid: tuple[GridPoint, ...]
    figures: Mapping[str, Lines]

    @property
    def baseline(self) -> Criterion:
        return self.criteria[CRITERIA.index(self.scenario.window)]

    def to_frame(self, table: str = "stations") -> "pd.DataFrame":
        """A row for each station; or another of `TABLES`, such as `table1`, `numbers` or `power`."""
        if options.choice("table", table, TABLES) != "figures":
            return frame(getattr(self, table))
        return frame(
            {"figure": figure, "line": label, "x": x, "y": y}
            for figure, lines in self.figures.items()
            for label, line in lines.items()
            for x, y in zip(line.x, line.y, strict=True)
        )

    def describe(self) -> str:
        return (
            f"{sum(number.holds for number in self.numbers)} of {len(self.numbers)} numbers hold, "
            f"{self.contradictions} of {self.comparisons:,} simulated checks fail, {len(self.escaped)} faults escape"
        )


def verify(
    printed: Sequence[Printed], *, seed: int, customers: int | str | None, **where: Unpack[Where]
) -> Verification:
    """`printed` is only ever compared against."""
    seed = options.count("seed", seed)
    if customers is None:
        customers = CUSTOMERS
    customers = options.count("customers", customers, least=1, most=limits.CUSTOMERS)
    scenario = paper_network()
    own = CRITERIA.index(scenario.window)
    with Workers(**where) as workers:
        criteria = tuple(criterion(scenario, window, scenario.budget or 0) for window in CRITERIA)
        runs = []
        for row in criteria:
            with workers.labelled(f"Table 1, row F{row.window:g}"):
                runs.append(simulate_row(scenario, row, customers, seed, workers))
        with workers.labelled("Verification grid"):
            points, means = grid(max(customers / _PER_GRID_CUSTOMER, _LEAST_IN_A_CASE), seed, workers)
        with workers.labelled("Cold starts"):
            cold = cold_starts(max(customers // _PER_COLD_START, _LEAST_COLD_STARTS), seed, workers)
        with workers.labelled("Planted faults"):
            planted = power(runs[own], seed, workers)
        stations = _stations(runs[own], workers)

    table = cells(scenario, criteria, runs)
    family = JointVerdicts([*stations, *table, *points, *means, *cold])
    network, *rows = family.rows(stations)
    table1 = tuple(cell for cell in family.rows(table) if cell.window in CRITERIA)
    opened = family.rows(cold)

    swap = swap_claim(seed)
    bounds, losses = bound_claims(scenario)
    budgets = budgets_for_targets(scenario)
    contradictions = family.contradictions + swap.failures
    return Verification(
        scenario=scenario,
        network=network,
        stations=tuple(rows),
        warnings=_cautions(table1),
        seed=seed,
        options={"customers": customers},
        passed=not contradictions and not escaped(planted),
        comparisons=family.size + swap.cases,
        contradictions=contradictions,
        escaped=escaped(planted),
        table1=table1,
        windows=tuple(cell for cell in family.rows(table) if cell.criterion == scenario.window),
        criteria=criteria,
        targets=needed(scenario),
        numbers=compare(printed, recompute(scenario, criteria, budgets), table1),
        slips=slips(scenario, criteria[own]),
        claims=(_cold_claim(opened), *shape_claims(), *bounds, swap),
        cold_starts=opened,
        bias=family.rows(means),
        power=planted,
        grid=family.rows(points),
        figures={**figures(scenario, criteria, criteria[own], budgets), "loss": losses, "cold": cold_lines()},
    )


def _stations(run: NetworkRun, workers: Workers) -> list[FormulaCheck[Validated]]:
    """The network, then each station."""
    network, rows = evaluated(run.scenario, formulas(run.scenario, workers))
    return [
        FormulaCheck(partial(combined, Validated, row, tested=row.proposition1), measured, row.proposition1)
        for row, measured in zip([network, *rows], run.fill_rates, strict=True)
    ]


def _cautions(table1: Sequence[Cell]) -> tuple[str, ...]:
    loose = sum(cell.verdict == "inconclusive" for cell in table1)
    if not loose:
        return ()
    return (f"Too few customers to confirm {counted(loose, 'cell')} of Table 1 within {100 * TOLERANCE:g} points.",)


def _cold_claim(rows: Sequence[ColdStart]) -> Claim:
    cases = ((f"{row.case}, minute {row.minute:g}", row.verdict != "disagrees") for row in rows)
    return Claim.tried("Equations (2) to (4)", "They give the fill rate after a simulated cold start.", cases)
