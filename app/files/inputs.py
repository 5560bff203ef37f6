"""The files that have been read, which no output may take the place of."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from swapfill.model.errors import InputError

_read: set[Path] = set()
_planned: list[Path] = []


def same_file(one: Path, other: Path) -> bool:
    """Also through a link, or under another case where names ignore it."""
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


@contextmanager
def planning_to_write(paths: Sequence[Path]) -> Iterator[None]:
    """For one command: reading any of these `paths` is refused, before the work begins."""
    _read.clear()
    _planned[:] = paths
    try:
        yield
    finally:
        _planned.clear()


def note_input(path: Path) -> None:
    if path.is_file():
        if any(same_file(path, output) for output in _planned):
            raise InputError(f"{path}: is an input of this run, and would be replaced by its output; write elsewhere")
        _read.add(path.resolve())


def was_read(path: Path) -> bool:
    return any(same_file(path, read) for read in _read)
