"""The report of `validate`."""

from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, Section, Tone
from swapfill.reports.simulate import lost_table, network_table
from swapfill.validation.shared.rows import Validated
from swapfill.validation.shared.verdict import FALSE_ALARMS
from swapfill.validation.shared.wording import counted, interval, named, percent, points
from swapfill.validation.validate import Validation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TONES: dict[str, Tone] = {"agrees": "good", "disagrees": "bad", "inconclusive": "unsure"}


def report(result: Validation) -> Report:
    rows = result.stations
    worst = sorted((row for row in rows if row.rate), key=_suspicion, reverse=True)[: stations.SHOWN]
    own = {"simulated (95% interval)": stations.simulated_cell, "off by": lambda row: points(row.difference)}
    brief = stations.formula_columns(rows, brief=True) | own
    full = stations.formula_columns(rows) | own | stations.lost_column(rows) | {"verdict": lambda row: row.verdict}
    if result.network.simpy:
        full["SimPy"] = lambda row: interval(row.simpy, 0)
    title = "Stations" if len(rows) <= stations.SHOWN else "Stations furthest from the formula, for their interval"
    return Report(
        title=f"Validation: {result.scenario.name}",
        headline=_headline(result),
        tone=_TONES[result.verdict],
        summary=[
            stations.overview(result.scenario, result.network.spares),
            *_advice(result),
            network_table(result.network, rows, result.options["engine"]),
            *lost_table(result.network),
            stations.table(title, worst, brief),
        ],
        warnings=result.warnings,
        sections=[
            Section("Formula against simulation", [_agreement(result), _method(result)]),
            Section("Allocation", [Picture("allocation", "The spares at each station.", partial(_spares, result))]),
            Section("By station", [stations.table("All stations", rows, full)]),
            stations.scenario_section(result.scenario),
        ],
        tables={"stations": result.to_frame},
    )


def _formula(result: Validation) -> str:
    if result.against == "custom":
        return "your formula"
    if result.against == "proposition1" or not stations.differs(result.stations):
        return "Proposition 1"
    return (
        "the exact formula"
        if result.against == "exact"
        else "the formulas (exact, or else Proposition 1 outside its assumptions)"
    )


def _headline(result: Validation) -> str:
    network, formula = result.network, _formula(result)
    if network.simpy and network.simpy.mismatches:
        return f"disagrees: the two engines differ on {counted(network.simpy.mismatches, 'customer')}."
    if network.outside_assumptions:
        formula += "" if "outside" in formula else ", tested outside its assumptions"
    if result.verdict == "agrees":
        also = ", in the fill rate and the share lost" if network.lost_verdict else ""
        return f"agrees: the simulation is within {100 * result.tolerance:g} points of {formula}{also}."
    if result.verdict == "inconclusive":
        return f"inconclusive: this run can neither confirm nor refute {formula}."
    if (stuck := [row.name for row in result.stations if row.overloaded]) or network.difference is None:
        return f"disagrees: {named(stuck)} cannot keep up, so {_formula(result)} does not apply."
    if network.lost and network.lost_verdict == "disagrees":
        exact, simulated = percent(network.lost.exact), percent(network.lost.simulated)
        return f"disagrees: {simulated} of customers are lost, where the exact formula gives {exact}."
    wrong = sum(row.verdict == "disagrees" for row in result.stations)
    where = f"; it fails at {counted(wrong, 'station')}" if wrong and len(result.stations) > 1 else ""
    side = "above" if network.difference > 0 else "below"
    if network.outside_assumptions:
        return (
            f"disagrees: Proposition 1, tested outside its assumptions, does not hold here. The simulation is "
            f"{100 * abs(network.difference):.2f} points {side} it{where}. That is no fault in swapfill."
        )
    return f"disagrees: the simulation is {100 * abs(network.difference):.2f} points {side} {formula}{where}."


def _advice(result: Validation) -> list[str]:
    needed = result.customers_needed
    return [f"About {needed:,} customers would decide: --customers {needed}"] if needed else []


def _suspicion(row: Validated) -> tuple[bool, float]:
    off = 1.0 if row.overloaded else abs(row.difference or 0.0) / max(row.half_width, 1e-12)
    return row.verdict == "disagrees", off


def _method(result: Validation) -> str:
    return (
        f"The verdict is “disagrees” when the network or a station lies outside an interval so wide that a right "
        f"formula raises a false alarm anywhere in at most {FALSE_ALARMS:.0%} of runs. It is “agrees” when none does, "
        f"and the network's 95% interval lies within {100 * result.tolerance:g} points of the formula. By chance, "
        "about one 95% interval in twenty misses. A quiet station may stay inconclusive while the network agrees."
    )


def _agreement(result: Validation) -> Picture:
    rows = [row for row in result.stations if row.rate]

    def draw(figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        stations.draw_fill_rates(left, rows, rows)
        x = stations.station_axis(right, rows)
        for wrong, colour, marker in ((False, style.SIMULATED, "o"), (True, style.RED, "X")):
            if picked := [i for i, row in enumerate(rows) if (row.verdict == "disagrees") == wrong]:
                some, label = [rows[i] for i in picked], "disagrees" if wrong else ""
                look = {"color": colour, "marker": marker, "label": label}
                stations.with_intervals(right, x[picked], some, less=stations.values(some, "tested"), scale=100, **look)
        right.axhline(0, color=style.INK, lw=1)
        right.set_ylabel("simulated less formula, points")
        style.legend_above(figure)

    caption = f"Each station's fill rate, and how far the simulation is from {_formula(result)}, with 95% intervals."
    return Picture("agreement", caption, draw)


def _spares(result: Validation, figure: "Figure") -> None:
    stations.draw_spares(figure.subplots(), result.stations)
