import importlib.util
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import swapfill as sf
from swapfill.cli.common import guarded
from swapfill.cli.messages import say
from swapfill.lessons import NOTEBOOKS, Notebook, find

_GET_MARIMO = 'it is the extra swapfill[lab]. In a checkout, pip install ".[lab]"; elsewhere, pip install marimo'


def lab(
    lesson: Annotated[
        str | None,
        Argument(metavar="[LESSON]", help=f"A number, or one of {', '.join(notebook.name for notebook in NOTEBOOKS)}."),
    ] = None,
    copy: Annotated[
        Path | None, Option(metavar="DIR", help="Write editable marimo and Jupyter copies here; none is overwritten.")
    ] = None,
    answers: Annotated[bool, Option(help="Whether the copies hold the answers to the exercises.")] = True,
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="2718 by default, or a free one if that is taken.")
    ] = None,
    browser: Annotated[bool, Option(help="Whether to open the lab in a browser.")] = True,
) -> None:
    """Open the lessons in a browser, or hand out copies."""
    with guarded(copy):
        chosen = None if lesson is None else find(lesson)
        has_marimo = importlib.util.find_spec("marimo") is not None
        if copy is not None:
            _hand_out((chosen,) if chosen else NOTEBOOKS, copy, answers)
            if not has_marimo:
                say(f"Note: the .py copies need marimo: {_GET_MARIMO}")
            return
        if not answers:
            raise sf.InputError("--no-answers is for copies; give --copy DIR too")
        if not has_marimo:
            raise sf.InputError(f"the lab needs marimo: {_GET_MARIMO}")
        from swapfill.lessons.server import serve

        with suppress(KeyboardInterrupt):
            serve(chosen, port, browser=browser, announce=_announce)
        print("The lab has stopped.", flush=True)
        os._exit(0)  # a normal exit would wait for ever on the threads of open notebooks, which hold nothing to save


def _announce(address: str) -> None:
    print(f"The lab is at {address} (this computer only). Ctrl-C stops it.", flush=True)


def _hand_out(notebooks: tuple[Notebook, ...], folder: Path, answers: bool) -> None:
    from swapfill.files.output import write_new
    from swapfill.lessons.copies import copies
    from swapfill.reports.parts import visible

    files = copies(notebooks, folder, answers=answers)
    print(visible(write_new(files, folder)))
    print(visible(f"Open a .ipynb file in Jupyter, or run: marimo edit {next(iter(files))}"))
