"""Equations (2) to (4), for a station that has just opened with full stock, against simulated cold starts."""

from dataclasses import dataclass
from functools import partial

from swapfill.analytic import after_opening, proposition1
from swapfill.model import Station
from swapfill.model.units import ticks
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.run_plan import RunPlan
from swapfill.sim.running.workers import Workers
from swapfill.validation.paper.checks import Checked, FormulaCheck, simulate_each
from swapfill.validation.paper.claims import LAWS
from swapfill.validation.paper.figures import Lines, Plotted

SPAN, BIN = 100, 5  # minutes


@dataclass(frozen=True, kw_only=True)
class ColdStart(Checked):
    """The customers who arrive from `minute` after opening until the next row's."""

    case: str
    minute: float


def _case(law: str, rate: float, slack: float, spares: int) -> tuple[Station, float]:
    name = f"{law}, {rate:g}/h, slack {slack:g}, {spares} spares"
    return Station(name=name, rate=rate, spares=spares, recharge=LAWS[law], removal=1, installation=1), slack + 2


CASES = (_case("normal", 30, 8, 16), _case("exponential", 15, 20, 6), _case("lognormal", 106, 30, 13))


def cold_starts(starts: int, seed: int, workers: Workers) -> list[FormulaCheck[ColdStart]]:
    probed = [(station, Measures(window, bins=SPAN // BIN, period=SPAN)) for station, window in CASES]
    outcomes = simulate_each(probed, RunPlan(starts, 0, ticks(SPAN)), seed, workers)
    checks = []
    for (station, window), outcome in zip(CASES, outcomes, strict=True):
        measured = outcome.ratios("hours")
        for column, minute in enumerate(range(0, SPAN, BIN)):
            row = partial(ColdStart.of, case=station.name, minute=minute)
            checks.append(
                FormulaCheck(row, measured.column(column), after_opening(station, window, minute, minute + BIN))
            )
    return checks


def cold_lines() -> Lines:
    minutes = range(SPAN + 1)
    return {
        s.name: Plotted.of(minutes, (proposition1(s, window, opened=m).at(s.stock) for m in minutes))
        for s, window in CASES
    }
