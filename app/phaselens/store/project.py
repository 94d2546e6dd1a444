"""The files that are open, together with their saved reviews and detections."""

import bisect
import math
import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from pathlib import Path

from phaselens.core.coordinates import Coordinates
from phaselens.core.errors import InputError
from phaselens.core.events import Event, FolderContext, ImportedMetadata, Origin, Pick
from phaselens.core.events.magnitudes import StationTerms
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TimeSpan, Waveforms
from phaselens.io.dataset import DatasetIndex
from phaselens.io.event_input import read_event
from phaselens.io.events.entry import EventEntry
from phaselens.io.files.folders import REVIEW_FOLDER, display_name
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.reader_errors import problems_as_notes
from phaselens.store.detections import DETECTIONS_FOLDER, add_to_queue, read_chunks
from phaselens.store.folder_models import FolderModels, spliced_for_event
from phaselens.store.queue.event_queue import EventQueue
from phaselens.store.queue.not_relocated import read_reasons
from phaselens.store.reviews.library import ReviewLibrary
from phaselens.store.reviews.store import ReviewStore
from phaselens.store.stored_families import read_families
from phaselens.store.stored_model import StoredModel, read_models, read_own_model
from phaselens.store.stored_terms import StoredTerms
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import MAX_DISTANCE_KM

_MAX_NEIGHBOURS = 40
_NEIGHBOURS_WITHIN_NS = 3600 * NS_PER_S
_TIME = attrgetter("time_ns")
_NO_TERMS = StationTerms()


