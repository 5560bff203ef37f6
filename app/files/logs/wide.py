"""Tables of counts with a column for each hour or each station, turned into a row for each count."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swapfill.files.logs.readings import day_columns
from swapfill.files.tables import Table, is_numeric
from swapfill.files.tables.headers import hour_columns
from swapfill.files.tables.table import check_size
from swapfill.files.times.columns import column_kind
from swapfill.model.errors import brief

COUNT, HOUR, STATION = "the counts", "the hours", "the stations"


def by_hour(table: Table) -> Table:
    hours = {table.headers[column]: hour for column, hour in (hour_columns(table.headers) or {}).items()}
    first = min(hours, key=hours.__getitem__)
    if not re.match(r"0+\b", first):
        table = table.noted(f"Each of 24 columns counts an hour; {brief(first)} was read as 00:00 to 01:00.")
    return _stacked(table, list(hours), [f"{hour}:00" for hour in hours.values()], HOUR)


def days_beside_hours(table: Table) -> tuple[str, ...]:
    """The columns of the date or of the day's number, or none for a typical day."""
    kinds = {header: column_kind(table, header) for header in table.headers}
    days = day_columns(table, {header: "date" if kind == "stamp" else kind for header, kind in kinds.items()})
    return next((day for day in days if kinds[day[0]] or is_numeric(table, day[0])), ())


def by_station(table: Table, headers: Sequence[str]) -> Table:
    return _stacked(table, headers, headers, STATION)


def _stacked(table: Table, headers: Sequence[str], labels: Sequence[str], key: str) -> Table:
    kept = [number for number, header in enumerate(table.headers) if header not in headers]
    check_size(table.source, len(table) * len(headers), len(kept) + 2)
    others = replace(table, cells=table.cells[:, kept])
    repeated = others.only(np.repeat(np.arange(len(table)), len(headers)))
    counts = np.column_stack([table[header] for header in headers]).ravel()
    keys = np.tile(np.array(labels, dtype=object), len(table))
    return replace(
        repeated,
        headers=(*(table.headers[number] for number in kept), key, COUNT),
        cells=np.column_stack([repeated.cells, keys, counts]),
        stacked=dict.fromkeys((key, COUNT), np.tile(np.array(headers, dtype=object), len(table))),
    )
