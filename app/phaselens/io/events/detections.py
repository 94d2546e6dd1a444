"""Earthquakes that the detector found, as events of the queue."""

import bisect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from phaselens.core.events.origins import Origin, OriginQuality, spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX, Pick, digest
from phaselens.core.times import NS
from phaselens.io.events.entry import EventEntry
from phaselens.io.events.trace_sharing import window_ns
from phaselens.io.read_result import ChannelMetadata, EventSource, ObsPyEvent, Onset, TraceSource
from phaselens.io.stations import listed_place

DETECTION_PREFIX = f"{ID_PREFIX}/detection/"
AUTHOR = "Phaselens detect"
_CODA_NS = 240 * NS
"""Also at the nearest station, whose direct waves are over long before."""


@dataclass(frozen=True, slots=True)
class Detection:
    origin: Origin
    picks: tuple[Pick, ...]
    quality: OriginQuality
    score: float
    """The logarithm of the odds that it is no coincidence, as the detector reckons them."""
    magnitude: float | None = None
    magnitude_stations: int = 0

    @property
    def id(self) -> str:
        """It follows from the picks, so that another run which finds it again gives it the same."""
        return DETECTION_PREFIX + digest(sorted(pick.id for pick in self.picks))

    @property
    def onsets(self) -> list[Onset]:
        return [(pick.channel.station, pick.phase, pick.time_ns) for pick in self.picks]

    def is_known_as(self, origin: Origin | None, onsets: Sequence[Onset]) -> bool:
        """By its place and time, or else by the picks: an analyst's event may have no origin yet."""
        if (
            origin
            and abs(origin.time_ns - self.origin.time_ns) < 1.5 * NS
            and spherical_distance_km(origin, self.origin) < 25
        ):
            return True
        shared = sum(
            any(code == theirs and abs(time_ns - other_ns) < NS // 2 for theirs, _, other_ns in onsets)
            for code, _, time_ns in self.onsets
        )
        return bool(onsets) and 2 * shared >= min(len(onsets), len(self.picks))


def entry_of(detection: Detection, path: Path, document: Callable[[], ObsPyEvent]) -> EventEntry:
    """With no traces yet."""
    source = EventSource(
        path,
        detection.origin,
        detection.magnitude,
        "",
        document,
        id=detection.id,
        onsets=lambda: detection.onsets,
        score=detection.score,
    )
    return EventEntry([source])


def give_traces(
    entries: list[EventEntry], traces: Sequence[TraceSource], channels: Mapping[str, list[ChannelMetadata]]
) -> None:
    """Each its own window of the records, however long those are. `entries` are in order of time."""
    times_ns = [entry.time_ns for entry in entries]
    for trace in traces if entries else ():
        listed = channels.get(trace.facts.id.station, [])
        first, stop = bisect.bisect(times_ns, trace.start_ns - 3600 * NS), bisect.bisect(times_ns, trace.end_ns)
        for entry in entries[first:stop]:
            place = listed_place(trace.facts.id, listed, entry.time_ns) or trace.facts.place
            if entry.origin and (span := window_ns(entry.origin, None, place))[1] > trace.start_ns:
                entry.traces.append((trace, (span[0], max(span[1], entry.time_ns + _CODA_NS))))
