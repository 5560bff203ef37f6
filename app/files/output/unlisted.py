"""A report that no ledger lists: one from 0.1.0, or one that was copied without its hidden file."""

import json
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from swapfill.files.output.formats import csv_bytes
from swapfill.files.output.names import report_names
from swapfill.model import Scenario
from swapfill.validation.shared.results import frame

_SAME_RUN = 2.0  # seconds between the files of one report


def unlisted_report(folder: Path) -> list[str]:
    """Those of its files that show no sign of an edit. That is no proof, so they must be moved and not deleted."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        result = json.loads((folder / "result.json").read_bytes())
        if isinstance(result, dict) and {"format", "version", "scenario"} <= result.keys():
            written = (folder / "result.json").stat().st_mtime
            paths = [folder / name for name in report_names(result["result"])]
            own = [path for path in paths if path.is_file() and not path.is_symlink()]
            return [path.name for path in own if _as_written(path, result, written)]
    return []


def _as_written(path: Path, result: dict[str, Any], written: float) -> bool:
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path.suffix == ".toml":
            text, scenario = path.read_text("utf-8"), Scenario.model_validate(result["scenario"])
            if result["result"] == "allocation":
                scenario = scenario.with_spares([row["spares"] for row in result["stations"]])
            commented = any(line.lstrip().startswith("#") for line in text.splitlines())
            return not commented and Scenario.model_validate(tomllib.loads(text)) == scenario
        if path.name == "stations.csv":
            return path.read_bytes() == csv_bytes(frame(result["stations"]))
        return abs(path.stat().st_mtime - written) <= _SAME_RUN
    return False
