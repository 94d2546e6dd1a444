"""The conversion of events to and from ObsPy's objects, by way of QuakeML. It imports ObsPy only when called."""

import io
from collections.abc import Iterable
from typing import Any

from phaselens.core.events import Event
from phaselens.core.notes import Note
from phaselens.io import xml
from phaselens.io.quakeml.reading import event_from_element
from phaselens.io.quakeml.schema import document_bytes, remove_invalid_values
from phaselens.io.quakeml.writing import event_element


def to_obspy_catalog(events: Iterable[Event]) -> Any:
    """Return a new `obspy.Catalog` that holds all that a QuakeML export of these events would."""
    from obspy import read_events

    elements = (remove_invalid_values(event_element(event)) for event in events)
    return read_events(io.BytesIO(document_bytes(elements)), format="QUAKEML")


def to_obspy(event: Event) -> Any:
    """Return a new `obspy.core.event.Event` that holds all that a QuakeML export of this event would."""
    return to_obspy_catalog([event])[0]


def from_obspy_catalog(obspy_events: Iterable[Any], notes: list[Note] | None = None) -> list[Event]:
    """Return the Event of each of ObsPy's events, which are left as they are."""
    from obspy import Catalog

    Catalog(list(obspy_events)).write(written := io.BytesIO(), format="QUAKEML")
    root = xml.parse(written.getvalue(), long_texts=True)
    return [event_from_element(element, notes) for element in root.findall("{*}eventParameters/{*}event")]
