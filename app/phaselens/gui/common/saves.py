"""When the open review's QuakeML file is written, and whether the analyst may leave it.

Every edit is in the journal at once, so the file can follow on another thread, one after another.
"""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from phaselens.core.progress import Progress
from phaselens.gui.common.errands import Errands
from phaselens.gui.common.tasks import Task
from phaselens.session.review import Review
from phaselens.store.reviews.store import Store

STILL_WRITING = "The last edit is still being written. Try again in a moment."
_SAVE_AFTER_MS = 1500


class Saves(QObject):
    said = Signal(str)
    alerted = Signal(str)
    failed = Signal(object)
    ended = Signal()
    """Well or not."""
    moved = Signal(object)
    """With the folder that the analyst has chosen, once the review is in it."""

    def __init__(self, parent: QObject, errands: Errands, open_review: Callable[[], Review | None]) -> None:
        super().__init__(parent)
        self._errands, self._open_review = errands, open_review
        self.under_way: list[Task] = []
        self.finish_writing: Callable[[], None] | None = None
        """Set while another thread writes an edit of the review, which nothing else may then edit or leave."""
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self.start_if_needed)

    @property
    def _store(self) -> Store | None:
        review = self._open_review()
        return review.store if review else None

    def note_edit(self) -> None:
        # A timer that began again with each edit would never fire for a quick analyst.
        if not self._timer.isActive():
            self._timer.start()

    def start_if_needed(self) -> None:
        self._timer.stop()
        if (store := self._store) and store.needs_saving:
            self.start(store)

    def start_as_asked(self) -> None:
        """It says so when the file is written."""
        self._timer.stop()
        if store := self._store:
            self.start(store, is_asked_for=True)

    def start(self, store: Store, *, is_asked_for: bool = False) -> None:
        earlier = self.under_way[-1:]

        def work(progress: Progress) -> bool:
            wait_for(earlier)
            return (store.needs_saving or is_asked_for) and store.save()

        def end(outcome: bool | Exception) -> None:
            self.under_way = [save for save in self.under_way if save is not task]
            if isinstance(outcome, Exception):
                self.failed.emit(outcome)
            if store.problem and store is not self._store:
                self.alerted.emit(f"About the event before: {store.problem}")
            elif outcome is True and is_asked_for:
                self.said.emit(f"Saved {store.path}")
            self._end()

        task = Task(self, work)
        task.succeeded.connect(end)
        task.failed.connect(end)
        self.under_way.append(task.start())

    def move_to(self, folder: Path, *, at_once: bool = False) -> None:
        """Unless it is done at once, keys wait for it, as they may go on to another event."""
        store, has_moved = self._store, list[bool]()
        if store is None:
            return

        def move() -> None:
            has_moved.append(store.move_to(folder))

        def end() -> None:
            if any(has_moved):
                self.said.emit(f"Saved {store.path}")
                self.moved.emit(store.paths.folder)
            self._end()

        if at_once:
            move()
            end()
        else:
            self.said.emit("Saving…")
            self._errands.hold_keys(move, end)

    def take_in_other_windows(self) -> None:
        review = self._open_review()
        if review and not self.finish_writing and review.history.take_in_other_windows():
            self.alerted.emit("This event has also been edited elsewhere. Those edits have been merged with yours.")

    def may_leave(self) -> bool:
        """Edits that are in the journal are safe, and their QuakeML file can follow."""
        if self.finish_writing:
            self.said.emit(STILL_WRITING)
            return False
        if (store := self._store) and not store.safe:
            self._save_now(store)
        if store and not store.safe:
            self.said.emit("Save this event's picks in another folder first.")
            return False
        return True

    def finish(self, *, discard: bool) -> bool:
        """Before the window closes. False if that would lose an edit."""
        if self.finish_writing:
            self.finish_writing()
        wait_for(self.under_way)
        if not discard and (store := self._store) and store.needs_saving:
            self._save_now(store)
        if not discard and not self.may_leave():
            return False
        self._timer.stop()
        self.under_way = []
        return True

    def _save_now(self, store: Store) -> None:
        self._timer.stop()
        if store.save():
            self.said.emit(f"Saved {store.path}")
        self._end()

    def _end(self) -> None:
        self.take_in_other_windows()
        self.ended.emit()


def wait_for(saves: list[Task]) -> None:
    """Safe on any thread."""
    for save in saves:
        save.wait(None)
