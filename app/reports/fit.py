"""The report of `fit`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.fit import Fit, Fitted
from swapfill.planning.fit.diagnosis import p_value
from swapfill.planning.shared.settings import spares_for
from swapfill.reports import fit_pictures, logs, stations
from swapfill.reports.parts import Part, Report, ReportTable, Section, Tone, short
from swapfill.validation.shared.wording import counted, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "unsure"}
_ANSWERS = {True: "yes", False: "no", None: "untested"}
_ROWS_SHOWN = 6


def report(result: Fit) -> Report:
    by_station: list[Part] = [*_station_tables(result)]
    if len(result.stations) > 1:
        by_station.insert(0, fit_pictures.by_station(result))
    sections = [
        Section("Replay against the formulas", [fit_pictures.curves(result), _method(result)]),
        Section("Demand", fit_pictures.demand(result)),
        Section("By station", by_station),
        stations.scenario_section(result.scenario),
    ]
    return Report(
        title=f"Fit: {result.log.name}",
        headline=f"Are the arrivals Poisson? {result.answer}",
        tone=_TONES[result.network.tests.poisson],
        summary=[" ".join(result.findings), _curve_table(result), _outcome(result), logs.overview(result.log)],
        warnings=result.warnings,
        routine=result.routine,
        sections=sections,
        tables={"stations": result.to_frame, "curves": result.curves_frame},
        files={"scenario.toml": lambda: scenario_toml(result.scenario)},
    )


def plot(result: Fit, axes: "Axes") -> None:
    fit_pictures.draw_network(result, axes)


def _curve_table(result: Fit) -> ReportTable:
    network = result.network
    first = max(1, min(spares_for(curve, 0.3) for curve in (network.replay, network.proposition1)))
    last = max(spares_for(network.replay, 0.99), spares_for(network.fitted, 0.99), first + 2)
    picked = range(first, min(last + 1, len(network.fitted)), -(-(last - first + 1) // _ROWS_SHOWN))
    rows = [
        (
            f"{spares:,}",
            f"{percent(network.replay[spares])} ({100 * network.replay_low[spares]:.2f} to "
            f"{100 * network.replay_high[spares]:.2f})",
            percent(network.fitted[spares]),
            percent(network.proposition1[spares]),
        )
        for spares in picked
    ]
    title = f"The share of customers served within {result.scenario.window:g} minutes"
    spares = "spares" if len(result.stations) == 1 else "spares each"
    columns = (spares, "log replayed (95% interval)", "fitted model", "paper's formula")
    return ReportTable(title, columns, rows, words=())


def _outcome(result: Fit) -> str:
    network = result.network
    where = "" if len(result.stations) == 1 else " at every station"
    return (
        f"To serve {100 * result.options['target']:g}% in time{where}, the log's own arrivals take "
        f"{counted(network.spares_replay, 'spare')}. The fitted model says {network.spares:,}, and is up to "
        f"{_points(network.fitted_error)} points off on the log that it was fitted to. The paper's formula "
        f"(Proposition 1) says {network.spares_proposition1:,}, and is up to {_points(network.proposition1_error)} "
        f"points off; it assumes steady arrivals. All three assume "
        f"{logs.settings(result.scenario, result.options['recharge'])}."
    )


def _points(error: float | None) -> str:
    return "–" if error is None else f"{100 * error:.1f}"


def _method(result: Fit) -> str:
    return (
        f"The log was replayed {result.options['replays']} times, each from full stock, with new recharge "
        "times and with each arrival moved at random within the rounding of its timestamp. The interval "
        "covers that chance alone: it is for these very arrivals, not for another year's. The fitted curve "
        + ("is exact for the fitted model." if result.curves == "exact" else "is simulated, under the station's rules.")
    )


def _profile(row: Fitted) -> str:
    kind = {1: "constant", 24: "by hour"}.get(len(row.profile), "by hour and weekday")
    return f"{kind}, the network's" if row.borrowed else kind


def _station_tables(result: Fit) -> list[ReportTable | str]:
    name: dict[str, Callable[[Fitted], str]] = {"station": lambda row: short(row.name, 200)}
    model = name | {
        "profile": _profile,
        "arrivals": lambda row: f"{row.arrivals:,}",
        "days": lambda row: f"{row.days:,}",
        "rate /h": lambda row: f"{row.rate:,.4g}",
        "day_cv": lambda row: f"{row.day_cv:.2f}",
        "mean group": lambda row: f"{row.group_mean:.2f}",
    }
    stock = name | {
        "spares: Prop. 1": lambda row: f"{row.spares_proposition1:,}",
        "fitted": lambda row: f"{row.spares:,}",
        "replay": lambda row: f"{row.spares_replay:,}",
        "points off: Prop. 1": lambda row: _points(row.proposition1_error),
        "fitted model": lambda row: _points(row.fitted_error),
    }
    tests = name | {
        "Poisson?": lambda row: _ANSWERS[row.tests.poisson],
        "conditional-uniform": lambda row: p_value(row.tests.conditional_uniform),
        "Lewis": lambda row: p_value(row.tests.lewis),
        "dispersion over days": lambda row: p_value(row.tests.dispersion),
    }
    target = f"{100 * result.options['target']:g}%"
    return [
        stations.table("The fitted model", result.stations, model, words=(0, 1)),
        stations.table(f"Spares for {target}, and the largest distance from the replay", result.stations, stock),
        stations.table("P-values of the Poisson tests", result.stations, tests, words=(0, 1)),
        "The tests allow for a rate that varies with the time. They share a level of 5%, so by chance about "
        "one Poisson station in twenty gets a “no”.",
    ]
