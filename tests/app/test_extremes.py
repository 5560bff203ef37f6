"""Legal inputs at the ends of the limits, and those just past them."""

import os
from pathlib import Path

import pytest

LAW = 'recharge={kind="normal",mean=40,sd=10}\n'


def write(keys, stations="[{}]"):
    Path("s.toml").write_text(f"{keys}\n{LAW}stations={stations}\n".replace(";", "\n"))


@pytest.mark.parametrize(
    ("keys", "command", "status", "words"),
    [
        ('rate=1e6;window=1e6;spares=5;arrivals={kind="batch",sizes=[0.5,0.5]}', "evaluate", 0, "a formula fits, but"),
        (
            'rate=1e6;window=10;spares=5;arrivals={sinusoid=0.1,period="1 year"}',
            "simulate --customers 1000",
            2,
            "a run of",
        ),
        ("rate=1e-9;window=10;spares=5", "simulate", 0, "the floor of 1e-6"),
        ("rate=1000001;window=10;spares=5", "evaluate", 2, "1000001 is past the limit of 1,000,000"),
        ('rate=5;window="2 years";spares=5', "evaluate", 2, "'2 years' is past the limit of 1,000,000 minutes"),
        ("rate=20000;window=1e6;spares=5", "validate --engine fast --customers 1000", 3, "inconclusive"),
    ],
)
def test_each_answers_or_refuses(cli, keys, command, status, words):
    write(keys)
    name, *options = command.split()
    done = cli(name, "s.toml", *options)
    assert done.exit_code == status and words in " ".join(done.output.split())


def test_too_many_stations(cli):
    write("rate=1;window=10;spares=5", "[" + "{}," * 100_001 + "]")
    assert "100,001 are past the limit of 100,000" in cli("evaluate", "s.toml").stderr


def test_an_overload_leads(cli):
    write("rate=6;window=10", '[{name="A",spares=22,chargers=12},{name="B",spares=13,chargers=3}]')
    shown = cli("evaluate", "s.toml").stdout
    assert shown.startswith("Station 'B' cannot keep up") and "it assumes ample chargers" in shown


def test_a_damaged_kernel_cache_is_done_without(python, tmp_path):
    code = "from swapfill.sim.fast import kernels; import numpy as np; print(kernels.tree_of(np.arange(2), 0)[2])"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python("-c", code, env=environment).stdout == "0\n"
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert python("-c", code, env=environment).stdout == "0\n"
