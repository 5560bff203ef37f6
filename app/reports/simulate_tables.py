"""The tables of a simulated run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from swapfill.model import Scenario
from swapfill.reports import stations
from swapfill.reports.parts import ReportTable, short
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.rows import Group, Measured, Power, Simulated
from swapfill.validation.shared.wording import interval, percent

_Line = tuple[str, str, str, str]  # what it is, its simulated value, that value's interval, and its exact value


def figures_table(scenario: Scenario, row: Simulated, *, fill_rate: bool = True) -> list[ReportTable]:
    """Every figure that the run has for the whole network, with a column of exact values if there are any."""
    queue = scenario.are_queues
    lines = [_share(f"done within {scenario.window:g} min", row, row.exact)] if fill_rate else []
    lines += [*_losses(row), *_waits(row, queue), *_busy(row, queue)]
    if row.power:
        lines += _power(row.power)
    if not lines or row.simulated is None:
        return []
    width = 4 if any(line[-1] for line in lines) else 3
    return [ReportTable("", ("", "simulated", "95% interval", "exact")[:width], [line[:width] for line in lines])]


def _share(what: str, estimate: Estimate, exact: float | None = None) -> _Line:
    ends = ""
    if estimate.ci_low is not None and estimate.ci_high is not None:
        ends = f"{100 * estimate.ci_low:.2f} to {100 * estimate.ci_high:.2f}"
    return what, percent(estimate.simulated), ends, "" if exact is None else percent(exact)


def _amount(what: str, amount: Measured) -> _Line:
    digits = 0 if abs(amount.simulated or 0.0) >= 1000 else 2

    def number(value: float | None) -> str:
        return "–" if value is None else f"{value:,.{digits}f}"

    ends = f"{number(amount.ci_low)} to {number(amount.ci_high)}"
    if amount.ci_high is None:
        ends = "" if amount.ci_low is None else f"{number(amount.ci_low)} or more"
    return what, number(amount.simulated), ends, "" if amount.exact is None else number(amount.exact)


def _losses(row: Simulated) -> Iterator[_Line]:
    if row.lost is None:
        return
    yield _share("lost", row.lost, row.lost.exact)
    if row.turned_away and row.gave_up and row.turned_away.simulated and row.gave_up.simulated:
        yield _share("  turned away", row.turned_away)
        yield _share("  gave up", row.gave_up)


def _waits(row: Simulated, queue: bool) -> Iterator[_Line]:
    if row.mean_wait is None:
        return
    which = " of those served" if row.lost else "" if queue else " beyond the swap"
    yield _amount(f"mean wait{which}, min", row.mean_wait)
    for level, wait in (row.wait_quantiles or {}).items():
        yield _amount(f"  {float(level):.0%} wait at most", wait)
    if row.mean_queue:
        yield _amount(f"{'customers' if queue else 'cars'} waiting, on average", row.mean_queue)


def _busy(row: Simulated, queue: bool) -> Iterator[_Line]:
    if row.utilisation is None:
        return
    for name, busy in (("servers" if queue else "bays", row.utilisation.bays), ("chargers", row.utilisation.chargers)):
        if busy:
            yield _share(f"{name} busy (utilisation)", busy, busy.exact)


def _power(power: Power) -> Iterator[_Line]:
    yield _amount("energy a day, kWh", power.kwh_per_day)
    if power.cost_per_day:
        yield _amount("cost of energy a day", power.cost_per_day)
    exact = "" if power.exact_by_hour is None else _kilowatts(max(power.exact_by_hour))
    yield f"load in the busiest hour ({power.peak_hour}:00), kW", _kilowatts(power.peak_kw), "", exact


def _kilowatts(load: float) -> str:
    return f"{load:,.{0 if load >= 1000 else 1}f}"


def groups_table(scenario: Scenario, groups: Sequence[Group], most: int | None = None) -> list[ReportTable]:
    def wait(group: Group) -> str:
        _, mean, ends, _ = _amount("", group.mean_wait)
        return f"{mean} ({ends})" if ends else mean

    columns: stations.Columns = {
        "group": lambda group: short(group.name, 200 if most is None else 16),
        f"done within {scenario.window:g} min": interval,
        "mean wait, min": wait,
    }
    if any(group.lost for group in groups):
        columns["lost"] = lambda group: percent(group.lost.simulated, 1)
    else:
        columns["customers"] = lambda group: f"{group.customers:,}"
    table = stations.table("By group, with 95% intervals", groups[:most], columns)
    return [replace(table, excerpt=len(table.rows) < len(groups))] if groups else []


def windows_table(scenario: Scenario, row: Simulated) -> list[ReportTable]:
    columns: stations.Columns = {
        "done within": lambda point: f"{point.window:g} min",
        "simulated (95% interval)": interval,
    }
    if any(point.exact is not None for point in row.windows):
        columns["exact"] = lambda point: percent(point.exact)
    if not scenario.are_queues and any(point.exact != point.proposition1 for point in row.windows):
        columns[stations.PAPER] = lambda point: percent(point.proposition1)
    return [stations.table("", row.windows, columns)] if row.windows else []


def station_columns(scenario: Scenario, rows: Sequence[Simulated], *, brief: bool = False) -> stations.Columns:
    """The simulated fill rate first, then the formulas. The full set adds each further figure that some row has."""
    formulas = stations.formula_columns(rows, brief=brief, queues=scenario.are_queues)
    columns: stations.Columns = {
        name: formulas.pop(name) for name in ("station", "rate /h", "spares") if name in formulas
    }
    columns["simulated (95% interval)"] = stations.simulated_cell
    if brief:
        if "exact" in formulas:
            formulas.pop(stations.PAPER, None)
        return columns | formulas
    further: stations.Columns = {
        "mean wait, min": lambda row: row.mean_wait and _amount("", row.mean_wait)[1],
        "waiting": lambda row: row.mean_queue and _amount("", row.mean_queue)[1],
        "kWh a day": lambda row: row.power and _amount("", row.power.kwh_per_day)[1],
        "cost a day": lambda row: row.power and row.power.cost_per_day and _amount("", row.power.cost_per_day)[1],
        "peak, kW": lambda row: row.power and _kilowatts(row.power.peak_kw),
    }
    shown = {name: _or_a_dash(cell) for name, cell in further.items() if any(map(cell, rows))}
    return columns | formulas | stations.lost_column(rows) | shown | {"customers": lambda row: f"{row.customers:,}"}


def _or_a_dash(cell: Callable[[Simulated], str | None]) -> Callable[[Simulated], str]:
    return lambda row: cell(row) or "–"
