"""Markdown with TeX formulas, as HTML that needs no script and no font."""

import html
import re
from functools import cache

import numpy as np
from markdown_it import MarkdownIt
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextToPath

_FORMULA = re.compile(r"\$\$(?P<block>.+?)\$\$|\$(?P<inline>[^$]+)\$", re.DOTALL)
_PLACE = "\ue000"  # stands for a formula, so that Markdown leaves its underscores and stars alone
_UNITS_PER_EM = 84  # of the text around; matplotlib draws at 100, and TeX's letters are on the small side
_COMMANDS = {Outline.MOVETO: "M", Outline.LINETO: "L", Outline.CURVE3: "Q", Outline.CURVE4: "C"}


def typeset(markdown: str) -> str:
    formulas = list(_FORMULA.finditer(markdown))
    page: str = MarkdownIt("commonmark", {"html": False}).enable("table").render(_FORMULA.sub(_PLACE, markdown))
    for formula in formulas:
        page = page.replace(_PLACE, _block(formula["block"]) if formula["block"] else _drawn(formula["inline"]), 1)
    return page.replace("<table>", '<div class="scroll"><table>').replace("</table>", "</table></div>")


def _block(tex: str) -> str:
    """Formulas that stand side by side are drawn one by one, so that a narrow page can wrap them."""
    parts = tex.replace(r"\frac", r"\dfrac").split(r"\qquad")
    return f'<span class="formulas">{"".join(map(_drawn, parts))}</span>'


@cache
def _drawn(tex: str) -> str:
    """The outlines of a formula's glyphs, on the baseline of the text around it."""
    tex = " ".join(tex.split())
    known = re.sub(r"\\big[lr]", "", tex)
    known = re.sub(r"\\([lg]e)\b", r"\\\1q", known)
    points, codes = TextToPath().get_text_path(FontProperties(math_fontfamily="cm"), f"${known}$", ismath=True)
    outline = Outline([(x, -y) for x, y in points], codes)
    steps = []
    for corners, code in outline.iter_segments(simplify=False):
        steps.append(_COMMANDS[code] + " ".join(f"{value:.1f}" for value in corners) if code in _COMMANDS else "Z")
    left, top = np.min(outline.vertices, axis=0) - 3
    right, bottom = np.max(outline.vertices, axis=0) + 3
    box = f"{left:.1f} {top:.1f} {right - left:.1f} {bottom - top:.1f}"
    style = f"width: {(right - left) / _UNITS_PER_EM:.3f}em; vertical-align: {-bottom / _UNITS_PER_EM:.3f}em"
    label = html.escape(tex)
    return f'<svg role="math" aria-label="{label}" viewBox="{box}" style="{style}"><path d="{"".join(steps)}"/></svg>'
