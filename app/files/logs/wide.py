"""Tables of counts with a column for each hour or each station, turned into a row for each count."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swapfill.files.tables import Table
from swapfill.files.tables.headers import hour_columns
from swapfill.files.tables.table import check_size
from swapfill.files.times.columns import day_columns
from swapfill.model.errors import brief

COUNT, HOUR, STATION = "the counts", "the hours", "the stations"


def by_hour(table: Table) -> tuple[Table, tuple[str, ...]] | None:
    """The long table and its time columns, if the header names the 24 hours."""
    if (hours := hour_columns(table.headers)) is None:
        return None
    headers = [table.headers[column] for column in hours]
    long = _stacked(table, headers, [f"{hour}:00" for hour in hours.values()], HOUR)
    first = headers[list(hours.values()).index(0)]
    note = f"Each of 24 columns counts an hour; {brief(first)} was read as 00:00 to 01:00."
    beyond_doubt = re.match(r"0+\b", first)
    return long if beyond_doubt else replace(long, notes=(*long.notes, note)), (*day_columns(long), HOUR)


def by_station(table: Table, headers: Sequence[str]) -> Table:
    return _stacked(table, headers, headers, STATION)


def _stacked(table: Table, headers: Sequence[str], labels: Sequence[str], key: str) -> Table:
    kept = [number for number, header in enumerate(table.headers) if header not in headers]
    check_size(table.source, len(table) * len(headers), len(kept) + 2)
    rows = np.repeat(np.arange(len(table)), len(headers))
    counts = np.column_stack([table[header] for header in headers]).ravel()
    keys = np.tile(np.array(labels, dtype=object), len(table))
    return replace(
        table,
        headers=(*(table.headers[number] for number in kept), key, COUNT),
        cells=np.column_stack([table.cells[:, kept][rows], keys, counts]),
        lines=table.lines[rows],
        sheets=table.sheets[rows],
        overfull=table.overfull[rows],
        stacked=dict.fromkeys((key, COUNT), np.tile(np.array(headers, dtype=object), len(table))),
    )
