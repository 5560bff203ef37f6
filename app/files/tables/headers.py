"""Where a table starts and ends, among titles, units, comments and totals."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from swapfill.files.tables.numerals import plain
from swapfill.files.tables.table import ERRORS, MISSING, Grid, Mask, Table, Texts, squeezed, words
from swapfill.model.arrays import Ints

_HEAD = 60  # rows among which the header is sought
_BODY = 200
_FOOT = 20

_VALUE = re.compile(r"[-+(]?[.,]?\d[\d\s.,:/+eE)-]*|.*\d:\d\d.*|.*\d[-/. ]\w+[-/., ]+\d{2,4}\b.*")
_FAMILIAR = re.compile(
    r"\b(times?|date|timestamp|hours?|minutes?|seconds|start|end|arrivals?|station|site|name|id|rate|spares"
    r"|count|duration)\b"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|(1?/|per )?(s|secs?|seconds|min|mins|minutes|h|hrs?|hours?|days?)|(?!n/a)\w*/\w+"
    r"|k?wh?|%|-|utc|pcs|units?|text|[ymdhs:/. -]{5,}",
    re.I,
)
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|gesamt|average|ave|avg|mean"
    r"|合计|总计|小计|合計|итого)( ?[:：(].*| \d.*)?",
    re.I,
)
_HOUR = re.compile(
    r"(?:h|hr|hour|he|count|volume)?[ _]?([0-9]{1,2})(?:[:_.]?00(?::00)?|\.0)? ?(?:([ap])\.?m\.?|[h时点時]|uhr)?"
    r"(?: ?(?:[-–~_]|to) ?[0-9][0-9:. ]*(?:[ap]m|[h时点時]|uhr)?)?",
    re.I,
)
_REMARK = re.compile(r"# |#$|```|// ")
_FAULTY = re.compile(r"^#|^[-+]?inf|\d", re.I)  # a spoiled first value, and no header
_DATED = re.compile(r"\d:\d\d|\d[-/.]\d+[-/.]\d")


def is_value(cell: str) -> bool:
    """A number, date or time, which no header would be."""
    return len(cell) < 80 and bool(_VALUE.fullmatch(plain(cell)))


def is_total(name: str) -> bool:
    """Whether a name starts as that of a total does. It may still be a station's: Total sells fuel."""
    return bool(_TOTAL.fullmatch(name) or re.match(r"((grand |sub-? ?)?totals?|all|network|overall)\b", name, re.I))


def hour_columns(row: Sequence[str]) -> dict[int, int] | None:
    """The hour that each of 24 neighbouring columns starts at, if they are headed 0 to 23, `1 PM` or the like."""
    matches = [_HOUR.fullmatch(plain(cell)) for cell in row] if len(row) >= 24 else []
    hours = [-9 if not m else int(m[1]) % 12 + 12 * (m[2] in "pP") if m[2] else int(m[1]) for m in matches]
    for start in range(len(hours) - 23):
        run = hours[start : start + 24]
        if run[0] >= 0 and all((hour - run[0] - k) % 24 == 0 <= hour for k, hour in enumerate(run)):
            # Hours 1 to 24 name their ends. A run that goes on counts something else, such as days.
            if hours[start + 24 : start + 25] == [run[-1] + 1] or max(run) > 24:
                return None
            return {start + k: hour - (max(run) == 24) for k, hour in enumerate(run)}
    return None


def to_table(grid: Grid, source: str, named: Collection[str]) -> Table:
    """`named` holds the columns that the user asked for, which help to tell the header from a title."""
    filled = (grid.cells != "").sum(axis=1)
    # Formulas that are filled down past the data leave rows of nothing but errors such as #N/A.
    errors = pd.DataFrame(grid.cells, dtype=object).isin([*ERRORS, *map(str.upper, ERRORS)]).to_numpy(bool).sum(axis=1)
    failed = (errors == filled) & (filled > 0)
    kept = (filled > 0) & ~failed
    if grid.header is None:
        kept[list(_comments(grid.cells, np.flatnonzero(kept)[:_HEAD]))] = False
    rows = np.flatnonzero(kept)
    names, width = list(grid.header or [""] * grid.cells.shape[1]), grid.cells.shape[1]
    above = 0
    if grid.header is None and (header := _header(grid.cells[rows[:_BODY]], rows, named)) is not None:
        names = list(grid.cells[rows[header]])
        width = width if grid.widths is None else grid.widths[rows[header]]
        above = sum(any(map(is_value, grid.cells[row])) and filled[row] > 2 for row in rows[:header])
        rows = rows[header + 1 :]
        again = rows[grid.cells[rows, 0] == names[0]]  # files joined end to end
        rows = np.setdiff1d(rows, again[(grid.cells[again] == names).all(axis=1)], assume_unique=True)
        if len(rows) > 1 and _is_units(grid.cells[rows[0]], grid.cells[rows[1]]):
            units = [unit.strip("()[]-") for unit in grid.cells[rows[0]]]
            names = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]
            rows = rows[1:]
    cells = grid.cells[rows]
    notes = [f"{above} rows with values stand above the header and were left out."] if above else []
    if failed.any():
        notes.append(f"Rows of nothing but spreadsheet errors were left out: {failed.sum():,}.")
    return Table(
        source=source,
        headers=_distinct(names[:width]),
        cells=cells[:, :width],
        lines=grid.lines[rows],
        sheets=np.full(len(rows), grid.name, dtype=object),
        overfull=np.asarray((cells[:, width:] != "").any(axis=1)),
        unit=grid.unit,
        separator=grid.separator,
        notes=(*grid.notes, *notes),
    )


