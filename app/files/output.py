"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swapfill.model.errors import InputError
from swapfill.sim.running.workers import interrupt_deferred
from swapfill.validation.shared.wording import counted

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def json_text(data: Mapping[str, Any]) -> str:
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell

    texts = {name: table[name].map(as_text) for name in table.select_dtypes(exclude=["number", "bool"]).columns}
    text = table.assign(**texts).rename(columns=as_text).to_csv(index=False, lineterminator="\r\n")
    # Excel reads UTF-8 only after a byte-order mark; plain ASCII is spared one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def check_writable(path: Path, *, folder: bool) -> None:
    """Refuse before a long run what could not be written after it."""
    try:
        nearest = next(each for each in (path, *path.absolute().parents) if each.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written ({getattr(error, 'strerror', error)})") from None
    if nearest == path and not folder:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
    elif not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written (permission denied)")


def write_new(contents: Mapping[Path, str | bytes], folder: Path) -> str:
    """Write those of the files in `folder` that are not there yet, and say what was done."""
    new = {path: content for path, content in contents.items() if not os.path.lexists(path)}
    write_files(new)
    kept = ", ".join(path.name for path in contents if path not in new)
    return f"Wrote {counted(len(new), 'file')} in {folder}." + (
        f" Already there, and left unchanged: {kept}" if kept else ""
    )


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write each beside its place first, and only then move them all in."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            check_writable(path, folder=False)
            data = content.encode(errors="replace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                path.write_bytes(data)
                continue
            path = path.resolve()
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = Path(tempfile.mkdtemp(dir=path.parent, prefix=".swapfill-")) / "part"
            staged[path].write_bytes(data)
        with interrupt_deferred():
            for path, part in staged.items():
                part.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    finally:
        for part in staged.values():
            part.unlink(missing_ok=True)
            part.parent.rmdir()
