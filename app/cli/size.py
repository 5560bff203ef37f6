from typing import Annotated

from typer import Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working

BatteryCost = Annotated[str | None, Option(metavar="X", help="The price of a spare.")]
ChargerCost = Annotated[str | None, Option(metavar="X", help="The price of a charger.")]
BayCost = Annotated[str | None, Option(metavar="X", help="The price of a bay.")]
Customers = Annotated[
    str | None, Option(metavar="N", help="At each station, behind a simulated design; a million by default.")
]


def size(
    scenario: options.Source = "paper",
    target: Annotated[str, Option(metavar="FRACTION", help="The fill rate that every station must reach.")] = "0.95",
    battery_cost: BatteryCost = None,
    charger_cost: ChargerCost = None,
    bay_cost: BayCost = None,
    owned: Annotated[
        bool, Option("--owned", help="The scenario's equipment is there already: find what to buy and move.")
    ] = False,
    window: options.Window = None,
    customers: Customers = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find the cheapest spares, chargers and bays for a target.

    Whatever has no price stays as the scenario has it. --out also writes sized.toml, the scenario with the
    designs chosen; and with --owned, buy.csv and moves.csv.
    """
    with guarded(out, "sizing"):
        with working(workers, scheduler) as where:
            result = sf.size(
                sf.load_scenario(scenario),
                window,
                target=target,
                battery_cost=battery_cost,
                charger_cost=charger_cost,
                bay_cost=bay_cost,
                owned=owned,
                customers=customers,
                seed=seed,
                **where,
            )
        deliver(result, as_json, out)
