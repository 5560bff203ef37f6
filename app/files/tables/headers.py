"""Where a table starts and ends, among titles, units, comments and totals."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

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
    failed = _failed_formulas(grid.cells, filled)
    kept = (filled > 0) & ~failed
    if grid.header is None:
        kept[_comments(grid.cells, np.flatnonzero(kept)[:_HEAD])] = False
    rows = np.flatnonzero(kept)
    names, width = list(grid.header or [""] * grid.cells.shape[1]), grid.cells.shape[1]
    above = 0
    if grid.header is None and (header := _header(grid.cells[rows[:_BODY]], rows, named)) is not None:
        names = list(grid.cells[rows[header]])
        width = width if grid.widths is None else int(grid.widths[rows[header]])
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
        notes=tuple(notes),
    )


def _failed_formulas(cells: Texts, filled: Ints) -> Mask:
    """Rows of nothing but errors such as #N/A, which formulas leave when they are filled down past the data."""
    failed = np.zeros(len(cells), dtype=bool)
    rows = np.flatnonzero(filled)
    for column in cells.T:  # the first value that is no error clears a row, so most are looked at once
        codes, distinct = pd.factorize(column[rows])
        is_error = np.array([text[:1] == "#" and text.lower() in ERRORS for text in distinct], dtype=bool)[codes]
        failed[rows] |= is_error
        rows = rows[is_error | (column[rows] == "")]
    return failed & np.isin(np.arange(len(cells)), rows)


def _comments(cells: Texts, rows: Ints) -> list[int]:
    """Rows that start as a remark does. One of several fields that values follow is a header, as NumPy's is."""
    return [
        row
        for row, following in zip(rows, [*rows[1:], *rows[-1:]], strict=True)
        if _REMARK.match(cells[row, 0])
        and not (
            any(cells[row, 1:]) and any(map(is_value, cells[following])) and not _REMARK.match(cells[following, 0])
        )
    ]


def _header(head: Texts, positions: Ints, named: Collection[str]) -> int | None:
    if not len(head):
        return None
    if (hourly := next((n for n, row in enumerate(head[:_HEAD]) if hour_columns(list(row))), None)) is not None:
        return hourly
    filled = (head != "").sum(axis=1)
    values = np.array([sum(map(is_value, row)) for row in head])
    typical = float(np.median(filled[len(head) // 2 :]))
    widest = int(filled[len(head) // 2 :].max())  # a title may have more commas than the table
    wanted = {squeezed(name) for name in named}
    best, best_score = None, 0.0
    for index, row in enumerate(head[:_HEAD]):
        cells = {cell for cell in row if cell.lower() not in MISSING}
        asked = sum(squeezed(cell) in wanted and not is_value(cell) for cell in cells)
        familiar = sum(bool(_FAMILIAR.search(words(cell))) and len(cell) < 40 for cell in cells)
        wordy = not values[index] or (values[index] < filled[index] / 4 and values[index] < np.median(values))
        if not (wordy or asked) or (filled[index] < typical / 2 and not asked):
            continue
        if values[0] and filled[0] >= typical and not (asked or familiar):
            continue  # a stray line of text in a table with no header
        if (
            not (asked or familiar or values[index])
            and ((head[values > 0] == row) & (row != "")).any(axis=0).sum() >= len(cells) / 2
        ):
            continue  # a row that lacks its time, since rows with values repeat its text
        # In a table of nothing but text, only a gap tells a title from the header.
        after_gap = best is not None and index == best + 1 and positions[index] > positions[best] + 1
        if best is not None and not (asked or values.any() or after_gap) and filled[best] >= typical:
            continue
        score = min(len(cells), widest) + familiar / 2 + 3 * asked
        later = best is not None and not (row == head[best]).all()
        # On a tie the row nearer the data wins, if a gap parts them or the other could be a title.
        lone = len(cells) == 1 and (familiar or score >= best_score) and not _FAULTY.search(max(cells))
        named_too = lone or (familiar and score == best_score and not _is_units(row, head[-1]))
        nearer = later and not values[index - 1] and named_too and values[index:].any()
        gap = later and positions[index] > positions[index - 1] + 1 and index < len(head) - 1
        better = score > best_score or (len(cells) >= min(filled[best or 0], widest) and (nearer or (gap and familiar)))
        if better and (best is None or np.count_nonzero(values[best + 1 : index]) < 3 or asked or familiar):
            best, best_score = index, score
    return best


def _is_units(row: Texts, following: Texts) -> bool:
    cells = [cell for cell in row if cell]
    return (
        any(map(is_value, following))
        and not any(map(is_value, cells))
        and sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells) / 2
    )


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
            cells = [cell for cell in table.cells[row] if cell]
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
