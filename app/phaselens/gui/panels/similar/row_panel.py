"""The panel that shows one station's records of many events as aligned rows."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import Qt

from phaselens.core.notes import count_noun
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.similar.row_view import AlignedRowView
from phaselens.gui.widgets import button
from phaselens.session.review import Review
from phaselens.session.similar.aligned_rows import wave_of
from phaselens.session.similar.state import time_and_magnitude_texts

_BUTTONS = {"aligned.worst": "Worst pick", "aligned.mend": "Align pick"}


class AlignedRowPanel(Panel):
    """The aligned rows at the selected station, for the armed wave and through the filter on screen."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.view = view = AlignedRowView(controller)
        view.row_clicked.connect(controller.similar_chosen)
        view.label_double_clicked.connect(self._open)
        view.pick_placed.connect(lambda entry, time_ns: controller.row_pick_placed.emit(view.alignment, entry, time_ns))
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(
            lambda at: controller.menu_requested.emit("Aligned rows", view.viewport().mapToGlobal(at))
        )
        self.bar.addWidget(button("P or S", partial(controller.navigate, _arm_other_wave)))
        for action_id, text in _BUTTONS.items():
            self.add_action_button(text, action_id)
        self.column.addWidget(view, 1)
        self.column.addWidget(self.caption)

    def _open(self, entry: object) -> None:
        if self.controller.review and entry is not self.controller.review.entry:
            self.controller.action_requested.emit("similar.open")

    def inputs(self, review: Review) -> Hashable:
        events = self.controller.similar.aligned
        if events is None or not review.stations:
            return None
        return events, events.inputs(review), review.revision, events.session.queue.columns.edit_revision

    def preparation(self, review: Review) -> Callable[[Review], object] | None:
        events = self.controller.similar.aligned
        if events is None or not review.stations or events.known_alignment(review):
            return None
        self.view.is_stale = True
        self.view.viewport().update()
        self.set_caption("Aligning the records…")
        return events.align

    def fill(self, review: Review) -> None:
        events = self.controller.similar.aligned
        if not (events and review.stations and (alignment := events.known_alignment(review))):
            self.view.show_rows(None, (), ())
            key = self.controller.key_label("panel.aligned")
            self.set_caption(f"{key} shows the selected events here, or else this event and those like it.")
            return
        rows, labels = events.rows(review, alignment), []
        for entry in events.entries:
            time, magnitude = time_and_magnitude_texts(events.session, review, entry)
            labels.append((f"{time} ●" if entry is review.entry else time, magnitude))
        self.view.show_rows(alignment, rows, labels)
        component = review.components(review.view.station).components[review.component].label
        aligned, out_of_line = sum(row.is_aligned for row in rows), sum(row.is_out_of_line for row in rows)
        shown = f"{alignment.wave} at {review.stations[review.view.station].label} on {component}"
        counts = f"{aligned} of {len(rows)} aligned, {count_noun(out_of_line, 'outlier')}"
        self.set_caption(f"{shown}: {counts}. ● marks the open event.")

    def mark_selection(self, review: Review) -> None:
        chosen, self.view.gain = self.controller.similar.chosen, review.view.gain
        self.view.choose(next((number for number, row in enumerate(self.view.rows) if row.entry is chosen), None))

    def zoom(self, factor: float) -> None:
        self.view.zoom(factor)


def _arm_other_wave(review: Review) -> None:
    review.update_view(armed="S" if wave_of(review) == "P" else "P")
