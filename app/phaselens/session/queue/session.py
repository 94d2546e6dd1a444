"""Everything that a window has open: the queue of events, their reviews, the model, and the analyst's position."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from phaselens.core.errors import InputError
from phaselens.core.events import Edit, Event, Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TimeSpan
from phaselens.io.dataset import DatasetIndex
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.trace_assignment import group_by_overlap
from phaselens.io.files.folders import display_name
from phaselens.jobs import Progress, no_progress
from phaselens.processing.models import located_model
from phaselens.session.calibration_draft import CalibrationDraft
from phaselens.session.queue.demo_banners import demo_banner, real_recording_banners
from phaselens.session.queue.position import LastPosition
from phaselens.session.review import Review
from phaselens.session.tools import navigation, time_window
from phaselens.session.view import View
from phaselens.store.demos import scan_sources
from phaselens.store.detections import read_chunk, write_chunk
from phaselens.store.project import Project
from phaselens.store.reviews.store import ReviewStore
from phaselens.store.settings import Settings, load_settings
from phaselens.store.stored_model import STORED_MODEL_NAME, StoredModel, read_own_model
from phaselens_engine import EarthModel, load_model
from phaselens_engine.caching import cached_property
from phaselens_engine.earth import BUILT_IN_MODELS
from phaselens_engine.source import is_calibrated, uncorrected_name, with_station_delays

_LONGEST_UNPAGED_NS = 4 * 3600 * NS_PER_S
_PAGE_NS = 2 * 3600 * NS_PER_S
_UNMATCHED = (
    "This review matches no event in the input. To join it to one, use Event ▸ Add or remove ▸ Merge another event."
)


@dataclass(frozen=True, slots=True)
class OpenOptions:
    """The options with which files are opened.

    Attributes:
        model: The name or file of the model; None for each event's default.
        origin: An origin that overrules those in the files.
        out: The folder in which reviews are kept, if not the usual one among the data.
        settings: The user's settings.
    """

    model: str | None = None
    origin: Origin | None = None
    out: Path | None = None
    settings: Settings = field(default_factory=load_settings)


@dataclass(slots=True)
class SavedEventState:
    """The view and the undo history of an event that is not on screen, as the analyst left them."""

    view: View | None = None
    done: list[Edit] = field(default_factory=list)
    undone: list[Edit] = field(default_factory=list)


def _is_stored(model_name: str) -> bool:
    return model_name.partition("+")[0] == STORED_MODEL_NAME


class Session(Project):
    """A project that is open in a window.

    Attributes:
        options: The options with which it was opened.
        chosen_model: The model that the user has chosen for all events, on opening or since.
        file_models: By name, the models from files that the user has chosen.
        calibration_draft: The calibration that the analyst has yet to accept or discard.
        accepted_calibration: The one that was last accepted, whose residuals the model's file does not keep.
        banners: The text to show above an event.
        default_banner: The text to show above every event that has none of its own.
        saved_states: The view and the undo history of each event that the analyst has left.
        is_fresh: Whether the session is still on the first event that it opened.
        has_detected: Whether a detection has been started, which may replace the detections in the queue.
        result_notes: What the last relocation or correlation assumed or left out, for the load report.
        pages: The part that is shown, of each stretch of records that is too long to hold at once.
        preloaded: The reviews that were loaded without records, for the next edit of several events.
        save_later: A function that saves the other events of such an edit in the background; None saves at once.
    """

    def __init__(self, dataset: DatasetIndex, options: OpenOptions, *, out_only: bool = False) -> None:
        self.options, self.chosen_model = options, load_model(options.model) if options.model else None
        super().__init__(dataset, options.out, out_only=out_only)
        model = self.chosen_model
        self.file_models = {model.name: model} if model and model.name not in BUILT_IN_MODELS else {}
        self.calibration_draft: CalibrationDraft | None = None
        self.accepted_calibration: CalibrationDraft | None = None
        self.banners = real_recording_banners(dataset) | dict.fromkeys(self.library.unmatched, _UNMATCHED)
        self.default_banner = demo_banner(dataset)
        self.saved_states: dict[EventEntry, SavedEventState] = {}
        self.is_fresh = True
        self.has_detected = False
        self.result_notes: tuple[Note, ...] = ()
        self.pages: dict[EventEntry, TimeSpan] = {}
        self.preloaded: dict[EventEntry, Review] = {}
        self.save_later: Callable[[EventEntry, ReviewStore], None] | None = None
        self._position = LastPosition([*dataset.paths, self.library.folder])

    @classmethod
    def open(cls, paths: Sequence[Path], options: OpenOptions, progress: Progress = no_progress) -> "Session":
        """Scan files, folders or a demo, and find their reviews."""
        if options.model:
            load_model(options.model)  # A mistake in it is reported before the scan, which may be long.
        session = cls(scan_sources(paths, options.origin, options.out, progress), options)
        _ = session.queue.columns  # made on this thread, as those of a long queue would hold up the window
        return session

    # The model

    def model_named(self, review: Review, name: str) -> EarthModel:
        """Return the model with this name: the calibrated one, the event's own, one chosen before, or any other."""
        located, folder = located_model(review.event), review.event.folder
        for model in (folder.unspliced_model, folder.model):
            if model and model.name == name and is_calibrated(model):
                return model
        if located and uncorrected_name(located) == name and name not in BUILT_IN_MODELS:
            return located
        return self.file_models.get(name) or load_model(self._model_file(name, review))

    def use_model(self, review: Review, model: EarthModel) -> None:
        """Work in this model from now on, on this event and on every other."""
        model = model if is_calibrated(model) else with_station_delays(model, (), "")
        self.chosen_model = review.chosen_model = model
        if model.name not in BUILT_IN_MODELS:
            self.file_models[model.name] = model

    def switch_stored_model(self, stored: StoredModel, chosen_model: EarthModel | None) -> None:
        """Take this as the folder's calibrated model, with this choice of model. `update_model` tells a review."""
        self.use_stored_model(stored)
        self.chosen_model = chosen_model
        self.file_models = {name: model for name, model in self.file_models.items() if not _is_stored(name)}

    def reread_stored_model(self) -> bool:
        """Read the folder's calibrated model again, and tell whether it has changed since it was last read."""
        known, stored = self.stored_model, read_own_model(self.library.folder)
        if stored == known:
            return False
        if stored.path != known.path and known.exists:  # reviews now go to another folder
            self._inherited_models.insert(0, StoredModel.read(known.path.parent))
        chosen = self.chosen_model
        self.switch_stored_model(stored, None if chosen and chosen is known.model else chosen)
        return stored.data != known.data

    def update_model(self, review: Review) -> None:
        """Give a review its folder's present model and ML terms, if they have changed since it was loaded."""
        if (event := self.with_folder_model(review.entry, review.event)) is not review.event:
            review.set_folder(event.folder)
        review.chosen_model = self.chosen_model

    def _model_file(self, name: str, review: Review) -> str:
        """Return the path of the named model file among the data. Of several, prefer the one in the event's folder."""
        models, beside = list(self.dataset.models), {source.path.parent for source in review.entry.sources}
        if stored := self.folder_models.stored:
            models = [stored.path, *(path for path in models if path.name != stored.path.name)]
        is_spliced = not name.endswith(tuple(path.name for path in models))
        crust, plus, base = name.rpartition("+") if is_spliced else (name, "", "")
        files = [path for path in models if crust in (path.name, display_name(path, self.dataset.root))]
        return f"{min(files, key=lambda path: path.parent not in beside)}{plus}{base}" if files else name.strip()

    # Loading events. All of these may run on any thread.

    def load(self, entry: EventEntry, progress: Progress = no_progress, *, waveforms: bool = True) -> Review:
        """Read an event with its review, and unless told otherwise with its records, or the page that is shown."""
        page = self.page_of(entry) if waveforms else None
        records = self.waveforms_of(entry, page) if waveforms else None
        review = Review(self, entry, records, self.chosen_model, self.options.settings, progress, page)
        navigation.reset_to_first_arrival(review)
        return review

    def list_events(self, entries: Sequence[EventEntry], progress: Progress = no_progress) -> list[Event]:
        """Read these events with their reviews, and report progress."""
        events: list[Event] = []
        for entry, event in zip(entries, self.read_events(entries), strict=True):
            progress(len(events), len(entries), f"Reading {entry.title}")
            events.append(event)
        return events

    def load_for_editing(self, entries: Iterable[EventEntry], progress: Progress = no_progress) -> None:
        """Read these events without their records, for the next edit of several events."""
        loaded, entries = {}, list(entries)
        for done, entry in enumerate(entries):
            progress(done, len(entries), f"Reading {entry.title}")
            loaded[entry] = self.load(entry, waveforms=False)
        self.preloaded = loaded

    def review_for_editing(self, entry: EventEntry) -> Review:
        """Return the review of an event that is not on screen, without its records."""
        review = self.preloaded.get(entry)
        return review if review and not review.store.has_changed_on_disk() else self.load(entry, waveforms=False)

    def find_out_of_date(self, progress: Progress = no_progress) -> None:
        """Check which events have out-of-date results, by loading those whose review files do not record it."""
        for done, entry in enumerate(unverified := list(self.queue.unverified)):
            progress(done, len(unverified), entry.title)
            with suppress(InputError, OSError):  # Opening the event says what is wrong with it.
                review = self.load(entry, waveforms=False)
                if entry in self.queue.unverified:
                    self.queue.update_results(review.queue_row)

    # Continuous records

    @cached_property
    def stretches(self) -> list[tuple[EventEntry, TimeSpan]]:
        """Return the stretches of records, which are runs with no long gap, each with its entry and time span.

        A stretch that is not in the queue joins it once it has a pick.
        """
        known = (*self.queue.removed, *self.dataset.entries)
        listed = {entry.key: entry for entry in known if not (entry.sources or entry.origin)}
        entries = [listed.get(entry.key, entry) for entry in group_by_overlap(list(self.dataset.traces))]
        return [(entry, span) for entry in entries if (span := self.span_of(entry))]

    def page_of(self, entry: EventEntry) -> TimeSpan | None:
        """Return the part of a long stretch of records that is shown; None if all of it is."""
        if entry not in self.pages and (span := self.span_of(entry)):
            self.select_page(entry, span[0])
        return self.pages.get(entry)

    def select_page(self, entry: EventEntry, time_ns: int) -> None:
        """Choose the page of a long stretch to load next, so that it holds this time with a margin on both sides."""
        span = self.span_of(entry)
        if span and entry.is_continuous and span[1] - span[0] > _LONGEST_UNPAGED_NS:
            start_ns = min(max(time_ns - _PAGE_NS // 2, span[0]), span[1] - _PAGE_NS)
            self.pages[entry] = start_ns, start_ns + _PAGE_NS

    def keep_reviewed_detections(self) -> None:
        """Restore each reviewed detection that was overwritten by a detection run which began before its review."""
        reviewed = {source.id for entry in self.queue.with_reviews for source in entry.sources}
        for path, old in self.detection_chunks.items() if self.has_detected else ():
            kept = [detection for detection in old.detections if detection.id in reviewed]
            if kept and (new := read_chunk(path, [])) and not all(one in new.detections for one in kept):
                others = [one for one in new.detections if not any(one.is_same_event(k.origin, k.onsets) for k in kept)]
                in_order = sorted([*kept, *others], key=lambda detection: detection.time_ns)
                write_chunk(path.parent, replace(new, detections=tuple(in_order)))

    # Going from one event to another

    def enter(self, review: Review, previous: View | None) -> None:
        """Restore an event's saved view and undo history, or else carry over the display options of `previous`."""
        if review.store.has_changed_on_disk():  # It was prefetched, or is open in another window.
            review.history.reread()
        saved = self.saved_states.pop(review.entry, SavedEventState())
        review.history.done, review.history.undone = saved.done, saved.undone
        self.update_model(review)
        if saved.view and saved.view.station in review.stations:
            review.view = saved.view
            self.forget_removed_phase_set(review)
            if review.page:
                time_window.place_cursor(review, saved.view.cursor_ns)
        elif previous:
            navigation.reset_to_first_arrival(review, previous)
        self.update_neighbours(review)

    def forget_removed_phase_set(self, review: Review) -> None:
        """Go back to the phases of each station's distance, if the chosen set is no longer in the settings."""
        if review.view.phase_set not in self.options.settings.phases:
            review.update_view(phase_set=None)

    def forget_chosen_calibration(self, review: Review) -> None:
        """Drop the calibration of ML that was chosen in the window, so that the one in the settings applies."""
        review.update_view(calibration=None)
        for saved in self.saved_states.values():
            saved.view = saved.view and replace(saved.view, calibration=None)

    def leave(self, review: Review) -> None:
        """Take an event off the screen, and keep its view and its undo history."""
        self.saved_states[review.entry] = SavedEventState(review.view, review.history.done, review.history.undone)
        self.is_fresh = False
        self.update_queue(review)
        review.store.close()

    def update_queue(self, review: Review) -> None:
        """Bring the queue, and the picks that neighbouring events show, up to date with a review."""
        self._picks[review.entry] = review.event.picks
        self.queue.update(review.queue_row, review.review_status, review.store)

    def update_neighbours(self, review: Review) -> None:
        """Give a review the present origins and picks of the other events in its records."""
        waveforms = self.waveforms_of(review.entry, review.page)
        # `for_event` leaves out the event's input picks, although a split may have given some to a neighbour.
        review.record_index = replace(waveforms.for_event(review.event), other_picks=waveforms.other_picks)

    def first_entry(self) -> EventEntry:
        """Return the event to open first: that of a given origin, the last one visited, or the first with records."""
        entries = [entry for entry in self.dataset.entries if entry.given_origin] or self.dataset.entries
        if last := self._position.read():
            key, view = last
            browsed = (
                [entry for entry, _ in self.stretches] if self.detection_chunks and not self.options.origin else []
            )
            if entry := next((entry for entry in (*entries, *browsed) if entry.key == key), None):
                self.saved_states[entry] = SavedEventState(view)
                self.select_page(entry, view.cursor_ns)
                return entry
        first = next((entry for entry in entries if entry.traces), entries[0])
        return (first.is_continuous and self.first_automatic()) or first

    def first_automatic(self) -> EventEntry | None:
        """Return the first detection that nobody has reviewed."""
        return next(iter(self.queue.with_status("automatic")), None)

    def remember_position(self, review: Review) -> None:
        """Save the event and the view, for the next time that the same files are opened."""
        self._position.write(review.entry.key, review.view)
