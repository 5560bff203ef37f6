import http.client
import os
import shlex
import signal
import socket
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from lab_server import running_lab
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

import swapfill as sf
from swapfill.lessons import NOTEBOOKS, find


def test_copy_overwrites_nothing(cli):
    assert f"Wrote {2 * len(NOTEBOOKS)} files" in cli("lab", "--copy", "class/week 1").stdout
    folder = Path("class/week 1")
    assert all((folder / each.path.name).read_bytes() == each.path.read_bytes() for each in NOTEBOOKS)
    (folder / "playground.py").write_text("mine")
    (folder / "station.ipynb").unlink()
    again = cli("lab", "--copy", folder)
    assert again.exit_code == 0
    assert "Wrote 1 file " in again.stdout
    assert "playground.py" in again.stdout.partition("left unchanged:")[2]
    assert (folder / "playground.py").read_text() == "mine"


def test_copy_of_one_lesson_for_homework(cli):
    cli("lab", "3", "--copy", "homework", "--no-answers")
    files = sorted(Path("homework").iterdir())
    assert [path.name for path in files] == ["lesson3_trust.ipynb", "lesson3_trust.py"]
    assert not any("Answer 1" in path.read_text(encoding="utf-8") for path in files)


def test_several_lessons_can_be_named(cli):
    assert cli("lab", "A", "servers", "mm1", "--copy", "week").exit_code == 0
    assert {path.name for path in Path("week").glob("*.py")} == {find("A").path.name, find("B").path.name}


def test_a_lesson_has_several_names():
    assert find("4") == find("Pooling") == find("lesson4_pooling.py")
    assert find("a") == find("mm1") == NOTEBOOKS[0]


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "marimo", None)
    done = cli("lab")
    assert done.exit_code == 2
    assert 'pip install ".[lab]"' in done.stderr
    assert cli("lab", "--copy", "here").exit_code == 0


def test_bad_input(cli):
    Path("file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in (
            (("poling",), "did you mean 'pooling'"),
            (("--port", taken.getsockname()[1], "--no-browser"), "already in use"),
            (("--copy", "file"), "is a file"),
            (("--export", "file"), "is a file"),
            (("--export", "new", "--copy", "file"), "is a file"),
            (("--no-answers",), "--copy"),
        ):
            done = cli("lab", *arguments)
            assert done.exit_code == 2
            assert words in done.stderr


def package_files():
    paths = Path(sf.__file__).parent.glob("lessons/**/*")
    return {path: path.stat().st_mtime_ns for path in paths if "__pycache__" not in path.parts and path.is_file()}


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_it_serves_this_computer_only_and_stops_on_ctrl_c(tmp_path):
    before, opened, browser = package_files(), tmp_path / "opened", tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {shlex.quote(str(opened))}\n')
    browser.chmod(0o755)
    with running_lab("station", cwd=tmp_path, env={**os.environ, "BROWSER": str(browser)}) as (process, address):
        server, host = psutil.Process(process.pid), urlsplit(address).netloc

        def status(path, **headers):
            connection = http.client.HTTPConnection(host, timeout=60)
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

        assert {status(path) for path in ("/", *(f"/{each.name}/" for each in NOTEBOOKS))} == {200}
        assert status("/", Host="elsewhere.invalid") == 403
        assert {each.laddr.ip for each in server.net_connections() if each.status == "LISTEN"} == {"127.0.0.1"}
        session = f"ws://{host}/station/ws?session_id=s_test"
        with pytest.raises(InvalidStatus):
            connect(session, origin="http://elsewhere.invalid", proxy=None)
        with connect(session, proxy=None, max_size=None) as notebook:
            while "srcdoc" not in notebook.recv(timeout=60):
                pass
            for _ in range(100):
                if not server.children():  # the stand-in for a browser has run
                    break
                time.sleep(0.1)
            assert not server.children()
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
    assert opened.read_text().strip() == address == f"http://{host}/station/"
    assert package_files() == before
    assert set(tmp_path.iterdir()) == {opened, browser}
