from pathlib import Path
from typing import Annotated, Any

from typer import Option

import swapfill as sf
from swapfill.cli.common import deliver, guarded, working
from swapfill.cli.logs import Confidence, Horizon, keywords, reads_a_log
from swapfill.cli.size import BatteryCost, BayCost, ChargerCost, Customers
from swapfill.cli.stress import CaseNames, CasesFile, cases_from


@reads_a_log
def plan(
    have: Annotated[
        Path | None, Option(metavar="SHEET", help="What each station owns: spares, chargers, bays, and any rules.")
    ] = None,
    battery_cost: BatteryCost = None,
    charger_cost: ChargerCost = None,
    bay_cost: BayCost = None,
    horizon: Horizon = "28 days",
    confidence: Confidence = "0.8",
    case: CaseNames = None,
    cases: CasesFile = None,
    customers: Customers = None,
    have_column: Annotated[
        list[str] | None, Option(metavar="KEY=HEADER", help="Name a column of the sheet, such as spares=Akkus.")
    ] = None,
    have_sheet: Annotated[str | None, Option(metavar="NAME", help="Which sheet of the --have workbook.")] = None,
    have_encoding: Annotated[str | None, Option(metavar="NAME", help="Of the --have file; found by default.")] = None,
    **given: Any,
) -> None:
    """Find what to buy and move for the weeks after a log, and what could go wrong.

    It runs forecast, size --owned and stress --target. With no sheet nothing is owned, and with no prices only the
    spares are planned. --out also writes planned.toml, buy.csv and moves.csv.
    """
    as_json, out, workers, scheduler = (given.pop(key) for key in ("as_json", "out", "workers", "scheduler"))
    with guarded(out, "plan"):
        if have is None and (have_column or have_sheet or have_encoding):
            raise sf.InputError("--have-column, --have-sheet and --have-encoding describe a sheet; give it with --have")
        asked = keywords(given)
        names = [name.strip() for listed in case or () for name in listed.split(",")]
        worries: list[Any] = [*names, *(cases_from(None, cases) or ())]
        with working(workers, scheduler) as where:
            result = sf.plan(
                have=have,
                have_columns=_columns(have_column or []),
                have_sheet=have_sheet,
                have_encoding=have_encoding,
                battery_cost=battery_cost,
                charger_cost=charger_cost,
                bay_cost=bay_cost,
                horizon=horizon,
                confidence=confidence,
                cases=worries or None,
                customers=customers,
                **asked,
                **where,
            )
        deliver(result, as_json, out)


def _columns(pairs: list[str]) -> dict[str, str]:
    columns = {}
    for pair in pairs:
        key, equals, header = pair.partition("=")
        if not equals:
            raise sf.InputError(f"--have-column: write KEY=HEADER, such as spares=Akkus; got {pair!r}")
        columns[key.strip()] = header.strip()
    return columns
