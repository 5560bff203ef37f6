"""Sentences that the reports of `fit` and `forecast` share."""

from swapfill.model import Scenario, Station
from swapfill.model.errors import brief
from swapfill.model.log import Log, day_name
from swapfill.reports.parts import short
from swapfill.reports.words import rules_in_words
from swapfill.validation.shared.wording import counted

_SOURCES = {"paper": " (the paper's)", "log": " (from the log)", "given": ""}


def overview(log: Log) -> str:
    """What was read, so that a wrong column is noticed."""
    text = f"{short(log.name, 40)} has {counted(len(log), 'arrival')}"
    if len(log.names) > 1:
        text += f" at {counted(len(log.names), 'station')}"
    text += f" on {counted(len(log.days), 'day')}"
    if log.dated:
        text += f", from {day_name(log.days[0])} to {day_name(log.days[-1])}"
    skipped = sum(rows.count for rows in log.skipped)
    if skipped:
        text += f", with {counted(skipped, 'row')} skipped"
    columns = ", ".join(f"{role} {_headers(header)}" for role, header in log.columns.items())
    return f"{text}. Columns used: {columns}."


def _headers(joined: str) -> str:
    first, *others = joined.split(",")
    return brief(joined) if len(others) < 6 else f"{brief(first)} to {brief(others[-1])}"


def settings(scenario: Scenario, source: str) -> str:
    """The times and rules, to follow "It assumes"."""
    first = _station_in_words(scenario.stations[0], source)
    if any(_station_in_words(station, source) != first for station in scenario.stations):
        return "each station's own times and rules"
    return first


def _station_in_words(station: Station, source: str) -> str:
    swaps = f"swaps of {station.swap_time:.4g} min"
    if station.swap_varies:
        swaps += " on average"
    text = f"{swaps} and a mean recharge of {station.recharge.expectation:.5g} min{_SOURCES[source]}"
    return "; ".join([text, *rules_in_words(station)])
