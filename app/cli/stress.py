from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import swapfill as sf
from swapfill.cli import code, options, ranges
from swapfill.cli.common import deliver, guarded, working

if TYPE_CHECKING:
    from swapfill.validation.stress.cases import Case

CaseNames = Annotated[
    list[str] | None,
    Option("--case", metavar="NAME", help="Run only these standard cases, such as bursty,pause; may be repeated."),
]
CasesFile = Annotated[Path | None, Option("--cases", metavar="FILE", help="Run the [[cases]] of a TOML or JSON file.")]


def stress(
    scenario: options.Source = "paper",
    case: CaseNames = None,
    cases: CasesFile = None,
    target: Annotated[
        str | None, Option(metavar="FRACTION", help="Judge each station in each case against this fill rate.")
    ] = None,
    reallocate: Annotated[
        bool, Option(help="Find what moving or adding spares gives the network. That is most of the work.")
    ] = True,
    sweep: ranges.Sweep = None,
    formula: code.Formula = None,
    against: Annotated[
        str | None, Option(metavar="proposition1|exact", help="With --sweep: which of our formulas to test.")
    ] = None,
    model: code.Model = None,
    waits: Annotated[bool | None, Option(help="With --sweep: also measure the mean wait.", show_default=False)] = None,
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
    """Show what could go wrong, what it would cost, and how to mend it.

    With --sweep, test a formula over a range of settings instead.
    """
    with guarded(out, "sweep" if sweep else "stress"):
        if sweep:
            _refuse("is for cases, and cannot go with --sweep", case=case, cases=cases, target=target)
            _refuse("is for cases; for a sweep, first write the plan with allocate --floor --out", floor=floor)
        else:
            needs = "needs a sweep, such as --sweep rate=10,20,30"
            _refuse(needs, formula=formula, against=against, waits=waits)
            _refuse(f"{needs}; the cases and their remedies assume the standard rules", model=model)
        if formula and against:
            raise sf.InputError("give --formula or --against, not both")
        system = sf.load_scenario(scenario)
        asked: dict[str, Any] = {
            "window": window,
            "engine": engine,
            "customers": customers,
            "precision": precision,
            "tolerance": tolerance,
            "seed": seed,
        }
        result: sf.Stress | sf.Sweep
        with working(workers, scheduler) as where:
            if sweep:
                tested = code.load_formula(formula) or against
                own = code.load_model(model)
                result = sf.sweep(system, ranges.swept(sweep), against=tested, model=own, waits=waits, **asked, **where)
            else:
                chosen = cases_from(case, cases, system)
                result = sf.stress(system, chosen, target=target, floor=floor, reallocate=reallocate, **asked, **where)
        deliver(result, as_json, out)


def cases_from(names: list[str] | None, file: Path | None, system: "sf.Scenario | None" = None) -> "list[Case] | None":
    """What --case and --cases ask for, or None if neither is given. The file is checked against any `system`."""
    from swapfill.files.cases import load_cases
    from swapfill.validation.stress.cases import chosen_cases

    chosen: list[str | Case] = [name.strip() for listed in names or () for name in listed.split(",")]
    if file is not None:
        chosen += load_cases(file, system)
    return chosen_cases(chosen) if chosen else None


def _refuse(reason: str, **flags: object) -> None:
    for flag, value in flags.items():
        if value:
            raise sf.InputError(f"--{flag} {reason}")
