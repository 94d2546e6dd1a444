"""From findings to a list of earthquakes, each with the traces that recorded it."""

import bisect
import math
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from phaselens.data.findings import ChannelFacts, EventSource, Findings, Span, TraceSource
from phaselens.records.notes import Note
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick
from phaselens.records.stations import Place
from phaselens.records.times import NS, date_and_time, from_seconds, iso

_SAME_TIME_S = 5.0
_LONGEST_RECORD_NS = 6 * 3600 * NS
_HOURLY_NS = 3500 * NS
_SLOWEST_WAVE_KM_S = 2.5


@dataclass(slots=True, eq=False)
class EventEntry:
    """An earthquake, or a stretch of records that belongs to none, before its samples are read."""

    sources: list[EventSource] = field(default_factory=list)
    """The fullest account first."""
    traces: list[tuple[TraceSource, Span | None]] = field(default_factory=list)
    """Each with the part of it to read, or None for all."""
    picks: list[Pick] = field(default_factory=list)
    """From files that give picks but no event."""
    given_origin: Origin | None = None
    """From the command line; it overrules the files."""

    @property
    def filed_origin(self) -> Origin | None:
        return next((source.origin for source in self.sources if source.origin), None)

    @property
    def origin(self) -> Origin | None:
        return self.given_origin or self.filed_origin

    @property
    def magnitude(self) -> float | None:
        return next((source.magnitude for source in self.sources if source.magnitude is not None), None)

    @property
    def region(self) -> str:
        name = " ".join(next((source.name for source in self.sources if source.name), "").split())
        return "".join(filter(str.isprintable, name))[:80]

    @property
    def span_ns(self) -> Span | None:
        spans = [span or (trace.start_ns, trace.end_ns) for trace, span in self.traces]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    @property
    def time_ns(self) -> int:
        """What the files alone say, so that the name of the review does not depend on options."""
        if origin := self.filed_origin:
            return origin.time_ns
        spans = [
            self.span_ns,
            *(source.picks_ns for source in self.sources),
            *((p.time_ns, p.time_ns) for p in self.picks[:1]),
        ]
        return next((span[0] for span in spans if span), self.given_origin.time_ns if self.given_origin else 0)

    @property
    def key(self) -> str:
        return iso(self.time_ns)[:23].replace("-", "").replace(":", "")

    @property
    def title(self) -> str:
        parts = [date_and_time(self.origin.time_ns if self.origin else self.time_ns)]
        parts += [f"M{self.magnitude:.1f}"] if self.magnitude is not None else []
        return "  ".join([*parts, self.region]).strip()


def rough_km(a: Origin, b: Origin | Place) -> float:
    """On a sphere: enough to tell earthquakes apart and to size a window."""
    lat_a, lat_b, turn = map(math.radians, (a.latitude, b.latitude, b.longitude - a.longitude))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(turn)
    return 6371 * math.acos(max(-1.0, min(1.0, cosine)))


def assemble(found: Findings, given: Origin | None) -> list[EventEntry]:
    entries = _distinct_earthquakes([source for source in found.events if source.origin], found.notes)
    if given:
        _overrule(entries, given, found)
    left_over = _share_out(found.traces, entries, found.channels)
    if left_over and entries:
        # The rest of a continuous archive is no event.
        archived = {t.facts.id for t, _ in (pair for entry in entries for pair in entry.traces)}
        rest = {
            t
            for t in left_over
            if (length := t.end_ns - t.start_ns) > _LONGEST_RECORD_NS
            or (length > _HOURLY_NS and t.facts.id in archived)
        }
        left_over = [trace for trace in left_over if trace not in rest]
        found.notes += [
            Note("assumed", f"{len(rest)} long records lie outside every event's window, and are not read")
        ] * bool(rest)
        found.notes += [
            Note("assumed", "records that fit no event are listed by their own time", str(trace.facts.id))
            for trace in left_over
        ]
    entries += _stretches(left_over)
    _attach_unlocated([source for source in found.events if not source.origin], entries, found.notes)
    entries.sort(key=lambda entry: entry.time_ns)
    _attach_picks(found.picks, entries)
    return sorted(entries, key=lambda entry: entry.time_ns)


def _distinct_earthquakes(sources: list[EventSource], notes: list[Note]) -> list[EventEntry]:
    entries: list[EventEntry] = []
    for source in sorted(sources, key=lambda source: source.origin.time_ns if source.origin else 0):
        same = next((entry for entry in reversed(entries[-20:]) if _describes(source, entry)), None)
        if same is None:
            entries.append(EventEntry([source]))
        else:
            same.sources.append(source)
    for entry in entries:
        entry.sources.sort(key=lambda source: source.from_headers)
        files = [source.path.name for source in entry.sources if not source.from_headers]
        if len(files) > 1:
            notes.append(Note("assumed", f"{', '.join(files)} describe one earthquake; the first gives the origin"))
    return entries


