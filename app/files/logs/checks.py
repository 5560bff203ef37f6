"""What is odd about a log: unusable times, stray dates, duplicates and outages."""

import numpy as np
import pandas as pd

from swapfill.files.logs.sieve import Sieve
from swapfill.files.tables import Mask, Table, Texts
from swapfill.files.tables.table import is_missing
from swapfill.files.times.dates import civil_days
from swapfill.files.times.headings import is_end, is_start
from swapfill.files.times.stamps import Stamps
from swapfill.model.arrays import Ints
from swapfill.model.errors import brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, UNLIKELY_SILENCE, day_name, rounding_step
from swapfill.validation.shared.wording import counted

_PLAUSIBLE = (7_305 * DAY_TICKS, 47_482 * DAY_TICKS)  # 1990 to 2099
_FEWEST_BESIDE_FILLER = 10  # rows with a time
_THIN = 4  # arrivals a day
_FEW_KINDS = 6
_FEW = 0.01  # of the rows


def sift_times(sieve: Sieve, stamps: Stamps, times: tuple[str, ...]) -> None:
    invalid = np.flatnonzero(~stamps.valid)
    missing = np.zeros(len(sieve.table), dtype=bool)
    missing[invalid] = np.any([is_missing(sieve.table[header][invalid]) for header in times], axis=0)
    # Formulas that were filled down past the data leave any number of rows, and say nothing of how the rest reads.
    if stamps.valid.any():
        number, timed = np.arange(len(missing)), np.flatnonzero(stamps.valid)
        outside = (number < timed[0]) | (number > timed[-1])
        repeated = np.zeros_like(missing)
        repeated[invalid] = pd.Series(sieve.table[times[0]][invalid]).duplicated(keep=False).to_numpy()
        one_filler = len(set(sieve.table[times[0]][outside & repeated & ~missing])) == 1
        filler = outside & (missing | (repeated & one_filler))
        if filler.sum() > len(timed) / 2 and len(timed) >= _FEWEST_BESIDE_FILLER:
            sieve.skip(filler, "no time, past the end of the data")
    sieve.skip(missing, "no time", *times)
    sieve.skip(~stamps.valid, "unreadable time", *times)
    # Spreadsheets leave out a time of exactly midnight, but that is rare unless times are coarse.
    dates_alone = ~stamps.timed & sieve.kept
    allowed = 2 + 10 * (rounding_step(stamps.clock[sieve.kept]) / DAY_TICKS) * sieve.kept.sum()
    if dates_alone.sum() > allowed:
        sieve.skip(dates_alone, "no time of day", *times)
    hours = stamps.clock[sieve.kept] // HOUR_TICKS % 24
    if len(hours) >= 50 and hours.min() == 1 and hours.max() == 12:
        sieve.notes.append("Every hour is from 1 to 12. If the log has lost its AM and PM, export it again.")
    plausible = (stamps.clock >= _PLAUSIBLE[0]) & (stamps.clock < _PLAUSIBLE[1])
    if plausible[sieve.kept].mean() > 0.5:
        sieve.skip(~plausible, "implausible date, outside 1990 to 2099")
    else:  # a simulator's clock may start in 1970
        implausible = (stamps.clock < 0) | (stamps.clock >= _PLAUSIBLE[1])
        sieve.skip(implausible, "implausible date (write it with a year from 1970 to 2099)", *times)


def note_clock(sieve: Sieve, written: Stamps, timezone: str | None, step: int) -> None:
    offsets = written.offset[sieve.kept]
    bare, utc = np.isnan(offsets), offsets == 0
    if timezone and bare.all():
        sieve.notes.append(
            f"The times carry no offset, so they count as {timezone} time already, and were not shifted. If "
            "they are UTC, add (UTC) to their header."
        )
    elif timezone:
        sieve.routine.append(f"Times were converted to {timezone}.")
    elif utc.all() and step < DAY_TICKS:
        sieve.notes.append(
            "The log is in UTC, and so are the hours of the day. --timezone converts them to local time."
        )
    elif (bare.any() and not bare.all()) or (not bare.any() and np.ptp(offsets) > 60):
        sieve.notes.append("The log mixes time zones, and each hour is as written. --timezone puts them on one clock.")


