"""Connecting to a Dask cluster, or saying soon why not."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from swapfill.model import InputError

_PATIENCE = 3  # seconds, for a scheduler and then for its first worker


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError("scheduler: needs the extra swapfill[dask], or pip install 'dask[distributed]'") from None
    dask: Any = distributed
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # it would log a traceback for each failed attempt
    try:
        _greet(dask, address)
        client = dask.Client(address, timeout=_PATIENCE, set_as_default=False)
    except Exception as error:  # whatever else listens there may answer with anything
        raise InputError(f"scheduler: no Dask scheduler answers at {address!r}") from error
    finally:
        logger.setLevel(level)
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(f"scheduler: the Dask scheduler at {address!r} has no workers") from None
        yield client


def _greet(dask: Any, address: str) -> None:
    """A client's own timeout does not cover a port that accepts the connection and then stays silent."""
    import asyncio

    async def handshake() -> None:
        comm = await dask.comm.connect(address, **dask.Security().get_connection_args("client"))
        await comm.close()

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
        thread.submit(asyncio.run, asyncio.wait_for(handshake(), _PATIENCE)).result()
