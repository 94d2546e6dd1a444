"""Reading a short window of one station's record for each of many events."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from phaselens.core.events import Pick
from phaselens.core.filters import Filter
from phaselens.core.notes import Note
from phaselens.core.stations import Sensor, Station
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.entry import EventEntry
from phaselens.io.loading import read_records
from phaselens.io.reader_errors import problems_as_notes
from phaselens.processing.traces.components import rotated_components
from phaselens.processing.traces.counterparts import (
    closest_sensor,
    first_pick_of,
    picks_at,
    processed_at_rate,
    same_component,
    same_station,
)
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens.session.queue.session import Session
from phaselens.session.review import Review

KEPT_PERIODS = (-14.0, 24.0)
"""The part of each record that is kept, in periods of the band on screen from the wave's onset."""
_SETTLING_PERIODS = 4.0
"""How long the filter runs before that, in periods of its lower corner."""
_MIN_READ_NS = 12 * NS_PER_S
"""The least that is read each way, so that another filter or wave seldom needs the files again."""
_MAX_PICK_ERROR_PERIODS = 30.0
"""A pick that is farther than this from the usual travel time is taken to be of an event elsewhere."""


@dataclass(frozen=True, slots=True)
class RowRecord:
    """One event's short record at a station.

    Attributes:
        entry: The event.
        guesses_ns: Where its wave may be: at its pick, and the usual travel time after its origin.
        shown: The trace as the view processes it; None if there is none.
        matched: The trace that is correlated, which is filtered even if the one on screen is not.
        remark: Why there is no trace, or how its sensor differs.
    """

    entry: EventEntry
    guesses_ns: tuple[int, ...] = ()
    shown: Trace | None = None
    matched: Trace | None = None
    remark: str = ""


def wave_pick(session: Session, review: Review, entry: EventEntry, station_id: str, wave: str) -> Pick | None:
    """Return an event's first enabled pick of a wave at a station, as it is now."""
    picks = review.event.picks if entry is review.entry else session.picks_of([entry])
    return first_pick_of(picks_at(picks, station_id), wave)


class RowReader:
    """A reader of many events' records at the selected station. It keeps the windows of only the last station."""

    def __init__(self, session: Session) -> None:
        self._session, self._lock = session, threading.Lock()
        self._station_id = ""
        self._windows: dict[EventEntry, tuple[TimeSpan, Station | None, bool]] = {}
        """Each event's span that was read, its samples, and whether a file could not be read."""

    def read(self, review: Review, entries: Sequence[EventEntry], wave: str, band: Filter) -> list[RowRecord]:
        """Return each event's record of the selected component around a wave. `band` filters those to correlate."""
        with self._lock:
            if review.view.station != self._station_id:
                self._station_id, self._windows = review.view.station, {}
            guesses = self.guesses_ns(review, entries, wave)
            return [self._record(review, entry, times, band) for entry, times in zip(entries, guesses, strict=True)]

    def guesses_ns(self, review: Review, entries: Sequence[EventEntry], wave: str) -> list[tuple[int, ...]]:
        """Return the times at which each event's wave may be, of which the first is its pick if it has one."""
        station_id, times = review.view.station, []
        for entry in entries:
            review.check()
            origin = review.origin if entry is review.entry else self._session.queue.row(entry).origin
            pick = wave_pick(self._session, review, entry, station_id, wave)
            times.append((origin.time_ns if origin else None, pick.time_ns if pick else None))
        travel_ns = [pick_ns - origin_ns for origin_ns, pick_ns in times if origin_ns and pick_ns]
        if len(travel_ns) < 3 and review.origin and (predicted_ns := review.first_arrival_ns(station_id, wave)):
            travel_ns.append(predicted_ns - review.origin.time_ns)
        usual_ns = round(median(travel_ns)) if travel_ns else None
        limit_ns, guesses = seconds_to_ns(_MAX_PICK_ERROR_PERIODS / review.band.frequency_hz), []
        for origin_ns, pick_ns in times:
            expected_ns = origin_ns + usual_ns if origin_ns and usual_ns is not None else None
            is_far = pick_ns and expected_ns and abs(pick_ns - expected_ns) > limit_ns
            guesses.append(tuple(filter(None, (pick_ns, None if is_far else expected_ns))))
        return guesses

    def _record(self, review: Review, entry: EventEntry, guesses_ns: tuple[int, ...], band: Filter) -> RowRecord:
        review.check()
        if not guesses_ns:
            return RowRecord(entry, remark="no pick or origin to find the wave by")
        view, passband = review.view, review.band
        before_ns, after_ns = (seconds_to_ns(periods / passband.frequency_hz) for periods in KEPT_PERIODS)
        kept = min(guesses_ns) + before_ns, max(guesses_ns) + after_ns
        needed = kept[0] - seconds_to_ns(_SETTLING_PERIODS / passband.low_hz), kept[1]
        station, is_unreadable = self._station_in(review, entry, needed)
        if station is None:
            return RowRecord(entry, guesses_ns, remark="its file cannot be read" if is_unreadable else "no record here")
        own_sensor, own = review.sensor(view.station), review.components(view.station).components[review.component]
        sensor = closest_sensor(station, own_sensor)
        components = rotated_components(sensor, view.rotation, *review.rotation_angles_deg(view.station, view.rotation))
        if (component := same_component(components, own)) is None:
            return RowRecord(entry, guesses_ns, remark=f"no {own.label} component")
        matched = _part(processed_at_rate(sensor, component, band, view.instrument, own_sensor.rate_hz), kept)
        if not matched.segments:
            return RowRecord(entry, guesses_ns, remark="no usable samples at this time")
        shown = matched if review.filter else _part(process_trace(sensor, component, None, view.instrument), kept)
        return RowRecord(entry, guesses_ns, shown, matched, _difference(sensor, own_sensor))

    def _station_in(self, review: Review, entry: EventEntry, span: TimeSpan) -> tuple[Station | None, bool]:
        known = self._windows.get(entry)
        if known is None or not (known[0][0] <= span[0] and span[1] <= known[0][1]):
            middle_ns, dataset, notes = sum(span) // 2, self._session.dataset, list[Note]()
            span = min(span[0], middle_ns - _MIN_READ_NS), max(span[1], middle_ns + _MIN_READ_NS)
            station = None
            with problems_as_notes(entry.title, notes):
                waveforms = dataset.waveforms_of(entry).select([self._station_id]).between(*span)
                records = read_records(waveforms, dataset.stations)
                notes += records.notes
                station = same_station(records.stations, review.stations[self._station_id])
            known = self._windows[entry] = span, station, any(note.kind == "skipped" for note in notes)
        return known[1:]


def _part(trace: Trace, span: TimeSpan) -> Trace:
    parts = (segment.between(*span) for segment in trace.segments)
    return replace(trace, segments=tuple(replace(p, samples=p.samples.copy()) for p in parts if len(p.samples)))


def _difference(sensor: Sensor, own: Sensor) -> str:
    return "" if sensor.name == own.name else f"sensor {sensor.name}"
