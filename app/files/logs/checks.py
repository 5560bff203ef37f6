"""What is odd about a log. Nothing here changes it: each finding becomes a note."""

from collections import defaultdict

import numpy as np
import pandas as pd

from swapfill.files.tables import Table, Texts
from swapfill.files.times.dates import civil_days
from swapfill.model.arrays import Ints
from swapfill.model.errors import brief
from swapfill.model.log import UNLIKELY_SILENCE, day_name

_FAR = 365  # days between a stray date and the rest


def duplicates(table: Table, rows: Ints, instant: Ints) -> Ints:
    """Those of `rows` that repeat an earlier one in every column but a row number."""
    suspects = rows[pd.Series(instant[rows]).duplicated(keep=False).to_numpy()]
    if not len(suspects):
        return suspects
    telling = [n for n, header in enumerate(table.headers) if not _is_counter(table[header])]
    return suspects[pd.DataFrame(table.cells[suspects][:, telling], dtype=object).duplicated().to_numpy()]


def _is_counter(column: Texts) -> bool:
    head = column[:1000]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 16 for cell in head):
        return False
    return len(head) > 2 and bool((np.abs(np.diff(head.astype(np.int64))) == 1).mean() > 0.9)


def look_transposed(days: Ints) -> bool:
    """Whether day and month were swapped wherever they could be, as a spreadsheet in the wrong locale does."""
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    year, month, day = (np.asarray(part, dtype=np.int64) for part in (dates.year, dates.month, dates.day))
    swapped = np.sort(np.where(day <= 12, civil_days(year, day, month)[0], days))
    breaks, mended = (int((np.diff(each) > 7).sum()) for each in (days, swapped))
    return breaks >= 5 and mended <= breaks / 5 and np.ptp(swapped) < np.ptp(days)


def calendar_notes(table: Table, rows: Ints, row_days: Ints, days: Ints, arrivals: int) -> list[str]:
    """Stray dates and outages. `row_days` is the day of each of `rows`, and `days` those on record."""
    notes = []
    islands = np.searchsorted(days[1:][np.diff(days) > _FAR], row_days, side="right")
    stray = np.bincount(islands)[islands] <= max(1, 0.01 * len(rows))
    if stray.any() and stray.mean() < 0.5:
        notes.append(
            f"Implausible dates, over a year from the rest, such as {day_name(row_days[stray][0])}, were "
            f"kept: {table.rows(rows[stray])}."
        )
        days = np.unique(row_days[~stray])
    silent, daily = np.diff(days) - 1, arrivals / len(days)
    if not silent.any():
        return notes
    longest = int(silent.argmax())
    note = f"{silent.sum():,} of {np.ptp(days) + 1:,} days have no arrival and do not count toward the rate."
    if silent[longest] * daily >= UNLIKELY_SILENCE:
        length = f"{silent[longest]:,} day{'s' * int(silent[longest] > 1)}"
        note += f" The longest outage or closure is {length}, from {day_name(days[longest] + 1)}."
    if daily < 4:
        note += " In a log this thin they may be ordinary quiet days; --all-days counts them."
    return [*notes, note]


def name_notes(names: tuple[str, ...]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings["".join(name.casefold().split())].append(name)
    alike = next((group for group in spellings.values() if len(group) > 1), None)
    if alike is None:
        return []
    return [
        f"{brief(alike[0])} and {brief(alike[1])} differ only in case or spaces, and count as two stations."
    ]
