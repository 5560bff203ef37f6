"""Where the parts of a timestamp stand in its text.

A column has few shapes once every digit is written as 0. Each shape is worked out once, and its digits are
then read from all its rows together. Mixed forms cost nothing, and no row is guessed at on its own.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

Span = tuple[int, int]
LONGEST = 100

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro jänner",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mars marzo maart março mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|t|at|of|st|nd|rd|th|de|um|à|uhr|[年月日년월일]"
)

# Minutes ahead of UTC. CST and IST are left out: each names several zones.
_ZONES = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0),
    **{"bst": 60, "west": 60, "cet": 60, "mez": 60, "cest": 120, "mesz": 120, "eet": 120, "eest": 180},
    **{"est": -300, "edt": -240, "cdt": -300, "mst": -420, "mdt": -360, "pst": -480, "pdt": -420},
    **{"hkt": 480, "sgt": 480, "jst": 540, "kst": 540, "aest": 600, "aedt": 660, "nzst": 720, "nzdt": 780},
}
_HALF = r"[ap]\.? ?m\b\.?"
_ZONE = (
    r"(?: ?(?P<zone>z|utc?|mes?z|msk|(?!sat|oct|okt|sept|août|mrt|out|set|ott|at\b)[a-z]{2,4}t)\b)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?![0:]))?"
)
_CLOCKS = [
    re.compile(pattern + _ZONE)
    for pattern in (
        r"(?P<early>[上下]午|午[前後]|오[전후])? ?(?<!0)(?P<hour>00?)[:h时時](?P<minute>00?)"
        rf"(?:[:分](?P<second>00?)(?:[.,:](?P<fraction>0+))?秒?|分)?(?!0) ?(?P<half>{_HALF})?",
        rf"(?<![0.])(?P<hour>00?)(?:\.(?P<minute>00)(?:\.(?P<second>00)(?:\.(?P<fraction>0+))?)?)?"
        rf" ?(?P<half>{_HALF})",
        r"(?<=0[ t_])(?P<hour>00?)[.-](?P<minute>00)(?:[.-](?P<second>00))?(?![0.])",
        r"(?<=^0{8})[ t_]?(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:\.(?P<fraction>0+))?)?(?!0)",
        r"(?:(?<=0{4}-00-00[ t])|(?<=0{4}/00/00 ))(?P<hour>00?)(?![0.:])",
    )
]
_REMARK = re.compile(r"\(.*\)|\[.*\]|(?<=:00 [-+]0000) [a-z]{3,4}$")
_RANGE_END = re.compile(r"(?<=0:00) ?(?:[–~]|to|- ) ?00?:00$|(?<=^00:00)-00:00$|(?<=^0:00)-00?:00$")


@dataclass(frozen=True)
class Layout:
    """`date` is empty, or its numbers in the order written: two if the month is a word, else three.

    `clock` is the match of one of the patterns above, if there is a time of day.
    """

    date: tuple[Span, ...]
    month: int
    clock: re.Match[str] | None

    def span(self, part: str) -> Span:
        """Empty for a part that is not written."""
        return self.clock.span(part) if self.clock and self.text(part) else (0, 0)

    def text(self, part: str) -> str:
        return (self.clock and self.clock.groupdict().get(part)) or ""

    @property
    def offset(self) -> int | None:
        """Minutes ahead of UTC, before any digits are added."""
        return 0 if self.text("sign") else _ZONES.get(self.text("zone"))


@lru_cache(maxsize=8192)
def layout_of(shape: str) -> Layout | None:
    """The layout of a lower-case shape, or None if it is no date or time.

    >>> layout_of("0/00/0000 0:00 pm").date
    ((0, 1), (2, 4), (5, 9))
    """
    if len(shape) > LONGEST:
        return None
    for ignored in (_REMARK, _RANGE_END):
        shape = ignored.sub(lambda match: " " * len(match[0]), shape)
    clock = next(filter(None, (pattern.search(shape) for pattern in _CLOCKS)), None)
    if clock:
        shape = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]
    dated = _date(shape)
    return Layout(*dated, clock) if dated and (dated[0] or clock) else None


def _date(shape: str) -> tuple[tuple[Span, ...], int] | None:
    month = 0
    for word in re.findall(r"[^\W0_]+", shape):
        if not _FILLER.fullmatch(word) and (month or not (month := _month(word))):
            return None
    spans = [match.span() for match in re.finditer("0+", shape)]
    sizes = [end - start for start, end in spans]
    if not spans:
        return None if month or shape.strip(" t") else ((), 0)
    if sizes == [8] and not month and "." not in shape:
        start = spans[0][0]
        return ((start, start + 4), (start + 4, start + 6), (start + 6, start + 8)), 0
    years = [number for number, size in enumerate(sizes) if size > 2]
    if len(spans) != (2 if month else 3) or len(years) > 1 or any(sizes[n] != 4 for n in years):
        return None
    if (not month and years == [1]) or (not years and sizes[-1] != 2 and sizes[0] != 2):
        return None
    return tuple(spans), month


def _month(word: str) -> int:
    months = {n for n, names in enumerate(_MONTHS, 1) if any(m.startswith(word) for m in names.split())}
    return months.pop() if len(word) >= 3 and len(months) == 1 else 0
