"""The reader of QuakeML files. It takes one event at a time, so that a long catalogue is never held as a tree."""

import io
import re
from functools import partial
from pathlib import Path
from typing import BinaryIO

from lxml import etree
from obspy import Catalog
from obspy.core.event.header import EventType

from phaselens.core.errors import InputError
from phaselens.core.events.event import NOT_EXISTING, Event
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.times import iso, parse_iso
from phaselens.io import xml
from phaselens.io.quakeml.documents import stable_id
from phaselens.io.quakeml.elements import EXPORT_ID, parse_time
from phaselens.io.quakeml.freeing import empty_tree
from phaselens.io.quakeml.normalising import standard_event_type
from phaselens.io.quakeml.obspy_events import to_obspy
from phaselens.io.quakeml.reading import event_from_element
from phaselens.io.quakeml.through_obspy import catalogue_bytes, catalogue_from
from phaselens.io.read_result import EventSource, ObsPyEvent, Onset, ReadResult

_HAVE_PUBLIC_IDS = {
    "event",
    "origin",
    "arrival",
    "pick",
    "magnitude",
    "stationMagnitude",
    "amplitude",
    "focalMechanism",
    "momentTensor",
}


def scan(path: Path) -> ReadResult:
    """Return the events of a QuakeML file."""
    with path.open("rb") as file:
        return _scan_stream(path, file)


def scan_bytes(path: Path, data: bytes) -> ReadResult:
    """Return the events of a QuakeML document that is embedded in the file at `path`."""
    return _scan_stream(path, io.BytesIO(data))


def _scan_stream(path: Path, file: BinaryIO) -> ReadResult:
    result = ReadResult()
    for element in xml.each_child(file, "eventParameters", "event"):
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
    origin, magnitude = event.imported_origin, event.magnitude
    picks_ns = [] if origin else [pick.time_ns for pick in event.picks]
    return EventSource(
        path,
        origin and origin.hypocentre,
        magnitude.value if magnitude else None,
        event.region,
        partial(to_obspy if is_our_export else _itself, event),
        picks_ns=(min(picks_ns), max(picks_ns)) if picks_ns else None,
        id=event.id,
        other_origins=tuple(other.hypocentre for other in event.origins if other is not origin),
        onsets=partial(_onsets, event),
        is_our_export=is_our_export,
    )


def _itself(event: Event) -> Event:
    return event


def _onsets(event: Event) -> list[Onset]:
    return [(pick.channel.station, pick.phase, pick.time_ns) for pick in event.picks]


def _epicentre(event: xml.Element) -> Origin | None:
    """Return the position, with a time of 0, that the first origin of an event element states."""
    latitude, longitude, depth_m = (
        xml.number(event, f"origin/{name}/value") for name in ("latitude", "longitude", "depth")
    )
    return None if latitude is None or longitude is None else Origin(0, latitude, longitude, depth_m and depth_m / 1000)


def read_event(event: xml.Element) -> ObsPyEvent:
    """One event element in full, through ObsPy."""
    parameters = event.getparent()
    root = etree.Element(parameters.getparent().tag, nsmap=parameters.getparent().nsmap)
    alone = etree.SubElement(root, parameters.tag, parameters.attrib, nsmap=parameters.nsmap)
    # Unlike a deep copy, writing and parsing let other threads run. A missing id is made from the text, tail and all.
    alone.append(xml.parse(xml.as_bytes(event, with_tail=False), long_texts=True))
    alone[0].tail = event.tail
    _mend_ids(alone[0])
    _mend_type(alone[0])
    carry_sixtieth_seconds(alone[0])
    events = catalogue_from(xml.as_bytes(root))
    empty_tree(root)
    if not events:
        raise InputError(f"ObsPy cannot read the event on line {event.sourceline}")
    return events[0]


def with_valid_ids(event: ObsPyEvent) -> ObsPyEvent:
    """A copy of an event that was made in memory."""
    return read_event(xml.parse(catalogue_bytes(Catalog([event]))).find("{*}eventParameters/{*}event"))


def _mend_ids(event: xml.Element) -> None:
    """ObsPy would mend a bad id only on writing, and the saved review would then not match its input."""
    for element in event.iter(f"{{{etree.QName(event).namespace or ''}}}*"):
        name = etree.QName(element).localname
        if name in _HAVE_PUBLIC_IDS:
            element.set("publicID", xml.valid_id(element.get("publicID") or stable_id(name, etree.tostring(element))))
        elif name == "comment" and element.get("id"):
            element.set("id", xml.valid_id(element.get("id")))
        elif name.endswith("ID") and name != "agencyID" and (element.text or "").strip():
            element.text = xml.valid_id(element.text)


def _odd_type(event: xml.Element) -> str:
    """The event's type, if it is not on QuakeML's list, as some agencies' are not."""
    stated = xml.text(event, "type")
    return stated if stated not in ("", "null") and stated.replace("_", " ") not in EventType else ""


def _mend_type(event: xml.Element) -> None:
    """ObsPy would drop the whole event."""
    if stated := _odd_type(event):
        kind = event.find("{*}type")
        kind.text, namespace = "other event", kind.tag.removesuffix("type")
        comment = etree.Element(f"{namespace}comment")
        etree.SubElement(comment, f"{namespace}text").text = f"Event type: {stated}"
        kind.addnext(comment)


def carry_sixtieth_seconds(element: xml.Element) -> None:
    """ObsPy cannot read a time whose second is 60."""
    for value in element.iterfind(".//{*}time/{*}value"):
        if re.search("T[0-9:]{6}60", value.text or ""):
            value.text = iso(parse_iso(value.text))
