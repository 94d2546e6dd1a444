"""ObsPy events: making them, summing them up and merging them."""

import hashlib
from pathlib import Path
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as quakeml

from phaselens.data.findings import EventSource, ObsPyEvent
from phaselens.data.quakeml.hypocentre import hypocentre_of
from phaselens.data.xml import valid_id, xml_safe
from phaselens.records.notes import Note
from phaselens.records.origins import Origin
from phaselens.records.picks import ID_PREFIX

REGION_KINDS = ("region name", "Flinn-Engdahl region", "earthquake name", "")
ELEMENT_LISTS = ("picks", "origins", "magnitudes", "amplitudes", "station_magnitudes", "focal_mechanisms")
PREFERRED = ("preferred_origin_id", "preferred_magnitude_id", "preferred_focal_mechanism_id")


def stable_id(kind: str, *facts: object) -> str:
    """The same id every time that the same thing is read from a format which has no ids."""
    return f"{ID_PREFIX}/{kind}/{hashlib.sha256(repr(facts).encode()).hexdigest()[:24]}"


def origin_element(origin: Origin, origin_id: str) -> Any:
    return quakeml.Origin(
        resource_id=origin_id,
        time=UTCDateTime(ns=origin.time_ns),
        latitude=origin.latitude,
        longitude=origin.longitude - 360 * (origin.longitude > 180) + 360 * (origin.longitude < -180),
        depth=None if origin.depth_km is None else round(origin.depth_km * 1000, 3),
        origin_type="hypocenter",
    )


def new_document(
    origin: Origin | None, magnitude: float | None = None, name: str = "", kind: str = "", code: str = ""
) -> ObsPyEvent:
    event = quakeml.Event(resource_id=valid_id(code) if len(code) > 5 else stable_id("event", origin, name))
    if origin:
        event.origins.append(origin_element(origin, stable_id("origin", origin)))
        event.preferred_origin_id = event.origins[0].resource_id
    if magnitude is not None:
        element = quakeml.Magnitude(
            resource_id=stable_id("magnitude", origin, magnitude),
            mag=magnitude,
            magnitude_type=xml_safe(kind)[:32] or None,
        )
        event.magnitudes.append(element)
        event.preferred_magnitude_id = element.resource_id
    if name:
        event.event_descriptions.append(quakeml.EventDescription(text=xml_safe(name), type="region name"))
    return event


def plain_source(
    path: Path, origin: Origin, magnitude: float | None = None, name: str = "", *, from_headers: bool = False
) -> EventSource:
    return EventSource(path, origin, magnitude, name, lambda: new_document(origin, magnitude, name), from_headers)


def source_of(path: Path, event: ObsPyEvent, notes: list[Note]) -> EventSource:
    found = hypocentre_of(event, notes)
    times = [pick.time.ns for pick in event.picks if pick.time is not None]
    names = {description.type or "": description.text for description in event.event_descriptions}
    return EventSource(
        path,
        found[1] if found else None,
        magnitude_of(event),
        next((names[kind] for kind in REGION_KINDS if len(names.get(kind) or "") > 2), ""),
        lambda: event,
        picks_ns=(min(times), max(times)) if times and not found else None,
    )


def preferred(elements: list[Any], wanted: object) -> Any:
    """ObsPy's own look-up goes by a table shared by every event ever read, and may answer from another."""
    return next((e for e in elements if str(e.resource_id) == str(wanted)), elements[0] if elements else None)


def magnitude_of(event: ObsPyEvent) -> float | None:
    chosen = preferred([m for m in event.magnitudes if m.mag is not None], event.preferred_magnitude_id)
    return None if chosen is None else float(chosen.mag)


def shallow_copy(element: Any, *lists: str) -> Any:
    """A copy whose own fields and named lists can be changed without touching the original."""
    # copy.copy would have ObsPy bind every id in an event anew, which takes as long as reading it.
    duplicate = object.__new__(type(element))
    vars(duplicate).update(vars(element))
    for name in lists:
        setattr(duplicate, name, list(getattr(element, name)))
    return duplicate


def editable(event: ObsPyEvent) -> ObsPyEvent:
    return shallow_copy(event, *ELEMENT_LISTS, "comments", "event_descriptions")


def merged(first: ObsPyEvent, second: ObsPyEvent) -> ObsPyEvent:
    """All that either says. Where both have an element with one id, or a preference, the first wins."""
    event = editable(first)
    for name in ELEMENT_LISTS:
        known = {str(element.resource_id) for element in getattr(event, name)}
        getattr(event, name).extend(e for e in getattr(second, name) if str(e.resource_id) not in known)
    for name in ("comments", "event_descriptions"):
        known = {element.text for element in getattr(event, name)}
        getattr(event, name).extend(e for e in getattr(second, name) if e.text not in known)
    for name in (*PREFERRED, "event_type"):
        if getattr(event, name) is None:
            setattr(event, name, getattr(second, name))
    return event
