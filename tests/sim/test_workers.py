import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import distributed
import psutil
import pytest
from reference import network

import swapfill as sf
from swapfill.sim.running.engines import SIMPY

SCENARIO = network(rates=range(10, 90, 10), budget=220)
LOOPBACK = {
    "host": "127.0.0.1",
    "threads_per_worker": 1,
    "dashboard_address": None,
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
}


def validated(**where):
    return sf.validate(SCENARIO, seed=3, customers=8_000_000, **where).to_dict()


def simulated(**where):
    return sf.simulate(SCENARIO, waits=False, by_time=True, **where)


@pytest.fixture(scope="module")
def alone():
    """SimPy checks fewer customers here, in tasks small enough to be spread over processes all the same."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("swapfill.sim.running.network._SLICE", 10_000)
        patch.setattr("swapfill.sim.running.network.SIMPY", replace(SIMPY, task=1500, worth_processes=0))
        yield validated(workers=1)


def test_two_workers_and_any_executor_give_the_same_result(alone):
    assert validated(workers=2) == alone
    with ThreadPoolExecutor(3) as executor:
        assert simulated(executor=executor) == simulated(workers=1)


def own_model():
    """A class that cannot be imported, as one from a notebook."""

    class Coin(sf.SwapStation):
        def visit(self, customer):
            customer.group = "heads" if self.rng.random() < 0.5 else "tails"
            yield from super().visit(customer)

    return Coin


def with_a_model_and_power(**where):
    priced = network(rates=(3, 5), spares=5, charger_kw=50, tariff={"17:00": 0.3, "19:00": 0.1})
    return sf.simulate(priced, model=own_model(), customers=2000, **where)


def test_dask_gives_the_same_result_also_when_a_worker_is_lost(alone):
    with distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster:
        with distributed.Client(cluster, set_as_default=False) as client:
            assert with_a_model_and_power(executor=client) == with_a_model_and_power(workers=1)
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


def test_a_model_that_cannot_be_sent_to_a_process_is_a_clear_error():
    class Locked(sf.SwapStation):
        lock = threading.Lock()

    with pytest.raises(sf.InputError, match=r"cannot be sent to another process.*lock"):
        sf.simulate(sf.queue(rate=3, service=4), model=Locked, workers=2)


def test_a_scheduler_that_does_not_answer_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = cli("simulate", "scooter", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert done.exit_code == 2 and "no Dask scheduler answers" in done.stderr


def test_a_script_needs_no_main_guard_and_its_model_fails_by_line_in_a_worker(python, tmp_path):
    (tmp_path / "script.py").write_text(
        "import os\nimport swapfill as sf\nprint('once')\nPARENT = os.getpid()\n"
        "class Mine(sf.SwapStation):\n    def setup(self):\n        assert os.getpid() == PARENT\n"
        "try:\n    sf.simulate(sf.queue(rate=3, service=4), model=Mine, customers=200_000, workers=2)\n"
        "except sf.InputError as error:\n    print(error)\n"
    )
    once, error = python("script.py").stdout.splitlines()
    assert once == "once" and "script.py, line 7: the model Mine failed with AssertionError" in error


def test_the_kernels_work_where_no_cache_can_be_written(python):
    code = (
        "from numba.core import caching\ncaching.CacheImpl._locator_classes = []\n"
        "import swapfill as sf\nprint(sf.simulate(sf.load_scenario('scooter'), customers=1000, waits=False).customers)"
    )
    assert int(python("-c", code).stdout) > 0


@pytest.mark.parametrize(("engine", "customers"), [("fast", "1e10"), ("simpy", "1e6")])
def test_ctrl_c_stops_the_run_and_leaves_nothing_behind(engine, customers, tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    eager = "from swapfill.cli import main, progress; progress._SECONDS_BETWEEN_LINES = 0; main()"
    command = [
        "-c",
        eager,
        "simulate",
        "scooter",
        "--engine",
        engine,
        "--customers",
        customers,
        "--no-waits",
        "--workers",
        "2",
    ]
    with subprocess.Popen(
        [sys.executable, *command, "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            assert all("%" in run.stderr.readline() for _ in range(2))  # the start, and the first task done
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
