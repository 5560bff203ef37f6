import pytest


@pytest.fixture
def short_runs(monkeypatch):
    """Fewer customers behind whatever a forecast or a fit simulates."""
    for name, value in {
        "shared.curves._FOR_A_STATION": 250_000,
        "forecast.stocking._REPLAYED": 30_000,
        "forecast.backtest._REPLAYED": 10_000,
        "size.request._CUSTOMERS": 40_000,
        "fit.fitting.replays_for": lambda log: 4,
    }.items():
        monkeypatch.setattr(f"swapfill.planning.{name}", value)
