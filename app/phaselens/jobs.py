"""The one way to run work in the background: in worker processes, on threads, or on the disk's own thread.

A job in a worker is a thread of a `ThreadPoolExecutor` that talks to a subprocess, which ends when its pipe closes.
The process pools of libraries will not do. The standard one runs a script with no main guard again. Neither it nor
loky's can report progress or cancel one running call, and when the parent is killed their workers go on running.
"""

import inspect
import itertools
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn, TypeVar

T = TypeVar("T")
Item = TypeVar("Item")
Progress = Callable[[int, int, str], None]
"""A callback that is told how many steps of how many are done, and what is next. It may raise to cancel."""

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_WORKER_START_S = 2.0
"""About how long a new worker takes to import the engine and build its first tables."""
_BATCH_S = 0.2
_PROGRESS_INTERVAL_S = 0.05
_CANCEL_GRACE_S = 1.0
"""A worker whose job has been cancelled is killed if it has not stopped by then."""


def no_progress(done: int, total: int, doing: str) -> None:
    """Ignore a report of progress."""


class Cancelled(BaseException):
    """The signal that unwinds a cancelled job. It is no Exception, so it passes through code that catches those."""


class WorkerDiedError(RuntimeError):
    """The error of a job whose worker process crashed or was killed."""


class Job(Future[T]):
    """A future that has progress, and can be cancelled while it runs.

    `concurrent.futures.wait` returns for a cancelled job only once its function has stopped.
    """

    progress = (0, 0, "")
    """The latest report: the steps done, their total, and what is next."""

    def report(self, done: int, total: int, doing: str) -> None:
        """Record the job's progress, or raise `Cancelled` if it has been cancelled."""
        if self.cancelled():
            raise Cancelled
        self.progress = done, total, doing


class ThreadRunner:
    """A runner of jobs on threads of this process, which start in the order submitted."""

    def __init__(self, threads: int, name: str) -> None:
        self._threads = ThreadPoolExecutor(threads, name)

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Job[T]:
        """Start a call as a job. A function with a parameter named `progress` is given the job's callback."""
        job = Job[T]()
        self._threads.submit(self._run, job, partial(function, *args, **kwargs))
        return job

    def _run(self, job: Job[T], call: Callable[..., T]) -> None:
        # The future stays pending until the call ends, since a running one cannot be cancelled.
        try:
            job.report(0, 0, "")
            finish = partial(job.set_result, self._call(job, call))
        except BaseException as error:  # noqa: BLE001 - whoever asks for the result gets it
            finish = partial(job.set_exception, error)
        if job.set_running_or_notify_cancel():
            finish()
        del finish  # it may hold an error, whose traceback holds this frame and so the call's arguments

    def _call(self, job: Job[T], call: Callable[..., T]) -> T:
        return _call_with_progress(call, job.report)


class ProcessRunner(ThreadRunner):
    """A runner of jobs in worker processes. Functions, arguments and results must pickle.

    Each job takes the idle worker that was used last, whose caches are the warmest, or else starts one.
    """

    def _call(self, job: Job[T], call: Callable[..., T]) -> T:
        request = pickle.dumps(call)
        worker = _take_worker()
        finished = threading.Event()

        def kill_unless_finished() -> None:
            if not finished.wait(_CANCEL_GRACE_S):
                worker.kill()

        killer = threading.Thread(target=kill_unless_finished)
        job.add_done_callback(lambda _: None if finished.is_set() else killer.start())
        try:
            kind, payload = _exchange(worker, request, job)
        except (EOFError, OSError, pickle.UnpicklingError):
            worker.kill()
            worker.communicate()
            raise WorkerDiedError(
                f"a worker process ended unexpectedly (status {worker.returncode}), perhaps for lack of memory"
            ) from None
        finally:
            finished.set()
        _idle_workers.append(worker)
        outcome: T = pickle.loads(payload)
        if kind == "error" and isinstance(outcome, BaseException):
            raise outcome
        return outcome


processes = ProcessRunner(CORES + 2, "process")
"""The runner for science, which would otherwise hold the GIL against the window."""
threads = ThreadRunner(CORES + 6, "job")
"""The runner for work on objects of this process, such as reading and preparing traces."""
disk = ThreadRunner(1, "disk")
"""The runner for writes, which must happen one at a time and in order."""


def usable_cores() -> int:
    """Return how many cores this process may use: one if it is doing its share of a `parallel_map`, and else all."""
    return 1 if _is_mapping else CORES


def parallel_map(
    function: Callable[[Item], T], items: Collection[Item], progress: Progress = no_progress, doing: str = ""
) -> Iterator[T | Exception]:
    """Yield the function's result for each item, or the exception that it raised, in order and using all cores.

    Items are done in this process until the rest promise to take long enough to pay for workers. Only a few batches
    are then under way at a time. Give shared arguments with `functools.partial`: a worker unpickles them once.
    """
    progress(0, len(items), doing)
    for done, outcome in enumerate(_map_outcomes(function, items), 1):
        progress(done, len(items), doing)
        yield outcome


def raising(outcomes: Iterable[T | Exception]) -> Iterator[T]:
    """Yield the results of a `parallel_map`, and raise the first exception among them."""
    for outcome in outcomes:
        if isinstance(outcome, Exception):
            raise outcome
        yield outcome


