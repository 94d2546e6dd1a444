"""The `Review` class: an event that is open for editing."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from phaselens.core.events import Event, FolderContext, Item, Items, ReviewStatus
from phaselens.core.memo import Memo
from phaselens.core.waveforms import Waveforms
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress, no_progress
from phaselens.session.chosen_hypothesis import ChosenHypothesis
from phaselens.session.displayed_event import DisplayedEvent
from phaselens.session.history import History
from phaselens.session.view import View
from phaselens.store.project import Project
from phaselens.store.queue.rows import QueueRow, queue_row
from phaselens.store.reviews.store import ReviewStore
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel

T = TypeVar("T")


class Review(DisplayedEvent):
    """An event that is shown and can be edited, with its undo history and its files.

    Attributes:
        entry: Its entry in the queue.
        history: Its items, and the edits that can be undone.
        page: The part that was read, of records that are too long to hold at once.
        hypothesis: The last fit of the phases, if there is one, with the hypothesis that is chosen.
    """

    def __init__(
        self,
        project: Project,
        entry: EventEntry,
        waveforms: Waveforms | None,
        model: EarthModel | None,
        settings: Settings,
        progress: Progress = no_progress,
        page: tuple[int, int] | None = None,
    ) -> None:
        event, store = project.open_event(entry)
        self.entry, self.history, self.page = entry, History(store), page
        self.hypothesis: ChosenHypothesis | None = None
        self.layers = project.dataset.layers
        super().__init__(event, project.dataset.stations, waveforms, model, settings, progress)

    @property
    def event(self) -> Event:
        """Return the event with every edit so far."""
        return self.memo("event", self.revision, self._edited_event)

    def _edited_event(self) -> Event:
        # The store has the input, which another program's edit of the review file may have changed since opening.
        folder = replace(self._event.folder, has_review=self.store.exists)
        return replace(self.store.contents.event, notes=self._event.notes, folder=folder).with_items(self.items)

    def set_folder(self, folder: FolderContext) -> None:
        """Give the event other defaults from its folder, as when that has another model."""
        self._event = replace(self._event, folder=folder)
        self.history.apply_stored(())  # all that is cached goes by the revision

    @property
    def revision(self) -> int:
        """Return a number that goes up with every edit."""
        return self.history.revision

    @property
    def items(self) -> Items:
        """Return, by id, the parts of the event that an edit can change."""
        return self.history.items

    @property
    def store(self) -> ReviewStore:
        """Return the review's files."""
        return self.history.store

    @property
    def review_status(self) -> ReviewStatus:
        """Return the status of the review, with the analyst's notes."""
        unmarked = self.entry.listed_status or ("in progress" if self.store.exists else "new")
        return self.event.review or ReviewStatus(unmarked)

    @property
    def queue_row(self) -> QueueRow:
        """Return the event's row in the queue, as the event is now."""
        return queue_row(
            self.entry,
            self.origin,
            self.magnitude,
            self.review_status,
            is_out_of_date=bool(self.out_of_date),
            event=self.event,
        )

    def edit(self, label: str, put: Iterable[Item] = (), remove: Iterable[Item] = ()) -> None:
        """Add, replace and remove items as one undoable step, which is written to the journal at once."""
        put, remove, status = list(put), list(remove), self.event.review
        # An edit of many events leaves the status "new" on disk. The analyst's own first edit ends that.
        if status and status.status == "new" and (put or remove) and all(item.id != status.id for item in put):
            put.append(replace(status, status="in progress"))
        self.history.edit(label, put, remove)

    def apply(self, label: str, event: Event) -> None:
        """Make the event that an operation returned the present one, as one undoable step."""
        items = event.items
        put = [item for key, item in items.items() if self.items.get(key) != item]
        self.edit(label, put, [item for key, item in self.event.items.items() if key not in items])

    def bind(self, operation: Callable[..., T], /, *, waveforms: bool = True, **keywords: Any) -> partial[T]:
        """Return a call of a public operation on the event as it is now, which is small enough to send to a worker."""
        event = self.event
        codes = {*self.stations, *(reading.channel.station for reading in event.picks)}
        codes |= {amplitude.channel.station for amplitude in event.amplitudes}
        data = (event, self.metadata.select(codes), *([self.record_index] if waveforms else []))
        return partial(operation, *data, self.chosen_model, settings=self.settings, **keywords)

    def snapshot(self) -> "Review":
        """Return a copy that another thread may read, and that later edits do not change."""
        self.predictions  # noqa: B018 - both must have the same ones, as later results are cached by them
        snapshot = copy.copy(self)
        snapshot.memo, snapshot.history = Memo(self.memo), self.history.snapshot()
        return snapshot

    def estimate(self, view: View) -> "Review":
        """Return a copy of this snapshot, with its predictions extrapolated to the trial depth of `view`."""
        estimate = self.snapshot()
        estimate.view, estimate.exact_snapshot = view, self
        return estimate
