"""The panel that lists the queue of events."""

from collections import Counter
from collections.abc import Hashable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from phaselens.core.events.items import STATUSES
from phaselens.core.times import format_date_time
from phaselens.gui.control.controller import SessionController
from phaselens.gui.panels.base import Panel
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.widgets import button
from phaselens.session.review import Review
from phaselens.store.queue.event_queue import ORDERS, EventQueue
from phaselens.store.queue.rows import QueueRow


class EventPanel(Panel):
    """A table of the events in the queue. A click opens one, or with Ctrl or Shift selects several."""

    def __init__(self, controller: SessionController) -> None:
        super().__init__(controller)
        self.table = Table(("Time", ">M", "Status", ">Score", "Notes"), self._click)
        self.table.horizontalHeader().sectionClicked.connect(self._sort_by)
        self.filter = button("Filter…", lambda: controller.action_requested.emit("event.filter"))
        self.column.removeItem(self.bar)
        self.column.addWidget(self.table)
        self.column.addLayout(self.bar)
        self.bar.setContentsMargins(0, 2, 4, 2)
        self.bar.addWidget(self.caption, 1)
        self.bar.addWidget(self.filter)

    def _click(self, row: QueueRow) -> None:
        controller, modifiers = self.controller, QGuiApplication.keyboardModifiers()
        if not (controller.session and controller.review):
            return
        queue, shown = controller.session.queue, [other.entry for other in self.table.row_model.rows.items]
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            clicked = {row.entry}
        elif modifiers & Qt.KeyboardModifier.ShiftModifier:
            start = controller.review.entry if controller.review.entry in shown else row.entry
            first, last = sorted((shown.index(start), shown.index(row.entry)))
            clicked = set(shown[first : last + 1]) - queue.selected
        else:
            controller.go_to(row.entry)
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
        return shown, bool(review.out_of_date), session, session and (session.queue.revision, session.queue.selected)

    def fill(self, review: Review) -> None:
        if self.controller.session is None:
            return
        queue, current = self.controller.session.queue, review.queue_row
        entries = list(queue.in_order())
        rows = [current if entry is current.entry else queue.row(entry) for entry in entries]
        self.table.setColumnHidden(1, all(row.magnitude is None for row in rows))
        self.table.setColumnHidden(3, all(entry.score is None for entry in entries))
        self.table.is_selected = lambda row: row.entry in queue.selected
        self.table.show_rows(rows, partial(self._row, queue))
        notes = f"\nNotes: {review.review_status.notes[:300]}" if review.review_status.notes else ""
        self.set_caption(_summary(queue, rows, len(self.controller.session.dataset.entries)) + notes)

    def mark_selection(self, review: Review) -> None:
        self.table.highlight(lambda row: row.entry is review.entry)

    def _row(self, queue: EventQueue, row: QueueRow) -> TableRow:
        entry, theme = row.entry, self.controller.theme
        magnitude = "" if row.magnitude is None else f"{row.magnitude:.1f}"
        score = "" if entry.score is None else f"{entry.score:z.0f}"
        is_done = row.status in ("reviewed", "rejected")
        colour_name = theme.warning if row.is_out_of_date else theme.secondary_text if is_done else None
        picks = queue.pick_count_as_size(entry) if row.magnitude is None else 0
        # The picks take the region's place, as both would put each row on two lines.
        notes = "; ".join(filter(None, (f"{picks} picks", row.remarks))) if picks else row.description
        return TableRow((format_date_time(row.time_ns), magnitude, row.status, score, notes), colour_name)


def _order_text(queue: EventQueue, rows: list[QueueRow]) -> str:
    if queue.order == "time":
        return "latest first" if queue.is_reversed else ""
    is_by_picks = any(queue.pick_count_as_size(row.entry) for row in rows)
    text = "by number of picks, as there are no magnitudes" if is_by_picks else f"by {queue.order}"
    return f"{text}, least first" if queue.is_reversed else text


def _summary(queue: EventQueue, rows: list[QueueRow], total: int) -> str:
    counts = Counter(row.status for row in rows)
    out_of_date = sum(row.is_out_of_date for row in rows)
    selected = sum(row.entry in queue.selected for row in rows)
    parts = (
        f"{len(rows)} of {total} match “{queue.filter.text}”" if queue.filter.text else "",
        ", ".join(f"{counts[status]} {status}" for status in ("automatic", *STATUSES) if counts[status]),
        f"{selected} selected" if selected else "",
        _order_text(queue, rows),
        f"{out_of_date} out of date" if out_of_date else "",
        f"{len(queue.removed)} removed" if queue.removed else "",
    )
    return "; ".join(filter(None, parts))
