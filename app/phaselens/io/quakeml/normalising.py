"""Bringing an event element from any program into the form that the rest of this package expects."""

from lxml import etree

from phaselens.core.events.classification import EVENT_TYPES
from phaselens.core.events.picks import ID_PREFIX, digest
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.quakeml.elements import (
    BED,
    NAMESPACE,
    PREFERRED_TAGS,
    RESULT_TAGS,
    REVIEW_HEADER_ID,
    add_children,
    comment,
)

_IDENTIFIED = ("event", "pick", "arrival", "momentTensor", *RESULT_TAGS)
_REFERENCES = (
    *PREFERRED_TAGS,
    *("pickID", "originID", "amplitudeID", "stationMagnitudeID", "triggeringOriginID", "derivedOriginID"),
    *("momentMagnitudeID", "methodID", "slownessMethodID", "filterID", "earthModelID", "referenceSystemID"),
    *("greensFunctionID", "waveformID", "agencyURI", "authorURI"),
)


def stable_id(kind: str, *values: object) -> str:
    """Return the same id every time that the same thing is read from a format which has no ids."""
    return f"{ID_PREFIX}/{kind}/{digest(*values)}"


def standard_event_type(stated: str) -> str | None:
    """Return an event type as QuakeML spells it, or None if it is not on QuakeML's list, as some agencies' are not."""
    spelled = "not reported" if stated == "null" else stated.replace("_", " ").lower()
    return spelled if not spelled or spelled in EVENT_TYPES else None


def unknown_type_note(stated: str) -> Note:
    """Return the note on an event type that QuakeML does not have."""
    return Note("changed", f"QuakeML has no event type {stated[:40]!r}: it becomes 'other event', with a comment")


def normalised(event: xml.Element, notes: list[Note] | None = None) -> xml.Element:
    """Return an event element with valid ids, a standard type and QuakeML 1.2's namespace.

    It is changed in place. The header of a review file is removed.
    """
    namespace = event.tag.removesuffix("event")
    _repair_ids(event, namespace)
    if namespace != BED or event.prefix:
        event = _in_the_default_namespace(event, namespace)
    for header in [child for child in event.iterchildren(BED + "comment") if child.get("id") == REVIEW_HEADER_ID]:
        event.remove(header)
    if (element := next(event.iterchildren(BED + "type"), None)) is not None:
        stated = (element.text or "").strip()
        element.text = standard_event_type(stated)
        if element.text is None:
            element.text = "other event"
            add_children(event, [comment(f"Event type: {stated}")])
            if notes is not None:
                notes.append(unknown_type_note(stated))
    return event


def _repair_ids(event: xml.Element, namespace: str) -> None:
    """Repair ids on reading, or a saved review would not match its input. A missing id follows from the text."""
    is_valid = xml.VALID_ID.fullmatch
    for element in event.iter([namespace + name for name in _IDENTIFIED]):
        if not is_valid(stated := element.get("publicID") or ""):
            stated = stated or stable_id(element.tag.removeprefix(namespace), etree.tostring(element))
            element.set("publicID", xml.valid_id(stated))
    for element in event.iter(namespace + "comment"):
        if stated := element.get("id"):
            element.set("id", xml.valid_id(stated))
    for element in event.iter([namespace + name for name in _REFERENCES]):
        if (stated := element.text) and not is_valid(stated):
            element.text = xml.valid_id(stated) if stated.strip() else None


def _in_the_default_namespace(event: xml.Element, namespace: str) -> xml.Element:
    """Return a copy in which QuakeML's elements have no prefix, which ObsPy needs, and are of version 1.2."""

    def copy_into(copy: xml.Element, original: xml.Element) -> xml.Element:
        copy.text = original.text
        for child in original.iterchildren("*"):
            name = child.tag.removeprefix(namespace)
            copy_into(etree.SubElement(copy, name if name.startswith("{") else BED + name, child.attrib), child)
        return copy

    others = {prefix: uri for prefix, uri in event.nsmap.items() if prefix and f"{{{uri}}}" not in (namespace, BED)}
    return copy_into(etree.Element(BED + "event", event.attrib, nsmap={None: NAMESPACE, **others}), event)
