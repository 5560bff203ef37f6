"""Whether a header speaks of the start of a visit or of its end."""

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


def is_start(header: str) -> bool:
    return bool(_START.search(words(header)))


def is_end(header: str) -> bool:
    return bool(_END.search(words(header))) and not is_start(header)
