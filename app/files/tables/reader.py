"""One way in for every table. The kind of file is told from its content, not its name."""

import os
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from swapfill.files.tables import workbooks
from swapfill.files.tables.archives import unpacked
from swapfill.files.tables.delimited import read_delimited
from swapfill.files.tables.headers import footers, to_table
from swapfill.files.tables.records import frame_grid, is_json, json_levels, parquet_grid
from swapfill.files.tables.table import FRAME, ROW_FIELDS, Grid, Table, check_size, squeezed
from swapfill.files.text import decode, read_bytes
from swapfill.model.errors import InputError, brief

Source = str | os.PathLike[str] | pd.DataFrame

_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.I)
_OTHER_KINDS = {b"%PDF": "PDF", b"SQLite format": "SQLite", b"ARROW1": "Arrow"}


def read_table(
    origin: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    named: Collection[str] = (),
    usable: Callable[[Table], bool] = lambda table: True,
    strict: bool = False,
) -> Table:
    """The table in a file. Sheets that are `usable` and have like columns are joined; others are noted.

    `named` holds the columns that the user asked for. If no sheet is usable the longest is returned, so
    that the caller can say what it lacks. With `strict`, no row may have more fields than the header.
    """
    if not isinstance(origin, str | os.PathLike | pd.DataFrame):
        raise InputError(f"expected a file name or a DataFrame, got {brief(origin)}")
    source = FRAME if isinstance(origin, pd.DataFrame) else str(Path(origin))
    fallback = None
    for grids in _levels(origin, source, sheet, encoding):
        tables = [to_table(grid, source, named) for grid in grids]
        tables = [table for table in tables if len(table)]
        if good := [table for table in tables if usable(table)]:
            return _finished(_joined(good, tables), strict)
        fallback = fallback or max(tables, key=len, default=None)
    if fallback is None:
        raise InputError(f"{source}: has no rows of data")
    return _finished(fallback, strict)


def _levels(origin: Source, source: str, sheet: str | None, encoding: str | None) -> Iterable[list[Grid]]:
    """The sheets of a file. JSON has several levels of them, from the outermost in; other kinds have one."""
    if isinstance(origin, pd.DataFrame):
        return [[frame_grid(origin, source)]]
    data, sheet = unpacked(read_bytes(Path(origin)), source, sheet)
    if data.startswith(workbooks.MARKS):
        return [workbooks.read_workbook(data, source, sheet)]
    if data.startswith(b"PAR1"):
        return [_only([parquet_grid(data, source)], sheet, source)]
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise InputError(f"{source}: {kind} files are not read; save the table as CSV")
    text, guess = decode(data, source, encoding)
    del data
    if _MARKUP.match(text):
        raise InputError(f"{source}: is HTML or XML, not a table; save it as CSV or .xlsx")
    notes = (f"The file is {guess}. If that is wrong, name its encoding or save it as UTF-8.",) if guess else ()
    levels = json_levels(text, source) if is_json(text) else [[read_delimited(text, source)]]
    return ([replace(grid, notes=notes) for grid in _only(grids, sheet, source)] for grids in levels)


def _only(grids: list[Grid], key: str | None, source: str) -> list[Grid]:
    if key is None or not grids:
        return grids
    name = workbooks.pick_sheet([grid.name for grid in grids], key, source)
    return [grid for grid in grids if grid.name == name]


def _joined(usable: list[Table], every: list[Table]) -> Table:
    main = max(usable, key=len)
    keys = set(map(squeezed, main.headers))
    parts = [table for table in usable if len(keys & set(map(squeezed, table.headers))) > len(keys) / 2]
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    if others := [brief(table.sheets[0]) for table in every if table not in parts]:
        notes.append(f"Left out for having other columns: sheet {', '.join(others)}.")
    if len(parts) == 1:
        sheets = main.sheets if others and main.unit == "row" else np.full(len(main), "", dtype=object)
        return replace(main, sheets=sheets, notes=tuple(notes))
    headers: dict[str, str] = {}
    for part in (main, *parts):
        headers |= {squeezed(header): header for header in part.headers if squeezed(header) not in headers}
    check_size(main.source, sum(map(len, parts)), len(headers))
    for number, part in enumerate(parts):
        cells = np.full((len(part), len(headers) + 1), "", dtype=object)
        cells[:, [list(headers).index(squeezed(header)) for header in part.headers]] = part.cells
        cells[:, -1] = part.sheets  # a sheet for each station is common
        parts[number] = replace(part, cells=cells)
    rows: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in ROW_FIELDS}
    names = (*headers.values(), "sheet #2" if "sheet" in headers else "sheet")
    return replace(main, headers=names, notes=tuple(notes), **rows)


def _finished(table: Table, strict: bool) -> Table:
    if table.unit != "record":
        joined = len(set(table.sheets[[0, -1]])) > 1
        own = replace(table, cells=table.cells[:, :-1]) if joined else table
        table = table.without(footers(own), "totals or footers")
    if table.overfull.mean() > (0 if strict else 0.5):
        cause = "has more fields than the header; put quotes around text and numbers that hold the separator"
        raise table.fault(int(table.overfull.argmax()), None, cause)
    return table
