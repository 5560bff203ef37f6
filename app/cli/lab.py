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
        list[str] | None,
        Argument(
            metavar="[LESSON]...",
            help=f"Letters, numbers, or any of {', '.join(notebook.name for notebook in NOTEBOOKS)}. All by default.",
        ),
    ] = None,
    export: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the lab here as web pages, which need no Python and no network."),
    ] = None,
    copy: Annotated[
        Path | None, Option(metavar="DIR", help="Write editable marimo and Jupyter copies here; none is overwritten.")
    ] = None,
    answers: Annotated[bool, Option(help="Whether pages and copies hold the answers to the exercises.")] = True,
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="2718 by default, or a free one if that is taken.")
    ] = None,
    browser: Annotated[bool, Option(help="Whether to open the lab in a browser.")] = True,
) -> None:
    """Open the lessons on queueing in a browser, export them as web pages, or hand out copies."""
    with guarded(copy):
        chosen = tuple(dict.fromkeys(map(find, lesson or ())))
        notebooks = chosen or NOTEBOOKS
        if export is not None:
            _export(notebooks, export, answers)
        if copy is not None:
            _hand_out(notebooks, copy, answers)
        if export is None and copy is None:
            if not answers:
                raise sf.InputError("--no-answers is for what you hand out; give --export DIR or --copy DIR too")
            _serve(chosen[0] if chosen else None, port, browser)


def _has_marimo() -> bool:
    return importlib.util.find_spec("marimo") is not None


def _serve(first: Notebook | None, port: int | None, browser: bool) -> None:
    if not _has_marimo():
        raise sf.InputError(f"the live lab needs marimo: {_GET_MARIMO}. `swapfill lab --export DIR` works without it")
    from swapfill.lessons.server import serve

    with suppress(KeyboardInterrupt):
        serve(first, port, browser=browser, announce=_announce)
    print("The lab has stopped.", flush=True)
    os._exit(0)  # a normal exit would wait for ever on the threads of open notebooks, which hold nothing to save


def _announce(address: str) -> None:
    print(f"The lab is at {address} (this computer only). Ctrl-C stops it.", flush=True)


def _export(notebooks: tuple[Notebook, ...], folder: Path, answers: bool) -> None:
    from swapfill.cli.progress import progress_display
    from swapfill.files.output import check_writable, write_outputs
    from swapfill.files.output.ledger import Ledger
    from swapfill.lessons.export import pages
    from swapfill.reports.parts import visible

    page_of = {notebook: folder / f"{notebook.name}.html" for notebook in NOTEBOOKS}
    check_writable(folder, folder=True)
    for path in (folder / "index.html", *page_of.values()):
        check_writable(path, folder=False)
    written = Ledger.of(folder).digests
    others = [notebook for notebook in NOTEBOOKS if notebook.number and notebook not in notebooks]
    earlier = [notebook for notebook in others if page_of[notebook].name in written and page_of[notebook].exists()]
    with progress_display() as progress:
        files = pages(notebooks, folder, answers=answers, progress=progress, earlier=earlier)
    for note in write_outputs(files):
        say(f"Note: {note}")
    if earlier and not answers:
        names = ", ".join(page_of[notebook].name for notebook in earlier)
        say(f"Note: These pages from an earlier export are unchanged, with any answers that they had: {names}.")
    print(visible(f"Wrote {len(files)} pages in {folder}. Open {folder / 'index.html'} in a browser."))
    print("To hand the lab out, copy that folder to a USB stick or a web server.")


def _hand_out(notebooks: tuple[Notebook, ...], folder: Path, answers: bool) -> None:
    from swapfill.files.output import write_new
    from swapfill.lessons.copies import copies
    from swapfill.reports.parts import visible

    files = copies(notebooks, folder, answers=answers)
    print(visible(write_new(files, folder)))
    print(visible(f"Open a .ipynb file in Jupyter, or run: marimo edit {next(iter(files))}"))
    if not _has_marimo():
        say(f"Note: the .py copies need marimo: {_GET_MARIMO}")
