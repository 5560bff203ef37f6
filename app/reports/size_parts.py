"""Words, cells and tables that the reports of `size` and `plan` share."""

from collections.abc import Mapping, Sequence
from typing import Any

from swapfill.model import Scenario
from swapfill.planning.size.request import PRICE_OPTIONS
from swapfill.planning.size.result import ITEMS, Design, Equipment, FillRate, Sized
from swapfill.reports import stations
from swapfill.reports.parts import Part, ReportTable, short
from swapfill.validation.shared.wording import counted, in_a_row

IN_DETAIL = 12  # stations on the page
LONGEST_NAME = 200


def money(amount: float) -> str:
    if amount >= 1000 or amount == round(amount):
        return f"{amount:,.0f}"
    return f"{amount:,.4g}"


def share(fraction: float) -> str:
    """A target or a confidence, as it was given."""
    return f"{100 * fraction:g}%"


def in_words(equipment: Equipment, items: Sequence[str] | None = None) -> str:
    """Such as "3 spares and 1 bay": these `items`, or those of which there are any."""
    counts = {item: getattr(equipment, item) or 0 for item in ITEMS}
    shown = [item for item in ITEMS if counts[item]] if items is None else items
    return in_a_row([counted(counts[item], item.removesuffix("s")) for item in shown])


def priced_items(options: Mapping[str, Any]) -> dict[str, float]:
    return {item: options[key] for item, key in zip(ITEMS, PRICE_OPTIONS, strict=True) if key in options}


def prices_in_words(options: Mapping[str, Any]) -> str:
    prices = [(item.removesuffix("s"), money(price)) for item, price in priced_items(options).items()]
    if not prices:
        return "No prices were given, so only the spares are planned."
    (first, its_price), *others = prices
    return in_a_row([f"A {first} costs {its_price}", *(f"a {item} {price}" for item, price in others)]) + "."


def forecast_in_words(scenario: Scenario) -> str:
    """How a forecast's uncertainty was honoured; nothing if the scenario has none."""
    forecasts = [station.forecast for station in scenario.stations if station.forecast and station.mean_rate]
    if not forecasts:
        return ""
    confidences = sorted({forecast.confidence for forecast in forecasts})
    confidence = " to ".join(map(share, sorted({confidences[0], confidences[-1]})))
    each = " at each station" if len(forecasts) > 1 else ""
    return f"That holds with {confidence} confidence{each}, given the forecast's uncertainty."


def fill_rate_cell(figure: Design | FillRate, digits: int = 2) -> str:
    return stations.with_margin(figure.fill_rate, figure.ci_low, figure.ci_high, digits)


def count_cell(count: int | None) -> str:
    return "ample" if count is None else f"{count:,}"


def count_cells(equipment: Equipment) -> tuple[str, ...]:
    return tuple(count_cell(getattr(equipment, item)) for item in ITEMS)


def alternatives(row: Sized, target: float, title: str) -> ReportTable:
    """The chosen design and those around it, all at the rate that was planned for."""

    def line(label: str, design: Design, figure: Design | FillRate) -> tuple[str, ...]:
        cost = design.total_cost if row.have is None else design.extra_cost or 0.0
        enough = "yes" if (figure.fill_rate or 0.0) >= target else "no"
        verdict = "too close" if design.too_close else enough
        return label, *count_cells(design), money(cost), fill_rate_cell(figure), verdict

    neighbours = {count_cells(design) for design in row.neighbours}
    lines = [line("chosen", row, row.planned_for or row)]
    lines += [line("runner-up", design, design) for design in row.runners_up]
    lines += [line("cheaper", design, design) for design in row.close_calls if count_cells(design) not in neighbours]
    lines += [line(design.change, design, design) for design in row.neighbours]
    cost = "cost" if row.have is None else "extra cost"
    fill_rate = "fill rate" if row.planned_for is None else "fill rate if busy"
    return ReportTable(title, ("design", *ITEMS, cost, fill_rate, "enough?"), lines)


def alternatives_by_station(rows: Sequence[Sized], target: float) -> list[Part]:
    dearest = sorted((row for row in rows if row.rate), key=lambda row: -row.total_cost)
    parts: list[Part] = []
    if any(row.planned_for for row in rows):
        parts.append("“If busy” is at the higher rate that was planned for, where a design must reach the target.")
    parts += [alternatives(row, target, short(row.name, LONGEST_NAME)) for row in dearest[:IN_DETAIL]]
    if len(dearest) > IN_DETAIL:
        parts.append("These are the dearest stations; designs.csv has all.")
    return parts
