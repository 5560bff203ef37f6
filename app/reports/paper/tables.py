"""The tables of the report on the paper."""

from swapfill.reports import stations
from swapfill.reports.parts import ReportTable
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.paper.numbers import Quoted
from swapfill.validation.paper.power import NO_FAULT, Planted
from swapfill.validation.paper.table import Cell, Criterion
from swapfill.validation.paper.verification import Verification
from swapfill.validation.shared.wording import interval, percent, points


def off_by(estimate: Estimate, formula: float) -> str:
    """The simulated value less the formula's, in points, with the half-width of its 95% interval."""
    if estimate.simulated is None:
        return "–"
    return f"{points(estimate.simulated - formula)} ±{100 * estimate.half_width:.2f}"


def table1(result: Verification) -> ReportTable:
    def simulated(cell: Cell) -> str:
        half = 100 * cell.half_width
        return "–" if cell.simulated is None else f"{100 * cell.simulated:.2f} ±{half:.{2 if half >= 0.01 else 3}f}"

    rows = []
    for row in result.criteria:
        cells = [cell for cell in result.table1 if cell.criterion == row.window]
        by_formula = [f"{100 * cell.exact:.2f}" for cell in cells]
        rows.append([f"{row.window:g} min", "formula", *by_formula])
        rows.append(["", "simulated", *map(simulated, cells)])
    columns = ["planned for", "", *(f"{row.window:g} min" for row in result.criteria)]
    title = "Table 1: the percentage of customers who are done within each time"
    return ReportTable(title, columns, rows, words=(0, 1))


def numbers(result: Verification) -> ReportTable:
    def recomputed(number: Quoted) -> str:
        if number.recomputed is None or number.text.endswith("%"):
            return percent(number.recomputed, 4)
        return "$" * number.text.startswith("$") + f"{round(number.recomputed, 2):,.10g}"

    return stations.table(
        "",
        result.numbers,
        {
            "where": lambda number: number.where.replace(" ", "\u00a0"),
            "what": lambda number: number.what,
            "printed": lambda number: number.text,
            "recomputed": recomputed,
            "simulated (95% interval)": lambda number: interval(number.simulation, 3) if number.simulation else "",
            "holds": lambda number: "yes" if number.holds else "NO",
        },
        words=(0, 1),
    )


def optimum(result: Verification) -> ReportTable:
    def short(row: Criterion) -> str:
        return f"{row.partial.name} ({row.partial.spares} of {row.partial.tangent_point})" if row.partial else "none"

    return stations.table(
        "The greedy and the true optimum",
        result.criteria,
        {
            "planned for": lambda row: f"{row.window:g} min",
            "greedy": lambda row: percent(row.greedy, 4),
            "true optimum": lambda row: percent(row.optimum, 4),
            "upper bound": lambda row: percent(row.upper_bound, 4),
            "loss, points": lambda row: f"{100 * (row.optimum - row.greedy):.4f}",
            "stations with none": lambda row: str(row.empty),
            "station short of its tangent point": short,
        },
    )


def baselines(result: Verification) -> ReportTable:
    return stations.table(
        "Simpler rules, with the same spares",
        result.criteria,
        {
            "planned for": lambda row: f"{row.window:g} min",
            "in proportion to rate": lambda row: percent(row.baselines["proportional"]),
            "equal shares": lambda row: percent(row.baselines["equal"]),
            "greedy with no cover": lambda row: percent(row.baselines["plain-greedy"]),
        },
    )


def targets(result: Verification) -> ReportTable:
    return stations.table(
        "Spares for a target at the baseline, equation (8)",
        result.targets,
        {
            "target": lambda row: percent(row.target, 0),
            "greedy": lambda row: f"{row.greedy:,}",
            "true optimum": lambda row: f"{row.optimum:,}",
        },
    )


def claims(result: Verification) -> ReportTable:
    return stations.table(
        "",
        result.claims,
        {
            "where": lambda claim: claim.where,
            "claim": lambda claim: claim.statement,
            "cases": lambda claim: f"{claim.cases:,}",
            "counter-examples": lambda claim: f"{claim.failures:,}" if claim.failures else "none",
        },
        words=(0, 1),
    )


def power(result: Verification) -> ReportTable:
    def cell(row: Planted) -> str:
        alarm, quiet = ("FALSE ALARM", "no alarm") if row.fault == NO_FAULT else ("caught", "MISSED")
        return f"{alarm if row.verdict == 'disagrees' else quiet} ({off_by(row, row.tested)})"

    rows: dict[str, list[str]] = {}
    for row in result.power:
        rows.setdefault(row.fault, [row.fault]).append(cell(row))
    return ReportTable("", ["fault", *dict.fromkeys(row.scenario for row in result.power)], list(rows.values()))
