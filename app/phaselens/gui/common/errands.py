"""The work that the analyst waits for, and the keys that wait with it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from phaselens.core.progress import Progress
from phaselens.gui.common.tasks import Task

_Act = Callable[[], object]
_ASK_AGAIN_MS = 10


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
        self._holds = 0
        self._after_the_holds: list[_Act] = []
        self.is_asking: Callable[[], bool] = lambda: False
        """Whether a question is open. Results wait for its answer, which must act on what it was asked about."""
        self._result_waits = False

    @property
    def busy(self) -> bool:
        is_at_work = self._task is not None and not (self._result_waits and self.is_asking())
        return is_at_work or self._held is not None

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
            if self._task is not task:
                return
            if self.is_asking():
                self._result_waits = True
                QTimer.singleShot(_ASK_AGAIN_MS, self, lambda: finish(handler, outcome))
                return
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
            self._task, self._waiting, self._holds_keys, self._result_waits = None, [], False, False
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
        """Until a short wait is over, beside any work in hand. If it fails, the keys that counted on it are dropped."""

        def fail(error: Exception) -> None:
            self._held = []
            self.failed.emit(error)
            self._end_a_hold()

        self._held, task = self._held or [], Task(self, lambda _: wait())
        self._holds += 1
        self._after_the_holds.append(then)
        task.succeeded.connect(lambda _: self._end_a_hold())
        task.failed.connect(fail)
        task.start()

    def _end_a_hold(self) -> None:
        self._holds -= 1
        if self._holds:
            return
        held, endings, self._held, self._after_the_holds = self._held or [], self._after_the_holds, None, []
        # The last may be for an edit that is being written, and nothing else can be done until it is taken in.
        for then in reversed(endings):
            then()
        for act in held:
            self.take_key(act)

    def _relay_progress(self, done: int, total: int, doing: str) -> None:
        if self.sender() is self._task:
            self.progressed.emit(done, total, doing)
