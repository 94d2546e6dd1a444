"""Everything that is open: the queue of events, their reviews, the model, and where the analyst left off."""

import bisect
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events.edits import Edit
from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import Pick
from phaselens.core.notes import Note
from phaselens.core.progress import Progress, no_progress
from phaselens.core.times import NS
from phaselens.io.dataset import Dataset, scan
from phaselens.io.event_input import EventInput
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.trace_sharing import stretches
from phaselens.io.guard import reported
from phaselens.io.loading import load_event
from phaselens.io.quakeml.documents import editable, origin_element, stable_id
from phaselens.io.quakeml.hypocentre import origins_of
from phaselens.io.read_result import Onset, Span
from phaselens.io.walk import REVIEW_FOLDER, shown_name
from phaselens.session import navigation
from phaselens.session.queue.event_queue import EventQueue
from phaselens.session.queue.folder_model import FolderModels, suited_to
from phaselens.session.queue.position import LastPosition
from phaselens.session.review import Review
from phaselens.session.view import View
from phaselens.store.datum_migration import migrated_document
from phaselens.store.detections import FOLDER, add_to_queue, read_pieces
from phaselens.store.file_index import FileIndex
from phaselens.store.reviews.library import ReviewLibrary
from phaselens.store.reviews.store import Store
from phaselens.store.settings import Settings, load_settings
from phaselens_engine import EarthModel, EngineError, load_model
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import BUILT_IN
from phaselens_engine.source import corrected, plain_name

_MOST_NEIGHBOURS = 40
_NEIGHBOURS_WITHIN_NS = 3600 * NS
_LONGEST_UNPAGED_NS = 4 * 3600 * NS
_PAGE_NS = 2 * 3600 * NS
_UNMATCHED = "This review matches no event in the input. If it is one of them, open that and use Event ▸ Merge."


@dataclass(frozen=True, slots=True)
class Options:
    model: str | None = None
    """None is the model that located each event, or else the one among the data, or else iasp91."""
    origin: Origin | None = None
    out: Path | None = None
    settings: Settings = field(default_factory=load_settings)


@dataclass(slots=True)
class Left:
    """How the analyst left an event."""

    view: View | None = None
    done: list[Edit] = field(default_factory=list)
    undone: list[Edit] = field(default_factory=list)
    model: EarthModel | None = None


