"""What is odd about a log: duplicates, doubtful dates, outages and names that are nearly alike."""

from collections import defaultdict

import numpy as np
import pandas as pd

from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Table, Texts
from swapfill.files.times.dates import civil_days
from swapfill.files.times.ends import is_end, is_start
from swapfill.model.arrays import Ints
from swapfill.model.errors import brief
from swapfill.model.log import UNLIKELY_SILENCE, day_name

_THIN = 4  # arrivals a day
_FAR = 365  # days between a stray date and the rest
_FEW_KINDS = 6
_FEW = 0.01  # of the rows


def sift_duplicates(sieve: Sieve, instant: Ints, used: set[str], *, drop: bool) -> None:
    repeated = _duplicates(sieve.table, sieve.rows, instant, used)
    if drop:
        sieve.skip(np.isin(np.arange(len(instant)), repeated), "duplicate")
    elif len(repeated):
        (sieve.routine if len(repeated) < _FEW * len(sieve.rows) else sieve.notes).append(
            f"Duplicates of earlier rows were kept, {len(repeated):,} in all: {sieve.table.rows(repeated)}. "
            "They may be real arrivals with the same timestamp; --drop-duplicates leaves them out."
        )


def _duplicates(table: Table, rows: Ints, instant: Ints, used: set[str]) -> Ints:
    """Those of `rows` that repeat an earlier one in every column but a row number."""
    suspects = rows[pd.Series(instant[rows]).duplicated(keep=False).to_numpy()]
    if not len(suspects):
        return suspects
    telling = [n for n, h in enumerate(table.headers) if h in used or not _is_counter(table[h])]
    return suspects[pd.DataFrame(table.cells[suspects][:, telling], dtype=object).duplicated().to_numpy()]


def _is_counter(column: Texts) -> bool:
    head = column[:1000]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 16 for cell in head):
        return False
    return len(head) > 2 and bool((np.abs(np.diff(head.astype(np.int64))) == 1).mean() > 0.9)


def transposed(days: Ints) -> Ints:
    """The days with day and month swapped wherever they can be, as a spreadsheet in the wrong locale does."""
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    year, month, day = (np.asarray(part, dtype=np.int64) for part in (dates.year, dates.month, dates.day))
    return np.where(day <= 12, civil_days(year, day, month)[0], days)


def note_transposed(sieve: Sieve, row_days: Ints) -> bool:
    days = np.unique(row_days)
    swapped = np.sort(transposed(days))
    breaks, mended = (int((np.diff(order) > 7).sum()) for order in (days, swapped))
    if looks_transposed := bool(breaks >= 5 and mended <= breaks / 5 and np.ptp(swapped) < np.ptp(days)):
        sieve.notes.append(
            "Day and month look transposed wherever the day is 12 or less, which makes false gaps. Dates "
            "were kept as written, and the day of the week is not used."
        )
    return looks_transposed


def days_on_record(sieve: Sieve, row_days: Ints, arrivals: int, all_days: bool) -> Ints:
    """The days that count toward the rate. `row_days` is the day of each row that is kept."""
    days = usual = np.unique(row_days)
    islands = np.searchsorted(days[1:][np.diff(days) > _FAR], row_days, side="right")
    stray = np.bincount(islands)[islands] <= max(1, 0.01 * len(row_days))
    if stray.any() and stray.mean() < 0.5:
        sieve.notes.append(
            f"Implausible dates, over a year from the rest, such as {day_name(row_days[stray][0])}, were "
            f"kept: {sieve.table.rows(sieve.rows[stray])}."
        )
        usual = np.unique(row_days[~stray])
    if all_days:
        return np.union1d(days, np.arange(usual[0], usual[-1] + 1))
    daily = arrivals / len(usual)
    (sieve.notes if daily < _THIN else sieve.routine).extend(_outage_notes(usual, daily))
    return days


def _outage_notes(days: Ints, daily: float) -> list[str]:
    silent = np.diff(days) - 1
    if not silent.any():
        return []
    longest = int(silent.argmax())
    note = f"Days with no arrival do not count toward the rate: {silent.sum():,} of {np.ptp(days) + 1:,}."
    if silent[longest] * daily >= UNLIKELY_SILENCE:
        length = f"{silent[longest]:,} day{'s' * int(silent[longest] > 1)}"
        note += f" The longest gap, an outage or a closure, is {length} from {day_name(days[longest] + 1)}."
    if daily < _THIN:
        note += " In a log this thin they may be ordinary quiet days; --all-days counts them."
    return [note]


def event_notes(table: Table, used: set[str]) -> list[str]:
    """A log of events may have a row for each departure too."""
    for header in table.headers:
        if header not in used and len(kinds := set(table[header][:300])) <= _FEW_KINDS:
            ends = set(filter(is_end, kinds))
            if ends and any(map(is_start, kinds - ends)):
                return [
                    f"Column {brief(header)} seems to mark both arrivals and departures, but every row counts "
                    "as an arrival. If so, keep only the rows of arrivals."
                ]
    return []


def name_notes(names: tuple[str, ...]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings["".join(name.casefold().split()).removesuffix(".0")].append(name)
    alike = next((group for group in spellings.values() if len(group) > 1), None)
    if alike is None:
        return []
    return [f"{brief(alike[0])} and {brief(alike[1])} differ only in how they are typed, and count as two stations."]
