"""Random stations of each family that has a formula, far from the paper's baseline."""

import math

import numpy as np

import swapfill as sf


def spread(rng, low, high):
    """Evenly on the logarithmic scale."""
    return float(np.exp(rng.uniform(math.log(low), math.log(high))))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def any_law(rng, mean):
    sd = mean * spread(rng, 0.05, 1.5)
    return pick(
        rng,
        sf.Normal(mean=mean, sd=sd / 2),
        sf.Gamma(mean=mean, sd=sd),
        sf.Lognormal(mean=mean, sd=min(sd, mean)),
        sf.Exponential(mean=mean),
        sf.Uniform(low=mean / 3, high=5 * mean / 3),
        sf.Deterministic(value=mean),
        sf.Empirical(samples=rng.uniform(0, 2 * mean, 5).round(1).tolist()),
    )


def profile(rng, closed=False):
    """With `closed`, it may have closed hours or be a sinusoid."""
    levels = rng.random(rng.integers(2, 9)) ** 2 + 0.05
    period = pick(rng, 180, 1440, 2880)
    if closed:
        levels[1:] *= rng.random(len(levels) - 1) > 0.25
        return pick(rng, *[{"profile": levels.tolist()}] * 3, {"sinusoid": rng.uniform(0.2, 1)}) | {"period": period}
    return {"profile": levels.tolist(), "period": period}


def groups(rng, **keys):
    keys |= pick(rng, {}, profile(rng))
    return pick(rng, sf.Poisson(**keys), sf.Batch(sizes=rng.dirichlet(np.ones(rng.integers(2, 6))).tolist(), **keys))


def renewal(rng, **keys):
    gaps = pick(rng, "gamma", "lognormal", "weibull", "hyperexponential")
    return sf.Renewal(gaps=gaps, scv=spread(rng, 1 if gaps[0] == "h" else 0.02, 20), **keys)


def modulated(rng, mean, **keys):
    return sf.MMPP(levels=rng.random(3).tolist(), sojourn=[mean * spread(rng, 0.1, 5) for _ in "abc"], **keys)


def timetable(rng, *values):
    """Each value in turn, from random minutes of the day. The first holds for half of it or more."""
    starts = (rng.integers(1440) + np.sort(rng.choice(720, len(values), replace=False))) % 1440
    return {f"{start // 60}:{start % 60:02}": value for start, value in zip(starts, values[::-1], strict=True)}


def metered(rng):
    return {"charger_kw": 10, "tariff": timetable(rng, 0.1, -0.05, 0.4)}


class Size:
    """What the stations of every family are made from."""

    def __init__(self, rng, most_on_charge):
        self.mean, self.on_charge = spread(rng, 3, 300), spread(rng, 0.5, most_on_charge)
        self.rate, self.swap = 60 * self.on_charge / self.mean, self.mean * rng.uniform(0, 0.3)
        self.servers = math.ceil(self.on_charge / rng.uniform(0.5, 0.88))
        self.exponential = sf.Exponential(mean=self.mean)
        self.ready = {"swap_starts": "when-ready", "spares": self.servers}


def leaving(rng, size):
    patience = sf.Exponential(mean=size.mean * rng.uniform(0.1, 2))
    return pick(rng, {}, {"waiting_room": 3}) | pick(rng, {}, {"patience": patience})


def birth_and_death(rng, size):
    limits = {"chargers": pick(rng, None, size.servers), "spares": size.servers + pick(rng, 0, 2)}
    return size.ready | {"recharge": size.exponential, "removal": 0} | limits | leaving(rng, size)


def fixed_recharge(rng, size):
    bays = math.ceil(size.on_charge * size.swap / size.mean / rng.uniform(0.4, 0.85))
    keys = {"recharge": sf.Deterministic(value=size.mean), "arrivals": groups(rng)}
    keys |= pick(rng, {"bays": bays}, {"chargers": size.servers}, {"bays": bays, "chargers": size.servers})
    return keys | pick(rng, {}, {"swap_starts": "when-ready"}) | {"spares": math.ceil(1.3 * size.servers)}


