"""Progress on standard error: a bar in a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from swapfill.cli.messages import say
from swapfill.reports.parts import visible
from swapfill.reports.terminal import console
from swapfill.sim.running.workers import Progress

_SECONDS_BETWEEN_LINES = 3


@contextmanager
def progress_display() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Bar(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda label, done, total: bar.update(
            task, description=visible(label), completed=done, total=total * 1.001 or 1
        )  # a bar that is ever full stops its clock


def _lines() -> Progress:
    last = time.monotonic()

    def show(label: str, done: float, total: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(f"{label}: {done / (total or 1):.0%}")

    return show
