"""Which traces recorded which event. Any number of events may share one."""

import bisect
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS, from_seconds
from phaselens.io.events.entry import EventEntry
from phaselens.io.read_result import Span, TraceSource

_LONGEST_RECORD_NS = 6 * 3600 * NS
_HOURLY_NS = 3500 * NS
_SLOWEST_WAVE_KM_S = 2.5
_LOCAL_RATE_HZ = 50
_SHORT_RECORD_NS = 1200 * NS
_TIME = attrgetter("time_ns")
_WHAT_DECIDES = attrgetter("facts.id.station_id", "facts.place", "start_ns", "end_ns", "event")


class _Located(NamedTuple):
    time_ns: int
    origin: Origin
    magnitude: float | None
    entry: EventEntry


def window_ns(origin: Origin, magnitude: float | None, place: Coordinates | None) -> Span:
    """From a little before the origin time until the surface waves have passed."""
    if place:
        seconds = 60 + spherical_distance_km(origin, place) / _SLOWEST_WAVE_KM_S
    else:
        seconds = 7200.0 if (magnitude or 0) >= 5.5 else 600.0
    return origin.time_ns - from_seconds(min(300, max(30, seconds / 5))), origin.time_ns + from_seconds(seconds)


def share_traces(
    traces: list[TraceSource], entries: list[EventEntry], places: dict[str, Coordinates]
) -> list[TraceSource]:
    """Give each trace to the earthquakes that it may have recorded, and return those that fit none."""
    by_source = {source: entry for entry in entries for source in entry.sources}
    located = sorted((_Located(o.time_ns, o, e.magnitude, e) for e in entries if (o := e.origin)), key=_TIME)
    # With a folder for each event, a trace belongs to the events described nearest to it.
    beneath: dict[Path, list[_Located]] = defaultdict(list)
    folders_of = cache(lambda path: tuple(path.parents))
    for one in located:
        for folder in {folder for source in one.entry.sources for folder in folders_of(source.path)}:
            beneath[folder].append(one)
    given = [one for one in located if not one.entry.sources]
    by_entry, left_over = {one.entry: one for one in located}, []
    for path, in_file in groupby(traces, key=attrgetter("path")):
        in_folder = next((beneath[folder] for folder in path.parents if folder in beneath), located)
        # A station's components mostly share all that decides it.
        for (station_id, place, *_), alike in groupby(in_file, key=_WHAT_DECIDES):
            trace, *others = alike
            owner = by_entry.get(by_source[trace.event]) if trace.event else None
            fits = _fits(trace, place or places.get(station_id), [owner] if owner else in_folder, located, given)
            whole = len(fits) == 1 and trace.end_ns - trace.start_ns <= _LONGEST_RECORD_NS
            for entry, span in fits:
                entry.traces += [(one, None if whole else span) for one in (trace, *others)]
            left_over += [] if fits else [trace, *others]
    return left_over


def _fits(
    trace: TraceSource, place: Coordinates | None, near: list[_Located], located: list[_Located], given: list[_Located]
) -> list[tuple[EventEntry, Span]]:
    fits = _overlapping(trace, place, near) or _overlapping(trace, place, located)
    # An origin from the command line lies in no folder.
    fits += [fit for fit in _overlapping(trace, place, given) if fit not in fits] if given else []
    if fits or len(near) != 1:
        return fits
    close = trace.end_ns > near[0].time_ns - 3600 * NS and trace.start_ns < near[0].time_ns + _LONGEST_RECORD_NS
    close &= trace.end_ns - trace.start_ns < _HOURLY_NS
    return [(near[0].entry, (trace.start_ns, trace.end_ns))] if close or trace.event else []


def _overlapping(
    trace: TraceSource, place: Coordinates | None, candidates: list[_Located]
) -> list[tuple[EventEntry, Span]]:
    first = bisect.bisect(candidates, trace.start_ns - 9000 * NS, key=_TIME)
    before = candidates[first : bisect.bisect(candidates, trace.end_ns, first, key=_TIME)]
    spans = [(one.entry, window_ns(one.origin, one.magnitude, place)) for one in before]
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
