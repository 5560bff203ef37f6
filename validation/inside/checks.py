"""Checks that the views of one station share."""

from typing import Any

from swapfill.model import InputError, Station, limits
from swapfill.model.errors import brief
from swapfill.model.units import to_minutes
from swapfill.sim.running.warmup import RAREST
from swapfill.validation.shared import options


def check_customers(station: Station) -> None:
    if not isinstance(station, Station):
        raise InputError(f"expected one Station, got {brief(station)}; a scenario has them in `stations`")
    if station.mean_rate < RAREST:
        raise InputError("the station has no customers to show")


def duration(minutes: Any) -> float:
    value = options.checked("minutes", to_minutes, minutes)
    if not 1e-3 <= value <= limits.TRACE_MINUTES:
        raise InputError(f"minutes: must be from 0.001 to {limits.TRACE_MINUTES:,.0f}, got {value:.15g}")
    return value
