"""The panel that lists the queue of events."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.events.items import LISTED_STATUSES
from phaselens.core.times import format_date_time
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.event_reader import BATCH, EventReader
from phaselens.gui.panels.base import Panel
from phaselens.gui.panels.queue.text_columns import NOTES, REGION
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.gui.widgets import button
from phaselens.io.events.entry import EventEntry
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.session.queue.session import Session
from phaselens.session.results.labelled import with_minus_signs
from phaselens.session.review import Review
from phaselens.store.queue.event_queue import EventQueue
from phaselens.store.queue.ordering import ORDERS, QueueOrder
from phaselens.store.queue.rows import NO_WAVEFORMS, QueueRow
from phaselens_engine.arrays import IntArray

_ROWS_READ = 60
_REJECTED = NOT_EXISTING, "rejected"
_COLUMNS = (
    Column("Time (UTC)", "The origin time. A click on this heading, on Mag. or on Score sorts the events."),
    Column("Mag.", "The preferred magnitude.", is_number=True),
    Column("Status", TABLE_COLUMNS["status"].tooltip),
    Column("Score", "The detector's evidence for the event. A higher score is more likely real.", is_number=True),
    Column("Picks", "The number of picks that the detector associated.", is_number=True, drop_order=1),
    REGION,
    NOTES,
)


class EventPanel(Panel):
    """A table of the events in the queue. A click opens one, or with Ctrl or Shift selects several."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(_COLUMNS, self._click)
        self.table.not_in_details = [_COLUMNS.index(REGION)]  # the toolbar has the open event's
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.filter = button("Filter…", lambda: controller.action_requested.emit("event.filter"))
        self.column.removeItem(self.bar)
        self.column.addWidget(self.table.with_details(), 1)
        self.column.addLayout(self.bar)
        self.bar.setContentsMargins(0, 2, 4, 2)
        self.bar.addWidget(self.caption, 1)
        self.bar.addWidget(self.filter)
        self.bar.addWidget(button("Catalogue", lambda: controller.action_requested.emit("view.catalog")))
        self._shown: QueueOrder | None = None
        self._build_row: Callable[[int], TableRow] = lambda _: TableRow(())
        self._reader = EventReader(self, controller, self._unread_in_view)
        self._reader.progressed.connect(self._show_types)
        self.table.verticalScrollBar().valueChanged.connect(lambda _: self._reader.start())

    def _click(self, position: int) -> None:
        controller, modifiers, shown = self.controller, QGuiApplication.keyboardModifiers(), self._shown
        if not (controller.session and controller.review and shown):
            return
        queue, entry = controller.session.queue, shown.entry_at(position)
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            clicked = {entry}
        elif modifiers & Qt.KeyboardModifier.ShiftModifier:
            start = shown.position_of(controller.review.entry)
            first, last = sorted((position if start is None else start, position))
            clicked = set(shown.entries[first : last + 1]) - queue.selected
        else:
            controller.go_to(entry)
            return

        def toggle() -> None:
            queue.selected ^= clicked

        controller.submit(toggle)

    def _sort_by(self, column: int) -> None:
        if (session := self.controller.session) and (order := dict(zip((0, 1, 3), ORDERS, strict=True)).get(column)):
            queue = session.queue

            def sort(_: Review) -> None:
                queue.sort(order, reverse=order == queue.order and not queue.is_reversed)

            self.controller.perform(sort, needs_station=False)

    def inputs(self, review: Review) -> Hashable:
        session, shown = self.controller.session, (review.review_status, review.origin, review.magnitude)
        queue = session.queue if session else None
        queue_state = queue and (queue.revision, queue.selected, queue.needs_reading and queue.columns.revision)
        return shown, review.event.type, bool(review.out_of_date), session, queue_state

    def fill(self, review: Review) -> None:
        if self.controller.session is None:
            return
        queue = self.controller.session.queue
        current = replace(review.queue_row, unlinked_reason=queue.not_relocated.get(review.entry, ""))
        self._shown = shown = queue.shown
        columns, is_selected = queue.columns, queue.selection_mask()[shown.rows]
        # The open event is counted as it is now, which the queue learns only when it is left.
        position = shown.position_of(current.entry)
        others = shown.rows if position is None else np.delete(shown.rows, position)
        own = [] if position is None else [current]
        has_magnitudes = np.isfinite(columns["magnitude"][others]).any() or any(r.magnitude is not None for r in own)
        has_scores = not np.isnan(columns["score"][shown.rows]).all()
        self.table.omitted = [index for index, applies in ((1, has_magnitudes), (3, has_scores)) if not applies]
        self.table.is_selected = lambda position: bool(is_selected[position])
        self._build_row = partial(self._row, queue, shown, current)
        self.table.show_rows(range(len(shown)), self._build_row)
        self.set_caption(_summary(queue, others, own, int(np.count_nonzero(is_selected))))

    def mark_selection(self, review: Review) -> None:
        self.table.highlight_row(self._shown.position_of(review.entry) if self._shown else None)
        self._reader.start()

    def _unread_in_view(self, session: Session) -> list[EventEntry]:
        """Return the events in view whose types are not known yet; or any, if the filter or the order needs them."""
        shown, first, columns = self._shown, self.table.verticalScrollBar().value(), session.queue.columns
        if not (shown and self.isVisible()):
            return []
        if session.queue.needs_reading:
            return columns.unread(BATCH)
        entries = map(shown.entry_at, range(first, min(first + _ROWS_READ, len(shown))))
        rows = ((entry, columns.row_numbers.get(entry)) for entry in entries)
        return [entry for entry, row in rows if row is not None and not columns["is_read"][row]]

    def _show_types(self) -> None:
        """Build the rows again, without scrolling, now that more types are known."""
        highlighted = self.table.highlighted
        self.table.show_rows(self.table.row_model.rows.items, self._build_row)
        self.table.highlighted = highlighted
        self.refresh()

    def _row(self, queue: EventQueue, shown: QueueOrder, current: QueueRow, position: int) -> TableRow:
        entry, theme = shown.entry_at(position), self.controller.theme
        row = current if entry is current.entry else queue.row(entry)
        magnitude = "" if row.magnitude is None else with_minus_signs(f"{row.magnitude:z.2f}")
        score = "" if entry.score is None else with_minus_signs(f"{entry.score:z.0f}")
        is_done = row.status in ("reviewed", "rejected")
        colour_name = theme.warning if row.is_out_of_date else theme.secondary_text if is_done else None
        is_by_picks = shown.is_by_picks and entry.score is not None and row.magnitude is None
        event_type = row.event_type if row is current else queue.type_of(entry)
        is_plain = event_type in ("earthquake", "not reported") or (event_type, row.status) == _REJECTED
        picks = str(len(entry.onsets)) if is_by_picks else ""
        remarks = row.remarks
        if self.controller.session and not self.controller.session.dataset.traces:  # it would stand in every row
            remarks = remarks.removesuffix(NO_WAVEFORMS).removesuffix("; ")
        notes = "; ".join(filter(None, ("" if is_plain else event_type, remarks)))
        return TableRow(
            (format_date_time(row.time_ns), magnitude, row.status, score, picks, row.region, notes), colour_name
        )


