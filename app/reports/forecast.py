"""The report of `forecast`."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.forecast.result import Backtest, Forecast, Foreseen
from swapfill.planning.shared.settings import OUT_OF_REACH
from swapfill.reports import logs, stations, style
from swapfill.reports.parts import Part, Picture, Report, ReportTable, Section, Tone, short, told_apart
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.wording import counted, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS = 9
_MARGIN = (
    "“On recent weeks” is the fill rate that these spares give when the log's latest weeks are replayed at the "
    "forecast rate. The expected fill rate is never above it. Each station is sized for more customers than are "
    "forecast, to allow for higher demand, for unlucky weeks and for what that replay showed. The scenario keeps this "
    "margin, so size, allocate and plan allow for it too."
)


def report(result: Forecast) -> Report:
    record = result.backtest
    pictures: list[Part] = [demand_picture(result)]
    if len(result.stations) > 1:
        pictures.append(_by_station(result))
    sections = [Section("Demand", pictures)]
    tables = {"stations": result.to_frame, "curves": result.curves_frame}
    if record is not None:
        sections.append(Section("How such plans did in the past", _backtest_parts(result, record)))
        tables["backtest"] = partial(frame, record.trials)
    detail: list[Part] = [_detail_table(result), _MARGIN]
    sections += [Section("By station", detail), stations.scenario_section(result.scenario)]
    return Report(
        title=f"Forecast: {result.log.name}",
        headline=_headline(result),
        tone=_tone(result),
        summary=[
            _summary_table(result),
            _aim_in_words(result),
            backtest_in_words(result),
            f"The plan assumes {logs.settings(result.scenario, result.options['recharge'])}.",
            logs.overview(result.log),
        ],
        warnings=result.warnings,
        routine=result.routine,
        sections=sections,
        tables=tables,
        files={"scenario.toml": lambda: scenario_toml(result.scenario)},
    )


def _columns() -> stations.Columns:
    return {
        "station": lambda row: short(row.name, 200),
        "customers a day": lambda row: "closed" if row.closed else _daily(row.rate),
        "80% range": lambda row: f"{_daily(row.rate_low)} to {_daily(row.rate_high)}" if row.rate else "",
        "spares": lambda row: f"{row.spares:,}",
        "expected fill rate": lambda row: percent(row.fill_rate, 1),
    }


def _summary_table(result: Forecast) -> ReportTable:
    if len(result.stations) <= stations.SHOWN:
        return stations.table("", result.stations, _columns())
    busiest = sorted(result.stations, key=lambda row: -row.rate)[: stations.SHOWN]
    return replace(stations.table("The busiest stations", busiest, _columns()), excerpt=True)


def _detail_table(result: Forecast) -> ReportTable:
    margins = {station.name: station.forecast for station in result.scenario.stations}

    def planned_for(row: Foreseen) -> str:
        margin = margins[row.name]
        return "" if margin is None else _daily(row.rate * margin.rate_factor)

    more: stations.Columns = {
        "on recent weeks": lambda row: percent(row.replay_fill_rate, 1),
        "sized for, a day": planned_for,
        "days differ by": lambda row: f"{row.day_cv:.0%}" if row.rate else "",
    }
    return stations.table("All stations", result.stations, {**_columns(), **more})


def _tone(result: Forecast) -> Tone:
    record = result.backtest
    if _out_of_reach(result):
        return "bad"
    if record is None or record.met < (result.options["confidence"] - 0.2) * record.dates:
        return "unsure"
    return "good"


def _out_of_reach(result: Forecast) -> bool:
    return any(warning.startswith(OUT_OF_REACH) for warning in result.warnings)


def _daily(rate: float) -> str:
    return f"{24 * rate:,.0f}" if 24 * rate >= 100 else f"{24 * rate:.1f}"


def _headline(result: Forecast) -> str:
    spares = counted(result.network.spares, "spare")
    if len(result.stations) > 1:
        spares += " in all"
    start = f"from {result.first_day}" if result.log.dated else "after the log"
    span = f"the {result.options['horizon_days']:g} days {start}"
    if _out_of_reach(result):
        target = f"{100 * result.options['target']:g}%"
        return f"No number of spares serves {target} in time over {span}. You come nearest with {spares}."
    return f"Stock {spares} for {span}."


def _aim_in_words(result: Forecast) -> str:
    target, confidence = (f"{100 * result.options[key]:g}%" for key in ("target", "confidence"))
    window = f"{result.scenario.window:g} minutes"
    promise = f"serve {target} of its customers within {window}, with {confidence} confidence."
    if len(result.stations) == 1:
        return f"The aim is for the station to {promise}"
    return f"The aim is for each station to {promise} The allocate command aims at the network as a whole instead."


def backtest_in_words(result: Forecast) -> str:
    record = result.backtest
    if record is None:
        return "The plan has not been tested on the log's own past."
    text = f"Plans made this way at {counted(record.dates, 'earlier date')} met the target on {record.met}"
    if len(result.stations) > 1:
        text += f", and single stations in {record.station_plans_met:,} of {record.station_plans:,} cases"
    return f"{text}. They took {record.spares_over_hindsight:.2f} times the spares that turned out to be needed."


def _backtest_parts(result: Forecast, record: Backtest) -> list[Part]:
    columns: stations.Columns = {
        "planned on": lambda trial: trial.date,
        "forecast a day": lambda trial: _daily(trial.rate),
        "80% range": lambda trial: f"{_daily(trial.rate_low)} to {_daily(trial.rate_high)}",
        "came": lambda trial: _daily(trial.rate_seen),
        "spares": lambda trial: f"{trial.spares:,}",
        "in hindsight": lambda trial: f"{trial.spares_in_hindsight:,}",
        "fill rate": lambda trial: percent(trial.fill_rate, 1),
        "met": lambda trial: "yes" if trial.met else "no",
        "points off": lambda trial: f"{100 * trial.error:.1f}",
    }
    caption = "At each earlier date: the forecast against the demand that came, and the fill rate that the plan gave."
    return [
        Picture("backtest", caption, partial(_draw_backtest, result, record), (9, 3.2)),
        "Each plan used only the log before its date. It was then replayed on the arrivals that followed. “Points "
        "off” is the largest distance between its curve and that replay, over all numbers of spares; its median is "
        f"{100 * record.error:.1f}. The range held the demand on {record.in_range} of the "
        f"{counted(record.dates, 'date')}.",
        stations.table("", record.trials, columns),
    ]


def _draw_weeks(axes: "Axes", result: Forecast, row: Foreseen, ticks: int = 9) -> None:
    first = np.datetime64(result.first_day, "h")
    middles = first - 168 * np.arange(len(row.weekly_rates))[::-1] - 84
    ahead = first + np.array([0, round(24 * result.options["horizon_days"])])
    history = 24 * np.array(row.weekly_rates, dtype=float)
    axes.plot(
        middles, history, "o-", ms=3 if len(middles) > 40 else 4.5, lw=1, color=style.BLUE, label="weeks of the log"
    )
    if row.rate:
        low, high = 24 * row.rate_low, 24 * row.rate_high
        axes.fill_between(ahead, low, high, color=style.ORANGE, alpha=0.3, lw=0, label="80% range")
        axes.plot(ahead, [24 * row.rate] * 2, color=style.RED, lw=2, label="forecast")
    axes.set_xlim(middles[0] - 168, ahead[1] + 84)
    axes.set_ylim(0, 1.08 * max(np.nan_to_num(history).max(), 24 * row.rate_high, 0.1))
    axes.yaxis.set_major_formatter("{x:,.6g}")
    style.as_dates(axes.xaxis, ticks)


def plot(result: Forecast, axes: "Axes") -> None:
    _draw_weeks(axes, result, result.network)
    axes.set_ylabel("customers a day")


def demand_picture(result: Forecast) -> Picture:
    def draw(figure: "Figure") -> None:
        plot(result, figure.subplots())
        style.legend_above(figure)

    caption = "Customers a day in each week of the log, and the forecast with its 80% range."
    return Picture("forecast", caption, draw, (9, 3.2))


def _by_station(result: Forecast) -> Picture:
    rows = sorted(result.stations, key=lambda row: -row.rate)[:_PANELS]
    across = 2 if len(rows) in (2, 4) else 3
    down = math.ceil(len(rows) / across)

    def draw(figure: "Figure") -> None:
        for number, (row, name) in enumerate(zip(rows, told_apart([row.name for row in rows], 28), strict=True), 1):
            axes = figure.add_subplot(down, across, number)
            _draw_weeks(axes, result, row, ticks=5)
            axes.set_title(f"{name} (closed)" if row.closed else name)
        figure.supylabel("customers a day", fontsize="medium")

    which = "each station" if len(rows) == len(result.stations) else f"the {len(rows)} busiest stations"
    return Picture("stations", f"The same at {which}.", draw, (9.0, 0.4 + 2.0 * down))


def _draw_backtest(result: Forecast, record: Backtest, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    trials = record.trials
    dates = np.array([trial.date for trial in trials], dtype="datetime64[D]")
    rate, low, high, seen = (
        24 * stations.values(trials, key) for key in ("rate", "rate_low", "rate_high", "rate_seen")
    )
    look = {"color": style.RED, "ecolor": style.ORANGE, "elinewidth": 4, "ms": 9, "mew": 2}
    left.errorbar(dates, rate, [rate - low, high - rate], fmt="_", label="forecast, 80% range", **look)
    left.plot(dates, seen, "o", ms=4.5, color=style.BLUE, zorder=5, label="came")
    left.set(ylabel="customers a day", ylim=(0, 1.08 * max(high.max(), seen.max())))
    fills, met = stations.values(trials, "fill_rate"), stations.values(trials, "met") > 0
    for picked, marker, colour, label in ((met, "o", style.GREEN, "met"), (~met, "X", style.RED, "missed")):
        if picked.any():
            right.plot(dates[picked], fills[picked], marker, color=colour, label=label)
    right.axhline(result.options["target"], color=style.INK, ls="--", lw=1, label="target")
    right.set_ylabel("fill rate that the plan gave")
    margin = np.timedelta64(math.ceil(result.options["horizon_days"] / 2), "D")
    right.set_xlim(dates[0] - margin, dates[-1] + margin)
    style.as_percent(right.yaxis)
    style.as_dates(right.xaxis, 7)
    style.legend_above(figure)
