"""A report's summary in the terminal."""

import rich.table
from rich.console import Console
from rich.text import Text

from swapfill.reports.parts import Report, Table, visible

_STYLES = {"good": "bold green", "bad": "bold red", "unsure": "bold yellow", "neutral": "bold"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich itself would exit with the status that means `disagrees`


def console(*, stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(report: Report) -> None:
    screen = console()
    screen.print(Text(visible(report.headline), style=_STYLES[report.tone]))
    after_table = False
    for part in report.summary:
        if isinstance(part, Table) or after_table:
            screen.print()
        after_table = isinstance(part, Table)
        if isinstance(part, Table):
            if part.title:
                screen.print(Text(visible(part.title), style="bold"))
            screen.print(_table(part))
        else:
            screen.print(visible(part))
    for warning in report.warnings:
        screen.print(Text(f"Note: {visible(warning)}", style="yellow"))


def _table(table: Table) -> rich.table.Table:
    grid = rich.table.Table(box=None, pad_edge=False, header_style="dim")
    for number, column in enumerate(table.columns):
        grid.add_column(Text(visible(column)), justify="left" if number in table.words else "right", overflow="fold")
    for row in table.rows:
        grid.add_row(*(Text(visible(cell)) for cell in row))
    return grid
