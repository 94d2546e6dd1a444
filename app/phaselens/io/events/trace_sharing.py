"""Which traces recorded which event. Any number of events may share one."""

import bisect
from collections import defaultdict
from functools import cache
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.stations import Coordinates
from phaselens.core.times import NS
from phaselens.core.waveforms import LONGEST_RECORD_NS, Span, TraceSource, event_window_ns
from phaselens.core.waveforms import event_window_ns as window_ns  # noqa: F401
from phaselens.core.waveforms import traces_around as traces_around
from phaselens.core.waveforms import traces_within as traces_within
from phaselens.io.events.entry import EventEntry

_HOURLY_NS = 3500 * NS
_TIME = attrgetter("time_ns")
_WHAT_DECIDES = attrgetter("facts.id.station_id", "facts.place", "start_ns", "end_ns", "event")


class _Located(NamedTuple):
    time_ns: int
    origin: Origin
    magnitude: float | None
    entry: EventEntry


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
            whole = len(fits) == 1 and trace.end_ns - trace.start_ns <= LONGEST_RECORD_NS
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
    close = trace.end_ns > near[0].time_ns - 3600 * NS and trace.start_ns < near[0].time_ns + LONGEST_RECORD_NS
    close &= trace.end_ns - trace.start_ns < _HOURLY_NS
    return [(near[0].entry, (trace.start_ns, trace.end_ns))] if close or trace.event else []


def _overlapping(
    trace: TraceSource, place: Coordinates | None, candidates: list[_Located]
) -> list[tuple[EventEntry, Span]]:
    first = bisect.bisect(candidates, trace.start_ns - 9000 * NS, key=_TIME)
    before = candidates[first : bisect.bisect(candidates, trace.end_ns, first, key=_TIME)]
    spans = [(one.entry, event_window_ns(one.origin, one.magnitude, place)) for one in before]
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
    longest_ns = {trace: _HOURLY_NS if trace.facts.id in archived else LONGEST_RECORD_NS for trace in left_over}
    kept = [trace for trace in left_over if trace.end_ns - trace.start_ns <= longest_ns[trace]]
    if unread := len(left_over) - len(kept):
        notes.append(Note("assumed", f"{unread} long records lie outside every event's window, and are not read"))
    text = "records that fit no event are listed by their own time"
    notes += [Note("assumed", text, str(trace.facts.id)) for trace in kept]
    return kept
