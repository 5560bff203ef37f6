"""Logs that count the arrivals in each interval, in place of listing them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from swapfill.files.logs.columns import count_columns, station_column
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Mask, is_numeric, read_numbers, words
from swapfill.files.tables.headers import is_total
from swapfill.files.times.ends import is_end
from swapfill.files.times.stamps import Stamps
from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, UNLIKELY_SILENCE, rounding_step
from swapfill.model.units import TICKS_PER_MINUTE

SHORTEST_INTERVAL = 5 * TICKS_PER_MINUTE  # counts over less are as good as timestamps


def find_tally(sieve: Sieve, stamps: Stamps, taken: set[str]) -> str | None:
    """The column of counts, if the table has a row for each interval."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    step = rounding_step(clock - clock.min())
    headers, regular = count_columns(table, taken), _is_regular(clock, step)
    if step < SHORTEST_INTERVAL and not regular:
        if headers:
            sieve.notes.append("Each row is one arrival. If a column counts several, --count names it.")
        return None
    if len(headers) > 1:
        cause = f"{brief(headers[0])} and {brief(headers[1])} may both count the arrivals; name one with --count"
        raise InputError(f"{table.source}: {cause}")
    others = [header for header in table.headers if header not in taken and is_numeric(table, header)]
    if not headers and others and (regular or _never_twice(sieve, clock, step)):
        raise InputError(
            f"{table.source}: has a row every {step / TICKS_PER_MINUTE:g} min, like a table of counts; name "
            "the column of counts with --count (or one for each station, as in --count A,B), or keep only the "
            f"time and station; {table.listing}"
        )
    return headers[0] if headers else None


def _again(sieve: Sieve, clock: Ints, place: str | None) -> Mask:
    """Which of the kept rows have the time and station of an earlier one."""
    key = place or station_column(sieve.table)
    if not key and "sheet" in sieve.table.headers:
        key = "sheet"
    frame = pd.DataFrame({"time": clock, "station": sieve.table[key][sieve.kept] if key else ""})
    return frame.duplicated().to_numpy()


def _never_twice(sieve: Sieve, clock: Ints, step: int) -> bool:
    """Whether no two rows share an interval, though single arrivals would: counts, with the zeros left out."""
    key = station_column(sieve.table)
    rows = pd.Series(sieve.table[key][sieve.kept]).value_counts().to_numpy() if key else np.array([len(clock)])
    pairs = float((rows * (rows - 1.0) / 2).sum() / (np.ptp(clock) / step + 1))
    return step < DAY_TICKS and pairs >= UNLIKELY_SILENCE and not _again(sieve, clock, key).any()


def _is_regular(clock: Ints, step: int) -> bool:
    """Whether nearly every time has as many rows as the next, and follows it by one step."""
    times, rows = np.unique(clock, return_counts=True)
    return bool(len(times) >= 12 and np.mean(np.diff(times) == step) > 0.9 and np.mean(np.diff(rows) == 0) > 0.9)


def read_counts(sieve: Sieve, header: str) -> Ints:
    table, values = sieve.table, read_numbers(sieve.table, header)
    sieve.skip(np.isnan(values), "no count", header)
    if (wrong := sieve.kept & ((values < 0) | (values % 1 != 0))).any():
        row = int(wrong.argmax())
        cause = f"a count must be a whole number from 0 up, got {brief(table[header][row])}"
        raise table.fault(row, header, cause)
    _skip_totals(sieve, values)
    total = values[sieve.kept].sum()
    if not 0 < total <= limits.SAMPLES:
        cause = f"more than the limit of {limits.SAMPLES:,}" if total else "no"
        raise InputError(f"{table.source}: column {brief(header)} counts {cause} arrivals")
    return np.where(sieve.kept, values, 0).astype(np.int64)


def _skip_totals(sieve: Sieve, counts: Floats) -> None:
    """Rows under a name such as `Total` that counts as many as all the other stations."""
    if key := station_column(sieve.table):
        sums = pd.Series(counts[sieve.kept]).groupby(sieve.table[key][sieve.kept]).sum()
        for name in filter(is_total, sums.index[2 * sums == sums.sum()]):
            sieve.skip(sieve.table[key] == name, "total of the other stations")


def from_starts(stamps: Stamps, times: tuple[str, ...], step: int) -> Stamps:
    """Each interval under the time of its start, where the table gives its end."""
    return replace(stamps, clock=stamps.clock - step) if _names_ends(stamps, times) else stamps


def _names_ends(stamps: Stamps, times: tuple[str, ...]) -> bool:
    ending = re.search(r"\bend(ing)?\b", words(times[-1])) and is_end(times[-1])
    return bool(ending) and not stamps.numbered and bool(stamps.timed.any())


def interval(sieve: Sieve, stamps: Stamps, times: tuple[str, ...], place: str | None) -> int:
    """The ticks in a counted interval."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    distinct = np.unique(clock)
    step = rounding_step(clock - clock.min()) if len(distinct) > 1 else HOUR_TICKS
    if step == DAY_TICKS and np.diff(distinct).min() > DAY_TICKS:
        raise InputError(f"{table.source}: the counts are more than a day apart; a fit needs days or shorter")
    again = _again(sieve, clock, place)
    if not stamps.dated and np.ptp(clock) < DAY_TICKS:
        if again.any():
            cause = "this time is counted twice, and no date tells the two apart; give --time DATE,TIME"
            raise table.fault(int(sieve.rows[again.argmax()]), times[-1], cause)
        if not stamps.notes:
            sieve.notes.append("The counts have no date, so they count as one day.")
    if step >= SHORTEST_INTERVAL and again.mean() > 0.25:
        hint = " If a column holds the hour, give --time DATE,HOUR." if step == DAY_TICKS else ""
        sieve.notes.append(f"Counts with the same time and station were added up.{hint}")
    if step >= SHORTEST_INTERVAL:
        side = "up to its time" if _names_ends(stamps, times) else "from its time on"
        sieve.notes.append(
            f"Each row counts the arrivals in the {step / TICKS_PER_MINUTE:g} min {side}. The "
            "replay spreads them at random over that interval, so it cannot show shorter bursts."
        )
    return step
