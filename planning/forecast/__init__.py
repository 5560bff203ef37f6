"""From a log to a plan for the time after it. docs/logs.md gives the method."""

from swapfill.planning.forecast.forecasting import forecast_log
from swapfill.planning.forecast.result import Forecast

__all__ = ["Forecast", "forecast_log"]
