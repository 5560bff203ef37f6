"""Which columns of a log name the station, and which counts the arrivals.

Only headers decide. A guess from the values could pick a column of user ids, and put them in a report.
"""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Table, is_numeric, words
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief

MOST_STATIONS = 2_000

_PLACES = (  # the best first
    r"stations?|stn|estaci[oó]n|stazione|(lade|wechsel|swap)station|.*站[点點]?(名称|名稱|名|编号|編號|id)?"
    r"|ステーション名?|(충전소|교환소|스테이션) ?(명|id)?|(ciclo )?estaci[oó]n (retiro|origen)|estação",
    r"site|location|depot|hub|cabinet|kiosk|branch|store|shop|facility|standort|lieu|place|garage|lot",
    r"cp|cpid|charge ?point|point|charger|evse|evseid|ladepunkt|borne|pdc|laadpaal|充电桩(编号)?|充電器名?",
    r"(?!.*\b(type|status|lat\w*|lon\w*)\b).*(station|location|\bsite|kiosk)",
)
_ELSEWHERE = re.compile(  # where a trip ends, or a customer lives
    r"\b(end|to|return|dest\w*|drop ?off|user|customer|driver|rider|member|home)\b"
    r"|还车|還車|终点|终到|结束|目的|会员|會員|用户|常用"
)
_QUALIFIER = re.compile(
    r"\b(name|id|no|nr|number|num|code|ref|key|label|title|identifier|swap|swapping|battery|charging|charge"
    r"(?! ?point)|ev|start|from|origin|properties|attributes|fields|nom|nombre|de|la|of|the|local|text)\b"
)
_COUNT = re.compile(
    r"((total|hourly|daily|n|num|no|number|nb)( of)? )?"
    r"(counts?|n|cnt|arrivals|swaps|sessions|customers|visits|vehicles|cars|events|transactions|orders|demand"
    r"|pick ?ups|rides|trips|rentals|(arrivals|swaps|sessions) (started|completed)|(rented )?bike count"
    r"|volume|anzahl|次数|数量|换电次数|(arrival|swap|session|customer|vehicle|order)s? counts?)( per \w+)?"
)


def station_column(table: Table) -> str | None:
    def bare(header: str) -> str:
        text = re.sub(r"(?<=station)(?=name|id)|(?<=site)(?=name|id)", " ", words(re.sub(r"[(\[].*", "", header)))
        return " ".join(dict.fromkeys(_QUALIFIER.sub("", text).split()))

    headers = [header for header in table.headers if not _ELSEWHERE.search(words(header))]
    for place in _PLACES:
        matching = [h for h in headers if re.fullmatch(place, bare(h)) and (table[h] != "").mean() > 0.5]
        if matching:
            return max(matching, key=lambda header: ("name" in words(header), not is_numeric(table, header)))
    return None


def is_count_header(header: str) -> bool:
    return bool(_COUNT.fullmatch(words(re.sub(r"[(\[].*", "", header))))


def count_columns(table: Table, taken: set[str]) -> list[str]:
    return [h for h in table.headers if h not in taken and is_count_header(h) and is_numeric(table, h)]


def station_codes(table: Table, rows: Ints, header: str | None) -> tuple[Ints, tuple[str, ...]]:
    """The station of each of `rows`, and the names in the order in which they first appear."""
    if header is None:
        return np.zeros(len(rows), dtype=np.int64), ("all",)
    codes, names = pd.factorize(table[header][rows])
    if len(names) > MOST_STATIONS:
        raise InputError(
            f"{table.source}: column {brief(header)} names {len(names):,} stations, past the limit of "
            f"{MOST_STATIONS:,}; give --pool, or another --station"
        )
    return codes.astype(np.int64), tuple(names)
