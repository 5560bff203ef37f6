"""The textbook queues, as stations."""

from typing import Any

from swapfill.model.station import Station


def queue(
    *,
    rate: float | str | None = None,
    service: Any,
    servers: int = 1,
    waiting_room: int | None = None,
    patience: Any = None,
    arrivals: Any = None,
    name: str = "queue",
) -> Station:
    """A G/G/c/K queue with patience, as a `Station` that every study takes.

    Customers are served in order of arrival. A study's `window` bounds the stay, the wait and the service together;
    without one, it is three times the mean service time.

    Parameters
    ----------
    rate : float or str
        Mean customers per hour, or text such as ``"0.2/min"``. A trace needs none.
    service : float, str or a law
        Minutes. A number is a fixed time (D), and ``Exponential(mean=...)`` is M.
    servers : int, default 1
    waiting_room : int, optional
        Places to wait, beside those at the servers: K less c. No limit by default.
    patience : float, str or a law, optional
        The time after which a customer who is still waiting gives up. No limit by default.
    arrivals : optional
        As for `Station`. Poisson by default.
    name : str, default "queue"

    Returns
    -------
    Station

    Examples
    --------
    >>> mm3 = queue(rate=36, service={"kind": "exponential", "mean": 4}, servers=3)
    >>> mm3.servers, mm3.service.mean
    (3, 4.0)
    """
    keys = {"name": name, "rate": rate, "service": service, "servers": servers}
    keys |= {"waiting_room": waiting_room, "patience": patience}
    if arrivals is not None:
        keys["arrivals"] = arrivals
    return Station.model_validate(keys)
