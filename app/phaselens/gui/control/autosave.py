"""Writing the open review's QuakeML file in the background. Its edits are in the journal already."""

from concurrent.futures import wait

from PySide6.QtCore import QObject, QTimer, Signal

from phaselens import jobs
from phaselens.gui.control.job_watcher import JobWatcher
from phaselens.store.reviews.store import ReviewStore

_DELAY_MS = 1500


class AutoSaver(QObject):
    """A scheduler of saves, which run one after another on the disk thread."""

    ended = Signal(object)
    """Emitted with the store when a save has ended, whether or not it succeeded."""

    def __init__(self, parent: QObject, watcher: JobWatcher) -> None:
        super().__init__(parent)
        self._watcher = watcher
        self.store: ReviewStore | None = None
        """The store that has edits which are due to be saved."""
        self.pending: list[jobs.Job[bool]] = []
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

    def save(self, store: ReviewStore) -> None:
        """Start saving a store."""

        def end(outcome: object) -> None:
            self.pending.remove(job)
            if isinstance(outcome, BaseException):
                self._watcher.failed.emit(outcome)
            self.ended.emit(store)

        job = jobs.disk.submit(lambda: store.needs_saving and store.save())
        self.pending.append(job)
        self._watcher.watch(job, end, end)

    def stop(self) -> None:
        """Drop the scheduled save, and block until those under way have ended."""
        self.timer.stop()
        self.store = None
        wait(self.pending)
        for job in self.pending:
            self._watcher.cancel(job)
        self.pending = []
