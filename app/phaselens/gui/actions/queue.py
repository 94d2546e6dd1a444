"""Actions that sort and filter the queue of events, and that browse continuous records."""

from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.core.times import format_date_time, parse_iso
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.event_reader import read_all
from phaselens.gui.dialogs.prompt import Question
from phaselens.session.queue import browsing
from phaselens.store.queue.filtering import COMPARABLE, QueueFilter
from phaselens.store.queue.ordering import ORDERS
from phaselens.store.queue.rows import NOT_RELOCATED

_FILTERS = {
    "All events": "",
    "Still to do": "-reviewed -rejected",
    "Reviewed": "reviewed",
    "Out of date": "out of date",
    "Magnitude 3 and above": "M>=3",
    "Not earthquakes": "type!=earthquake",
    "Well located": "RMS<0.5 gap<180",
    "Left out of the last relocation": NOT_RELOCATED,
    "In a family of similar events": "family>0",
}


async def turn_page(context: ActionContext, direction: int) -> str:
    """Go to the next or the previous page of the records."""
    context.controller.require_review(needs_station=True)
    return await context.controller.browse(partial(browsing.turn_page, direction=direction))


def go_to_time(context: ActionContext) -> None:
    """Ask for a time at which to browse the records."""
    review = context.controller.require_review()

    async def answer(text: str) -> str:
        return await context.controller.browse(partial(browsing.at_time, time_ns=parse_iso(text)))

    current = format_date_time(review.view.cursor_ns or review.reference_ns)
    context.prompt.ask(Question("Browse the records at this time, in UTC", answer, current))


def sort_queue(context: ActionContext) -> str:
    """Sort the queue in the next order."""
    queue = context.controller.require_session().queue
    queue.sort(ORDERS[(ORDERS.index(queue.order) + 1) % len(ORDERS) if queue.order in ORDERS else 0])
    context.docks.show("events")
    return f"The event list is sorted by {queue.order}. Ctrl+Home goes to its first event."


def filter_queue(context: ActionContext) -> None:
    """Ask which events the queue is to show."""
    session, review = context.controller.require_session(), context.controller.require_review()
    queue = session.queue

    async def answer(text: str) -> str:
        new_filter = QueueFilter(text)
        session.update_queue(review)
        if new_filter.needs_reading:
            await read_all(context.controller)
        queue.set_filter(new_filter)
        context.docks.show("events")
        count = count_noun(len(queue.shown), "event")
        if text.strip():
            return f"The event list shows {count}. Ctrl+Home goes to the first."
        return f"The event list shows all {count}."

    title = f"Show the events that match. Type words, -words, or comparisons of {COMPARABLE}."
    choices = [(text, name, text) for name, text in _FILTERS.items()]
    context.prompt.ask(Question(title, answer, queue.filter.text, choices))


async def go_to_first(context: ActionContext) -> str:
    """Open the first event that the queue shows."""
    entries = context.controller.require_session().queue.in_order()
    if not entries:
        raise PreconditionError("No event matches the filter of the event list.")
    return await context.controller.open_event(entries[0])
