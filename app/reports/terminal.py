"""A report's summary in the terminal."""

import rich.table
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from swapfill.reports.parts import Report, ReportTable, told_apart, visible
from swapfill.validation.shared.wording import counted

_MOST_NOTES = 3
_SHORTEST_NAME = 14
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
        if isinstance(part, ReportTable) or after_table:
            screen.print()
        after_table = isinstance(part, ReportTable)
        if isinstance(part, ReportTable):
            if part.title:
                screen.print(Text(visible(part.title) + " (--out or --json lists all)" * part.excerpt, style="bold"))
            screen.print(_table(part, screen.width))
        else:
            screen.print(visible(part))
    _show_notes(report, screen)


def _show_notes(report: Report, screen: Console) -> None:
    shown = report.weighty[:_MOST_NOTES]
    for warning in shown:
        screen.print(Text(f"Note: {visible(warning)}", style="yellow"))
    rest = len(report.warnings) - len(shown)
    if rest:
        notes = counted(rest, "more note" if shown else "routine note")
        screen.print(Text(f"See {notes} on the page (--out DIR) or with --json.", style="dim"))


def _table(table: ReportTable, width: int) -> rich.table.Table:
    rows = [[visible(cell) for cell in row] for row in table.rows]
    if table.columns[0] == "station":
        others = sum(max(map(cell_len, column)) + 2 for column in list(zip(table.columns, *rows, strict=True))[1:])
        names = told_apart([row[0] for row in rows], max(width - others, _SHORTEST_NAME))
        rows = [[name, *row[1:]] for name, row in zip(names, rows, strict=True)]
    grid = rich.table.Table(box=None, pad_edge=False, header_style="dim")
    for number, column in enumerate(table.columns):
        grid.add_column(Text(visible(column)), justify="left" if number in table.words else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid
