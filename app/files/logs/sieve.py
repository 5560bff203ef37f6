"""The rows of a log that are kept, why the others are not, and what else its reader should know."""

import numpy as np

from swapfill.files.logs.stations import station_codes, station_column
from swapfill.files.tables import Mask, Table
from swapfill.model.arrays import Ints
from swapfill.model.errors import brief
from swapfill.model.log import Skipped

_LINES_KEPT = 100


class Sieve:
    """`notes` may change a decision. `routine` ones only say how the file was read.

    `series` tells one station's rows from another's, also where they are to be pooled, and indexes `names`.
    """

    def __init__(self, table: Table, station: str | None) -> None:
        self.table = table
        self.kept = np.ones(len(table), dtype=bool)
        self.skipped: list[Skipped] = []
        self.notes = list(table.notes)
        self.routine: list[str] = []
        self.key = station or station_column(table) or ("sheet" if "sheet" in table.headers else None)
        self.series, self.names = station_codes(table, self.key, self.notes if station else [])

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.kept)

    def skip(self, bad: Mask, reason: str, *headers: str) -> None:
        """Leave out the `bad` rows. If they are most rows, the fault is in how `headers` are being read."""
        rows = np.flatnonzero(bad & self.kept)
        if not len(rows):
            return
        if headers and len(rows) > self.kept.sum() / 2:
            text = brief(" ".join(self.table[header][rows[0]] for header in headers).strip())
            cause = f"{reason} in {len(rows):,} of {len(self.table):,} rows, the first being {text}"
            raise self.table.fault(int(rows[0]), ",".join(headers), cause)
        self.kept[rows] = False
        lines = tuple(self.table.lines[rows[:_LINES_KEPT]].tolist())
        self.skipped.append(Skipped(reason, len(rows), lines, self.table.rows(rows)))
