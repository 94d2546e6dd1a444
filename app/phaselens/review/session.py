"""Everything that is open: the queue of events, the model, the settings, and where the analyst left off."""

import hashlib
import json
import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.data.atomic import write_atomically
from phaselens.data.catalogue import EventEntry
from phaselens.data.dataset import Dataset, Progress, no_progress, scan
from phaselens.data.documents import merged, new_document
from phaselens.data.findings import Note
from phaselens.data.loading import LoadedEvent, load_event, read_document
from phaselens.data.records import Origin
from phaselens.review import codec, navigation
from phaselens.review.items import Edit
from phaselens.review.review import Review
from phaselens.review.settings import Settings, load_settings, own_folder
from phaselens.review.shelves import Shelves
from phaselens.review.store import Store
from phaselens.review.view import View
from phaselens_engine import EarthModel, load_model
from phaselens_engine.earth.builtin import BUILT_IN

POSITION_VERSION = 1

_log = logging.getLogger(__name__)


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
        self.shelves = Shelves(dataset, options.out)
        self.verdicts = self.shelves.verdicts()
        self.prefaces: dict[EventEntry, str] = {}
        """Words to show above an event."""
        self._left: dict[EventEntry, tuple[View, list[Edit], list[Edit]]] = {}
        identity = b"\0".join(os.fsencode(path) for path in (*dataset.paths, self.shelves.folder))
        self._position_file = own_folder("state") / "positions" / f"{hashlib.sha256(identity).hexdigest()[:16]}.json"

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
        shelf = self.shelves.shelf(entry, str(document.resource_id))
        if entry.given_origin:
            given = new_document(entry.given_origin)
            document = merged(document, given)
            document.preferred_origin_id = given.preferred_origin_id
        review = Review(event, Store(shelf, document), self.model, self.options.settings)
        navigation.begin(review)
        return review

    def enter(self, review: Review, previous: View | None) -> None:
        """As the analyst left this event, or else in the manner of the one before."""
        review.model = self.model
        view, review.done, review.undone = self._left.pop(review.event.entry, (None, [], []))
        if view and view.station in review.stations:
            review.view = view
        elif previous:
            navigation.begin(review, previous)

    def leave(self, review: Review) -> None:
        self._left[review.event.entry] = (review.view, review.done, review.undone)
        self.verdicts[review.event.entry] = review.verdict
        review.store.close()

    def first_entry(self) -> EventEntry:
        """Where the analyst was last time, or else the first event that has records."""
        entries = self.dataset.entries
        try:
            saved = json.loads(self._position_file.read_bytes())
            entry = next((entry for entry in entries if entry.key == saved["event"]), None)
            view = codec.decode(saved["view"])
            if entry and saved["phaselens_position"] == POSITION_VERSION and isinstance(view, View):
                self._left[entry] = (view, [], [])
                return entry
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError) as error:
            _log.warning("cannot use the position in %s: %s", self._position_file, error)
        return next((entry for entry in entries if entry.traces), entries[0])

    def remember_position(self, review: Review) -> None:
        # A trial depth that came back days later would pass for the origin's.
        view = codec.encode(replace(review.view, depth_km=None))
        saved = {"phaselens_position": POSITION_VERSION, "event": review.event.entry.key, "view": view}
        try:
            self._position_file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._position_file, json.dumps(saved).encode())
        except OSError as error:
            _log.warning("cannot keep the position in %s: %s", self._position_file, error)
