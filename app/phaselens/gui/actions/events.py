"""Actions on whole events: marking, starting, splitting, merging and discarding them, and undoing any edit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events.classification import EVENT_TYPES, NOT_EXISTING, type_text
from phaselens.core.notes import count_noun
from phaselens.core.times import NS_PER_S, format_date_time
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.actions.joint_edits import apply_joint_edit
from phaselens.gui.actions.source import show_origin_warning, update_results
from phaselens.gui.control.command_runner import LAST_EDIT
from phaselens.gui.dialogs.prompt import Question
from phaselens.io.events.entry import EventEntry
from phaselens.operations.updating import updatable_results
from phaselens.session.messages import Until
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.joint_edits import JointEdit, JointEditPlan
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.tools import calls, navigation, picking
from phaselens.session.tools.pick_targets import FarPickError, duration_text

_MAX_MERGE_CHOICES = 60


@contextmanager
def _following_the_origin(context: ActionContext) -> Iterator[None]:
    """Replace the warning about an origin, if what is done meanwhile changes the event's origins."""
    review = context.controller.require_review()
    before = review.event.origins, review.own_origin
    yield
    if context.controller.review is review and (review.event.origins, review.own_origin) != before:
        show_origin_warning(context, review)


async def undo(context: ActionContext) -> str:
    """Undo the last edit, in every event that it changed."""
    review = context.controller.require_review()
    with _following_the_origin(context):
        if review.history.done and isinstance(edit := review.history.done[-1], JointEdit):
            return await apply_joint_edit(context.controller, joint_edit_plans.undo, [entry for entry, _ in edit.parts])
        return picking.undo(review)


async def redo(context: ActionContext) -> str:
    """Redo the edit that was last undone, in every event that it changed."""
    review = context.controller.require_review()
    with _following_the_origin(context):
        if review.history.undone and isinstance(edit := review.history.undone[-1], JointEdit):
            return await apply_joint_edit(context.controller, joint_edit_plans.redo, [entry for entry, _ in edit.parts])
        return picking.redo(review)


async def mark_reviewed(context: ActionContext) -> str | None:
    """Mark the event reviewed and go to the next, first offering to update any result that is out of date."""
    out_of_date = updatable_results(context.controller.require_review())
    if not out_of_date:
        return await mark(context, "reviewed")

    async def update_and_mark() -> str:
        summary = await update_results(context, allows_navigation=False)
        return f"{summary} {await mark(context, 'reviewed')}"

    commands: dict[str, Callable[[], object]] = {
        "Recompute, and mark the event reviewed": update_and_mark,
        "Mark it reviewed as it is": partial(mark, context, "reviewed"),
    }
    offer(context, " ".join(map(str, out_of_date)), commands)
    return None


async def mark(context: ActionContext, status: str) -> str:
    """Give the event a review status, and go to the next event."""
    controller = context.controller
    review = controller.require_review()
    picking.set_status(review, status=status)
    controller.notify(LAST_EDIT, "")
    caveats = []
    if status == "reviewed":
        by_station = review.picks_by_station
        if unchecked := sum(pick.is_unreviewed for station in by_station if station for pick in by_station[station]):
            caveats.append(f"{count_noun(unchecked, 'automatic pick')} unchecked")
        caveats += [f"its {result.kind} out of date" for result in review.out_of_date]
    marked = f"Marked {status}, with {' and '.join(caveats)}." if caveats else f"Marked {status}."
    return f"{marked} {await controller.step_event(1)}".strip()


async def finish(context: ActionContext, *, force: bool = False) -> str:
    """Accept the picks, locate, measure, mark the event reviewed and go to the next; or stop at a poor result."""
    controller = context.controller
    review = controller.require_review()
    result = await controller.compute("Finishing…", calls.finish_call(review, force=force), allows_navigation=False)
    review.update_view(depth_km=None)
    if result.problems and not force:
        review.apply("locate and measure", result.event)
        context.docks.show("picks")
        keys = " or ".join(controller.key_labels("status.finish-anyway")) or "Event ▸ Status ▸ Finish despite warnings"
        controller.notify("finish", f"Not finished. {result.summary} {keys} finishes it anyway.", until=Until.NEXT_EDIT)
        with suppress(PreconditionError):  # it has no records
            return navigation.go_to_least_certain(review)
        return ""
    controller.messages.expire(Until.OTHER_EVENT)  # even if this event is the last
    controller.require_session().update_queue(review)
    _, time_as_listed = format_date_time(result.event.time_ns).split()
    message = f"Finished {time_as_listed}: {result.summary}"
    return await apply_joint_edit(controller, partial(joint_edit_plans.finish, finished=result.event, message=message))


