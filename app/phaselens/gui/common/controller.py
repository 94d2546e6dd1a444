"""What a window has open, and the comings and goings of events and of work on them. It draws nothing."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from phaselens.core.errors import InputError, PreconditionError, reason, sentence
from phaselens.core.freeing import free_in_pieces, start_freeing
from phaselens.core.progress import Progress, windows_turn
from phaselens.gui.common.errands import Errands
from phaselens.gui.common.look_ahead import LookAhead
from phaselens.gui.common.saves import STILL_WRITING, Saves, wait_for
from phaselens.gui.common.tasks import Task
from phaselens.gui.common.theme import THEMES, system_theme
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import Layer
from phaselens.session import arrivals
from phaselens.session.arrivals import FarPickError
from phaselens.session.models import warmed
from phaselens.session.queue.browsing import Visit
from phaselens.session.queue.session import Options, Session
from phaselens.session.review import Review
from phaselens.store.error_log import log_path
from phaselens.store.window_layout import read_layout
from phaselens_engine import EarthModel, EngineError

_DISK_PATIENCE_S = 0.03

_log = logging.getLogger(__name__)


class SessionController(QObject):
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
    withdrawn = Signal(str)
    """A refusal whose cause an edit may have removed."""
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
        errands = self.errands = Errands(self)
        errands.progressed.connect(self.progressed)
        errands.ended.connect(self._after_an_errand)
        errands.delivered.connect(self.changed)
        errands.failed.connect(self.report)
        self.cancel, self.in_turn = errands.cancel, errands.in_turn
        self.take_key, self.hold_keys = errands.take_key, errands.hold_keys
        saves = self.saves = Saves(self, errands, lambda: self.review)
        saves.said.connect(self.said)
        saves.alerted.connect(self.alerted)
        saves.failed.connect(self.report)
        saves.ended.connect(self.changed)
        saves.moved.connect(self._keep_reviews_in)
        self.may_leave = saves.may_leave
        self.parting_remark = ""
        """About the event just left, for when the next is on screen."""
        self._heading_for: EventEntry | None = None
        self._ahead = LookAhead(self)
        self._noticed: tuple[Review, int] | None = None
        self._refusal = ""
        self._checking: Task | None = None
        start_freeing()

    @property
    def busy(self) -> bool:
        return self.errands.busy

    @property
    def is_opening(self) -> bool:
        return self._heading_for is not None

    @property
    def is_saving(self) -> bool:
        return bool(self.saves.under_way)

    @windows_turn()
    def perform(self, action: Callable[[Review], str | None], *, needs_station: bool = True) -> bool:
        review = self.review
        revision = review and review.revision
        try:
            if self.saves.finish_writing:
                raise PreconditionError(STILL_WRITING)
            if review is None or (needs_station and not review.stations):
                raise PreconditionError("This event has no waveforms." if review else "Open an event first.")
            remark, done = action(review) or "", True
        except FarPickError as doubt:
            remark, done = "", False
            self.hesitated.emit(doubt)
        except (PreconditionError, InputError, EngineError) as refusal:
            remark, done = sentence(refusal), False
        self.settle(remark, edited=review is not None and review.revision != revision)
        return done

    @windows_turn()
    def settle(self, remark: str, *, edited: bool = True) -> None:
        """After anything has been done to the review."""
        if edited:
            self.saves.note_edit()
            refusal, self._refusal = self._refusal, ""
            if refusal:
                self.withdrawn.emit(refusal)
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
        saves = list(self.saves.under_way)

        def after_the_saves(progress: Progress) -> Any:
            wait_for(saves)
            return work(progress)

        self.errands.run(doing, after_the_saves if reads_reviews else work, then, if_stopped, holds_keys=holds_keys)

    def _after_an_errand(self, if_stopped: str) -> None:
        self._heading_for = None
        if if_stopped:
            self.alerted.emit(if_stopped)

    def report(self, error: BaseException) -> None:
        if isinstance(error, PreconditionError | EngineError):
            self._refusal = sentence(error)
            self.refused.emit(self._refusal)
        elif isinstance(error, InputError):
            self.alerted.emit(sentence(error))
        elif isinstance(error, OSError) and error.filename:
            self.alerted.emit(f"{error.filename}: {reason(error)}")
        else:
            _log.error("unexpected error", exc_info=error)
            self.alerted.emit(
                f"Something went wrong ({type(error).__name__}: {reason(error)}). "
                f"Your picks are unharmed. The details are in {log_path()}."
            )

    def open(
        self, opener: Callable[[Progress], Session], first: Callable[[Session], EventEntry] = Session.first_entry
    ) -> None:
        def work(progress: Progress) -> tuple[Session, Review]:
            session = opener(progress)
            return session, session.load_to_show(first(session), progress)

        if self.may_leave():
            self.saves.start_if_needed()
            self.run("Opening…", work, lambda opened: self.enter(*opened))

    def go_to(self, entry: EventEntry, *, holds_keys: bool = False) -> None:
        session = self.session
        if session is None or not self.may_leave():
            return
        self.cancel()
        if ahead := self._ahead.take(entry):
            self.enter(session, ahead)
        elif self.review is None or entry is not self.review.entry:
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
                raise PreconditionError("Save this event's picks in another folder first.")
            session.turn_to(visit.entry, visit.view.cursor_ns)
            self.run("Reading the records…", lambda told: session.load_to_show(visit.entry, told), show)
            return "Reading the records…"

        self.perform(action, needs_station=False)

    def step_event(self, direction: int) -> None:
        if self.session is None or self.review is None:
            self.said.emit("Open an event first.")
            return
        if entry := self.session.standings.next_to(self._heading_for or self.review.entry, direction):
            self.go_to(entry)
        else:
            parting, self.parting_remark = self.parting_remark, ""
            self.said.emit(f"{parting} This is the {'last' if direction > 0 else 'first'} event.".strip())

    def enter(self, session: Session, review: Review) -> None:
        if not self.may_leave():
            return
        previous = self.review
        if self.session and previous:
            self.saves.start_if_needed()
            self.session.leave(previous)
            free_in_pieces(previous)
            if self.session is not session:
                free_in_pieces(self.session)
        session.enter(review, previous.view if previous else None)
        session.save_later = self.saves.start
        if session is not self.session:
            self._check_standings(session)
        self.session, self.review, self._noticed = session, review, (review, review.revision)
        review.history.patience_s = _DISK_PATIENCE_S
        if review.store.needs_saving:
            self.saves.note_edit()
        self.opened.emit()
        self.changed.emit()
        self._ahead.start_after(session, review.entry)

    def _check_standings(self, session: Session) -> None:
        if self._checking:
            self._checking.cancel()
        self._checking = Task(self, session.check_standings) if session.standings.unsure else None
        if self._checking:
            self._checking.succeeded.connect(self.changed)
            self._checking.start()

    def change_model(self, review: Review, name: str) -> str:
        """One that is new is built on another thread. Keys wait for it, as what they do depends on the model."""
        session, loaded = self.session, list[EarthModel]()
        assert session is not None
        if not session.is_slow_to_load(review, name):
            return self._use_model(review, session.model_named(review, name))

        def use_it(now: Review) -> str:
            if not loaded or now is not review:
                raise PreconditionError("The model was not changed.")
            return self._use_model(review, loaded[0])

        self.hold_keys(
            lambda: loaded.append(warmed(session.model_named(review, name))),
            lambda: self.perform(use_it, needs_station=False),
        )
        return "Reading the model…"

    def _use_model(self, review: Review, model: EarthModel) -> str:
        assert self.session is not None
        self.session.use_model(review, model)
        return " ".join((f"Model {review.model.name}.", *review.model.notes))

    def _keep_reviews_in(self, folder: Path) -> None:
        if self.session and self.review:
            self.session.library.choose(folder)
            self._ahead.start_after(self.session, self.review.entry)

    def close(self, *, discard: bool = False) -> bool:
        """False if that would lose an edit."""
        if not self.saves.finish(discard=discard):
            return False
        self._ahead.drop()
        self.cancel()
        self.closing.emit()
        tasks = self.findChildren(Task)
        for task in tasks:
            task.cancel()
        for task in tasks:
            task.wait()
        if self.session and self.review:
            self.session.remember_position(self.review)
            self.session.leave(self.review)
        self.session = self.review = None
        return True
