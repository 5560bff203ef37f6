"""Connecting to a Dask cluster, or saying soon why not."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from swapfill.model import InputError

_PATIENCE = 3  # seconds, for a scheduler and then for its first worker
_RESTART = 20  # seconds, for a cluster that has lost its last worker to find another


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("scheduler: needs the extra swapfill[dask], or pip install 'dask[distributed]'") from None
    dask: Any = distributed
    with _quiet():
        try:
            _greet(dask, address)
            client = dask.Client(address, timeout=_PATIENCE, set_as_default=False)
        except Exception as error:  # whatever else listens there may answer with anything
            raise InputError(f"scheduler: no Dask scheduler answers at {address!r}") from error
        with client:
            require_worker(client, _PATIENCE)
            yield client


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask would log a traceback for each failed connection, ahead of our own message."""
    levels = {handler: handler.level for handler in logging.getLogger("distributed").handlers}
    for handler in levels:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in levels.items():
            handler.setLevel(level)


def require_worker(client: Any, patience: float | None = None) -> None:
    """Work would wait for ever on a cluster with no workers."""
    try:
        client.wait_for_workers(1, timeout=patience or _RESTART)
    except TimeoutError:
        raise InputError("scheduler: the Dask cluster has no workers") from None
    except Exception as error:  # a closed client raises a bare Exception
        raise InputError("scheduler: the connection to the Dask cluster was lost") from error


def _greet(dask: Any, address: str) -> None:
    """A client's own timeout does not cover a port that accepts the connection and then stays silent."""
    import asyncio

    async def handshake() -> None:
        comm = await dask.comm.connect(address, **dask.Security().get_connection_args("client"))
        await comm.close()

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
        thread.submit(asyncio.run, asyncio.wait_for(handshake(), _PATIENCE)).result()
