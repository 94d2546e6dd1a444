"""Loading the next event while the analyst reviews this one."""

from PySide6.QtCore import QObject, QTimer

from phaselens import jobs
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

_DELAY_MS = 150


class EventPrefetcher(QObject):
    """A loader of the next event in the queue. An error in it is shown when the analyst goes to that event."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: jobs.Job[Review] | None = None
        self._target: tuple[Session, EventEntry] | None = None
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self._load)

    def start_after(self, session: Session, entry: EventEntry) -> None:
        """Load the event that follows this one, once the first frames of this one have been drawn."""
        self.cancel()
        if (following := session.queue.next_to(entry, 1)) and not following.is_continuous:
            self._target = session, following
            self.timer.start()

    def take(self, entry: EventEntry) -> jobs.Job[Review] | None:
        """Hand over the job that loads this event, if there is one. Any other is cancelled."""
        job = None
        if self._target and self._target[1] is entry:
            job, self.job = self.job, None
        self.cancel()
        return job

    def cancel(self) -> None:
        """Stop loading, and drop what has been loaded."""
        self.timer.stop()
        if self.job:
            self.job.cancel()
        self.job = self._target = None

    def _load(self) -> None:
        if self._target:
            session, entry = self._target
            self.job = jobs.threads.submit(session.load, entry)
