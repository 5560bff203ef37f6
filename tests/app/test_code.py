"""The options that load a user's own code, and those that give ranges."""

import importlib
import pickle
import sys
from pathlib import Path

import cloudpickle
import pytest

import swapfill as sf
from swapfill.cli import code, ranges

RULES = """\
from __future__ import annotations
from dataclasses import dataclass
import swapfill as sf
import shares
from base import Base
print("loaded")

@dataclass
class Share:
    value: float = shares.TAXIS

class Mine(Base):
    def share(self):
        return Share().value + shares.TAXIS

def formula(station, window): return 0.5
def one_argument(station): return 0.5
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = Path("my code")
    folder.mkdir()
    (folder / "rules.py").write_text(RULES)
    (folder / "shares.py").write_text("TAXIS = 0.25")
    (folder / "base.py").write_text("import swapfill as sf\nclass Base(sf.SwapStation): pass")
    return folder


def test_a_class_travels_with_its_neighbours_to_a_worker_that_lacks_the_files(folder):
    dumps = [cloudpickle.dumps, pytest.importorskip("distributed.protocol.pickle").dumps]
    models = [code.load_model(f"{folder}/rules.py:{name}") for name in ("Mine", "Base")]
    sent = [dump({"job": models}) for dump in dumps] + [dumps[1]({"job": models[1:]})]
    folder.rename("elsewhere")
    importlib.invalidate_caches()
    for name in ("base", "shares"):
        sys.modules.pop(name, None)
    arrived = [pickle.loads(data)["job"][0] for data in sent]
    assert all(issubclass(model, sf.SwapStation) for model in arrived)
    assert [model.share(None) for model in arrived[:2]] == [0.5, 0.5]


def test_the_name_may_be_left_out_where_there_is_one(folder, capsys):
    assert code.load_formula(f"{folder}/rules.py")(None, 10) == 0.5
    assert code.load_model(f"{folder}/rules.py").__name__ == "Mine"
    assert capsys.readouterr().out == ""  # or --json would not be JSON


@pytest.mark.parametrize(
    ("option", "named", "source", "said"),
    [
        ("--model", "none.py:Mine", "", "there is no file none.py"),
        ("--model", "my code:Mine", "", "is a folder"),
        ("--model", "my code/rules.py:Mien", "", "did you mean 'Mine'?"),
        ("--model", "my code/rules.py:formula", "", "is not a subclass of swapfill.SwapStation"),
        ("--formula", "my code/rules.py:Mine", "", "is not a function of (station, window)"),
        ("--formula", "my code/rules.py:one_argument", "", "is not a function of (station, window)"),
        ("--formula", "f.py:f", "x = 1\ndef f(:\n", "f.py, line 2: "),
        ("--formula", "f.py:f", "\n\nimport not_installed\n", "f.py, line 3: "),
        ("--formula", "f.py:f", "import sys\nsys.exit(1)\n", "f.py, line 2: "),
        ("--formula", "f.py:f", "def f(s, w):\n    return s.rat\n", "f.py, line 2: the formula f failed"),
        ("--formula", "f.py", "f = g = 1\n", "add the name"),
        ("--formula", "f.py:f", "x\0", "save it as UTF-8"),
    ],
)
def test_a_fault_in_the_file_is_a_short_error(folder, cli, option, named, source, said):
    Path("f.py").write_text(source)
    done = cli("stress", "small", "--sweep", "rate=5", "--customers", 100, option, named)
    assert done.exit_code == 2 and said in done.stderr and "Traceback" not in done.stderr


def test_swept_values_may_be_lists_steps_or_timetables():
    texts = ["rate=10..20:3, 40", "spares=0..2", "grid_kw=17:00=0; 19:00=ample,1.2 MW"]
    expected = {"rate": ["10", "15", "20", "40"], "spares": ["0", "1", "2"]}
    assert ranges.swept(texts) == expected | {"grid_kw": ["17:00=0; 19:00=ample", "1.2 MW"]}


@pytest.mark.parametrize("texts", [["rate"], ["rate=2"], ["rate=2-9"], ["rate=2...9"], ["rate=1..2", "rate=3..4"]])
def test_a_range_that_cannot_be_read_is_refused(texts):
    with pytest.raises(sf.InputError, match="--over"):
        ranges.searched(texts)
