"""The answer to "are my arrivals Poisson?", in plain words."""

import numpy as np

from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.fit.poisson import PoissonTests
from swapfill.planning.fit.result import Fitted

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def p_value(value: float | None) -> str:
    if value is None:
        return "–"
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def answer(network: Fitted, *, varies: bool) -> str:
    """`varies` tells whether any station has a profile."""
    tests = network.tests
    rate = "a rate that varies with the time" if varies else "a constant rate"
    if tests.poisson is None:
        return "This log cannot tell: it is too short or too coarse to test."
    if tests.rejects(tests.lewis):
        return "No: they come in bursts." if tests.bursty else "No: they come more evenly than chance."
    if tests.rejects(tests.conditional_uniform):
        return "No: they favour certain minutes of the hour."
    if tests.too_even:
        return "No: daily counts vary less than Poisson ones would, as under a timetable or a cap."
    if tests.lewis is None:
        if tests.poisson and (tests.dispersion_index or 0.0) < 0.5:
            return "Perhaps: daily counts vary less than Poisson ones would, but are too few to tell."
        if tests.poisson:
            return "Perhaps: daily counts vary as Poisson ones would, but bursts cannot be tested."
        return "No: days differ more than chance allows."
    if not tests.poisson:
        return f"Only within a day, at {rate}: days differ more than chance allows."
    return f"Yes, as far as the tests can tell, {'but ' * varies}at {rate}."


def findings(network: Fitted, log: Log) -> tuple[str, ...]:
    sentences = [_rate(network, log), _minutes(network.tests), _days(network)]
    if network.group_mean > 1:
        sentences.append(f"Customers come in groups, of {network.group_mean:.2f} on average.")
    return tuple(sentences)


def _rate(network: Fitted, log: Log) -> str:
    if log.step >= DAY_TICKS:
        return "Daily counts cannot show the busy hours, so all three curves are likely to be too hopeful."
    if len(network.profile) == 1:
        return "The log shows no daily pattern in the rate."
    days = np.reshape(network.profile, (-1, 24))
    hours, levels = days.mean(axis=0), days.mean(axis=1)
    peak = int(hours.argmax())
    text = f"The busiest hour, from {peak:02d}:00, has {hours[peak]:.1f} times the mean rate."
    if np.ptp(levels) > 0.01:
        names = WEEKDAYS if log.dated else [f"Day {number} of the week" for number in range(1, 8)]
        text += f" {names[levels.argmax()]} has {levels.max():.2f} times the mean and "
        return text + f"{names[levels.argmin()]} {levels.min():.2f}."
    if len(days) > 1:
        text += " The pattern differs by weekday."
    return text


def _minutes(tests: PoissonTests) -> str:
    if tests.lewis is None:
        return "The gaps were not tested: that takes 20 arrivals, timed to 15 minutes or better."
    if tests.rejects(tests.lewis):
        how = "are more bunched than Poisson ones" if tests.bursty else "are more even than Poisson ones"
    elif tests.rejects(tests.conditional_uniform):
        how = "crowd into one part of the interval, as under a timetable or a steep change of rate"
    else:
        how = "fall as Poisson ones would"
    values = f"conditional-uniform test {_stated(tests.conditional_uniform)}, Lewis test {_stated(tests.lewis)}"
    return f"Within short intervals, arrivals {how} ({values})."


def _days(network: Fitted) -> str:
    tests = network.tests
    if tests.dispersion_index is None:
        return "Days were not compared: that takes two whole days."
    verdict = "less than chance allows" if tests.too_even else f"dispersion test {_stated(tests.dispersion)}"
    text = f"Daily counts have {tests.dispersion_index:.2f} times the variance of Poisson ones ({verdict})."
    if network.day_cv:
        text += f" The model lets a day's rate vary by {network.day_cv:.0%} (day_cv)."
    return text


def _stated(value: float | None) -> str:
    text = p_value(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"
