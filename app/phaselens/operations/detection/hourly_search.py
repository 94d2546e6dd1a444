"""The search of an archive an hour at a time, and the joining of its results with the events that are known."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from phaselens.core.events import Event, Origin
from phaselens.core.times import NS_PER_S, format_date_time
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.detections import Detection
from phaselens.io.read_result import StationOnset
from phaselens.jobs import Progress, parallel_map
from phaselens.operations.detection.coincidences import without_distant_waves
from phaselens.operations.detection.detector import Detector
from phaselens.store.detections import DetectionChunk, chunk_path, read_chunk, write_chunk

_LONGEST_WAVE_TRAIN_NS = 3 * 3600 * NS_PER_S


class KnownEvents:
    """The origins and picks of some events, in order of time. `detection in known` tells whether it is one of them."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._rows: list[tuple[int, Origin | None, list[StationOnset]]] = []
        for event in sorted(events, key=lambda event: event.time_ns):
            onsets = [(pick.channel.station, pick.phase, pick.time_ns) for pick in event.picks]
            self._rows.append((event.time_ns, event.origin and event.origin.hypocentre, onsets))

    def __contains__(self, detection: Detection) -> bool:
        first, stop = (bisect.bisect(self._rows, ns, key=lambda row: row[0]) for ns in detection.comparable_ns)
        return any(detection.is_same_event(origin, onsets) for _, origin, onsets in self._rows[first:stop])


@dataclass(frozen=True, eq=False)
class HourlySearch:
    """The picklable function that searches one hour and stores it, unless it is stored already.

    Attributes:
        detector: The detector.
        folder: The folder of stored hours, if they are kept.
        reviewed_ids: The stored detections that have a review. They stay, whatever this search finds.
        started: The events that an analyst has started, which are not to be found again.
    """

    detector: Detector
    folder: Path | None
    reviewed_ids: frozenset[str]
    started: KnownEvents

    def __call__(self, hour: TimeSpan) -> tuple[DetectionChunk, bool]:
        """Return the hour's result, and whether it was the stored one."""
        stored = read_chunk(chunk_path(self.folder, hour), []) if self.folder else None
        # Stations or hours have a core each, so the linear algebra must not spread over the cores too.
        with threadpool_limits(1, "blas"):
            if stored and not stored.skipped and stored.input_digest == self.detector.basis(hour):
                return stored, True
            chunk = self.detector.search(hour)
        kept = [detection for detection in stored.detections if detection.id in self.reviewed_ids] if stored else []
        kept = [_with_magnitude_from(chunk.detections, detection) for detection in kept]
        found = without_distant_waves(chunk.detections, [one for one in chunk.detections if one.distant_wave])
        new = [detection for detection in _not_among(kept, found) if detection not in self.started]
        chunk = replace(chunk, detections=tuple(sorted([*kept, *new], key=lambda one: one.time_ns)))
        if self.folder:
            write_chunk(self.folder, chunk)
        return chunk, False

    def following(self, distant: Sequence[Detection], chunk: DetectionChunk) -> DetectionChunk:
        """Return and store an hour without what it has of the distant earthquakes of earlier hours.

        Hours are searched apart, so none knows of the waves that began in the one before.
        """
        passing = [one for one in distant if 0 < chunk.start_ns - one.time_ns < _LONGEST_WAVE_TRAIN_NS]
        new = _not_among(passing, without_distant_waves(chunk.detections, passing)) if passing else chunk.detections
        kept = tuple(one for one in chunk.detections if one in new or one.id in self.reviewed_ids)
        if kept == chunk.detections:
            return chunk
        chunk = replace(chunk, detections=kept)
        if self.folder:
            write_chunk(self.folder, chunk)
        return chunk


def search_all(
    search: HourlySearch, hours: list[TimeSpan], progress: Progress
) -> tuple[list[DetectionChunk], list[Detection], int]:
    """Return each hour's result, the detections with none repeated at a boundary, and the number of hours reused."""
    chunks, detections, reused_count = list[DetectionChunk](), list[Detection](), 0
    outcomes, distant = parallel_map(search, hours), list[Detection]()
    for done, hour in enumerate(hours):
        progress(done, len(hours), f"Detecting at {format_date_time(hour[0])[:16]}: {len(detections)} found")
        if isinstance(outcome := next(outcomes), Exception):
            raise outcome
        chunk, is_reused = search.following(distant, outcome[0]), outcome[1]
        just_before = [one for one in detections[-20:] if chunk.start_ns < one.comparable_ns[1]]
        detections += _not_among(just_before, chunk.detections)
        distant += [one for one in chunk.detections if one.distant_wave]
        chunks.append(chunk)
        reused_count += is_reused
    return chunks, sorted(detections, key=lambda one: one.time_ns), reused_count


def _with_magnitude_from(found: Sequence[Detection], stored: Detection) -> Detection:
    """Give a stored detection that has no magnitude that of the same earthquake in a new search."""
    same = (one for one in found if one.is_same_event(stored.origin, stored.onsets))
    if stored.magnitude is not None or (again := next(same, None)) is None:
        return stored
    return replace(stored, magnitude=again.magnitude, magnitude_stations=again.magnitude_stations)


def _not_among(others: list[Detection], detections: Sequence[Detection]) -> list[Detection]:
    return [one for one in detections if not any(one.is_same_event(other.origin, other.onsets) for other in others)]
