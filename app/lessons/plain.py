"""Stand-ins for the three ways in which a lesson shows things, for Jupyter and for exported pages.

Students' Jupyter copies import this module, so its names stay.
"""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True)
class Words:
    markdown: str

    def _repr_markdown_(self) -> str:
        return self.markdown


@dataclass(frozen=True)
class Stack:
    parts: Sequence[object]

    def _ipython_display_(self) -> None:
        import_module("IPython.display").display(*self.parts)


@dataclass(frozen=True)
class Folded:
    title: str
    words: Words

    def _repr_markdown_(self) -> str:
        return f"<details><summary>{self.title}</summary>\n\n{self.words.markdown}\n\n</details>"


def md(text: str) -> Words:
    return Words(inspect.cleandoc(text).strip())


def vstack(parts: Sequence[object]) -> Stack:
    return Stack(parts)


def accordion(answers: Mapping[str, Words]) -> Stack:
    return Stack([Folded(title, words) for title, words in answers.items()])
