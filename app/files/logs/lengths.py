"""How long each charge in a log took."""

from datetime import tzinfo

import numpy as np

from swapfill.files.logs.checks import transposed
from swapfill.files.logs.rows import Sieve
from swapfill.files.tables import Mask
from swapfill.files.times.stamps import NOMINAL_START, Stamps
from swapfill.model.arrays import Floats
from swapfill.model.errors import InputError, brief
from swapfill.model.log import DAY_TICKS
from swapfill.model.units import DAY, TICKS_PER_MINUTE

_LONGEST = 30 * DAY


def minutes_until(start: Stamps, stop: Stamps, zone: tzinfo | None) -> Floats:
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


def spoiled_by_transposing(start: Stamps, stop: Stamps) -> Mask:
    """Rows whose duration would be another if day and month changed places."""
    first, last = (np.where(own.valid, own.clock // DAY_TICKS, 0) for own in (start, stop))
    return np.asarray((transposed(last) - transposed(first) != last - first) & stop.dated)


def usable_durations(sieve: Sieve, minutes: Floats, header: str, spoiled: Mask | None = None) -> Floats:
    """The minutes, with NaN for each that cannot be a recharge time. Those are noted, cause by cause."""
    table, usable = sieve.table, sieve.kept.copy()
    faults = {
        "missing or unreadable": np.isnan(minutes),
        "zero": minutes == 0,
        "negative": minutes < 0,
        "spoiled by the transposed dates": np.zeros_like(usable) if spoiled is None else spoiled,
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
