"""The detector's earthquakes, and their conversion to events and to entries of the queue."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from phaselens.core.distant_waves import LONGEST_FIRST_WAVE_NS, DistantWave, wave_train_end_ns
from phaselens.core.events import Event, ImportedMetadata, Magnitude, Origin, OriginQuality, Pick, Provenance
from phaselens.core.events.origins import spherical_distance_km
from phaselens.core.events.picks import ID_PREFIX, digest
from phaselens.core.stations import Stations
from phaselens.core.times import NS_PER_S
from phaselens.core.waveforms import TimeSpan, TraceSource, event_window_ns
from phaselens.io.events.entry import EventEntry
from phaselens.io.quakeml.elements import BED, SCORE_SUFFIX, add_children, comment
from phaselens.io.quakeml.patching import input_element
from phaselens.io.quakeml.reading import event_from_edited_element
from phaselens.io.quakeml.result_elements import as_imported
from phaselens.io.read_result import EventSource, StationOnset, onsets_of

DETECTION_ID_PREFIX = f"{ID_PREFIX}/detection/"
AUTHOR = "Phaselens detect"
_NEAR_NS = 120 * NS_PER_S
_BEFORE_DISTANT_WAVE_NS = 300 * NS_PER_S
_CODA_NS = 240 * NS_PER_S
"""The least time for which a window goes on after the origin, also where the direct waves are over long before."""


@dataclass(frozen=True, slots=True)
class Detection:
    """An earthquake that the detector found, in the form in which it is stored.

    Attributes:
        origin: Its hypocentre. Only a distant earthquake can lack one.
        picks: The automatic picks from which it was located.
        quality: How well those determine the hypocentre.
        score: The logarithm of the odds that it is no coincidence, as the detector reckons them.
        magnitude: Its ML, if that could be measured.
        magnitude_stations: The number of stations that contribute to the magnitude.
        distant_wave: Its first wave, if it is a distant earthquake.
    """

    origin: Origin | None
    picks: tuple[Pick, ...]
    quality: OriginQuality
    score: float
    magnitude: float | None = None
    magnitude_stations: int = 0
    distant_wave: DistantWave | None = None

    @property
    def time_ns(self) -> int:
        """Return the origin time, or else that of the first pick."""
        return self.origin.time_ns if self.origin else min(pick.time_ns for pick in self.picks)

    @property
    def comparable_ns(self) -> TimeSpan:
        """Return the span in which the time of another event must lie, if that is to be this one."""
        if wave := self.distant_wave:
            return wave.time_ns - LONGEST_FIRST_WAVE_NS, wave.time_ns + _NEAR_NS
        return self.time_ns - _NEAR_NS, self.time_ns + _NEAR_NS

    @property
    def id(self) -> str:
        """Return an id derived from the picks, so that the same detection gets the same id in another run."""
        return DETECTION_ID_PREFIX + digest(sorted(pick.id for pick in self.picks))

    @property
    def onsets(self) -> list[StationOnset]:
        """Return the station, the phase and the time of each pick."""
        return onsets_of(self.picks)

    def is_same_event(self, origin: Origin | None, onsets: Sequence[StationOnset]) -> bool:
        """Tell whether another event is this one: by its origin, or else by its picks, as it may have no origin yet."""
        return is_detection_of(self, origin, onsets)


def is_detection_of(detected: Detection | EventEntry, origin: Origin | None, onsets: Sequence[StationOnset]) -> bool:
    """Tell whether a detection, or its entry in the queue, is of the event that has this origin and these picks."""
    is_simultaneous = origin is not None and abs(origin.time_ns - detected.time_ns) < 1.5 * NS_PER_S
    if origin and detected.origin and is_simultaneous and spherical_distance_km(origin, detected.origin) < 25:
        return True
    if origin and detected.distant_wave and detected.distant_wave.is_from(origin):
        return True
    own_onsets = detected.onsets
    shared = sum(
        any(code == other_code and abs(time_ns - other_ns) < NS_PER_S // 2 for other_code, _, other_ns in onsets)
        for code, _, time_ns in own_onsets
    )
    return shared > 0 and 2 * shared >= min(len(onsets), len(own_onsets))


def detection_event(detection: Detection) -> Event:
    """Return a detection as an event whose automatic origin and magnitude count as imported."""
    key, magnitudes, wave = detection.id, [], detection.distant_wave
    event = Event(key, detection.picks, type="earthquake", type_certainty="suspected")
    event = replace(event, comments=(f"Detected as a distant earthquake: {wave.description}.",)) if wave else event
    if detection.origin is None:
        event = replace(event, provenance=Provenance(score=detection.score))
        return event_from_edited_element(event, input_element(event))
    located = replace(detection.origin, id=f"{key}/origin", author=AUTHOR, quality=detection.quality, automatic=True)
    origin = as_imported(located, status="preliminary")
    if detection.magnitude is not None:
        magnitude = Magnitude(f"{key}/magnitude", detection.magnitude, None, "", origin.id, (), AUTHOR)
        imported = ImportedMetadata(evaluation_mode="automatic")
        magnitudes.append(replace(magnitude, imported=imported, stated_station_count=detection.magnitude_stations))
    magnitude_id = magnitudes[0].id if magnitudes else ""
    provenance = Provenance(origin_id=origin.id, magnitude_id=magnitude_id, score=detection.score)
    event = replace(event, origins=(origin,), magnitudes=tuple(magnitudes), provenance=provenance)
    element = input_element(event)
    add_children(element.find(BED + "origin"), [comment(f"Detection score {detection.score:.1f}.", key + SCORE_SUFFIX)])
    return event_from_edited_element(event, element)


def detection_entry(detection: Detection, path: Path) -> EventEntry:
    """Return the queue's entry for a detection that is stored at `path`, with no traces yet."""
    source = EventSource(
        path,
        detection.origin,
        detection.magnitude,
        "",
        partial(detection_event, detection),
        id=detection.id,
        onsets=partial(onsets_of, detection.picks),
        score=detection.score,
        distant_wave=detection.distant_wave,
    )
    return EventEntry([source], explicit_time_ns=None if detection.origin else detection.time_ns)


def assign_detection_windows(entries: list[EventEntry], traces: Sequence[TraceSource], stations: Stations) -> None:
    """Give each entry its own window of the records, however long those are. `entries` are in order of time."""
    times_ns = [entry.time_ns for entry in entries]
    for trace in traces if entries else ():
        first, stop = bisect.bisect(times_ns, trace.start_ns - 3600 * NS_PER_S), bisect.bisect(times_ns, trace.end_ns)
        for entry in entries[first:stop]:
            coordinates = stations.coordinates(trace.metadata.id, entry.time_ns)
            if entry.origin and (span := event_window_ns(entry.origin, None, coordinates))[1] > trace.start_ns:
                entry.traces.append((trace, (span[0], max(span[1], entry.time_ns + _CODA_NS))))
            elif not entry.origin and (end_ns := wave_train_end_ns(entry.time_ns, None)) > trace.start_ns:
                entry.traces.append((trace, (entry.time_ns - _BEFORE_DISTANT_WAVE_NS, end_ns)))
