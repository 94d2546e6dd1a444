"""Actions that select several events of the queue, and that work on all of those."""

from collections.abc import Callable
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun
from phaselens.gui.actions import files, relocation
from phaselens.gui.actions.context import ActionContext, offer
from phaselens.gui.actions.events import ask_for_type
from phaselens.gui.actions.joint_edits import apply_joint_edit
from phaselens.io.events.entry import EventEntry
from phaselens.session.queue import bulk_edits, joint_edit_plans


def select_all(context: ActionContext) -> str:
    """Select all the events that the queue shows, or none if all are selected."""
    queue = context.controller.require_session().queue
    shown = frozenset(queue.in_order())
    return _select(context, frozenset() if shown <= queue.selected else shown)


def toggle(context: ActionContext) -> str:
    """Select the open event, or deselect it."""
    controller = context.controller
    return _select(context, controller.require_session().queue.selected ^ {controller.require_review().entry})


async def extend(context: ActionContext, direction: int) -> str:
    """Select the open event and the next or the previous one, and go to that."""
    controller = context.controller
    first = controller.require_review().entry
    await controller.step_event(direction)
    return _select(context, controller.require_session().queue.selected | {first, controller.require_review().entry})


def _select(context: ActionContext, entries: frozenset[EventEntry]) -> str:
    controller = context.controller
    queue = controller.require_session().queue
    queue.selected = entries
    context.docks.show("events")
    if not (count := len(queue.selected_in_order())):
        return "No events are selected."
    keys = " or ".join(controller.key_labels("selection.act")) or "Event ▸ Selected events"
    return f"Selected {count_noun(count, 'event')}. {keys} lists what can be done with them."


def _selected(context: ActionContext) -> list[EventEntry]:
    """Return the selected events in order of time, or raise PreconditionError if there are none."""
    controller = context.controller
    session = controller.require_session()
    controller.require_saved()
    session.update_queue(controller.require_review())
    if not (entries := session.queue.selected_in_order()):
        keys = " or ".join(controller.key_labels("selection.all")) or "Event ▸ Selected events"
        raise PreconditionError(f"No events are selected. {keys} selects all the listed events.")
    return sorted(entries, key=lambda entry: entry.time_ns)


def choose_action(context: ActionContext) -> None:
    """Ask what to do with the selected events."""
    actions: dict[str, Callable[[ActionContext], object]] = {
        "Locate each again in the current model": locate,
        "Measure their magnitudes": measure,
        "Set their type…": set_type,
        "Reject them": reject,
        "Export them…": export,
        "Relocate them together, by double difference": relocation.relocate,
    }
    title = f"With {count_noun(len(_selected(context)), 'selected event')}:"
    offer(context, title, {text: partial(action, context) for text, action in actions.items()})


async def locate(context: ActionContext) -> str:
    """Locate the selected events again."""
    if prompt := context.controller.require_review().model_choice_prompt:
        raise PreconditionError(prompt)
    return await _edit(context, "locate", bulk_edits.locate)


async def measure(context: ActionContext) -> str:
    """Measure the magnitudes of the selected events."""
    calibration = context.controller.require_review().view.calibration
    return await _edit(context, "measure", partial(bulk_edits.measure, calibration=calibration))


def set_type(context: ActionContext) -> None:
    """Ask for a type, and give it to the selected events."""

    async def answer(event_type: str, certainty: str) -> str:
        edit = partial(bulk_edits.set_type, event_type=event_type, certainty=certainty)
        return await _edit(context, "set the type of", edit)

    ask_for_type(context, f"The type of {count_noun(len(_selected(context)), 'selected event')}", answer)


async def reject(context: ActionContext) -> str:
    """Mark the selected events as rejected."""
    return await _edit(context, "reject", bulk_edits.reject)


async def export(context: ActionContext) -> str | None:
    """Ask for a file, and export the selected events to it."""
    return await files.export_entries(context, _selected(context), "selected event")


async def _edit(context: ActionContext, verb: str, edit: bulk_edits.BulkEdit) -> str:
    controller, entries = context.controller, _selected(context)
    job = controller.after_saves(partial(bulk_edits.changes_of, edit, controller.require_session(), entries))
    parts, summary = await controller.wait(job, "Working on the selected events…", allows_navigation=True)
    if not parts:
        return f"{summary} Nothing has changed."
    label = f"{verb} {count_noun(len(parts), 'event')}"
    planner = partial(joint_edit_plans.edit_many, label=label, parts=parts, message=f"{summary} Ctrl+Z undoes it all.")
    return await apply_joint_edit(controller, planner, [entry for entry, _ in parts])