def set_type(context: ActionContext) -> None:
    """Ask for the event's type."""
    review = context.controller.require_review()

    def answer(event_type: str, certainty: str) -> str:
        review.apply("set the event type", review.event.with_type(event_type, certainty))
        return f"The event type is {type_text(event_type, certainty)}."

    ask_for_type(
        context, f"Event type, which is now {type_text(review.event.type, review.event.type_certainty)}", answer
    )


def ask_for_type(context: ActionContext, title: str, answer: Callable[[str, str], object]) -> None:
    """Ask for an event type, and pass it to a command with its certainty."""
    types = [(name, "known") for name in EVENT_TYPES]
    types += [("", ""), *((name, "suspected") for name in EVENT_TYPES if not name.startswith("not "))]
    remarks = {NOT_EXISTING: "rejects the event"}
    choices = [(str(index), type_text(*one), remarks.get(one[0], "")) for index, one in enumerate(types)]
    title += ". Type to filter the list; Enter chooses."
    context.prompt.ask(Question(title, lambda index: answer(*types[int(index)]), choices=choices, only_choices=True))


def ask_about_far_pick(context: ActionContext, error: FarPickError) -> None:
    """Ask what to do with a pick that seems to belong to another earthquake."""
    controller = context.controller
    start_event = partial(joint_edit_plans.start_event, first_pick=error.pick)
    # The first choice changes nothing, since Enter is also a key that picks.
    commands: dict[str, Callable[[], object]] = {
        "Leave everything as it is": lambda: None,
        f"Start a new event with this {error.pick.phase or 'pick'}": partial(apply_joint_edit, controller, start_event),
        error.proceed_label: partial(error.proceed, controller.require_review()),
    }
    offer(context, str(error), commands, at_cursor=True)


async def start(context: ActionContext) -> str:
    """Create a new event at the cursor."""
    context.controller.require_review(needs_station=True)
    return await apply_joint_edit(context.controller, joint_edit_plans.start_event)


async def split(context: ActionContext) -> str:
    """Split the event: move the picks at or after the cursor to a new event."""
    context.controller.require_review(needs_station=True)
    return await apply_joint_edit(context.controller, joint_edit_plans.split)


async def discard(context: ActionContext) -> str:
    """Take the event out of the queue."""
    return await apply_joint_edit(context.controller, joint_edit_plans.discard)


def merge(context: ActionContext) -> None:
    """Ask which of the nearest events to merge into this one."""
    current = context.controller.require_review().entry
    others = [entry for entry in context.controller.require_session().dataset.entries if entry is not current]
    if not others:
        raise PreconditionError("There is no other event.")
    others.sort(key=lambda entry: abs(entry.time_ns - current.time_ns))
    _choose_event(context, "Merge which event into this one?", others[:_MAX_MERGE_CHOICES], joint_edit_plans.merge)


def restore(context: ActionContext) -> None:
    """Ask which discarded or merged event to bring back."""
    current = context.controller.require_review().entry
    removed = [entry for entry in context.controller.require_session().queue.removed if entry is not current]
    if not removed:
        raise PreconditionError("No event has been discarded or merged.")
    _choose_event(context, "Restore which event?", removed, joint_edit_plans.restore)


def _choose_event(
    context: ActionContext,
    title: str,
    entries: list[EventEntry],
    make_plan: Callable[[Session, Review, EventEntry], JointEditPlan],
) -> None:
    current_ns = context.controller.require_review().entry.time_ns

    def offset_text(entry: EventEntry) -> str:
        offset_s = (entry.time_ns - current_ns) / NS_PER_S
        return f"{duration_text(abs(offset_s))} {'later' if offset_s > 0 else 'earlier'}"

    async def answer(index: str) -> str:
        entry = entries[int(index)]
        return await apply_joint_edit(
            context.controller, lambda session, review: make_plan(session, review, entry), [entry]
        )

    choices = [(str(index), entry.title, offset_text(entry)) for index, entry in enumerate(entries)]
    context.prompt.ask(Question(title, answer, choices=choices, only_choices=True))
