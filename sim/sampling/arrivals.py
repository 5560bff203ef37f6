"""Arrival times in ticks, for every endless kind. Each starts in its stationary state."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from swapfill.model import MMPP, Batch, Custom, InputError, Poisson, Renewal, Stream
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.sampling.clocks import Clock, day_clock, level_clock, profile_clock
from swapfill.sim.sampling.draws import Draw, buffered, length_biased, sampler
from swapfill.sim.sampling.streams import Streams, words_of

Source = Callable[[int], Ints]  # the next arrivals, about as many as asked for

_LEAST_TO_JUDGE = 200_000  # gaps, before a user's process is held to its rate


def source(arrivals: Stream, rate: float, streams: Streams) -> Source:
    """Arrivals at `rate` an hour on average."""
    times = _steady(arrivals, rate, streams)
    if arrivals.day_cv:
        times = _retimed(times, day_clock(arrivals, streams("days")))
    if arrivals.periodic:
        times = _retimed(times, profile_clock(arrivals))
    return times


def _steady(arrivals: Stream, rate: float, streams: Streams) -> Source:
    rng, gap = streams("arrivals"), ticks(HOUR) / rate
    match arrivals:
        case Poisson():
            return _poisson(rng, gap)
        case Renewal(gaps="deterministic"):
            return _clockwork(rate, rng)
        case Renewal():
            first = rng.random() * length_biased(arrivals.law, rng)
            # Gaps of at least a tick: only a batch arrives at one instant.
            return _summed(_led_by(first, sampler(arrivals.law, rng)), gap, least=1)
        case Batch():
            groups = _poisson(rng, gap * arrivals.moment(1))
            return _grouped(groups, arrivals, streams("sizes"))
        case MMPP():
            return _retimed(_poisson(rng, gap), level_clock(arrivals, streams("levels")))
        case Custom():
            return _summed(_checked(buffered(arrivals.process.gaps(rate, rng)), rate), TICKS_PER_MINUTE)
    raise TypeError(f"no sampler for {arrivals!r}")


def _poisson(rng: np.random.Generator, gap: float) -> Source:
    from swapfill.sim.sampling import kernels

    words, now = words_of(rng), 0

    def times(size: int) -> Ints:
        nonlocal now
        arrivals = np.empty(size, dtype=np.int64)
        kernels.poisson_arrivals(words, gap, now, arrivals)
        now = int(arrivals[-1])
        return arrivals

    return times


def _summed(gaps: Draw, scale: float, least: int = 0) -> Source:
    now = 0

    def times(size: int) -> Ints:
        nonlocal now
        whole = (gaps(size) * scale + 0.5).astype(np.int64)
        np.maximum(whole, least, out=whole)
        whole[0] += now
        whole.cumsum(out=whole)
        now = int(whole[-1])
        return whole

    return times


def _led_by(first: float, gaps: Draw) -> Draw:
    lead = [first]
    return lambda size: np.append(lead.pop(), gaps(size - 1)) if lead else gaps(size)


def _clockwork(rate: float, rng: np.random.Generator) -> Source:
    # An exact fraction, so that seven gaps at 7 an hour tie with a recharge of one hour.
    gap = Fraction(ticks(HOUR) / rate).limit_denominator(10**4)
    whole, part = divmod(gap.numerator, gap.denominator)
    phase, count = int(rng.random() * whole), 0

    def times(size: int) -> Ints:
        nonlocal count
        numbers = np.arange(count, count + size)
        count += size
        return np.asarray(phase + numbers * whole + numbers * part // gap.denominator)

    return times


def _grouped(groups: Source, arrivals: Batch, rng: np.random.Generator) -> Source:
    below, mean = np.cumsum(arrivals.probabilities)[:-1], arrivals.moment(1)

    def times(size: int) -> Ints:
        starts = groups(int(size / mean) + 1)
        return np.repeat(starts, 1 + np.searchsorted(below, rng.random(len(starts)), side="right"))

    return times


def _retimed(times: Source, clock: Clock) -> Source:
    return lambda size: clock(times(size))


def _checked(gaps: Draw, rate: float) -> Draw:
    count, total = 0, 0.0

    def draw(size: int) -> Floats:
        nonlocal count, total
        values = gaps(size)
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InputError("arrivals: the process gave a gap that is negative or not finite")
        count, total = count + size, total + float(values.sum())
        if count > _LEAST_TO_JUDGE and total * rate / HOUR < count / 20:
            raise InputError(f"arrivals: the process runs far above {rate:g} an hour; its gaps must be minutes")
        return values

    return draw
