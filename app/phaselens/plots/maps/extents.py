"""How much of the Earth a map takes in, unless the analyst pans or zooms."""

import math

import numpy as np

from phaselens.plots.maps.contents import MapContents, vectors_of
from phaselens.plots.maps.projection import RIM_KM, Frame, Projection

EXTENTS = ("Stations", "Epicentre", "Region", "Queue", "Globe")
_REGION_KM = 900.0
_AROUND_EPICENTRE_KM = 5.0


def frame_for(contents: MapContents, extent: str, width: float, height: float) -> Frame | None:
    """None if nothing has a place."""
    centre = contents.centre
    if centre is None:
        return None
    if extent in ("Region", "Globe"):
        across_km = _REGION_KM if extent == "Region" else 3 * RIM_KM
        return Frame(Projection(centre), 0j, across_km / min(width, height), width, height).bounded()
    vectors = contents.event_vectors if extent == "Queue" and contents.events else contents.station_vectors
    if extent == "Epicentre" and contents.epicentre:
        others = vectors_of([(origin.latitude, origin.longitude) for _, origin in contents.other_origins])
        around = Projection(centre).onto_sphere(
            _close_up_radius_km(contents, Projection(centre)) * np.exp(0.5j * math.pi * np.arange(4))
        )
        vectors = np.concatenate([contents.ellipse_vectors, others, around])
    return Frame.around(centre, vectors, width, height)


def _close_up_radius_km(contents: MapContents, projection: Projection) -> float:
    """Return how far a close view of the epicentre reaches, at most half way to the farthest station."""
    stations_km = np.abs(projection.onto_plane(contents.station_vectors))
    return min(_AROUND_EPICENTRE_KM, float(stations_km.max(initial=0)) or math.inf) / 2
