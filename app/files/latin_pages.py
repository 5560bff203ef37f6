"""Which Latin code page some words are in: the one that spells them most like one language."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

_VOWEL = "aeiouyáàâãäåăąæéèêëěęėíìîïıįóòôõöøőúùûüůűųūýœ"
_WORD = re.compile(r"[^\W\d_]+")
_MARKS = set("€£°–—‘’“”„«»·…×ºª§©®µ²\xa0")
_IMPOSSIBLE, _ODD = 12.0, 4.0
_HIATUS = re.compile(rf"(?![a-zéíãõ])[{_VOWEL}][aeiou]")
_MARK_IN_A_WORD = re.compile(r"[^\W\d_][£ºª§©®µ«»×][^\W\d_]|[£§©®«»][a-zà-ÿ]*[^\x00-\x7f]|[©®][a-z]")


@dataclass(frozen=True)
class _Language:
    """`letters` run from the usual to the rare. `odd` matches spellings that it has no use for."""

    page: str
    rarity: float
    letters: str
    odd: str = "$^"


_WESTERN = (
    _Language("cp1252", 0.0, "éèàêôçâîûëïœùü", r"\bè|[èêâîôû]\b|[èêàù][aeiou]|\Bà\B|ç(?![aou])|\bç|w|[csr]z"),
    _Language("cp1252", 0.0, "üäößé", r"[üö]\w*[üö]|[üö]y"),
    _Language("cp1252", 0.0, "óíáéñúü", rf"(?<![{_VOWEL}])ñ|ñ(?![{_VOWEL}])|[áéíóú]\w*[áéíóú]"),
    _Language("cp1252", 0.3, "ãçéáíóêúâõôà", r"õ(?!e)|ã(?![oes]|\b)|ç(?![aouãõ])|\bç|[wk]|[csr]z"),
    _Language("cp1252", 0.3, "àèòùìé", r"[àèòùì]\B"),
    _Language("cp1252", 0.5, "øåæé", r"[øæ][aeiouí]|[ieu][øæ]\b"),
    _Language("cp1252", 0.5, "äåöé"),
    _Language("cp1252", 1.5, "óàèéíòçúïü", r"ò\b|\bè"),
    _Language("cp1252", 3.0, "ðáíóúöéæþý", r"\bð|\Bþ\b"),
)
_LANGUAGES = (
    *_WESTERN,
    _Language("cp1250", 0.7, "łóęąśżńćź", r"\b[ęąń]"),
    _Language("cp1250", 0.7, "íáěéřčžšýůúňťďó", r"\b[ěůý]"),
    _Language("cp1250", 1.2, "áíčžšýéúľťňóôäďĺŕ"),
    _Language("cp1250", 1.0, "éáőöóíüúű"),
    _Language("cp1250", 1.0, "čšžćđ"),
    _Language("cp1250", 1.0, "ăşţîâ"),
    _Language("cp1254", 0.7, "ışüçğöİâî", r"\bğ"),
    _Language("cp1257", 2.5, "šėžųūįčąę"),
    _Language("cp1257", 2.5, "āēīšūņļžķčģ"),
    *(_Language("mac_roman", language.rarity + 1.5, language.letters, language.odd) for language in _WESTERN),
)


def likeliest_latin(words: list[bytes]) -> tuple[str, bool]:
    """The page, and whether every word reads well in it. Each word may be in any language of the page, at a price."""
    costs: dict[str, list[list[float]]] = {}
    for language in _LANGUAGES:
        texts = (word.decode(language.page, "replace") for word in words)
        costs.setdefault(language.page, []).append([language.rarity, *(_cost(text, language) for text in texts)])
    totals, worst = {}, {}
    for page, rows in costs.items():
        best = [min(column) for column in zip(*rows, strict=True)]
        totals[page] = min(sum(min(own, other + 2) for own, other in zip(row, best, strict=True)) for row in rows)
        worst[page] = max(cost / len(word) for cost, word in zip(best[1:], words, strict=True))
    page = min(totals, key=totals.__getitem__)
    return page, worst[page] < 1.2


def _cost(text: str, language: _Language) -> float:
    cost = _IMPOSSIBLE * len(_MARK_IN_A_WORD.findall(text))
    for letter in text:
        if not letter.isascii() and letter not in _MARKS:
            place = language.letters.find(letter if letter == "İ" else letter.lower())
            cost += _IMPOSSIBLE if place < 0 else 0.6 * math.log(1 + place)
    for word in _WORD.findall(text.replace("İ", "I")):
        if not word.isascii():
            lower = word.lower()
            cost += _ODD * len(re.findall(language.odd, lower)) + len(_HIATUS.findall(lower))
            cost += _ODD * any(not b.isascii() and b.isupper() and a.islower() for a, b in pairwise(word))
    return cost
