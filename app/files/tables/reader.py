"""One way in for every table. The kind of file is told from its content, not its name."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from swapfill.files.tables import parquet, workbooks
from swapfill.files.tables.archives import unpacked
from swapfill.files.tables.delimited import read_delimited
from swapfill.files.tables.headers import footers, to_table
from swapfill.files.tables.records import frame_grid, json_levels, parse_json
from swapfill.files.tables.table import Grid, Table, check_size, squeezed
from swapfill.files.text import MEGABYTE, decode, read_bytes
from swapfill.model.errors import InputError, brief

MOST_JSON = 250 * MEGABYTE  # its rows cannot be counted before it is parsed

_REMARKS = re.compile(r"(?:(?://|```).*\n)+")
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{"\]]|[-\d][-+\d.eE]*\s*[,\]]))')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.I)
_OTHER_KINDS = {b"%PDF": "PDF", b"SQLite format": "SQLite", b"ARROW1": "Arrow"}


def read_table(
    origin: Path | pd.DataFrame,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    named: Collection[str] = (),
    usable: Callable[[Table], bool] = lambda table: True,
) -> Table:
    """The table in a file. Sheets that are `usable` and have like columns are joined; others are noted.

    `named` holds the columns that the user asked for. If no sheet is usable the longest is returned, so
    that the caller can say what it lacks.
    """
    source = "the data frame" if isinstance(origin, pd.DataFrame) else str(origin)
    levels, unit, separator, notes = _open(origin, source, sheet, encoding)
    fallback = None
    for grids in levels:
        tables = [replace(to_table(grid, source, named), unit=unit, separator=separator) for grid in grids]
        tables = [table for table in tables if len(table)]
        if good := [table for table in tables if usable(table)]:
            return _finished(_joined(good, tables), notes)
        fallback = fallback or max(tables, key=len, default=None)
    if fallback is None:
        raise InputError(f"{source}: has no rows of data")
    return _finished(fallback, notes)


def _open(
    origin: Path | pd.DataFrame, source: str, sheet: str | None, encoding: str | None
) -> tuple[Iterable[list[Grid]], str, str, list[str]]:
    if isinstance(origin, pd.DataFrame):
        return [[frame_grid(origin, source)]], "row", "", []
    data, sheet = unpacked(read_bytes(origin), source, sheet)
    if data.startswith(workbooks.MARKS):
        return [workbooks.read_workbook(data, source, sheet)], "row", "", []
    if data.startswith(parquet.MARK):
        if sheet is not None:
            raise InputError(f"{source}: is a Parquet file, so it has no sheet {brief(sheet)}")
        return [[parquet.read_parquet(data, source)]], "row", "", []
    for mark, kind in _OTHER_KINDS.items():
        if data.startswith(mark):
            raise InputError(f"{source}: {kind} files are not read; save the table as CSV")
    text, guess = decode(data, source, encoding)
    del data
    notes = [f"The file is {guess}. If that is wrong, name its encoding or save it as UTF-8."] if guess else []
    if not text or text.isspace():
        raise InputError(f"{source}: is empty")
    if _MARKUP.match(text):
        raise InputError(f"{source}: is HTML or XML, not a table; save it as CSV or .xlsx")
    remarks = _REMARKS.match(text)
    if _JSON.match(text, remarks.end() if remarks else 0):
        if len(text) > MOST_JSON:
            raise InputError(f"{source}: is larger than the limit of {MOST_JSON // MEGABYTE} MB for JSON")
        if remarks:
            text = "\n" * remarks[0].count("\n") + text[remarks.end() :].rstrip("`\n ")
        levels = json_levels(parse_json(text, source), source)
        return (_only(grids, sheet, source) for grids in levels), "record", "", notes
    if sheet is not None:
        raise InputError(f"{source}: is a text file, so it has no sheet {brief(sheet)}")
    grid, separator = read_delimited(text, source)
    return [[grid]], "line", separator, notes


def _only(grids: list[Grid], key: str | None, source: str) -> list[Grid]:
    if key is None or not grids:
        return grids
    name = workbooks.pick_sheet([grid.name for grid in grids], key, source)
    return [grid for grid in grids if grid.name == name]


def _joined(usable: list[Table], every: list[Table]) -> Table:
    main = max(usable, key=len)
    keys = set(map(squeezed, main.headers))
    parts = [table for table in usable if len(keys & set(map(squeezed, table.headers))) > len(keys) / 2]
    notes = [note for part in parts for note in part.notes]
    if others := [brief(table.sheets[0]) for table in every if table not in parts]:
        notes.append(f"Left out for having other columns: sheet {', '.join(others)}.")
    if len(parts) == 1:
        sheets = main.sheets if others and main.unit == "row" else np.full(len(main), "", dtype=object)
        return replace(main, sheets=sheets, notes=tuple(notes))
    headers: dict[str, str] = {}
    for part in (main, *parts):
        headers |= {squeezed(header): header for header in part.headers if squeezed(header) not in headers}
    check_size(main.source, sum(map(len, parts)), len(headers))
    blocks = []
    for part in parts:
        blocks.append(np.full((len(part), len(headers) + 1), "", dtype=object))
        blocks[-1][:, [list(headers).index(squeezed(header)) for header in part.headers]] = part.cells
        blocks[-1][:, -1] = part.sheets  # a sheet for each station is common
    return replace(
        main,
        headers=(*headers.values(), "sheet #2" if "sheet" in headers else "sheet"),
        cells=np.concatenate(blocks),
        lines=np.concatenate([part.lines for part in parts]),
        sheets=np.concatenate([part.sheets for part in parts]),
        overfull=np.concatenate([part.overfull for part in parts]),
        notes=tuple(notes),
    )


def _finished(table: Table, notes: list[str]) -> Table:
    notes = [*notes, *table.notes]
    if table.unit != "record":
        joined = len(set(table.sheets[[0, -1]])) > 1
        own = replace(table, cells=table.cells[:, :-1]) if joined else table
        if (ending := footers(own)).any():
            notes.append(f"Left out as totals or footers: {table.rows(np.flatnonzero(ending))}.")
            table = table.only(~ending)
    if table.overfull.mean() > 0.5:
        cause = "has more fields than the header; put quotes around text and numbers that hold the separator"
        raise table.fault(int(table.overfull.argmax()), None, cause)
    return replace(table, notes=tuple(notes))
