"""What a view or a panel needs is worked out on another thread, from a snapshot of the review.

The window waits a moment for it, so that quick work shows in the same frame, and slow work holds up nothing.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from phaselens.review.review import Review
from phaselens.views.common.tasks import Cancelled

T = TypeVar("T")


class Job(Generic[T]):
    def __init__(self, thread: ThreadPoolExecutor, review: Review, work: Callable[[Review], T]) -> None:
        self._review, self._snapshot, unwanted = review, review.snapshot(), threading.Event()

        def check() -> None:
            if unwanted.is_set():
                raise Cancelled

        self._snapshot.check, self._unwanted = check, unwanted
        self._future = thread.submit(work, self._snapshot)

    def is_done(self, patience_s: float) -> bool:
        return self._future.done() or bool(wait([self._future], patience_s).done)

    def result(self) -> T:
        """Raises what the work raised."""
        self._snapshot.memo.hand_back(self._review.memo)
        return self._future.result()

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
