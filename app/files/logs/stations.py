"""Which column of a log names the station. Only its header decides: values could not tell it from user ids."""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Table, is_numeric, plain, words
from swapfill.model.arrays import Ints
from swapfill.model.errors import brief
from swapfill.model.names import name_key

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


def station_codes(table: Table, header: str | None, notes: list[str]) -> tuple[Ints, tuple[str, ...]]:
    """Each row's station, and the names. Spellings of one name are one station, under the commonest plain one."""
    if header is None:
        return np.zeros(len(table), dtype=np.int64), ("all",)
    codes, spellings = pd.factorize(table[header])
    stations, keys = pd.factorize(np.array([name_key(name) for name in spellings], dtype=object))
    uses = np.bincount(codes)
    best_last = sorted(range(len(spellings)), key=lambda n: (plain(str(spellings[n])) == spellings[n], uses[n], -n))
    chosen = {stations[n]: spellings[n] for n in best_last}
    others = [(chosen[station], name) for station, name in zip(stations, spellings, strict=True)]
    alike = [f"{brief(name)} and {brief(other)}" for name, other in others if name != other]
    if alike:
        notes.append(f"{'; '.join(alike[:3])} differ only in how they are typed, so they count as one station.")
    return stations[codes].astype(np.int64), tuple(chosen[station] for station in range(len(keys)))
