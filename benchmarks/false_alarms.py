"""How often `validate` says `disagrees` on the paper's network, where the formula is right.

Each seed is one run of the fast engine. The default of 2,000,000 customers a run keeps 200 seeds to a few
minutes; `--customers 40e6` is about the length that `swapfill validate` picks by itself.
"""

import argparse
from collections import Counter
from collections.abc import Sequence

from scipy.stats import binomtest

import swapfill as sf
from swapfill.validation.shared.verdict import FALSE_ALARMS


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200, help="run seeds 0 to N - 1 (default 200)")
    parser.add_argument("--customers", default="2,000,000", help="counted in each run (default 2,000,000)")
    parser.add_argument("--workers", type=int, help="local cores to use (default all)")
    asked = parser.parse_args(arguments)
    if asked.seeds < 1:
        parser.error("--seeds: must be at least 1")

    scenario = sf.allocate(sf.load_scenario("paper")).allocated
    verdicts: Counter[str] = Counter()
    covered = 0
    for seed in range(asked.seeds):
        try:
            result = sf.validate(scenario, seed=seed, engine="fast", customers=asked.customers, workers=asked.workers)
        except sf.InputError as error:
            parser.error(str(error))
        row = result.network
        verdicts[result.verdict] += 1
        covered += (row.ci_low or 0.0) <= row.proposition1 <= (row.ci_high or 1.0)

    print(f"validate on the paper's network: {asked.seeds} seeds, {asked.customers} customers each, no fault")
    for verdict in ("agrees", "inconclusive", "disagrees"):
        print(f"  {verdict:<13}{verdicts[verdict]:>5}")
    alarms = binomtest(verdicts["disagrees"], asked.seeds)
    low, high = alarms.proportion_ci()
    print(
        f"false alarms: {alarms.statistic:.1%} (95% interval {low:.1%} to {high:.1%}; designed for {FALSE_ALARMS:.0%})"
    )
    print(f"the network's 95% interval held the formula in {covered} of {asked.seeds} runs")


if __name__ == "__main__":
    main()
