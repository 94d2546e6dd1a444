"""Detecting earthquakes in continuous records, while the analyst goes on reviewing."""

import itertools
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer

from phaselens.core.errors import PreconditionError
from phaselens.core.events.edits import Edit
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.common.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.session.queue.joint_edits import Rearrangement
from phaselens.session.queue.session import Left, Session
from phaselens.session.review import Review

_SENSITIVITIES = {
    "normal": "Normal sensitivity",
    "high": "High: more small earthquakes, and more false ones",
    "low": "Low: only the clear ones",
}
_RETRY_MS = 100


def detect(context: ActionContext) -> None:
    """Ask for a sensitivity, and start detecting earthquakes in all the records."""
    context.controller.require_review()
    commands = {text: partial(_start, context, name) for name, text in _SENSITIVITIES.items()}
    offer(context, "Detect earthquakes in all the records", commands)


def _start(context: ActionContext, sensitivity: str) -> str:
    controller = context.controller
    session = controller.require_session()
    if controller.detection:
        raise PreconditionError("A detection is running already.")
    controller.require_saved()
    session.take_note_of(controller.require_review())
    position = _position(controller)

    def work(progress: Progress) -> tuple[str, bool]:
        from phaselens.operations.detection import running

        run = running.prepare(session, sensitivity)
        tally = running.detect(run, progress)
        # The status line would cut such a summary short.
        needs_banner = any((tally.skipped, run.detector.survey.remarks, run.assumed, tally.outside, not tally.found))
        return running.summary(run, tally), needs_banner

    def fail(error: BaseException) -> None:
        controller.detection = None
        controller.report(error)
        controller.changed.emit()

    def finish(outcome: tuple[str, bool]) -> None:
        if controller.detection is not job:
            return
        # Reopening would close a question, and the rest of its answer would act as keys.
        if context.prompt.isVisible() or controller.queue.running:
            QTimer.singleShot(_RETRY_MS, controller, partial(finish, outcome))
            return
        controller.detection = None
        controller.submit(partial(_show_detections, context, session, position, *outcome))

    job = controller.detection = controller.after_saves(work)
    controller.watcher.watch(job, finish, fail)
    return "Detecting…"


def _position(controller: SessionController) -> Hashable:
    """Return a value that changes when the analyst edits, moves the view or goes to another event."""
    review = controller.require_review()
    return review.entry, review.revision, review.view


async def _show_detections(
    context: ActionContext, session: Session, position: Hashable, summary: str, needs_banner: bool
) -> str:
    """Reopen the session with its new events. It goes to the first of them only if the analyst has been idle."""
    controller = context.controller
    if needs_banner or controller.session is not session:
        controller.alert.emit(summary)
    if controller.session is not session:
        return ""
    review, is_idle = controller.require_review(), _position(controller) == position

    def first_entry(reopened: Session) -> EventEntry:
        same = (entry for entry in reopened.left if entry.key == review.entry.key)
        return (is_idle and reopened.first_automatic()) or next(same, None) or reopened.first_entry()

    context.docks.show("events")
    message = await controller.open_session(partial(_reopen, session, review), first_entry)
    return message if needs_banner else f"{summary} {message}".strip()


def _reopen(session: Session, review: Review, progress: Progress) -> Session:
    """Open the same paths again, keeping the model, and each event's view and undo history."""
    options = session.options
    if session.library.folder != session.usual_folder:
        options = replace(options, out=session.library.folder)
    reopened = Session.open(session.dataset.paths, options, progress)
    reopened.own_models, reopened.preface = session.own_models, session.preface
    reopened.chosen_model = session.chosen_model
    entries = {entry.key: entry for entry in (*(entry for entry, _ in reopened.stretches), *reopened.dataset.entries)}
    current = Left(review.view, review.history.done, review.history.undone)
    for old_entry, state in (session.left | {review.entry: current}).items():
        if entry := entries.get(old_entry.key):
            reopened.left[entry] = replace(
                state, done=_since_joint_edit(state.done), undone=_since_joint_edit(state.undone)
            )
            if state.view:
                reopened.turn_to(entry, state.view.cursor_ns)
    return reopened


def _since_joint_edit(stack: list[Edit]) -> list[Edit]:
    """Return the edits above a stack's last joint edit, which refers to the old session's entries."""
    return list(itertools.takewhile(lambda edit: not isinstance(edit, Rearrangement), reversed(stack)))[::-1]
