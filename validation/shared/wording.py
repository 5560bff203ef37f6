"""Numbers and names as sentences hold them."""

from collections.abc import Sequence

from swapfill.model.errors import brief
from swapfill.sim.statistics.estimates import Estimate

_UNNAMED = ("station", "queue", "all")  # what a lone station, queue or log is called if it is given no name


def percent(value: float | None, digits: int = 2) -> str:
    if value is None:
        return "–"
    nearly_all = digits == 1 and 0.9995 <= value < 0.99995  # not to be shown as 100.0%
    return f"{value:.{digits + nearly_all}%}"


def points(value: float | None, digits: int = 2) -> str:
    """A difference of fill rates, with its sign."""
    return "–" if value is None else f"{round(100 * value, digits) + 0.0:+.{digits}f}"


def interval(estimate: Estimate, digits: int = 2) -> str:
    """A simulated share and its 95% interval, such as `88.47% (88.43 to 88.51)`.

    Parameters
    ----------
    estimate : Estimate
        Or any row that has a simulated value.
    digits : int, default 2
        After the point.

    Returns
    -------
    str
    """
    if estimate.ci_low is None or estimate.ci_high is None:
        return "–"
    ends = f"{100 * estimate.ci_low:.{digits}f} to {100 * estimate.ci_high:.{digits}f}"
    return f"{percent(estimate.simulated, digits)} ({ends})"


def counted(count: int, noun: str, ending: str = "s") -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else ending)


def in_a_row(phrases: Sequence[str]) -> str:
    """As in `this, that and the other`."""
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))


def sentence(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def named(names: Sequence[str], among: int | None = None) -> str:
    """Some stations, as in `station 'Quay'` or `12 stations ('1', '2', '3', ...)`.

    One that is `among` no others needs no name. Give `among` wherever it is known: a scenario numbers the stations
    that have no name, and the name "1" does not tell whether there are more.
    """
    if len(names) != 1:
        return f"{len(names):,} stations ({', '.join(map(brief, names[:3]))}{', ...' if len(names) > 3 else ''})"
    (name,) = names
    alone = among == 1 or (among is None and name in _UNNAMED)
    if not alone:
        return f"station {brief(name)}"
    return "the queue" if name == "queue" else "the station"