def daily(rng):
    return sf.Poisson(**pick(rng, {}, profile(rng, closed=True)))


def changing_chargers(rng, size):
    grid = timetable(rng, pick(rng, "ample", 20 * size.servers), 10 * rng.integers(size.servers + 1), 10)
    return metered(rng) | {"recharge": size.exponential, "arrivals": daily(rng), "grid_kw": grid}


def queue(service, servers, **keys):
    no_batteries = {"recharge": sf.Deterministic(value=0), "spares": 0, "removal": 0}
    return no_batteries | {"installation": service, "bays": servers, **keys}


RECIPES = {
    "varying": lambda rng, size: metered(rng) | {"arrivals": groups(rng)},
    "day factor": lambda rng, size: {"arrivals": groups(rng, day_cv=spread(rng, 0.1, 1))},
    "renewal": lambda rng, size: {"arrivals": renewal(rng)},
    "markov": lambda rng, size: {"arrivals": modulated(rng, size.mean)},
    "renewal by day": lambda rng, size: metered(rng) | {"arrivals": renewal(rng, **profile(rng, closed=True))},
    "markov by day": lambda rng, size: {"arrivals": modulated(rng, size.mean, **profile(rng, closed=True))},
    "trace": lambda rng, size: {"arrivals": sf.Trace(times=rng.gamma(0.5, 120 / size.rate, 150).cumsum().round(1))},
    "erlang b": lambda rng, size: size.ready | pick(rng, {"waiting_room": 0}, {"patience": 0}),
    "birth and death": birth_and_death,
    "chargers": lambda rng, size: {"recharge": size.exponential, "chargers": size.servers},
    "fixed": fixed_recharge,
    "pauses": lambda rng, size: metered(rng) | {"arrivals": daily(rng), "grid_kw": timetable(rng, *["ample", 0] * 2)},
    "timetable": changing_chargers,
    "M/M/c": lambda rng, size: queue(size.exponential, size.servers, **leaving(rng, size)),
    "M/G/c/c": lambda rng, size: queue(any_law(rng, size.mean), size.servers, waiting_room=0),
    "M/D/c": lambda rng, size: queue(size.mean, size.servers),
    "M/G/1": lambda rng, size: queue(any_law(rng, size.mean), 1, rate=60 * rng.uniform(0.2, 0.85) / size.mean),
}
FAMILIES = tuple(RECIPES)


def of_family(family, rng, most_on_charge=25):
    """A station and a window at which its fill rate is neither 0 nor 1, as a rule."""
    size = Size(rng, most_on_charge)
    keys = {"rate": size.rate, "recharge": any_law(rng, size.mean), "removal": size.swap / 3}
    station = sf.Station(**keys | {"installation": 2 * size.swap / 3} | RECIPES[family](rng, size))
    window = station.swap_time + size.mean * pick(rng, 0, rng.uniform(0, 0.6), rng.uniform(0.6, 1.2))
    if station.spares is None:
        curve = sf.fill_curve(station, window, formula="proposition1")
        station = station.replace(spares=int(curve.searchsorted(rng.uniform(0.2, 0.9))))
    return station, window


def with_varying_swaps(station, rng):
    """With ample bays, and the same mean times. The removal varies too where that keeps an exact value."""
    changes = {"bays": None, "installation": any_law(rng, station.mean_installation + 0.01)}
    if "arrivals" not in station.rules and station.removal and (station.nobody_waits or not station.when_ready):
        changes["removal"] = any_law(rng, station.removal)
    return station.replace(**changes)


def with_stock_to_spare(station, rng):
    """The same bays, with batteries that take time to charge and never run out."""
    recharge = any_law(rng, station.swap_time * spread(rng, 0.5, 10))
    starts = pick(rng, "on-arrival", "when-ready")
    return station.replace(recharge=recharge, spares=20_000, chargers=None, swap_starts=starts)
