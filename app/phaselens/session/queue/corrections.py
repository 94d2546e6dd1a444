"""Relocating the whole queue with station corrections from its reviewed events."""

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Change
from phaselens.core.events.edits import changes_to
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress, no_progress
from phaselens.operations.location.station_corrections import MIN_PICKS, corrections
from phaselens.session.queue.session import Session


def relocate_queue(
    session: Session, progress: Progress = no_progress
) -> tuple[list[tuple[EventEntry, tuple[Change, ...]]], str]:
    """Return the changes that relocate each event with the corrections, and a summary. Run it on a thread."""
    if len(session.queue.with_status("reviewed")) < MIN_PICKS:
        raise PreconditionError(
            f"Station corrections need at least {MIN_PICKS} reviewed events. Ctrl+Enter marks an event reviewed."
        )
    entries = list(session.dataset.entries)
    events = session.list_events(entries, progress)
    result = corrections(
        events,
        session.dataset.stations,
        session.chosen_model,
        reviewed_only=True,
        relocate=True,
        settings=session.options.settings,
        progress=progress,
    )
    versions = zip(entries, events, result.catalog, strict=True)
    parts = [(entry, changes_to(old.items, new.items.values())) for entry, old, new in versions if new is not old]
    return parts, f"{result.summary} Ctrl+Z undoes it all."
