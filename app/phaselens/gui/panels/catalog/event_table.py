"""The table of the catalogue view."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from phaselens.core.times import format_date_time
from phaselens.gui.panels.queue.text_columns import NOTES, REGION
from phaselens.gui.scenes.table import Table, TableRow
from phaselens.gui.scenes.table_layout import Column
from phaselens.gui.theme import Theme
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS, TableColumn
from phaselens.store.queue.columns import needs_reading
from phaselens.store.queue.event_queue import EventQueue
from phaselens.store.queue.ordering import QueueOrder, column_of

_REASONS = replace(NOTES, heading="Why it was not relocated", least_width=260)
"""The last column, while the table shows only events that a relocation left out."""
_FIRST_TO_DROP = max(column.drop_order for column in TABLE_COLUMNS.values())


class CatalogTable(Table):
    """A row for each event that the queue shows, with the values of `Catalog.event_table`."""

    def __init__(self, on_click: Callable[[int], object]) -> None:
        super().__init__(_columns(), on_click)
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
            reasons, columns = queue.not_relocated, _columns(queue)
            if lists_reasons := 0 < len(shown) <= len(reasons) and all(entry in reasons for entry in shown.entries):
                columns[-1] = _REASONS
            formats = {
                name: one.fitted_to(queue.columns[name]) if one.finer_below else one
                for name, one in TABLE_COLUMNS.items()
            }
            self.show_rows(range(len(shown)), partial(_row, queue, shown, formats, theme, lists_reasons), columns)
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


def _columns(queue: EventQueue | None = None) -> list[Column]:
    """Return the columns. The one by which a queue is sorted has an arrow, and is never left out.

    If room is short, those that are the same in every row are left out first.
    """
    columns = {
        name: Column(one.heading, one.tooltip, one.unit, one.decimals is not None, one.drop_order)
        for name, one in TABLE_COLUMNS.items()
    }
    columns["region"] = replace(REGION, drop_order=columns["region"].drop_order)
    for name, column in columns.items():
        if queue and column.drop_order and _is_constant(queue, name):
            columns[name] = replace(column, drop_order=column.drop_order + _FIRST_TO_DROP)
    if queue and (name := column_of(queue.order)) in columns:
        arrow = "↑" if (TABLE_COLUMNS[name].decimals is None) != queue.is_reversed else "↓"
        columns[name] = replace(columns[name], heading=f"{columns[name].heading} {arrow}", drop_order=0)
    return [*columns.values(), NOTES]


def _is_constant(queue: EventQueue, name: str) -> bool:
    values = queue.columns[name][queue.shown.rows]
    return len(values) > 1 and bool((values == values[0]).all())


def _row(
    queue: EventQueue,
    shown: QueueOrder,
    formats: Mapping[str, TableColumn],
    theme: Theme,
    lists_reasons: bool,
    position: int,
) -> TableRow:
    entry, columns = shown.entry_at(position), queue.columns
    if (number := columns.row_numbers.get(entry)) is None:  # it has just left the queue
        return TableRow(("",) * (len(TABLE_COLUMNS) + 1))
    time, is_read = columns["time"][number], columns["is_read"][number]
    cells = {
        name: column.text(columns[name][number].item()) if is_read or not needs_reading(name) else ""
        for name, column in formats.items()
    }
    # An event that has no origin is known by the time of its records or picks.
    time_ns = entry.time_ns if np.isnat(time) else 1000 * int(time.astype("datetime64[us]").astype(np.int64))
    cells["time"] = f"({format_date_time(time_ns)})" if np.isnat(time) else format_date_time(time_ns)
    row = queue.row(entry)
    remarks = ("out of date" if row.is_out_of_date else "", row.unlinked_remark, row.notes)
    cells["status"], cells["region"] = row.status, row.region
    cells["notes"] = row.unlinked_reason if lists_reasons else "; ".join(filter(None, remarks))
    is_rejected = columns["status"][number] == "rejected"
    name = theme.warning if columns["is_out_of_date"][number] else theme.secondary_text if is_rejected else None
    return TableRow(tuple(cells.values()), name)
