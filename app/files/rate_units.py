"""The period that a column of rates counts over, from its header."""

import re

from swapfill.files.tables import words
from swapfill.files.times.durations import header_unit
from swapfill.model.units import DAY, HOUR

_PERIODS = {
    r"\b(hourly|ph|vph)\b|perhour|小[时時]": HOUR,
    r"\b(daily|weekday|workday|dia|täglich|aadt)\b|perday|[日天]": DAY,
    r"\b(weekly|week|wk|woche|semaine|semana)\b|[周週]": 7 * DAY,
    r"\b(monthly|month|mo|monat|mois|mes)\b|月": 365 * DAY / 12,
    r"\b(annual|annually|yearly|year|yr|annum|p a|jahr|par an|año)\b|年": 365 * DAY,
}
_MULTIPLE = re.compile(r"(?<![\d.,])([1-9]\d{0,2}(?:[.,]\d+)?)[ _-]?([^\W\d_]+)")


def rate_period(header: str) -> float | None:
    """The minutes, or None if the header names no period. What follows "per" counts first.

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
