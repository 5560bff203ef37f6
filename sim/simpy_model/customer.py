"""One customer of the SimPy model."""

from dataclasses import dataclass, field


@dataclass(eq=False)
class Customer:
    """What `SwapStation.visit` is given. Times are minutes.

    You may change a time before the step that uses it, and add attributes of your own. One that looks like a
    slip for one of these, such as `gruop`, earns a note.

    Attributes
    ----------
    number : int
        From 0, in order of arrival.
    arrival : float
    recharge : float
        How long the battery that they bring takes to charge.
    removal, installation : float
        Their own swap times. The rest of their stay counts as waiting.
    patience : float or None
        How long after arriving they give up, if their swap has not begun. None for never.
    group : str or None
        Set it to a name, and results give each group's own figures.
    lost : bool
        Set it to True for a customer who leaves without being served.
    battery : int or None
        The charged battery that they have taken, by its number.
    """

    number: int
    arrival: float
    recharge: float
    removal: float
    installation: float
    patience: float | None
    group: str | None = None
    lost: bool = False
    battery: int | None = None

    # The model's own account of the visit, in ticks.
    arrived_at: int = field(default=0, init=False, repr=False)
    queued_until: int | None = field(default=None, init=False, repr=False)
    turned_away: bool = field(default=False, init=False, repr=False)
