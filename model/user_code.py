"""Errors in a user's own code, told as bad input: by their file and line, with no traceback of ours."""

import site
import sysconfig
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

from swapfill.model.errors import InputError

_LIBRARIES = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages(), "<frozen")
_NOT_THEIRS = ("swapfill", "simpy", "numpy", "scipy", "pydantic")


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Turns what is raised inside into an InputError. `what` names the code, such as "the formula mine"."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        original = _original(error)
        place = _place(original)
        if isinstance(error, InputError) and not place:
            raise
        cause = f"{type(original).__name__}: {original}".removesuffix(": ")
        raise InputError(f"{place}{what} failed with {cause}") from error


def users_line(frames: Iterable[tuple[FrameType, int]]) -> str:
    """The start of a message, naming the innermost of these lines that is the user's own. Empty if none is."""
    places = []
    for frame, line in frames:
        file = file_of(frame.f_code, frame.f_globals)
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package not in _NOT_THEIRS and not file.startswith(_LIBRARIES):
            places.append(f"{file}, line {line}: ")
    return places[-1] if places else ""


def file_of(code: CodeType, names: Mapping[str, Any]) -> str:
    """Where code was written. On its way to another process it may lose that, while its global `names` keep it."""
    if code.co_filename != "<dynamic-code>":
        return code.co_filename
    return str(names.get("__file__") or code.co_qualname)


def _original(error: BaseException) -> BaseException:
    """SimPy raises a copy of what a process raised, with the original as its cause."""
    while error.__cause__ is not None and type(error.__cause__) is type(error):
        error = error.__cause__
    return error


def _place(error: BaseException) -> str:
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno}: "
    return users_line(traceback.walk_tb(error.__traceback__))
