"""The figures of a look inside one station: a `History`, and an `Occupancy`."""

from typing import TYPE_CHECKING

from swapfill.reports.chart import Chart
from swapfill.validation.inside.history import History
from swapfill.validation.inside.occupancy import Occupancy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = {
    "stock": ("charged stock", "exact"),
    "on_charge": ("on charge", "orange"),
    "queued": ("waiting for a charger", "purple"),
    "paused": ("paused", "grey"),
    "in_service": ("being served", "exact"),
    "waiting": ("customers waiting", "red"),
}


def plot(result: History | Occupancy, axes: "Axes") -> None:
    chart = _over_time(result) if isinstance(result, History) else _shares(result)
    chart.plot(axes)


def _over_time(run: History) -> Chart:
    counts = run.counts()
    chart = Chart("minute", "customers" if run.station.is_queue else "batteries, and customers")
    for column, (label, colour) in _LINES.items():
        if column in counts and (column == "waiting" or counts[column].any()):
            chart.steps(counts["minute"], counts[column], label, colour)
    return chart


def _shares(seen: Occupancy) -> Chart:
    chart = Chart(seen.counted, "share, with 95% bands", percent=True)
    shares = seen.over_time
    chart.band(shares["count"], shares, "of the time")
    chart.band(seen.at_arrivals["count"], seen.at_arrivals, "as arrivals find it", "orange")
    if shares["exact"].notna().any():
        chart.line(shares["count"], shares["exact"], "exact")
    elif "poisson" in shares:
        chart.line(shares["count"], shares["poisson"], "Poisson law, to compare", "proposition1", dashed=True)
    return chart
