from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working
from swapfill.examples import NAMES


def compare(
    scenario: Annotated[str, Argument(metavar="SCENARIO", help="A TOML or JSON file, or a built-in name.")],
    other: Annotated[
        str,
        Argument(
            metavar="OTHER",
            help="A scenario with the same stations, or a method: greedy, exact, proportional, equal, plain-greedy.",
        ),
    ],
    window: options.Window = None,
    engine: Annotated[str, Option(metavar="simpy|fast", help="Both give the same answer.")] = "fast",
    customers: options.Customers = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Set two allocations against each other on the same customers."""
    with guarded(out, "comparison"):
        asked: dict[str, Any] = {
            "engine": engine,
            "customers": customers,
            "precision": precision,
            "seed": seed,
        }
        is_file = other in NAMES or Path(other).suffix or Path(other).exists()
        first, second = sf.load_scenario(scenario), sf.load_scenario(other) if is_file else other
        with working(workers, scheduler) as where:
            result = sf.compare(first, second, window=window, **asked, **where)
        deliver(result, as_json, out)
