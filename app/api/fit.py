"""All that `swapfill fit` does, in one call."""

from dataclasses import replace
from typing import Any

from swapfill.files.logs import Source, read_log
from swapfill.model import InputError
from swapfill.model.log import Log
from swapfill.planning.fit import Fit, fit_log
from swapfill.sim.running.workers import Where
from swapfill.validation.shared.options import DEFAULT_SEED


def fit(
    log: Source | Log,
    *,
    recharge: Any = None,
    swap_time: float | str | None = None,
    window: float | str | None = None,
    target: float | str | None = None,
    seed: int = DEFAULT_SEED,
    **options: Any,
) -> Fit:
    """Fit a model to an arrival log, test it for Poisson arrivals, and replay it.

    `log` is a file, a DataFrame or the result of `read_log`. `recharge`, `swap_time` (t1 + t2) and `window`
    (t) are the paper's when left out; a `duration` or `end` column gives the recharge law instead. Each
    station of the fitted scenario gets the fewest spares that reach `target`, 0.95 by default. Further
    `options` are those of `read_log`, and `workers`, `executor`, `scheduler` and `progress`.
    """
    where = {key: options.pop(key) for key in Where.__annotations__ if key in options}
    if not isinstance(log, Log):
        log = read_log(log, **options)
    elif options:
        raise InputError(f"{next(iter(options))}: this log has been read already; give the option to read_log")
    found = fit_log(log, recharge=recharge, swap_time=swap_time, window=window, target=target, seed=seed, **where)
    return replace(found, options={**found.options, **{key: value for key, value in options.items() if value}})
