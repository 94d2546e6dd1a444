"""What a window has open, and the comings and goings of loading and saving. It draws nothing."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from phaselens.data.events.entry import EventEntry
from phaselens.data.findings import Layer
from phaselens.records.errors import CannotError, InputError, reason
from phaselens.records.progress import Progress, windows_turn
from phaselens.review import arrivals
from phaselens.review.arrivals import FarPickError
from phaselens.review.queue.browsing import Visit
from phaselens.review.queue.session import Options, Session
from phaselens.review.review import Review
from phaselens.storage.error_log import log_path
from phaselens.storage.reviews.store import Store
from phaselens.storage.window_layout import read_layout
from phaselens.views.common.errands import Errands
from phaselens.views.common.saves import Saves, wait_for
from phaselens.views.common.tasks import Task
from phaselens.views.common.theme import THEMES, system_theme
from phaselens_engine import EngineError

_SAVE_AFTER_MS = 1500
_DISK_PATIENCE_S = 0.03
_STILL_WRITING = "The last edit is still being written. Try again in a moment."

_log = logging.getLogger(__name__)


class Workbench(QObject):
    changed = Signal()
    closing = Signal()
    opened = Signal()
    """Another event is under review."""
    said = Signal(str)
    """A passing remark."""
    alerted = Signal(str)
    """Something that stays on screen until it is dismissed."""
    refused = Signal(str)
    """The same, but about this event alone."""
    noticed = Signal(str)
    """The same, but about the last edit alone; empty for an ordinary one."""
    hesitated = Signal(object)
    """With a FarPickError, about which the analyst must be asked."""
    asked_for = Signal(str)
    """An action, by its name, that a panel wants done."""
    menu_asked_for = Signal(str, object)
    """One of the window's, by its title, at a point of the screen."""
    progressed = Signal(int, int, str)
    """An empty text ends it."""

    def __init__(self, parent: QObject, options: Options) -> None:
        super().__init__(parent)
        self.options = options
        self.layout = read_layout()
        chosen = self.layout.theme if self.layout.theme_in_settings == options.settings.theme else ""
        self.theme = THEMES.get(chosen) or THEMES.get(options.settings.theme) or THEMES[system_theme()]
        self.layers: list[Layer] = []
        """Those that the analyst has laid over the map, whatever is open."""
        self.session: Session | None = None
        self.review: Review | None = None
        self.waiting_views: dict[object, bool] = {}
        """Those whose picture is being worked out: True until they have their records, which the panels wait for."""
        errands = self._errands = Errands(self)
        errands.progressed.connect(self.progressed)
        errands.ended.connect(self._after_an_errand)
        errands.delivered.connect(self.changed)
        errands.failed.connect(self.report)
        self.cancel, self.in_turn = errands.cancel, errands.in_turn
        self.take_key, self.hold_keys = errands.take_key, errands.hold_keys
        self._saves = Saves(self)
        self._saves.ended.connect(self._after_a_save)
        self._saves.failed.connect(self.report)
        self.parting_remark = ""
        """About the event just left, for when the next is on screen."""
        self.finish_writing: Callable[[], None] | None = None
        """Set while another thread writes an edit of the review, which nothing else may then edit or leave."""
        self._heading_for: EventEntry | None = None
        self._ahead: Review | None = None
        self._noticed: tuple[Review, int] | None = None
        self._looking_ahead: Task | None = None
        self._save_timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._save_timer.timeout.connect(self._save_in_background)

    @property
    def busy(self) -> bool:
        return self._errands.busy

    @property
    def is_opening(self) -> bool:
        return self._heading_for is not None

    @property
    def is_saving(self) -> bool:
        return bool(self._saves.under_way)

    @windows_turn()
    def perform(self, action: Callable[[Review], str | None], *, needs_station: bool = True) -> bool:
        review = self.review
        revision = review and review.revision
        try:
            if self.finish_writing:
                raise CannotError(_STILL_WRITING)
            if review is None or (needs_station and not review.stations):
                raise CannotError("This event has no waveforms." if review else "Open an event first.")
            remark, done = action(review) or "", True
        except FarPickError as doubt:
            remark, done = "", False
            self.hesitated.emit(doubt)
        except (CannotError, InputError, EngineError) as refusal:
            remark, done = str(refusal)[:1].upper() + str(refusal)[1:], False
        self.settle(remark, edited=review is not None and review.revision != revision)
        return done

    @windows_turn()
    def settle(self, remark: str, *, edited: bool = True) -> None:
        """After anything has been done to the review."""
        # A timer that began again with each edit would never fire for a quick analyst.
        if edited and not self._save_timer.isActive():
            self._save_timer.start()
        if self.review and self._noticed != (self.review, self.review.revision):
            self._noticed, edit = (self.review, self.review.revision), self.review.history.latest
            self.noticed.emit(arrivals.notice_of(self.review, edit) if edit else "")
        self.said.emit(remark)
        self.changed.emit()

    def run(
        self,
        doing: str,
        work: Callable[[Progress], Any],
        then: Callable[[Any], object],
        if_stopped: str = "",
        *,
        reads_reviews: bool = True,
        holds_keys: bool = False,
    ) -> None:
        """Work that the analyst waits for, as in `Errands.run`. If it `reads_reviews`, the saves end first."""
        saves = list(self._saves.under_way)

        def after_the_saves(progress: Progress) -> Any:
            wait_for(saves)
            return work(progress)

        self._errands.run(doing, after_the_saves if reads_reviews else work, then, if_stopped, holds_keys=holds_keys)

    def _after_an_errand(self, if_stopped: str) -> None:
        self._heading_for = None
        if if_stopped:
            self.alerted.emit(if_stopped)

    def report(self, error: BaseException) -> None:
        if isinstance(error, CannotError | EngineError):
            self.refused.emit(str(error)[:1].upper() + str(error)[1:])
        elif isinstance(error, InputError):
            self.alerted.emit(str(error)[:1].upper() + str(error)[1:])
        elif isinstance(error, OSError) and error.filename:
            self.alerted.emit(f"{error.filename}: {reason(error)}")
        else:
            _log.error("unexpected error", exc_info=error)
            self.alerted.emit(
                f"Something went wrong ({type(error).__name__}: {reason(error)}). "
                f"Your picks are unharmed. The details are in {log_path()}."
            )

    # Opening

    def open(
        self, opener: Callable[[Progress], Session], first: Callable[[Session], EventEntry] = Session.first_entry
    ) -> None:
        def work(progress: Progress) -> tuple[Session, Review]:
            session = opener(progress)
            return session, session.load_to_show(first(session), progress)

        if self.may_leave():
            self._save_in_background()
            self.run("Opening…", work, lambda opened: self.enter(*opened))

    def go_to(self, entry: EventEntry, *, holds_keys: bool = False) -> None:
        session = self.session
        if session is None or not self.may_leave():
            return
        self.cancel()
        if self._ahead and self._ahead.event.entry is entry:
            self.enter(session, self._ahead)
        elif self.review is None or entry is not self.review.event.entry:
            self.run(
                f"Opening {entry.title}",
                lambda told: session.load_to_show(entry, told),
                lambda r: self.enter(session, r),
                holds_keys=holds_keys,
            )
            self._heading_for = entry

    def visit(self, find: Callable[[Session, Review], Visit]) -> None:
        """Another time in the records. They are read if they are not in memory."""

        def action(review: Review) -> str:
            session = self.session
            assert session is not None
            visit = find(session, review)
            if visit.is_within(review):
                return visit.arrive(review)

            def show(loaded: Review) -> None:
                self.enter(session, loaded)
                if self.review is loaded:
                    self.perform(visit.arrive, needs_station=False)

            if not self.may_leave():
                raise CannotError("Save this event's picks in another folder first.")
            session.turn_to(visit.entry, visit.view.cursor_ns)
            self.run("Reading the records…", lambda told: session.load_to_show(visit.entry, told), show)
            return "Reading the records…"

        self.perform(action, needs_station=False)

    def step_event(self, direction: int) -> None:
        if self.session is None or self.review is None:
            self.said.emit("Open an event first.")
            return
        if entry := self.session.standings.next_to(self._heading_for or self.review.event.entry, direction):
            self.go_to(entry)
        else:
            parting, self.parting_remark = self.parting_remark, ""
            self.said.emit(f"{parting} This is the {'last' if direction > 0 else 'first'} event.".strip())

    def enter(self, session: Session, review: Review) -> None:
        if not self.may_leave():
            return
        previous = self.review
        if self.session and previous:
            self._save_timer.stop()
            self._save_in_background()
            self.session.leave(previous)
        session.enter(review, previous.view if previous else None)
        session.save_later = self._saves.start
        if session is not self.session and session.standings.unsure:
            checking = Task(self, session.check_standings)
            checking.succeeded.connect(self.changed)
            checking.start()
        self.session, self.review, self._noticed = session, review, (review, review.revision)
        review.history.patience_s = _DISK_PATIENCE_S
        if review.store.needs_saving:
            self._save_timer.start()
        self.opened.emit()
        self.changed.emit()
        self._ahead = None
        if self._looking_ahead:
            self._looking_ahead.cancel()
        self._looking_ahead = None
        QTimer.singleShot(150, self, lambda: self._look_ahead(review.event.entry))

    def _look_ahead(self, after: EventEntry) -> None:
        """A failure here is met again, and shown, when the analyst goes to that event."""
        session = self.session
        if session and self.review and self.review.event.entry is after and not (self._looking_ahead or self._ahead):
            following = session.standings.next_to(after, 1)
            for entry in [following] if following and not following.is_continuous else []:
                self._looking_ahead = Task(self, lambda told, entry=entry: session.load_to_show(entry, told))  # type: ignore[misc]
                self._looking_ahead.succeeded.connect(self._keep_ahead)
                self._looking_ahead.start()

    def _keep_ahead(self, review: Review) -> None:
        self._ahead, self._looking_ahead = review, None

    def change_model(self, review: Review, name: str) -> str:
        if self.session:
            self.session.use_model(review, name)
        return " ".join((f"Model {review.model.name}.", *review.model.notes))

    # Saving

    def save(self) -> bool:
        """Write the QuakeML file now."""
        self._save_timer.stop()
        saved = self.review is not None and self.review.store.save()
        if saved and self.review:
            self.said.emit(f"Saved {self.review.store.path}")
        self._after_saving()
        return saved

    def save_in(self, folder: Path) -> bool:
        if self.review is None or self.session is None:
            return False
        return self._after_moving(self.session, self.review.store, self.review.store.move_to(folder))

    def save_soon_in(self, folder: Path) -> None:
        """Keys wait for it, as they may go on to another event."""
        if (session := self.session) and self.review:
            store, moved = self.review.store, list[bool]()
            self.said.emit("Saving…")
            self.hold_keys(
                lambda: moved.append(store.move_to(folder)), lambda: self._after_moving(session, store, any(moved))
            )

    def _after_moving(self, session: Session, store: Store, moved: bool) -> bool:
        if moved:
            self._ahead = None
            self.said.emit(f"Saved {store.path}")
            session.library.choose(store.paths.folder)
        self._after_saving()
        return moved

    def save_soon(self) -> None:
        """Write the QuakeML file, and say so when it is written."""
        self._save_timer.stop()
        self._save_in_background(always=True)

    def _save_in_background(self, *, always: bool = False) -> None:
        if self.review and (always or self.review.store.needs_saving):
            self._saves.start(self.review.store, is_asked_for=always)

    def _after_a_save(self, store: Store, was_asked_for: bool) -> None:
        if store.problem and not (self.review and self.review.store is store):
            self.alerted.emit(f"About the event before: {store.problem}")
        elif was_asked_for:
            self.said.emit(f"Saved {store.path}")
        self._after_saving()

    def _after_saving(self) -> None:
        self.take_in_other_windows()
        self.changed.emit()

    def take_in_other_windows(self) -> None:
        if self.review and not self.finish_writing and self.review.history.take_in_other_windows():
            self.alerted.emit("This event has also been edited elsewhere. Those edits have been merged with yours.")

    def may_leave(self) -> bool:
        """Edits that are in the journal are safe, and their QuakeML file can follow."""
        if self.finish_writing:
            self.said.emit(_STILL_WRITING)
            return False
        if self.review and not self.review.store.safe:
            self.save()
        if self.review and not self.review.store.safe:
            self.said.emit("Save this event's picks in another folder first.")
            return False
        return True

    def close(self, *, discard: bool = False) -> bool:
        """False if that would lose an edit."""
        if self.finish_writing:
            self.finish_writing()
        wait_for(self._saves.under_way)
        if not discard and self.review and self.review.store.needs_saving:
            self.save()
        if not discard and not self.may_leave():
            return False
        self._save_timer.stop()
        self._saves.under_way = []
        self.closing.emit()
        tasks = self.findChildren(Task)
        for task in tasks:
            task.cancel()
        for task in tasks:
            task.wait()
        if self.session and self.review:
            self.session.remember_position(self.review)
            self.session.leave(self.review)
        self.session = self.review = self._ahead = None
        return True
