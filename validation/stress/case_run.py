"""Running one case: its fill rate, each station against a target, and the remedies."""

from collections.abc import Sequence
from dataclasses import dataclass

from swapfill.model import Scenario, Stream
from swapfill.sim.running.cycles import day_of
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.validation.shared.formulas import Formulas, formulas
from swapfill.validation.shared.rows import Simulated, combined
from swapfill.validation.shared.run_options import RunOptions
from swapfill.validation.simulate import PARTS_OF_A_DAY, simulated_rows
from swapfill.validation.stress.hours import arrival_rates
from swapfill.validation.stress.remedies import Aims, remedies
from swapfill.validation.stress.result import AgainstTarget, Remedies, Stressed
from swapfill.validation.stress.target import judged, with_remedies

BEHIND_CURVES = 10_000_000  # customers, at most, where a case's curves over spares are simulated


@dataclass(frozen=True)
class Variant:
    """A case applied to the scenario. It holds none of the case's functions, which may not pickle."""

    name: str
    description: str
    scenario: Scenario


@dataclass(frozen=True, kw_only=True)
class CaseRunner:
    aims: Aims
    run_options: RunOptions
    seed: int
    reallocate: bool

    def __call__(self, variant: Variant, workers: Workers | None = None) -> Stressed:
        """With no `workers` it keeps to one core, as a task among others."""
        workers = workers or Workers(workers=1)
        known = formulas(variant.scenario, workers, whole=self.reallocate)
        return self.run(variant, known, workers)[0]

    def run(
        self, variant: Variant, known: Sequence[Formulas], workers: Workers
    ) -> tuple[Stressed, Breakdown[Simulated]]:
        scenario, aims, run_options = variant.scenario, self.aims, self.run_options
        simulator = run_options.simulator(scenario, self.seed, workers)
        daily = _has_one_cycle(scenario)
        run = run_options.run(simulator, Measures(scenario.window, bins=PARTS_OF_A_DAY if daily else 0))
        rows, notes = simulated_rows(run, known, run_options, simulator)
        network = rows.network
        behind_curves = min(4 * run_options.customers, BEHIND_CURVES)

        stations: tuple[AgainstTarget, ...] = ()
        if aims.target is not None:
            verdicts = judged(run, rows.stations, simulator, aims.target, min(run_options.customers, BEHIND_CURVES))
            stations = with_remedies(
                verdicts, scenario, known, aims.target, seed=self.seed, workers=workers, customers=behind_curves
            )

        found = Remedies()
        if self.reallocate:
            found, remarks = remedies(simulator, known, network, aims, run_options, behind_curves)
            notes += remarks

        fill_rate = network.simulated if network.exact is None else network.exact
        stressed = combined(
            Stressed,
            run.fill_rates.network.estimate(),
            found,
            name=variant.name,
            description=variant.description,
            promised=aims.promised,
            proposition1=network.proposition1,
            exact=network.exact,
            approximation=network.approximation,
            harm=aims.promised - (fill_rate or 0.0),
            overloaded_stations=sum(row.overloaded for row in rows.stations),
            below_target=tuple(row.name for row in stations if row.status == "misses"),
            too_close=tuple(row.name for row in stations if row.status == "too close"),
            stations=stations,
            lost=network.lost,
            turned_away=network.turned_away,
            gave_up=network.gave_up,
            simpy=network.simpy,
            by_time=network.by_time,
            arrivals=arrival_rates(run) if daily else (),
            warnings=tuple(notes),
        )
        return stressed, rows


def _has_one_cycle(scenario: Scenario) -> bool:
    """Whether arrivals or power go up and down at every station that has customers, all over the same period."""
    active = [station for station in scenario.stations if station.mean_rate]
    cycling = (isinstance(own.arrivals, Stream) and (own.arrivals.periodic or own.powered) for own in active)
    return all(cycling) and len(set(map(day_of, active))) == 1
