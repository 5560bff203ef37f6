"""Showing results. Each kind of result has a module.

Its `report(result)` says what to show, in any medium, and its `plot(result, axes)` draws the main figure.
"""

import importlib
import os
from pathlib import Path
from types import ModuleType
from typing import Any

from swapfill.files.output import csv_bytes, json_text, write_outputs
from swapfill.files.text import warn_of
from swapfill.model.errors import InputError, brief
from swapfill.reports.parts import Picture, Report
from swapfill.validation.shared.results import Result

# By the name of the result's class, so that a command imports only its own report.
_MODULES = {
    "Allocation": "allocate",
    "Challenge": "challenge",
    "Comparison": "compare",
    "Evaluation": "evaluate",
    "Fit": "fit",
    "Forecast": "forecast",
    "History": "inside",
    "Occupancy": "inside",
    "Plan": "plan",
    "Sizing": "size",
    "Simulation": "simulate",
    "Stress": "stress",
    "Sweep": "sweep",
    "Validation": "validate",
    "Verification": "paper",
}


def module_of(result: Any) -> ModuleType:
    for kind in type(result).__mro__:
        if kind.__name__ in _MODULES:
            return importlib.import_module(f"{__name__}.{_MODULES[kind.__name__]}")
    raise InputError(f"expected the result of a study, such as that of validate; got {brief(result)}")


def report_of(result: Result[Any]) -> Report:
    module = module_of(result)
    if not hasattr(module, "report"):
        raise InputError(f"a {type(result).__name__} has no report; see its plot()")
    report: Report = module.report(result)
    return report


def report_files(result: Result[Any], folder: Path) -> dict[Path, str | bytes]:
    from swapfill.reports.page import page
    from swapfill.reports.style import rendered

    report = report_of(result)
    parts = [part for section in report.sections for part in section.parts]
    images = {part.name: rendered(part) for part in parts if isinstance(part, Picture)}
    contents: dict[str, str | bytes] = {
        "report.html": page(report, {name: forms["png"] for name, forms in images.items()}, result.seed),
        "result.json": json_text(result.to_dict()),
        **{f"{name}.csv": csv_bytes(table()) for name, table in report.tables.items()},
        **{name: text() for name, text in report.files.items()},
        **{f"{name}.{suffix}": data for name, forms in images.items() for suffix, data in forms.items()},
    }
    return {folder / name: content for name, content in contents.items()}


def write_report(result: Result[Any], folder: str | os.PathLike[str]) -> Path:
    """Write what `--out` writes: report.html, result.json, CSV tables and figures.

    An earlier report in the folder is cleared away. Any other file that is in the way is renamed, with a warning.

    Parameters
    ----------
    result : what any study returns
    folder : str or path

    Returns
    -------
    Path
        That of report.html.
    """
    warn_of(write_outputs(report_files(result, Path(folder)), Path(folder)))
    return Path(folder) / "report.html"
