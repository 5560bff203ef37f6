from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

import swapfill as sf
from swapfill.cli import code, options
from swapfill.cli.common import DISAGREES, deliver, guarded, working
from swapfill.cli.messages import say

if TYPE_CHECKING:
    from swapfill.validation.shared.run_options import EngineChoice


def simulate(
    scenario: options.Source = "paper",
    window: options.Window = None,
    engine: options.EngineOption = "fast",
    model: code.Model = None,
    customers: options.Customers = None,
    precision: options.Precision = None,
    windows: Annotated[str, typer.Option(metavar="T1,T2,...", help="Further windows, from the same run.")] = "",
    waits: Annotated[
        bool | None, typer.Option(help="The wait, the queue and utilisation; on up to 5 million customers.")
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="The fill rate at every number of spares.")] = False,
    by_time: Annotated[bool, typer.Option("--by-time", help="The fill rate by time of day.")] = False,
    records: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a CSV row for each customer.")] = None,
    animate: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write one station as an animated page.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="The station to animate; the busiest by default.")
    ] = None,
    minutes: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long a stretch to animate, such as 240 or '2 days'.")
    ] = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Simulate, and give each estimate with its 95% interval."""
    with guarded(out, "simulation", [path for path in (records, animate) if path]):
        from swapfill.files.output import csv_bytes
        from swapfill.model import as_scenario

        if not animate and (station, minutes) != (None, None):
            raise sf.InputError("--station and --minutes say what to animate; give --animate FILE.html too")
        system = as_scenario(sf.load_scenario(scenario), window)
        if animate:
            from swapfill.api.animation import choose

            index, _ = choose(system, station, minutes)
        rules = code.load_model(model)
        with working(workers, scheduler) as where:
            result = sf.simulate(
                system,
                seed=seed,
                engine=cast("EngineChoice", engine),  # the study checks it
                model=rules,
                customers=customers,
                precision=precision,
                windows=windows.split(",") if windows else (),
                waits=waits,
                curve=curve,
                by_time=by_time,
                records=records is not None,
                **where,
            )
        files: dict[Path, str | bytes] = {}
        if records and result.records is not None:
            files[records] = csv_bytes(result.records)
        if animate:
            files[animate] = sf.animate(result.allocated, station=station, minutes=minutes, seed=seed, model=rules).html
        deliver(result, as_json, out, files)
        if animate and station is None and len(system.stations) > 1:
            say(f"It shows the busiest station, {system.stations[index].name!r}; --station NAME picks another.")
    if result.network.simpy and result.network.simpy.mismatches:
        raise typer.Exit(DISAGREES)
