"""The command line. Commands import what they need when they run, so that --help is quick."""

import contextlib
import gc
import io
import os
import sys
import traceback
from typing import Annotated

import typer

from swapfill.cli.allocate import allocate
from swapfill.cli.challenge import challenge
from swapfill.cli.common import BAD_INPUT, CRASHED, INTERRUPTED, told_of_full_output
from swapfill.cli.compare import compare
from swapfill.cli.evaluate import evaluate
from swapfill.cli.init import init
from swapfill.cli.lab import lab
from swapfill.cli.logs import fit, forecast
from swapfill.cli.paper import paper
from swapfill.cli.plan import plan
from swapfill.cli.simulate import simulate
from swapfill.cli.size import size
from swapfill.cli.stress import stress
from swapfill.cli.validate import validate

app = typer.Typer(
    help="Simulate battery-swap stations, and set the result against exact formulas.",
    epilog="Exit status: 0 done, or agrees; 1 disagrees; 2 bad input; 3 inconclusive.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_VERIFYING = (validate, evaluate, simulate, challenge, paper)
_PLANNING = (plan, forecast, fit, size, allocate, stress, compare)
for command in (*_VERIFYING, *_PLANNING, lab, init):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        import swapfill

        print(f"swapfill {swapfill.__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main() -> None:
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # our matrices are small, and the cores have work of their own
    gc.set_threshold(100_000)  # or a sixth of a short command goes on searching the libraries' objects for garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a terminal that lacks a character still gets the rest
    try:
        app(prog_name="swapfill")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if told_of_full_output(error):
            sys.exit(BAD_INPUT)
        with contextlib.suppress(OSError):
            traceback.print_exc()
            print("swapfill crashed: this is a fault in swapfill, not a verdict.", file=sys.stderr)
        sys.exit(CRASHED)
