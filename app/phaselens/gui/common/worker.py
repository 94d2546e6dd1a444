"""What a view or a panel needs is worked out on another thread, from a snapshot of the review.

The window waits a moment for it, so that quick work shows in the same frame, and slow work holds up nothing.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from phaselens.core.progress import give_way, turn_age_s, windows_turn
from phaselens.gui.common.tasks import Cancelled
from phaselens.session.review import Review

T = TypeVar("T")
_MOST_WAITED_S = 0.03


class Job(Generic[T]):
    def __init__(self, thread: ThreadPoolExecutor, review: Review, work: Callable[[Review], T]) -> None:
        self.review, self.snapshot, unwanted = review, review.snapshot(), threading.Event()

        def check() -> None:
            give_way()
            if unwanted.is_set():
                raise Cancelled

        self.snapshot.check, self._unwanted = check, unwanted
        self._future = thread.submit(work, self.snapshot)

    def is_done(self, patience_s: float) -> bool:
        """For the window. All its waits for one key or one frame share a limit."""
        patience_s = min(patience_s, _MOST_WAITED_S - turn_age_s())
        if patience_s > 0 and not self._future.done():
            with windows_turn(is_waiting=True):
                wait([self._future], patience_s)
        return self._future.done()

    def wait(self) -> None:
        """For another thread."""
        wait([self._future])

    def result(self) -> T:
        """Raises what the work raised."""
        self.snapshot.memo.hand_back(self.review.memo)
        return self._future.result()

    def outcome(self) -> T | None:
        """None unless it has ended well. Nothing is handed back."""
        future = self._future
        return future.result() if future.done() and not (future.cancelled() or future.exception()) else None

    def cancel(self) -> None:
        self._unwanted.set()
        self._future.cancel()


class Worker:
    """One job at a time: the next calls off the last."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._last: Job[object] | None = None

    def start(self, review: Review, work: Callable[[Review], T]) -> Job[T]:
        self.cancel()
        job = Job(self._thread, review, work)
        self._last = job  # type: ignore[assignment]
        return job

    def cancel(self) -> None:
        if self._last:
            self._last.cancel()
        self._last = None


class Stage:
    """Work whose results the review keeps, to be done again whenever its inputs change."""

    def __init__(self) -> None:
        self.inputs: Hashable = None
        self.took_s = 0.0
        """The last time that it was finished."""
        self._worker, self._started = Worker(), 0.0
        self._job: Job[object] | None = None

    def start(self, inputs: Hashable, review: Review, work: Callable[[Review], object]) -> None:
        self.inputs, self._started, self._job = inputs, time.monotonic(), self._worker.start(review, work)

    def skip(self, inputs: Hashable) -> None:
        """It has been done for these elsewhere."""
        self.stop()
        self.inputs, self._started = inputs, time.monotonic()

    def is_done(self, patience_s: float) -> bool:
        if self._job and self._job.is_done(patience_s):
            job, self._job, self.took_s = self._job, None, self.age_s
            self._worker.cancel()
            job.result()
        return self._job is None

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._started

    def stop(self) -> None:
        self._worker.cancel()
        self.inputs = self._job = None
