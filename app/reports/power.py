"""The picture of a day's charging: the load, its limit and its price, above the fill rate by hour."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.model.power import all_day
from swapfill.model.timetable import Timetable
from swapfill.model.units import DAY, HOUR
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture
from swapfill.validation.shared.rows import Power

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MINUTES = np.arange(DAY + 1)
_IN_SIGHT = 3  # times the peak; a higher limit would flatten the load


def power_picture(scenario: Scenario, power: Power) -> Picture:
    def draw(figure: "Figure") -> None:
        above, below = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
        draw_load(above, scenario, power)
        draw_tariff(above, scenario)
        above.set_xlabel("")
        hours = np.arange(0.5, len(power.by_hour), dtype=float)
        stations.with_intervals(below, hours, power.fill_rate_by_hour, ms=3.5)
        below.set_ylabel(f"done within {scenario.window:g} min")
        style.as_percent(below.yaxis)
        _as_hours(below)
        style.legend_above(figure)

    whose = "station's" if len(scenario.stations) == 1 else "network's summed"
    caption = (
        f"The {whose} mean load in each hour. Below it, the share of those who arrive in that hour who are done in "
        "time, with 95% intervals."
    )
    return Picture("power", caption, draw, (8, 5.2))


def draw_load(axes: "Axes", scenario: Scenario, power: Power) -> None:
    """The mean load by hour, and the grid's limit wherever it has one."""
    edges = np.arange(len(power.by_hour) + 1)
    axes.stairs(power.by_hour, edges, fill=True, color=style.SKY, label="load, simulated")
    if power.exact_by_hour is not None:
        axes.stairs(power.exact_by_hour, edges, baseline=None, color=style.EXACT, lw=1.4, label="load, exact")
    limit = _grid_limit(_metered(scenario))
    limit[limit > _IN_SIGHT * power.peak_kw] = np.nan
    if not np.isnan(limit).all():
        axes.step(
            _MINUTES / HOUR, limit, where="post", label="grid limit", color=style.RED, lw=2.2, clip_on=False, zorder=4
        )
    axes.set_ylabel("mean load, kW")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.6g}")
    _as_hours(axes)


def draw_tariff(axes: "Axes", scenario: Scenario) -> None:
    """On a second scale. Where stations pay different prices, it is their mean, weighted by the energy they need."""
    priced = [(station.prices, station.on_charge * (station.charger_kw or 0.0)) for station in _metered(scenario)]
    weights: dict[Timetable, float] = {}
    for prices, need in priced:
        if prices is not None:
            weights[prices] = weights.get(prices, 0.0) + need
    if not sum(weights.values()):
        return
    price = np.average([prices.at(_MINUTES) for prices in weights], axis=0, weights=list(weights.values()))
    right = axes.twinx()
    label = "tariff" if len(weights) == 1 else "mean tariff"
    right.step(_MINUTES[:-1] / HOUR, price[:-1], where="post", color=style.ORANGE, lw=1.6, ls="--", label=label)
    right.set_ylabel("price of a kWh")
    right.set_ylim(1.15 * min(price.min(), 0), 1.15 * max(price.max(), 0) or 1)
    right.grid(False)
    right.spines["right"].set_visible(True)


def _metered(scenario: Scenario) -> list[Station]:
    return [station for station in scenario.stations if station.charger_kw is not None]


def _grid_limit(metered: Sequence[Station]) -> Floats:
    """For each minute of the day. It is infinite while any station has no limit."""
    limits = Counter(np.inf if station.grid_kw is None else station.grid_kw for station in metered)
    total = sum((count * all_day(limit).at(_MINUTES[:-1]) for limit, count in limits.items()), np.zeros(int(DAY)))
    return np.append(total, total[-1])


def _as_hours(axes: "Axes") -> None:
    hours = range(0, 25, 3)
    axes.set_xticks(hours, [f"{hour}:00" for hour in hours])
    axes.set_xlim(0, 24)
    axes.set_xlabel("time of day")