def _describes(source: EventSource, entry: EventEntry) -> bool:
    ours, theirs = source.origin, entry.origin
    if ours is None or theirs is None:
        return False
    # Agencies disagree more on a large earthquake, and a catalogue lists each earthquake once.
    large = max(source.magnitude or 0, entry.magnitude or 0) >= 5.5
    apart_s = abs(ours.time_ns - theirs.time_ns) / NS
    if apart_s > (3 * _SAME_TIME_S if large else _SAME_TIME_S) or rough_km(ours, theirs) > (150 if large else 40):
        return False
    if any(other.path == source.path for other in entry.sources):
        return False
    if source.from_headers and all(other.from_headers for other in entry.sources):
        return apart_s < 0.1 or source.path.parent == entry.sources[0].path.parent
    # Files of one kind side by side, or in a folder each, are a series of separate earthquakes.
    series = any(other.path.suffix == source.path.suffix and not other.from_headers for other in entry.sources)
    return source.from_headers or not series or large or apart_s < 0.5


def _overrule(entries: list[EventEntry], given: Origin, found: Findings) -> None:
    nearest = min(entries, key=lambda entry: abs(entry.time_ns - given.time_ns), default=None)
    limit_ns = (3600 if len(entries) == 1 else 60) * NS
    if nearest and abs(nearest.time_ns - given.time_ns) <= limit_ns:
        nearest.given_origin = given
        found.notes.append(Note("assumed", "the origin given replaces the one in the files"))
    else:
        entries.append(EventEntry(given_origin=given))


def window_ns(origin: Origin, magnitude: float | None, place: Place | None) -> Span:
    """From a little before the origin time until the surface waves have passed."""
    if place:
        seconds = 60 + rough_km(origin, place) / _SLOWEST_WAVE_KM_S
    else:
        seconds = 7200.0 if (magnitude or 0) >= 5.5 else 600.0
    return origin.time_ns - from_seconds(min(300, max(30, seconds / 5))), origin.time_ns + from_seconds(seconds)


def _share_out(traces: list[TraceSource], entries: list[EventEntry], channels: list[ChannelFacts]) -> list[TraceSource]:
    """Give each trace to the earthquakes that it may have recorded, and return those that fit none."""
    by_source = {source: entry for entry in entries for source in entry.sources}
    places = {facts.id.station_id: facts.place for facts in channels if facts.place}
    located = sorted(((e.origin, e) for e in entries if e.origin), key=lambda pair: pair[0].time_ns)
    # With a folder for each event, a trace belongs to the events described nearest to it.
    beneath: dict[Path, list[tuple[Origin, EventEntry]]] = defaultdict(list)
    for origin, entry in located:
        for folder in {folder for path in {s.path.parent for s in entry.sources} for folder in (path, *path.parents)}:
            beneath[folder].append((origin, entry))

    left_over = []
    for trace in traces:
        near = next((beneath[folder] for folder in trace.path.parents if folder in beneath), located)
        place = trace.facts.place or places.get(trace.facts.id.station_id)
        if trace.event:
            owner = by_source[trace.event]
            near = [(owner.origin, owner)] if owner.origin else near
        fits = _overlapping(trace, place, near) or _overlapping(trace, place, located)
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


def _stretches(traces: list[TraceSource]) -> list[EventEntry]:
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


def _attach_unlocated(sources: list[EventSource], entries: list[EventEntry], notes: list[Note]) -> None:
    """An event with picks but no origin joins the one whose records hold them."""
    spans = [(entry, span) for entry in entries if (span := entry.span_ns)] if sources else []
    for source in sources:
        if source.picks_ns is None:
            notes.append(Note("skipped", "an event with neither an origin nor picks", source.path.name))
            continue
        first_ns, last_ns = source.picks_ns
        holding = [entry for entry, (start, end) in spans if start <= last_ns and first_ns <= end]
        before = [entry for entry in holding if entry.time_ns <= first_ns]
        if holding:
            (max(before, key=lambda entry: entry.time_ns) if before else holding[0]).sources.append(source)
        else:
            entries.append(EventEntry([source]))


def _attach_picks(picks: list[Pick], entries: list[EventEntry]) -> None:
    """Each joins the latest event before it whose records hold it. The rest are kept, as events of their own."""
    starts_ns, spans = [entry.time_ns for entry in entries], [entry.span_ns for entry in entries] if picks else []
    strays: list[EventEntry] = []
    for pick in sorted(picks, key=lambda pick: pick.time_ns):
        after = bisect.bisect(starts_ns, pick.time_ns)
        near = [*range(after - 1, max(after - 20, -1), -1), *range(after, min(after + 1, len(starts_ns)))]
        holding = [index for index in near if (span := spans[index]) and span[0] <= pick.time_ns <= span[1]]
        holding += [index for index in near if 0 <= pick.time_ns - starts_ns[index] < 3600 * NS]
        if holding:
            entries[holding[0]].picks.append(pick)
        elif strays and pick.time_ns - strays[-1].picks[-1].time_ns < 600 * NS:
            strays[-1].picks.append(pick)
        else:
            strays.append(EventEntry(picks=[pick]))
    entries += strays
