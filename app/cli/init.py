import os
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from swapfill.cli.common import guarded
from swapfill.examples import NAMES


def init(
    name: Annotated[
        str,
        Argument(metavar="[NAME]", help=f"A built-in to copy ({', '.join(NAMES)}), or the name of the new file."),
    ] = "scenario",
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write it in.")] = Path(),
) -> None:
    """Write a commented example scenario. No file is overwritten.

    `init examples` writes the folder of sample files that the manual uses.
    """
    with guarded(out):
        from swapfill.files.built_in import example_text
        from swapfill.files.output import write_new
        from swapfill.model import InputError
        from swapfill.reports.parts import visible

        if name == "examples":
            samples = [file for file in files("swapfill.examples").iterdir() if _is_sample(file.name)]
            print(visible(write_new({out / name / file.name: file.read_bytes() for file in samples}, out / name)))
            return
        if name.lower().endswith(".json"):
            raise InputError(f"{name}: JSON cannot hold comments, so the example is TOML; end the name in .toml")
        path = out / (name if name.lower().endswith(".toml") else f"{name}.toml")
        if os.path.lexists(path):
            raise InputError(f"{path}: already exists; give another name")
        write_new({path: example_text(name if name in NAMES else "harbour")}, out)
        print(visible(f"Wrote {path}. Edit it, then run: swapfill validate {path}"))


def _is_sample(name: str) -> bool:
    return name.endswith((".toml", ".csv", ".py")) and not name.startswith("_")
