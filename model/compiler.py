"""Compiling with numba, whose cache on disk is a convenience that must never stop a run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}  # each wrapper takes time to compile


def inlined(function: _Function) -> _Function:
    """For a helper that only compiled code calls. Keep it in its callers' file: the cache watches no other."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))


def compiled(function: _Function) -> _Function:
    """For a kernel that Python calls. It releases the GIL."""
    return _kernel(function)


def compiled_in_place(function: _Function) -> _Function:
    """For a kernel that makes no array. It need not count references, which can cost more than the loop's own work."""
    return _kernel(function, _nrt=False)


def _kernel(function: _Function, **options: Any) -> _Function:
    uncached: Any = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    try:
        cached: Any = numba.njit(nogil=True, cache=True, **_OPTIONS, **options)(function)
    except (RuntimeError, OSError):  # nowhere to write a cache
        return cast(_Function, uncached)
    cache_works = True

    def kernel(*arguments: Any) -> Any:
        nonlocal cache_works
        if cache_works:
            try:
                return cached(*arguments)
            except MemoryError:
                raise
            except Exception:  # a damaged file can raise nearly anything, and does so before the kernel starts
                cache_works = False
                with suppress(Exception):
                    cached.recompile()  # empties the cache, so that the next run writes a sound one
        return uncached(*arguments)

    return cast(_Function, kernel)
