"""The values in one column of a station table, in the unit that its header names."""

import re
import tomllib
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from swapfill.files.tables import Table, plain, read_numbers, words
from swapfill.files.tables.table import is_missing
from swapfill.files.times.durations import header_unit, read_durations
from swapfill.model.errors import brief, explain
from swapfill.model.station import QUEUE_KEYS, Station
from swapfill.model.units import DAY, HOUR, Minutes, Number, PositiveMinutes

_TIMES = ("recharge", "removal", "installation", "service", "patience")
_TYPES = {"recharge_mean": PositiveMinutes, "recharge_sd": PositiveMinutes, "day_cv": Number}
_PERIODS = {
    r"\b(hourly|ph|vph)\b|perhour|小[时時]": HOUR,
    r"\b(daily|weekday|workday|dia|täglich|aadt)\b|perday|[日天]": DAY,
    r"\b(weekly|week|wk|woche|semaine|semana)\b|[周週]": 7 * DAY,
    r"\b(monthly|month|mo|monat|mois|mes)\b|月": 365 * DAY / 12,
    r"\b(annual|annually|yearly|year|yr|annum|p a|jahr|par an|año)\b|年": 365 * DAY,
}
_MULTIPLE = re.compile(r"(?<![\d.,])([1-9]\d{0,2}(?:[.,]\d+)?)[ _-]?([^\W\d_]+)")
_POWER_SCALES = {"mw": 1_000, "w": 0.001, "mwh": 0.001}  # to kW, and to a price for a kWh
_BARE_AMOUNT = re.compile(r"(?:^|(?<==)) *(-?\d+(?:[.,]\d+)?) *(?=$|[;,\n])")


def read_cells(table: Table, header: str, key: str, notes: list[str], owned: bool) -> dict[int, Any]:
    """The checked value of each row that has one. What is `owned` may be 0, and any guess is added to `notes`."""
    texts, numbers = table[header], read_numbers(table, header)
    if key == "rate":
        period = rate_period(header)
        plainly_rates = words(header) in ("rate", "arrival rate", "arrivals", "customers")
        if period is None and not plainly_rates and not np.isnan(numbers).all():
            notes.append(f"{brief(header)} was read as per hour. If it is not, add a unit to it, such as (per day).")
        numbers = numbers * (HOUR / (period or HOUR))
    elif key.startswith(_TIMES) and not key.endswith("_kind"):
        unit = None if header_unit(header) else "min"
        short = np.array([bool(re.fullmatch(r"\d+:\d\d", text)) for text in texts])
        if short.any() and unit and key.endswith(("_mean", "_sd")) and "mm" not in words(header).split():
            raise table.bad_cell(short, header, "may be h:mm or m:ss; put (hh:mm) or (mm:ss) in the header")
        times = table.rewritten(header, lambda text: "" if text.startswith("{") else text)
        numbers, assumed = read_durations(times, header, unit, "the unit in the header, such as")
        notes += assumed
    values = {}
    for row in np.flatnonzero(~is_missing(texts)).tolist():
        value = plain(texts[row]).lower() if np.isnan(numbers[row]) else float(numbers[row])
        try:
            none_yet = owned and value == 0 and key in ("chargers", "bays")
            values[row] = 0 if none_yet else _checker(key).validate_python(_as_in_a_scenario(value, header))
        except tomllib.TOMLDecodeError:
            raise table.fault(row, header, 'write a law as { kind = "gamma", mean = 2, sd = 1 }') from None
        except ValidationError as error:
            raise table.fault(row, header, explain(error)) from None
    return values


@cache
def _checker(key: str) -> TypeAdapter[Any]:
    """A key of a station is checked as the station checks it."""
    field = Station.model_fields.get(QUEUE_KEYS.get(key, key))
    if field is None:
        return TypeAdapter(_TYPES.get(key, str if key.endswith("_kind") else Minutes))
    return TypeAdapter(field.rebuild_annotation())


def _as_in_a_scenario(value: float | str, header: str) -> Any:
    """A law is parsed. Under a header such as `Grid (MW)`, bare numbers are scaled, those of a timetable too."""
    if isinstance(value, str) and value.startswith("{") and "kind" in value:
        return tomllib.loads(f"law = {value}")["law"]
    scale = _POWER_SCALES.get(words(header).rpartition(" ")[2])
    if scale is None:
        return value
    if isinstance(value, str):
        return _BARE_AMOUNT.sub(lambda amount: f"{float(amount[1].replace(',', '.')) * scale:.12g}", value)
    return round(value * scale, 12)


def rate_period(header: str) -> float | None:
    """The minutes that a rate counts over, if its header says. What follows "per" counts first.

    >>> rate_period("Arrivals (per 15 min)"), rate_period("Peak hour swaps (weekday)"), rate_period("Rate")
    (15.0, 60.0, None)
    """
    for text in (*re.split(r"(?i)(?<![a-z])per(?![a-z])|/", header)[1:][-1:], header):
        multiple = _MULTIPLE.search(text)
        unit = multiple and header_unit(multiple[2])
        # In "daily arrivals, 7-day mean" the number is no period.
        if multiple and unit and not re.search(r"\b(mean|average|avg|daily|hourly)\b", words(text)):
            return float(multiple[1].replace(",", ".")) * unit
        named = (size for pattern, size in _PERIODS.items() if re.search(pattern, words(text)))
        if period := header_unit(text) or next(named, None):
            return period
    return None
