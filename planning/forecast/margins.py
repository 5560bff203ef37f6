"""Each station's `Stock` as one multiple of its rate, which its scenario carries to `size`, `allocate` and `plan`."""

import math
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.curve import value_at
from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.model.margin import LARGEST_FACTOR, Uncertainty
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.stocking import Stock, Stocking, at_rates, log_odds
from swapfill.planning.shared.curves import planned_curves
from swapfill.planning.shared.settings import spares_for
from swapfill.sim.running.workers import Workers

_ROUNDS = 3
_LONGEST_STEP = 1.5  # in the logarithm of the rate
_FLAT = 1e-3  # a slope from which no step can be told
_CLEAR_EXACT, _CLEAR_SIMULATED = 0.01, 0.2  # log-odds by which the target should clear the counts on either side
_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Margin:
    """With the `uncertainty`, the target takes so many `spares`; and no number gives more than the `ceiling`."""

    uncertainty: Uncertainty | None
    spares: int
    ceiling: float


def margins(scenario: Scenario, stocking: Stocking, aim: Aim, seed: int, workers: Workers) -> list[Margin]:
    """The spares are read off the curve at the raised rate, so whatever sizes for that rate finds the same number.

    The rate is raised until that curve calls for the spares of the `Stock`.
    """
    clear = _CLEAR_SIMULATED if stocking.simulated else _CLEAR_EXACT
    stocks = stocking.stocks
    rises = [_first_guess(stock, clear) for stock in stocks]
    found = [Margin(None, 0, 1.0)] * len(stocks)
    unsettled = [number for number, station in enumerate(scenario.stations) if station.mean_rate]
    for _ in range(_ROUNDS):
        factors = [_factor(rises[number]) for number in unsettled]
        raised = at_rates(scenario.replace(stations=[scenario.stations[number] for number in unsettled]), factors)
        with workers.labelled("At the rate planned for"):
            curves = planned_curves(raised, seed, workers).values
        again = []
        for number, factor, curve in zip(unsettled, factors, curves, strict=True):
            stock = stocks[number]
            found[number] = _margin(stock, factor, curve, aim)
            if stock.within_reach and _step(stock, _around(curve, stock.spares), clear / 2):
                rises[number] += _step(stock, _around(curve, stock.spares), clear)
                again.append(number)
        unsettled = again
        if not unsettled:
            break
    return found


def _margin(stock: Stock, factor: float, curve: Floats, aim: Aim) -> Margin:
    spares = spares_for(curve, aim.target)
    if curve[-1] < aim.target:
        spares = max(spares, stock.spares)
    replay_factor = _factor(_rise_to(stock, stock.promised, spares))
    uncertainty = Uncertainty(
        rate_factor=factor, replay_factor=replay_factor, confidence=aim.confidence, horizon=aim.horizon
    )
    return Margin(uncertainty, spares, float(curve[-1]))


def _first_guess(stock: Stock, clear: float) -> float:
    """The rise at which the model is as low as the assured curve, as far as its slope foretells."""
    if not stock.within_reach:
        spares = spares_for(stock.model, stock.target)
        return max(stock.rise, _rise_to(stock, stock.promised, spares))
    rise = _rise_to(stock, stock.assured, stock.spares)
    if value_at(stock.slope, stock.spares) < _FLAT:
        return stock.rise
    foretold = _around(stock.model, stock.spares) - rise * stock.slope[[max(stock.spares - 1, 0), stock.spares]]
    return rise + _step(stock, foretold, clear)


def _rise_to(stock: Stock, curve: Floats, spares: int) -> float:
    """In the logarithm of the rate, with which the model falls to this curve at so many spares."""
    slope = value_at(stock.slope, spares)
    if slope < _FLAT:
        return 0.0
    gap = float(log_odds(value_at(stock.model, spares)) - log_odds(value_at(curve, spares)))
    return float(np.clip(gap / slope, -_LONGEST_STEP, max(stock.rise, 0.0) + _LONGEST_STEP))


def _around(curve: Floats, spares: int) -> Floats:
    """The log-odds with one spare fewer, and with these."""
    fewer = value_at(curve, spares - 1) if spares else 0.0
    return log_odds(np.array([fewer, value_at(curve, spares)]))


def _step(stock: Stock, around: Floats, clear: float) -> float:
    """The least further rise that puts the target between the two log-odds `around` it, and `clear` of both.

    That room keeps another run's noise from tipping the count to one more or one fewer.
    """
    fewer, enough = around - log_odds(stock.target)
    clear = min(clear, (enough - fewer) / 2)
    fall = min(max(fewer + clear, 0.0), enough - clear)
    slope = value_at(stock.slope, stock.spares)
    if slope < _FLAT:
        return 0.0
    return float(np.clip(fall / slope, -_LONGEST_STEP, _LONGEST_STEP))


def _factor(rise: float) -> float:
    """Rounded as the scenario file will hold it."""
    return float(np.clip(round(math.exp(rise), _DIGITS), 1 / LARGEST_FACTOR, LARGEST_FACTOR))
