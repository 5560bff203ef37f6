"""Logs with a known law, drawn without the project's own samplers."""

import numpy as np

from swapfill.model.log import DAY_TICKS, HOUR_TICKS, Log

MINUTE = HOUR_TICKS // 60
MONDAY = 19_786  # 4 March 2024
COMMUTER = np.array([2, 1, 1, 1, 2, 5, 10, 17, 19, 14, 11, 11, 12, 11, 11, 13, 17, 20, 19, 14, 11, 8, 6, 4.0])
COMMUTER /= COMMUTER.mean()


def arrivals(rng, rate, days, *, profile=COMMUTER, day_cv=0.0, sizes=None, smooth=False):
    """Ticks from a Monday on. `profile` has 24 or 168 hours; `smooth` joins them by straight lines."""
    shape = np.repeat(np.resize(profile, 24 * days), 60)
    if smooth:
        shape = np.interp(np.arange(len(shape)), np.arange(30, len(shape), 60), shape[::60])
    if day_cv:
        shape = shape * np.repeat(rng.gamma(day_cv**-2, day_cv**2, days), 1440)
    group = 1 if sizes is None else np.dot(sizes, np.arange(1, len(sizes) + 1))
    minutes = np.repeat(np.arange(len(shape)), rng.poisson(shape * rate / 60 / group))
    times = np.sort(minutes * MINUTE + rng.integers(MINUTE, size=len(minutes)))
    return times if sizes is None else np.repeat(times, 1 + rng.choice(len(sizes), len(times), p=sizes))


def bursts(rng, rate, days, scv=2.0):
    """A renewal process with gamma gaps."""
    times = np.cumsum(rng.gamma(1 / scv, scv * HOUR_TICKS / rate, int(30 * rate * days))).astype(np.int64)
    return times[times < days * DAY_TICKS]


def log_of(*stations, step=MINUTE, **keys):
    clock = np.concatenate(stations) // step * step + MONDAY * DAY_TICKS
    order = np.argsort(clock, kind="stable")
    codes = np.repeat(np.arange(len(stations)), [len(times) for times in stations])[order]
    names = tuple(f"S{number}" for number in range(len(stations)))
    return Log("made", names, codes, clock[order], clock[order], step, np.unique(clock // DAY_TICKS), **keys)