def _map_outcomes(function: Callable[[Item], T], items: Collection[Item]) -> Iterator[T | Exception]:
    remaining, total_s = iter(items), 0.0
    for index, item in enumerate(remaining):
        started = time.perf_counter()
        outcome = _result_or_error(function, item)
        elapsed_s = time.perf_counter() - started
        yield outcome
        # The first item also pays for imports and tables, so it counts only until there is another.
        total_s += elapsed_s if index else 0.0
        item_s = total_s / index if index else elapsed_s - _WORKER_START_S
        items_left = len(items) - index - 1
        if usable_cores() > 1 and items_left > 1 and item_s * items_left > _WORKER_START_S:
            yield from _map_in_workers(pickle.dumps(function), remaining, max(1, int(_BATCH_S / item_s)))


def _map_in_workers(function: bytes, items: Iterator[Any], batch_size: int) -> Iterator[Any]:
    runner = ProcessRunner(CORES, "map")
    batches = iter(lambda: list(itertools.islice(items, batch_size)), [])
    submitted = ((batch, runner.submit(_map_batch, function, batch)) for batch in batches)
    pending = deque(itertools.islice(submitted, 3 * CORES))
    try:
        while pending:
            batch, job = pending[0]
            try:
                outcomes = job.result()
            except WorkerDiedError as error:
                # One at a time, so that only the item that kills its worker fails.
                outcomes = [error] if len(batch) == 1 else list(_map_in_workers(function, iter(batch), 1))
            pending.popleft()
            pending.extend(itertools.islice(submitted, 1))
            yield from outcomes
    finally:
        for _, job in pending:
            job.cancel()


def _map_batch(function: bytes, batch: list[Any]) -> list[Any]:
    global _is_mapping
    _is_mapping = True
    try:
        outcomes = [_result_or_error(_unpickle_once(function), item) for item in batch]
    finally:
        _is_mapping = False
    return [_picklable_error(outcome) if isinstance(outcome, Exception) else outcome for outcome in outcomes]


def _result_or_error(function: Callable[[Item], T], item: Item) -> T | Exception:
    try:
        return function(item)
    except Exception as error:  # noqa: BLE001 - the caller decides what one item's failure means
        return error


def _call_with_progress(call: Callable[..., T], progress: Progress) -> T:
    try:
        takes_progress = "progress" in inspect.signature(call).parameters
    except ValueError:  # some built-in functions have no signature
        takes_progress = False
    return call(progress=progress) if takes_progress else call()


_unpickle_once = lru_cache(maxsize=1)(pickle.loads)
_idle_workers: list[subprocess.Popen[bytes]] = []
_is_mapping = False
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle_workers.clear)


def _take_worker() -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        while (worker := _idle_workers.pop()).poll() is not None:
            worker.communicate()
        return worker
    # A process group of its own leaves Ctrl+C to the parent.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", "from phaselens.jobs import _serve; _serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_BLAS_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _exchange(worker: subprocess.Popen[bytes], request: bytes, job: Job[Any]) -> tuple[str, bytes]:
    """Send a call to a worker, relay its progress, and return its last message. A message of None cancels the call."""
    assert worker.stdin
    assert worker.stdout
    folder = Path(sys.prefix)
    with suppress(FileNotFoundError):
        folder = Path.cwd()
    _send(worker.stdin, (request, folder, os.environ | _ONE_BLAS_THREAD))
    while True:
        kind, payload = pickle.load(worker.stdout)
        if kind != "progress":
            return kind, payload
        job.progress = payload
        if job.cancelled():
            _send(worker.stdin, None)


def _picklable_error(error: BaseException) -> BaseException:
    """Return the error with its traceback as a note, or a RuntimeError in its place if it does not survive pickling."""
    trace = "".join(traceback.format_exception(error))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:  # noqa: BLE001 - pickling raises errors of many kinds
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(f"In a worker process:\n{trace}")
    return error


def _serve() -> NoReturn:
    """Run the calls that the parent sends, in its present folder and environment. This is a worker's main function."""
    # The pipes leave the standard streams, where a library's reading or printing would disturb them.
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(null := os.open(os.devnull, os.O_RDWR), 0)
    os.dup2(null, 1)
    requests = SimpleQueue[tuple[bytes, Path, dict[str, str]]]()
    cancelled, reported_at = threading.Event(), 0.0

    def read_requests() -> None:
        try:
            while True:
                if request := pickle.load(calls):
                    cancelled.clear()
                    requests.put(request)
                else:
                    cancelled.set()
        finally:
            os._exit(0)

    def reply(kind: str, payload: object) -> None:
        try:
            _send(replies, (kind, payload))
        except OSError:
            os._exit(0)

    def report(done: int, total: int, doing: str) -> None:
        nonlocal reported_at
        if cancelled.is_set():
            raise Cancelled
        if time.monotonic() - reported_at > _PROGRESS_INTERVAL_S:
            reported_at = time.monotonic()
            reply("progress", (done, total, doing))

    threading.Thread(target=read_requests, daemon=True).start()
    while True:
        call, folder, environment = requests.get()
        try:
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            reply("result", pickle.dumps(_call_with_progress(pickle.loads(call), report)))
        except BaseException as error:  # noqa: BLE001 - raised again in the parent
            reply("error", pickle.dumps(_picklable_error(error)))
        while _idle_workers:  # those of a `parallel_map` in the call, which would hold their memory for nothing
            _idle_workers.pop().communicate()
