"""How often the 95% intervals of the wait, the queue, utilisation, energy and cost hold the exact value."""

import sys
from functools import partial

import swapfill as sf
from swapfill.validation.shared.rows import Measured, Simulated

_EXPONENTIAL = sf.Exponential(mean=4)
_PAUSED = sf.Station(
    rate=12,
    spares=20,
    recharge=sf.Normal(mean=40, sd=10),
    arrivals=sf.Poisson(profile=sf.COMMUTER_DAY),
    charger_kw=50,
    grid_kw={"17:00": 0, "19:00": "ample"},
    tariff={"7:00": 0.3, "21:00": 0.1},
)
_CASES = {
    "M/M/1, load 0.8": sf.queue(rate=12, service=_EXPONENTIAL),
    "M/M/1, load 0.95": sf.queue(rate=14.25, service=_EXPONENTIAL),
    "M/D/1, load 0.8": sf.queue(rate=12, service=4),
    "M/G/1, lognormal with sd twice its mean": sf.queue(rate=12, service=sf.Lognormal(mean=4, sd=8)),
    "M/M/3, load 0.8": sf.queue(rate=36, service=_EXPONENTIAL, servers=3),
    "Erlang A, load 1.1": sf.queue(rate=50, service=_EXPONENTIAL, servers=3, patience=sf.Exponential(mean=5)),
    "a station with an evening pause": _PAUSED,
}
_CUSTOMERS = 200_000


def _figures(row: Simulated) -> dict[str, Measured | None]:
    return {
        "wait": row.mean_wait,
        "queue": row.mean_queue,
        "utilisation": row.utilisation.bays if row.utilisation else None,
        "energy": row.power.kwh_per_day if row.power else None,
        "cost": row.power.cost_per_day if row.power else None,
    }


def _holds(figure: Measured | None) -> bool:
    if figure is None or figure.exact is None or figure.ci_low is None or figure.ci_high is None:
        return False
    return figure.ci_low <= figure.exact <= figure.ci_high


def main(seeds: int = 400) -> None:
    print(f"Share of {seeds} runs of {_CUSTOMERS:,} customers whose interval held the exact value")
    for name, station in _CASES.items():
        simulate = partial(sf.simulate, station, 10, customers=_CUSTOMERS, waits=station.is_queue, workers=1)
        runs = [_figures(simulate(seed=seed).network) for seed in range(seeds)]
        shares = {key: sum(_holds(run[key]) for run in runs) / seeds for key, figure in runs[0].items() if figure}
        print(f"  {name:<42}" + ", ".join(f"{key} {share:.1%}" for key, share in shares.items()), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
