"""Computing what a view or a panel needs on another thread, from a snapshot of the review."""

from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import Generic, TypeVar

from phaselens import jobs
from phaselens.session.review import Review

T = TypeVar("T")


class SnapshotJob(Generic[T]):
    """A job that calls a function on a snapshot of a review, which later edits do not change."""

    def __init__(self, review: Review, function: Callable[[Review], T], runner: jobs.ThreadRunner) -> None:
        self.review, self.snapshot = review, review.snapshot()
        self.job: jobs.Job[T] = runner.submit(_call, function, self.snapshot)

    def is_done(self, timeout_s: float | None = 0) -> bool:
        """Tell whether the job has ended. A short timeout lets quick work show in the same frame."""
        return bool(wait([self.job], timeout_s).done)

    def merge_cache(self) -> None:
        """Copy the results that the job cached in the snapshot into the review's cache."""
        self.snapshot.memo.merge_into(self.review.memo)

    def result(self) -> T:
        """Return the result or raise the job's error, after `merge_cache`."""
        self.merge_cache()
        return self.job.result()

    def peek(self) -> T | None:
        """Return the result if the job has succeeded, and else None, without calling `merge_cache`."""
        has_succeeded = self.job.done() and not (self.job.cancelled() or self.job.exception())
        return self.job.result() if has_succeeded else None


def _call(function: Callable[[Review], T], snapshot: Review, progress: jobs.Progress) -> T:
    snapshot.check = partial(progress, 0, 0, "")
    try:
        return function(snapshot)
    finally:
        # The result may hold the snapshot, and a cycle through the job would keep its samples in memory.
        snapshot.check = partial(jobs.no_progress, 0, 0, "")
