"""The report of `evaluate`."""

from swapfill.reports import stations
from swapfill.reports.parts import Report, ReportTable, Section
from swapfill.validation.evaluate import Evaluation
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import named, percent


def report(result: Evaluation) -> Report:
    network, rows = result.network, result.stations
    if stuck := [row for row in rows if row.overloaded]:
        share = sum(row.rate for row in stuck) / network.rate
        headline = f"Overloaded: {named([row.name for row in stuck])} cannot keep up"
        headline += f", so in the long run {percent(share, 1)} of customers have no chance to leave in time."
    elif network.exact is not None:
        headline = f"{percent(network.exact)} of customers leave within {result.scenario.window:g} min."
    else:
        headline = f"There is no exact value, so simulate. Proposition 1 gives {percent(network.proposition1)}."
    loses = any(row.exact_lost is not None for row in rows)
    lost: stations.Columns = {"lost": lambda row: percent(row.exact_lost)} if loses else {}
    worst = sorted(rows, key=_late, reverse=True)[: stations.SHOWN]
    title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
    return Report(
        title=f"Formulas: {result.scenario.name}",
        headline=headline,
        tone="bad" if stuck else "neutral",
        summary=[
            stations.overview(result.scenario, network.spares),
            ReportTable("", ("network", "fill rate"), stations.formula_lines(network, rows)),
            *([] if network.exact_lost is None else [f"{percent(network.exact_lost, 4)} of customers are lost."]),
            stations.table(title, worst, stations.formula_columns(rows, brief=True)),
        ],
        warnings=result.warnings,
        sections=[
            Section(
                "By station",
                [
                    stations.stations_picture(rows),
                    stations.table("All stations", rows, stations.formula_columns(rows) | lost),
                ],
            ),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
    )


def _late(row: Evaluated) -> float:
    best = next(value for value in (row.exact, row.approximation, row.proposition1) if value is not None)
    return row.rate * (1 if row.overloaded else 1 - best)
