import swapfill as sf
from swapfill.cli import options
from swapfill.cli.common import deliver, guarded, working


def evaluate(
    scenario: options.Source = "paper",
    window: options.Window = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Work out fill rates by formula alone."""
    with guarded(out, "evaluation"):
        with working(workers, scheduler) as where:
            result = sf.evaluate(sf.load_scenario(scenario), window, **where)
        deliver(result, as_json, out)
