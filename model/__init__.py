"""What a system is: stations, recharge laws, arrivals and scenarios, all frozen and validated."""

from swapfill.model.arrivals import MMPP, ArrivalProcess, Batch, Custom, Poisson, Renewal, Stream, Trace
from swapfill.model.errors import InputError
from swapfill.model.recharge import (
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Law,
    Lognormal,
    Normal,
    Uniform,
)
from swapfill.model.scenario import Scenario, as_scenario
from swapfill.model.station import Station

__all__ = [
    "MMPP",
    "ArrivalProcess",
    "Batch",
    "Custom",
    "Deterministic",
    "Empirical",
    "Exponential",
    "Gamma",
    "InputError",
    "Law",
    "Lognormal",
    "Normal",
    "Poisson",
    "Renewal",
    "Scenario",
    "Station",
    "Stream",
    "Trace",
    "Uniform",
    "as_scenario",
]
