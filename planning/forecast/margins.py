"""Each station's `Stock` as one multiple of its rate, which its scenario carries to `size`, `allocate` and `plan`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from swapfill.analytic.curve import value_at
from swapfill.model import InputError, Scenario
from swapfill.model.arrays import Floats
from swapfill.model.margin import LARGEST_FACTOR, Uncertainty
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.stocking import Stock, Stocking, at_rates, log_odds
from swapfill.planning.shared.curves import planned_curves
from swapfill.planning.shared.settings import spares_for
from swapfill.planning.size.request import Request
from swapfill.planning.size.sizing import size_scenario
from swapfill.sim.running.workers import Workers

_ROUNDS_EXACT, _ROUNDS_SIMULATED = 6, 2
_FLAT = 1e-3  # a slope from which no step can be told
_CLEAR_EXACT, _CLEAR_SIMULATED = 0.01, 0.2  # log-odds by which the target should clear the counts on either side
_MOST_CLEAR = 0.4
_FULL = 1 - 1e-7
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
    clear, rounds = _CLEAR_EXACT, _ROUNDS_EXACT
    if stocking.simulated:
        clear, rounds = _CLEAR_SIMULATED, _ROUNDS_SIMULATED
    stocks = stocking.stocks
    tried: list[list[Margin]] = [[] for _ in stocks]
    rises = {
        number: _first_guess(stocks[number], clear)
        for number, station in enumerate(scenario.stations)
        if station.mean_rate
    }
    for attempt in range(1, rounds + 1):
        aimed_at = min(clear * 4**attempt, _MOST_CLEAR)  # a slope that has missed once needs more room
        factors = {number: _factor(rise) for number, rise in rises.items()}
        unsettled = scenario.replace(stations=[scenario.stations[number] for number in factors])
        with workers.labelled("At the rate planned for"):
            curves = planned_curves(at_rates(unsettled, list(factors.values())), seed, workers).values
        for (number, factor), curve in zip(factors.items(), curves, strict=True):
            stock, rise = stocks[number], rises.pop(number)
            tried[number].append(_margin(stock, factor, curve, aim))
            around = _around(curve, stock.spares)
            if stock.within_reach and _moved(stock, rise, around, clear / 2) != rise:
                rises[number] = _moved(stock, rise, around, aimed_at)
        if not rises:
            break
    found = list(map(_nearest, stocks, tried))
    if stocking.simulated:
        return _as_sized(scenario, found, aim, seed, workers)
    return found


def _as_sized(scenario: Scenario, found: list[Margin], aim: Aim, seed: int, workers: Workers) -> list[Margin]:
    """Two simulations may differ by a spare, so the count is left to that of `size`, which looks closer."""
    stations = [
        station.replace(forecast=margin.uncertainty)
        for station, margin in zip(scenario.stations, found, strict=True)
        if margin.uncertainty and margin.ceiling >= aim.target
    ]
    if not stations:
        return found
    request = Request.of(aim.target, (1, None, None), owned=False, customers=None, seed=seed)
    try:
        sizing = size_scenario(scenario.replace(stations=stations), request, workers)
    except InputError:  # a ceiling is too near the target for it to find any count
        return found
    sized = {row.name: row.spares for row in sizing.stations}
    pairs = zip(scenario.stations, found, strict=True)
    return [replace(margin, spares=sized.get(station.name, margin.spares)) for station, margin in pairs]


def _nearest(stock: Stock, tried: list[Margin]) -> Margin:
    """The last try, unless an earlier one came nearer the spares wanted. Too many are better than too few."""

    def miss(margin: Margin) -> tuple[bool, bool, int]:
        return margin.ceiling < stock.target, margin.spares < stock.spares, abs(margin.spares - stock.spares)

    return min(reversed(tried), key=miss, default=Margin(None, 0, 1.0))


def _margin(stock: Stock, factor: float, curve: Floats, aim: Aim) -> Margin:
    spares = spares_for(curve, aim.target)
    if curve[-1] < aim.target:
        spares = max(spares, stock.spares)
    replay_factor = min(_factor(_rise_to(stock, stock.promised, spares)), max(factor, 1.0))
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
    if _slope(stock, stock.spares) < _FLAT:
        return stock.rise
    slopes = np.array([_slope(stock, max(stock.spares - 1, 0)), _slope(stock, stock.spares)])
    foretold = _around(stock.model, stock.spares) - rise * slopes
    return _moved(stock, rise, foretold, clear)


def _rise_to(stock: Stock, curve: Floats, spares: int) -> float:
    """In the logarithm of the rate, with which the model falls to this curve at so many spares."""
    slope = _slope(stock, spares)
    if slope < _FLAT:
        return 0.0
    gap = float(log_odds(value_at(stock.model, spares)) - log_odds(value_at(curve, spares)))
    most = abs(stock.rise) + 3 * _longest_step(slope)
    return float(np.clip(gap / slope, -most, most))


def _slope(stock: Stock, spares: int) -> float:
    """Where the replay calls for far more than the model, the model's curve is too full to have a slope.

    It then gets that of a Poisson need of about so many, near the usual targets.
    """
    if value_at(stock.model, spares) > _FULL:
        return 2.5 * math.sqrt(spares)
    return value_at(stock.slope, spares)


def _longest_step(slope: float) -> float:
    """In the logarithm of the rate. Near a ceiling the rate hardly matters, and its slope would call for any amount."""
    return float(np.clip(slope, 0.3, 1.5))


def _around(curve: Floats, spares: int) -> Floats:
    """The log-odds with one spare fewer, and with these."""
    fewer = value_at(curve, spares - 1) if spares else 0.0
    return log_odds(np.array([fewer, value_at(curve, spares)]))


def _moved(stock: Stock, rise: float, around: Floats, clear: float) -> float:
    """The nearest rise that puts the target between the log-odds `around` it at this one, and `clear` of both.

    That room keeps another run's noise from tipping the count to one more or one fewer.
    """
    fewer, enough = around - log_odds(stock.target)
    clear = min(clear, (enough - fewer) / 2)
    fall = min(max(fewer + clear, 0.0), enough - clear)
    too_high = fall > 0  # then it is the count with one spare fewer that must fall
    slope = _slope(stock, stock.spares - 1 if too_high else stock.spares)
    if slope < _FLAT or not fall:
        return rise
    step = float(np.clip(fall / slope, -_longest_step(slope), _longest_step(slope)))
    return max(rise + step, min(rise, stock.rise, 0.0))


def _factor(rise: float) -> float:
    """Rounded as the scenario file will hold it."""
    return float(np.clip(round(math.exp(rise), _DIGITS), 1 / LARGEST_FACTOR, LARGEST_FACTOR))
