"""Putting a run's files in place of an earlier run's, and of nothing else."""

import itertools
import os
from pathlib import Path

from swapfill.files.inputs import was_read
from swapfill.files.output import ledger
from swapfill.files.output.ledger import Ledger, digest
from swapfill.files.output.staging import Contents, as_bytes, write_files, writing
from swapfill.files.output.unlisted import unlisted_report

_EARLIER = ".swapfill-earlier"


def write_outputs(contents: Contents, report_folder: Path | None = None) -> list[str]:
    """Write the files, and return notes on whatever had to be moved out of their way.

    In `report_folder`, the files of an earlier report are cleared away too, unless they were edited or are inputs.
    """
    folder = None if report_folder is None else report_folder.resolve()
    plain = {path: data for path, data in contents.items() if path.is_file() or not path.exists()}  # no pipes
    new = {path.resolve(): as_bytes(data) for path, data in plain.items()}
    ledgers = {parent: Ledger.of(parent) for parent in {path.parent for path in new}}
    unlisted: list[Path] = []
    stale: list[Path] = []
    if folder is not None:
        own = ledgers.setdefault(folder, Ledger.of(folder))
        if "result.json" not in own.report:
            unlisted = [folder / name for name in unlisted_report(folder) if not was_read(folder / name)]
        earlier = [folder / name for name in own.report if folder / name not in new and own.vouches_for(name)]
        stale = [path for path in earlier if not was_read(path) and not path.is_symlink()]
        own.report = [path.name for path in new if path.parent == folder]
    in_the_way = [path for path in new if path not in unlisted and _must_be_kept(path, new[path], ledgers[path.parent])]
    for path, data in new.items():
        ledgers[path.parent].digests[path.name] = digest(data)
    for path in stale:
        del ledgers[path.parent].digests[path.name]
    notes: list[str] = []

    def make_room() -> None:
        notes.extend(map(_set_aside, in_the_way))
        if unlisted:
            notes.append(_shelve(unlisted))
        for path in stale:
            with writing(path):
                path.unlink(missing_ok=True)

    # Only a folder that the user named gets a ledger, and not one that a link leads to.
    named = {path.absolute().parent.resolve() for path in plain}
    listed = {parent / ledger.NAME: kept.text() for parent, kept in ledgers.items() if parent in named}
    write_files({**contents, **listed}, make_room)
    return notes


def _must_be_kept(path: Path, data: bytes, own: Ledger) -> bool:
    with writing(path):
        if not path.exists() or path.stat().st_size == 0:
            return False
        if own.vouches_for(path.name) and not was_read(path):
            return False
        return path.stat().st_size != len(data) or path.read_bytes() != data


def _first_free(folder: Path, stem: str, suffix: str = "") -> Path:
    numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    paths = (folder / f"{stem}{number}{suffix}" for number in numbers)
    return next(path for path in paths if not os.path.lexists(path))


def _set_aside(path: Path) -> str:
    aside = _first_free(path.parent, f"{path.stem}.kept", path.suffix)
    with writing(path):
        path.rename(aside)
    return f"{path.name} was in the way, and may be your own work, so it was kept as {_shown(aside)}."


def _shelve(paths: list[Path]) -> str:
    shelf = _first_free(paths[0].parent, _EARLIER)
    with writing(shelf):
        shelf.mkdir()
        for path in paths:
            path.rename(shelf / path.name)
    return f"An earlier report could not be checked for edits, so it was moved to {_shown(shelf)}, and not deleted."


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
