"""Searching the queue for the events that are most like the open one."""

import heapq
import math
from functools import partial

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Event
from phaselens.core.notes import count_noun
from phaselens.core.waveforms import Waveforms
from phaselens.io.events.entry import EventEntry
from phaselens.jobs import Progress
from phaselens.operations.similarity.similar import MAX_COMPARED, SimilarityResult, similar_events
from phaselens.processing.template_matching import TRUSTED_COEFFICIENT, TemplateMatch
from phaselens.session.queue.session import Session
from phaselens.session.review import Review
from phaselens.session.similar.state import ListedEvent, SimilarList, separation_km

_BATCH = 10


def candidates(session: Session, review: Review) -> tuple[list[EventEntry], int]:
    """Return the events that are worth reading, and the number of all that have records of a shared station.

    They are the nearest in space; and where either has no origin, the nearest in time. Only their summaries are used.
    """
    codes, own = {station_id.partition(".")[2] for station_id in review.stations}, review.origin
    ranks: dict[EventEntry, tuple[float, int]] = {}
    for entry in list(session.dataset.entries):
        if entry is review.entry or not any(trace.metadata.id.station in codes for trace, _ in entry.traces):
            continue
        row = session.queue.row(entry)
        if row.status != "rejected" and not entry.is_continuous:
            distance_km = separation_km(own, row.origin) if own and row.origin else math.inf
            ranks[entry] = distance_km, abs(row.time_ns - review.reference_ns)
    return heapq.nsmallest(MAX_COMPARED, ranks, key=ranks.__getitem__), len(ranks)


def read_candidates(session: Session, review: Review, progress: Progress) -> tuple[dict[EventEntry, Event], int]:
    """Read the candidates for a snapshot of the open event. One that cannot be read is left out."""
    entries, total = candidates(session, review)
    if not entries:
        raise PreconditionError("No other event that is open has records of this event's stations.")
    events: dict[EventEntry, Event] = {}
    for done in range(0, len(entries), _BATCH):
        progress(done, len(entries), "Reading the nearest events…")
        batch = session.read_for_columns(entries[done : done + _BATCH])
        events |= {entry: event for entry, event in batch.items() if event}
    return events, total


def search_call(session: Session, review: Review, events: dict[EventEntry, Event]) -> partial[SimilarityResult]:
    """Return the call that correlates the events with the open one. It holds no other event's records."""
    indexes = map(session.dataset.waveforms_of, (review.entry, *events))
    windows = {key: group for index in indexes for key, group in index.event_windows.items()}
    traces = dict.fromkeys(trace for group in windows.values() for trace, _ in group)
    waveforms = Waveforms([(trace, None) for trace in traces], session.dataset.root, windows)
    codes = {*review.stations, *(pick.channel.station for pick in review.event.picks)}
    data = review.event, list(events.values()), review.metadata.select(codes), waveforms, review.chosen_model
    return partial(similar_events, *data, limit=MAX_COMPARED, settings=review.settings)


def as_list(result: SimilarityResult, events: dict[EventEntry, Event], total: int) -> SimilarList:
    """Return the list for the result of a search among these events, which are the nearest of `total`."""
    entries = {event.id: entry for entry, event in events.items()}
    listed = []
    for one in result.similar:
        matches = {
            (match.station_id, match.phase): TemplateMatch(match.difference_ns, match.coefficient, match.is_reversed)
            for match in one.matches
            if match.is_reliable
        }
        trusted = {key: match for key, match in matches.items() if match.is_trusted}
        listed.append(ListedEvent(entries[one.event_id], one.coefficient, one.station_count, trusted))
    compared = (
        count_noun(len(events), "event") if len(events) == total else f"the nearest {len(events)} of {total:,} events"
    )
    alike = sum(round(one.coefficient, 2) >= TRUSTED_COEFFICIENT for one in listed)
    verdict = f"{alike or 'none'} at {TRUSTED_COEFFICIENT} or more" if listed else "none could be correlated"
    return SimilarList(tuple(listed), f"Compared with {compared}: {verdict}.")
