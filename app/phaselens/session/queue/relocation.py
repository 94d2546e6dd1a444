"""Relocating the queue's events by double difference, and finding their families: the calls, and their results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from phaselens.core.errors import InputError, PreconditionError, error_reason
from phaselens.core.events import Change, Event
from phaselens.core.events.edits import changes_to
from phaselens.core.notes import Note
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.io.differential_time_input import DifferentialTimeFiles
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress, no_progress
from phaselens.operations.location.bulk import with_status_of
from phaselens.operations.reading import read_entries
from phaselens.session.queue.joint_edits import EventChanges
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.store.queue.not_relocated import write_reasons
from phaselens.store.settings import Settings
from phaselens.store.stored_families import merged_families, read_families, write_families
from phaselens_engine import EarthModel

_EDITED_MEANWHILE = "edited elsewhere meanwhile"


@dataclass(frozen=True)
class ClusterInput:
    """Some of the queue's events as they were read, with all else that a worker needs to compare or relocate them."""

    events: Sequence[Event]
    stations: Stations
    waveforms: Waveforms
    files: DifferentialTimeFiles
    model: EarthModel | None
    settings: Settings


@dataclass(frozen=True)
class ClusterOutcome:
    """What a worker has found.

    Attributes:
        summary: The result, as lines of labelled values.
        notes: What was assumed or left out.
        families: The family of each event that has one, by its id; None if no records were compared.
        changes: For each event, the changes that give it its new origin.
        reasons: For each event, why it keeps its origin; empty if it does not.
    """

    summary: str
    notes: Sequence[Note]
    families: Mapping[str, int] | None
    changes: Sequence[tuple[Change, ...]] = field(default=(), repr=False)
    reasons: Sequence[str] = field(default=(), repr=False)


def chosen_entries(session: Session) -> list[EventEntry]:
    """Return the selected events, or else all that the queue shows, in order of time; at least two."""
    selected = session.queue.selected_in_order()
    entries = [entry for entry in selected or session.queue.in_order() if not entry.is_continuous]
    if len(entries) < 2:
        which = "the selection has" if selected else "the event list shows"
        raise PreconditionError(f"This needs at least two events, and {which} {'one' if entries else 'none'}.")
    return sorted(entries, key=lambda entry: entry.time_ns)


def read_cluster(session: Session, entries: list[EventEntry], progress: Progress = no_progress) -> ClusterInput:
    """Read these events with their reviews. Run it on a thread."""
    data, files = read_entries(session, entries, None, progress), DifferentialTimeFiles.of(session.dataset)
    return ClusterInput(
        data.catalog, data.stations, data.waveforms, files, session.chosen_model, session.options.settings
    )


def relocate_cluster(cluster: ClusterInput, progress: Progress = no_progress) -> ClusterOutcome:
    """Relocate the events from their picks, the folder's differential times and their records. It is for a worker."""
    from phaselens.operations.relocation.relocating import relocate

    events = cluster.events
    from_files = cluster.files.read(events, cluster.stations) if cluster.files else None
    result = relocate(
        events,
        cluster.stations,
        cluster.model,
        waveforms=cluster.waveforms or None,
        differential_times=from_files,
        settings=cluster.settings,
        progress=progress,
    )
    changes = [
        () if new is old else changes_to(old.items, with_status_of(old, new).items.values())
        for old, new in zip(events, result.catalog, strict=True)
    ]
    reasons = [result.not_relocated.get(event.id, "") for event in events]
    families = result.families if cluster.waveforms else None
    return ClusterOutcome(result.summary, result.notes, families, changes, reasons)


def correlate_cluster(cluster: ClusterInput, progress: Progress = no_progress) -> ClusterOutcome:
    """Find the families among the events. It is for a worker."""
    from phaselens.operations.similarity.correlating import correlate

    call = partial(correlate, cluster.events, cluster.stations, cluster.waveforms, cluster.model)
    result = call(settings=cluster.settings, progress=progress)
    return ClusterOutcome(result.summary, result.notes, result.families)


def changes_that_stand(
    session: Session,
    review: Review,
    read: Mapping[EventEntry, Event],
    outcome: ClusterOutcome,
    progress: Progress = no_progress,
) -> tuple[list[EventChanges], dict[EventEntry, str]]:
    """Load the relocated events for editing. Return the changes of those that are as they were read, and the reasons.

    Run it on a thread, with a snapshot of the open review.
    """
    reasons = dict(zip(read, outcome.reasons, strict=True))
    parts = [(entry, changes) for entry, changes in zip(read, outcome.changes, strict=True) if changes]
    session.load_for_editing([entry for entry, _ in parts if entry is not review.entry], progress)
    reviews = session.preloaded | {review.entry: review}
    edited = {entry for entry, _ in parts if reviews[entry].event.items != read[entry].items}
    return [part for part in parts if part[0] not in edited], reasons | dict.fromkeys(edited, _EDITED_MEANWHILE)


def store_families(session: Session, compared: Sequence[Event], found: Mapping[str, int]) -> tuple[dict[str, int], str]:
    """Merge the families that were found with the folder's, and save them. Run it on the disk's thread.

    Returns:
        The merged families, and why they could not be saved, if they could not.
    """
    folder, known, ids = session.library.folder, session.families, {event.id for event in compared}
    if len(compared) >= sum(not entry.is_continuous for entry in session.dataset.entries):
        ids |= known.keys()  # any others have left the queue
    merged = merged_families(known, found, ids)
    try:
        if merged != (read_families(folder) or {}):
            write_families(folder, merged)
    except (InputError, OSError) as error:
        return merged, f"The families are not saved in {folder}: {error_reason(error)}."
    return merged, ""


def store_reasons(session: Session, reasons: Mapping[EventEntry, str]) -> str:
    """Save why events were not relocated, and return any problem with that. Run it on the disk's thread."""
    try:
        write_reasons(session.library.folder, reasons, session.dataset.entries)
    except OSError as error:
        return f"The reasons why events were not relocated are not saved: {error_reason(error)}."
    return ""


def use_families(session: Session, review: Review, families: dict[str, int]) -> None:
    """Give the session, its queue and the open review these families."""
    session.families = families
    session.queue.columns.set_families(families)
    session.update_model(review)
