"""Actions that relocate the queue's events by double difference, and that find their families."""

import re
from functools import partial

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.notes import count_noun, report_lines
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.actions.joint_edits import JOINT_RESULT, apply_joint_edit
from phaselens.gui.control.controller import SessionController
from phaselens.io.events.entry import EventEntry
from phaselens.session.messages import Level
from phaselens.session.queue import joint_edit_plans, relocation
from phaselens.session.queue.relocation import ClusterInput, ClusterOutcome


async def relocate(context: ActionContext) -> str:
    """Relocate the selected events, or else all that the queue shows, by double difference, as one edit."""
    controller = context.controller
    session, review = controller.require_session(), controller.require_review()
    if review.model_choice_prompt:
        raise PreconditionError(review.model_choice_prompt)
    entries, cluster = await _read(controller)
    job = jobs.processes.submit(relocation.relocate_cluster, cluster)
    outcome = await controller.wait(job, "Relocating by double difference…", allows_navigation=True)
    read = dict(zip(entries, cluster.events, strict=True))
    check = partial(relocation.changes_that_stand, session, review.snapshot(), read, outcome)
    parts, reasons = await controller.wait(controller.after_saves(check), "Reading the events…")
    message = "No event was relocated."
    if parts:
        label = f"relocate {count_noun(len(parts), 'event')} by double difference"
        done = f"{_key(controller, 'edit.undo')} on this event undoes it all."
        if context.is_catalog_open:
            done += f" {_key(controller, 'catalog.before-after')} shows the events before and after."
        message = await apply_joint_edit(
            controller, partial(joint_edit_plans.edit_many, label=label, parts=parts, message=done)
        )
    session.queue.set_not_relocated(reasons)
    # This follows the saving of every relocated event, for which the analyst need not wait.
    saving = jobs.disk.submit(relocation.store_reasons, session, dict(session.queue.not_relocated))
    # Closing the window cancels a job that is watched, so a second one reports on the first.
    controller.watcher.watch(jobs.disk.submit(lambda: saving.result()), partial(controller.notify, "not relocated"))
    review.update_view(depth_km=None)
    if context.is_catalog_open and context.catalog.state.options.relocation_view == "before":
        context.catalog.state.update_options(relocation_view="after")
    remarks = []
    if edited := sum(map(bool, outcome.changes)) - len(parts):
        remarks.append(f"Left {count_noun(edited, 'event')} unchanged, which had been edited elsewhere meanwhile.")
    if any(reasons.values()):
        key = _key(controller, "catalog.filter" if context.is_catalog_open else "event.filter")
        message += f" To list the others, press {key} and type “not relocated”."
    await _show(controller, cluster, outcome, [*remarks, message])
    return ""


async def find_families(context: ActionContext) -> str:
    """Correlate the records of the selected events, or else of all that the queue shows, and keep their families."""
    controller = context.controller
    if not controller.require_session().dataset.traces:
        raise PreconditionError("Families are found by correlating waveforms, and these events have none.")
    _, cluster = await _read(controller)
    job = jobs.processes.submit(relocation.correlate_cluster, cluster)
    outcome = await controller.wait(job, "Correlating…", allows_navigation=True)
    await _show(controller, cluster, outcome, [])
    if not outcome.families:
        return "No two of these events are alike enough to make a family."
    if not context.is_catalog_open:
        return f"{_key(controller, 'view.catalog')} shows the families in the catalogue view."
    context.catalog.state.update_options(colour_column="family")
    return f"{_key(controller, 'catalog.select-family')} selects the family of the event under the cursor."


async def _read(controller: SessionController) -> tuple[list[EventEntry], ClusterInput]:
    session = controller.require_session()
    controller.require_saved()
    session.update_queue(controller.require_review())
    entries = relocation.chosen_entries(session)
    job = controller.after_saves(partial(relocation.read_cluster, session, entries))
    return entries, await controller.wait(job, "Reading the events…", allows_navigation=True)


async def _show(
    controller: SessionController, cluster: ClusterInput, outcome: ClusterOutcome, remarks: list[str]
) -> None:
    """Keep any families, add the notes to the load report, and show the result."""
    session = controller.require_session()
    if outcome.families is not None:
        job = jobs.disk.submit(relocation.store_families, session, cluster.events, outcome.families)
        families, problem = await controller.wait(job, "Writing…", is_cancellable=False)
        relocation.use_families(session, controller.require_review(), families)
        remarks = [*remarks, problem]
    session.result_notes = tuple(outcome.notes)
    # The summary is a table with a label on each line. Its first line is the outcome, and the rest are details.
    first, *details = (re.sub(r":?\s{2,}", ": ", line.strip(), count=1) for line in outcome.summary.splitlines())
    text = " ".join([f"{first.removesuffix('.')}.", *filter(None, remarks)])
    details += report_lines(list(outcome.notes), limit=5)
    controller.notify(JOINT_RESULT, text, Level.INFORMATION, details="\n".join(details))


def _key(controller: SessionController, action_id: str) -> str:
    return " or ".join(controller.key_labels(action_id)) or "Its entry in the menus"
