"""From a log to a plan for the time after it. docs/logs.md gives the method."""

from swapfill.planning.forecast.result import Forecast
from swapfill.planning.forecast.study import forecast_log

__all__ = ["Forecast", "forecast_log"]
