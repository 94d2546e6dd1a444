"""Events that a file gives only in summary, as a catalogue's row or a waveform's header does: with no picks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from phaselens.core.events import Event, Magnitude, Origin, Provenance
from phaselens.io.quakeml.normalising import stable_id
from phaselens.io.read_result import EventSource
from phaselens.io.readers.events.results import imported_magnitude, imported_origin, with_quakeml_coordinates
from phaselens.io.xml import valid_id, xml_safe

_LONGEST_ROW_NUMBER = 5


def event_id(origin: Origin | None, region: str = "", code: str = "") -> str:
    """Return an id from the file's code for the event, or from its contents if the code may be just a row number."""
    return valid_id(code) if len(code) > _LONGEST_ROW_NUMBER else stable_id("event", origin, region)


def summary_event(
    origin: Origin | None,
    magnitudes: Sequence[Magnitude] | float | None = None,
    region: str = "",
    code: str = "",
    event_type: str = "",
    type_certainty: str = "",
    *,
    id_suffix: str = "",
) -> Event:
    """Return an event with ids that follow from its contents. A magnitude of no known type may be a plain number."""
    if origin is None and magnitudes is None:
        return Event(event_id(None, region, code) + id_suffix, region=xml_safe(region), type=event_type)
    if not isinstance(magnitudes, Sequence):
        magnitudes = [] if magnitudes is None else [imported_magnitude(magnitudes)]
    origins = (with_quakeml_coordinates(imported_origin(origin), stable_id("origin", origin)),) if origin else ()
    identified = tuple(
        replace(magnitude, id=stable_id("magnitude", origin, magnitude.value, *([number] if number else [])))
        for number, magnitude in enumerate(magnitudes)
    )
    return Event(
        event_id(origin, region, code) + id_suffix,
        origins=origins,
        magnitudes=identified,
        region=xml_safe(region),
        type=event_type,
        type_certainty=type_certainty,
        provenance=Provenance(
            origin_id=origins[0].id if origins else "", magnitude_id=identified[0].id if identified else ""
        ),
    )


def summary_source(
    path: Path,
    origin: Origin,
    magnitude: float | None = None,
    region: str = "",
    *,
    from_headers: bool = False,
    typed: tuple[str, str] = ("", ""),
) -> EventSource:
    """Return the source of an event for which a file gives just these values. `typed` is a type and its certainty."""
    read = partial(summary_event, origin, magnitude, region, "", *typed)
    return EventSource(path, origin, magnitude, region, read, from_headers, id=event_id(origin, region))
