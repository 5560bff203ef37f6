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


def groups(rng, **keys):
    profile = {"profile": (rng.random(rng.integers(2, 9)) ** 2 + 0.05).tolist(), "period": pick(rng, 180, 1440, 2880)}
    keys |= pick(rng, {}, profile)
    return pick(rng, sf.Poisson(**keys), sf.Batch(sizes=rng.dirichlet(np.ones(rng.integers(2, 6))).tolist(), **keys))


def of_family(family, rng, most_on_charge=25):
    """A station and a window at which its fill rate is neither 0 nor 1, as a rule."""
    mean, on_charge = spread(rng, 3, 300), spread(rng, 0.5, most_on_charge)
    rate, swap = 60 * on_charge / mean, mean * rng.uniform(0, 0.3)
    servers = math.ceil(on_charge / rng.uniform(0.5, 0.88))
    keys = {"rate": rate, "recharge": any_law(rng, mean), "removal": swap / 3, "installation": 2 * swap / 3}
    memoryless = {"recharge": sf.Exponential(mean=mean)}
    ready = {"swap_starts": "when-ready", "spares": servers}
    match family:
        case "varying":
            keys["arrivals"] = groups(rng)
        case "day factor":
            keys["arrivals"] = groups(rng, day_cv=spread(rng, 0.1, 1))
        case "renewal":
            gaps = pick(rng, "gamma", "lognormal", "weibull", "hyperexponential")
            keys["arrivals"] = sf.Renewal(gaps=gaps, scv=spread(rng, 1 if gaps[0] == "h" else 0.02, 20))
        case "markov":
            keys["arrivals"] = sf.MMPP(
                levels=rng.random(3).tolist(), sojourn=[mean * spread(rng, 0.1, 5) for _ in "abc"]
            )
        case "trace":
            keys["arrivals"] = sf.Trace(times=rng.gamma(0.5, 120 / rate, 1500).cumsum().round(1).tolist())
        case "erlang b":
            keys |= ready | pick(rng, {"waiting_room": 0}, {"patience": 0})
        case "birth and death":
            keys |= (
                ready
                | memoryless
                | {"removal": 0, "chargers": pick(rng, None, servers), "spares": servers + pick(rng, 0, 2)}
            )
            keys |= pick(rng, {}, {"waiting_room": 3}) | pick(
                rng, {}, {"patience": sf.Exponential(mean=mean * rng.uniform(0.1, 2))}
            )
        case "chargers":
            keys |= memoryless | {"chargers": servers}
        case "fixed":
            bays = math.ceil(on_charge * swap / mean / rng.uniform(0.4, 0.85))
            keys |= {
                "recharge": sf.Deterministic(value=mean),
                "arrivals": groups(rng),
                "spares": math.ceil(1.3 * servers),
            }
            keys |= pick(rng, {"bays": bays}, {"chargers": servers}, {"bays": bays, "chargers": servers})
            keys |= pick(rng, {}, {"swap_starts": "when-ready"})
    station = sf.Station(**keys)
    window = station.swap_time + mean * pick(rng, 0, rng.uniform(0, 0.6), rng.uniform(0.6, 1.2))
    if station.spares is None:
        curve = sf.fill_curve(station, window, formula="proposition1")
        station = station.replace(spares=int(curve.searchsorted(rng.uniform(0.2, 0.9))))
    return station, window


FAMILIES = ("varying", "day factor", "renewal", "markov", "trace", "erlang b", "birth and death", "chargers", "fixed")
