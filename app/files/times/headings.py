"""What a header says of a time. The values come first: these words choose among the readings that fit them."""

import re

from swapfill.files.tables import words

_START = re.compile(
    r"\b(start|arriv|begin|plug ?in|check ?in|connect(ed|ion)|ankunft|d[eé]but|inicio|llegada|entry|in\b)"
    r"|beginn|pick ?up|开始|到达|进站|借车|開始|시작"
)
_END = re.compile(
    r"\b(end|stop|depart|finish|done|leav|left|exit|out\b|disconnect|unplug|plug ?out|complet|fin\b|abfahrt)"
    r"|ende\b|drop ?off|\b(return|retour|eind|slut)|结束|离开|还车|結束|終了|종료"
)
_TIME = (
    r"time|date|stamp|epoch|\b(ts|t|at|when|day|hours?|minutes|hr|period|interval|slot|hod|created)\b"
    r"|zeit|datum|stunde|heure|fecha|hora|时间|日期|時|时"
)
_BESIDE_A_TIME = r"\b(start|arrival|end|ending|beginning|of|local|utc|min|s|h|hh ?mm|小)\b|uhr"
ASIDE = re.compile(
    r"\b(updat|modif|export|import|birth|regist|install|expir|load|member|sign|bill|invoic|pa[iy]|last|prev)"
)
LENGTH = re.compile(
    r"\b(dur(ation|ée|aci)|dauer|stay|wait|elapsed|total|charg(e|ing) time|length|(down|up) ?time|(hours|minutes)\b)"
    r"|时长"
)


def is_start(header: str) -> bool:
    return bool(_START.search(words(header)))


def is_end(header: str) -> bool:
    return bool(_END.search(words(header))) and not is_start(header)


def is_only_time(header: str) -> bool:
    """Whether a header speaks of a time and of nothing else: `Hour ending` does, and `Hours open` does not."""
    return not re.sub(f"{_TIME}|{_BESIDE_A_TIME}", "", words(header)).strip()


def may_be_time(header: str) -> bool:
    text = words(header)
    started = is_start(header) and not re.search(r"\b(soc|arrivals|rate|meter|id|kwh)\b", text)
    return is_only_time(header) or bool((started or re.search(_TIME, text)) and not LENGTH.search(text))


def rank(header: str) -> int:
    """The higher, the more a header sounds like the time of arrival."""
    against = is_end(header) + 2 * bool(ASIDE.search(words(header)))
    return 2 * is_start(header) + bool(re.search(_TIME, words(header))) + is_only_time(header) - 3 * against
