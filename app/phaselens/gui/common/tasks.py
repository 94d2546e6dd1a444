"""The day plot's job, until it uses the job watcher."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from phaselens import jobs


class Task(QObject):
    succeeded = Signal(object)
    failed = Signal(object)

    def __init__(self, controller: Any, work: Callable[[jobs.Progress], Any]) -> None:
        super().__init__()
        job = jobs.threads.submit(lambda progress: work(progress))
        self.start: Callable[[], None] = lambda: controller.watcher.watch(job, self.succeeded.emit, self.failed.emit)
        self.cancel: Callable[[], None] = lambda: controller.watcher.cancel(job)
