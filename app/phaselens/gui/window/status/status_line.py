"""The status line, which holds the message area, a job's progress, and the state that nothing else shows."""

import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QStatusBar, QVBoxLayout, QWidget

from phaselens.core.notes import count_noun
from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.gui.control.controller import SessionController
from phaselens.gui.widgets import button, plain_label
from phaselens.gui.window.status.message_area import MessageArea
from phaselens.session.review import Review
from phaselens_engine.source import locator_options, uncorrected_name

_SPARE_WIDTH = 16
_POLL_MS = 100
_FIELD_ROWS = (("instrument", "cursor"), ("model", "phase", "saved"))
_TOOLTIPS = {
    "instrument": "The traces are corrected for the instrument response",
    "cursor": "The time at the cursor, in UTC",
    "model": "The velocity model and any station corrections that the predicted times use",
    "phase": "The phase that Space and Enter pick",
    "saved": "Every edit is saved as you make it",
}


class StatusLine(QStatusBar):
    """The foot of the window, with the message area, a job's progress, the cursor and the selected phase."""

    job_text_changed = Signal(str)
    """Emitted with what the running job is doing; empty when it has ended."""

    def __init__(self, controller: SessionController, trigger: Callable[[str], None]) -> None:
        super().__init__(sizeGripEnabled=False)
        self._controller = controller
        self.area = MessageArea(controller, trigger)
        self.activity = plain_label()
        """How many commands wait, or what a detection is doing."""
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 10)
        self._cancel = button("Cancel", controller.cancel)
        self.addWidget(self.area, 1)
        for widget in (self.activity, self.progress, self._cancel):
            self.addPermanentWidget(widget)
        self.fields = {name: plain_label() for name in _TOOLTIPS}
        self._texts: dict[str, str] = {}
        self.shows_view = True
        """Whether to show the cursor and the other state of the traces, which the catalogue view hides."""
        self.addPermanentWidget(self._lay_out_fields())
        self._job_text = ""
        self._job_poll = QTimer(self, singleShot=True, interval=_POLL_MS)
        self._job_poll.timeout.connect(self._show_progress)
        self._show_progress()
        controller.queue.changed.connect(self._show_progress)
        controller.changed.connect(self.refresh)

    def _lay_out_fields(self) -> QWidget:
        column = QVBoxLayout(block := QWidget())
        column.setContentsMargins(0, 0, 6, 0)
        column.setSpacing(0)
        block.setFixedHeight(self.area.height())
        for names in _FIELD_ROWS:
            column.addLayout(row := QHBoxLayout())
            row.addStretch()
            for name in names:
                row.addWidget(label := self.fields[name])
                label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                label.setObjectName("secondary_text")
                label.setToolTip(_TOOLTIPS[name])
        return block

    def _show_progress(self) -> None:
        queue = self._controller.queue
        job = queue.running.job if queue.running else self._controller.detection
        done, total, doing = job.progress if job else (0, 0, "")
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self.progress.setVisible(job is not None)
        self._cancel.setVisible(job is not None)
        job_text, activity = "", doing
        if queue.running:
            job_text = doing or queue.running.text
            activity = f"{count_noun(len(queue.waiting), 'command')} waiting" if queue.waiting else ""
        self.activity.setText(activity)
        self.activity.setVisible(bool(activity))
        if job_text != self._job_text:
            self._job_text = job_text
            self._controller.messages.set_job_text(job_text)
            self.job_text_changed.emit(job_text)
        if job and not self._job_poll.isActive():
            self._job_poll.start()

    def refresh(self) -> None:
        """Show the present state of the review and of any job."""
        self._show_progress()
        texts = self._field_texts()
        for name, label in self.fields.items():
            if (text := texts.get(name, "")) != self._texts.get(name):
                # With a size that holds, another cursor does not lay out and repaint the whole line.
                metrics = label.fontMetrics()
                width = metrics.horizontalAdvance(re.sub(r"\d", "0", text)) + 16
                if not width <= label.minimumWidth() <= width + _SPARE_WIDTH:
                    label.setFixedSize(width, metrics.height())
                label.setText(text)
                label.setVisible(bool(text))
                self._texts[name] = text

    def _field_texts(self) -> dict[str, str]:
        if (review := self._controller.review) is None:
            return {}
        if not self.shows_view:  # nor is the toolbar there to name the model
            corrections = ", with station corrections" if _has_corrections(review) else ""
            return {"model": f"Model: {uncorrected_name(review.model)}{corrections}"}
        store = review.store
        unedited = "No edits" if review.event.provenance.score is None else "Detection saved"
        saved = "Not saved" if not store.is_on_disk else "Saved" if store.path or store.needs_saving else unedited
        texts = {"saved": saved} | review.memo("status line", review.state, partial(_view_texts, review))
        if array := self._controller.array:
            slowness = "" if array.shows_traces else f", slowness {array.slowness_s_per_deg:.2f} s/deg"
            texts["cursor"] = f"Cursor: {format_time_of_day(array.cursor_ns)} UTC{slowness}"
        elif review.stations:
            texts["cursor"] = _cursor_text(review)
        if review.stations:
            texts["phase"] = f"Selected phase: {review.view.armed}"
        return texts


def _has_corrections(review: Review) -> bool:
    return bool(locator_options(review.model).delays_s)


def _cursor_text(review: Review) -> str:
    text = f"Cursor: {format_time_of_day(review.view.cursor_ns)} UTC"
    after_s = (review.view.cursor_ns - review.reference_ns) / NS_PER_S
    return f"{text}, {abs(after_s):.2f} s {'before' if after_s < 0 else 'after'} origin" if review.origin else text


def _view_texts(review: Review) -> dict[str, str]:
    """Return, by field, the texts that do not depend on the cursor."""
    return {
        "instrument": f"Traces: {review.view.instrument}" if review.view.instrument else "",
        "model": "Station corrections on" if _has_corrections(review) else "",
    }
