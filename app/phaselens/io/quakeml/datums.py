"""Depths that a file counts from a datum, converted to depths below sea level."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from phaselens.io.read_result import EventSource, ObsPyEvent

_HIGHEST_KM = -9.0


def below_sea_level(source: EventSource, datum_km: float) -> EventSource:
    """Return the event with its first origin's depth, which counts from `datum_km` above sea level, converted.

    The ids in its document stay as they are. Its `document` must give a new event on every call.
    """
    if not datum_km:
        return source
    origin = source.origin and replace(source.origin, depth_km=_converted_km(source.origin.depth_km, datum_km))
    return replace(
        source,
        origin=origin,
        document=partial(_with_depth, source.document, origin.depth_km if origin else None),
        datum_km=datum_km,
        held_depth_km=_converted_km(source.held_depth_km, datum_km),
    )


def _converted_km(depth_km: float | None, datum_km: float) -> float | None:
    return None if depth_km is None else max(round(depth_km - datum_km, 6), _HIGHEST_KM)


def _with_depth(document: Callable[[], ObsPyEvent], depth_km: float | None) -> ObsPyEvent:
    event = document()
    if depth_km is not None:
        event.origins[0].depth = round(depth_km * 1000, 3)
    return event
