"""Actions that open the catalogue view, and that move through, select and sort its events."""

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.event_reader import read_all
from phaselens.gui.dialogs.prompt import Question
from phaselens.io.events.entry import EventEntry
from phaselens.plots.catalog.table_columns import TABLE_COLUMNS
from phaselens.store.queue.columns import needs_reading
from phaselens.store.queue.ordering import order_by


def toggle_view(context: ActionContext) -> str:
    """Show the catalogue in place of the traces, with the cursor on the open event; or go back to the traces."""
    review = context.controller.require_review()
    context.show_catalog(not context.is_catalog_open)
    if context.is_catalog_open:
        context.catalog.state.place_cursor(review.entry)
    return ""


def cursor_event(context: ActionContext) -> EventEntry:
    """Return the event under the cursor, or raise PreconditionError."""
    if (entry := context.catalog.state.cursor) is None:
        raise PreconditionError("No event matches the filter of the event list.")
    return entry


async def open_event(context: ActionContext, entry: EventEntry | None = None) -> str:
    """Leave the catalogue for an event, by default the one under the cursor."""
    message = await context.controller.open_event(entry or cursor_event(context))
    context.show_catalog(False)
    return message


def move(context: ActionContext, rows: int, *, extend: bool = False) -> str:
    """Move the cursor down by so many rows, and with `extend` select on the way."""
    context.catalog.state.move_cursor(rows, extend=extend)
    return ""


def move_by_page(context: ActionContext, direction: int) -> str:
    """Move the cursor down or up by as many rows as are in view."""
    return move(context, direction * len(context.catalog.table.rows_in_view))


def move_to_end(context: ActionContext, direction: int, *, extend: bool = False) -> str:
    """Move the cursor to the last or the first row."""
    return move(context, direction * len(context.catalog.state.queue.shown), extend=extend)


def toggle_selected(context: ActionContext) -> str:
    """Select the event under the cursor, or deselect it."""
    context.catalog.state.queue.selected ^= {cursor_event(context)}
    return ""


def select_cursor_if_none(context: ActionContext) -> None:
    """Select the event under the cursor, unless some that are shown are selected."""
    state = context.catalog.state
    if not state.queue.selection_mask()[state.queue.shown.rows].any():
        state.select([cursor_event(context)], add=True)


async def select_family(context: ActionContext) -> str:
    """Select the family of the event under the cursor."""
    await read_all(context.controller)
    state = context.catalog.state
    columns = state.queue.columns
    family = columns["family"][columns.row_numbers[cursor_event(context)]]
    if np.isnan(family):
        keys = " or ".join(context.controller.key_labels("relocation.families")) or "The Source menu"
        hint = "" if context.controller.require_session().families else f" {keys} finds the families."
        raise PreconditionError(f"This event is in no family of similar events.{hint}")
    state.select(members := state.plotted.entries_at(state.plotted.seismicity.table["family"] == family))
    return f"Selected {count_noun(len(members), 'event')} of family {family:.0f}."


def ask_for_order(context: ActionContext) -> None:
    """Ask by which column to sort."""
    choices = [(name, column.name, column.heading) for name, column in TABLE_COLUMNS.items()]
    title = "Sort by this column, or reverse its order. Type to filter the list; Enter chooses."
    context.prompt.ask(Question(title, lambda name: sort_by(context, name), choices=choices, only_choices=True))


async def sort_by(context: ActionContext, column: str) -> str:
    """Sort the queue by a column, or reverse the order if it is sorted by that."""
    queue, order = context.catalog.state.queue, order_by(column)
    if needs_reading(column):
        await read_all(context.controller)
    queue.sort(order, reverse=order == queue.order and not queue.is_reversed)
    return f"The event list is sorted by {TABLE_COLUMNS[column].name}."
