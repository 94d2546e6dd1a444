"""QuakeML documents, and the repair of event elements that do not follow the schema."""

import importlib.util
import io
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from phaselens.core.times import format_iso
from phaselens.io.quakeml.elements import (
    BED,
    EXPORT_ID,
    NAMESPACE,
    NO_CHANNEL,
    PLANE_ANGLES,
    PREFERRED_TAGS,
    TENSOR_COMPONENTS,
    UNKNOWN_ORIGIN_ID,
    Fields,
    add_children,
    comment,
    event_text,
    finite_number,
    leaf,
    parse_time,
    waveform_id,
)
from phaselens.io.xml import Element

_ELLIPSOID_AXES = ("semiMajorAxisLength", "semiMinorAxisLength", "semiIntermediateAxisLength")
_QUANTITIES = (
    *("time", "latitude", "longitude", "depth", "year", "month", "day", "hour", "minute", "second", "mag", "period"),
    *("genericAmplitude", "scalingTime", "horizontalSlowness", "backazimuth", "takeoffAngle", "scalarMoment"),
    *("azimuth", "plunge", "length", *PLANE_ANGLES, *TENSOR_COMPONENTS),
)
_REQUIRED_CHILDREN = {
    "origin": ("time", "latitude", "longitude"),
    "arrival": ("pickID", "phase"),
    "pick": ("time", "waveformID"),
    "amplitude": ("genericAmplitude",),
    "momentTensor": ("derivedOriginID",),
    "tensor": TENSOR_COMPONENTS,
    "principalAxes": ("tAxis", "pAxis"),
    "timeWindow": ("begin", "end", "reference"),
    "sourceTimeFunction": ("type", "duration"),
    "dataUsed": ("waveType",),
    "stationMagnitudeContribution": ("stationMagnitudeID",),
    "confidenceEllipsoid": (*_ELLIPSOID_AXES, "majorAxisPlunge", "majorAxisAzimuth", "majorAxisRotation"),
    "magnitude": ("mag",),
    "stationMagnitude": ("mag", "originID"),
    **dict.fromkeys(("nodalPlane1", "nodalPlane2"), PLANE_ANGLES),
    **dict.fromkeys(("tAxis", "pAxis", "nAxis"), ("azimuth", "plunge", "length")),
    **dict.fromkeys(("comment", "description"), ("text",)),
    **dict.fromkeys(_QUANTITIES, ("value",)),
}
_REQUIRED_TAGS = {BED + name: {BED + child for child in children} for name, children in _REQUIRED_CHILDREN.items()}
_PLACEHOLDERS = {
    BED + "phase": "<phase/>",
    BED + "waveformID": waveform_id(NO_CHANNEL),
    **{BED + name: leaf(name, UNKNOWN_ORIGIN_ID) for name in ("originID", "derivedOriginID")},
}
"""The XML of those required children for which "unknown" can be written."""
_MAX_LENGTHS = {"agencyID": 64, "author": 128, "version": 64, "region": 128}
_MAX_LENGTHS |= dict.fromkeys(("type", "magnitudeHint", "groundTruthLevel"), 32)
_CODE_ATTRIBUTES = ("networkCode", "stationCode", "locationCode", "channelCode")
_BLANKS = ("", "None", "nan")
"""What programs write for a value that they do not have."""
_SCHEMA_LOCK = threading.Lock()
"""A schema has one log of errors for all threads."""


def document_bytes(events: Iterable[Element], public_id: str = EXPORT_ID, heading: str = "") -> bytes:
    """Return an indented QuakeML document, taking the events one at a time. `heading` is XML to put before them."""
    document = io.BytesIO()
    document.write(
        f"<?xml version='1.0' encoding='utf-8'?>\n"
        f'<q:quakeml xmlns="{NAMESPACE}" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
        f'  <eventParameters publicID="{public_id}">{heading}'.encode()
    )
    for event in events:
        etree.cleanup_namespaces(event)
        etree.indent(event, level=2)
        document.write(b"\n    " + event_text(event).replace(f' xmlns="{NAMESPACE}"'.encode(), b"", 1))
    document.write(b"\n  </eventParameters>\n</q:quakeml>\n")
    return document.getvalue()


