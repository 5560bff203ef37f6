"""A report as one HTML file that needs no network."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import jinja2

from swapfill.model.version import VERSION
from swapfill.reports.parts import Picture, Report, ReportTable

_MOST_ROWS = 1000
_FOLDED_PAST = 60


def render(template: str, **values: Any) -> str:
    """Fill one of the package's templates, with every value escaped."""
    loader = jinja2.PackageLoader("swapfill.reports", "templates")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests |= {
        "table": lambda p: isinstance(p, ReportTable),
        "picture": lambda p: isinstance(p, Picture),
    }
    return environment.get_template(template).render(version=VERSION, **values)


def page(report: Report, images: Mapping[str, bytes], seed: int | None) -> str:
    """`images` holds each picture's PNG, by name."""
    encoded = {name: b64encode(png).decode() for name, png in images.items()}
    return render("report.html", report=report, images=encoded, seed=seed, most=_MOST_ROWS, folded=_FOLDED_PAST)
