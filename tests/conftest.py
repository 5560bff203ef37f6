import gc
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import swapfill as sf
from swapfill.cli import app

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the command line does; NumPy is not imported yet
# One cache, or the lab would compile every kernel again, and into the home folder.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "numba"))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process that a test starts would compile our source again

gc.set_threshold(100_000)  # with so many libraries loaded, each full collection takes long

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder. A crash fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)

    return run


@pytest.fixture
def cli_json(cli):
    """What a command prints with --json, which must be strict JSON and nothing else."""

    def run(*arguments, status=0):
        done = cli(*arguments, "--json")
        assert done.exit_code == status, done.output
        return json.loads(done.stdout, parse_constant=pytest.fail)

    return run


@pytest.fixture
def python(tmp_path):
    """Runs Python in a process of its own, in an empty folder."""

    def run(*arguments, **options):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240, **options)

    return run


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """The outcome of `swapfill paper`, its folder and its result. It is slow, so its users share an xdist group."""
    folder, kept, verify_paper = tmp_path_factory.mktemp("paper"), [], sf.verify_paper

    def keeping(**options):
        kept.append(verify_paper(**options))
        return kept[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sf, "verify_paper", keeping)
        arguments = ["paper", "--customers", "400,000", "--seed", "3", "--workers", "1", "--out", str(folder)]
        done = CliRunner().invoke(app, arguments, catch_exceptions=False, env={"COLUMNS": "80"})
    return done, folder, kept[0]
