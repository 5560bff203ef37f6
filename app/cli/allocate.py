from typing import Annotated, Any

from typer import Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working


def allocate(
    scenario: options.Source = "paper",
    budget: Annotated[str | None, Option(metavar="N", help="The best fill rate from so many spares.")] = None,
    target: Annotated[
        str | None,
        Option(metavar="FRACTION", help="The fewest spares with which the whole network reaches it, such as 95%."),
    ] = None,
    battery_cost: Annotated[float | None, Option(metavar="X", help="For least cost: the price of a spare.")] = None,
    penalty: Annotated[float | None, Option(metavar="X", help="For least cost: that of a late customer.")] = None,
    lifetime: Annotated[
        str | None,
        Option(metavar="HOURS", help="For least cost: how long a spare lasts, such as 17520 or '2 years'."),
    ] = None,
    floor: options.Floor = None,
    method: Annotated[
        str, Option(metavar="greedy|exact", help="Or a baseline: proportional, equal or plain-greedy.")
    ] = "greedy",
    curves: Annotated[
        str,
        Option(metavar="own|proposition1", help="Plan for the scenario's own arrivals, or as the paper does."),
    ] = "own",
    window: options.Window = None,
    customers: Annotated[str | None, Option(metavar="N", help="Behind curves that must be simulated.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Spread spares for a budget, a target or least cost.

    With no goal, the scenario's own budget or spares are spread. --out also writes allocated.toml, the
    scenario with these spares.
    """
    with guarded(out, "allocation"):
        asked: dict[str, Any] = {"budget": budget, "target": target, "floor": floor, "method": method, "curves": curves}
        asked |= {
            "battery_cost": battery_cost,
            "penalty": penalty,
            "lifetime": lifetime,
            "customers": customers,
        }
        with working(workers, scheduler) as where:
            result = sf.allocate(sf.load_scenario(scenario), window, seed=seed, **asked, **where)
        deliver(result, as_json, out)
