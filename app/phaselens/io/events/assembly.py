"""From findings to a list of events, each with the traces that recorded it and its picks."""

from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.io.events.earthquakes import distinct_earthquakes, is_telling, overrule
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.pick_sharing import PickSharing
from phaselens.io.events.trace_sharing import share_traces, stretches, traces_around, without_the_archive
from phaselens.io.read_result import EventSource, LoosePicks, ReadResult


def assemble(found: ReadResult, picks: list[LoosePicks], given: Origin | None) -> list[EventEntry]:
    entries = distinct_earthquakes([source for source in found.events if source.origin], found.notes)
    if given:
        overrule(entries, given, found.notes)
    places = {facts.id.station_id: facts.place for facts in found.channels if facts.place}
    left_over = share_traces(found.traces, entries, places)
    entries += stretches(without_the_archive(left_over, entries, found.notes))
    _attach_unlocated([source for source in found.events if not source.origin], entries, found)
    if picks:
        in_headers = {trace.facts.id.station_id: trace.facts.place for trace in found.traces if trace.facts.place}
        PickSharing(entries, found, in_headers | places).share(picks)
    for entry in (entry for entry in entries if not entry.origin and found.epicentres):
        entry.epicentre = _epicentre_of(entry, found)
    return sorted(entries, key=lambda entry: entry.time_ns)


def _attach_unlocated(sources: list[EventSource], entries: list[EventEntry], found: ReadResult) -> None:
    """An event with picks but no origin joins the one with its id, or else the one whose records hold them."""
    spans = [(entry, span) for entry in entries if (span := entry.span_ns)] if sources else []
    by_id = {source.id: entry for entry in entries for source in entry.sources if is_telling(source.id)}
    for source in sorted(sources, key=lambda source: source.rank):
        if source.picks_ns is None:
            if source.path not in found.epicentres:
                found.notes.append(Note("skipped", "an event with neither an origin nor picks", source.path.name))
            continue
        first_ns, last_ns = source.picks_ns
        holding = [entry for entry, (start, end) in spans if start <= last_ns and first_ns <= end]
        before = [entry for entry in holding if entry.time_ns <= first_ns]
        entry = by_id.get(source.id) or max(before, key=lambda entry: entry.time_ns, default=next(iter(holding), None))
        if entry and not any(_are_two_events(source, other) for other in entry.sources):
            entry.sources.append(source)
        else:
            entries.append(EventEntry([source], traces_around(found.traces, first_ns), own_time_ns=first_ns))


def _are_two_events(source: EventSource, other: EventSource) -> bool:
    """One file does not list an event twice, and two sets of picks of one event overlap in time."""
    ours, theirs = source.picks_ns, other.picks_ns
    apart = ours is not None and theirs is not None and (ours[1] < theirs[0] or theirs[1] < ours[0])
    return source.path == other.path or (apart and source.id != other.id)


def _epicentre_of(entry: EventEntry, found: ReadResult) -> Origin | None:
    """That in its own files, or else in a file of its own beside them."""
    files = [*(source.path for source in entry.sources), *(trace.path for trace, _ in entry.traces)]
    headers = {trace.path for trace in found.traces}
    beside = [path for path in found.epicentres.keys() - headers if any(path.parent in file.parents for file in files)]
    path = next((file for file in files if file in found.epicentres), beside[0] if len(beside) == 1 else None)
    if path is None:
        return None
    text = "the epicentre has no origin time; it gives distances and rotation, and the first pick gives it a time"
    found.notes.append(Note("assumed", text, path.name))
    return found.epicentres[path]
