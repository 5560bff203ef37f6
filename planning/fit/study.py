"""The whole fit: demand, scenario, replay and verdict."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from pydantic import ValidationError

from swapfill.model import Batch, InputError, Normal, Poisson, Scenario
from swapfill.model.errors import explain
from swapfill.model.log import DAY_TICKS, Log
from swapfill.model.units import to_minutes
from swapfill.planning.fit import diagnosis
from swapfill.planning.fit.curves import Curves, compare, spares_for
from swapfill.planning.fit.demand import Demand, NetworkDemand, fit_demand
from swapfill.planning.fit.durations import recharge_law
from swapfill.planning.fit.replay import replays_for
from swapfill.planning.fit.result import Fit, Fitted
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import counted, named

PAPER_RECHARGE = Normal(mean=40, sd=10)
PAPER_SWAP_TIME = 2.0
PAPER_WINDOW = 10.0
TARGET = 0.95

_CLOSE = 0.03  # a fitted curve further than this from the replay earns a warning


def fit_log(
    log: Log,
    *,
    recharge: Any = None,
    swap_time: float | str | None = None,
    window: float | str | None = None,
    target: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    **where: Unpack[Where],
) -> Fit:
    """What is left out is the paper's, but for a recharge law where the log has durations."""
    seed = options.count("seed", seed)
    target = options.fraction("target", TARGET if target is None else target)
    swap = options.checked("swap_time", to_minutes, PAPER_SWAP_TIME if swap_time is None else swap_time)
    source = "given" if recharge is not None else "paper" if log.durations is None else "log"
    if recharge is None:
        recharge = PAPER_RECHARGE if log.durations is None else recharge_law(log.durations)
    demand = fit_demand(log, seed)
    scenario = _scenario(log, demand, recharge, swap, PAPER_WINDOW if window is None else window)
    replays = replays_for(log)
    with Workers(**where) as workers:
        overall, curves = compare(log, scenario, target, replays, seed, workers)
    rows = [_station(*parts, target) for parts in zip(log.names, demand.stations, curves, strict=True)]
    network = _network(log, demand, overall, rows)
    return Fit(
        scenario=scenario.with_spares(row.spares for row in rows),
        network=network,
        stations=tuple(rows),
        log=log,
        answer=diagnosis.answer(network, varies=any(len(row.profile) > 1 for row in rows)),
        findings=diagnosis.findings(network, log),
        warnings=(*_cautions(log, demand, rows, source), *scenario.warnings),
        seed=seed,
        options={"target": target, "replays": replays, "recharge": source},
    )


def _scenario(log: Log, demand: NetworkDemand, recharge: Any, swap: float, window: float | str) -> Scenario:
    stations = [
        {"name": name, "rate": float(f"{each.rate:.6g}"), "arrivals": each.process}
        for name, each in zip(log.names, demand.stations, strict=True)
    ]
    shared = {"recharge": recharge, "removal": swap / 2, "installation": swap / 2}
    data = {"name": log.name, "window": window, **shared, "stations": stations}
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, data)) from None


def _station(name: str, demand: Demand, curves: Curves, target: float) -> Fitted:
    process: Poisson | Batch = demand.process
    needed = [
        spares_for(each, target) if demand.arrivals else 0
        for each in (curves.fitted, curves.proposition1, curves.replay)
    ]
    return Fitted(
        **vars(curves),
        name=name,
        arrivals=demand.arrivals,
        days=demand.days,
        rate=demand.rate,
        profile=process.profile or (1.0,),
        borrowed=demand.borrowed,
        day_cv=process.day_cv,
        group_mean=process.moment(1) if isinstance(process, Batch) else 1.0,
        spares=needed[0],
        spares_proposition1=needed[1],
        spares_replay=needed[2],
        tests=demand.tests,
    )


def _network(log: Log, demand: NetworkDemand, curves: Curves, rows: Sequence[Fitted]) -> Fitted:
    return Fitted(
        **vars(curves),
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


def _cautions(log: Log, demand: NetworkDemand, rows: Sequence[Fitted], source: str) -> list[str]:
    notes = [f"Skipped {counted(each.count, 'row')}, {each.reason}: {each.where}." for each in log.skipped]
    notes += log.notes
    if source == "given" and log.durations is not None:
        notes.append("The recharge time is the one given, so the log's durations are not used.")
    if np.ptp(log.clock) < DAY_TICKS and not log.counted:
        notes.append("The log is shorter than a day. The hours that it does not cover count as closed.")
    elif demand.counts.watched.min() < 1:
        notes.append("The log starts or ends within a day, and only the part on record counts toward the rate.")
    if part_time := [row.name for row in rows if row.days < len(log.days)]:
        notes.append(
            f"Long silences at {named(part_time)} count as time out of service, and not toward the rate. "
            "The scenario has every station at work at once."
        )
    if far := [row for row in rows if (row.fitted_error or 0.0) > _CLOSE]:
        worst = max(far, key=lambda row: row.fitted_error or 0.0)
        notes.append(
            f"The fitted model misses the replay by over {100 * _CLOSE:.0f} points at "
            f"{named([row.name for row in sorted(far, key=lambda row: row is not worst)])}, and by "
            f"{100 * (worst.fitted_error or 0.0):.1f} at most, from {counted(worst.arrivals, 'arrival')}. "
            "In a short log that may be chance; in a long one, go by the replay."
        )
    return notes
