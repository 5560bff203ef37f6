"""The report of `validate`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from swapfill.reports import simulate_tables as tables
from swapfill.reports import stations, style
from swapfill.reports.parts import Picture, Report, ReportTable, Section, Tone, short
from swapfill.reports.simulate_pictures import further_pictures
from swapfill.reports.words import assumed_by_the_paper
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.rows import Validated
from swapfill.validation.shared.verdict import FALSE_ALARMS
from swapfill.validation.shared.wording import counted, interval, named, percent, points, sentence
from swapfill.validation.validate import Validation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TONES: dict[str, Tone] = {"agrees": "good", "disagrees": "bad", "inconclusive": "unsure"}
_PAPER = "the paper's formula"


def report(result: Validation) -> Report:
    scenario, network, rows = result.allocated, result.network, result.stations
    summary: list[str | ReportTable] = [
        *_explanation(result),
        stations.overview(scenario, network.spares),
        *_fill_rates(result),
        *tables.figures_table(scenario, network, fill_rate=False),
        *tables.groups_table(scenario, network.groups, stations.SHOWN),
    ]
    if len(rows) > 1:
        summary.append(_most_doubtful(result))
    sections = [Section("Formula against simulation", [_agreement(result)])]
    further = further_pictures(scenario, network)
    if further:
        sections.append(Section("Further figures", further))
    if not scenario.are_queues:
        spares = Picture("allocation", "The spares at each station.", partial(_spares, result))
        sections.append(Section("Allocation", [spares], folded=len(rows) == 1))
    sections += [
        Section("By station", [_all_stations(result)]),
        stations.scenario_section(result.scenario),
        Section("How the verdict is reached", [_method(result)], folded=True),
    ]
    model = result.options.get("model")
    return Report(
        title=f"Validation: {scenario.name}",
        subtitle="" if model is None else f"Simulated with your model {model}",
        headline=f"{result.verdict}: {_finding(result)}.",
        tone=_TONES[result.verdict],
        summary=summary,
        warnings=result.warnings,
        routine=stations.on_missing_values(result.warnings),
        sections=sections,
        tables={"stations": result.to_frame},
    )


def plot(result: Validation, axes: "Axes") -> None:
    """Each station's simulated fill rate, and the formula that was tested."""
    rows = [row for row in result.stations if row.rate]
    tested = _formula(result).removeprefix("the ") if result.against == "custom" else None
    paper = not result.scenario.are_queues and tested is None
    stations.draw_fill_rates(axes, rows, rows, paper=paper, tested=tested)


def _formula(result: Validation) -> str:
    """What was tested, as it stands in a sentence."""
    if result.formula:
        return result.formula
    if result.against == "mixed":
        return "the formulas (exact, or else the paper's)"
    is_the_papers = not stations.differs(result.stations) and not result.scenario.are_queues
    return _PAPER if result.against == "proposition1" or is_the_papers else "the exact formula"


def _finding(result: Validation) -> str:
    network, formula = result.network, _formula(result)
    stuck = [row.name for row in result.stations if row.overloaded]
    if network.simpy and network.simpy.mismatches:
        return f"the two engines differ on {counted(network.simpy.mismatches, 'customer')}"
    if stuck and result.verdict == "disagrees":
        return f"{named(stuck, len(result.stations))} cannot keep up, so {formula} does not apply"
    if result.against == "none":
        return "there is no formula to test"
    if result.verdict == "inconclusive":
        return f"this run can neither confirm nor refute {formula}"
    if network.wait_verdict and network.mean_wait:
        wait = network.mean_wait
        return f"the simulated mean wait is {wait.simulated:,.2f} min, and the exact one is {wait.exact:,.2f} min"
    if result.verdict == "agrees":
        also = ", in the fill rate and the share lost" if network.lost_verdict else ""
        return f"the simulation is within {100 * result.tolerance:g} points of {formula}{also}"
    return _disagreement(result)


def _disagreement(result: Validation) -> str:
    network, formula = result.network, _formula(result)
    if network.lost and network.lost_verdict == "disagrees":
        exact, simulated = percent(network.lost.exact), percent(network.lost.simulated)
        return f"{simulated} of customers are lost, where the exact formula gives {exact}"
    wrong = [row.name for row in result.stations if row.verdict == "disagrees"]
    if network.difference is None:
        return f"{formula} fails at {named(wrong, len(result.stations))}"
    where = f"; it fails at {counted(len(wrong), 'station')}" if wrong and len(result.stations) > 1 else ""
    return f"{percent(network.simulated)} are done in time, where {formula} gives {percent(network.tested)}{where}"


