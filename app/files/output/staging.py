"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from swapfill.model.errors import InputError
from swapfill.sim.running.workers import interrupt_deferred
from swapfill.validation.shared.wording import counted

Contents = Mapping[Path, str | bytes]


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def check_writable(path: Path, *, folder: bool) -> None:
    """Refuse before a long run what could not be written after it."""
    with writing(path):
        nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if nearest == path and not folder:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
    elif not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written (permission denied)")


def write_new(contents: Contents, folder: Path) -> str:
    """Write those of the files in `folder` that are not there yet, and say what was done."""
    new = {path: content for path, content in contents.items() if not os.path.lexists(path)}
    write_files(new)
    kept = ", ".join(path.name for path in contents if path not in new)
    done = f"Wrote {counted(len(new), 'file')} in {folder}."
    return f"{done} Already there, and left unchanged: {kept}" if kept else done


def write_files(contents: Contents, make_room: Callable[[], None] = lambda: None) -> None:
    """Write each beside its place first. Only then `make_room`, and move them all in."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            check_writable(path, folder=False)
            with writing(path):
                if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                    path.write_bytes(as_bytes(content))
                    continue
                place = path.resolve()
                place.parent.mkdir(parents=True, exist_ok=True)
                # A plain file in the folder itself has the folder's access rights; a temporary one is private.
                staged[place] = place.with_name(f".swapfill-{secrets.token_hex(6)}.part")
                with staged[place].open("xb") as part:
                    part.write(as_bytes(content))
        with interrupt_deferred():
            make_room()
            for place, part_path in staged.items():
                with writing(place):
                    part_path.replace(place)
    finally:
        for part_path in staged.values():
            part_path.unlink(missing_ok=True)
