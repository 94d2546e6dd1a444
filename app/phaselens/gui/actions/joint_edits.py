"""Applying a joint edit (one edit of several events), which is written on the disk thread and then shown."""

from collections.abc import Callable, Sequence
from functools import partial

from phaselens import jobs
from phaselens.gui.control.command_runner import LAST_EDIT
from phaselens.gui.control.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.session.messages import UNDO, Until
from phaselens.session.queue import joint_edits
from phaselens.session.queue.joint_edits import JointEditPlan
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

JOINT_RESULT = "joint result"
"""The topic of the message on a result for many events. The next joint edit, such as its undo, withdraws it."""


async def apply_joint_edit(
    controller: SessionController,
    make_plan: Callable[[Session, Review], JointEditPlan],
    entries: Sequence[EventEntry] = (),
) -> str:
    """Plan and write a joint edit, and go to the event that it leads to.

    The `entries` that it edits are read first, which the analyst may still cancel.
    """
    session, review = controller.require_session(), controller.require_review()
    controller.require_saved()
    if others := [entry for entry in entries if entry is not review.entry]:
        await controller.wait(controller.after_saves(partial(session.load_for_editing, others)), "Reading the events…")
    plan = make_plan(session, review)
    job = jobs.disk.submit(joint_edits.write, session, review.snapshot(), plan)
    try:
        written = await controller.wait(job, "Writing…", is_cancellable=False)
        joint_edits.apply_written(session, review, written)
    finally:
        controller.merge_outside_edits()
    controller.messages.withdraw(JOINT_RESULT)
    warning = joint_edits.lost_relocations_text(review, written)
    message = f"{plan.message} {await controller.open_event(plan.entry)}".strip()
    if warning:
        keys = " or ".join(controller.key_labels("relocation.run")) or "The Source menu"
        warning += f" {keys} relocates by double difference again."
        controller.notify(LAST_EDIT, warning, until=Until.NEXT_EDIT, button=UNDO)
    return message
