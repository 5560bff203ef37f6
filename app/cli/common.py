"""What every command does: turning faults into messages, showing progress, and handing over the result."""

import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from swapfill.cli.messages import say

if TYPE_CHECKING:
    from swapfill.sim.running.workers import Where
    from swapfill.validation.shared.results import Result

DISAGREES, BAD_INPUT, INCONCLUSIVE = 1, 2, 3
CRASHED, INTERRUPTED, PIPE_CLOSED = 70, 130, 141


@contextmanager
def guarded(out: Path | None = None) -> Iterator[None]:
    """Bad input becomes a message and status 2. `out` is checked first, so that no long run is wasted."""
    try:
        from pydantic import ValidationError

        from swapfill.files.output import check_writable
        from swapfill.model.errors import InputError, explain

        try:
            if out is not None:
                check_writable(out, folder=True)
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}")
                yield
        except (InputError, ValidationError) as error:
            say(f"Error: {explain(error) if isinstance(error, ValidationError) else error}")
            raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:  # left to typer, it would end with the status that means `disagrees`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(PIPE_CLOSED) from None
    except EOFError as error:  # and so would this
        raise RuntimeError("a connection ended early") from error


@contextmanager
def working(workers: int | None = None, scheduler: str | None = None) -> Iterator["Where"]:
    """The options that say where a study runs, with its progress shown on standard error."""
    from swapfill.cli.progress import progress_display

    with progress_display() as progress:
        yield {"workers": workers, "scheduler": scheduler, "progress": progress}


def deliver(
    result: "Result[Any]", as_json: bool, out: Path | None, files: Mapping[Path, str | bytes] | None = None
) -> None:
    """Print the result, and write the report and any further `files`."""
    from swapfill.files.output import json_text, write_files
    from swapfill.reports import report_files, report_of

    try:
        write_files({**(report_files(result, out) if out else {}), **(files or {})})
    finally:  # what was found is shown even if it could not be stored
        if as_json:
            sys.stdout.write(json_text(result.to_dict()))
            for warning in result.warnings:
                say(f"Note: {warning}")
        else:
            from swapfill.reports.terminal import show

            show(report_of(result))
        sys.stdout.flush()
    for path in [*([out / "report.html"] if out else []), *(files or {})]:
        say(f"Wrote {path}")
