"""Actions that show many events' records as aligned rows, and that mend the picks there."""

from collections.abc import Callable
from functools import partial

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions.catalog.rows import cursor_event
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.joint_edits import apply_joint_edit
from phaselens.gui.actions.similar import choosing
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.io.events.entry import EventEntry
from phaselens.session.similar import row_edits
from phaselens.session.similar.aligned_rows import MAX_ROWS, AlignedEvents, RowAlignment
from phaselens.session.similar.row_edits import RowEdit

_MIN_COEFFICIENT = 0.5
"""The least correlation over all stations of a listed event that gets a row. It may be higher at any one station."""
_ROWS_IF_NONE_ALIKE = 5


async def toggle_rows(context: ActionContext) -> str:
    """Show the selected events as aligned rows, or else the open event and those like it; or close the rows."""
    state = context.controller.similar
    if state.aligned and context.docks.is_in_front("aligned"):
        context.docks.close_wide()
        return ""
    return await _show_rows(context)


async def _show_rows(context: ActionContext) -> str:
    controller, state = context.controller, context.controller.similar
    session, review = controller.require_session(), controller.require_review()
    selected = [entry for entry in session.queue.selected_in_order() if entry.traces and not entry.is_continuous]
    wanted = cursor_event(context) if context.is_catalog_open else review.entry
    if len(selected) > MAX_ROWS:
        raise PreconditionError(f"{len(selected):,} events are selected, and at most {MAX_ROWS} can be shown as rows.")
    await controller.open_event(wanted if wanted in selected or len(selected) < 2 else selected[0])
    if context.is_catalog_open:
        context.show_catalog(False)
    review = controller.require_review(needs_station=True)
    if len(selected) > 1:
        entries, message = selected, f"The rows are the {len(selected)} selected events."
    else:
        listed = await choosing.listed_entries(context)
        alike = [
            entry for entry in listed if (one := state.listed_event(entry)) and one.coefficient >= _MIN_COEFFICIENT
        ]
        entries = [review.entry, *(alike or listed[:_ROWS_IF_NONE_ALIKE])]
        message = f"The rows are this event and the {count_noun(len(entries) - 1, 'event')} most like it."
    events = AlignedEvents(session, entries)
    await _aligned(context, events)
    state.aligned = events
    if state.chosen not in entries:
        state.chosen = review.entry
    context.docks.show("aligned")
    return message


async def _aligned(context: ActionContext, events: AlignedEvents) -> RowAlignment:
    review = context.controller.require_review(needs_station=True)
    if alignment := events.known_alignment(review):
        return alignment
    return await context.controller.wait(SnapshotJob(review, events.align, jobs.threads).job, "Aligning the records…")


async def _shown_rows(context: ActionContext) -> tuple[AlignedEvents, RowAlignment]:
    """Return the rows for the present view, or raise PreconditionError, as no pick is to be changed unseen."""
    controller, events = context.controller, context.controller.similar.aligned
    if events is None or not context.docks.is_in_front("aligned"):
        raise PreconditionError(
            f"This works only in the aligned rows, which {controller.key_label('panel.aligned')} shows."
        )
    return events, await _aligned(context, events)


async def go_to_out_of_line(context: ActionContext) -> str:
    """Choose the row whose pick is farthest out of line, or the next farthest if the last call chose this row."""
    events, alignment = await _shown_rows(context)
    rows = events.rows(context.controller.require_review(), alignment)
    ranked = sorted((row for row in rows if row.is_out_of_line), key=lambda row: -abs(row.offset_s or 0))
    if not ranked:
        return f"No {alignment.wave} pick is an outlier here."
    entries, chosen = [row.entry for row in ranked], context.controller.similar.chosen
    rank = (entries.index(chosen) + 1) % len(ranked) if chosen in entries and chosen is events.last_visited else 0
    events.last_visited = entries[rank]
    await choosing.choose(context, entries[rank])
    return f"Offset {row_edits.milliseconds_text(ranked[rank].offset_s or 0)}: number {rank + 1} of {len(ranked)}."


async def bring_into_line(context: ActionContext) -> str:
    """Put the chosen row's pick where the other rows' picks fall on its record, adding one if it has none."""
    events, alignment = await _shown_rows(context)
    review = context.controller.require_review()
    return await _edit(context, events, partial(row_edits.brought_into_line, events, review, alignment))


async def nudge(context: ActionContext, direction: int) -> str:
    """Move the chosen row's pick by one sample."""
    events, alignment = await _shown_rows(context)
    rows = events.rows(context.controller.require_review(), alignment)
    return await _edit(context, events, lambda number: row_edits.nudged(rows[number], alignment, direction))


async def place_pick(context: ActionContext, shown: RowAlignment, entry: EventEntry, time_ns: int) -> str:
    """Put a row's pick at a time, unless the rows are no longer those in which the mouse gave it."""
    events, alignment = await _shown_rows(context)
    if alignment is not shown:
        raise PreconditionError("Not done: that command was for the previous rows.")
    await choosing.choose(context, entry)
    rows = events.rows(context.controller.require_review(), alignment)
    return await _edit(context, events, lambda number: row_edits.placed(rows[number], alignment, time_ns))


async def _edit(context: ActionContext, events: AlignedEvents, edit_of_row: Callable[[int], RowEdit]) -> str:
    controller, review = context.controller, context.controller.require_review()
    if (entry := controller.similar.chosen) is None or entry not in events.entries:
        raise PreconditionError("Choose one of the rows first.")
    if entry not in controller.require_session().dataset.entries:
        raise PreconditionError("That event has been merged or discarded since the rows were made.")
    edit = edit_of_row(events.entries.index(entry))
    if entry is review.entry:
        return edit.apply_to_open_event(review)
    return await apply_joint_edit(controller, edit.plan, [entry])