@cache
def _event_schema() -> Any:
    """Return the XML Schema for one event, from ObsPy's data. It checks names and values, but no required children."""
    package = importlib.util.find_spec("obspy")
    assert package is not None
    schema = etree.parse(Path(str(package.origin)).parent / "io/quakeml/data/QuakeML-BED-1.2.xsd").getroot()
    etree.SubElement(schema, "{http://www.w3.org/2001/XMLSchema}element", name="event", type="bed:Event")
    # Ids are repaired when they are read or written, and checking them again would take most of the time.
    pattern = schema.find("{*}simpleType[@name='ResourceIdentifier']//{*}pattern")
    pattern.tag, pattern.attrib["value"] = pattern.tag.replace("pattern", "minLength"), "1"
    return etree.XMLSchema(schema)


def _invalid_elements(event: Element) -> list[tuple[Element, str]]:
    """Return each element that the schema refuses, with the message."""
    with _SCHEMA_LOCK:
        schema = _event_schema()
        errors = [] if schema.validate(event) else [(error.path, error.message) for error in schema.error_log]
    tree = event.getroottree()
    by_path = {tree.getpath(element): element for element in event.iter("*")} if errors else {}
    return [(by_path[path], message) for path, message in errors if path in by_path]


def remove_invalid_values(event: Element, remarks: list[str] | None = None) -> Element:
    """Respell or else remove what the schema does not allow in an event element, and return that.

    The element must be the root of its tree. `remarks` gets a sentence for whatever is lost.
    """
    tried: set[tuple[Element, str]] = set()
    # The check of an element ends at its first unknown child, so there may be several rounds.
    while invalid := [error for error in _invalid_elements(event) if error not in tried]:
        tried.update(invalid)
        for element, message in invalid:
            if "attribute" in message.partition(": ")[0] or "The attribute" in message:
                _repair_attributes(element)
            elif element.getparent() is not None:
                _repair_value(element, message, [] if remarks is None else remarks)
    return event


def _repair_attributes(element: Element) -> None:
    """Drop the attributes that are unknown or blank, and give a channel its required codes at the allowed length."""
    for name, value in element.items():
        if name in _CODE_ATTRIBUTES:
            element.set(name, value[:8])
        elif not value.strip() or not (name.startswith("{") or name in ("publicID", "id", "preferredPlane")):
            del element.attrib[name]
    for required in _CODE_ATTRIBUTES[:2] if element.tag == BED + "waveformID" else ():
        element.set(required, element.get(required, ""))


def _repair_value(element: Element, message: str, remarks: list[str]) -> None:
    """Repair or remove an element, according to the message with which the schema refused it."""
    name, text, parent = element.tag.removeprefix(BED), (element.text or "").strip(), element.getparent()
    if "is not expected" in message:
        foreign = [child for child in parent if child.tag.startswith("{") and not child.tag.startswith(BED)]
        if foreign and parent[-len(foreign) :] != foreign:
            parent.extend(foreign)
        else:
            remarks.append(f"QuakeML has no place for {name}, so that is left out.")
            parent.remove(element)
    elif "Character content" in message:
        element.text = None
        for child in element:
            child.tail = None
    elif "maxLength" in message and name in _MAX_LENGTHS:
        element.text = text[: _MAX_LENGTHS[name]]
        remarks.append(f"QuakeML cuts {name} to {_MAX_LENGTHS[name]} characters.")
    elif text in _BLANKS:
        parent.remove(element)
    elif (respelled := _respelled(text, message)) not in ("", element.text):
        element.text = respelled
    else:
        remarks.append(f"QuakeML does not allow {text[:40]!r} as {name}, so that is left out.")
        parent.remove(element)


def _respelled(text: str, message: str) -> str:
    """Return a value as the schema would have it; nothing if that cannot be told."""
    if "xs:dateTime" in message:
        return "" if (time_ns := parse_time(text)) is None else format_iso(time_ns)
    if "xs:integer" in message:
        return "" if (number := finite_number(text)) is None else str(round(number))
    return text.lower()


def remove_incomplete_elements(event: Element) -> Element:
    """Remove from an event element whatever lacks a child that the schema requires, and return it."""
    for element in reversed(list(event.iter(list(_REQUIRED_TAGS)))):
        lacking = _REQUIRED_TAGS[element.tag].difference([child.tag for child in element])
        if not lacking or (element.tag == BED + "azimuth" and element.getparent().tag == BED + "arrival"):
            continue
        if lacking <= _PLACEHOLDERS.keys():
            add_children(element, map(_PLACEHOLDERS.__getitem__, lacking))
            continue
        if element.tag == BED + "origin" and (time := Fields(element).part("time").text("value")):
            add_children(event, [comment(f"Origin time, with no epicentre: {time}")])
        element.getparent().remove(element)
        for preference in list(event.iterchildren([BED + name for name in PREFERRED_TAGS])):
            if preference.text == element.get("publicID"):
                event.remove(preference)
    return event
