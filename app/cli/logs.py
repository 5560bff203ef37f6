"""The commands that read a log, and the options that they share."""

import inspect
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working

_KINDS = ("normal", "lognormal", "gamma", "exponential", "deterministic")
_SPREAD = 0.25  # a law's sd over its mean, unless given: that of the paper's recharge time


def _text(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation)


Horizon = Annotated[str, _text("TIME", "How long the plan must hold; days unless it has a unit.")]
Confidence = Annotated[str, _text("FRACTION", "The chance with which it is to reach the target.")]


def _shared_options(
    log: Annotated[Path, Argument(metavar="LOG", help="CSV, Excel, ODS, JSON, Parquet or zip: arrivals, or counts.")],
    window: Annotated[str | None, _text("TIME", "The tolerable wait; 10 min by default.")] = None,
    target: Annotated[str | None, _text("FRACTION", "The fill rate to stock for; 0.95 by default.")] = None,
    recharge: Annotated[str | None, _text("TIME", "The mean recharge time; 40 min by default.")] = None,
    recharge_sd: Annotated[str | None, _text("TIME", "Its sd; a quarter of the mean by default.")] = None,
    recharge_kind: Annotated[str | None, _text("KIND", f"{', '.join(_KINDS)}.")] = None,
    swap_time: Annotated[str | None, _text("TIME", "Removal and installation; 2 min by default.")] = None,
    removal: Annotated[str | None, _text("TIME", "The mean removal time; 1 min by default.")] = None,
    removal_sd: Annotated[str | None, _text("TIME", "Its sd; it is a fixed time by default.")] = None,
    removal_kind: Annotated[str | None, _text("KIND", "As for the recharge; gamma if it has an sd.")] = None,
    installation: Annotated[str | None, _text("TIME", "The mean installation time; 1 min by default.")] = None,
    installation_sd: Annotated[str | None, _text("TIME", "Its sd; it is a fixed time by default.")] = None,
    installation_kind: Annotated[str | None, _text("KIND", "As for the recharge; gamma if it has an sd.")] = None,
    chargers: Annotated[str | None, _text("N", "At each station; ample by default.")] = None,
    bays: Annotated[str | None, _text("N", "At each station; ample by default.")] = None,
    swap_starts: Annotated[str | None, _text("on-arrival|when-ready", "Whether a swap waits for a battery.")] = None,
    waiting_room: Annotated[str | None, _text("N", "Cars that can wait for their swap to begin.")] = None,
    patience: Annotated[str | None, _text("TIME", "After which a driver who still waits gives up.")] = None,
    charger_kw: Annotated[str | None, _text("POWER", "What a charger draws, such as 50.")] = None,
    grid_kw: Annotated[str | None, _text("POWER", "The most for charging: 400, or '17:00=0; 19:00=ample'.")] = None,
    tariff: Annotated[str | None, _text("PRICE", "Of a kWh: 0.2, or '17:00=0.3; 19:00=0.1'.")] = None,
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
    running_total: Annotated[bool, Option("--running-total", help="The counts add up; take each rise.")] = False,
    keep_strays: Annotated[bool, Option("--keep-strays", help="Keep the few dates far from the rest.")] = False,
    since: Annotated[str | None, _text("DATE", "The first day to use, such as 2024-03-01.")] = None,
    until: Annotated[str | None, _text("DATE", "The last day to use.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Only its signature is used."""


def reads_a_log(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the shared options in place of its `**given`. Typer reads them off the signature."""
    log, *shared = inspect.signature(_shared_options).parameters.values()
    *own, _ = inspect.signature(command).parameters.values()
    command.__signature__ = inspect.Signature([log, *own, *shared])  # type: ignore[attr-defined]
    command.__annotations__ = _shared_options.__annotations__ | command.__annotations__
    return command


@reads_a_log
def fit(**given: Any) -> None:
    """Fit an arrival log, test it for Poisson, and replay it.

    The time and station columns are found unless named. --out also writes scenario.toml, the fitted model,
    which every other command takes.
    """
    _run("fit", **given)


@reads_a_log
def forecast(horizon: Horizon = "28 days", confidence: Confidence = "0.8", **given: Any) -> None:
    """Plan the spares for the weeks after a log, with a backtest.

    The time and station columns are found unless named. --out also writes scenario.toml, the forecast with its
    spares, which every other command takes.
    """
    _run("forecast", horizon=horizon, confidence=confidence, **given)


def _run(
    kind: str, *, as_json: bool, out: Path | None, workers: int | None, scheduler: str | None, **given: Any
) -> None:
    with guarded(out, kind):
        asked = keywords(given)
        with working(workers, scheduler) as where:
            result = getattr(sf, kind)(**asked, **where)
        deliver(result, as_json, out)


def keywords(given: dict[str, Any]) -> dict[str, Any]:
    """The options as the Python functions take them: each law's three flags become one keyword."""
    from swapfill.planning.shared.settings import PAPER_RECHARGE, PAPER_STEP

    asked = dict(given)
    for key in ("recharge", "removal", "installation"):
        mean, sd, kind = (asked.pop(flag) for flag in (key, f"{key}_sd", f"{key}_kind"))
        if _is_table(mean):
            if sd or kind:
                raise sf.InputError(f"{key}: a whole law takes neither --{key}-sd nor --{key}-kind")
            asked[key] = _table(key, mean)
        elif key == "recharge" and (mean or sd or kind):
            asked[key] = _law(key, kind or PAPER_RECHARGE.kind, mean or PAPER_RECHARGE.mean, sd)
        elif sd or kind:
            asked[key] = _law(key, kind or "gamma", mean or PAPER_STEP, sd)
        else:
            asked[key] = mean
    if _is_table(asked["patience"]):
        asked["patience"] = _table("patience", asked["patience"])
    return asked


def _is_table(text: str | None) -> bool:
    return text is not None and text.lstrip().startswith("{")


def _table(key: str, text: str) -> Any:
    try:
        return tomllib.loads(f"law = {text}")["law"]
    except tomllib.TOMLDecodeError:
        raise sf.InputError(
            f"""{key}: write a law as in a scenario: {{ kind = "gamma", mean = 2, sd = 1 }}"""
        ) from None


def _law(key: str, kind: str, mean: float | str, sd: str | None) -> dict[str, Any]:
    """As a scenario file would give it."""
    from swapfill.model.units import to_minutes
    from swapfill.validation.shared.options import checked, choice

    kind = choice(f"{key}_kind", kind, _KINDS)
    minutes = checked(key, to_minutes, mean)
    if kind not in ("exponential", "deterministic"):
        return {"kind": kind, "mean": minutes, "sd": sd or _SPREAD * minutes}
    if sd is not None:
        raise sf.InputError(f"{key}_sd: {kind} {key} times take none")
    if kind == "exponential":
        return {"kind": kind, "mean": minutes}
    return {"kind": kind, "value": minutes}
