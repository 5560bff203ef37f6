"""Options that name a user's own code, as FILE.py:NAME. No scenario or result file can do so."""

import importlib.util
import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from typer import Option

Model = Annotated[
    str | None,
    Option(metavar="FILE.py:Class", help="Simulate your own rules: a subclass of swapfill.SwapStation."),
]
Formula = Annotated[
    str | None,
    Option(
        metavar="FILE.py:function",
        help="Test your own formula: a function of a station and the window that returns the fill rate.",
    ),
]


def load_model(named: str | None) -> type[Any] | None:
    """The class that `--model` names."""
    if named is None:
        return None
    from swapfill.sim.simpy_model import SwapStation

    def is_model(thing: Any) -> bool:
        return inspect.isclass(thing) and issubclass(thing, SwapStation)

    model: type[Any] = _load("--model", named, is_model, "a subclass of swapfill.SwapStation")
    return model


def load_formula(named: str | None) -> Callable[[Any, float], float] | None:
    """The function that `--formula` names."""
    if named is None:
        return None
    formula: Callable[[Any, float], float] = _load("--formula", named, _is_formula, "a function of (station, window)")
    return formula


def _is_formula(thing: Any) -> bool:
    if inspect.isclass(thing) or not callable(thing):
        return False
    try:
        inspect.signature(thing).bind("station", "window")
    except TypeError:
        return False
    except ValueError:  # compiled code may not say what it takes
        pass
    return True


def _load(option: str, named: str, fits: Callable[[Any], bool], kind: str) -> Any:
    from swapfill.model.errors import InputError, brief, suggest

    file, colon, name = (part.strip() for part in named.rpartition(":"))
    if not colon or name.endswith(".py") or "\\" in name:  # no name was given; a colon may follow a drive's letter
        file, name = named, ""
    module = _run(option, Path(file).expanduser())
    own = [key for key, thing in vars(module).items() if getattr(thing, "__module__", "") == module.__name__]
    candidates = [key for key in own if fits(getattr(module, key))]
    if not name:
        if len(candidates) == 1:
            return getattr(module, candidates[0])
        raise InputError(f"{option}: add the name of {kind}, as in {file}:{(candidates or ['NAME'])[0]}")
    if not hasattr(module, name):
        hint = suggest(name, candidates) if candidates else f"nothing there is {kind}"
        raise InputError(f"{option}: {file} does not define {brief(name)}; {hint}")
    thing = getattr(module, name)
    if not fits(thing):
        raise InputError(f"{option}: {name} in {file} is not {kind}")
    return thing


def _run(option: str, path: Path) -> ModuleType:
    """Run the file as a module that travels by value, so that a worker on another machine needs no copy."""
    from swapfill.files.inputs import note_input
    from swapfill.model.user_code import users_code

    source = _source(option, path)
    note_input(path)
    folder = path.resolve().parent
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # last, so that a neighbour called queue.py hides no library
    importlib.invalidate_caches()
    module = ModuleType(f"<{path.stem}>")  # a name that cannot be imported
    module.__file__ = str(path)
    before = set(sys.modules)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        with users_code(f"loading {option}"), redirect_stdout(sys.stderr):  # what it prints must not spoil --json
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    finally:
        _send_by_value([module.__name__, *_neighbours(set(sys.modules) - before, folder)])
    return module


def _source(option: str, path: Path) -> bytes:
    from swapfill.model.errors import InputError

    try:
        if path.is_dir():
            raise InputError(f"{option}: {path} is a folder; give a Python file and a name, as in rules.py:mine")
        if not path.is_file():
            raise InputError(f"{option}: there is no file {path}; give a Python file and a name, as in rules.py:mine")
        if path.suffix.lower() != ".py":
            raise InputError(f"{option}: {path} is not a Python file; its name must end in .py")
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{option}: {path} cannot be read ({error.strerror})") from None
    if b"\0" in source:
        raise InputError(f"{option}: {path} is not text that Python can read; save it as UTF-8")
    return source


def _neighbours(names: set[str], folder: Path) -> list[str]:
    """Those of the modules that were imported from `folder` itself, and not from libraries installed below it."""
    found = []
    for name in names:
        file = getattr(sys.modules[name], "__file__", None) or ""
        top = folder / name.partition(".")[0]
        beside = Path(file) == top.with_suffix(".py") or Path(file).is_relative_to(top)
        if beside and file.endswith(".py") and not name.startswith("swapfill"):
            found.append(name)
    return found


def _send_by_value(names: list[str]) -> None:
    """Plain pickle refuses what it cannot find in `sys.modules`. Both loky and Dask then send the code itself."""
    import cloudpickle

    for name in names:
        cloudpickle.register_pickle_by_value(sys.modules[name])
        del sys.modules[name]
