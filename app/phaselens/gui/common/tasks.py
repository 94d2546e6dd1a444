"""Slow work on a thread of its own, with progress, and a way to call it off."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from phaselens.core.progress import Progress, give_way, windows_turn

_PROGRESS_EVERY_S = 0.05
_PATIENCE_S = 3.0


class Cancelled(BaseException):
    """Not an Exception, so that it passes through readers that turn every error into a note."""


class Task(QObject):
    """The signals are delivered on the thread that made the task, and never once it is cancelled."""

    progressed = Signal(int, int, str)
    succeeded = Signal(object)
    failed = Signal(object)
    _stepped = Signal(int, int, str)
    _ended = Signal()

    def __init__(self, parent: QObject, work: Callable[[Progress], Any]) -> None:
        super().__init__(parent)
        self._work = work
        self._cancelled = threading.Event()
        self._outcome: tuple[Any, Exception | None] = (None, None)
        self._reported = 0.0
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._stepped.connect(self._relay, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self) -> "Task":
        self._thread.start()
        return self

    def cancel(self) -> None:
        self._cancelled.set()

    def wait(self, patience_s: float | None = _PATIENCE_S) -> None:
        """Safe on any thread. By default, a cancelled task that is stuck on the network is left behind."""
        self._thread.join(patience_s)

    def _progress(self, done: int, total: int, doing: str) -> None:
        give_way()
        if self._cancelled.is_set():
            raise Cancelled
        if time.monotonic() - self._reported > _PROGRESS_EVERY_S:
            self._reported = time.monotonic()
            try:
                self._stepped.emit(done, total, doing)
            except RuntimeError:  # Qt has deleted the task with its parent
                raise Cancelled from None

    def _relay(self, done: int, total: int, doing: str) -> None:
        if not self._cancelled.is_set():
            self.progressed.emit(done, total, doing)

    def _run(self) -> None:
        try:
            self._outcome = (self._work(self._progress), None)
        except Cancelled:
            pass
        except Exception as error:  # noqa: BLE001 - handed to the window, which shows it
            self._outcome = (None, error)
        with suppress(RuntimeError):
            self._ended.emit()

    def _deliver(self) -> None:
        (result, error), self._outcome = self._outcome, (None, None)
        self._thread.join()
        self.deleteLater()
        if not self._cancelled.is_set():
            with windows_turn():
                self.failed.emit(error) if error else self.succeeded.emit(result)
