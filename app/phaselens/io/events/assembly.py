"""The assembly of the files' contents into a list of events, each with its picks and the traces that recorded it."""

from collections.abc import Collection, Iterable
from pathlib import Path

from phaselens.core.coordinates import Coordinates
from phaselens.core.epochs import ChannelMetadata
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.grouping import apply_given_origin, group_by_earthquake, id_when_read, is_distinctive_id
from phaselens.io.events.numbered_locations import add_numbered_locations
from phaselens.io.events.pick_assignment import PickAssigner
from phaselens.io.events.span_index import SpanIndex, TraceIndex
from phaselens.io.events.trace_assignment import assign_traces, drop_continuous_archive, group_by_overlap
from phaselens.io.read_result import EventSource, ReadResult, StandalonePicks


def assemble(result: ReadResult, picks: list[StandalonePicks], given_origin: Origin | None) -> list[EventEntry]:
    """Return the events in order of time. `given_origin` is the user's, and what is assumed goes to `result.notes`."""
    entries = group_by_earthquake([source for source in result.events if source.origin], result.notes)
    add_numbered_locations(result.numbered_locations, entries, result.notes)
    if given_origin:
        apply_given_origin(entries, given_origin, result.notes)
    coordinates = _coordinates_by_station(result.channels)
    unassigned = assign_traces(result.traces, entries, coordinates)
    entries += group_by_overlap(drop_continuous_archive(unassigned, entries, result.notes))
    unlocated = [source for source in result.events if not source.origin]
    _add_unlocated_sources([source for source in unlocated if not source.status], entries, result)
    if picks:
        in_headers = _coordinates_by_station(trace.metadata for trace in result.traces)
        PickAssigner(entries, result, in_headers | coordinates).assign(picks)
    _add_unlocated_rows([source for source in unlocated if source.status], entries)
    if result.epicentres:
        outside_headers = result.epicentres.keys() - {trace.path for trace in result.traces}
        for entry in entries:
            entry.epicentre = None if entry.origin else _epicentre_of(entry, result, outside_headers)
    return sorted(entries, key=lambda entry: entry.time_ns)


def _coordinates_by_station(channels: Iterable[ChannelMetadata]) -> dict[str, Coordinates]:
    return {channel.id.station_id: channel.coordinates for channel in channels if channel.coordinates}


def _add_unlocated_sources(sources: list[EventSource], entries: list[EventEntry], result: ReadResult) -> None:
    """Add each source with no origin to the event with its id, or to one whose records hold its picks, or as new."""
    if not sources:
        return
    spans = {entry: span for entry in entries if (span := entry.span_ns)}
    by_records, traces = SpanIndex(list(spans), list(spans.values())), TraceIndex(result.traces)
    by_id = {source.id: entry for entry in entries for source in entry.sources if is_distinctive_id(source.id)}
    has_rows = any(entry.is_only_listed for entry in entries)
    for source in sorted(sources, key=lambda source: source.rank):
        if source.pick_span_ns is None:
            if source.path not in result.epicentres:
                result.notes.append(Note("skipped", "an event with neither an origin nor picks", source.path.name))
            continue
        first_ns, last_ns = source.pick_span_ns
        recorded = by_records.overlapping(first_ns, last_ns)
        before = [entry for entry in recorded if entry.time_ns <= first_ns]
        latest = max(before, key=lambda entry: entry.time_ns, default=next(iter(recorded), None))
        entry = by_id.get(id_when_read(source) if has_rows else source.id) or latest
        if entry and not any(_are_two_events(source, other) for other in entry.sources):
            entry.sources.insert(0 if entry.is_only_listed else len(entry.sources), source)
        else:
            entries.append(EventEntry([source], traces.around(first_ns), explicit_time_ns=first_ns))


def _add_unlocated_rows(rows: list[EventSource], entries: list[EventEntry]) -> None:
    """Add each row with no origin to the event that has its id or its time, or else as an event of its own."""
    if not rows:
        return
    by_id = {source.id: entry for entry in entries for source in entry.sources if is_distinctive_id(source.id)}
    # A spreadsheet may have rounded the time.
    by_second = {entry.time_ns // NS_PER_S + step: entry for step in (1, 0) for entry in entries if not entry.origin}
    for row in rows:
        time_ns = row.pick_span_ns[0] if row.pick_span_ns else 0
        entry = by_id.get(row.id) or by_second.get(time_ns // NS_PER_S)
        if entry is None or any(source.path == row.path for source in entry.sources):
            entries.append(EventEntry([row], explicit_time_ns=time_ns))
            by_id[row.id] = entries[-1]
        elif entry.sources or row.status != "new":  # Bare records are no more of an event for being listed.
            entry.sources.append(row)


def _are_two_events(source: EventSource, other: EventSource) -> bool:
    """Tell whether two sources must be of different events: one file lists both, or their picks do not overlap."""
    span, other_span = source.pick_span_ns, other.pick_span_ns
    are_apart = span is not None and other_span is not None and (span[1] < other_span[0] or other_span[1] < span[0])
    return source.path == other.path or (are_apart and source.id != other.id)


def _epicentre_of(entry: EventEntry, result: ReadResult, outside_headers: Collection[Path]) -> Origin | None:
    """Return the epicentre in the event's own files, or else in the only file beside them that gives one."""
    files = [*(source.path for source in entry.sources), *(trace.path for trace, _ in entry.traces)]
    beside = [path for path in outside_headers if any(path.parent in file.parents for file in files)]
    path = next((file for file in files if file in result.epicentres), beside[0] if len(beside) == 1 else None)
    if path is None:
        return None
    text = "the epicentre has no origin time; it gives distances and rotation, and the first pick gives it a time"
    result.notes.append(Note("assumed", text, path.name))
    return result.epicentres[path]
