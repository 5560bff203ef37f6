"""What Proposition 1 is made of."""

from swapfill import analytic
from swapfill.model import Station, as_scenario
from swapfill.validation.inside.checks import check_customers


def proposition1_terms(station: Station, window: float | str) -> analytic.Terms:
    """The means of N2 (`earlier`) and N3 (`later`), and the chance that Z is 1 (`own`): equations (3) to (5).

    Parameters
    ----------
    station : Station
    window : float or str
        The tolerable wait, in minutes unless it carries a unit.

    Returns
    -------
    Terms

    Examples
    --------
    >>> from swapfill.model import Exponential
    >>> round(proposition1_terms(Station(rate=30, recharge=Exponential(mean=40)), window=0).earlier, 6)
    20.0
    """
    check_customers(station)
    return analytic.terms(station, as_scenario(station, window).window)
