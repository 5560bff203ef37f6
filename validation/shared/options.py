"""Checks on the options of a study. Each error names its option."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any, ParamSpec, TypeVar, get_args

from swapfill.model.errors import InputError, as_typed, brief, suggest
from swapfill.model.units import to_count, to_number
from swapfill.sim.running.workers import Where
from swapfill.validation.shared import argument_docs

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_Choice = TypeVar("_Choice", bound=str)

DEFAULT_SEED = 0


class ArgumentError(InputError, TypeError):
    """A study was called with arguments that it does not take, or without one that it needs."""


def study(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Marks a public study: a wrong call is refused by name, and shared arguments get their documentation."""
    signature = inspect.signature(function)
    known = _keywords(signature)

    @functools.wraps(function)
    def checking(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        for name in keywords:
            if name not in known:
                raise ArgumentError(f"{function.__name__}() has no argument {name!r}; {suggest(name, known)}")
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            raise ArgumentError(f"{function.__name__}(): {error}") from None
        return function(*arguments, **keywords)

    checking.__doc__ = argument_docs.completed(function.__doc__ or "", known)
    return checking


def _keywords(signature: inspect.Signature) -> list[str]:
    """With those that `**keywords: Unpack[SomeTypedDict]` stands for."""
    names: list[str] = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            (keys,) = get_args(parameter.annotation) or (Where,)
            names += keys.__annotations__
        else:
            names.append(parameter.name)
    return names


def listed(name: str, value: Any) -> tuple[Any, ...]:
    """The items of a list argument. Text, or any other lone value, is one item; None is none."""
    if value is None:
        return ()
    if isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return (value,)
    return checked(name, tuple, value)


def checked(name: str, parse: Callable[[Any], _Value], value: Any) -> _Value:
    try:
        return parse(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def count(name: str, value: Any, *, least: int = 0, most: int | None = None) -> int:
    """A whole number, also as text such as `2e6` or `2,000,000`."""
    typed = value
    if isinstance(value, str):
        value = value.replace(",", "")
        value = int(value) if value.isdecimal() and len(value) < 100 else value
    number = checked(name, to_count, value)
    if number < least:
        raise InputError(f"{name}: must be at least {least}, got {number}")
    if most is not None and number > most:
        raise InputError(f"{name}: {as_typed(typed)} is past the limit of {most:,}")
    return number


def fraction(name: str, value: Any) -> float:
    """A share above 0 and below 1, also as text such as `95%`."""
    in_percent = isinstance(value, str) and value.strip().endswith("%")
    number = checked(name, to_number, value.strip()[:-1] if in_percent else value) / (100 if in_percent else 1)
    if not 0 < number < 1:
        raise InputError(f"{name}: must be a fraction above 0 and below 1, or end in %; got {brief(value)}")
    return number


def margin(name: str, value: Any) -> float:
    """A `fraction` that is a distance between fill rates. A huge one was surely meant as points."""
    number = fraction(name, value)
    if number >= 0.25:
        raise InputError(f"{name}: {number:g} is {100 * number:g} points; for {number:g} points write {number:g}%")
    return number


def choice(name: str, value: Any, known: Collection[_Choice]) -> _Choice:
    for option in known:
        if option == value:
            return option
    raise InputError(f"{name}: {brief(value)} is unknown; {suggest(value, known)}")


def target(value: Any) -> float:
    if str(value).strip() in ("1", "1.0", "100%"):
        raise InputError("target: 100% cannot be reached; a random rush can always outrun a finite stock")
    return fraction("target", value)
