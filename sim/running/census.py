"""The warm-up of a user's model, from pilot runs of that model alone. docs/statistics.md gives the method."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from swapfill.model import MMPP, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR, ticks
from swapfill.sim import simpy_model
from swapfill.sim.running.cycles import cycle
from swapfill.sim.sampling.customers import customers
from swapfill.sim.sampling.streams import Streams

_PILOT = -1  # the number of its replication, which no measured one has
_LOOKS = 1024  # at the station, in one pilot
_FEWEST = 1500  # customers in a pilot
_CYCLES = 4  # in the shortest pilot
_MEMORIES_IN_A_PILOT = 40  # or half that in the last; a random walk, which never settles, seems to hold about 8
_MEMORIES_IN_A_WARM_UP = 6
_CROWD = 1000  # cars and batteries, beyond what the station's own keys explain
_LARGEST_EXPLAINED = 10_000
_STRETCHES = 16
_DRAINED = 2000  # customers


@dataclass(frozen=True)
class Settling:
    """What a pilot shows. Times are minutes."""

    warm_up: float
    memory: float  # for how long the number present stays correlated
    settled: bool = True
    grows: bool = False


def settling(station: Station, seed: int, model: type[simpy_model.SwapStation], least: float, most: float) -> Settling:
    """Lengthen a pilot until it is long beside the model's memory, or shows a queue that keeps growing.

    `least` is the warm-up that the recharge times alone need. A pilot of `most` customers is the last.
    """
    rate, period = station.mean_rate / HOUR, cycle(station)
    minutes = _shortest_pilot(station, least, most / rate)
    while True:
        step = minutes / _LOOKS
        counts = _census(station, seed, model, step)
        last = minutes >= most / rate
        if _grows(counts, _explained(station), last):
            _drain(station, seed, model, last=_DRAINED - 1)
            return Settling(0.0, 0.0, grows=True)
        deviations = _without_cycle(counts, period / step) if period else counts
        memory = step * _memory(deviations[math.ceil(least / step) :])
        filled = step * int(np.argmax(deviations >= np.median(deviations[_LOOKS // 2 :])))
        wanted = max(_MEMORIES_IN_A_PILOT * memory, 8 * filled)
        if minutes >= wanted / (2 if last else 1):
            return Settling(least + max(_MEMORIES_IN_A_WARM_UP * memory, 2 * filled) + (period or 0.0), memory)
        if last:
            return Settling(minutes / 8, memory, settled=False)
        minutes = min(minutes * (2 if wanted < 2 * minutes else 4), most / rate)


def _shortest_pilot(station: Station, least: float, longest: float) -> float:
    """In minutes. It must see the arrivals go through all their moods."""
    arrivals = station.arrivals
    moods = _MEMORIES_IN_A_PILOT * sum(arrivals.sojourn) / 4 if isinstance(arrivals, MMPP) else 0.0
    return max(_FEWEST * HOUR / station.mean_rate, 8 * least, min(moods, longest), _CYCLES * (cycle(station) or 0.0))


def _census(station: Station, seed: int, model: type[simpy_model.SwapStation], step: float) -> Floats:
    times = max(ticks(step), 1) * np.arange(1, _LOOKS + 1)
    blocks = customers(station, seed, _PILOT, about=int(times[-1]))
    rng = Streams(seed, station.name, _PILOT)("model")
    doubt = partial(_drain, station, seed, model)
    return simpy_model.census(station, blocks, times, model=model, rng=rng, doubt=doubt).astype(float)


def _explained(station: Station) -> float:
    """How many cars and batteries a station may gather on its way to a steady state, by its own keys."""
    patience = station.patience_law
    waiting = 0.0 if patience is None else station.mean_rate / HOUR * patience.expectation
    gathered = station.stock + (station.waiting_room or 0) + waiting
    return min(gathered, _LARGEST_EXPLAINED)


def _grows(counts: Floats, explained: float, last: bool) -> bool:
    """Whether the count rises all through the pilot by more than chance explains, and has become a crowd."""
    levels = counts.reshape(_STRETCHES, -1).mean(axis=1)
    rises = np.diff(levels[1:])
    late = rises[len(rises) // 2 :]
    steadily = rises.mean() > 5 * rises.std() / math.sqrt(len(rises)) and late.mean() > rises.mean() / 2
    return bool(steadily and (last or rises.sum() > _CROWD + explained))


def _drain(station: Station, seed: int, model: type[simpy_model.SwapStation], last: int) -> None:
    """The pilot again, with nobody after the customer numbered `last`.

    Visits that never end also make a crowd. Once arrivals stop, an overload clears, but those raise an error.
    """
    first = next(customers(station, seed, _PILOT))[: last + 1]
    rng = Streams(seed, station.name, _PILOT)("model")
    list(simpy_model.departures(station, [first], int(first.arrivals[-1]) + 1, model=model, rng=rng))


def _without_cycle(counts: Floats, looks_in_a_cycle: float) -> Floats:
    """Less the mean count at that time of the cycle, which would otherwise pass for memory."""
    parts = int(min(looks_in_a_cycle, 48))
    if parts < 2:
        return counts
    part = (np.arange(len(counts)) / looks_in_a_cycle % 1 * parts).astype(np.intp)
    means = np.bincount(part, counts) / np.maximum(np.bincount(part), 1)
    return np.asarray(counts - means[part])


def _memory(series: Floats) -> float:
    """The integrated autocorrelation time, in steps: one plus twice the correlations up to the first below 0."""
    centred = series - series.mean()
    covariances = np.correlate(centred, centred, "full")[len(centred) - 1 :]
    if covariances[0] < 1e-9:
        return 1.0
    positive = covariances[: int(np.argmax(covariances <= 0))]
    return float(2 * positive.sum() / covariances[0] - 1)
