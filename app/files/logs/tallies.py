"""Logs that count the arrivals in each interval, in place of listing them."""

import numpy as np
import pandas as pd

from swapfill.files.logs.columns import count_column, station_column
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import is_numeric, read_numbers
from swapfill.files.times.stamps import Stamps
from swapfill.model import limits
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, rounding_step
from swapfill.model.units import TICKS_PER_MINUTE

SHORTEST_INTERVAL = 5 * TICKS_PER_MINUTE  # counts over less are as good as timestamps


def find_tally(sieve: Sieve, stamps: Stamps, taken: set[str]) -> str | None:
    """The column of counts, if the table has a row for each interval."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    step = rounding_step(clock - clock.min())
    header, regular = count_column(table, taken), _is_regular(clock, step)
    if step < SHORTEST_INTERVAL and not regular:
        if header:
            sieve.notes.append("Each row is one arrival. If a column counts several, --count names it.")
        return None
    if not header and regular and any(is_numeric(table, h) for h in table.headers if h not in taken):
        raise InputError(
            f"{table.source}: has a row every {step / TICKS_PER_MINUTE:g} min, like a table of counts; name "
            f"the column of counts with --count, or keep only the time and station; {table.listing}"
        )
    return header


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
    total = values[sieve.kept].sum()
    if not 0 < total <= limits.SAMPLES:
        cause = f"more than the limit of {limits.SAMPLES:,}" if total else "no"
        raise InputError(f"{table.source}: column {brief(header)} counts {cause} arrivals")
    return np.where(sieve.kept, values, 0).astype(np.int64)


def interval(sieve: Sieve, stamps: Stamps, times: tuple[str, ...], place: str | None) -> int:
    """The ticks in a counted interval."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    distinct = np.unique(clock)
    step = rounding_step(clock - clock.min()) if len(distinct) > 1 else HOUR_TICKS
    if step == DAY_TICKS and np.diff(distinct).min() > DAY_TICKS:
        raise InputError(f"{table.source}: the counts are more than a day apart; a fit needs days or shorter")
    if not stamps.dated and np.ptp(clock) < DAY_TICKS:
        key = place or station_column(table)
        again = pd.DataFrame({"time": clock, "station": table[key][sieve.kept] if key else ""}).duplicated()
        if again.any():
            cause = "this time is counted twice, and no date tells the two apart; give --time DATE,TIME"
            raise table.fault(int(sieve.rows[again.argmax()]), times[-1], cause)
        if not stamps.notes:
            sieve.notes.append("The counts have no date, so they count as one day.")
    if step >= SHORTEST_INTERVAL:
        sieve.notes.append(
            f"Each row counts the arrivals in the {step / TICKS_PER_MINUTE:g} min from its time on. The "
            "replay spreads them at random over that interval, so it cannot show shorter bursts."
        )
    return step
