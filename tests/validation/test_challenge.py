"""The search for a formula's worst setting: against brute force, planted faults and a right formula."""

import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import near, network, station

import swapfill as sf
from swapfill.analytic import proposition1, terms
from swapfill.validation.challenge.search import Finding, Search
from swapfill.validation.varying.ranges import Range

STATION = station(removal=1, installation=1)
WIDE = {"rate": (2, 120), "window": (2, 60), "spares": (0, 80)}
SHORT = {"customers": 300_000, "settings": 24, "workers": 1}


def paper(own, window):
    return proposition1(own, window).at(own.stock)


def equation_7(own, window):
    """The fill rate with no spares, and then the steps of equation (7) as the paper prints it."""
    right = terms(own, window)
    printed = replace(right, own=float(own.recharge.cdf(window))).curve()
    return right.curve().at(0) + printed.at(own.stock) - printed.at(0)


def no_later_batteries(own, window):
    return replace(terms(own, window), later=0.0).curve().at(own.stock)


@given(st.floats(0, 1e4), st.floats(0, 1e4), st.floats(-0.1, 1.1), st.sampled_from(["rate", "spares"]))
def test_a_range_stays_within_its_ends_and_whole_keys_stay_whole(low, span, share, key):
    own = Range.of(key, (low, low + span + 1))
    assert low <= own.at(0) == own.low <= own.at(share) <= own.high == own.at(1) <= low + span + 1
    assert isinstance(own.at(share), int) == (key == "spares")


def test_a_range_takes_units():
    assert Range.of("window", ("90 s", "1 h")) == Range(1.5, 60)
    assert Range.of("grid_kw", ("200", "1.2 MW")) == Range(200, 1200)
    assert Range.of("tariff", (-0.1, 0.3)) == Range(-0.1, 0.3)


def test_the_search_against_brute_force_on_random_noisy_landscapes():
    reached = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(5, 25, rng.integers(1, 4))
        places = np.stack(np.meshgrid(*(np.linspace(0, 1, size) for size in sizes), indexing="ij"), axis=-1)
        hills = [(rng.normal(0, 0.05), rng.random(len(sizes)), rng.uniform(0.1, 0.4)) for _ in range(4)]
        errors = sum(height * np.exp(-(((places - at) / width) ** 2).sum(-1)) for height, at, width in hills)
        usable = places @ rng.random(len(sizes)) < 0.8

        def measure(settings, customers, stage, rng=rng, errors=errors, usable=usable):
            noise = 2 / math.sqrt(customers)
            return [Finding(rng.normal(errors[s], noise), noise, customers) if usable[s] else None for s in settings]

        worst = Search([Range(0, int(size) - 1, whole=True) for size in sizes], measure, rng).worst(310, 45e6)
        assert usable[worst]
        reached.append(abs(errors[worst]) / np.abs(errors[usable]).max())
    assert np.median(reached) > 0.97 and np.sort(reached)[1] > 0.75


def test_a_plain_error_is_not_lost_behind_noisy_settings():
    """As near full load: a fifth of the range is so noisy that it shows larger errors than the true one elsewhere."""
    found = []
    for seed in range(20):
        rng = np.random.default_rng(seed)

        def measure(settings, customers, stage, rng=rng):
            noises = [(40 if load > 0.8 else 0.5) / math.sqrt(customers) for (load,) in settings]
            errors = [0.0 if load > 0.8 else 0.04 for (load,) in settings]
            return [Finding(rng.normal(e, noise), noise, customers) for e, noise in zip(errors, noises, strict=True)]

        found.append(Search([Range(0, 1)], measure, rng).worst(96, 400_000)[0] <= 0.8)
    assert sum(found) >= 14


def test_a_whole_challenge_against_brute_force():
    given = station(rate=9, recharge=sf.Lognormal(mean=25, sd=15), removal=3, installation=0.5)
    grid = list(itertools.product(np.linspace(4, 50, 24), range(9)))
    errors = [paper(given.replace(spares=b), w) - no_later_batteries(given.replace(spares=b), w) for w, b in grid]
    found = sf.challenge(no_later_batteries, given, {"window": (4, 50), "spares": (0, 8)}, **SHORT)
    assert found.verdict == "disagrees"
    assert found.worst.difference > 0.9 * max(errors)


@pytest.mark.parametrize(("formula", "least"), [(equation_7, 0.02), (no_later_batteries, 0.3)])
def test_it_exposes_a_wrong_formula(formula, least):
    found = sf.challenge(formula, STATION, over=WIDE, window=10, customers=4e6, workers=1)
    (there,), window = found.counterexample.stations, found.counterexample.window
    assert found.verdict == "disagrees" and abs(found.worst.difference) > least
    assert found.worst.keys == {"rate": there.rate, "window": window, "spares": there.spares}
    assert found.worst.tested == formula(there, window) and near(found.worst, paper(there, window))


