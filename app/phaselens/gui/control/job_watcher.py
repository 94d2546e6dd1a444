"""The bridge from background jobs to the window's thread."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from phaselens.jobs import Job

T = TypeVar("T")


class JobWatcher(QObject):
    """A dispatcher that hands the outcomes of jobs to callbacks, from the window's event loop."""

    failed = Signal(object)
    """Emitted with the error of a job that has no `on_error`."""
    _job_ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._callbacks: dict[Job[Any], tuple[Callable[[Any], object], Callable[[BaseException], object]]] = {}
        self._job_ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def watch(
        self, job: Job[T], on_result: Callable[[T], object], on_error: Callable[[BaseException], object] | None = None
    ) -> None:
        """Call back with the job's result or error when it ends, in place of any earlier callbacks for it."""
        self._callbacks[job] = on_result, on_error or self.failed.emit
        job.add_done_callback(self._signal_end)

    def cancel(self, job: Job[Any] | None) -> None:
        """Cancel a job. Nothing is called back for it, even if it has ended already."""
        if job:
            self._callbacks.pop(job, None)
            job.cancel()

    def cancel_all(self) -> None:
        """Cancel every job that is being watched."""
        for job in list(self._callbacks):
            self.cancel(job)

    def _signal_end(self, job: object) -> None:
        with suppress(RuntimeError):  # Qt has deleted the watcher with its window
            self._job_ended.emit(job)

    def _deliver(self, job: Job[Any]) -> None:
        if (callbacks := self._callbacks.pop(job, None)) and not job.cancelled():
            on_result, on_error = callbacks
            if error := job.exception():
                on_error(error)
            else:
                on_result(job.result())
