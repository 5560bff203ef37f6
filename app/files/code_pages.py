"""Which legacy code page some bytes are in. A table holds few words, so this is only ever a guess."""

import re

from charset_normalizer import from_bytes

_LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman"]
_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
# The bytes of everyday characters and punctuation. Detectors made for prose misjudge a few place names.
_EVERYDAY = {
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": re.compile(rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6].", re.S),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.S),
}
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
    shares = {page: _everyday_share(sample, page) for page in _EVERYDAY}
    if max(shares.values()) >= 0.7:
        return max(shares, key=lambda page: shares[page])
    pages = _OTHER_ALPHABETS if re.search(rb"[\x80-\xff]{4}", sample) else _LATIN
    best = from_bytes(sample, cp_isolation=pages, threshold=0.5).best()
    if best is None:
        return max(shares, key=lambda page: shares[page]) if any(shares.values()) else None
    return best.encoding


def _everyday_share(sample: bytes, page: str) -> float:
    foreign = [c for c in sample.decode(page, "replace") if not c.isascii()]
    everyday = [c for c in foreign if _EVERYDAY[page].fullmatch(c.encode(page, "ignore"))]
    # Chinese bytes often read as Korean too, but as syllables that nobody writes.
    if page == "cp949" and sum(map(_is_usual_syllable, everyday)) < 0.75 * len(foreign):
        return 0.0
    return len(everyday) / max(len(foreign), 1)


def _is_usual_syllable(syllable: str) -> bool:
    """Neither a tense first consonant nor a rare last one."""
    number = ord(syllable) - ord("가")
    return number // 588 not in (1, 4, 8, 10, 13) and number % 28 in (0, 1, 4, 8, 16, 17, 21)
