"""ObsPy events: making them, summing them up and merging them."""

from functools import partial
from pathlib import Path
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as quakeml

from phaselens.core.events.origins import Origin
from phaselens.core.events.picks import ID_PREFIX
from phaselens.core.notes import Note
from phaselens.io.quakeml.freeing import free_aside
from phaselens.io.quakeml.hypocentre import hypocentre_of
from phaselens.io.quakeml.normalising import stable_id as stable_id
from phaselens.io.read_result import EventSource, ObsPyEvent, Onset
from phaselens.io.xml import valid_id, xml_safe

EXPORT_ID = f"{ID_PREFIX}/export"
REGION_KINDS = ("region name", "Flinn-Engdahl region", "earthquake name", "")
ELEMENT_LISTS = ("picks", "origins", "magnitudes", "amplitudes", "station_magnitudes", "focal_mechanisms")
PREFERRED = ("preferred_origin_id", "preferred_magnitude_id", "preferred_focal_mechanism_id")


def origin_element(origin: Origin, origin_id: str) -> Any:
    return quakeml.Origin(
        resource_id=origin_id,
        time=UTCDateTime(ns=origin.time_ns),
        latitude=origin.latitude,
        longitude=origin.longitude - 360 * (origin.longitude > 180) + 360 * (origin.longitude < -180),
        depth=None if origin.depth_km is None else round(origin.depth_km * 1000, 3),
        origin_type="hypocenter",
    )


def event_id(origin: Origin | None, name: str = "", code: str = "") -> str:
    """From the file's own code for the event, unless that is too short to be more than a row's number."""
    return valid_id(code) if len(code) > 5 else stable_id("event", origin, name)


def new_document(
    origin: Origin | None,
    magnitude: float | None = None,
    name: str = "",
    kind: str = "",
    code: str = "",
    event_type: str | None = None,
) -> ObsPyEvent:
    event = quakeml.Event(resource_id=event_id(origin, name, code), event_type=event_type)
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
    document = partial(new_document, origin, magnitude, name)
    return EventSource(path, origin, magnitude, name, document, from_headers, id=event_id(origin, name))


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
        id=str(event.resource_id),
        onsets=partial(_onsets, event),
    )


def _onsets(event: ObsPyEvent) -> list[Onset]:
    picks = (pick for pick in event.picks if pick.time is not None and pick.waveform_id)
    return [(pick.waveform_id.station_code or "", pick.phase_hint or "", pick.time.ns) for pick in picks]


def preferred(elements: list[Any], wanted: object) -> Any:
    """ObsPy's own look-up goes by a table shared by every event ever read, and may answer from another."""
    return next((e for e in elements if str(e.resource_id) == str(wanted)), elements[0] if elements else None)


def magnitude_of(event: ObsPyEvent, wanted_id: str = "") -> float | None:
    chosen = preferred([m for m in event.magnitudes if m.mag is not None], wanted_id or event.preferred_magnitude_id)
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
    return free_aside(shallow_copy(event, *ELEMENT_LISTS, "comments", "event_descriptions"))
