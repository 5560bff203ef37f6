"""Values computed apart from this project, and the stations they belong to."""

import swapfill as sf

NORMAL = sf.Normal(mean=40, sd=10)

# rate, recharge, slack, spares, fill rate
PROPOSITION_1 = [
    (106, NORMAL, 8, 50, 0.17539567),
    (106, NORMAL, 8, 60, 0.66028882),
    (106, NORMAL, 8, 70, 0.95406683),
    (106, NORMAL, 0, 70, 0.45253286),
    (106, NORMAL, 148, 0, 1.0),
    (6.4, NORMAL, 8, 0, 0.00002889),
    (6.4, NORMAL, 8, 5, 0.74177582),
    (6000, NORMAL, 8, 3250, 0.80937045),
    (30, NORMAL, 35, 0, 0.09715017),
    (30, NORMAL, 35, 3, 0.57469574),
    (30, NORMAL, 35, 6, 0.93262190),
    (30, NORMAL, 50, 0, 0.99392597),
    (30, sf.Normal(mean=10, sd=10), 3, 4, 0.49381458),
    (30, sf.Exponential(mean=40), 8, 16, 0.48436905),
    (30, sf.Lognormal(mean=40, sd=20), 20, 12, 0.70323255),
    (30, sf.Uniform(low=20, high=60), 30, 6, 0.63507131),
]

# At 30 an hour with NORMAL, to ±0.0003: slack 8 with 16, 20 and 24 spares, then slack 35 with 0, 3 and 6.
SPARES_BY_SLACK = {8: (16, 20, 24), 35: (0, 3, 6)}
BEYOND_POISSON = {
    "poisson": (sf.Poisson(), (0.4668, 0.8123, 0.9633), (0.0972, 0.5747, 0.9326)),
    "smooth": (sf.Renewal(gaps="gamma", scv=0.25), (0.4878, 0.9394, 0.9988), (0.0747, 0.6053, 0.9707)),
    "bursty": (sf.Renewal(gaps="gamma", scv=4), (0.4261, 0.6343, 0.7977), (0.1457, 0.5082, 0.8138)),
    "lognormal": (sf.Renewal(gaps="lognormal", scv=2), (0.4218, 0.7319, 0.9233), (0.1034, 0.5446, 0.9099)),
    "batch": (sf.Batch(sizes=(0.5, 0.3, 0.2)), (0.4519, 0.7203, 0.8913), (0.1247, 0.5448, 0.8793)),
    "mmpp": (sf.MMPP(levels=(3, 11), sojourn=(90, 30)), (0.4478, 0.5498, 0.6369), (0.1037, 0.4962, 0.7862)),
    "sinusoid": (sf.Poisson(sinusoid=0.5), (0.3671, 0.5728, 0.7793), (0.0918, 0.5324, 0.8862)),
    "commuter": (sf.Poisson(profile=sf.COMMUTER_DAY), (0.2355, 0.4108, 0.5909), (0.0789, 0.4499, 0.8154)),
}


DAY = {"profile": sf.COMMUTER_DAY}
COMMUTER = sf.Poisson(**DAY)
PAUSE = {"rate": 12, "removal": 1, "installation": 1, "grid_kw": "17:00=0; 19:00=ample"}
CHARGERS = {"rate": 12, "recharge": sf.Exponential(mean=40), "arrivals": COMMUTER, "chargers": 14, "charger_kw": 50}
SURGES = {"arrivals": sf.MMPP(levels=(3, 11), sojourn=(90, 30), **DAY)}
SMOOTH, BURSTY = ({"arrivals": sf.Renewal(scv=scv, **DAY)} for scv in (0.25, 4))


def swaps(law):
    return {"removal": law, "installation": law}


