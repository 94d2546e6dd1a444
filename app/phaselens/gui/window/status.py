"""The status line."""

import re
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar

from phaselens.core.times import NS_PER_S, format_time_of_day
from phaselens.gui.control.controller import SessionController
from phaselens.gui.widgets import ElidedLabel, button, plain_label
from phaselens.session.review import Review
from phaselens_engine.source import locator_options, uncorrected_name

_SPARE_WIDTH = 16
_POLL_MS = 100


class StatusLine(QStatusBar):
    """The line at the foot of the window, with the last message, a job's progress and the state of the view."""

    job_text_changed = Signal(str)
    """Emitted with what the running job is doing; empty when it has ended."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(sizeGripEnabled=False)
        self._controller = controller
        self.message = ElidedLabel()
        self.activity = plain_label()
        """How many commands wait, or what a detection is doing."""
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 10)
        self._cancel = button("Cancel", controller.cancel)
        self._cancel.setFixedHeight(self.fontMetrics().height() + 4)
        self.addWidget(self.message, 1)
        for widget in (self.activity, self.progress, self._cancel):
            self.addPermanentWidget(widget)
        self.fields = {
            name: plain_label() for name in ("cursor", "armed", "filter", "rotation", "model", "stale", "saved")
        }
        self._texts: dict[str, str] = {}
        self.shows_view = True
        """Whether to show the cursor and the other state of the traces, which the catalogue view hides."""
        self.fields["stale"].setObjectName("warning")
        for label in self.fields.values():
            label.setContentsMargins(7, 1, 7, 1)
            self.addPermanentWidget(label)
        self._job_text = ""
        self._job_poll = QTimer(self, singleShot=True, interval=_POLL_MS)
        self._job_poll.timeout.connect(self._show_progress)
        self._show_progress()
        controller.message.connect(lambda text: self.message.setText(text or self._job_text))
        controller.queue.changed.connect(self._show_progress)
        controller.changed.connect(self.refresh)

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
            job_text, activity = doing or queue.running.text, f"{len(queue.waiting)} waiting" if queue.waiting else ""
        self.activity.setText(activity)
        self.activity.setVisible(bool(activity))
        if job_text != self._job_text:
            self._job_text = job_text
            self.message.setText(job_text)
            self.job_text_changed.emit(job_text)
        if job and not self._job_poll.isActive():
            self._job_poll.start()

    def refresh(self) -> None:
        """Show the present state of the review and of any job."""
        self._show_progress()
        review, texts = self._controller.review, {}
        if review:
            store = review.store
            saved = "NOT SAVED" if not store.is_on_disk else "saved" if store.path or store.needs_saving else "no edits"
            texts = {"saved": saved} | review.memo("status line", review.state, partial(_view_texts, review))
        if review and review.stations:
            view = review.view
            after = f"  {(view.cursor_ns - review.reference_ns) / NS_PER_S:+.2f} s" if review.origin else ""
            texts |= {"cursor": format_time_of_day(view.cursor_ns) + after, "armed": f"armed {view.armed}"}
        if array := self._controller.array:
            texts["cursor"] = format_time_of_day(array.cursor_ns)
            texts["cursor"] += "" if array.shows_traces else f"  {array.slowness_s_per_deg:.2f} s/deg"
        if not self.shows_view:
            texts = {name: texts[name] for name in texts.keys() & {"model"}}
        for name, label in self.fields.items():
            if (text := texts.get(name, "")) != self._texts.get(name):
                # With a size that holds, another cursor, depth or model does not lay out and repaint the whole line.
                metrics = label.fontMetrics()
                width = metrics.horizontalAdvance(re.sub(r"\d", "0", text)) + 18
                if not width <= label.minimumWidth() <= width + _SPARE_WIDTH:
                    label.setFixedSize(width, metrics.height() + 2)
                label.setText(text)
                label.setVisible(bool(text) or name != "stale")
                self._texts[name] = text


def _view_texts(review: Review) -> dict[str, str]:
    """Return, by field, the texts that do not depend on the cursor."""
    view, model = review.view, review.model
    corrected = ", corrected" if locator_options(model).delays_s else ""
    trial = "" if view.depth_km is None else f" at {view.depth_km:g} km (trial)"
    trial = " (trial distance)" if review.trial else trial
    kinds = " and ".join(result.kind for result in review.out_of_date)
    texts = {"model": uncorrected_name(model) + corrected + trial, "stale": kinds and f"{kinds} out of date"}
    if review.stations:
        filter_label = review.filter.label if review.filter else "no filter"
        texts["filter"] = ", ".join(filter(None, (view.instrument, filter_label)))
        texts["rotation"] = "".join(component.label for component in review.components(view.station).components)
    return texts
