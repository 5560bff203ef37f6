"""The whole fit: demand, scenario, replay and verdict."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from swapfill.model import Batch, Poisson, limits
from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.fit import diagnosis
from swapfill.planning.fit.curves import ThreeCurves, compare
from swapfill.planning.fit.demand import NetworkDemand, StationDemand, fit_demand
from swapfill.planning.fit.drift import drift_notes
from swapfill.planning.fit.result import Fit, Fitted
from swapfill.planning.shared.curves import planned_curves
from swapfill.planning.shared.replay import replays_for
from swapfill.planning.shared.settings import Settings, out_of_reach, reading_notes, spares_for
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.rows import combined
from swapfill.validation.shared.wording import counted, named

_CLOSE = 0.03  # a fitted curve further than this from the replay earns a warning
_PAPERS = Settings()


def fit_log(log: Log, settings: Settings = _PAPERS, *, seed: int = options.DEFAULT_SEED, **where: Unpack[Where]) -> Fit:
    seed, target, source = options.count("seed", seed), settings.target, settings.recharge_source(log)
    demand = fit_demand(log, seed)
    scenario = settings.scenario(log, ((station.rate, station.process) for station in demand.stations))
    replays = replays_for(log)
    with Workers(**where) as workers:
        planned = planned_curves(scenario, seed, workers)
        overall, curves = compare(log, scenario, planned.values, target, replays, seed, workers)
    rows = [_station(*parts, target) for parts in zip(log.names, demand.stations, curves, strict=True)]
    network = _network(log, demand, overall, rows)
    weighty, routine = reading_notes(log, source)
    routine += [*_routine_notes(log, demand, rows), *planned.notes]
    short = out_of_reach({row.name: row.fitted[-1] for row in rows if row.arrivals}, target)
    return Fit(
        scenario=scenario.with_spares(row.spares for row in rows),
        network=network,
        stations=tuple(rows),
        log=log,
        answer=diagnosis.answer(network, varies=any(len(row.profile) > 1 for row in rows)),
        findings=diagnosis.findings(network, log),
        curves="simulated" if planned.simulated else "exact",
        warnings=(
            *short,
            *drift_notes(log, demand.stations),
            *weighty,
            *_cautions(log, rows),
            *scenario.warnings,
            *routine,
        ),
        routine=tuple(routine),
        seed=seed,
        options={"target": target, "replays": replays, "recharge": source},
    )


def _station(name: str, demand: StationDemand, curves: ThreeCurves, target: float) -> Fitted:
    process: Poisson | Batch = demand.process

    def needed(curve: Sequence[float]) -> int:
        return spares_for(tuple(curve), target) if demand.arrivals else 0

    return combined(
        Fitted,
        curves,
        name=name,
        arrivals=demand.arrivals,
        days=demand.days,
        rate=demand.rate,
        profile=process.profile or (1.0,),
        borrowed=demand.borrowed,
        day_cv=process.day_cv,
        group_mean=process.moment(1) if isinstance(process, Batch) else 1.0,
        spares=needed(curves.fitted),
        spares_proposition1=needed(curves.proposition1),
        spares_replay=needed(curves.replay),
        tests=demand.tests,
    )


def _network(log: Log, demand: NetworkDemand, curves: ThreeCurves, rows: Sequence[Fitted]) -> Fitted:
    return combined(
        Fitted,
        curves,
        name="network",
        arrivals=len(log),
        days=len(log.days),
        rate=sum(row.rate for row in rows),
        profile=tuple(np.round(demand.profile.slots, 3).tolist()),
        borrowed=False,
        day_cv=round(demand.day_cv, 3),
        group_mean=len(log) / sum(row.arrivals / row.group_mean for row in rows),
        spares=sum(row.spares for row in rows),
        spares_proposition1=sum(row.spares_proposition1 for row in rows),
        spares_replay=sum(row.spares_replay for row in rows),
        tests=demand.tests,
    )


def _routine_notes(log: Log, demand: NetworkDemand, rows: Sequence[Fitted]) -> list[str]:
    notes = []
    if np.ptp(log.clock) >= DAY_TICKS and log.blanks is None and demand.counts.watched.min() < 1:
        notes.append("The log starts or ends within a day, and only the part on record counts toward the rate.")
    part_time = [row.name for row in rows if row.days < len(log.days)]
    if part_time:
        notes.append(
            f"Long silences count as time out of service, and not toward the rate: at {named(part_time)}. "
            "The scenario has every station at work at once."
        )
    return notes


def _cautions(log: Log, rows: Sequence[Fitted]) -> list[str]:
    notes = []
    if np.ptp(log.clock) < DAY_TICKS and not log.counted:
        notes.append("The log is shorter than a day. The hours that it does not cover count as closed.")
    if log.repeats is not None:
        notes.append(
            f"The model was fitted to all {len(log):,} arrivals, but the replay takes only the latest stretch, of at "
            f"most {limits.SAMPLES:,}, from a start with full stock."
        )
    far = sorted(
        (row for row in rows if (row.fitted_error or 0.0) > _CLOSE), key=lambda row: -(row.fitted_error or 0.0)
    )
    if far:
        notes.append(
            f"The fitted model misses the replay by over {100 * _CLOSE:.0f} points at "
            f"{named([row.name for row in far])}, and by {100 * (far[0].fitted_error or 0.0):.1f} at most, from "
            f"{counted(far[0].arrivals, 'arrival')}. "
            "In a short log that may be chance. In a long one, go by the replay, or plan with `swapfill forecast`."
        )
    return notes
