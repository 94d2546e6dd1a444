"""The controller that holds a window's session and open review, and switches between events."""

from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, Signal

from phaselens import jobs
from phaselens.core.errors import InputError, PreconditionError
from phaselens.gui.control.command_runner import FAILURE, CommandRunner
from phaselens.gui.control.event_prefetch import EventPrefetcher
from phaselens.gui.control.warm_up import warm_up
from phaselens.gui.theme import THEMES, Theme, system_theme
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import MapLayer
from phaselens.jobs import Job, Progress
from phaselens.session import captions
from phaselens.session.messages import SAVE_ELSEWHERE, Level, Message, Until
from phaselens.session.queue.browsing import BrowsePosition
from phaselens.session.queue.session import OpenOptions, Session
from phaselens.session.report import review_notes
from phaselens.session.review import Review
from phaselens.session.similar.state import SimilarEventState
from phaselens.store.reviews.store import ReviewStore
from phaselens.store.settings import Settings, update_settings
from phaselens.store.window_layout import read_layout

if TYPE_CHECKING:
    from phaselens.session.array.state import ArrayState

T = TypeVar("T")


class SessionController(CommandRunner):
    """The owner of a window's session and open review. Its coroutine methods are for commands to await."""

    opened = Signal()
    """Emitted when another event is under review."""
    closing = Signal()
    action_requested = Signal(str)
    """Emitted by a panel with the id of an action that it wants done."""
    correction_edit_requested = Signal(str)
    """Emitted by the Calibration panel with a station whose corrections the analyst wants to edit."""
    similar_chosen = Signal(object)
    """Emitted by a panel with the entry of the similar event that was clicked."""
    row_pick_placed = Signal(object, object, object)
    """Emitted by the aligned rows with their alignment, a row's entry, and the time that the mouse gave its pick."""
    menu_requested = Signal(str, object)
    """Emitted by a panel with the title of a menu, and the point of the screen at which to show it."""
    settings_changed = Signal()
    """Emitted when the preferences have changed the settings, and with them perhaps the keys."""

    def __init__(self, parent: QObject, options: OpenOptions) -> None:
        super().__init__(parent)
        self.options = options
        self.layout = read_layout()
        self.theme = self._chosen_theme()
        self.layers: list[MapLayer] = []
        """The layers that the analyst has laid over the map, whatever is open."""
        self.action_title: Callable[[str], str] = lambda _: ""
        """The title of an action in the menus, by its id."""
        self.key_labels: Callable[[str], list[str]] = lambda _: []
        """A function that gives the keys of an action, for a panel's buttons. The window sets it."""
        self.session: Session | None = None
        self.similar = SimilarEventState()
        self.array: ArrayState | None = None
        """What the array view shows, while that has taken the place of the traces."""
        self.waiting_views: dict[object, bool] = {}
        """The views whose scene is being prepared: True until they have their records, which the panels wait for."""
        self.detection: Job[Any] | None = None
        """The detection that is running. It goes on beside the commands, whichever event is open."""
        self.prefetcher = EventPrefetcher(self)
        self._warm_up: Job[None] | None = None
        self._out_of_date_check: Job[None] | None = None
        self.saver.ended.connect(self._after_save)

    @property
    def busy(self) -> bool:
        """Tell whether a command is waiting for a job, or a detection is running."""
        return bool(self.queue.running or self.detection)

    def key_label(self, action_id: str) -> str:
        """Return an action's first key for a message, or else where it is to be found."""
        return next(iter(self.key_labels(action_id)), "The menu")

    def require_session(self) -> Session:
        """Return the open session, or raise PreconditionError."""
        if self.session is None:
            raise PreconditionError("Open an event first.")
        return self.session

    def require_saved(self) -> None:
        """Raise PreconditionError unless every edit of the open review is on disk, if only in its journal."""
        if self.review and not (store := self.review.store).is_on_disk:
            if not store.save() and not store.is_on_disk:
                raise PreconditionError("This event's picks are not saved. Save them in another folder first.")
            self._after_save(store)

    # Settings

    def _chosen_theme(self) -> Theme:
        """Return the theme that the user chose last, and forget a choice in the menu that has been overruled."""
        name = self.layout.theme_name(self.options.settings.theme)
        if name != self.layout.theme:
            self.layout.theme = ""
        return THEMES.get(name) or THEMES[system_theme()]

    def change_settings(self, new: Settings, *, is_theme_chosen: bool) -> None:
        """Use other settings from now on, for the open event and all later ones."""
        settings = self.options.settings
        has_new_calibration = new.calibration != settings.calibration
        update_settings(settings, new)
        if is_theme_chosen:
            self.layout.theme = ""
        self.theme = self._chosen_theme()
        if self.session and self.review:
            self.session.forget_removed_phase_set(self.review)
            if has_new_calibration:
                self.session.forget_chosen_calibration(self.review)
            self.prefetcher.start_after(self.session, self.review.entry)
        self.settings_changed.emit()

    # Jobs

    def warm_up_worker(self) -> None:
        """Have a worker process import the operations and build the model's tables, so that the first job is quick."""
        if self.review:
            self._warm_up = jobs.processes.submit(warm_up, self.review.model)

    async def compute(self, text: str, operation: Callable[[], T], *, allows_navigation: bool = True) -> T:
        """Run a picklable call in a worker process, and return its result.

        Raises PreconditionError if the event has been edited meanwhile.
        """
        review = self.require_review()
        items = dict(review.items)
        if self._warm_up and not self._warm_up.done():  # the job would otherwise start a second worker, from cold
            with suppress(Exception):  # the job meets the error again
                await self.wait(self._warm_up, text, allows_navigation=allows_navigation)
        result = await self.wait(jobs.processes.submit(operation), text, allows_navigation=allows_navigation)
        if review.items != items:
            raise PreconditionError("The event was edited elsewhere meanwhile, so the result was discarded. Try again.")
        return result

    def after_saves(self, function: Callable[[Progress], T], entries: list[EventEntry] | None = None) -> Job[T]:
        """Start a job on a thread that reads reviews from disk, once they are saved: all, or those of some events."""
        self.saver.save_backlog(entries)
        saves = list(self.saver.pending)

        def read(progress: Progress) -> T:
            wait(saves)
            return function(progress)

        return jobs.threads.submit(read)

    def cancel(self) -> None:
        """Cancel the running job and the commands behind it, or else the detection, and say so."""
        running, count = self.queue.running, len(self.queue.waiting)
        if running:
            self.queue.cancel()
            job = running.text.rstrip("…")
            outcome = f"Cancelled: {job}." if running.is_cancellable else f"{job} cannot be cancelled."
            dropped = f" Dropped {count} waiting command{'s' if count > 1 else ''}." if count else ""
            self.message.emit(outcome + dropped)
        elif self.detection and self.detection.cancel():
            self.detection = None
            text = "Detection was stopped. If you start it again, it continues from where it stopped."
            self.notify("detection", text, Level.INFORMATION, Until.OTHER_FOLDER)
            self.changed.emit()

    # Commands for the panels and for whoever opens the window

    def open(self, opener: Callable[[Progress], Session]) -> None:
        """Queue the opening of a session."""
        self.submit(partial(self.open_session, opener))

    def go_to(self, entry: EventEntry) -> None:
        """Queue a change to another event of the open session."""
        session = self.session
        self.submit(lambda: self.open_event(entry) if self.session is session else None)

    def go_to_position(self, find: Callable[[Session, Review], BrowsePosition]) -> None:
        """Queue a move to another time in the continuous records."""
        self.submit(partial(self.browse, find))

    # Changing the event

    async def open_session(
        self, opener: Callable[[Progress], Session], first: Callable[[Session], EventEntry] = Session.first_entry
    ) -> str:
        """Open a session at its first event, and return the message to show."""

        def load(progress: Progress) -> tuple[Session, Review]:
            session = opener(progress)
            return session, session.load(first(session), progress)

        self.require_saved()
        self.saver.flush()
        return self.enter(*await self.wait(self.after_saves(load), "Opening…"))

    async def open_event(self, entry: EventEntry) -> str:
        """Open another event of the session, and return the message to show."""
        session = self.require_session()
        if entry is self.require_review().entry:
            return ""
        self.require_saved()
        if self.saver.is_in_backlog(entry):  # its files are about to change
            self.prefetcher.cancel()
        job = self.prefetcher.take(entry) or self.after_saves(partial(session.load, entry), [entry])
        return self.enter(session, await self.wait(job, f"Opening {entry.title}"))

    async def step_event(self, direction: int) -> str:
        """Open the next or the previous event of the queue, and return the message to show."""
        if entry := self.require_session().queue.next_to(self.require_review().entry, direction):
            return await self.open_event(entry)
        return f"This is the {'last' if direction > 0 else 'first'} event."

    async def browse(self, find: Callable[[Session, Review], BrowsePosition]) -> str:
        """Go to another time in the continuous records, reading them if they are not in memory."""
        session, review = self.require_session(), self.require_review()
        target = find(session, review)
        if not target.is_loaded_in(review):
            self.require_saved()
            session.select_page(target.entry, target.view.cursor_ns)
            review = await self.wait(self.after_saves(partial(session.load, target.entry)), "Reading the records…")
            self.enter(session, review)
        return target.apply_to(review)

    def enter(self, session: Session, review: Review) -> str:
        """Make a loaded review the open one, and return the message to show."""
        self.require_saved()
        previous = self.review
        if self.session and previous:
            self.saver.schedule(previous.store)
            self.saver.flush()
            self.session.leave(previous)
        session.enter(review, previous.view if previous else None)
        session.save_later = self.saver.save_later
        if session is not self.session:
            self.watcher.cancel(self._out_of_date_check)
            self._out_of_date_check = jobs.threads.submit(session.find_out_of_date)
            self.watcher.watch(self._out_of_date_check, lambda _: self.changed.emit())
        is_same_folder = self.session is not None and session.dataset.paths == self.session.dataset.paths
        if self.session:  # what was said on the start page has yet to be read
            self.messages.expire(Until.OTHER_EVENT if is_same_folder else Until.OTHER_FOLDER)
        if session is not self.session:
            self.messages.withdraw(FAILURE)
        self.session, self.review, self._seen_revision = session, review, review.revision
        self.saver.schedule(review.store)
        self.prefetcher.start_after(session, review.entry)
        self.similar.follow(review)
        self.array = None
        self.opened.emit()
        notes = [*(session.dataset.notes if session.is_fresh else []), *review_notes(review)]
        self.notify("input changed", captions.changes_summary(notes))
        has_more_to_say = previous or self.messages.standing or self._hint()
        return captions.skipped_summary(notes) or ("" if has_more_to_say else "Press ? for the keys.")

    def _hint(self) -> str:
        """Return what kind of records the open event has, and what it lacks for predictions."""
        if self.session is None or self.review is None:
            return ""
        preface = self.session.banners.get(self.review.entry, self.session.default_banner)
        return f"{preface} {captions.what_predictions_need(self.review)}".strip()

    def post_state_messages(self, *, shows_traces: bool) -> None:
        """Post the messages that follow from the open review's state: any problem with saving it, and a hint."""
        store = self.review.store if self.review else None
        level = Level.WARNING if store and store.is_on_disk else Level.ERROR
        self.messages.post("saving", Message(store.problem if store else "", level, Until.RESOLVED, SAVE_ELSEWHERE))
        self.messages.post("hint", Message(self._hint() if shows_traces else "", until=Until.RESOLVED))

    def change_model(self, name: str) -> str:
        """Use the model of this name or path from now on, and return the message to show."""
        session, review = self.require_session(), self.require_review()
        session.use_model(review, session.model_named(review, name))
        return " ".join((f"Model {review.model.name}.", *review.model.notes))

    # Saving

    def keep_reviews_in(self, folder: Path) -> None:
        """Save the session's other reviews in this folder too, from now on."""
        session = self.require_session()
        session.library.set_folder(folder)
        self.prefetcher.start_after(session, self.require_review().entry)

    def merge_outside_edits(self) -> None:
        """Merge into the open review the edits from other windows that its last save found."""
        if self.review and self.review.history.merge_other_windows():
            self.notify(
                "merged", "This event was also edited in another window or program. Both sets of edits are kept."
            )

    def _after_save(self, store: ReviewStore) -> None:
        if store.problem and not (self.review and store is self.review.store):
            text, level = (
                f"Saving an earlier event: {store.problem}",
                Level.WARNING if store.is_on_disk else Level.ERROR,
            )
            self.notify("earlier save", text, level, Until.DISMISSED, applies=lambda: store.problem)
        # A job that cannot be cancelled is writing to the open review's store, and its command merges afterwards.
        if self.queue.running is None or self.queue.running.is_cancellable:
            self.merge_outside_edits()
        self.changed.emit()

    def close(self, *, discard: bool = False) -> bool:
        """Stop all work and leave the session. Return False, and stay open, if that would lose an edit."""
        self.queue.stop()
        self.saver.stop()
        if not discard and self.review and (store := self.review.store).needs_saving:
            store.save()
            self._after_save(store)
            if not store.is_on_disk:
                return False
        self.prefetcher.cancel()
        self.watcher.cancel_all()
        self.watcher.cancel(self.detection)
        self.closing.emit()
        if self.session and self.review:
            self.session.remember_position(self.review)
            self.session.leave(self.review)
            with suppress(InputError):  # the reviews are safe without it
                self.session.keep_reviewed_detections()
        self.session = self.review = self.detection = self.array = None
        return True
