"""The paper's three allocation problems."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Equation (6): the best fill rate from so many spares.

    Parameters
    ----------
    spares : int
        The paper's B.
    """

    spares: int


@dataclass(frozen=True)
class Target:
    """Equation (8): the fewest spares that reach a fill rate.

    Parameters
    ----------
    fill_rate : float
        A fraction.
    """

    fill_rate: float


@dataclass(frozen=True)
class Cost:
    """Equation (9): the least cost of batteries and penalties.

    Parameters
    ----------
    battery : float
        The price of a spare: c_b.
    exposure : float
        The penalties if nobody were in time: c_p·λ·T.
    """

    battery: float
    exposure: float

    def total(self, spares: int, fill_rate: float) -> float:
        """The cost of so many `spares`, and of those who are late at this `fill_rate`."""
        return self.battery * spares + self.exposure * (1 - fill_rate)


Goal = Budget | Target | Cost
