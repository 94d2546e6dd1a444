"""Estimating the station terms of ML from the whole queue, as one edit that stores them and recomputes every ML."""

from collections.abc import Sequence
from dataclasses import replace

from phaselens.core.events.edits import changes_to
from phaselens.core.notes import report_lines
from phaselens.jobs import Progress
from phaselens.operations.location.bulk import with_status_of
from phaselens.operations.magnitudes.station_terms import ml_terms
from phaselens.operations.reading import read_entries
from phaselens.session.queue import joint_edit_plans
from phaselens.session.queue.joint_edits import EventChanges, JointEditPlan, TermsChange
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.store.stored_terms import StoredTerms


def estimate(
    session: Session, calibration: str | None, progress: Progress
) -> tuple[list[EventChanges], TermsChange, str, list[str]]:
    """Return the changes to the events and to the folder's terms, a summary, and any warnings. Run it on a thread."""
    stored, entries = StoredTerms.read(session.own_folder), list(session.dataset.entries)
    stored.check_usable()
    data, settings = read_entries(session, entries, None, progress), session.options.settings
    result = ml_terms(
        data.catalog,
        data.stations,
        data.waveforms,
        session.chosen_model,
        calibration=calibration,
        settings=settings,
        progress=progress,
    )
    parts = []
    for entry, old, new in zip(entries, data.catalog, result.catalog, strict=True):
        if new.items != (items := old.items):
            new_items = with_status_of(old, new).items
            removed = [item for key, item in items.items() if key not in new_items]
            parts.append((entry, changes_to(items, new_items.values(), removed)))
    warnings = report_lines([note for note in result.notes if note.kind != "assumed"], limit=12)
    return parts, TermsChange(stored, stored.with_terms(result.terms)), result.summary, warnings


def plan(
    session: Session, review: Review, parts: Sequence[EventChanges], change: TermsChange, summary: str
) -> JointEditPlan:
    """Plan storing the terms and changing the events, as one step."""
    label, message = "estimate the station corrections of ML", f"{summary} Ctrl+Z undoes it all."
    edit_plan = joint_edit_plans.edit_many(session, review, label, parts, message)
    return replace(edit_plan, edit=replace(edit_plan.edit, terms_change=change))
