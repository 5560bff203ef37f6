from typing import Annotated, Any

from typer import Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working


def size(
    scenario: options.Source = "paper",
    target: Annotated[str, Option(metavar="FRACTION", help="The fill rate that every station must reach.")] = "0.95",
    battery_cost: Annotated[str | None, Option(metavar="X", help="The price of a spare.")] = None,
    charger_cost: Annotated[str | None, Option(metavar="X", help="The price of a charger.")] = None,
    bay_cost: Annotated[str | None, Option(metavar="X", help="The price of a bay.")] = None,
    window: options.Window = None,
    customers: Annotated[
        str | None, Option(metavar="N", help="At each station, behind a simulated design; a million by default.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find the cheapest spares, chargers and bays for a target.

    Whatever has no price stays as the scenario has it. --out also writes sized.toml, the scenario with the
    designs chosen.
    """
    with guarded(out, "sizing"):
        prices: dict[str, Any] = {"battery_cost": battery_cost, "charger_cost": charger_cost, "bay_cost": bay_cost}
        with working(workers, scheduler) as where:
            system = sf.load_scenario(scenario)
            result = sf.size(system, window, target=target, customers=customers, seed=seed, **prices, **where)
        deliver(result, as_json, out)
