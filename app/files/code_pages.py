"""Which legacy code page some bytes are in. A table holds few words, so this is only ever a guess."""

import re
import unicodedata
from itertools import islice

from charset_normalizer import from_bytes

from swapfill.files.latin_pages import likeliest_latin

_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
# The bytes of everyday characters and punctuation. Detectors made for prose misjudge a few place names.
_EVERYDAY = {
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": re.compile(rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6].", re.S),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.S),
}
_FOREIGN_WORD = re.compile(rb"[\x40-\x7e]{0,30}[\x80-\xff][\x40-\xff]{0,60}")
_MOST_WORDS = 500


def guess_code_page(data: bytes) -> str | None:
    # Digits and separators would drown the few words that carry the evidence.
    lines = (line for line in data.splitlines() if not line.isascii())
    found = (word for line in islice(lines, 40 * _MOST_WORDS) for word in _FOREIGN_WORD.findall(line))
    words = list(dict.fromkeys(found))
    if not words:
        return None
    sample = b" ".join(words[:_MOST_WORDS])
    shares = {page: _everyday_share(sample, page) for page in _EVERYDAY}
    likeliest = max(shares, key=lambda page: shares[page])
    if not re.search(rb"[\x80-\xff]{4}", sample):  # Latin words have no such runs
        latin, reads_well = likeliest_latin(words[:_MOST_WORDS])
        spelled = sum(len(re.findall(rb"[A-Za-z]", word)) > len(word) / 2 for word in words)
        if (latin == "cp1252" and reads_well) or spelled > 0.7 * len(words) or shares[likeliest] < 0.7:
            return latin
    if shares[likeliest] >= 0.7:
        return likeliest
    best = from_bytes(sample, cp_isolation=_OTHER_ALPHABETS, threshold=0.5).best()
    return best.encoding if best else likeliest if shares[likeliest] else None


def _everyday_share(sample: bytes, page: str) -> float:
    """Of the letters alone: the pages put the same marks and digits in much the same places."""
    foreign = [c for c in sample.decode(page, "replace") if not _is_mark(c)]
    everyday = [c for c in foreign if _EVERYDAY[page].fullmatch(c.encode(page, "ignore"))]
    # Chinese bytes often read as Korean too, but as syllables that nobody writes.
    if page == "cp949" and sum(map(_is_usual_syllable, everyday)) < 0.75 * len(foreign):
        return 0.0
    return len(everyday) / max(len(foreign), 1)


def _is_mark(character: str) -> bool:
    in_ascii = unicodedata.normalize("NFKC", character).isascii()
    return in_ascii or (unicodedata.category(character)[0] in "PSZN" and character != "\ufffd")


def _is_usual_syllable(syllable: str) -> bool:
    """Neither a tense first consonant nor a rare last one."""
    number = ord(syllable) - ord("가")
    return number // 588 not in (1, 4, 8, 10, 13) and number % 28 in (0, 1, 4, 8, 16, 17, 21)
