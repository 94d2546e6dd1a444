"""The table of the catalogue view."""

from collections.abc import Callable
from functools import partial

import numpy as np

from phaselens.core.times import format_date_time
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.theme import Theme
from phaselens.plots.catalog.table_columns import OPTIONAL_COLUMNS, TABLE_COLUMNS
from phaselens.store.queue.columns import needs_reading
from phaselens.store.queue.event_queue import EventQueue
from phaselens.store.queue.ordering import QueueOrder, column_of

_NAMES = list(TABLE_COLUMNS)
_HIDDEN_BESIDE_REASONS = {"magnitude_type", "event_type", "horizontal_error_km", "depth_error_km", "shift_km"}
"""The columns that make room for the reasons, while the table shows only events that a relocation left out."""


class CatalogTable(Table):
    """A row for each event that the queue shows, with the values of `Catalog.event_table`."""

    def __init__(self, on_click: Callable[[int], object]) -> None:
        super().__init__(_headings(), on_click, elides_last=True)
        self.setAccessibleName("Table of events")
        self.shown: QueueOrder | None = None
        """The events of the rows."""
        self._theme: Theme | None = None

    def show_queue(self, queue: EventQueue, theme: Theme, cursor_position: int | None) -> None:
        """Show the queue as it is now. The table scrolls only if the cursor has moved."""
        shown, mask, highlighted = queue.shown, queue.selection_mask(), self.highlighted
        self.is_selected = lambda position: bool(mask[shown.rows[position]])
        if shown is not self.shown or theme is not self._theme:
            self.shown, self._theme = shown, theme
            reasons, headings = queue.not_relocated, _headings(queue)
            hidden = {name for name in OPTIONAL_COLUMNS if np.isnan(queue.columns[name]).all()}
            if lists_reasons := 0 < len(shown) <= len(reasons) and all(entry in reasons for entry in shown.entries):
                hidden, headings[-1] = hidden | _HIDDEN_BESIDE_REASONS, "Why it was not relocated"
            for number, name in enumerate(_NAMES):
                self.setColumnHidden(number, name in hidden)
            self.show_rows(range(len(shown)), partial(_row, queue, shown, theme, lists_reasons), headings)
            self.highlighted = highlighted
        self.highlight_row(cursor_position)
        self.viewport().update()

    @property
    def rows_in_view(self) -> range:
        """Return the numbers of the rows that can be seen."""
        first, count = (
            self.verticalScrollBar().value(),
            self.viewport().height() // self.verticalHeader().defaultSectionSize(),
        )
        return range(first, min(first + max(count, 1), len(self.row_model.rows)))


def _headings(queue: EventQueue | None = None) -> list[str]:
    """Return the headings, with an arrow on the one by which a queue is sorted."""
    headings = {name: (">" if one.decimals is not None else "") + one.heading for name, one in TABLE_COLUMNS.items()}
    if queue and (name := column_of(queue.order)) in headings:
        is_rising = (TABLE_COLUMNS[name].decimals is None) != queue.is_reversed
        headings[name] += " ↑" if is_rising else " ↓"
    return list(headings.values())


def _row(queue: EventQueue, shown: QueueOrder, theme: Theme, lists_reasons: bool, position: int) -> TableRow:
    entry, columns = shown.entry_at(position), queue.columns
    if (number := columns.row_numbers.get(entry)) is None:  # it has just left the queue
        return TableRow(("",) * len(_NAMES))
    time, is_read = columns["time"][number], columns["is_read"][number]
    cells = {
        name: column.text(columns[name][number].item()) if is_read or not needs_reading(name) else ""
        for name, column in TABLE_COLUMNS.items()
    }
    # An event that has no origin is known by the time of its records or picks.
    time_ns = entry.time_ns if np.isnat(time) else 1000 * int(time.astype("datetime64[us]").astype(np.int64))
    cells["time"] = f"({format_date_time(time_ns)})" if np.isnat(time) else format_date_time(time_ns)
    row = queue.row(entry)
    cells["region"] = row.unlinked_reason if lists_reasons else row.unlinked_remark or row.region
    is_rejected = columns["status"][number] == "rejected"
    name = theme.warning if columns["is_out_of_date"][number] else theme.secondary_text if is_rejected else None
    return TableRow(tuple(cells.values()), name)