def _explanation(result: Validation) -> list[str]:
    """Why the verdict is what it is, or what would decide it."""
    network, model = result.network, result.options.get("model")
    said = []
    if result.against == "none":
        lacking = f"Your model {model} has" if model else "This queue has"
        said.append(f"{lacking} no exact value. Give a formula: --formula FILE.py:function, or against= in Python.")
    if network.outside_assumptions and not network.overloaded:
        assumed = f"knows nothing of {model}" if model else f"assumes {assumed_by_the_paper(result.scenario.stations)}"
        blame = ", so a difference is no fault in swapfill" if result.verdict == "disagrees" else ""
        said.append(f"The paper's formula was tested outside its assumptions. It {assumed}{blame}.")
    elif result.against == "exact" and stations.differs([network]):
        said += stations.beside_the_paper(result.allocated, network)
    if result.customers_needed:
        said.append(f"About {result.customers_needed:,} customers would decide: --customers {result.customers_needed}")
    return said


def _fill_rates(result: Validation) -> list[ReportTable]:
    """The simulation first, then the formula that was tested, then any other."""

    def line(name: str, estimate: Estimate) -> tuple[str, ...]:
        if estimate.ci_low is None or estimate.ci_high is None:
            return name, "–", "", ""
        ends = f"{100 * estimate.ci_low:.3f} to {100 * estimate.ci_high:.3f}"
        return name, percent(estimate.simulated, 4), ends, f"{estimate.customers:,}"

    network, model = result.network, result.options.get("model")
    engine = short(model, 28) if model else "SimPy" if result.options["engine"] == "simpy" else "Fast engine"
    lines = [] if network.overloaded else [line(engine, network)]
    if network.simpy and not network.overloaded:
        lines.append(line(f"SimPy, {counted(network.simpy.mismatches, 'mismatch', 'es')}", network.simpy))
    formulas = stations.formula_lines(network, result.stations, queues=result.scenario.are_queues)
    if result.against in ("custom", "mixed"):
        tested = sentence(result.formula or "the formulas tested")
        formulas.insert(0, (tested, percent(network.tested, 4)))
    lines += [(name, value, "", "") for name, value in formulas]
    heading = f"done within {result.scenario.window:g} min"
    return [ReportTable("", (heading, "fill rate", "95% interval", "customers"), lines)] if lines else []


def _against(rows: Sequence[Validated]) -> stations.Columns:
    if all(row.tested is None for row in rows):
        return {}
    return {"formula": lambda row: percent(row.tested), "off by, points": lambda row: points(row.difference)}


def _most_doubtful(result: Validation) -> ReportTable:
    rows = result.stations
    worst = sorted((row for row in rows if row.rate), key=_suspicion, reverse=True)[: stations.SHOWN]
    usual = tables.station_columns(result.scenario, rows, brief=True)
    columns = {name: usual[name] for name in ("station", "spares", "simulated (95% interval)") if name in usual}
    title = "Stations" if len(rows) <= stations.SHOWN else "Stations furthest from the formula, for their interval"
    return stations.table(title, worst, columns | _against(rows))


def _all_stations(result: Validation) -> ReportTable:
    rows = result.stations
    usual = tables.station_columns(result.scenario, rows)
    columns: stations.Columns = {"station": usual["station"], "verdict": lambda row: row.verdict}
    columns |= usual | _against(rows)
    if result.against in ("exact", "proposition1"):
        columns.pop("formula", None)  # it is there already, under its own name
    if result.network.simpy:
        columns["SimPy"] = lambda row: interval(row.simpy, 0)
    return stations.table("All stations", rows, columns)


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
    tested = any(row.tested is not None for row in rows)

    def draw(figure: "Figure") -> None:
        plot(result, figure.add_subplot(1, 1 + tested, 1))
        if tested:
            _draw_differences(figure.add_subplot(1, 2, 2), rows)
        style.legend_above(figure)

    distance = f", and how far the simulation is from {_formula(result)}" if tested else ""
    return Picture("agreement", f"Each station's share done in time{distance}, with 95% intervals.", draw)


def _draw_differences(axes: "Axes", rows: Sequence[Validated]) -> None:
    x = stations.station_axis(axes, rows)
    for wrong, colour, marker in ((False, style.SIMULATED, "o"), (True, style.RED, "X")):
        picked = [i for i, row in enumerate(rows) if (row.verdict == "disagrees") == wrong]
        if picked:
            some = [rows[i] for i in picked]
            look = {"color": colour, "marker": marker, "label": "disagrees" if wrong else ""}
            stations.with_intervals(axes, x[picked], some, less=stations.values(some, "tested"), scale=100, **look)
    axes.axhline(0, color=style.INK, lw=1)
    axes.set_ylabel("simulated less formula, points")


def _spares(result: Validation, figure: "Figure") -> None:
    stations.draw_spares(figure.subplots(), result.stations)
