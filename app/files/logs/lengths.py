"""How long each charge in a log took."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from swapfill.files.logs.checks import transposed
from swapfill.files.logs.sieve import Sieve
from swapfill.files.tables import Mask
from swapfill.files.times.durations import read_durations
from swapfill.files.times.stamps import NOMINAL_START, Spelling, Stamps, read_stamps
from swapfill.model.arrays import Floats
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS
from swapfill.model.units import DAY, TICKS_PER_MINUTE

_LONGEST = 30 * DAY


def as_written(sieve: Sieve, header: str, unit: str | None) -> Floats:
    minutes, notes = read_durations(sieve.table, header, unit, "--duration-unit")
    sieve.notes += notes
    return _usable(sieve, minutes, header, np.zeros(len(minutes), dtype=bool))


def until_end(
    sieve: Sieve, end: tuple[str, ...], start: Stamps, spelling: Spelling, zone: tzinfo | None, swapped: bool
) -> Floats:
    """With `swapped` days and months, a duration is spoiled if changing them back would alter it."""
    stop = read_stamps(sieve.table, end, replace(spelling, date_order=start.date_order))
    first, last = (np.where(own.valid, own.clock // DAY_TICKS, 0) for own in (start, stop))
    spoiled = (transposed(last) - transposed(first) != last - first) & stop.dated & swapped
    if np.isnan(stop.offset).all() and not np.isnan(start.offset).all():
        zone = None  # the end is on the start's clock
    return _usable(sieve, _between(start.converted(zone) if zone else start, stop, zone), end[0], spoiled)


def _between(start: Stamps, stop: Stamps, zone: tzinfo | None) -> Floats:
    if not stop.dated and (start.dated or np.ptp(start.clock[start.valid]) < DAY_TICKS):
        # A time of day alone, which may be past midnight.
        ticks = (stop.clock - NOMINAL_START - start.clock) % DAY_TICKS
        if zone and not np.isnan(stop.offset).all():
            ticks = (stop.instant - start.instant) % DAY_TICKS
    else:
        stop = stop.converted(zone) if zone else stop
        offsets = ~np.isnan(stop.offset) & ~np.isnan(start.offset)
        ticks = np.where(offsets, stop.instant - start.instant, stop.clock - start.clock)
    return np.where(stop.valid, ticks / TICKS_PER_MINUTE, np.nan)


def _usable(sieve: Sieve, minutes: Floats, header: str, spoiled: Mask) -> Floats:
    """The minutes, with NaN for each that cannot be a recharge time. Those are noted, cause by cause."""
    table, usable = sieve.table, sieve.kept.copy()
    faults = {
        "missing or unreadable": np.isnan(minutes),
        "zero": minutes == 0,
        "negative": minutes < 0,
        "spoiled by the transposed dates": spoiled,
        "implausible, over 30 days": minutes > _LONGEST,
    }
    for fault, rows in faults.items():
        if len(bad := np.flatnonzero(rows & usable)):
            usable[bad] = False
            notes = sieve.routine if len(bad) < 0.1 * sieve.kept.sum() else sieve.notes
            notes.append(f"Durations left out as {fault}: {len(bad):,} ({table.rows(bad)}). The arrivals count.")
    if not usable.any():
        raise InputError(f"{table.source}: column {brief(header)} gives no duration between 0 and 30 days")
    if len(long := np.flatnonzero(usable & (minutes > DAY))):
        sieve.notes.append(f"Durations over a day were kept: {len(long):,} ({table.rows(long)}).")
    return np.where(usable, minutes, np.nan)
