"""Where tasks run: this process, local threads or processes, or any `concurrent.futures.Executor`."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cached_property
from numbers import Integral
from typing import Any, Self, TypedDict, TypeVar

from swapfill.model import InputError
from swapfill.sim.running.cluster import connect, require_worker

Progress = Callable[[str, float, float], None]  # what is being done, how much is done, and out of how much

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_MOST_WORKERS = 1024
_IN_FLIGHT = 512
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Where(TypedDict, total=False):
    """Options that every simulating call takes. None of them changes a result."""

    workers: int | None  # local cores to use; all by default
    executor: Executor | None  # or a Dask client
    scheduler: str | None  # the address of a Dask scheduler
    progress: Progress | None


class Workers:
    """A context in which to run tasks. Pools start when first needed, and are gone when it ends."""

    def __init__(
        self,
        *,
        workers: int | None = None,
        executor: Any = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= _MOST_WORKERS):
            raise InputError(f"workers: must be from 1 to {_MOST_WORKERS}, got {workers!r}")
        if executor is not None and scheduler is not None:
            raise InputError("give `executor` or `scheduler`, not both")
        self._count = workers
        self.progress: Progress = progress or (lambda label, done, total: None)
        self._scheduler, self._given = scheduler, executor
        self._client: Any = None
        self._pools: dict[bool, Executor] = {}
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._given = self._client = self._stack.enter_context(connect(self._scheduler))
        if hasattr(self._given, "get_executor"):
            self._given = self._given.get_executor(pure=False)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @cached_property
    def count(self) -> int:
        """The local cores to use."""
        if self._count is not None:
            return self._count
        import loky  # it also knows the limits that a container sets

        return int(loky.cpu_count())

    @property
    def local(self) -> bool:
        return self._given is None

    @contextmanager
    def labelled(self, step: str) -> Iterator[None]:
        """Progress inside this context is shown as part of `step`."""
        outer = self.progress
        self.progress = lambda label, done, total: outer(f"{step}: {label}", done, total)
        try:
            yield
        finally:
            self.progress = outer

    def map(
        self,
        function: Callable[[_Task], _Result],
        tasks: Sequence[_Task],
        *,
        label: str,
        sizes: Sequence[float] | None = None,
        holds_gil: bool = False,
        brief: bool = False,
    ) -> Iterator[_Result]:
        """The results, in the order of the tasks.

        Tasks that hold the GIL get processes, not threads; unless they are `brief` or few, and so would be over
        before new processes had started.
        """
        sizes = sizes or [1.0] * len(tasks)
        total, done = sum(sizes), 0.0
        self.progress(label, done, total)
        not_worth_starting = holds_gil and True not in self._pools and (brief or len(tasks) <= 4)
        in_process = self.local and (len(tasks) <= 1 or not_worth_starting or self.count == 1)
        results = map(function, tasks) if in_process else self._spread(function, tasks, holds_gil)
        for size, result in zip(sizes, results, strict=True):
            done += size
            self.progress(label, done, total)
            yield result

    def _spread(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], holds_gil: bool
    ) -> Iterator[_Result]:
        in_threads = not holds_gil if self.local else isinstance(self._given, ThreadPoolExecutor)
        if tasks and not in_threads:
            _require_portable((function, tasks[0]))
        futures: dict[int, Future[_Result]] = {}
        try:
            for index in range(len(tasks)):
                with interrupt_deferred():
                    executor = self._given or self._pool(holds_gil)
                    for ahead in range(index + len(futures), min(index + _IN_FLIGHT, len(tasks))):
                        futures[ahead] = executor.submit(function, tasks[ahead])
                while not wait([futures[index]], 0.5).done:  # a wait without end cannot be interrupted on Windows
                    if self._client is not None:
                        require_worker(self._client)
                yield futures.pop(index).result()
        except CancelledError:
            raise InputError("scheduler: the cluster dropped the work; it may have shut down") from None
        finally:
            if self._given is not None:
                for future in futures.values():
                    future.cancel()

    def _pool(self, holds_gil: bool) -> Executor:
        if holds_gil not in self._pools:
            if holds_gil:
                import loky

                # Unlike multiprocessing, loky neither forks nor imports the caller's script again.
                pool = loky.ProcessPoolExecutor(self.count, initializer=_start_worker, env=_ONE_THREAD)
                self._stack.callback(pool.shutdown, kill_workers=True)
            else:
                pool = ThreadPoolExecutor(self.count)
                self._stack.callback(pool.shutdown, cancel_futures=True)
            self._pools[holds_gil] = pool
        return self._pools[holds_gil]


def _require_portable(task: object) -> None:
    import cloudpickle

    try:
        cloudpickle.dumps(task)
    except Exception as error:  # a user's object may raise anything
        raise InputError(
            f"your model, law or formula cannot be sent to another process ({error}); "
            "make such objects in `setup`, or give workers=1"
        ) from None


def _start_worker() -> None:
    """Interrupts are the parent's to handle, and what a user's model prints must not spoil the parent's JSON."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Holds Ctrl-C back during a step that must not be left half done, such as starting a pool."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    caught = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if caught:
            signal.raise_signal(signal.SIGINT)
