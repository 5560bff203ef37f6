from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import swapfill as sf
from swapfill.cli import code, options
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
    whole: Annotated[
        bool, Option("--whole", help="Compare all of OTHER's settings, not only its spares; also energy and cost.")
    ] = False,
    window: options.Window = None,
    engine: Annotated[str, Option(metavar="simpy|fast", help="Both give the same answer.")] = "fast",
    model: code.Model = None,
    customers: options.Customers = None,
    precision: options.Precision = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Set two allocations, or two whole scenarios, against each other on the same customers."""
    with guarded(out, "comparison"):
        is_scenario = other in NAMES or Path(other).suffix or Path(other).exists()
        first = sf.load_scenario(scenario)
        second = sf.load_scenario(other) if is_scenario else other
        with working(workers, scheduler) as where:
            result = sf.compare(
                first,
                second,
                whole=whole,
                window=window,
                engine=engine,  # type: ignore[arg-type]
                model=code.load_model(model),
                customers=customers,
                precision=precision,
                seed=seed,
                **where,
            )
        deliver(result, as_json, out)
