"""The report of `evaluate`."""

from swapfill.reports import stations
from swapfill.reports.parts import Report, Section, Table
from swapfill.validation.evaluate import Evaluation
from swapfill.validation.shared.rows import Evaluated
from swapfill.validation.shared.wording import percent


def report(result: Evaluation) -> Report:
    network, rows = result.network, result.stations
    if network.exact is not None:
        headline = f"{percent(network.exact)} of customers leave within {result.scenario.window:g} min."
    else:
        headline = f"No exact formula fits, so simulate. Proposition 1 gives {percent(network.proposition1)}."
    worst = sorted(rows, key=_late, reverse=True)[: stations.SHOWN]
    title = "Stations" if len(worst) == len(rows) else "Stations with the most late customers"
    return Report(
        title=f"Formulas: {result.scenario.name}",
        headline=headline,
        summary=[
            stations.overview(result.scenario, network.spares),
            Table("", ("network", "fill rate"), stations.formula_lines(network)),
            stations.table(title, worst, stations.formula_columns(rows, brief=True)),
        ],
        warnings=result.warnings,
        sections=[
            Section(
                "By station",
                [
                    stations.stations_picture(rows),
                    stations.table("All stations", rows, stations.formula_columns(rows)),
                ],
            ),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
    )


def _late(row: Evaluated) -> float:
    best = next(value for value in (row.exact, row.approximation, row.proposition1) if value is not None)
    return row.rate * (1 if row.overloaded else 1 - best)
