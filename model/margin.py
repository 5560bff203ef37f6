"""What a forecast does not know about a station's demand, in a form that any study can allow for."""

from typing import Annotated

from pydantic import Field

from swapfill.model.frozen import Frozen

LARGEST_FACTOR = 1000.0

_Factor = Annotated[float, Field(ge=1 / LARGEST_FACTOR, le=LARGEST_FACTOR)]


class Uncertainty(Frozen):
    """The margin that `forecast` found for a station, as multiples of its rate. It changes no simulation.

    A margin on the rate holds whatever is bought to meet it: spares, chargers or bays.

    Parameters
    ----------
    rate_factor : float
        A station that reaches the target at this multiple of its rate reaches it over the `horizon` with the
        `confidence`. It allows for a higher rate, for unlucky weeks, and for what the replay of the log showed.
    replay_factor : float, default 1
        The multiple at which the station does no better than in the replay of the log's recent weeks.
    confidence : float, default 0.8
    horizon : float, default 28
        In days.
    """

    rate_factor: _Factor
    replay_factor: _Factor = 1.0
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.8
    horizon: Annotated[float, Field(gt=0)] = 28.0
