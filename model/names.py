"""When two spellings name the same station."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from swapfill.model.errors import brief

_NEAR = 0.7  # the likeness, from 0 to 1, at which a name is suggested
_MOST_SUGGESTED = 200  # each is compared with every name of the other list


def name_key(name: str) -> str:
    """A name without its case, spacing and Unicode form. A space between digits stays: "1 12" is not "11 2".

    >>> name_key("Ｏld  Town") == name_key("old town"), name_key("7.0") == name_key("7"), name_key("07") == "7"
    (True, True, False)
    """
    folded = unicodedata.normalize("NFKC", name).casefold()
    visible = "".join(letter for letter in folded if unicodedata.category(letter) != "Cf")
    unspaced = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(visible.split()))
    return re.sub(r"^(\d+)\.0$", r"\1", unspaced)  # a spreadsheet took the name for a number


@dataclass(frozen=True)
class NameJoin:
    """`pairs` gives the second list's spelling of each name in both. `near` only suggests, and joins nothing."""

    pairs: Mapping[str, str]
    only_first: tuple[str, ...]
    only_second: tuple[str, ...]
    near: Mapping[str, str]

    def notes(self, first: str, second: str) -> list[str]:
        """Sentences that name every station in one list alone. `first` and `second` say what the lists are."""
        notes = []
        for names, here, there in ((self.only_first, first, second), (self.only_second, second, first)):
            if names:
                verb = "is" if len(names) == 1 else "are"
                notes.append(f"{', '.join(map(brief, names))} {verb} in {here} but not in {there}.")
        for name, other in self.near.items():
            notes.append(
                f"Is {brief(name)} in {first} the same as {brief(other)} in {second}? If so, spell them alike."
            )
        return notes


def join_names(first: Sequence[str], second: Sequence[str]) -> NameJoin:
    """Pair the names that differ only in how they are typed.

    >>> join = join_names(["Quay", "Old Town", "Mill"], ["QUAY", "Old Twon"])
    >>> join.pairs, join.only_first, join.near
    ({'Quay': 'QUAY'}, ('Old Town', 'Mill'), {'Old Town': 'Old Twon'})
    """
    spellings = {name_key(name): name for name in second}
    pairs = {name: spellings[name_key(name)] for name in first if name_key(name) in spellings}
    paired = set(pairs.values())
    only_first = tuple(name for name in first if name not in pairs)
    only_second = tuple(name for name in second if name not in paired)
    candidates = {_letters(name): name for name in only_second[:_MOST_SUGGESTED]}
    near = {}
    for name in only_first[:_MOST_SUGGESTED]:
        key = _letters(name)
        similar = difflib.get_close_matches(key, candidates, n=1, cutoff=_NEAR)
        similar += [other for other in candidates if min(len(key), len(other)) > 2 and (key in other or other in key)]
        if similar:
            near[name] = candidates[similar[0]]
    return NameJoin(pairs, only_first, only_second, near)


def _letters(name: str) -> str:
    """A name without accents, punctuation and leading zeros too."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name_key(name)))).lstrip("0")
