"""The assignment of traces to the events that they recorded. Any number of events may share a trace."""

import bisect
from collections import defaultdict
from functools import cache
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from phaselens.core.coordinates import Coordinates
from phaselens.core.events import Origin
from phaselens.core.notes import Note
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import LONGEST_RECORD_NS, TimeSpan, TraceSource, event_window_ns
from phaselens.io.events.entry import EventEntry

_HOUR_FILE_NS = 3500 * NS_PER_S
"""The length from which a trace is taken for part of a continuous archive."""
_TIME = attrgetter("time_ns")
_ASSIGNMENT_KEY = attrgetter("metadata.id.station_id", "metadata.coordinates", "start_ns", "end_ns")


class _LocatedEvent(NamedTuple):
    """An event that has an origin, with the values that determine its time windows."""

    time_ns: int
    origin: Origin
    magnitude: float | None
    entry: EventEntry


def assign_traces(
    traces: list[TraceSource], entries: list[EventEntry], positions: dict[str, Coordinates]
) -> list[TraceSource]:
    """Give each trace to the earthquakes that it may have recorded, and return those that fit none."""
    located = sorted((_LocatedEvent(o.time_ns, o, e.magnitude, e) for e in entries if (o := e.origin)), key=_TIME)
    # With a folder for each event, a trace belongs to the events described nearest to it.
    by_folder: dict[Path, list[_LocatedEvent]] = defaultdict(list)
    folders_of = cache(lambda path: tuple(path.parents))
    for event in located:
        for folder in {folder for source in event.entry.sources for folder in folders_of(source.path)}:
            by_folder[folder].append(event)
    given = [event for event in located if not event.entry.sources]
    by_header = {source.path: event for event in located for source in event.entry.sources if source.from_headers}
    unassigned = []
    for path, in_file in groupby(traces, key=attrgetter("path")):
        in_folder = next((by_folder[folder] for folder in path.parents if folder in by_folder), located)
        nearest = [by_header[path]] if path in by_header else in_folder
        # A station's components mostly share all that decides it.
        for (station_id, position, *_), alike in groupby(in_file, key=_ASSIGNMENT_KEY):
            trace, *others = alike
            position = position or positions.get(station_id)
            windows = _overlapping(trace, position, nearest) or _overlapping(trace, position, located)
            # An origin from the command line lies in no folder.
            if given:
                windows += [window for window in _overlapping(trace, position, given) if window not in windows]
            has_no_other_event = not windows and len(nearest) == 1
            if has_no_other_event and (path in by_header or _is_triggered_near(trace, nearest[0].time_ns)):
                windows = [(nearest[0].entry, (trace.start_ns, trace.end_ns))]
            is_whole = len(windows) == 1 and trace.end_ns - trace.start_ns <= LONGEST_RECORD_NS
            for entry, span in windows:
                entry.traces += [(each, None if is_whole else span) for each in (trace, *others)]
            if not windows:
                unassigned += [trace, *others]
    return unassigned


def _is_triggered_near(trace: TraceSource, time_ns: int) -> bool:
    """Tell whether a trace is too short for a continuous archive, and lies within hours of a time."""
    is_near = trace.end_ns > time_ns - 3600 * NS_PER_S and trace.start_ns < time_ns + LONGEST_RECORD_NS
    return is_near and trace.end_ns - trace.start_ns < _HOUR_FILE_NS


def _overlapping(
    trace: TraceSource, position: Coordinates | None, candidates: list[_LocatedEvent]
) -> list[tuple[EventEntry, TimeSpan]]:
    """Return each event whose time window at the station overlaps a trace, with that window."""
    first = bisect.bisect(candidates, trace.start_ns - 9000 * NS_PER_S, key=_TIME)
    before = candidates[first : bisect.bisect(candidates, trace.end_ns, first, key=_TIME)]
    spans = [(event.entry, event_window_ns(event.origin, event.magnitude, position)) for event in before]
    return [(entry, span) for entry, span in spans if span[1] >= trace.start_ns]


def group_by_overlap(traces: list[TraceSource]) -> list[EventEntry]:
    """Group records that have no earthquake into entries. Those that overlap in time, or nearly, go together."""
    entries: list[EventEntry] = []
    end_ns = 0
    for trace in sorted(traces, key=lambda trace: trace.start_ns):
        if not entries or trace.start_ns > end_ns + 600 * NS_PER_S:
            entries.append(EventEntry())
            end_ns = trace.end_ns
        entries[-1].traces.append((trace, None))
        end_ns = max(end_ns, trace.end_ns)
    return entries


def drop_continuous_archive(
    unassigned: list[TraceSource], entries: list[EventEntry], notes: list[Note]
) -> list[TraceSource]:
    """Return the unassigned traces that are worth opening, which the rest of a continuous archive is not."""
    if not (unassigned and entries):
        return unassigned
    archived = {trace.metadata.id for entry in entries for trace, _ in entry.traces}
    longest_ns = {trace: _HOUR_FILE_NS if trace.metadata.id in archived else LONGEST_RECORD_NS for trace in unassigned}
    kept = [trace for trace in unassigned if trace.end_ns - trace.start_ns <= longest_ns[trace]]
    if unread := len(unassigned) - len(kept):
        notes.append(Note("assumed", f"{unread} long records lie outside every event's window, and are not read"))
    text = "records that fit no event are listed by their own time"
    notes += [Note("assumed", text, str(trace.metadata.id)) for trace in kept]
    return kept
