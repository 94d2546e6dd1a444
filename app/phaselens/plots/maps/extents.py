"""The preset extents of a map, which it has until the analyst pans or zooms."""

import math

import numpy as np

from phaselens.plots.maps.contents import MapContents, vectors_of
from phaselens.plots.maps.projection import ANTIPODE_KM, Projection, Viewport

EXTENTS = ("Stations", "Epicentre", "Region", "All events", "Globe")
_REGION_KM = 900.0
_AROUND_EPICENTRE_KM = 5.0


def viewport_for(contents: MapContents, extent: str, width: float, height: float) -> Viewport | None:
    """Return the viewport of this size that shows one of `EXTENTS`, or None if nothing has coordinates."""
    centre = contents.centre
    if centre is None:
        return None
    projection = Projection(centre)
    if extent in ("Region", "Globe"):
        across_km = _REGION_KM if extent == "Region" else 3 * ANTIPODE_KM
        return Viewport(projection, 0j, across_km / min(width, height), width, height).clamped()
    vectors = contents.event_vectors if extent == "All events" and contents.events else contents.station_vectors
    if extent == "Stations" and contents.focus:
        vectors = vectors_of(contents.focus)
    if extent in ("Stations", "Epicentre"):
        vectors = np.concatenate([vectors, contents.source_vectors])
    if extent == "Epicentre" and contents.epicentre:
        others = vectors_of([(origin.latitude, origin.longitude) for _, origin in contents.other_origins])
        compass_points = _close_up_radius_km(contents, projection) * np.exp(0.5j * math.pi * np.arange(4))
        vectors = np.concatenate([contents.ellipse_vectors, others, projection.unproject(compass_points)])
    return Viewport.around(centre, vectors, width, height)


def _close_up_radius_km(contents: MapContents, projection: Projection) -> float:
    """Return how far a close view of the epicentre reaches, at most half way to the farthest station."""
    stations_km = np.abs(projection.project(contents.station_vectors))
    return min(_AROUND_EPICENTRE_KM, float(stations_km.max(initial=0)) or math.inf) / 2