def _comments(cells: Texts, rows: Ints) -> Iterator[int]:
    """Rows that start as a remark does. One of several fields that values follow is a header, as NumPy's is."""
    for row, following in pairwise([*rows, *rows[-1:]]):
        data_follows = any(map(is_value, cells[following])) and not _REMARK.match(cells[following, 0])
        if _REMARK.match(cells[row, 0]) and not (any(cells[row, 1:]) and data_follows):
            yield row


class _Head:
    """The first rows of a sheet, and their `positions` in it.

    Of a row's distinct `names`, so many are `asked` for, being among the `named`, and so many are `familiar` to us.
    """

    def __init__(self, rows: Texts, positions: Ints, named: Collection[str]) -> None:
        wanted = {squeezed(part) for name in named for part in (name, *name.split(",")) if part}
        self.rows = rows
        self.after_gap = np.append(False, np.diff(positions) > 1)
        self.filled = (rows != "").sum(axis=1)
        self.values = np.array([sum(map(is_value, row)) for row in rows])
        self.typical = float(np.median(self.filled[len(rows) // 2 :]))
        self.widest = int(self.filled[len(rows) // 2 :].max())  # a title may have more commas than the table
        self.names = [{cell for cell in row if cell.lower() not in MISSING} for row in rows[:_HEAD]]
        self.asked = [sum(squeezed(name) in wanted and not is_value(name) for name in own) for own in self.names]
        self.familiar = [sum(len(n) < 40 and bool(_FAMILIAR.search(words(n))) for n in own) for own in self.names]

    def allows(self, row: int) -> bool:
        """A header is wide, and mostly words. Unknown words may be a stray remark, or a row that lacks its time."""
        values, filled, cells, names = self.values[row], self.filled[row], self.rows[row], self.names[row]
        if self.asked[row]:
            return True
        if not names or filled < self.typical / 2 or (values and values >= min(filled / 4, np.median(self.values))):
            return False
        starts_with_data = self.values[0] and self.filled[0] >= self.typical
        in_data_too = ((self.rows[self.values > 0] == cells) & (cells != "")).any(axis=0).sum() >= len(names) / 2
        return bool(self.familiar[row] or not (starts_with_data or (in_data_too and not values)))

    def score(self, row: int) -> float:
        return min(len(self.names[row]), self.widest) + self.familiar[row] / 2 + 3 * self.asked[row]

    def displaces(self, row: int, best: int) -> bool:
        """Whether `best`, which stands higher, is only a title."""
        names, familiar, lead = self.names[row], self.familiar[row], self.score(row) - self.score(best)
        parted = row == best + 1 and self.after_gap[row]
        if not (self.asked[row] or self.values.any() or parted) and self.filled[best] >= self.typical:
            return False  # in a table of nothing but text, only a gap tells a title from the header
        if np.count_nonzero(self.values[best + 1 : row]) >= 3 and not (self.asked[row] or familiar):
            return False
        narrower = len(names) < min(self.filled[best], self.widest)
        if lead > 0 or narrower or (self.rows[row] == self.rows[best]).all():
            return lead > 0
        lone_name = len(names) == 1 and (familiar or not lead) and not _FAULTY.search(max(names))
        as_good = familiar and not lead and not _is_units(self.rows[row], self.rows[-1])
        nearer_the_data = not self.values[row - 1] and self.values[row:].any()
        set_apart = familiar and self.after_gap[row] and row < len(self.rows) - 1
        return bool(set_apart or (nearer_the_data and (lone_name or as_good)))


def _header(rows: Texts, positions: Ints, named: Collection[str]) -> int | None:
    """The row that names the 24 hours; or else the first that may be a header, unless a later one displaces it."""
    hourly = [index for index, row in enumerate(rows[:_HEAD]) if hour_columns(list(row))]
    if hourly or not len(rows):
        return min(hourly, default=None)
    head, best = _Head(rows, positions, named), None
    for row in filter(head.allows, range(len(head.names))):
        if best is None or head.displaces(row, best):
            best = row
    return best


def _is_units(row: Texts, following: Texts) -> bool:
    cells = [cell for cell in row if cell]
    mostly_units = sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells) / 2
    return mostly_units and not any(map(is_value, cells)) and any(map(is_value, following))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    headers = []
    for number, typed in enumerate(names, 1):
        name = " ".join(typed.split()) or f"column {number}"
        seen[squeezed(name)] += 1
        headers.append(name if seen[squeezed(name)] == 1 else f"{name} #{seen[squeezed(name)]}")
    return tuple(headers)


def footers(table: Table) -> Mask:
    """Totals and remarks at the end of each sheet. A row that holds a date and fills the table is neither."""
    ending = np.zeros(len(table), dtype=bool)
    ends = np.flatnonzero(np.append(table.sheets[1:] != table.sheets[:-1], True)) + 1
    for start, end in zip(np.append(0, ends[:-1]), ends, strict=True):
        typical = np.median((table.cells[start : min(end, start + _BODY)] != "").sum(axis=1))
        sparse = True  # whether every row from here to the end is
        for row in range(end - 1, max(start, end - _FOOT - 1), -1):
            cells = [cell for cell in table.cells[row] if cell] or [""]  # all may stand past the header's end
            dated = any(_DATED.search(cell) and is_value(cell) and cell[0].isdigit() for cell in cells)
            total = any(_TOTAL.fullmatch(cell) for cell in cells[:2]) and not (dated and len(cells) >= typical)
            thin = len(cells) <= max(1, typical / 2) and not dated and not (typical == 1 and is_value(cells[0]))
            sparse = sparse and (total or thin)
            if not sparse:
                break
            parted = table.lines[row] > table.lines[row - 1] + 1 and typical > 1
            if total or parted or _REMARK.match(cells[0]):
                ending[row:end] = True
    return ending
