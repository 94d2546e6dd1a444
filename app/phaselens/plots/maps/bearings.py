"""The directions of picks on a map, as bearings with wedges of error, and the place of a trial source."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.coordinates import Coordinates
from phaselens.core.events.picks import BEAM
from phaselens.plots.maps.projection import Position, Projection, unit_vectors
from phaselens.processing.context import EventContext
from phaselens.processing.implied_source import SIGMAS_FOR_90_PERCENT, implied_distance
from phaselens.processing.prediction.trial_source import first_p_pick
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import KM_PER_DEG

_LENGTHS_DEG = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 40, 70, 100, 140, 178)
"""A bearing has one of these lengths, so that the map keeps its extent while a trial distance changes a little."""
_POINTS = 61


@dataclass(frozen=True, slots=True)
class MapBearing:
    """The great circle from a station towards the source of its P wave, and the wedge that holds that at 90%."""

    station_id: str
    position: Position
    back_azimuth_deg: float
    half_width_deg: float
    length_deg: float

    @property
    def line(self) -> FloatArray:
        """Return the unit vectors of the bearing, from the station outwards."""
        return _points_from(self.position, np.linspace(0, self.length_deg, _POINTS), self.back_azimuth_deg)

    @property
    def wedge(self) -> FloatArray:
        """Return the unit vectors of the wedge's outline."""
        outwards, across = np.linspace(0, 1, _POINTS), np.linspace(-1, 1, _POINTS)
        distance = np.concatenate([outwards, np.ones(_POINTS), outwards[::-1]])
        side = np.concatenate([-np.ones(_POINTS), across, np.ones(_POINTS)])
        return _points_from(
            self.position, self.length_deg * distance, self.back_azimuth_deg + self.half_width_deg * side
        )


def _points_from(position: Position, distance_deg: FloatArray, azimuth_deg: FloatArray | float) -> FloatArray:
    return Projection(position).unproject(1j * KM_PER_DEG * distance_deg * np.exp(-1j * np.radians(azimuth_deg)))


def bearings_of(context: EventContext) -> list[MapBearing]:
    """Return the bearing of each station's first P pick. It reaches past the source, or as far as that may be."""
    bearings = []
    for station_id, direction in context.p_directions.items():
        point, pick = context.network.coordinates.get(station_id), first_p_pick(context.picks_by_station[station_id])
        if point is None or pick is None or direction.back_azimuth_deg is None:
            continue
        if path := context.distance_azimuth(station_id):
            reach_deg = 1.05 * path.distance_deg
        elif context.distance_range(station_id).name == "local" and direction.method != BEAM:
            reach_deg = 2.0
        else:
            implied = implied_distance(context, pick.phase, direction)
            reach_deg = implied[1].farthest_deg if implied else 100.0
        length_deg = next((length for length in _LENGTHS_DEG if length >= reach_deg), _LENGTHS_DEG[-1])
        half_width_deg = min(SIGMAS_FOR_90_PERCENT * (direction.back_azimuth_error_deg or 0), 89.0)
        bearings.append(
            MapBearing(station_id, _position(point), direction.back_azimuth_deg, half_width_deg, length_deg)
        )
    return bearings


def trial_vectors(context: EventContext) -> FloatArray:
    """Return the unit vector of a trial epicentre; or with no back-azimuth, those of the circle at its distance."""
    trial, anchor = context.trial, context.trial_anchor
    if trial is None or anchor is None or (point := context.network.coordinates.get(trial.station)) is None:
        return np.zeros((0, 3))
    if context.predictions and context.predictions.has_epicentre:
        origin = context.predictions.origin
        return unit_vectors(np.array([origin.latitude]), np.array([origin.longitude]))
    return _points_from(_position(point), np.full(181, trial.distance_deg), np.linspace(0, 360, 181))


def _position(point: Coordinates) -> Position:
    return point.latitude, point.longitude
