"""The geometry of a source and its stations, and the ground motion that Green's functions give there."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from phaselens.processing.prediction.full_wave.bands import MAX_DISTANCE_KM
from phaselens.processing.prediction.synthesizer import Synthesizer
from phaselens.processing.prediction.travel_times import Predictions
from phaselens_engine import EarthModel, GreensFunctions
from phaselens_engine.arrays import FloatArray
from phaselens_engine.source import locator_options

_GROUP_EDGES_KM = (15.0, 30.0, 55.0, 100.0, 220.0, 500.0, 1000.0)
"""Stations between two of these share their sampling. The engine flattens the Earth beyond 100 or 500 km."""
_TAIL_FRACTION = 0.15
_MAX_STRETCH = 2.0


@dataclass(frozen=True, slots=True, eq=False)
class GroundMotion:
    """The displacement in metres on Z, R and T for a step of moment, from the centroid time until it is at rest.

    Attributes:
        samples: The displacement of the model's surface, of shape (component, sample).
        rate_hz: Its sampling rate.
        stretch: The factor by which the station's elevation lengthens the path, and with it all times.
    """

    samples: FloatArray
    rate_hz: float
    stretch: float


def distances_within_reach_km(predictions: Predictions, station_ids: Iterable[str]) -> dict[str, float]:
    """Return the distance of each of these stations that is near enough for the full wavefield, the nearest first."""
    paths = predictions.separations
    by_distance = sorted((paths[key].distance_km, key) for key in station_ids if key in paths)
    return {key: km for km, key in by_distance if km <= MAX_DISTANCE_KM}


class FullWaveSource:
    """A point source in a layered model, with the stations that are near enough for its full wavefield.

    Attributes:
        distances_km: The epicentral distance of each of those stations, the nearest first.
    """

    def __init__(self, synthesizer: Synthesizer, model: EarthModel, distances_km: dict[str, float]) -> None:
        self.synthesizer, self.model, self.distances_km = synthesizer, model, distances_km
        low_km, high_km = model.depth_range_km
        self.depth_km = min(max(synthesizer.predictions.depth_km, low_km), high_km)

    def hypocentral_km(self, station_id: str) -> float:
        """Return the straight distance from the source to a station, at its elevation."""
        elevation_km = self.synthesizer.predictions.coordinates[station_id].elevation_km
        return math.hypot(self.distances_km[station_id], self.depth_km + elevation_km)

    def groups(self, max_size: int) -> list[tuple[str, ...]]:
        """Return the stations in groups of similar distance, each of which is computed at once."""
        ranges = np.searchsorted(_GROUP_EDGES_KM, list(self.distances_km.values())).tolist()
        pairs = groupby(zip(ranges, self.distances_km, strict=True), lambda pair: pair[0])
        by_range = [tuple(key for _, key in group) for _, group in pairs]
        return [keys[first : first + max_size] for keys in by_range for first in range(0, len(keys), max_size)]

    def ground_motion(self, functions: GreensFunctions, group: tuple[str, ...]) -> dict[str, GroundMotion]:
        """Return the motion at a group of stations, from their Green's functions for one depth.

        Those hold on the model's surface. For a station above or below it, the whole picture is scaled to the true
        length of the path, so that each wave is later in proportion to its travel time, and weaker.
        """
        synthesizer, motions = self.synthesizer, {}
        azimuths_deg = [synthesizer.predictions.separations[key].azimuth_deg for key in group]
        [samples] = functions.seismograms(synthesizer.source.mechanism, azimuths_deg, moment_nm=synthesizer.moment_nm)
        below_surface_km = max(self.depth_km + locator_options(self.model).datum_km, 0.0)
        for key, displacement in zip(group, samples, strict=True):
            to_surface_km = math.hypot(self.distances_km[key], below_surface_km)
            stretch = min(max(self.hypocentral_km(key) / max(to_surface_km, 1e-3), 1 / _MAX_STRETCH), _MAX_STRETCH)
            motions[key] = GroundMotion(displacement / stretch**2, functions.rate_hz, stretch)
        return motions


def brought_to_rest(functions: GreensFunctions) -> GreensFunctions:
    """Return Green's functions whose end fades into the permanent displacement, so that holding it adds no step."""
    displacement = functions.displacement.copy()
    tail = displacement[..., -max(3, round(_TAIL_FRACTION * displacement.shape[-1])) :]
    weights = np.hanning(tail.shape[-1])
    level = (tail @ weights / weights.sum())[..., None]
    tail[:] = level + (tail - level) * np.cos(np.linspace(0, np.pi / 2, tail.shape[-1])) ** 2
    return replace(functions, displacement=displacement)
