"""Sentences that the reports of `fit` and `forecast` share."""

from swapfill.model import Scenario
from swapfill.model.errors import brief
from swapfill.model.log import Log, day_name
from swapfill.reports.parts import short
from swapfill.reports.words import rules_in_words
from swapfill.validation.shared.wording import counted

_SOURCES = {"paper": "the paper's", "log": "from the log", "given": "as given"}


def overview(log: Log) -> str:
    span = f", {day_name(log.days[0])} to {day_name(log.days[-1])}" if log.dated else ""
    skipped = sum(rows.count for rows in log.skipped)
    columns = ", ".join(f"{role} {_headers(header)}" for role, header in log.columns.items())
    return (
        f"{short(log.name, 40)}: {counted(len(log), 'arrival')} at {counted(len(log.names), 'station')} on "
        f"{counted(len(log.days), 'day')}{span}; {len(log) / len(log.days):,.1f} a day; "
        f"{counted(skipped, 'row')} skipped. Columns: {columns}."
    )


def _headers(joined: str) -> str:
    first, *others = joined.split(",")
    return brief(joined) if len(others) < 6 else f"{brief(first)} to {brief(others[-1])}"


def settings(scenario: Scenario, source: str) -> str:
    """The times and rules, which all stations share."""
    station = scenario.stations[0]
    parts = [f"window {scenario.window:g} min", f"swap {station.swap_time:.4g} min"]
    parts.append(f"mean recharge {station.recharge.expectation:.5g} min ({_SOURCES[source]})")
    return ", ".join([*parts, *rules_in_words(station)])
