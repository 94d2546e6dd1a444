"""Reading the queue's events in full, for the columns that their summaries lack."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from phaselens import jobs
from phaselens.core.events import Event
from phaselens.gui.control.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.session.queue.session import Session

BATCH = 200
"""The most events that are read at a time."""
_BATCH_S = 0.03
_AWAITED_BATCH = 2000
_runner = jobs.ThreadRunner(1, "columns")


class EventReader(QObject):
    """A reader of events in the background, in batches so short that a key never waits long for the GIL.

    `wanted` returns the unread events that are to be read next.
    """

    progressed = Signal()
    """Emitted when a batch is in the columns."""

    def __init__(
        self, parent: QObject, controller: SessionController, wanted: Callable[[Session], Sequence[EventEntry]]
    ) -> None:
        super().__init__(parent)
        self._controller, self._wanted = controller, wanted
        self.job: jobs.Job[dict[EventEntry, Event | None]] | None = None

    def start(self) -> None:
        """Read the wanted events, unless that is under way. It pauses while a command waits for a job."""
        controller, session = self._controller, self._controller.session
        is_busy = controller.queue.running or (self.job and not self.job.cancelled())
        if session and not is_busy and (entries := self._wanted(session)):
            self.job = _runner.submit(session.read_for_columns, entries[:BATCH], _BATCH_S)
            controller.watcher.watch(self.job, partial(self._add, session))

    def _add(self, session: Session, events: dict[EventEntry, Event | None]) -> None:
        self.job = None
        session.queue.columns.add_events(events)
        self.progressed.emit()
        self.start()


async def read_all(controller: SessionController) -> None:
    """Wait, as part of a command, until every event is in the columns. What is read stays if it is cancelled."""
    session = controller.require_session()
    columns, total = session.queue.columns, len(session.queue.columns.unread())

    def read(entries: list[EventEntry], done: int, progress: Progress) -> dict[EventEntry, Event | None]:
        events: dict[EventEntry, Event | None] = {}
        for first in range(0, len(entries), BATCH):
            progress(done + first, total, "Reading the events…")
            events |= session.read_for_columns(entries[first : first + BATCH])
        return events

    done = 0
    while entries := session.queue.columns.unread(_AWAITED_BATCH):
        job = controller.after_saves(partial(read, entries, done))
        columns.add_events(await controller.wait(job, "Reading the events…", allows_navigation=True))
        done += len(entries)
