"""Which traces recorded which event. Any number of events may share one."""

import bisect
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from phaselens.data.events.entry import EventEntry
from phaselens.data.findings import Span, TraceSource
from phaselens.records.notes import Note
from phaselens.records.origins import Origin, rough_km
from phaselens.records.stations import Place
from phaselens.records.times import NS, from_seconds

_LONGEST_RECORD_NS = 6 * 3600 * NS
_HOURLY_NS = 3500 * NS
_SLOWEST_WAVE_KM_S = 2.5
_LOCAL_RATE_HZ = 50
_SHORT_RECORD_NS = 1200 * NS


def window_ns(origin: Origin, magnitude: float | None, place: Place | None) -> Span:
    """From a little before the origin time until the surface waves have passed."""
    if place:
        seconds = 60 + rough_km(origin, place) / _SLOWEST_WAVE_KM_S
    else:
        seconds = 7200.0 if (magnitude or 0) >= 5.5 else 600.0
    return origin.time_ns - from_seconds(min(300, max(30, seconds / 5))), origin.time_ns + from_seconds(seconds)


def share_traces(traces: list[TraceSource], entries: list[EventEntry], places: dict[str, Place]) -> list[TraceSource]:
    """Give each trace to the earthquakes that it may have recorded, and return those that fit none."""
    by_source = {source: entry for entry in entries for source in entry.sources}
    located = sorted(((e.origin, e) for e in entries if e.origin), key=lambda pair: pair[0].time_ns)
    # With a folder for each event, a trace belongs to the events described nearest to it.
    beneath: dict[Path, list[tuple[Origin, EventEntry]]] = defaultdict(list)
    for origin, entry in located:
        for folder in {folder for path in {s.path.parent for s in entry.sources} for folder in (path, *path.parents)}:
            beneath[folder].append((origin, entry))

    given = [(origin, entry) for origin, entry in located if not entry.sources]
    left_over = []
    for trace in traces:
        near = next((beneath[folder] for folder in trace.path.parents if folder in beneath), located)
        place = trace.facts.place or places.get(trace.facts.id.station_id)
        if trace.event:
            owner = by_source[trace.event]
            near = [(owner.origin, owner)] if owner.origin else near
        fits = _overlapping(trace, place, near) or _overlapping(trace, place, located)
        # An origin from the command line lies in no folder.
        fits += [fit for fit in _overlapping(trace, place, given) if fit not in fits]
        if not fits and len(near) == 1:
            origin, entry = near[0]
            close = trace.end_ns > origin.time_ns - 3600 * NS and trace.start_ns < origin.time_ns + _LONGEST_RECORD_NS
            close &= trace.end_ns - trace.start_ns < _HOURLY_NS
            fits = [(entry, (trace.start_ns, trace.end_ns))] if close or trace.event else []
        whole = len(fits) == 1 and trace.end_ns - trace.start_ns <= _LONGEST_RECORD_NS
        for entry, span in fits:
            entry.traces.append((trace, None if whole else span))
        left_over += [] if fits else [trace]
    return left_over


def _overlapping(
    trace: TraceSource, place: Place | None, candidates: list[tuple[Origin, EventEntry]]
) -> list[tuple[EventEntry, Span]]:
    first, stop = (
        bisect.bisect(candidates, time_ns, key=lambda pair: pair[0].time_ns)
        for time_ns in (trace.start_ns - 9000 * NS, trace.end_ns)
    )
    spans = ((entry, window_ns(origin, entry.magnitude, place)) for origin, entry in candidates[first:stop])
    return [(entry, span) for entry, span in spans if span[1] >= trace.start_ns]


def stretches(traces: list[TraceSource]) -> list[EventEntry]:
    """Records with no earthquake: those that overlap in time, or nearly, are opened together."""
    entries: list[EventEntry] = []
    end_ns = 0
    for trace in sorted(traces, key=lambda trace: trace.start_ns):
        if not entries or trace.start_ns > end_ns + 600 * NS:
            entries.append(EventEntry())
            end_ns = trace.end_ns
        entries[-1].traces.append((trace, None))
        end_ns = max(end_ns, trace.end_ns)
    return entries


def without_the_archive(
    left_over: list[TraceSource], entries: list[EventEntry], notes: list[Note]
) -> list[TraceSource]:
    """Of the traces that fit no event, those that are worth opening: the rest of a continuous archive is not."""
    if not (left_over and entries):
        return left_over
    archived = {trace.facts.id for entry in entries for trace, _ in entry.traces}
    longest_ns = {trace: _HOURLY_NS if trace.facts.id in archived else _LONGEST_RECORD_NS for trace in left_over}
    kept = [trace for trace in left_over if trace.end_ns - trace.start_ns <= longest_ns[trace]]
    if unread := len(left_over) - len(kept):
        notes.append(Note("assumed", f"{unread} long records lie outside every event's window, and are not read"))
    text = "records that fit no event are listed by their own time"
    notes += [Note("assumed", text, str(trace.facts.id)) for trace in kept]
    return kept


def traces_within(traces: Iterable[TraceSource], span: Span) -> list[tuple[TraceSource, Span | None]]:
    return [
        (trace, None if span[0] <= trace.start_ns and trace.end_ns <= span[1] else span)
        for trace in traces
        if trace.start_ns < span[1] and span[0] < trace.end_ns
    ]


def traces_around(traces: Iterable[TraceSource], time_ns: int) -> list[tuple[TraceSource, Span | None]]:
    """For an event with no origin. Short records are taken whole; fast sampling hints at a local earthquake."""
    near = [trace for trace in traces if trace.start_ns - 60 * NS < time_ns < trace.end_ns]
    if not near:
        return []
    whole = min(trace.start_ns for trace in near), max(trace.end_ns for trace in near)
    if whole[1] - whole[0] <= _SHORT_RECORD_NS:
        return traces_within(near, whole)
    before_s, after_s = (120, 600) if max(trace.rate_hz for trace in near) >= _LOCAL_RATE_HZ else (600, 3600)
    return traces_within(traces, (time_ns - before_s * NS, time_ns + after_s * NS))
