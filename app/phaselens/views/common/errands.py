"""The work that the analyst waits for, and the keys that wait with it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from phaselens.records.progress import Progress
from phaselens.views.common.tasks import Task

_Act = Callable[[], object]


class Errands(QObject):
    """One at a time."""

    progressed = Signal(int, int, str)
    """An empty text ends it."""
    ended = Signal(str)
    """Whether done or called off; with what to say of one that was called off."""
    delivered = Signal()
    """Its result has been acted on."""
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self._if_stopped = ""
        self._holds_keys = False
        self._waiting: list[_Act] = []
        self._held: list[_Act] | None = None
        """The keys pressed during `hold_keys`."""

    @property
    def busy(self) -> bool:
        return self._task is not None or self._held is not None

    def run(
        self,
        doing: str,
        work: Callable[[Progress], Any],
        then: Callable[[Any], object],
        if_stopped: str,
        *,
        holds_keys: bool,
    ) -> None:
        """It calls the last off. It `holds_keys` if what they mean depends on its result; they then act in turn."""
        self.cancel()
        task = self._task = Task(self, work)
        self._if_stopped, self._holds_keys = if_stopped, holds_keys

        def finish(handler: Callable[[Any], object], outcome: Any) -> None:
            waiting, self._if_stopped = self._waiting, ""
            self.cancel()
            handler(outcome)
            self.delivered.emit()
            for start in waiting:
                self.in_turn(start)

        task.progressed.connect(self._relay_progress)
        task.succeeded.connect(lambda result: finish(then, result))
        task.failed.connect(lambda error: finish(self.failed.emit, error))
        self.progressed.emit(0, 0, doing)
        task.start()

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            self._task, self._waiting, self._holds_keys = None, [], False
            self.progressed.emit(0, 0, "")
            self.ended.emit(self._if_stopped)

    def in_turn(self, start: _Act) -> None:
        """Now, or once the work in hand is done. Cancelling that drops this too."""
        if self._held is not None:
            self._held.append(lambda: self.in_turn(start))
        elif self._task:
            self._waiting.append(start)
        else:
            start()

    def take_key(self, act: _Act) -> None:
        if self._held is not None:
            self._held.append(act)
        else:
            self.in_turn(act) if self._holds_keys else act()

    def hold_keys(self, wait: _Act, then: _Act) -> None:
        """Until a short wait is over, beside any work in hand."""

        def finish(_: object) -> None:
            held, self._held = self._held or [], None
            then()
            for act in held:
                self.take_key(act)

        self._held, task = self._held or [], Task(self, lambda _: wait())
        task.succeeded.connect(finish)
        task.failed.connect(self.failed)
        task.failed.connect(finish)
        task.start()

    def _relay_progress(self, done: int, total: int, doing: str) -> None:
        if self.sender() is self._task:
            self.progressed.emit(done, total, doing)
