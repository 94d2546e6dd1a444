"""Edits of all the selected events. Each function returns the edited events with a summary, and is for a thread."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from phaselens import jobs
from phaselens.core.errors import error_sentence
from phaselens.core.events import Event
from phaselens.core.events.classification import type_text
from phaselens.core.events.edits import changes_to
from phaselens.core.notes import count_noun, join_names
from phaselens.core.stations import Stations
from phaselens.core.times import format_date_time
from phaselens.core.waveforms import Waveforms
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.operations.location.bulk import locate_all, with_status_of
from phaselens.operations.magnitudes.measurement import magnitude
from phaselens.operations.magnitudes.network import MagnitudeResult
from phaselens.operations.result import FAILURES_OF_ONE_EVENT
from phaselens.session.queue.joint_edits import EventChanges
from phaselens.session.queue.session import Session
from phaselens.store.settings import Settings
from phaselens_engine import EarthModel

BulkEdit = Callable[[Session, dict[EventEntry, Event], Progress], tuple[list[Event], str]]


def changes_of(
    edit: BulkEdit, session: Session, entries: Sequence[EventEntry], progress: Progress
) -> tuple[list[EventChanges], str]:
    """Read the events, and return what an edit changes in each of them, with its summary."""
    events = dict(zip(entries, session.list_events(entries, progress), strict=True))
    edited, summary = edit(session, events, progress)
    parts = []
    for (entry, old), new in zip(events.items(), edited, strict=True):
        if new is not old and new.items != (items := old.items):
            new_items = with_status_of(old, new).items
            removed = [item for key, item in items.items() if key not in new_items]
            parts.append((entry, changes_to(items, new_items.values(), removed)))
    return parts, summary


def locate(session: Session, events: dict[EventEntry, Event], progress: Progress) -> tuple[list[Event], str]:
    """Locate each event again, in the model that L would use."""
    old = list(events.values())
    new = locate_all(old, session.dataset.stations, session.chosen_model, session.options.settings, progress)
    origins = [after.origin for before, after in zip(old, new, strict=True) if after is not before]
    models = list(dict.fromkeys(origin.quality.model for origin in origins if origin and origin.quality))
    failed = [before for before, after in zip(old, new, strict=True) if after is before and not before.is_rejected]
    done = f"Located {_share(len(origins), old)}" + (f" in {join_names(models)}." if models else ".")
    return new, _summary(done, old, failed, "The picks give no reliable location for {}.")


def measure(
    session: Session, events: dict[EventEntry, Event], progress: Progress, *, calibration: str | None
) -> tuple[list[Event], str]:
    """Measure the magnitudes that suit each event, as M does."""
    wanted = {entry: event for entry, event in events.items() if not event.is_rejected}
    inputs: list[tuple[Event, Waveforms]] = []
    for entry, event in wanted.items():
        progress(len(inputs), len(wanted), "Finding the records…")
        inputs.append((event, session.waveforms_of(entry).for_event(event)))
    call = partial(_measure, session.dataset.stations, session.chosen_model, calibration, session.options.settings)
    new, failed, reasons = dict(events), list[Event](), Counter[str]()
    for entry, outcome in zip(wanted, jobs.parallel_map(call, inputs, progress, "Measuring…"), strict=True):
        if isinstance(outcome, Exception) and not isinstance(outcome, FAILURES_OF_ONE_EVENT):
            raise outcome
        if isinstance(outcome, Exception) or not outcome.magnitudes:
            failed.append(events[entry])
            reasons[error_sentence(outcome) if isinstance(outcome, Exception) else outcome.summary] += 1
        if not isinstance(outcome, Exception):
            new[entry] = outcome.event
    old = list(events.values())
    summary = _summary(
        f"Measured {_share(len(wanted) - len(failed), old)}.", old, failed, "There is no magnitude for {}."
    )
    return list(new.values()), " ".join([summary, *(reason for reason, _ in reasons.most_common(1))])


def _measure(
    stations: Stations,
    model: EarthModel | None,
    calibration: str | None,
    settings: Settings,
    event_and_records: tuple[Event, Waveforms],
) -> MagnitudeResult:
    event, waveforms = event_and_records
    return magnitude(event, stations, waveforms, model, type="all", calibration=calibration, settings=settings)


def set_type(
    session: Session, events: dict[EventEntry, Event], progress: Progress, *, event_type: str, certainty: str
) -> tuple[list[Event], str]:
    """Give each event the same type. One that is rejected is left alone, as a type would bring it back."""
    old = list(events.values())
    typed = [event if event.is_rejected else event.with_type(event_type, certainty) for event in old]
    count = sum(not event.is_rejected for event in old)
    return typed, _summary(f"The type of {_share(count, old)} is {type_text(event_type, certainty)}.", old, (), "")


def reject(session: Session, events: dict[EventEntry, Event], progress: Progress) -> tuple[list[Event], str]:
    """Mark each event as rejected."""
    return [event.with_status("rejected") for event in events.values()], f"Rejected {count_noun(len(events), 'event')}."


def _share(count: int, events: Sequence[Event]) -> str:
    return ("" if count == len(events) else f"{count} of ") + count_noun(len(events), "event")


def _summary(done: str, events: Sequence[Event], failed: Sequence[Event], failure: str) -> str:
    sentences = [done]
    if rejected := sum(event.is_rejected for event in events):
        sentences.append(f"Skipped {count_noun(rejected, 'rejected event')}.")
    if failed:
        sentences.append(failure.format(join_names([format_date_time(event.time_ns) for event in failed], 3)))
    return " ".join(sentences)
