"""The next event is loaded while the analyst reviews this one."""

from PySide6.QtCore import QObject, QTimer

from phaselens.core.freeing import free_in_pieces
from phaselens.gui.common.tasks import Task
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_AFTER_MS = 150


class LookAhead(QObject):
    """A failure here is met again, and shown, when the analyst goes to that event."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.review: Review | None = None
        self._place: tuple[Session, EventEntry] | None = None
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_MS)
        self._timer.timeout.connect(self._load)

    def start_after(self, session: Session, entry: EventEntry) -> None:
        self.drop()
        self._place = session, entry
        self._timer.start()

    def drop(self) -> None:
        self._timer.stop()
        if self._task:
            self._task.cancel()
        if self.review:
            free_in_pieces(self.review)
        self.review = self._place = self._task = None

    def take(self, entry: EventEntry) -> Review | None:
        """None unless that is the event which has been loaded."""
        review = self.review
        if review is None or review.entry is not entry:
            return None
        self.review = None
        return review

    def _load(self) -> None:
        assert self._place is not None
        session, entry = self._place
        if (following := session.standings.next_to(entry, 1)) and not following.is_continuous:
            self._task = Task(self, lambda told: session.load_to_show(following, told))
            self._task.succeeded.connect(self._keep)
            self._task.start()

    def _keep(self, review: Review) -> None:
        self.review, self._task = review, None
