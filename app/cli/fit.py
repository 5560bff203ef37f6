from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working

_RECHARGE_KINDS = ("normal", "lognormal", "gamma", "exponential", "deterministic")


def _text(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation)


def fit(
    log: Annotated[Path, Argument(metavar="LOG", help="CSV, TSV, Excel, ODS or JSON: arrivals, or counts.")],
    time: Annotated[str | None, _text("COL[,COL]", "The arrival time, or its date and time.")] = None,
    station: Annotated[str | None, _text("COL", "The column that names the station.")] = None,
    pool: Annotated[bool, Option("--pool", help="Treat all rows as one station.")] = False,
    count: Annotated[str | None, _text("COL[,COL]", "Arrivals per interval; or a column for each station.")] = None,
    timezone: Annotated[str | None, _text("ZONE", "Convert to this clock, such as America/Denver.")] = None,
    date_order: Annotated[str | None, _text("ORDER", "day-first, month-first or year-first.")] = None,
    time_unit: Annotated[str | None, _text("s|min|h", "For times that count from a start.")] = None,
    duration: Annotated[str | None, _text("COL", "Take the recharge times from this column.")] = None,
    duration_unit: Annotated[str | None, _text("s|min|h", "If the header does not give it.")] = None,
    end: Annotated[str | None, _text("COL[,COL]", "Take the recharge times as end less arrival.")] = None,
    sheet: Annotated[str | None, _text("NAME", "Read one sheet, or one key of a JSON file.")] = None,
    encoding: Annotated[str | None, _text("NAME", "Such as cp1252 or gb18030; found by default.")] = None,
    drop_duplicates: Annotated[bool, Option("--drop-duplicates", help="Skip repeated rows.")] = False,
    all_days: Annotated[bool, Option("--all-days", help="Count days without an arrival too.")] = False,
    recharge: Annotated[str | None, _text("TIME", "The mean recharge time; 40 min by default.")] = None,
    recharge_sd: Annotated[str | None, _text("TIME", "Its sd; a quarter of the mean by default.")] = None,
    recharge_kind: Annotated[str | None, _text("KIND", f"{', '.join(_RECHARGE_KINDS)}.")] = None,
    swap_time: Annotated[str | None, _text("TIME", "Removal and installation; 2 min by default.")] = None,
    window: Annotated[str | None, _text("TIME", "The tolerable wait; 10 min by default.")] = None,
    target: Annotated[str | None, _text("FRACTION", "The fill rate to stock for; 0.95 by default.")] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Fit an arrival log, test it for Poisson, and replay it.

    The time and station columns are found unless named. --out also writes scenario.toml, the fitted model,
    which every other command takes.
    """
    with guarded(out):
        law = _recharge(recharge_kind, recharge, recharge_sd)
        with working(workers, scheduler) as where:
            result = sf.fit(
                log,
                time=time,
                station=station,
                pool=pool,
                count=count,
                timezone=timezone,
                date_order=date_order,
                time_unit=time_unit,
                duration=duration,
                duration_unit=duration_unit,
                end=end,
                sheet=sheet,
                encoding=encoding,
                drop_duplicates=drop_duplicates,
                all_days=all_days,
                recharge=law,
                swap_time=swap_time,
                window=window,
                target=target,
                seed=seed,
                **where,
            )
        deliver(result, as_json, out)


def _recharge(kind: str | None, mean: str | None, sd: str | None) -> dict[str, Any] | None:
    """The law as a scenario file would give it. What is left out is the paper's, or in its proportion."""
    if kind is None and mean is None and sd is None:
        return None
    from swapfill.model.units import to_minutes
    from swapfill.planning.fit.study import PAPER_RECHARGE as paper
    from swapfill.validation.shared.options import checked, choice

    kind = choice("recharge_kind", kind or paper.kind, _RECHARGE_KINDS)
    minutes = checked("recharge", to_minutes, paper.mean if mean is None else mean)
    if kind in ("exponential", "deterministic"):
        if sd is not None:
            raise sf.InputError(f"recharge_sd: {kind} recharge times take none")
        return {"kind": kind, "mean" if kind == "exponential" else "value": minutes}
    return {"kind": kind, "mean": minutes, "sd": minutes * paper.sd / paper.mean if sd is None else sd}
