"""What `challenge` costs, what it finds, and how often it cries wolf. `python -m benchmarks.challenge SEEDS`."""

import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import swapfill as sf
from benchmarks.timing import in_turns, ratio
from swapfill.analytic import terms
from swapfill.examples.taxis import TaxisFirst, guess
from swapfill.validation.paper.power import FORMULAS

STATION = sf.Station(rate=30, spares=20, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
OVER = {"rate": (2, 120), "window": (2, 60), "spares": (0, 80)}
_challenge = partial(sf.challenge, system=STATION, over=OVER)


def equation_7(station: sf.Station, window: float) -> float:
    """The fill rate with no spares, and then the steps of equation (7) as the paper prints it."""
    right = terms(station, window)
    printed = replace(right, own=float(station.recharge.cdf(window))).curve()
    return right.curve().at(0) + printed.at(station.stock) - printed.at(0)


def main(seeds: int = 20) -> None:
    paper = sf.load_scenario("paper")
    for name, challenge, validate in (
        ("one station", _challenge, partial(sf.validate, STATION, 10)),
        ("the paper's network", partial(sf.challenge, paper), partial(sf.validate, paper)),
    ):
        searching, validating = in_turns(challenge, validate, rounds=2)
        ratio(f"challenge / validate, {name} ({searching:.1f} s)", searching / validating, at_most=3)

    quiet = STATION.replace(rate=12, spares=12)
    own: dict[str, Any] = {"window": 10, "model": TaxisFirst, "workers": 1}
    searching, validating = in_turns(
        partial(sf.challenge, guess, quiet, **own), partial(sf.validate, quiet, against=guess, **own), rounds=1
    )
    ratio(f"challenge / validate, a user's model ({searching:.1f} s)", searching / validating, at_most=3)

    verdicts = Counter(_challenge(seed=seed).verdict for seed in range(seeds))
    ratio(f"false alarms on Proposition 1, share of {seeds} seeds", verdicts["disagrees"] / seeds, at_most=0.05)
    ratio("inconclusive there", verdicts["inconclusive"] / seeds)

    for name, formula in (("equation (7)", equation_7), ("no later batteries", FORMULAS["N3 dropped"])):
        found = [_challenge(formula, seed=seed) for seed in range(max(seeds // 4, 1))]
        exposed = sum(result.verdict == "disagrees" for result in found)
        ratio(f"{name} exposed, share of {len(found)} seeds", exposed / len(found), at_least=1)
        ratio("  the smallest error found, points", 100 * min(abs(result.worst.difference) for result in found))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
