"""Which legacy code page some bytes are in. A table holds few words, so this is only ever a guess."""

import re

from charset_normalizer import from_bytes

_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("gb18030", "cp950", "cp932", "cp949", "mac_roman", "cp850"),
]
_FOREIGN_WORD = re.compile(rb"[\x40-\x7e]{0,30}[\x80-\xff][\x40-\xff]{0,60}")
_WESTERN = re.compile(r"(?:[A-Za-z_]*[À-ÖØ-öø-ÿŒœŠšŽž]{1,2}(?![À-ÿ])|[\x40-\x7e€£°–—‘’“”«»·…×ºª§©®µ²\xa0])*")
_MOST_WORDS = 2_000


def guess_code_page(data: bytes) -> str | None:
    # Digits and separators would drown the few words that carry the evidence.
    lines = (line for line in data.splitlines() if not line.isascii())
    words: dict[bytes, None] = {}
    for _, line in zip(range(10 * _MOST_WORDS), lines, strict=False):
        words.update(dict.fromkeys(_FOREIGN_WORD.findall(line)))
    sample = b" ".join(list(words)[:_MOST_WORDS])
    western = sample.decode("cp1252", "replace")
    if all(_WESTERN.fullmatch(word) for word in western.split(" ")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_PAGES, threshold=0.5).best()
    return best.encoding if best else None
