"""The text of a file, whatever program saved it."""

import re
import stat
import warnings
from collections.abc import Iterable
from pathlib import Path

from swapfill.files.inputs import note_input
from swapfill.model.errors import InputError, brief

MEGABYTE = 1_000_000
MOST_BYTES = 500 * MEGABYTE

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_SAMPLE = 65_536


class FileWarning(UserWarning):
    """A file was read with a guess or in part, or was moved out of the way."""


def warn_of(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, FileWarning, stacklevel=3)


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: is a folder, not a file")
        note_input(path)
        if status.st_size <= most:
            with path.open("rb") as file:
                # A pipe has no size, so it is read up to the limit.
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(most + 1)
            if len(data) <= most:
                return data
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{brief(str(path))}: is not a file name") from None
    raise InputError(f"{path}: is larger than the limit of {most // MEGABYTE:,} MB")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a remark if its encoding had to be guessed."""
    marked = next((name for name in _MARKED if data.startswith("\ufeff".encode(name))), None)
    known = encoding or marked or _wide(data[:_SAMPLE])
    guess = None
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"encoding: {brief(encoding)} is unknown; try utf-8, cp1252 or gb18030") from None
    except UnicodeError as error:
        _refuse_binary(data[:_SAMPLE].decode(known or "latin-1", "replace"), source)
        # Real accents in UTF-8 beside a bad byte mean damage: a code page would garble all of them.
        if known or _mostly_utf8(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{source}, line {line}: is not valid {known or 'utf-8'} text") from None
        from swapfill.files.code_pages import guess_code_page

        page = guess_code_page(data)
        if page is None:
            raise InputError(f"{source}: the encoding cannot be told; save it as UTF-8") from None
        text = data.decode(page, "replace")
        guess = f"not UTF-8, so it was read as {page}"
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    _refuse_binary(text[:_SAMPLE], source)
    if not text or text.isspace():
        raise InputError(f"{source}: is empty")
    return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text), guess


def _wide(head: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero byte of each ASCII character."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 6 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good > 3 * bad


def _refuse_binary(head: str, source: str) -> None:
    if len(_CONTROL.findall(head)) > 2 + len(head) / 100:
        raise InputError(f"{source}: is a binary file, not text")
