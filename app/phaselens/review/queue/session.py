"""Everything that is open: the queue of events, the model, the settings, and where the analyst left off."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from phaselens.data.catalogue import EventEntry
from phaselens.data.dataset import Dataset, scan
from phaselens.data.loading import LoadedEvent, load_event, read_document
from phaselens.data.quakeml.documents import merged, new_document
from phaselens.records.edits import Edit
from phaselens.records.notes import Note
from phaselens.records.origins import Origin
from phaselens.records.progress import Progress, no_progress
from phaselens.review import navigation
from phaselens.review.queue.position import LastPosition
from phaselens.review.review import Review
from phaselens.review.view import View
from phaselens.storage.review_paths import ReviewFolders
from phaselens.storage.settings import Settings, load_settings
from phaselens.storage.store import Store
from phaselens_engine import EarthModel, load_model
from phaselens_engine.earth import BUILT_IN


@dataclass(frozen=True, slots=True)
class Options:
    model: str = "iasp91"
    origin: Origin | None = None
    out: Path | None = None
    settings: Settings = field(default_factory=load_settings)


class Session:
    def __init__(self, dataset: Dataset, options: Options, model: EarthModel) -> None:
        self.dataset, self.options, self.model = dataset, options, model
        self.own_models = {} if model.name in BUILT_IN else {model.name: model}
        self.review_folders = ReviewFolders(dataset, options.out)
        self.verdicts = self.review_folders.verdicts()
        self.prefaces: dict[EventEntry, str] = {}
        """Words to show above an event."""
        self._left: dict[EventEntry, tuple[View, list[Edit], list[Edit]]] = {}
        self._position = LastPosition([*dataset.paths, self.review_folders.folder])

    @classmethod
    def open(cls, paths: Sequence[Path], options: Options, progress: Progress = no_progress) -> "Session":
        model = load_model(options.model)
        return cls(scan(paths, options.origin, options.out, progress), options, model)

    @property
    def is_fresh(self) -> bool:
        """Whether no event has been left yet."""
        return not self._left

    def use_model(self, name: str) -> EarthModel:
        self.model = self.own_models.get(name) or load_model(name.strip())
        if self.model.name not in BUILT_IN:
            self.own_models[self.model.name] = self.model
        return self.model

    def load(self, entry: EventEntry, progress: Progress = no_progress, *, waveforms: bool = True) -> Review:
        """Slow, and safe on any thread."""
        if waveforms:
            event = load_event(self.dataset, entry, progress)
        else:
            notes: list[Note] = []
            event = LoadedEvent(entry, read_document(self.dataset, entry, notes), [], notes)
        document = event.document
        paths = self.review_folders.paths_of(entry, str(document.resource_id))
        if entry.given_origin:
            given = new_document(entry.given_origin)
            document = merged(document, given)
            document.preferred_origin_id = given.preferred_origin_id
        review = Review(event, Store(paths, document), self.model, self.options.settings)
        navigation.begin(review)
        return review

    def enter(self, review: Review, previous: View | None) -> None:
        """As the analyst left this event, or else in the manner of the one before."""
        review.model = self.model
        view, review.history.done, review.history.undone = self._left.pop(review.event.entry, (None, [], []))
        if view and view.station in review.stations:
            review.view = view
        elif previous:
            navigation.begin(review, previous)

    def leave(self, review: Review) -> None:
        self._left[review.event.entry] = (review.view, review.history.done, review.history.undone)
        self.verdicts[review.event.entry] = review.verdict
        review.store.close()

    def first_entry(self) -> EventEntry:
        """Where the analyst was last time, or else the first event that has records."""
        entries = self.dataset.entries
        if last := self._position.read():
            key, view = last
            if entry := next((entry for entry in entries if entry.key == key), None):
                self._left[entry] = (view, [], [])
                return entry
        return next((entry for entry in entries if entry.traces), entries[0])

    def remember_position(self, review: Review) -> None:
        self._position.write(review.event.entry.key, review.view)
