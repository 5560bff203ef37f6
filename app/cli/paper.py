from typing import Annotated

import typer

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import DISAGREES, deliver, guarded, working


def paper(
    customers: Annotated[
        str | None,
        typer.Option(metavar="N", help="Customers for each row of Table 1; 8 million by default."),
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Recompute and simulate the paper's table, figures and claims.

    The status is 1 if simulation contradicts a formula, or a planted fault escapes. A slip of the paper is
    a finding, and leaves it 0.
    """
    with guarded(out, "verification"):
        with working(workers, scheduler) as where:
            result = sf.verify_paper(seed=seed, customers=customers, **where)
        deliver(result, as_json, out)
    raise typer.Exit(0 if result.passed else DISAGREES)
