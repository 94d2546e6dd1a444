"""The contents of a map of station corrections."""

import math
from collections.abc import Sequence

from phaselens.core.coordinates import Coordinates
from phaselens.core.events.origins import Origin, spherical_distance_km
from phaselens.core.stations import Stations
from phaselens.io.read_result import MapLayer
from phaselens.plots.maps.contents import MapContents, MapEvent, MapStation
from phaselens.plots.maps.projection import Position
from phaselens_engine.earth import CalibratedModel, FittedCorrection
from phaselens_engine.source import look_up_station

_MAX_IN_FOCUS = 60
"""Of a larger network, the map starts with this many stations around the events, so that they can be told apart."""


def correction_map(
    calibrated: CalibratedModel, wave: str, stations: Stations, events: Sequence[MapEvent], layers: Sequence[MapLayer]
) -> MapContents:
    """Return a map on which a station's residual is its P or S correction, and its id is its name in the model.

    A station that has neither picks of that wave nor a correction for it counts as not picked.
    """
    table, by_station, placed = stations.table(), {one.station: one for one in calibrated.corrections}, {}
    for key, latitude, longitude in zip(
        *(table[name].tolist() for name in ("id", "latitude", "longitude")), strict=True
    ):
        one = look_up_station(by_station, key, FittedCorrection(key.removeprefix("."), 0.0, 0.0))
        seconds, pick_count = (one.p_s, one.p_picks) if wave == "P" else (one.s_s, one.s_picks)
        is_known = bool(seconds or pick_count)
        if math.isfinite(latitude):
            residual_s = seconds if is_known else None
            placed[one.station] = MapStation(
                one.station, (latitude, longitude), True, is_known, residual_s, is_known, None
            )
    return MapContents(
        None, None, list(placed.values()), (), events, layers, focus=_focus(calibrated, [*placed.values()])
    )


def _focus(calibrated: CalibratedModel, stations: Sequence[MapStation]) -> list[Position]:
    """Return the middle of the events and the stations nearest to it, of those with corrections if there are any."""
    centre = Origin(0, calibrated.accuracy.latitude, calibrated.accuracy.longitude, 0)
    positions = [station.position for station in [one for one in stations if one.is_picked] or stations]
    positions.sort(key=lambda position: spherical_distance_km(centre, Coordinates(*position)))
    return [(centre.latitude, centre.longitude), *positions[:_MAX_IN_FOCUS]]
