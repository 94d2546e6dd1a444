"""QuakeML. A first look takes only each event's summary, so that a long catalogue opens at once."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path

from lxml import etree
from obspy import Catalog
from obspy.core.event.header import EventType

from phaselens.core.errors import InputError
from phaselens.core.events.origins import Origin
from phaselens.core.notes import Note
from phaselens.core.times import iso, parse_iso
from phaselens.io import xml
from phaselens.io.quakeml.documents import EXPORT_ID, REGION_KINDS, stable_id
from phaselens.io.quakeml.freeing import empty_tree
from phaselens.io.quakeml.hypocentre import Candidate, choose_hypocentre, usable_origins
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
    return scan_bytes(path, path.read_bytes())


def scan_bytes(path: Path, data: bytes) -> ReadResult:
    found, root = ReadResult(), xml.parse(data)
    for element in root.iterfind("{*}eventParameters/{*}event"):
        try:
            found.events.append(summary(path, element, found.notes))
            if not found.events[-1].origin and (epicentre := _epicentre(element)):
                found.epicentres[path] = epicentre
        except InputError as error:
            found.notes.append(Note("skipped", f"the event on line {element.sourceline}: {error}"))
    if not found.events and not found.notes:
        raise InputError("it is QuakeML, but holds no event")
    return found


def summary(path: Path, event: xml.Element, notes: list[Note], preferred_id: str = "") -> EventSource:
    """`preferred_id` stands in for the origin that the event itself prefers."""
    candidates = [
        Candidate(
            origin.get("publicID", ""),
            xml.text(origin, "type"),
            xml.text(origin, "evaluationStatus"),
            parse_iso(time) if (time := xml.text(origin, "time/value")) else None,
            *(xml.number(origin, f"{name}/value") for name in ("latitude", "longitude", "depth")),
        )
        for origin in event.iterfind("{*}origin")
    ]
    triggers = {
        xml.text(mechanism, "triggeringOriginID")
        for mechanism in event.iterfind("{*}focalMechanism")
        if mechanism.find("{*}momentTensor") is not None
    }
    chosen = choose_hypocentre(candidates, preferred_id or xml.text(event, "preferredOriginID"), triggers, notes)
    if stated := _odd_type(event):
        notes.append(
            Note("changed", f"QuakeML has no event type {stated[:40]!r}: it becomes 'other event', with a comment")
        )
    if xml.text(event, "type") == "not existing":
        notes.append(Note("assumed", "an event that its agency has deleted, as not existing, is listed all the same"))
    magnitudes = {m.get("publicID"): xml.number(m, "mag/value") for m in event.iterfind("{*}magnitude")}
    names = {xml.text(d, "type"): xml.text(d, "text") for d in event.iterfind("{*}description")}
    picks_ns = [] if chosen else [parse_iso(t.text or "") for t in event.iterfind("{*}pick/{*}time/{*}value")]
    return EventSource(
        path,
        chosen[1] if chosen else None,
        magnitudes.get(xml.text(event, "preferredMagnitudeID"), next(iter(magnitudes.values()), None)),
        next((names[kind] for kind in REGION_KINDS if names.get(kind)), ""),
        partial(read_event, event),
        picks_ns=(min(picks_ns), max(picks_ns)) if picks_ns else None,
        id=xml.valid_id(event.get("publicID")) if event.get("publicID") else "",
        other_origins=tuple(origin for c, origin in usable_origins(candidates, []) if chosen and c.id != chosen[0]),
        onsets=partial(_onsets, event),
        is_our_export=event.getparent().get("publicID") == EXPORT_ID,
    )


def _epicentre(event: xml.Element) -> Origin | None:
    latitude, longitude, depth_m = (
        xml.number(event, f"origin/{name}/value") for name in ("latitude", "longitude", "depth")
    )
    return None if latitude is None or longitude is None else Origin(0, latitude, longitude, depth_m and depth_m / 1000)


def _onsets(event: xml.Element) -> list[Onset]:
    onsets = []
    for pick in event.iterfind("{*}pick"):
        stream = pick.find("{*}waveformID")
        with suppress(InputError):  # reading the event in full names a pick that has no time
            time_ns = parse_iso(xml.text(pick, "time/value"))
            onsets.append(
                ("" if stream is None else stream.get("stationCode", ""), xml.text(pick, "phaseHint"), time_ns)
            )
    return onsets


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