class Session:
    def __init__(self, dataset: Dataset, options: Options, model: EarthModel, *, alone: bool = False) -> None:
        """With `alone`, the only reviews are those in `options.out`."""
        self.dataset, self.options, self.model = dataset, options, model
        self.is_model_chosen = bool(options.model)
        self.own_models = {} if model.name in BUILT_IN else {model.name: model}
        self.folder_models = FolderModels(dataset.models, dataset.root)
        self._unbuilt = set(BUILT_IN) - {model.name}
        own = self.usual_folder = options.out or dataset.root / REVIEW_FOLDER
        folders = [own] if alone or options.out else [own, *dataset.review_folders]
        self.pieces = read_pieces((folder / FOLDER for folder in folders), dataset.notes)
        """What the detector has been through."""
        add_to_queue(dataset, self.pieces)
        self.library = ReviewLibrary(dataset, options.out, alone=alone)
        self.standings = EventQueue(dataset, self.library)
        self.verdicts = self.standings.verdicts
        self.prefaces: dict[EventEntry, str] = dict.fromkeys(self.library.unmatched, _UNMATCHED)
        """Words to show above an event."""
        self.preface = ""
        """The same, for every event that has none."""
        self.left: dict[EventEntry, Left] = {}
        self.is_fresh = True
        """Whether no event has been left yet."""
        self.pages: dict[EventEntry, Span] = {}
        """Of a stretch of records that is too long to hold at once, the part that the window shows."""
        self.at_hand: dict[EventEntry, Review] = {}
        """Loaded without waveforms for the next edit of several events, which then need not wait for them."""
        self.save_later: Callable[[Store], None] | None = None
        """For the other events of such an edit, once it is in their journals. Without this they are saved at once."""
        self._picks: dict[EventEntry, list[Pick]] = {}
        self._spans: dict[EventEntry, Span | None] = {}
        self._position = LastPosition([*dataset.paths, self.library.folder])

    @classmethod
    def open(cls, paths: Sequence[Path], options: Options, progress: Progress = no_progress) -> "Session":
        model = load_model(options.model or "iasp91")
        return cls(scan(paths, options.origin, options.out, progress, FileIndex(paths)), options, model)

    def model_named(self, review: Review, name: str) -> EarthModel:
        """Safe on any thread."""
        model = self._model_at_hand(review, name) or load_model(self._model_file(name, review))
        self._unbuilt.discard(name)
        return model

    def is_slow_to_load(self, review: Review, name: str) -> bool:
        """A model takes longer to build the more layers it has. A mistyped name is refused at once."""
        is_made_anew = "+" in name or os.path.isfile(self._model_file(name, review))  # noqa: PTH113 - takes any text
        return name in self._unbuilt or (is_made_anew and self._model_at_hand(review, name) is None)

    def _model_at_hand(self, review: Review, name: str) -> EarthModel | None:
        located = review.models.located
        is_that = located and plain_name(located) == name and name not in BUILT_IN
        return located if is_that else self.own_models.get(name)

    def use_model(self, review: Review, model: EarthModel) -> None:
        """For this event, and from now on for every event that has none of its own."""
        model = corrected(model, (), "")
        self.model = review.models.usual = review.models.chosen = model
        self.is_model_chosen = True
        review.models.given, review.models.rivals = review.models.given and model, ()
        if model.name not in BUILT_IN:
            self.own_models[model.name] = model

    def _model_file(self, name: str, review: Review) -> str:
        """Of several with one name, the one beside the event."""
        beside = {source.path.parent for source in review.entry.sources}
        crust, plus, base = (name, "", "") if name.endswith(tuple(self._model_names)) else name.rpartition("+")
        files = [path for path in self.dataset.models if crust in (path.name, shown_name(path, self.dataset.root))]
        return f"{min(files, key=lambda path: path.parent not in beside)}{plus}{base}" if files else name.strip()

    @property
    def _model_names(self) -> set[str]:
        return {path.name for path in self.dataset.models}

    def _set_usual_model(self, review: Review) -> None:
        entry, models = review.entry, review.models
        found = self.folder_models.for_files(
            [source.path for source in entry.sources] or [t.path for t, _ in entry.traces[:1]]
        )
        models.of_folder = found.model and suited_to(found.model, review)
        models.usual = self.model if self.is_model_chosen else models.of_folder or self.model
        models.rivals = () if self.is_model_chosen else found.rivals

    def load(
        self, entry: EventEntry, progress: Progress = no_progress, *, waveforms: bool = True, page: Span | None = None
    ) -> Review:
        """Slow, and safe on any thread."""
        event = load_event(self.dataset, entry, progress, waveforms=waveforms, page=page)
        given = replace(event.input, document=migrated_document(event.input.document))
        given = _with_origin(given, entry.given_origin) if entry.given_origin else given
        review = Review(event, Store(self.library.paths_of(entry), given), self.model, self.options.settings)
        review.models.given = self.model if self.options.model else None
        self._set_usual_model(review)
        self._find_model_by_name(review)
        review.neighbour_origins = self._origins_near(entry)
        navigation.begin(review)
        return review

    def load_to_show(self, entry: EventEntry, progress: Progress = no_progress) -> Review:
        """With the picks of the events that share its records."""
        review = self.load(entry, progress, page=self.page_of(entry))
        for other in self.neighbours_of(entry):
            if other not in self._picks and other.score is not None and other not in self.standings.begun:
                self._picks[other] = self._detected_picks(other)
            elif other not in self._picks:
                progress(0, 0, f"Reading the picks of {other.title}")
                with reported(other.title, review.loaded.notes):
                    self._picks.setdefault(other, self.load(other, waveforms=False).all_of(Pick))
        self.show_neighbours(review)
        review.models.prepare(review.all_of(Origin))
        _ = review.out_of_date, review.title  # kept, for the first frame
        return review

    def load_for_editing(self, entries: Iterable[EventEntry], progress: Progress = no_progress) -> None:
        """Slow, and safe on any thread."""
        loaded, entries = {}, list(entries)
        for done, entry in enumerate(entries):
            progress(done, len(entries), f"Reading {entry.title}")
            loaded[entry] = self.load(entry, waveforms=False)
        self.at_hand = loaded

    def to_edit(self, entry: EventEntry) -> Review:
        """Of an event that is not on screen."""
        review = self.at_hand.get(entry)
        return review if review and not review.store.is_behind() else self.load(entry, waveforms=False)

    def neighbours_of(self, entry: EventEntry) -> list[EventEntry]:
        """The nearest in time first."""
        entries, ours = list(self.dataset.entries), self.page_of(entry) or self._span_of(entry)
        if entry.is_continuous and ours:
            return [
                e
                for e in entries
                if e is not entry and ours[0] - 120 * NS < e.time_ns < ours[1] and not e.is_continuous
            ]
        at = bisect.bisect(entries, entry.time_ns, key=lambda other: other.time_ns)
        # A stretch of records with no origin may have begun long before.
        near = [
            *entries[max(0, at - _MOST_NEIGHBOURS) : at + _MOST_NEIGHBOURS],
            *(e for e in entries[:at] if not e.sources),
        ]
        sharing = [
            other
            for other in dict.fromkeys(near)
            if other is not entry
            and ours
            and (theirs := self._span_of(other))
            and theirs[0] < ours[1]
            and ours[0] < theirs[1]
        ]
        return sorted(
            sharing, key=lambda other: (bool(other.sources or other.own_time_ns), abs(other.time_ns - entry.time_ns))
        )[:_MOST_NEIGHBOURS]

    @cached_property
    def stretches(self) -> list[tuple[EventEntry, Span]]:
        """All the records, in runs with no long gap. One that is not in the queue joins it if it is picked on."""
        known = (*self.standings.removed, *self.dataset.entries)
        listed = {entry.key: entry for entry in known if not (entry.sources or entry.origin)}
        found = [listed.get(entry.key, entry) for entry in stretches(list(self.dataset.traces))]
        return [(entry, span) for entry in found if (span := self._span_of(entry))]

    def page_of(self, entry: EventEntry) -> Span | None:
        if entry not in self.pages and (span := self._span_of(entry)):
            self.turn_to(entry, span[0])
        return self.pages.get(entry)

    def turn_to(self, entry: EventEntry, time_ns: int) -> None:
        """The page that is loaded next holds this time, with room on both sides."""
        span = self._span_of(entry)
        if span and entry.is_continuous and span[1] - span[0] > _LONGEST_UNPAGED_NS:
            start_ns = min(max(time_ns - _PAGE_NS // 2, span[0]), span[1] - _PAGE_NS)
            self.pages[entry] = start_ns, start_ns + _PAGE_NS

    def _detected_picks(self, entry: EventEntry) -> list[Pick]:
        """Far quicker than reading the event."""
        source = entry.sources[0]
        return next(list(one.picks) for one in self.pieces[source.path].detections if one.origin == source.origin)

    def origin_and_onsets(self, entry: EventEntry) -> tuple[Origin | None, list[Onset]]:
        """As its review has them."""
        review = self.load(entry, waveforms=False)
        return review.origin, [(pick.channel.station, pick.phase, pick.time_ns) for pick in review.all_of(Pick)]

    def show_neighbours(self, review: Review) -> None:
        others = self.neighbours_of(review.entry)
        picks = (
            pick for other in others for pick in self._picks.get(other, ()) if pick.enabled and not pick.is_amplitude
        )
        review.neighbours = review.network.grouped(picks)
        review.neighbour_origins = self._origins_near(review.entry)

    def _origins_near(self, entry: EventEntry) -> dict[Origin, float | None]:
        """Return the origin and the magnitude of each other earthquake within an hour that is not rejected."""
        entries = list(self.dataset.entries)
        first, stop = (
            bisect.bisect(entries, entry.time_ns + side * _NEIGHBOURS_WITHIN_NS, key=lambda other: other.time_ns)
            for side in (-1, 1)
        )
        listings = (self.standings.listing(other) for other in entries[first:stop] if other is not entry)
        return {one.origin: one.magnitude for one in listings if one.origin and one.status != "rejected"}

    def enter(self, review: Review, previous: View | None) -> None:
        """As the analyst left this event, or else in the manner of the one before."""
        if review.store.is_behind():  # it was loaded ahead, or is open in another window
            review.history.reread()
        left = self.left.pop(review.entry, Left())
        review.history.done, review.history.undone = left.done, left.undone
        review.models.chosen = left.model
        if self.is_model_chosen:
            review.models.usual, review.models.rivals = self.model, ()
        review.models.given = review.models.given and self.model
        if left.view and left.view.station in review.stations:
            review.view = left.view
            if review.loaded.page:
                navigation.place_cursor(review, left.view.cursor_ns)
        elif previous:
            navigation.begin(review, previous)
        self.show_neighbours(review)

    def leave(self, review: Review) -> None:
        history = review.history
        self.left[review.entry] = Left(review.view, history.done, history.undone, review.models.chosen)
        self.is_fresh = False
        self.take_note_of(review)
        review.store.close()

    def take_note_of(self, review: Review) -> None:
        self._picks[review.entry] = review.all_of(Pick)
        self.standings.update(review)

    def check_standings(self, progress: Progress = no_progress) -> None:
        """Work out whether results are out of date, for the events whose files could not say. Slow."""
        for done, entry in enumerate(unsure := list(self.standings.unsure)):
            progress(done, len(unsure), entry.title)
            # Opening the event says what is wrong with it.
            with suppress(InputError, OSError):
                review = self.load(entry, waveforms=False)
                if entry in self.standings.unsure:
                    self.standings.update_results(review)

    def first_entry(self) -> EventEntry:
        """That of the origin given, or where the analyst was last time, or else the first event that has records."""
        entries = [entry for entry in self.dataset.entries if entry.given_origin] or self.dataset.entries
        if last := self._position.read():
            key, view = last
            browsed = [entry for entry, _ in self.stretches] if self.pieces and not self.options.origin else []
            if entry := next((entry for entry in (*entries, *browsed) if entry.key == key), None):
                self.left[entry] = Left(view)
                self.turn_to(entry, view.cursor_ns)
                return entry
        first = next((entry for entry in entries if entry.traces), entries[0])
        return (first.is_continuous and self.first_automatic()) or first

    def first_automatic(self) -> EventEntry | None:
        """The first that the detector found and that has no review yet."""
        return next((e for e in self.dataset.entries if e.score is not None and e not in self.standings.begun), None)

    def remember_position(self, review: Review) -> None:
        self._position.write(review.entry.key, review.view)

    def _span_of(self, entry: EventEntry) -> Span | None:
        if entry not in self._spans:
            self._spans[entry] = entry.span_ns
        return self._spans[entry]

    def _find_model_by_name(self, review: Review) -> None:
        name, text = review.results.located_in
        if not name or text or name in BUILT_IN or Path(name).name != name:
            return
        beside = (source.path.parent for source in review.entry.sources)
        for path in (folder / name for folder in (*beside, self.dataset.root)):
            with suppress(EngineError):  # the review's notes say if there is none
                review.models.found_by_name[name] = load_model(path)
                review.loaded.notes.append(Note("assumed", "this is the model that located the event", str(path)))
                return


def _with_origin(given: EventInput, origin: Origin) -> EventInput:
    document, origin_id = editable(given.document), stable_id("origin", origin)
    if origin_id not in origins_of(document):
        document.origins.append(origin_element(origin, origin_id))
    document.preferred_origin_id = origin_id
    return replace(given, document=document)
