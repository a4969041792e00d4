"""Running independent tasks in this process, in local processes, or on a Dask cluster.

A task and its answer are plain values, and only the caller touches files, so workers need no
shared disk. A task that raises yields a `Failure` and leaves the others running.

Z3's context and Arb's precision belong to the whole process. So a process runs one task at a time,
even where a Dask worker was started with several threads.
"""

from __future__ import annotations

import contextlib
import importlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from itertools import islice
from typing import TypeVar

import verifier
from verifier.errors import InputError, LimitError
from verifier.failures import Failure

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120
_ONE_TASK_AT_A_TIME = threading.Lock()


def run_all(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    count: int,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, Answer | Failure], None, None]:
    """Yield each task's index and answer as it finishes. Closing the generator stops the rest.

    `tasks`, of which there are `count`, are drawn only a little ahead of the workers.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs is for local processes and --scheduler for a cluster. Give one of them.")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: at least one process is needed.")
    if count == 0:
        return
    if scheduler is None and (count == 1 or (jobs := min(count, jobs or _cores())) == 1):
        for index, task in enumerate(tasks):
            yield index, _attempt(function, task)
        return

    version = verifier.__version__
    waiting = enumerate(tasks)
    running: dict[Future[Answer | Failure], int] = {}
    with _local(jobs or 1) if scheduler is None else _cluster(scheduler) as (executor, capacity):
        while True:
            for index, task in islice(waiting, max(0, 2 * capacity() - len(running))):
                running[executor.submit(_work, version, function, task)] = index
            if not running:
                return
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), _collect(future)


def _attempt(function: Callable[[Task], Answer], task: Task) -> Answer | Failure:
    try:
        return function(task)
    except Exception as error:
        failure = Failure.of(error)
        if failure.kind == "interrupted":
            raise KeyboardInterrupt from None
        return failure


def _work(version: str, function: Callable[[Task], Answer], task: Task) -> Answer | Failure:
    if verifier.__version__ != version:
        return Failure("input", f"a worker has Switchcert {verifier.__version__}. Install {version} on each.")
    with _ONE_TASK_AT_A_TIME:
        return _attempt(function, task)


def _collect(future: Future[Answer | Failure]) -> Answer | Failure:
    """Tasks catch their own errors, so one that arrives here is the worker's or the connection's."""
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except Exception as error:
        return Failure(
            "limit",
            f"the cluster could not finish this ({type(error).__name__}). "
            "See that its workers are running, with Switchcert installed and enough memory.",
        )


def _cores() -> int:
    import loky

    return int(loky.cpu_count())  # Unlike os.cpu_count, this respects a container's quota.


@contextlib.contextmanager
def _local(jobs: int) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """Loky's processes can be stopped in mid-task, and do not run the caller's script again."""
    import loky

    executor = loky.ProcessPoolExecutor(
        jobs, initializer=_become_worker, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        with _ctrl_c_deferred():
            executor.submit(int)  # The first task starts the processes.
        yield executor, lambda: jobs
    except BrokenExecutor:
        raise LimitError(
            "a worker process was killed, perhaps for lack of memory. Try fewer --jobs."
        ) from None
    finally:
        executor.shutdown(kill_workers=True)


@contextlib.contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """Processes started here inherit the deferral, so none dies noisily before it is a worker."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _become_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, which then stops its workers; and never outlive it."""

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":  # There, a launcher stands between the two, and an orphan is not told.
        threading.Thread(target=follow_parent, daemon=True).start()


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """The scheduler itself hands the task of a lost worker to another."""
    try:
        connect = importlib.import_module("distributed").Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'switchcert[cluster]'"
        ) from None

    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there. "
            "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise LimitError(f"the cluster has no workers. Start some with: dask worker {address}") from None

        def workers() -> int:
            # Dask reports a lost connection in several ways, some with no class of their own.
            try:
                return max(1, len(client.nthreads()))
            except Exception:
                raise LimitError(
                    f"the scheduler at {address} was lost. Restart it and run this again."
                ) from None

        yield client.get_executor(pure=False), workers
