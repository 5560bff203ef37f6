"""The times of a log: which rows have a usable one, whose clock it is, and how it was rounded."""

import numpy as np
import pandas as pd

from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import is_missing
from swapfill.files.times.evidence import day_marker
from swapfill.files.times.stamps import Stamps
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, rounding_step
from swapfill.model.units import TICKS_PER_MINUTE

_PLAUSIBLE = (7_305 * DAY_TICKS, 47_482 * DAY_TICKS)  # 1990 to 2099
_FEWEST_BESIDE_FILLER = 10  # rows with a time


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


def note_clock(sieve: Sieve, written: Stamps, timezone: str | None) -> None:
    offsets = written.offset[sieve.kept]
    bare, utc = np.isnan(offsets), offsets == 0
    if timezone and bare.all():
        sieve.notes.append(
            f"The times carry no offset, so they count as {timezone} time already, and were not shifted. If "
            "they are UTC, add (UTC) to their header."
        )
    elif timezone:
        sieve.routine.append(f"Times were converted to {timezone}.")
    elif utc.all():
        sieve.notes.append(
            "The log is in UTC, and so are the hours of the day. --timezone converts them to local time."
        )
    elif (bare.any() and not bare.all()) or (not bare.any() and np.ptp(offsets) > 60):
        sieve.notes.append("The log mixes time zones, and each hour is as written. --timezone puts them on one clock.")


def check_one_day(sieve: Sieve, stamps: Stamps, times: tuple[str, ...], taken: set[str], place: str | None) -> None:
    """Times with no date count as one day, unless another column shows them to be several."""
    if np.ptp(stamps.clock[sieve.kept]) < DAY_TICKS and (
        marker := day_marker(sieve.table, stamps.clock, sieve.rows, taken, place)
    ):
        time = ",".join(times)
        raise InputError(
            f"{sieve.table.source}: the times start again wherever {brief(marker)} changes. If it holds the day, give "
            f"--time {brief(f'{marker},{time}')}; if all are of one day, give --time {brief(time)}"
        )


def arrival_step(sieve: Sieve, written: Stamps, times: tuple[str, ...]) -> int:
    """The ticks that the times of single arrivals were rounded to."""
    clock = written.clock[sieve.kept]
    step = rounding_step(clock)
    if step == DAY_TICKS and (len(clock) > 1 or not written.timed.any()):
        cause = (
            "has dates but no time of day; give --time DATE,TIME if another column holds it, or --count if "
            "one counts each day's arrivals"
        )
        raise InputError(f"{sieve.table.source}: column {brief(','.join(times))} {cause}")
    # A few round times are no sign of rounding.
    return min(step, HOUR_TICKS if len(np.unique(clock[:: len(clock) // 1000 + 1])) > 3 else TICKS_PER_MINUTE)