def _order_text(queue: EventQueue) -> str:
    if queue.order == "time":
        return "latest first" if queue.is_reversed else ""
    if queue.order not in ORDERS:
        return f"by {TABLE_COLUMNS[queue.order].name}{', reversed' if queue.is_reversed else ''}"
    text = "by number of picks, as there are no magnitudes" if queue.shown.is_by_picks else f"by {queue.order}"
    return f"{text}, least first" if queue.is_reversed else text


def _summary(queue: EventQueue, others: IntArray, own: list[QueueRow], selected: int) -> str:
    """Return the caption, from the other events' rows in the columns and the open event's own row, if it is shown."""
    columns = queue.columns
    statuses = columns["queue_status"][others]
    counts = {
        status: np.count_nonzero(statuses == status) + sum(row.status == status for row in own)
        for status in LISTED_STATUSES
    }
    out_of_date = np.count_nonzero(columns["is_out_of_date"][others]) + sum(row.is_out_of_date for row in own)
    parts = (
        f"{len(queue.shown)} of {len(columns)} match “{queue.filter.text}”" if queue.filter.text else "",
        ", ".join(f"{count} {status}" for status, count in counts.items() if count),
        f"{selected} selected" if selected else "",
        _order_text(queue),
        f"{out_of_date} out of date" if out_of_date else "",
        f"{len(queue.removed)} removed" if queue.removed else "",
    )
    return "; ".join(filter(None, parts))
