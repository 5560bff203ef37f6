"""What every command does: turning faults into messages, showing progress, and handing over the result."""

import errno
import os
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from swapfill.cli.messages import say

if TYPE_CHECKING:
    from swapfill.sim.running.workers import Where
    from swapfill.validation.shared.results import Result

DISAGREES, BAD_INPUT, INCONCLUSIVE = 1, 2, 3
CRASHED, INTERRUPTED, PIPE_CLOSED = 70, 130, 141

_UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def _show_as_note(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """What one library finds outdated in another is nothing that a user can act on."""
    if not issubclass(category, DeprecationWarning | PendingDeprecationWarning | FutureWarning):
        say(f"Note: {message}")


@contextmanager
def guarded(out: Path | None = None, kind: str = "", files: Sequence[Path] = ()) -> Iterator[None]:
    """Bad input becomes a message and status 2.

    A report of this `kind` is to go to `out`, beside further `files`. That is checked first, so that no run is wasted.
    """
    try:
        from pydantic import ValidationError

        from swapfill.files.inputs import planning_to_write
        from swapfill.model.errors import InputError, explain

        try:
            with planning_to_write(_planned(out, kind, files)), warnings.catch_warnings():
                warnings.showwarning = _show_as_note
                yield
            sys.stdout.flush()
        except (InputError, ValidationError) as error:
            say(f"Error: {explain(error) if isinstance(error, ValidationError) else error}")
            raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:  # left to typer, it would end with the status that means `disagrees`
        _give_up_on_standard_output()
        raise typer.Exit(PIPE_CLOSED) from None
    except OSError as error:
        if not told_of_full_output(error):
            raise
        raise typer.Exit(BAD_INPUT) from None
    except EOFError as error:  # typer would take this for `disagrees` too
        raise RuntimeError("a connection ended early") from error


def told_of_full_output(error: Exception) -> bool:
    """Say so, if the error is that standard output takes no more. Files report their own errors."""
    if not isinstance(error, OSError) or error.filename or error.errno not in _UNWRITABLE:
        return False
    _give_up_on_standard_output()
    say(f"Error: standard output: cannot be written ({error.strerror})")
    return True


def _give_up_on_standard_output() -> None:
    """Or Python would try again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _planned(out: Path | None, kind: str, files: Sequence[Path]) -> list[Path]:
    from swapfill.files.inputs import same_file
    from swapfill.files.output import check_writable, ledger
    from swapfill.files.output.names import report_names
    from swapfill.model.errors import InputError

    planned = []
    if out is not None:
        check_writable(out, folder=True)
        planned = [out / name for name in report_names(kind)]
    for path in planned:
        check_writable(path, folder=False)
    for path in files:
        check_writable(path, folder=False)
        place = Path(str(path.resolve()).casefold())
        for other in (*planned, *filter(None, [out]), path.with_name(ledger.NAME)):
            others = Path(str(other.resolve()).casefold())
            if (
                same_file(path, other)
                or others.is_relative_to(place)
                or (other != out and place.is_relative_to(others))
            ):
                raise InputError(f"{path}: clashes with {other}, and this run would write both; give another name")
        planned.append(path)
    return planned


@contextmanager
def working(workers: int | None = None, scheduler: str | None = None) -> Iterator["Where"]:
    """The options that say where a study runs, with its progress shown on standard error."""
    from swapfill.cli.progress import progress_display

    with progress_display() as progress, redirect_stdout(sys.stderr):  # a user's code may print
        yield {"workers": workers, "scheduler": scheduler, "progress": progress}


def deliver(
    result: "Result[Any]", as_json: bool, out: Path | None, files: Mapping[Path, str | bytes] | None = None
) -> None:
    """Print the result, and write the report and any further `files`."""
    from swapfill.files.output import json_text, write_outputs
    from swapfill.reports import report_files, report_of

    try:
        for note in write_outputs({**(report_files(result, out) if out else {}), **(files or {})}, out):
            say(f"Note: {note}")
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
