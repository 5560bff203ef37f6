from typing import Annotated, Any

import typer

import swapfill as sf
from swapfill.cli import code, options, ranges
from swapfill.cli.common import DISAGREES, INCONCLUSIVE, deliver, guarded, working


def challenge(
    scenario: options.Source = "paper",
    over: ranges.Over = None,
    formula: code.Formula = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="proposition1|exact",
            help="The built-in formula to test. By default the paper's; for a textbook queue, the exact one.",
        ),
    ] = None,
    model: code.Model = None,
    window: options.Window = None,
    engine: options.EngineOption = "fast",
    customers: Annotated[
        str | None,
        typer.Option(metavar="N", help="Customers to count in all: 60 million by default, and 240,000 in SimPy."),
    ] = None,
    settings: Annotated[
        str | None, typer.Option(metavar="N", help="Settings to spread over the ranges at first; 310 by default.")
    ] = None,
    tolerance: options.Tolerance = "0.005",
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Search for the setting at which a formula is most wrong.

    Without --over, it searches the rate, the window and the spares around the scenario's own. The worst setting is
    confirmed on fresh random numbers, and --out writes it as counterexample.toml. The exit status is as for validate.
    """
    with guarded(out, "challenge"):
        if formula and against:
            raise sf.InputError("give --formula or --against, not both")
        system, searched = sf.load_scenario(scenario), ranges.searched(over) if over else None
        tested = code.load_formula(formula) or against
        asked: dict[str, Any] = {"engine": engine, "customers": customers, "settings": settings, "seed": seed}
        asked |= {"window": window, "tolerance": tolerance, "model": code.load_model(model)}
        with working(workers, scheduler) as where:
            result = sf.challenge(tested, system, searched, **asked, **where)
        deliver(result, as_json, out)
    raise typer.Exit({"agrees": 0, "disagrees": DISAGREES, "inconclusive": INCONCLUSIVE}[result.verdict])
