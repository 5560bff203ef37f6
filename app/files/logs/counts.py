"""Which column of a log counts the arrivals, if any does, and what each row counts."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from swapfill.files.logs.grid import SHORTEST_INTERVAL, TimeGrid
from swapfill.files.logs.sieve import Sieve
from swapfill.files.tables import Table, is_numeric, read_numbers, words
from swapfill.files.tables.headers import is_total
from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, interval_name

_THINGS = r"arrivals|swaps|sessions|customers|visits|transactions|orders|rides|trips|rentals|(arrival|swap)s? counts?"
_COUNT = re.compile(
    rf"((total|hourly|daily|n|num|no|number|nb)( of)? )?({_THINGS}|counts?|n|cnt|vehicles|cars|events|demand|pick ?ups"
    r"|(arrivals|swaps|sessions) (started|completed)|(session|customer|vehicle|order)s? counts?|(rented )?bike count"
    r"|volume|anzahl|次数|数量|换电次数)( per \w+)?"
)
_OTHER = re.compile(  # a measure of something else, or a count of a part
    r"\b(id|[km]?wh?|energy|soc|price|cost|revenue|eur|usd|temp\w*|(down)?time|duration|hours|min(utes)?|avg|mean|max"
    r"|year|month|week|weekday|fail\w*|cancel\w*|lost|missed|reject\w*|previous|errors?)\b"
)


def count_rank(header: str) -> int:
    """2 for a header that names the counts, 1 for one that mentions them, and otherwise 0."""
    if _COUNT.fullmatch(words(re.sub(r"[(\[].*", "", header))):
        return 2
    return int(bool(re.search(rf"\b({_THINGS})\b|次数", words(header))) and not _OTHER.search(words(header)))


def count_columns(table: Table, taken: Collection[str | None]) -> list[str]:
    """The columns that may count: by their header, or by holding whole numbers that are not all alike."""
    found = []
    for header in table.headers:
        if header not in taken and is_numeric(table, header):
            cells = table.sample(header)
            whole = np.mean([bool(re.fullmatch(r"\d+([ ,.']\d{3})*([.,]0+)?", cell)) for cell in cells]) > 0.9
            if count_rank(header) == 2 or (whole and (count_rank(header) or len(set(cells)) > 1)):
                found.append(header)
    return found


def find_count(sieve: Sieve, grid: TimeGrid, taken: Collection[str | None], running_total: bool) -> str | None:
    """The column of counts, or None if each row is one arrival."""
    table = sieve.table
    standing = [h for h in count_columns(table, taken) if count_rank(h) or not _OTHER.search(words(h))]
    best = max(map(count_rank, standing), default=0)
    standing = [header for header in standing if count_rank(header) == best]
    in_intervals = grid.step >= (SHORTEST_INTERVAL if best == 2 else DAY_TICKS) and best
    if not (grid.is_even or in_intervals or running_total):
        gaps = grid.gaps if grid.repeated < 0.1 else grid.gaps[:0]
        if best and len(gaps) > 10 and np.quantile(gaps, 0.1) > np.quantile(gaps, 0.7) / 2:
            raise _undecided(table, "the rows come at nearly even times, as counts do")
        if best:
            sieve.notes.append(f"Each row was read as one arrival. If {brief(standing[0])} counts them, give --count.")
        return None
    if len(standing) > 1:
        standing = [h for h in standing if _only_rises(sieve, h, grid.lines) == running_total] or standing
    if not best and not running_total:
        return _unheaded_count(sieve, grid, standing, [header for header in table.headers if header not in taken])
    if len(standing) != 1:
        cause = f"{' and '.join(map(brief, standing[:2]))} may both count" if standing else "no column counts"
        raise InputError(f"{table.source}: {cause} the arrivals; name one with --count")
    return standing[0]


def _unheaded_count(sieve: Sieve, grid: TimeGrid, standing: list[str], unused: list[str]) -> str | None:
    """On an even grid: the one column that varies as counts do, if no other comes near to that."""
    table = sieve.table
    for header in unused:
        if count_rank(header) == 2:
            raise _undecided(table, f"{brief(header)} is headed as the counts, but holds no numbers")
    values = {header: read_numbers(table, header)[_in_order(sieve, grid.lines)] for header in standing}
    standing = [h for h in standing if _noise(values[h]) > 0.2 or _only_rises(sieve, h, grid.lines, surely=True)]
    if len(standing) == 1 and grid.repeated < 0.1:
        header = standing[0]
        most_noise = min(1.5 + 0.1 * float(np.nanmean(values[header])), 15)  # the rate varies too
        if 0.6 < _noise(values[header]) < most_noise or _only_rises(sieve, header, grid.lines):
            sieve.notes.append(f"{brief(header)} was read as the number of arrivals. If it is not, give --count.")
            return header
    if any(is_numeric(table, header) for header in unused):
        raise _undecided(table, f"has a row every {interval_name(grid.step)}, like a table of counts")
    return None


def _undecided(table: Table, cause: str) -> InputError:
    return InputError(
        f"{table.source}: {cause}; name the column of counts with --count (or one for each station, as in --count "
        f"A,B), or if each row is one arrival, give --count none; {table.listing}"
    )


def _in_order(sieve: Sieve, times: Ints) -> Ints:
    """The kept rows, whose `times` these are, by station and then by time."""
    return sieve.rows[np.lexsort((times, sieve.series[sieve.kept]))]


def _noise(values: Floats) -> float:
    """Half the mean squared step from one value to the next, over the mean value: 1 for counts at a steady rate.

    A trend adds little to it. Small values are first added up in blocks, so that a slow, even ramp gives nearly 0.
    """
    values = values[~np.isnan(values)]
    block = int(np.ceil(4 / values.mean())) if values.sum() > 0 else len(values) + 1
    sums = values[: len(values) // block * block].reshape(-1, block).sum(axis=1)
    return float(np.square(np.diff(sums)).mean() / 2 / sums.mean()) if len(sums) > 3 and sums.any() else 0.0


def _only_rises(sieve: Sieve, header: str, times: Ints, *, surely: bool = False) -> bool:
    """Whether a column rises as a running total does, but for resets. Counts fall about as often as they rise.

    An even ramp may also be a made-up table of counts, so it is not `surely` a total.
    """
    rows = _in_order(sieve, times)
    values = read_numbers(sieve.table, header)[rows]
    along = np.diff(sieve.series[rows]) == 0
    steps, after = np.diff(values)[along], values[1:][along]
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    slips = np.sum((steps < 0) & (after > -steps))  # a reset takes away more than half
    mostly_up = rises > 1.5 * falls and rises - falls > 4 * np.sqrt(rises + falls) and slips <= 0.02 * rises
    noisy = _noise(steps[steps >= 0]) > 0.3
    short_or_even = not surely and not falls and rises >= max(6, 0.9 * len(steps))
    return bool((mostly_up and noisy) or short_or_even)


def read_counts(sieve: Sieve, header: str, times: Ints, *, named: bool, running_total: bool) -> Floats:
    """Each row's count, or NaN where it has none. `times` are those of the kept rows."""
    table, values = sieve.table, read_numbers(sieve.table, header)
    wrong = sieve.kept & ((values < 0) | (values % 1 > 0) | (values > limits.CUSTOMERS))
    if wrong.any():
        cause = f"a count must be a whole number from 0 to {limits.CUSTOMERS:,}"
        raise table.fault(int(wrong.argmax()), header, f"{cause}, got {brief(table[header][wrong.argmax()])}")
    column = brief(",".join(table.headers_behind(header)))
    if running_total:
        values = _rises(sieve, values, times)
        sieve.routine.append(f"{column} was read as a running total: each row counts the rise since the row before.")
    elif _only_rises(sieve, header, times, surely=named):
        surely = _only_rises(sieve, header, times, surely=True)
        raise InputError(
            f"{table.source}: column {column} only rises, apart from any resets, as a running total does; give "
            "--running-total to count its rises" + ("" if surely else f", or --count {column} if these are the counts")
        )
    sums = np.bincount(sieve.series, np.nan_to_num(values) * sieve.kept)
    for station in np.flatnonzero((sums > 0) & (2 * sums == sums.sum())):
        sieve.skip((sieve.series == station) & is_total(sieve.names[station]), "total of the other stations")
    if not sums.sum() and not np.isnan(values).all():
        raise InputError(f"{table.source}: column {column} counts no arrivals")
    return values


def _rises(sieve: Sieve, totals: Floats, times: Ints) -> Floats:
    """What each row adds to its station's total. A first row, or one after a reset, adds all that it shows.

    That, or the rise over missing rows, is unknown if it is far more than any one interval brought.
    """
    rows = _in_order(sieve, times)
    frame = pd.DataFrame({"total": totals[rows], "time": times[sieve.rows.searchsorted(rows)]})
    steps = frame.groupby(sieve.series[rows]).diff()
    afresh = steps["time"].isna() | (steps["total"] < 0)
    ordinary = ~afresh & (steps["time"] <= 1.5 * steps["time"].median())
    most = steps["total"].where(ordinary).groupby(sieve.series[rows]).transform("max")
    rises = steps["total"].mask(afresh, frame["total"])
    counts = np.full(len(totals), np.nan)
    counts[rows] = rises.where(ordinary | (rises <= 1.5 * most + 5))
    return counts
