"""Logs that count the arrivals in each interval, in place of listing them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from swapfill.files.logs.columns import count_columns, is_count_header, station_column
from swapfill.files.logs.grid import SHORTEST_INTERVAL, grid_step, is_regular, too_even_for_arrivals
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Mask, Table, is_numeric, read_numbers, words
from swapfill.files.tables.headers import is_total
from swapfill.files.times.ends import is_end
from swapfill.files.times.stamps import Stamps
from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, Blanks
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.validation.shared.wording import counted

NO_COUNT = "none"  # as `count`: each row is one arrival


def find_tally(sieve: Sieve, stamps: Stamps, taken: set[str]) -> str | None:
    """The column of counts, if the table has a row for each interval."""
    table, clock = sieve.table, stamps.clock[sieve.kept]
    step, headers = grid_step(clock), count_columns(table, taken)
    on_grid = like_counts(table, clock, sieve.kept)
    if step < SHORTEST_INTERVAL and not on_grid:
        if headers:
            sieve.notes.append("Each row is one arrival. If a column counts several, --count names it.")
        return None
    if len(headers) > 1:
        cause = f"{brief(headers[0])} and {brief(headers[1])} may both count the arrivals; name one with --count"
        raise InputError(f"{table.source}: {cause}")
    if not headers and on_grid and (empty := [h for h in table.headers if h not in taken and is_count_header(h)]):
        raise InputError(
            f"{table.source}: column {brief(empty[0])} is headed as the counts, but holds no numbers; name another "
            f"with --count, or if each row is one arrival, give --count {NO_COUNT}"
        )
    if not headers and on_grid and any(header not in taken and is_numeric(table, header) for header in table.headers):
        raise InputError(
            f"{table.source}: has a row every {step / TICKS_PER_MINUTE:g} min, like a table of counts; name "
            "the column of counts with --count (or one for each station, as in --count A,B), or if each row is one "
            f"arrival, give --count {NO_COUNT}; {table.listing}"
        )
    return headers[0] if headers else None


def like_counts(table: Table, clock: Ints, kept: Mask) -> bool:
    """By the times of the `kept` rows alone."""
    step = grid_step(clock)
    if step < TICKS_PER_MINUTE:
        return is_regular(clock, step)
    key = _series_column(table, None)
    return is_regular(clock, step) or too_even_for_arrivals(clock, step, table[key][kept] if key else None)


def _series_column(table: Table, place: str | None) -> str | None:
    """What tells one station's rows from another's, also where they are to be pooled."""
    return place or station_column(table) or ("sheet" if "sheet" in table.headers else None)


def _again(sieve: Sieve, instant: Ints, place: str | None, counts: Floats | None = None) -> Mask:
    """Which rows have the time and station of an earlier kept one, and if they are given, its count."""
    key = _series_column(sieve.table, place)
    columns = {"time": instant, "station": sieve.table[key] if key else "", "count": 0 if counts is None else counts}
    again = np.zeros_like(sieve.kept)
    again[sieve.kept] = pd.DataFrame(columns)[sieve.kept].duplicated().to_numpy()
    return again


def read_counts(sieve: Sieve, header: str) -> tuple[Ints, Mask]:
    """Each row's count, and which rows have a time but no count."""
    table, values = sieve.table, read_numbers(sieve.table, header)
    blank = np.isnan(values) & sieve.kept
    sieve.skip(blank, "no count", header)
    if (wrong := sieve.kept & ((values < 0) | (values % 1 != 0) | (values > limits.CUSTOMERS))).any():
        row = int(wrong.argmax())
        cause = f"a count must be a whole number from 0 to {limits.CUSTOMERS:,}, got {brief(table[header][row])}"
        raise table.fault(row, header, cause)
    _skip_totals(sieve, values)
    if not values[sieve.kept].sum():
        raise InputError(f"{table.source}: column {brief(','.join(table.headers_behind(header)))} counts no arrivals")
    if blank.any():
        sieve.notes.append("An interval with no count is not on record, and is left out of the rate. Write 0 for none.")
    return np.where(sieve.kept, values, 0).astype(np.int64), blank


def sift_repeats(sieve: Sieve, instant: Ints, place: str | None, counts: Ints, *, drop: bool) -> None:
    """Rows that count an interval again are added to it, unless they are plainly copies and are to be dropped."""
    again = _again(sieve, instant, place)
    if not again.any():
        return
    copies = _again(sieve, instant, place, counts.astype(float))
    plainly_copies = copies.sum() >= 0.9 * again.sum()
    if drop and plainly_copies:
        sieve.skip(copies, "duplicate")
        return
    total, hint = int(counts[sieve.kept].sum()), ""
    if plainly_copies:
        hint = " They repeat the count too; --drop-duplicates leaves them out."
    elif grid_step(instant[sieve.kept]) == DAY_TICKS:
        hint = " If a column holds the hour, give --time DATE,HOUR."
    sieve.notes.append(
        f"{counted(int(again.sum()), 'row')} with the same time and station as an earlier one were added up "
        f"({sieve.table.rows(np.flatnonzero(again))}): {total:,} arrivals, and "
        f"{total - int(counts[again].sum()):,} without them.{hint}"
    )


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
    step = grid_step(clock) if len(distinct) > 1 else HOUR_TICKS
    if step == DAY_TICKS and np.diff(distinct).min() > DAY_TICKS:
        raise InputError(f"{table.source}: the counts are more than a day apart; a fit needs days or shorter")
    if not stamps.dated and np.ptp(clock) < DAY_TICKS:
        if (again := _again(sieve, stamps.clock, place)).any():
            cause = "this time is counted twice, and no date tells the two apart; give --time DATE,TIME"
            raise table.fault(int(again.argmax()), times[-1], cause)
        if not stamps.notes:
            sieve.notes.append("The counts have no date, so they count as one day.")
    if step >= SHORTEST_INTERVAL:
        side = "up to its time" if _names_ends(stamps, times) else "from its time on"
        sieve.routine.append(
            f"Each row counts the arrivals in the {step / TICKS_PER_MINUTE:g} min {side}. The "
            "replay spreads them at random over that interval, so it cannot show shorter bursts."
        )
    return step


def blanks(sieve: Sieve, blank: Mask, clock: Ints, place: str | None, names: tuple[str, ...]) -> Blanks | None:
    """Where several rows count one interval of a station, each stands for an equal share of it."""
    if not blank.any():
        return None
    rows = np.flatnonzero(blank | sieve.kept)
    station = pd.Index(names).get_indexer(pd.Index(sieve.table[place][rows])) if place else 0
    cells = pd.DataFrame({"station": station, "clock": clock[rows], "blank": blank[rows]})
    shares = cells[cells["station"] >= 0].groupby(["station", "clock"], as_index=False)["blank"].mean()
    shares = shares[shares["blank"] > 0]
    return Blanks(shares["station"].to_numpy(np.int64), shares["clock"].to_numpy(np.int64), shares["blank"].to_numpy())
