"""Writing the open review's QuakeML file in the background. Its edits are in the journal already."""

from collections.abc import Iterable
from concurrent.futures import wait

from PySide6.QtCore import QObject, QTimer, Signal

from phaselens import jobs
from phaselens.gui.control.job_watcher import JobWatcher
from phaselens.io.events.entry import EventEntry
from phaselens.store.reviews.store import ReviewStore

_DELAY_MS = 1500


class AutoSaver(QObject):
    """A scheduler of saves, which run one after another on the disk thread.

    The reviews of an edit of many events wait in a backlog, so that opening one event need not wait for them all.
    """

    ended = Signal(object)
    """Emitted with the store when a save has ended, unless it is from the backlog, went well, and is not the last."""

    def __init__(self, parent: QObject, watcher: JobWatcher) -> None:
        super().__init__(parent)
        self._watcher = watcher
        self.store: ReviewStore | None = None
        """The store that has edits which are due to be saved."""
        self.pending: list[jobs.Job[bool]] = []
        self._backlog: dict[EventEntry, ReviewStore] = {}
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self.flush)

    def schedule(self, store: ReviewStore) -> None:
        """Save a store soon."""
        self.store = store
        # A timer that began again with each edit would never fire for a quick analyst.
        if not self.timer.isActive():
            self.timer.start()

    def flush(self) -> None:
        """Start the save that has been scheduled, if there is one."""
        self.timer.stop()
        store, self.store = self.store, None
        if store and store.needs_saving:
            self.save(store)

    def save_later(self, entry: EventEntry, store: ReviewStore) -> None:
        """Save the store of an event that is not open, once no other save is under way."""
        self.save_backlog([entry])
        self._backlog[entry] = store
        if not self.pending:
            self.save_backlog([entry])

    def is_in_backlog(self, entry: EventEntry) -> bool:
        """Tell whether an event's review waits to be saved."""
        return entry in self._backlog

    def save_backlog(self, entries: Iterable[EventEntry] | None = None) -> None:
        """Start the saves that wait in the backlog: of these events, or of all."""
        for entry in list(self._backlog) if entries is None else entries:
            if store := self._backlog.pop(entry, None):
                self.save(store, is_from_backlog=True)

    def save(self, store: ReviewStore, *, is_from_backlog: bool = False) -> None:
        """Start saving a store."""

        def end(outcome: object) -> None:
            self.pending.remove(job)
            if isinstance(outcome, BaseException):
                self._watcher.failed.emit(outcome)
            if self._backlog and not self.pending:
                self.save_backlog([next(iter(self._backlog))])
            if store.problem or not (is_from_backlog and self.pending):
                self.ended.emit(store)

        job = jobs.disk.submit(lambda: store.needs_saving and store.save())
        self.pending.append(job)
        self._watcher.watch(job, end, end)

    def stop(self) -> None:
        """Drop the scheduled save, and block until all the others have ended."""
        self.save_backlog()
        self.timer.stop()
        self.store = None
        wait(self.pending)
        for job in self.pending:
            self._watcher.cancel(job)
        self.pending = []
