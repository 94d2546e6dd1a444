"""Running commands on the open review, and signalling their results and errors to the window."""

import logging
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from phaselens.core.errors import InputError, PreconditionError, error_reason, error_sentence
from phaselens.gui.control.autosave import AutoSaver
from phaselens.gui.control.command_queue import Command, CommandQueue, JobWait
from phaselens.gui.control.job_watcher import JobWatcher
from phaselens.jobs import Job, WorkerDiedError
from phaselens.session.messages import UNDO, Button, Level, Message, MessageBoard, Until
from phaselens.session.review import Review
from phaselens.session.tools import pick_targets
from phaselens.session.tools.pick_targets import FarPickError
from phaselens.session.view import View
from phaselens.store.error_log import log_path
from phaselens_engine import EngineError

T = TypeVar("T")
USER_ERRORS = (PreconditionError, InputError, EngineError)
"""The errors whose messages are meant for the analyst."""
FAILURE = "failure"
"""The topic of the message that says why a command failed."""
LAST_EDIT = "last edit"
"""The topic of the warning about the last edit."""

_log = logging.getLogger(__name__)


class CommandRunner(QObject):
    """The part of a window's controller that runs commands. A command may return a message as its reply.

    Navigation that overtakes a job is taken back when the job ends, and done again after its result has been applied.
    So the cursor ends where it would have if the analyst had waited, and the next pick is the same.
    """

    changed = Signal()
    """Emitted when anything on screen may have changed."""
    message = Signal(str)
    """Emitted with the reply to a command, by one that cannot return it."""
    messages_changed = Signal()
    prompt_toggled = Signal(bool)
    """Emitted with whether a prompt is open, and so takes every key."""
    mouse_edit_started = Signal()
    """Emitted before `perform` runs its action, so that any open prompt is closed first."""
    far_pick_found = Signal(object)
    """Emitted with a FarPickError, about which the analyst must be asked."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.review: Review | None = None
        self.watcher = JobWatcher(self)
        self.queue = CommandQueue(self, self.watcher)
        self.saver = AutoSaver(self, self.watcher)
        self.watcher.failed.connect(self.report)
        self.queue.failed.connect(self.report)
        self._seen_revision = 0
        self.messages = MessageBoard(self.messages_changed.emit)
        self.message.connect(self.messages.set_reply)
        self.changed.connect(self.messages.drop_resolved)
        self._action_id = self._running_action_id = self._failed_action_id = ""
        self.has_waited = False
        """Whether the present command has waited for a job."""
        self._early_navigation: list[Callable[[Review], object]] = []

    def require_review(self, *, needs_station: bool = False) -> Review:
        """Return the open review.

        Raises PreconditionError if there is none, or if `needs_station` is set and it has no waveforms.
        """
        if self.review is None:
            raise PreconditionError("Open an event first.")
        if needs_station and not self.review.stations:
            raise PreconditionError("This event has no waveforms.")
        return self.review

    def begin_action(self, action_id: str) -> None:
        """Note that the commands which follow are an action's, including the answer to any question that it asks."""
        self._action_id = action_id
        self.messages.begin_command()

    def submit(self, command: Command) -> None:
        """Queue a command that may edit, ask, wait for a job or change the event."""
        self.queue.submit(partial(self._execute, command, self._action_id))

    def perform(self, action: Callable[[Review], object], *, needs_station: bool = True) -> None:
        """Queue an action on the open review. It is refused if another review is open by the time it runs."""
        review = self.review

        def command() -> object:
            current = self._same_review(review, needs_station)
            self.mouse_edit_started.emit()
            return action(current) or ""

        self.queue.submit(partial(self._execute, command, ""))

    def navigate(self, action: Callable[[Review], str | None], *, needs_station: bool = True) -> None:
        """Queue an action that changes only the view of the review on screen, and so need not wait for most jobs."""
        self.queue.submit(partial(self._navigate, action, self.review, needs_station), is_navigation=True)

    async def wait(self, job: Job[T], text: str, *, allows_navigation: bool = False, is_cancellable: bool = True) -> T:
        """Suspend the calling command until a job ends, and return the job's result. See `JobWait`."""
        view: View | None = self.review.view if self.review else None
        self._repeat_navigation()
        self.has_waited = True
        if self._running_action_id == self._failed_action_id:
            self.messages.withdraw(FAILURE)
        self.note_edits()
        self.changed.emit()
        try:
            return await JobWait(job, text, allows_navigation, is_cancellable)
        finally:
            if self._early_navigation and self.review and view:
                self.review.view = view

    def notify(
        self,
        topic: str,
        text: str,
        level: Level = Level.WARNING,
        until: Until = Until.OTHER_EVENT,
        *,
        button: Button | None = None,
        applies: Callable[[], object] | None = None,
        details: str = "",
    ) -> None:
        """Post a standing message in place of the topic's last; an empty text only withdraws that. See `Message`."""
        self.note_edits()  # what the command has edited so far must not end its own message
        self.messages.post(topic, Message(text, level, until, button, applies, details))

    def refuse(self, text: str) -> None:
        """Reply to a command with the reason why it was not done."""
        self.messages.set_reply(text, Level.WARNING)

    def report(self, error: BaseException) -> None:
        """Show an error until its action is tried again, and log it if it is unexpected."""
        self._failed_action_id = self._running_action_id
        if isinstance(error, PreconditionError | EngineError):
            review, model = self.review, self.review and self.review.model
            self.notify(
                FAILURE,
                error_sentence(error),
                until=Until.NEXT_EDIT,
                applies=lambda: not review or review.model is model,
            )
            return
        topic = FAILURE
        if isinstance(error, InputError):
            text = error_sentence(error)
        elif isinstance(error, WorkerDiedError):
            text = f"{error_sentence(error)}. Your picks are safe; try again."
        elif isinstance(error, OSError) and error.filename:
            text = f"{error.filename}: {error_reason(error)}"
        else:
            _log.error("unexpected error", exc_info=error)
            topic = "unexpected error"
            text = (
                f"Something went wrong ({type(error).__name__}: {error_reason(error)}). "
                f"Your picks are safe. The details are in {log_path()}."
            )
        self.notify(topic, text, Level.ERROR, Until.OTHER_FOLDER)

    def _same_review(self, review: Review | None, needs_station: bool) -> Review:
        if self.review is not review:
            raise PreconditionError("Not done: that command was for the previous event.")
        return self.require_review(needs_station=needs_station)

    async def _execute(self, command: Command, action_id: str) -> None:
        self.has_waited, outcome, self._running_action_id = False, None, action_id
        self.messages.begin_command()
        try:
            outcome = command()
            if isinstance(outcome, Coroutine):
                outcome = await outcome
        except FarPickError as error:
            outcome = ""
            self.far_pick_found.emit(error)
        except USER_ERRORS as error:
            # After a wait, keys that were typed ahead would replace a mere reply before it was read.
            outcome = "" if self.has_waited else None
            if self.has_waited:
                self.report(error)
            else:
                self.refuse(error_sentence(error))
        finally:
            self._repeat_navigation()
            self._early_navigation.clear()
            self.note_edits()
            if isinstance(outcome, str):
                self.message.emit(outcome)
            self.changed.emit()

    def _navigate(self, action: Callable[[Review], str | None], review: Review | None, needs_station: bool) -> None:
        self.messages.begin_command()
        try:
            review = self._same_review(review, needs_station)
            if self.queue.running:
                self._early_navigation.append(action)
            self.message.emit(action(review) or "")
        except USER_ERRORS as error:
            self.refuse(error_sentence(error))
        self.changed.emit()

    def _repeat_navigation(self) -> None:
        for action in self._early_navigation:
            with suppress(*USER_ERRORS):
                action(self.require_review())

    def note_edits(self) -> None:
        """If the review has been edited since the last call, schedule a save and bring the messages up to date."""
        review = self.review
        if review is None or review.revision == self._seen_revision:
            return
        self._seen_revision, edit = review.revision, review.history.latest
        self.saver.schedule(review.store)
        self.messages.expire(Until.NEXT_EDIT)
        if edit:
            self.notify(LAST_EDIT, pick_targets.warning_on_edit(review, edit), until=Until.NEXT_EDIT, button=UNDO)
