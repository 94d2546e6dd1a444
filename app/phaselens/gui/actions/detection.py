"""Detecting earthquakes in continuous records, while the analyst goes on reviewing."""

import itertools
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.events import Edit
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.control.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.session.messages import Level, Until
from phaselens.session.queue.joint_edits import JointEdit
from phaselens.session.queue.session import SavedEventState, Session
from phaselens.session.review import Review

if TYPE_CHECKING:
    from phaselens.operations.detection.detecting import DetectionResult

_SENSITIVITIES = {
    "normal": "Normal sensitivity",
    "high": "High: more small earthquakes, and more false ones",
    "low": "Low: only the clear ones",
}
_POLL_MS = 100


def detect(context: ActionContext) -> None:
    """Ask for a sensitivity, and start detecting earthquakes in all the records."""
    context.controller.require_review()
    commands = {text: partial(_start, context, name) for name, text in _SENSITIVITIES.items()}
    offer(context, "Detect earthquakes in all the records", commands)


async def _start(context: ActionContext, sensitivity: str) -> str:
    from phaselens.operations.detection.in_project import detection_call

    controller, session = context.controller, context.controller.require_session()
    if controller.detection:
        raise PreconditionError("A detection is running already.")
    controller.require_saved()
    session.update_queue(controller.require_review())
    options = {"model": session.chosen_model, "sensitivity": sensitivity, "settings": session.options.settings}
    reading = controller.after_saves(lambda _: detection_call(session, None, **options))
    call = await controller.wait(reading, "Reading the events…", allows_navigation=True)
    session.has_detected = True
    controller.messages.withdraw("detection")
    _RunningDetection(context, jobs.processes.submit(call))
    controller.warm_up_worker()  # the detection has taken the warm one
    return "Detecting…"


class _RunningDetection(QTimer):
    """A timer that adds a detection's earthquakes to the queue as they come, and reopens the session at its end."""

    def __init__(self, context: ActionContext, job: "jobs.Job[DetectionResult]") -> None:
        controller = context.controller
        super().__init__(controller, interval=_POLL_MS)
        self._context, self._job, self._session = context, job, controller.require_session()
        self._position, self._steps_done = _position(controller), 0
        controller.detection = job
        self.timeout.connect(self._poll)
        self.start()

    def _poll(self) -> None:
        from phaselens.operations.detection.in_project import queue_new_detections

        controller, job = self._context.controller, self._job
        if controller.detection is not self._job:  # it has been cancelled, or its result has been shown
            self.stop()
            self.deleteLater()
        elif self._context.prompt.isVisible() or controller.queue.running:
            return  # the queue must not change under a command, nor reopening close a question
        elif job.done():
            controller.detection = None
            controller.submit(partial(_show_detections, self._context, self._session, self._position, job))
        elif job.progress[0] > self._steps_done and controller.session is self._session:
            self._steps_done = job.progress[0]
            if queue_new_detections(self._session):
                controller.changed.emit()


def _position(controller: SessionController) -> Hashable:
    """Return a value that changes when the analyst edits, moves the view or goes to another event."""
    review = controller.require_review()
    return review.entry, review.revision, review.view


async def _show_detections(
    context: ActionContext, session: Session, position: Hashable, job: "jobs.Job[DetectionResult]"
) -> str:
    """Reopen the session with its new events. It goes to the first of them only if the analyst has been idle."""
    controller = context.controller
    if controller.session is session:
        session.update_queue(controller.require_review())
    session.keep_reviewed_detections()
    result = await controller.wait(job, "Detecting…")
    summary, needs_attention = result.summary_with_skipped, result.needs_attention
    if needs_attention or controller.session is not session:
        controller.notify(
            "detection", summary, Level.WARNING if needs_attention else Level.INFORMATION, Until.OTHER_FOLDER
        )
    if controller.session is not session:
        return ""
    review, is_idle = controller.require_review(), _position(controller) == position

    def first_entry(reopened: Session) -> EventEntry:
        # Keys that were typed during the reopening are meant for the event on screen.
        if is_idle and not controller.queue.waiting and (first := reopened.first_automatic()):
            return first
        # An event that was started meanwhile may have been matched to a detection, and taken its key.
        entries = [*reopened.saved_states, *reopened.dataset.entries]
        return min(
            entries, key=lambda entry: (entry.key != review.entry.key, abs(entry.time_ns - review.entry.time_ns))
        )

    context.docks.show("events")
    message = await controller.open_session(partial(_reopen, session, review), first_entry)
    return message if needs_attention else f"{summary} {message}".strip()


def _reopen(session: Session, review: Review, progress: Progress) -> Session:
    """Open the same paths again, keeping the model, and each event's view and undo history."""
    options = session.options
    if session.library.folder != session.review_folder:
        options = replace(options, out=session.library.folder)
    reopened = Session.open(session.dataset.paths, options, progress)
    reopened.file_models = session.file_models
    reopened.chosen_model, reopened.calibration_draft = session.chosen_model, session.calibration_draft
    reopened.accepted_calibration = session.accepted_calibration
    entries = {entry.key: entry for entry in (*(entry for entry, _ in reopened.stretches), *reopened.dataset.entries)}
    current = SavedEventState(review.view, review.history.done, review.history.undone)
    for old_entry, state in (session.saved_states | {review.entry: current}).items():
        if entry := entries.get(old_entry.key):
            reopened.saved_states[entry] = replace(
                state, done=_since_joint_edit(state.done), undone=_since_joint_edit(state.undone)
            )
            if state.view:
                reopened.select_page(entry, state.view.cursor_ns)
    return reopened


def _since_joint_edit(stack: list[Edit]) -> list[Edit]:
    """Return the edits above a stack's last joint edit, which refers to the old session's entries."""
    return list(itertools.takewhile(lambda edit: not isinstance(edit, JointEdit), reversed(stack)))[::-1]
