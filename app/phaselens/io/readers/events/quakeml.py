"""The reader of QuakeML files. It takes one event at a time, so that a long catalogue is never held as a tree."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from phaselens.core.errors import InputError
from phaselens.core.events import Event, Origin
from phaselens.core.events.classification import NOT_EXISTING
from phaselens.core.notes import Note
from phaselens.core.times import parse_iso
from phaselens.io import xml
from phaselens.io.quakeml.elements import EXPORT_ID, REVIEW_ORIGIN_ID_PREFIX, event_text, parse_event, parse_time
from phaselens.io.quakeml.normalising import normalised
from phaselens.io.quakeml.pick_elements import PICK_WITHOUT_TIME
from phaselens.io.quakeml.reading import read_normalised, read_summary
from phaselens.io.quakeml.writing import review_status_in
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
            result.events.append(source := _scan_event(path, element, result.notes))
            if not source.origin and (epicentre := _epicentre(element)):
                result.epicentres[path] = epicentre
        except InputError as error:
            result.notes.append(Note("skipped", f"the event on line {element.sourceline}: {error}"))
    if not result.events and not result.notes:
        raise InputError("it is QuakeML, but holds no event")
    return result


def _scan_event(path: Path, original: xml.Element, notes: list[Note]) -> EventSource:
    """Return the source of an event element. Its picks are read only when needed, so a long catalogue opens quickly."""
    is_our_export = original.getparent().get("publicID") == EXPORT_ID
    element = normalised(original, notes)
    summary, text = read_summary(element, notes), event_text(element)
    _check_values(original, summary)
    if summary.type == NOT_EXISTING:
        notes.append(Note("assumed", "an event that its agency has deleted, as not existing, is listed anyway"))
    # An event with no origin is listed by the times of its picks.
    listed = summary if summary.origins else _read(text)
    source = source_of_event(path, listed, partial(_read, text), is_our_export=is_our_export)
    review = review_status_in(element) if is_our_export else None
    return replace(source, exported_status=review.status) if review else source


def _read(text: bytes) -> Event:
    """Return the event of a text, with notes on the picks that it skipped. The scan has given all the other notes."""
    notes: list[Note] = []
    event = read_normalised(parse_event(text), text, notes)
    return replace(event, notes=(PICK_WITHOUT_TIME,) * notes.count(PICK_WITHOUT_TIME)) if notes else event


def _check_values(element: xml.Element, summary: Event) -> None:
    """Raise InputError if an origin or a magnitude is missing from the summary because a value is garbled."""
    origins, magnitudes = (list(element.iterchildren(f"{{*}}{name}")) for name in ("origin", "magnitude"))
    if sum(origin.depth_km is not None for origin in summary.origins) < len(origins):
        for origin in origins:
            if (time := xml.text(origin, "time/value")) and parse_time(time) is None:
                parse_iso(time)
            for name in ("latitude", "longitude", "depth"):
                xml.number(origin, f"{name}/value")
    if len(summary.magnitudes) < len(magnitudes):
        for magnitude in magnitudes:
            xml.number(magnitude, "mag/value")


def source_of_event(
    path: Path, event: Event, read: Callable[[], Event] | None = None, *, is_our_export: bool = False
) -> EventSource:
    """Return an event's EventSource. If `read` is given, it reads the whole event, and `event` may be a summary."""
    read = read or partial(_itself, event)
    origin, magnitude_id = event.imported_origin, event.provenance.magnitude_id
    picks_ns = [] if origin else [pick.time_ns for pick in event.picks]
    return EventSource(
        path,
        origin and origin.hypocentre,
        next((magnitude.value for magnitude in event.magnitudes if magnitude.id == magnitude_id), None),
        event.region,
        read,
        pick_span_ns=(min(picks_ns), max(picks_ns)) if picks_ns else None,
        id=event.id,
        other_origins=tuple(other.hypocentre for other in event.origins if other is not origin),
        onsets=partial(_onsets, read),
        is_our_export=is_our_export,
        original_time_ns=_original_time_ns(event),
    )


def _original_time_ns(event: Event) -> int | None:
    """Return the time of the event's first origin, if the preferred one is from a review or a relocation."""
    origin = event.imported_origin
    is_later = origin and (origin.is_relative or origin.id.startswith(REVIEW_ORIGIN_ID_PREFIX))
    return event.origins[0].time_ns if is_later else None


def _itself(event: Event) -> Event:
    return event


def _onsets(read: Callable[[], Event]) -> list[StationOnset]:
    return [(pick.channel.station, pick.phase, pick.time_ns) for pick in read().picks]


def _epicentre(event: xml.Element) -> Origin | None:
    """Return the position, with a time of 0, that the first origin of an event element states."""
    latitude, longitude, depth_m = (
        xml.number(event, f"origin/{name}/value") for name in ("latitude", "longitude", "depth")
    )
    return None if latitude is None or longitude is None else Origin(0, latitude, longitude, depth_m and depth_m / 1000)
