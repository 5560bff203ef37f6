from typing import Annotated, Any

import typer

import swapfill as sf
from swapfill.cli import code, options
from swapfill.cli.common import DISAGREES, INCONCLUSIVE, deliver, guarded, working


def validate(
    scenario: options.Source = "paper",
    window: options.Window = None,
    engine: options.EngineOption = "both",
    model: code.Model = None,
    customers: options.Customers = None,
    precision: options.Precision = None,
    tolerance: options.Tolerance = "0.005",
    against: Annotated[
        str,
        typer.Option(metavar="exact|proposition1", help="Where there is no exact value, Proposition 1 is tested."),
    ] = "exact",
    formula: code.Formula = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Set the formula against simulation, and give a verdict.

    A budget is first spread by the paper's greedy. Without --customers or --precision, the run is long
    enough to decide.
    """
    with guarded(out, "validation"):
        if formula is not None and against != "exact":
            raise sf.InputError("--formula and --against both name what to test; give one of them")
        asked: dict[str, Any] = {
            "engine": engine,
            "customers": customers,
            "precision": precision,
            "against": code.load_formula(formula) or against,
            "model": code.load_model(model),
        }
        with working(workers, scheduler) as where:
            result = sf.validate(sf.load_scenario(scenario), window, seed=seed, tolerance=tolerance, **asked, **where)
        deliver(result, as_json, out)
    raise typer.Exit({"agrees": 0, "disagrees": DISAGREES, "inconclusive": INCONCLUSIVE}[result.verdict])
