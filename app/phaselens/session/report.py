"""The report on the event under review."""

from phaselens.core.notes import Note
from phaselens.processing.event_notes import all_notes
from phaselens.session.review import Review


def review_notes(review: Review) -> list[Note]:
    """Return every note on the event, with those on its review files and the faults of the last station check."""
    faults = (fault for at_station in review.synthetics.faults.values() for fault in at_station)
    suspects = [Note("suspect", f"{fault.station_id.strip('.')}: {fault.text}") for fault in faults]
    return list(dict.fromkeys([*all_notes(review.without_trial()), *review.store.notes, *suspects]))
