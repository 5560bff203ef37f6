import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest
from reference import network

import swapfill as sf

SCENARIO = network(rates=range(10, 90, 10), budget=220)
LOOPBACK = {
    "host": "127.0.0.1",
    "threads_per_worker": 1,
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
}


def validated(**where):
    return sf.validate(SCENARIO, seed=3, customers=12_000_000, **where).to_dict()


@pytest.fixture(scope="module")
def alone():
    return validated(workers=1)


def test_two_workers_and_any_executor_give_the_same_result(alone):
    assert validated(workers=2) == alone
    with ThreadPoolExecutor(3) as executor:
        assert sf.simulate(SCENARIO, executor=executor) == sf.simulate(SCENARIO, workers=1)


def test_dask_gives_the_same_result_also_when_a_worker_is_lost(alone):
    with distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster:
        with distributed.Client(cluster, set_as_default=False) as client:
            assert sf.simulate(SCENARIO, executor=client) == sf.simulate(SCENARIO, workers=1)
            victims = list(client.run(os.getpid).values())[:1]

        def lose_a_worker(label, done, total):
            if victims and 0 < done < total:
                os.kill(victims.pop(), signal.SIGKILL)

        assert validated(scheduler=cluster.scheduler_address, progress=lose_a_worker) == alone
        assert not victims


def test_a_cluster_that_loses_its_last_worker_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("swapfill.sim.running.cluster._RESTART", 0.5)
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as cluster:

        def lose_it(label, done, total):
            if done:
                cluster.scale(0)

        with pytest.raises(sf.InputError, match="has no workers"):
            sf.simulate(SCENARIO, customers=1e9, scheduler=cluster.scheduler_address, progress=lose_it)


def test_a_scheduler_that_does_not_answer_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = cli("simulate", "scooter", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert done.exit_code == 2 and "no Dask scheduler answers" in done.stderr


def test_a_script_needs_no_main_guard(python, tmp_path):
    (tmp_path / "script.py").write_text(
        "import swapfill as sf\nprint('once')\n"
        "print(sf.simulate(sf.load_scenario('scooter'), engine='simpy', customers=110_000, workers=2).customers)\n"
    )
    once, customers = python("script.py").stdout.split()
    assert once == "once" and int(customers) > 100_000


def test_the_kernels_work_where_no_cache_can_be_written(python):
    code = (
        "from numba.core import caching\ncaching.CacheImpl._locator_classes = []\n"
        "import swapfill as sf\nprint(sf.simulate(sf.load_scenario('scooter'), customers=1000, waits=False).customers)"
    )
    assert int(python("-c", code).stdout) > 0


@pytest.mark.parametrize(("engine", "customers"), [("fast", "1e11"), ("simpy", "1e8")])
def test_ctrl_c_stops_the_run_and_leaves_nothing_behind(engine, customers, tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    command = ["-m", "swapfill", "simulate", "--engine", engine, "--customers", customers, "--workers", "2"]
    with subprocess.Popen(
        [sys.executable, *command, "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            assert "%" in run.stderr.readline()  # the first line of progress
            children = psutil.Process(run.pid).children(recursive=True)
            os.killpg(run.pid, signal.SIGINT)
            assert run.wait(60) == 130 and "Traceback" not in run.stderr.read()
        finally:
            run.kill()
    for _ in range(100):
        time.sleep(0.1)
        if not (left := [child for child in children if child.is_running() and child.status() != "zombie"]):
            break
    assert not left and (tmp_path / "result.json").read_text() == "earlier"