# The keys of `station`, the window, fill rates by spares, and how near they are.
WITH_POWER = [
    (PAUSE, 10, {12: 0.8758, 20: 0.9376, 30: 0.9804, 50: 1.0}, 2e-4),
    (PAUSE, 40, {0: 0.3169, 3: 0.8584, 6: 0.9031}, 2e-4),
    (PAUSE | {"arrivals": COMMUTER}, 10, {12: 0.6631, 20: 0.8186, 30: 0.8618, 50: 0.9451}, 2e-4),
    (PAUSE | {"arrivals": COMMUTER}, 40, {0: 0.2733, 3: 0.7404, 6: 0.7964}, 2e-4),
    (PAUSE | {"arrivals": COMMUTER, "grid_kw": None}, 10, {12: 0.7625, 20: 0.9928, 30: 1.0, 50: 1.0}, 2e-4),
    (CHARGERS | {"grid_kw": "17:00=300; 20:00=ample"}, 0, {15: 0.5626, 25: 0.7440, 50: 0.9472}, 1e-4),
    (CHARGERS, 0, {15: 0.6954, 25: 0.9332, 50: 0.9997}, 1e-4),
]
WITH_VARYING_SWAPS = [
    (swaps(sf.Exponential(mean=1)) | {"rate": 106}, 10, {60: 0.656613, 70: 0.944142}, 1e-6),
    (swaps(sf.Exponential(mean=2)), 10, {16: 0.378237, 20: 0.714677, 24: 0.897291, 500: 0.959572}, 1e-6),
    (swaps(2), 10, {16: 0.371485, 20: 0.736337, 24: 0.936707}, 1e-6),
    (swaps(sf.Exponential(mean=2)), 40, {0: 0.199363, 3: 0.660288, 6: 0.924061}, 1e-6),
]
ON_BURSTY_DAYS = [
    (SURGES, 8, {16: 0.3035, 24: 0.5228, 32: 0.6806, 40: 0.8071}, 3e-4),
    (SURGES, 35, {0: 0.0937, 3: 0.4222, 6: 0.6884}, 3e-4),
    (SMOOTH, 8, {16: 0.2094, 24: 0.6042, 32: 0.9101, 40: 0.9988}, 3e-4),
    (SMOOTH, 35, {0: 0.0603, 3: 0.4542, 6: 0.8553}, 3e-4),
    (BURSTY, 8, {16: 0.2691, 24: 0.5444, 32: 0.7795, 40: 0.9169}, 7e-4),
    (BURSTY, 35, {0: 0.1254, 3: 0.4295, 6: 0.7165}, 7e-4),
]

# A queue, its mean wait and its mean queue. Each is busy 80% of the time.
TEXTBOOK = [
    (sf.queue(rate=12, service=sf.Exponential(mean=4)), 16, 3.2),
    (sf.queue(rate=12, service=4), 8, 1.6),
    (sf.queue(rate=12, service=sf.Gamma(mean=4, sd=8)), 40, 8),
    (sf.queue(rate=12, service=sf.Empirical(samples=(0, 0, 0, 0, 20))), 40, 8),
    (sf.queue(rate=36, service=sf.Exponential(mean=4), servers=3), 4.314607, 2.588764),
]


def station(**changes):
    return sf.Station(**{"rate": 30, "spares": 20, "recharge": NORMAL, **changes})


def curves_differ_by(one, other):
    return max(abs(one.at(b) - other.at(b)) for b in range(max(len(one.values), len(other.values))))


def network(rates=(12, 30, 45), **keys):
    stations = [{"name": f"s{number}", "rate": rate} for number, rate in enumerate(rates)]
    shared = {"window": 10, "removal": 1, "installation": 1, "recharge": NORMAL, "stations": stations}
    return sf.Scenario(**shared | ({} if "spares" in keys else {"budget": 60}) | keys)


def near(estimate, value, slack=0.0):
    """Within 2.3 half-widths, which is 4.5 standard errors: a right value fails on 1 seed in 100,000 or so."""
    reach = 2.3 * max(estimate.ci_high - estimate.simulated, estimate.simulated - estimate.ci_low)
    return abs(estimate.simulated - value) <= reach + slack
