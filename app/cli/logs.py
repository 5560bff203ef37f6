"""The two commands that read a log. They have the same options, and `forecast` two more."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working

_RECHARGE_KINDS = ("normal", "lognormal", "gamma", "exponential", "deterministic")


def _text(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation)


def _shared_options(
    log: Annotated[Path, Argument(metavar="LOG", help="CSV, Excel, ODS, JSON, Parquet or zip: arrivals, or counts.")],
    time: Annotated[str | None, _text("COL[,COL]", "The arrival time, or its date and time.")] = None,
    station: Annotated[str | None, _text("COL", "The column that names the station.")] = None,
    pool: Annotated[bool, Option("--pool", help="Treat all rows as one station.")] = False,
    count: Annotated[
        str | None, _text("COL[,COL]", "Arrivals per interval; a column for each station; or none.")
    ] = None,
    timezone: Annotated[str | None, _text("ZONE", "Convert to this clock, such as America/Denver.")] = None,
    date_order: Annotated[str | None, _text("ORDER", "day-first, month-first or year-first.")] = None,
    time_unit: Annotated[str | None, _text("s|min|h", "For times that count from a start.")] = None,
    duration: Annotated[str | None, _text("COL", "Take the recharge times from this column.")] = None,
    duration_unit: Annotated[str | None, _text("s|min|h", "If the header does not give it.")] = None,
    end: Annotated[str | None, _text("COL[,COL]", "Take the recharge times as end less arrival.")] = None,
    sheet: Annotated[str | None, _text("NAME", "Read one sheet, JSON key, or file of a zip.")] = None,
    encoding: Annotated[str | None, _text("NAME", "Such as cp1252 or gb18030; found by default.")] = None,
    drop_duplicates: Annotated[bool, Option("--drop-duplicates", help="Skip repeated rows.")] = False,
    all_days: Annotated[bool, Option("--all-days", help="Count days without an arrival too.")] = False,
    since: Annotated[str | None, _text("DATE", "The first day to use, such as 2024-03-01.")] = None,
    until: Annotated[str | None, _text("DATE", "The last day to use.")] = None,
    recharge: Annotated[str | None, _text("TIME", "The mean recharge time; 40 min by default.")] = None,
    recharge_sd: Annotated[str | None, _text("TIME", "Its sd; a quarter of the mean by default.")] = None,
    recharge_kind: Annotated[str | None, _text("KIND", f"{', '.join(_RECHARGE_KINDS)}.")] = None,
    swap_time: Annotated[str | None, _text("TIME", "Removal and installation; 2 min by default.")] = None,
    window: Annotated[str | None, _text("TIME", "The tolerable wait; 10 min by default.")] = None,
    target: Annotated[str | None, _text("FRACTION", "The fill rate to stock for; 0.95 by default.")] = None,
    chargers: Annotated[str | None, _text("N", "At each station; ample by default.")] = None,
    bays: Annotated[str | None, _text("N", "At each station; ample by default.")] = None,
    swap_starts: Annotated[str | None, _text("on-arrival|when-ready", "Whether a swap waits for a battery.")] = None,
    waiting_room: Annotated[str | None, _text("N", "Cars that can wait for their swap to begin.")] = None,
    patience: Annotated[str | None, _text("TIME", "After which a driver who still waits gives up.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Only its signature is used."""


def _reads_a_log(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the shared options in place of its `**given`. Typer reads them off the signature."""
    log, *shared = inspect.signature(_shared_options).parameters.values()
    *own, _ = inspect.signature(command).parameters.values()
    command.__signature__ = inspect.Signature([log, *own, *shared])  # type: ignore[attr-defined]
    command.__annotations__ = _shared_options.__annotations__ | command.__annotations__
    return command


@_reads_a_log
def fit(**given: Any) -> None:
    """Fit an arrival log, test it for Poisson, and replay it.

    The time and station columns are found unless named. --out also writes scenario.toml, the fitted model,
    which every other command takes.
    """
    _run("fit", **given)


@_reads_a_log
def forecast(
    horizon: Annotated[str, _text("TIME", "How long the plan must hold; days unless it has a unit.")] = "28 days",
    confidence: Annotated[str, _text("FRACTION", "The chance with which it is to reach the target.")] = "0.8",
    **given: Any,
) -> None:
    """Plan the spares for the weeks after a log, with a backtest.

    The time and station columns are found unless named. --out also writes scenario.toml, the forecast with its
    spares, which every other command takes.
    """
    _run("forecast", horizon=horizon, confidence=confidence, **given)


def _run(kind: str, *, as_json: bool, out: Path | None, **given: Any) -> None:
    with guarded(out, kind):
        law = _recharge(*(given.pop(key) for key in ("recharge_kind", "recharge", "recharge_sd")))
        with working(given.pop("workers"), given.pop("scheduler")) as where:
            result = getattr(sf, kind)(recharge=law, **given, **where)
        deliver(result, as_json, out)


def _recharge(kind: str | None, mean: str | None, sd: str | None) -> dict[str, Any] | None:
    """The law as a scenario file would give it. What is left out is the paper's, or in its proportion."""
    if kind is None and mean is None and sd is None:
        return None
    from swapfill.model.units import to_minutes
    from swapfill.planning.shared.settings import PAPER_RECHARGE as paper
    from swapfill.validation.shared.options import checked, choice

    kind = choice("recharge_kind", kind or paper.kind, _RECHARGE_KINDS)
    minutes = checked("recharge", to_minutes, paper.mean if mean is None else mean)
    if kind in ("exponential", "deterministic"):
        if sd is not None:
            raise sf.InputError(f"recharge_sd: {kind} recharge times take none")
        return {"kind": kind, "mean" if kind == "exponential" else "value": minutes}
    return {"kind": kind, "mean": minutes, "sd": minutes * paper.sd / paper.mean if sd is None else sd}
