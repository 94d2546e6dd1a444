"""The reader of QuakeML files. It takes one event at a time, so that a long catalogue is never held as a tree."""

import io
from functools import partial
from pathlib import Path
from typing import BinaryIO

from phaselens.core.errors import InputError
from phaselens.core.events import Event, Origin
from phaselens.core.events.event import NOT_EXISTING
from phaselens.core.notes import Note
from phaselens.core.times import parse_iso
from phaselens.io import xml
from phaselens.io.quakeml.elements import EXPORT_ID, parse_time
from phaselens.io.quakeml.normalising import standard_event_type
from phaselens.io.quakeml.reading import event_from_element
from phaselens.io.read_result import EventSource, ReadResult, StationOnset


def scan(path: Path) -> ReadResult:
    """Return the events of a QuakeML file."""
    with path.open("rb") as file:
        return _scan_stream(path, file)


def scan_bytes(path: Path, data: bytes) -> ReadResult:
    """Return the events of a QuakeML document that is embedded in the file at `path`."""
    return _scan_stream(path, io.BytesIO(data))


def _scan_stream(path: Path, file: BinaryIO) -> ReadResult:
    result = ReadResult()
    for element in xml.stream_children(file, "eventParameters", "event"):
        try:
            is_our_export = element.getparent().get("publicID") == EXPORT_ID
            event = _read(element, result.notes)
            result.events.append(source_of_event(path, event, is_our_export=is_our_export))
            if not event.origins and (epicentre := _epicentre(element)):
                result.epicentres[path] = epicentre
        except InputError as error:
            result.notes.append(Note("skipped", f"the event on line {element.sourceline}: {error}"))
    if not result.events and not result.notes:
        raise InputError("it is QuakeML, but holds no event")
    return result


def _read(element: xml.Element, notes: list[Note]) -> Event:
    """Return the event of an element. Raises InputError if an origin or a magnitude has a value that is garbled."""
    stated_type = xml.text(element, "type")
    event = event_from_element(element, notes)
    origins, magnitudes = (list(element.iterchildren(f"{{*}}{name}")) for name in ("origin", "magnitude"))
    if sum(origin.depth_km is not None for origin in event.origins) < len(origins):
        for origin in origins:
            if (time := xml.text(origin, "time/value")) and parse_time(time) is None:
                parse_iso(time)
            for name in ("latitude", "longitude", "depth"):
                xml.number(origin, f"{name}/value")
    for magnitude in magnitudes if len(event.magnitudes) < len(magnitudes) else ():
        xml.number(magnitude, "mag/value")
    if standard_event_type(stated_type) is None:
        text = f"QuakeML has no event type {stated_type[:40]!r}: it becomes 'other event', with a comment"
        notes.append(Note("changed", text))
    if event.type == NOT_EXISTING:
        notes.append(Note("assumed", "an event that its agency has deleted, as not existing, is listed all the same"))
    return event


def source_of_event(path: Path, event: Event, *, is_our_export: bool = False) -> EventSource:
    """Return the source of an event that has been read in full."""
    origin, magnitude_id = event.imported_origin, event.provenance.magnitude_id
    picks_ns = [] if origin else [pick.time_ns for pick in event.picks]
    return EventSource(
        path,
        origin and origin.hypocentre,
        next((magnitude.value for magnitude in event.magnitudes if magnitude.id == magnitude_id), None),
        event.region,
        partial(_itself, event),
        pick_span_ns=(min(picks_ns), max(picks_ns)) if picks_ns else None,
        id=event.id,
        other_origins=tuple(other.hypocentre for other in event.origins if other is not origin),
        onsets=partial(_onsets, event),
        is_our_export=is_our_export,
    )


def _itself(event: Event) -> Event:
    return event


def _onsets(event: Event) -> list[StationOnset]:
    return [(pick.channel.station, pick.phase, pick.time_ns) for pick in event.picks]


def _epicentre(event: xml.Element) -> Origin | None:
    """Return the position, with a time of 0, that the first origin of an event element states."""
    latitude, longitude, depth_m = (
        xml.number(event, f"origin/{name}/value") for name in ("latitude", "longitude", "depth")
    )
    return None if latitude is None or longitude is None else Origin(0, latitude, longitude, depth_m and depth_m / 1000)