def stray_days(row_days: Ints, nearest: int = 7) -> Mask:
    """The rows of the few dates that lie far before or after the rest, as mistyped ones do.

    Far is at least `nearest` days, and more in a thin log. A stretch between such gaps is real if its days are about
    as full as others, and it is long enough: the further off, the more dates and rows one slip may have moved.
    """
    days, rows = np.unique(row_days, return_counts=True)
    gaps = np.diff(days)
    usual = np.sort(gaps)[: max(1, int(0.8 * len(gaps)))].mean() if len(gaps) > 1 else 1
    far = gaps >= max(nearest, 12 * usual - 8)
    stretch = np.cumsum(np.append(0, far))
    apart = np.minimum(np.append(np.inf, gaps[far]), np.append(gaps[far], np.inf))
    dates, sizes = np.bincount(stretch), np.bincount(stretch, rows)
    full = sizes / dates > 0.2 * np.median(rows)
    long = (dates > np.where(apart > 180, 7, 3)) | ((sizes > 5) & (apart < 28))
    real = np.flatnonzero((full & long) | (sizes > 0.15 * len(row_days)))
    outside = (stretch < real.min(initial=len(days))) | (stretch > real.max(initial=0))
    return np.isin(row_days, days[outside] if rows[outside].sum() <= 0.2 * len(row_days) else [])


def sift_strays(sieve: Sieve, row_days: Ints, transposed: bool) -> None:
    """Transposed dates make false gaps of up to a year."""
    stray = sieve.rows[stray_days(row_days[sieve.kept], 366 if transposed else 7)]
    if len(stray):
        sieve.skip(np.isin(np.arange(len(row_days)), stray), "date far from the rest")
        dates, rest = ", ".join(map(day_name, np.unique(row_days[stray])[:5])), row_days[sieve.kept]
        sieve.notes.append(
            f"Left out as probably mistyped: {dates} ({sieve.table.rows(stray)}), far from the rest of the log, "
            f"which runs from {day_name(rest.min())} to {day_name(rest.max())}. --keep-strays keeps such dates."
        )


def sift_repeats(sieve: Sieve, instant: Ints, counts: Ints, *, drop: bool) -> None:
    """Rows that count an interval again are added to it, unless they are plainly copies and are to be dropped."""
    cells = pd.DataFrame({"time": instant, "station": sieve.series, "count": counts})[sieve.kept]
    again, copies = (cells.index[cells.duplicated(by)] for by in (["time", "station"], None))
    plainly_copies = len(copies) >= 0.9 * len(again)
    if drop and plainly_copies:
        sieve.skip(np.isin(np.arange(len(counts)), copies), "duplicate")
    elif len(again):
        total = counts[sieve.kept].sum()
        fix = "--drop-duplicates leaves them out" if plainly_copies else "--station or --time may tell them apart"
        sieve.notes.append(
            f"The counts of {counted(len(again), 'row')} were added to an earlier row of the same time and station "
            f"({sieve.table.rows(again)}): {total:,} arrivals, and {total - counts[again].sum():,} without them; {fix}."
        )


def sift_duplicates(sieve: Sieve, instant: Ints, used: set[str], *, drop: bool) -> None:
    """Rows that repeat an earlier one in every column but a row number."""
    table = sieve.table
    suspects = sieve.rows[pd.Series(instant[sieve.kept]).duplicated(keep=False).to_numpy()]
    telling = [n for n, header in enumerate(table.headers) if header in used or not _is_counter(table[header])]
    repeated = suspects[pd.DataFrame(table.cells[suspects][:, telling], dtype=object).duplicated().to_numpy(bool)]
    if drop:
        sieve.skip(np.isin(np.arange(len(instant)), repeated), "duplicate")
    elif len(repeated):
        (sieve.routine if len(repeated) < _FEW * len(sieve.rows) else sieve.notes).append(
            f"Duplicates of earlier rows were kept, {len(repeated):,} in all: {table.rows(repeated)}. "
            "They may be real arrivals with the same timestamp; --drop-duplicates leaves them out."
        )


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
    days = np.unique(row_days)
    if all_days:
        usual = row_days[~stray_days(row_days, 366)]
        return np.union1d(days, np.arange(usual.min(), usual.max() + 1))
    silent, daily = np.diff(days) - 1, arrivals / len(days)
    if silent.any():
        note = f"Days with no arrival do not count toward the rate: {silent.sum():,} of {np.ptp(days) + 1:,}."
        if silent.max() * daily >= UNLIKELY_SILENCE:
            start = day_name(days[silent.argmax()] + 1)
            note += f" The longest gap, an outage or a closure, is {counted(int(silent.max()), 'day')} from {start}."
        if daily < _THIN:
            note += " In a log this thin they may be ordinary quiet days; --all-days counts them."
        (sieve.notes if daily < _THIN else sieve.routine).append(note)
    return days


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
