from pathlib import Path
from typing import Annotated, Any

from typer import Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working


def stress(
    scenario: options.Source = "paper",
    case: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Run only these standard cases, such as bursty,commuter; may be repeated."),
    ] = None,
    cases: Annotated[Path | None, Option(metavar="FILE", help="Run the [[cases]] of a TOML or JSON file.")] = None,
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=V1,V2,...", help="Vary one scenario key, such as arrivals.scv=0.5,1,2,4."),
    ] = None,
    window: options.Window = None,
    engine: options.EngineOption = "fast",
    customers: Annotated[str | None, Option(metavar="N", help="Customers to count in each case.")] = None,
    precision: options.Precision = None,
    tolerance: options.Tolerance = "0.005",
    floor: options.Floor = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Show what breaking each assumption costs, and how to mend it."""
    with guarded(out, "sweep" if sweep else "stress"):
        from swapfill.files.cases import load_cases

        asked: dict[str, Any] = {
            "engine": engine,
            "customers": customers,
            "precision": precision,
            "seed": seed,
        }
        asked |= {"window": window, "tolerance": tolerance}
        system = sf.load_scenario(scenario)
        if sweep and (case or cases or len(sweep) > 1):
            raise sf.InputError("give one --sweep, and no cases beside it")
        if sweep and floor:
            raise sf.InputError("--floor is for cases; for a sweep, first write the plan with allocate --floor --out")
        with working(workers, scheduler) as where:
            if not sweep:
                named = [name.strip() for names in case or () for name in names.split(",")]
                chosen = [*named, *(load_cases(cases, system) if cases else ())]
                result: sf.Stress | sf.Sweep = sf.stress(system, chosen or None, floor=floor, **asked, **where)
            else:
                key, _, values = sweep[0].partition("=")
                result = sf.sweep(
                    system, key.strip(), [v.strip() for v in values.split(",") if v.strip()], **asked, **where
                )
        deliver(result, as_json, out)