def test_the_worst_of_many_settings_raises_no_false_alarm():
    """The search's own figure for that setting is too large; only a fresh run is fair."""
    over = {"rate": (25, 35), "spares": (14, 20)}
    results = [sf.challenge(None, STATION, over, window=10, seed=seed, **SHORT) for seed in range(4)]
    assert [result.verdict for result in results].count("disagrees") <= 1


def test_where_everybody_is_in_time_the_interval_still_has_width():
    found = sf.challenge(STATION, over={"spares": (45, 60)}, window=10, **SHORT)
    assert found.worst.simulated == 1 > found.worst.tested
    assert (found.verdict, found.counterexample) == ("agrees", None)


def test_it_keeps_clear_of_settings_that_are_invalid_overloaded_or_without_a_value():
    def partial_formula(own, window):
        assert own.chargers > own.on_charge and window >= 2
        return math.nan if own.chargers > 27 else paper(own, window)

    found = sf.challenge(partial_formula, STATION, {"chargers": (12, 32), "window": (0, 6)}, **SHORT)
    assert len(found.skipped) == 3 and "gave no number" in found.warnings[0]
    assert found.verdict == "disagrees" and found.worst.keys["chargers"] in (21, 22)


def test_in_a_network_it_also_finds_the_station():
    def wrong_at_one(own, window):
        return paper(own, window) + 0.1 * (own.name == "s1")

    found = sf.challenge(wrong_at_one, network(), {"window": (5, 15)}, **SHORT)
    assert (found.verdict, found.worst.station) == ("disagrees", "s1")
    assert found.counterexample.stations[0].spares == sf.allocate(network()).spares[1]


def test_a_queue_is_set_against_its_exact_value():
    queue = sf.queue(rate=12, service=sf.Exponential(mean=4))
    found = sf.challenge(queue, over={"servers": (1, 3), "service.mean": (2, 8)}, **SHORT)
    assert found.against == "exact" and near(found.worst, found.worst.tested)


def test_a_cluster_gives_the_same_digits():
    distributed = pytest.importorskip("distributed")
    asked = {"over": WIDE, "customers": 100_000, "settings": 8}
    with distributed.Client(processes=False, dashboard_address=None, threads_per_worker=2) as client:
        spread = sf.challenge(equation_7, STATION, executor=client, **asked)
        swept = sf.sweep(STATION, {"rate": [20, 30]}, window=10, customers=10_000, executor=client)
    assert spread.to_dict() == sf.challenge(equation_7, STATION, workers=1, **asked).to_dict()
    assert swept.points == sf.sweep(STATION, {"rate": [20, 30]}, window=10, customers=10_000, workers=1).points


@pytest.mark.parametrize(
    ("over", "said"),
    [
        ({"rate": 30}, r"rate: give its range as \(low, high\)"),
        ({"rate": (30, 2)}, "low end first"),
        ({"rate": (2, "many")}, "rate: must be"),
        ({"spares": (0.2, 0.8)}, "no whole number"),
        ({"sd": (1, 2)}, "did you mean 'recharge.sd'"),
        ({"budget": (1, 2)}, "vary `spares`"),
        (["rate"], "`over`"),
        ({"chargers": (1, 5)}, "no setting .* overloaded"),
        ({"patience": (1, 5)}, "no setting .* can have no effect"),
    ],
)
def test_bad_ranges_are_refused_by_name(over, said):
    with pytest.raises(sf.InputError, match=said):
        sf.challenge(None, STATION, over, window=10, **SHORT)


def test_the_command_writes_a_counterexample_that_validate_confirms(cli, cli_json):
    Path("s.toml").write_text(sf.scenario_toml(network(rates=[30], spares=20)))
    Path("mine.py").write_text("import swapfill as sf\ndef mine(s, w): return sf.fill_rate(s, w + s.swap_time)\n")
    asked = ("--over", "spares=10..30", "--customers", 200_000, "--settings", 12, "--workers", 1)
    data = cli_json("challenge", "s.toml", "--formula", "mine.py:mine", *asked, "--out", "o", status=1)
    assert data["worst"].keys() >= {"keys", "tested", "simulated", "ci_low", "ci_high"} and data["tried"] >= 10
    assert json.loads(Path("o/result.json").read_text()) == data and Path("o/challenge.png").exists()
    again = ("o/counterexample.toml", "--formula", "mine.py:mine", "--engine", "fast", "--customers", 50_000)
    assert cli_json("validate", *again, status=1)["network"]["tested"] == data["worst"]["tested"]
    done = cli("challenge", "s.toml", *asked)
    assert done.exit_code == 3 and "--customers" in done.stdout
    done = cli("challenge", "s.toml", *asked, "--tolerance", "0.1")
    assert done.exit_code == 0 and "no proof" in " ".join(done.stdout.split())
