"""The conversion of depths that a file counts from a datum to depths below sea level."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from phaselens.core.events import Event
from phaselens.core.events.origins import MIN_DEPTH_KM
from phaselens.io.read_result import EventSource
from phaselens.io.readers.events.results import with_quakeml_coordinates


def below_sea_level(source: EventSource, datum_km: float) -> EventSource:
    """Return the source with the depth of its first origin converted from `datum_km` above sea level. No id changes."""
    if not datum_km:
        return source
    origin = source.origin and replace(source.origin, depth_km=_converted_km(source.origin.depth_km, datum_km))
    return replace(
        source,
        origin=origin,
        read=partial(_read_with_depth, source.read, origin.depth_km if origin else None),
        datum_km=datum_km,
        held_depth_km=_converted_km(source.held_depth_km, datum_km),
    )


def _converted_km(depth_km: float | None, datum_km: float) -> float | None:
    return None if depth_km is None else max(round(depth_km - datum_km, 6), MIN_DEPTH_KM)


def _read_with_depth(read: Callable[[], Event], depth_km: float | None) -> Event:
    event = read()
    if depth_km is None:
        return event
    first, *others = event.origins
    return replace(event, origins=(with_quakeml_coordinates(replace(first, depth_km=depth_km), first.id), *others))
