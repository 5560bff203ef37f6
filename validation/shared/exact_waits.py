"""The exact law of the wait, for each station of a run and for its network."""

from collections.abc import Sequence

from swapfill.analytic import is_papers_model, mean_wait, table
from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.analytic.waits import WaitLaw, wait_law
from swapfill.model import Scenario
from swapfill.sim.running.workers import Workers
from swapfill.validation.shared.formulas import distinct_stations, stepped_aside, weighted
from swapfill.validation.shared.rows import Evaluated

# The work for a station: where waits were asked for, and where they come unasked and must not hold the run up.
_ASKED, _ALONE, _IN_A_CROWD = 3e10, 6e9, 3e6
_MOST_FAILURES = 3
_MOST_UNASKED = 1000  # stations


def exact_waits(
    scenario: Scenario, rows: Sequence[Evaluated], workers: Workers, *, asked: bool
) -> tuple[list[float | None], list[WaitLaw | None], list[str]]:
    """Means and laws, of the network and then of each station; and notes on those that are out of reach."""
    pairs = zip(scenario.stations, rows, strict=True)
    stations = [s for s, row in pairs if row.exact is not None and row.rate and not s.loses_customers]
    distinct, alike = distinct_stations(stations, "spares")
    work = _ASKED if asked else max(_ALONE / max(len(distinct), 1) ** 1.5, _IN_A_CROWD)
    outcomes: list[WaitLaw | str] = []
    failures = 0
    for done, station in enumerate(distinct):
        workers.progress("Exact waits", done, len(distinct))
        try:
            family = table.family_of(station)
            if family is None or (not asked and (failures >= _MOST_FAILURES or len(distinct) > _MOST_UNASKED)):
                raise OutOfReach("it would take too long at this size")
            outcomes.append(wait_law(family, station, Allowance(work)))
        except OutOfReach as reason:
            outcomes.append(f"{reason}{'' if asked else '; `waits` allows it longer'}")
            failures += 1
    by_name = {station.name: outcomes[number] for station, number in zip(stations, alike, strict=True)}
    laws = [law if isinstance(law := by_name.get(s.name), WaitLaw) else None for s in scenario.stations]
    means = [
        law.mean if law else mean_wait(station) if station.mean_rate and is_papers_model(station) else None
        for station, law in zip(scenario.stations, laws, strict=True)
    ]
    parts = [(law, station.mean_rate) for station, law in zip(scenario.stations, laws, strict=True) if law]
    whole = len(parts) == sum(station.mean_rate > 0 for station in scenario.stations)
    network = WaitLaw.mixed([law for law, _ in parts], [rate for _, rate in parts]) if whole else None
    reasons: dict[str, str | None] = {name: why for name, why in by_name.items() if isinstance(why, str)}
    return [weighted(scenario, means), *means], [network, *laws], stepped_aside("law of the wait", reasons)