class Project:
    """A scanned data set with its saved reviews and detections, from which events are read one at a time.

    Args:
        dataset: The result of scanning the files.
        out: The folder in which reviews are kept, if not the usual one among the data.
        out_only: Whether to look for reviews in `out` alone.

    Attributes:
        review_folder: The folder in which reviews and detections are kept.
        detection_chunks: The detector's results, by file.
        library: The saved reviews.
        queue: The queue of events.
        folder_models: The velocity models among the data, and the calibrated ones in review folders.
        stored_model: The file that accepting a calibration replaces, as it was last read.
        families: By event id, the number of each event's family of similar events, as they were last found.
    """

    def __init__(self, dataset: DatasetIndex, out: Path | None = None, *, out_only: bool = False) -> None:
        self.dataset, self.review_folder = dataset, out or dataset.root / REVIEW_FOLDER
        usual_folders = [] if out_only else [self.review_folder, *dataset.review_folders]
        folders = [out] if out else usual_folders
        self.detection_chunks = read_chunks((folder / DETECTIONS_FOLDER for folder in folders), dataset.notes)
        add_to_queue(dataset, self.detection_chunks)
        self.library = ReviewLibrary(dataset, out, out_only=out_only)
        self.queue = EventQueue(dataset, self.library)
        self.folder_models = FolderModels(dataset.models, dataset.root)
        self._inherited_models = [] if out_only else read_models(self._other_review_folders())
        is_without_folder = out_only and out is None
        self.stored_model = StoredModel(Path()) if is_without_folder else read_own_model(self.library.folder)
        dataset.notes.extend(self._notes_on_stored_models())
        self.use_stored_model(self.stored_model)
        terms_folders = [] if is_without_folder else [self.own_folder]
        terms_folders += [] if out_only else self._other_review_folders()
        self._stored_terms = {folder: StoredTerms.read(folder) for folder in dict.fromkeys(terms_folders)}
        for stored in (stored for stored in self._stored_terms.values() if stored.problem):
            text = f"the station corrections of ML, which cannot be used: {stored.problem}"
            dataset.notes.append(Note("skipped", text, display_name(stored.path, dataset.root)))
        self.families = self._stored_families(terms_folders)
        if not is_without_folder:
            self.queue.not_relocated = read_reasons(self.library.folder, dataset.entries)
        self._picks: dict[EventEntry, tuple[Pick, ...]] = {}
        self._spans: dict[EventEntry, TimeSpan | None] = {}

    def read_events(self, entries: Collection[EventEntry]) -> Iterator[Event]:
        """Read the events one by one, each as its saved review has it by now, or else as the input has."""
        reviewed = self.library.may_have_reviews(entries)
        return (self._read_event(entry, may_have_review=entry in reviewed) for entry in entries)

    def read_for_columns(
        self, entries: Collection[EventEntry], limit_s: float = math.inf
    ) -> dict[EventEntry, Event | None]:
        """Read events for `QueueColumns.add_events` until a time is up, and keep nothing of them.

        An event that cannot be read is None. Opening it says what is wrong with it.
        """
        reviewed, events = self.library.may_have_reviews(entries), dict[EventEntry, Event | None]()
        deadline_s = time.monotonic() + limit_s
        for entry in entries:
            events[entry] = None
            with problems_as_notes("", []):
                events[entry] = self._read_event(entry, may_have_review=entry in reviewed, keep_picks=False)
            if time.monotonic() > deadline_s:
                break
        return events

    def _read_event(self, entry: EventEntry, *, may_have_review: bool, keep_picks: bool = True) -> Event:
        if may_have_review:
            event, store = self.open_event(entry)
            event = replace(event, notes=(*event.notes, *store.notes))
        else:
            notes: list[Note] = []
            event = self._with_folder_context(entry, self._read_input(entry, notes), notes, has_review=False)
        if keep_picks:
            self._picks[entry] = event.picks
        return event

    def open_event(self, entry: EventEntry) -> tuple[Event, ReviewStore]:
        """Return an event as its saved review has it, and the store to which its edits are to go."""
        notes: list[Note] = []
        store = ReviewStore(self.library.paths_of(entry), self._read_input(entry, notes))
        event = store.contents.event.with_items(store.items)
        return self._with_folder_context(entry, event, notes, has_review=store.exists), store

    def _read_input(self, entry: EventEntry, notes: list[Note]) -> Event:
        """Return an event as its input files have it, with any origin that the user gave as the preferred one."""
        event = read_event(self.dataset, entry, notes)
        if entry.given_origin is None:
            return event
        given = replace(
            entry.given_origin,
            id=stable_id("origin", entry.given_origin),
            imported=ImportedMetadata(),
            type="hypocenter",
        )
        origins = event.origins if any(origin.id == given.id for origin in event.origins) else (*event.origins, given)
        return replace(event, origins=origins, provenance=replace(event.provenance, origin_id=given.id))

    def _with_folder_context(self, entry: EventEntry, event: Event, notes: list[Note], *, has_review: bool) -> Event:
        """Return the event with the defaults that it has from its folder, and with the notes on reading it."""
        created_ns = [origin.created_ns for origin in event.origins if not origin.imported]
        created_ns += [preference.created_ns for preference in event.preferences]
        folder = FolderContext(
            located_model=self._model_named_by(event, entry, notes),
            calibration=self.dataset.calibration_of(entry),
            coda=self.dataset.coda,
            magnitude=entry.magnitude,
            start_ns=entry.explicit_time_ns,
            is_continuous=entry.is_continuous,
            listed_status=entry.listed_status,
            listed_pick_count=entry.sources[0].pick_count if entry.sources else 0,
            has_review=has_review,
            given_origin_ns=max(created_ns, default=0) if entry.given_origin else None,
        )
        return self.with_folder_model(entry, replace(event, notes=tuple(notes), folder=folder))

    def with_folder_model(self, entry: EventEntry, event: Event) -> Event:
        """Return the event with its folder's present model, ML terms and family; the same object if it has them."""
        files = [source.path for source in entry.sources] or [trace.path for trace, _ in entry.traces[:1]]
        terms, family = self.ml_terms_for(files), self.families.get(event.id)
        if (terms, family) != (event.folder.ml_terms, event.folder.family):
            event = replace(event, folder=replace(event.folder, ml_terms=terms, family=family))
        choice, folder = self.folder_models.for_files(files), event.folder
        if (choice.model, choice.candidate_files) == (folder.unspliced_model, folder.candidate_model_files):
            return event
        model = choice.model
        if model:
            channels = {*(trace.metadata.id for trace, _ in entry.traces), *(pick.channel for pick in event.picks)}
            positions = [self.dataset.stations.coordinates(channel, entry.time_ns) for channel in sorted(channels)]
            model = spliced_for_event(model, event, list(filter(None, positions)))
        folder = replace(
            folder, model=model, unspliced_model=choice.model, candidate_model_files=choice.candidate_files
        )
        return replace(event, folder=folder)

    def _model_named_by(self, event: Event, entry: EventEntry, notes: list[Note]) -> EarthModel | None:
        """Return the model of a location of review format 1, which kept only its name, if its file is at hand."""
        located = [o.quality for o in event.origins if o.quality and o.quality.model and not o.quality.model_text]
        name = located[-1].model if located else ""
        if not name or name in BUILT_IN_MODELS or Path(name).name != name:
            return None
        for folder in (*(source.path.parent for source in entry.sources), self.dataset.root):
            with suppress(EngineError):  # The event's notes say if there is none.
                model = load_model(folder / name)
                notes.append(Note("assumed", "this is the model that located the event", str(folder / name)))
                return model
        return None

    def _stored_families(self, folders: Iterable[Path]) -> dict[str, int]:
        """Return the families in the first of these review folders that has any."""
        for folder in dict.fromkeys(folders):
            try:
                if (families := read_families(folder)) is not None:
                    return families
            except InputError as error:
                self.dataset.notes.append(Note("skipped", str(error), display_name(folder, self.dataset.root)))
        return {}

    # Station terms of ML

    @property
    def own_folder(self) -> Path:
        """Return the folder in which the calibrated model and the station terms are saved."""
        return self.stored_model.path.parent

    def use_stored_terms(self, stored: StoredTerms) -> None:
        """Take these as the review folder's own station terms, for the events that are read from now on."""
        self._stored_terms = self._stored_terms | {stored.path.parent: stored}

    def ml_terms_for(self, files: Sequence[Path] = ()) -> StationTerms:
        """Return the review folder's own terms, or else those of the nearest review folder above an event's files."""
        root = self.dataset.root
        above = (
            folder / REVIEW_FOLDER for folder in chain(*(path.parents for path in files[:1]), [root], root.parents)
        )
        with_terms = {folder: stored.terms for folder, stored in self._stored_terms.items() if stored.terms}
        folders = (self.own_folder, *above) if with_terms else ()
        return next((with_terms[folder] for folder in folders if folder in with_terms), _NO_TERMS)

    # Calibrated models

    def use_stored_model(self, stored: StoredModel) -> None:
        """Take this as the review folder's own calibrated model, for the events that are read from now on."""
        root, self.stored_model = self.dataset.root, stored
        self._inherited_models = [one for one in self._inherited_models if one.path != stored.path]
        others = list(filter(self._serves, self._inherited_models))
        if self._serves(stored):
            self.folder_models = self.folder_models.with_stored(stored, ())
            return
        in_subfolders = [one for one in others if root in one.path.parent.parent.parents]
        overall = next((one for one in others if one not in in_subfolders), None)
        self.folder_models = self.folder_models.with_stored(overall, in_subfolders)

    def _other_review_folders(self) -> list[Path]:
        """Return the review folders at and above the data, those among them, and any other that holds their reviews."""
        root, reviews = self.dataset.root, self.library.reviews.values()
        with_reviews = {summary.path.parent for found in reviews for one in found for summary in one.summaries}
        above = [folder / REVIEW_FOLDER for folder in (root, *root.parents)]
        return [*above, *self.dataset.review_folders, *sorted(with_reviews)]

    def _serves(self, stored: StoredModel) -> bool:
        """Tell whether a model can be used, and is of this region. One folder may hold the files of several."""
        if stored.calibrated is None:
            return False
        accuracy, table = stored.calibrated.accuracy, self.dataset.stations.table()
        centre = Origin(0, accuracy.latitude, accuracy.longitude, 0)
        positions = zip(table["latitude"].tolist(), table["longitude"].tolist(), strict=True)
        distances_km = [spherical_distance_km(centre, Coordinates(*one)) for one in positions if math.isfinite(one[0])]
        return min(distances_km, default=0) <= accuracy.radius_km + MAX_DISTANCE_KM

    def _notes_on_stored_models(self) -> Iterator[Note]:
        for stored in {one.path: one for one in (self.stored_model, *self._inherited_models)}.values():
            name = display_name(stored.path, self.dataset.root)
            if stored.problem:
                reason = stored.problem.removeprefix(stored.path.name).lstrip(":, ")
                yield Note("skipped", f"the calibrated model, which cannot be used: {reason}", name)
            elif stored.exists and not self._serves(stored):
                yield Note("unused", "a calibrated model of a region far from these stations", name)

    # The other events in the same records

    def waveforms_of(self, entry: EventEntry, page: TimeSpan | None = None) -> Waveforms:
        """Return an event's records, or a page of them, with the origins and picks of the other events in them."""
        waveforms, entries = self.dataset.waveforms_of(entry), list(self.dataset.entries)
        first = bisect.bisect(entries, entry.time_ns - _NEIGHBOURS_WITHIN_NS, key=_TIME)
        stop = bisect.bisect(entries, entry.time_ns + _NEIGHBOURS_WITHIN_NS, key=_TIME)
        return replace(
            waveforms.between(*page) if page else waveforms,
            other_origins=self.origins_of(other for other in entries[first:stop] if other is not entry),
            other_picks=self.picks_of(self.neighbours_of(entry, page)),
        )

    def origins_of(self, entries: Iterable[EventEntry]) -> tuple[tuple[Origin, float | None], ...]:
        """Return the origin and the magnitude of each of these events that has an origin and is not rejected."""
        rows = (self.queue.row(entry) for entry in entries)
        return tuple((row.origin, row.magnitude) for row in rows if row.origin and row.status != "rejected")

    def picks_of(self, entries: Collection[EventEntry]) -> tuple[Pick, ...]:
        """Return the enabled phase picks of these events, in order of time."""
        unread = [entry for entry in entries if entry not in self._picks]
        reviewed = self.library.may_have_reviews(unread) if unread else set()
        for entry in unread:
            with problems_as_notes(entry.title, []):  # Opening that event says what is wrong with it.
                self._read_event(entry, may_have_review=entry in reviewed)
        picks = (pick for entry in entries for pick in self._picks.get(entry, ()))
        return tuple(sorted((pick for pick in picks if pick.enabled and not pick.is_amplitude), key=_TIME))

    def neighbours_of(self, entry: EventEntry, page: TimeSpan | None = None) -> list[EventEntry]:
        """Return the events that share records with this one, the nearest in time first."""
        span = page or self.span_of(entry)
        if span is None:
            return []
        entries = list(self.dataset.entries)
        if entry.is_continuous:
            within = (other for other in entries if span[0] - 120 * NS_PER_S < other.time_ns < span[1])
            return [other for other in within if other is not entry and not other.is_continuous]
        index = bisect.bisect(entries, entry.time_ns, key=_TIME)
        near = entries[max(0, index - _MAX_NEIGHBOURS) : index + _MAX_NEIGHBOURS]
        # A stretch of records with no origin may have begun long before.
        near += (other for other in entries[:index] if not other.sources)
        spans = ((other, self.span_of(other)) for other in dict.fromkeys(near) if other is not entry)
        sharing = [
            other for other, other_span in spans if other_span and other_span[0] < span[1] and span[0] < other_span[1]
        ]
        sharing.sort(
            key=lambda other: (bool(other.sources or other.explicit_time_ns), abs(other.time_ns - entry.time_ns))
        )
        return sharing[:_MAX_NEIGHBOURS]

    def span_of(self, entry: EventEntry) -> TimeSpan | None:
        """Return the first and the last time of an event's records, if it has any."""
        if entry not in self._spans:
            self._spans[entry] = entry.span_ns
        return self._spans[entry]
