"""The input of a relocation, and the rays along which its observations travelled."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth import EARTH_RADIUS_KM
from phaselens_engine.earth.geodesy import north_east_axes, unit_vectors
from phaselens_engine.source.location.ground_surface import surface_depth_km
from phaselens_engine.source.location.time_tables import TABULATED_PHASES, travel_time_tables

UNKNOWNS = NORTH, EAST, DOWN, TIME, DELAY = range(5)
"""The unknowns of an event: its shift in km and in seconds, and the delay of its correlation times behind its picks.

Correlation times the body of a pulse, which follows its onset by a time that grows with the size of the event.
"""
_SAME_ONSET_S = 0.05


class Positions(NamedTuple):
    """The positions of hypocentres or of sensors. A sensor's depth is minus its elevation."""

    latitude: FloatArray
    longitude: FloatArray
    depth_km: FloatArray


class CatalogPicks(NamedTuple):
    """The picks of all events, as arrays with a value for each."""

    event: IntArray
    sensor: IntArray
    phase: IntArray
    """The index in `TABULATED_PHASES`."""
    travel_s: FloatArray
    """The time after the event's starting origin time, less any station correction."""
    weight: FloatArray


class CorrelationTimes(NamedTuple):
    """The differential times from cross-correlation, as arrays with a value for each."""

    first: IntArray
    second: IntArray
    sensor: IntArray
    phase: IntArray
    difference_s: FloatArray
    """The first event's travel time minus the second's, each from its starting origin time."""
    weight: FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class RelocationProblem:
    """All that a double-difference relocation needs."""

    model: EarthModel
    events: Positions
    """The starting hypocentres."""
    sensors: Positions
    picks: CatalogPicks
    correlations: CorrelationTimes
    top_km: FloatArray
    """The least depth of each event, as `least_depths_km` gives it."""


def least_depths_km(model: EarthModel, events: Positions, sensors: Positions, ground_km: FloatArray) -> FloatArray:
    """Return the depth of the ground above each event, given its height at each sensor; or the event's own, if less."""
    stations, top_km = unit_vectors(sensors.latitude, sensors.longitude), events.depth_km.copy()
    for index, epicentre in enumerate(unit_vectors(events.latitude, events.longitude) if len(stations) else ()):
        distance_km = EARTH_RADIUS_KM * np.linalg.norm(stations - epicentre, axis=1)
        surface_km = surface_depth_km(distance_km, ground_km, events.latitude[index], events.longitude[index])
        top_km[index] = min(top_km[index], surface_km)
    return np.maximum(top_km, model.depth_range_km[0])


class RayPredictions(NamedTuple):
    """The predicted arrival time of each ray, from the starting origin time; NaN where its phase does not arrive."""

    time_s: FloatArray
    derivatives: FloatArray
    """The derivatives by each of `UNKNOWNS`, shape (ray, 5)."""
    distance_km: FloatArray
    azimuth_deg: FloatArray


class Differences(NamedTuple):
    """Differential times, each between two rays that share a path. There are millions, so the indices are short."""

    first: NDArray[np.int32]
    second: NDArray[np.int32]

    def where(self, is_kept: BoolArray) -> "Differences":
        """Return some of the differences."""
        return Differences(self.first[is_kept], self.second[is_kept])

    def net(self, values: FloatArray, ray_count: int) -> FloatArray:
        """Return each ray's sum of the values of its differences, negated where it is the second ray."""
        return np.asarray(
            np.bincount(self.first, values, ray_count) - np.bincount(self.second, values, ray_count), float
        )

    def counts(self, ray_count: int) -> IntArray:
        """Return the number of differences of which each ray is a part."""
        return np.bincount(self.first, minlength=ray_count) + np.bincount(self.second, minlength=ray_count)


class CatalogRays:
    """The rays from events to sensors: one for each pick, and then those that the correlation times need.

    Attributes:
        event: The event of each ray.
        sensor: Its sensor.
        is_s: Whether it is an S wave.
        path: A number that the rays of one phase to one sensor share.
        is_pick: Whether it is a pick's.
        observed_s: The travel time of a pick, and 0 for any other ray.
        correlated: The two rays of each correlation time.
    """

    def __init__(self, problem: RelocationProblem) -> None:
        self._problem, self._tables = problem, travel_time_tables(problem.model)
        self._epicentres = unit_vectors(problem.events.latitude, problem.events.longitude)
        self._axes = north_east_axes(self._epicentres)
        picks, times = problem.picks, problem.correlations
        shape = len(problem.top_km), len(problem.sensors.latitude), len(TABULATED_PHASES)
        ends = [
            np.ravel_multi_index((event, times.sensor, times.phase), shape) for event in (times.first, times.second)
        ]
        keys, ray = np.unique(np.concatenate(ends), return_inverse=True)
        self.correlated = Differences(*(len(picks.event) + ray).astype(np.int32).reshape(2, -1))
        self.event, self.sensor, self._phase = map(
            np.concatenate, zip((picks.event, picks.sensor, picks.phase), np.unravel_index(keys, shape), strict=True)
        )
        self.is_pick = np.arange(len(self.event)) < len(picks.event)
        self.observed_s = np.concatenate([picks.travel_s, np.zeros(len(keys))])
        self.is_s = np.array([name[0] == "S" for name in TABULATED_PHASES])[self._phase]
        self._stations = unit_vectors(problem.sensors.latitude, problem.sensors.longitude)[self.sensor]
        self._rename_first_arrivals()
        self.path = np.unique(self.sensor * len(TABULATED_PHASES) + self._phase, return_inverse=True)[1]

    def _rename_first_arrivals(self) -> None:
        """Call a branch P or S where it is the first arrival, so that one analyst's Pg is paired with another's P."""
        unmoved, named = np.zeros((len(self._epicentres), len(UNKNOWNS))), self._phase
        named_s, self._phase = self.predict(unmoved).time_s, self.is_s.astype(np.intp)
        self._phase = np.where(named_s > self.predict(unmoved).time_s + _SAME_ONSET_S, named, self._phase)

    def epicentres(self, shift: FloatArray) -> FloatArray:
        """Return the unit vectors to the epicentres after these shifts, whose shape is (event, 5)."""
        moved = self._epicentres + np.einsum("ea,eax->ex", shift[:, :DOWN], self._axes) / EARTH_RADIUS_KM
        return np.asarray(moved / np.linalg.norm(moved, axis=1, keepdims=True))

    def positions_km(self, shift: FloatArray) -> FloatArray:
        """Return the hypocentres after these shifts, as vectors from the Earth's centre."""
        radius_km = EARTH_RADIUS_KM - self._problem.events.depth_km - shift[:, DOWN]
        return np.asarray(self.epicentres(shift) * radius_km[:, None])

    def predict(self, shift: FloatArray) -> RayPredictions:
        """Return the times and their derivatives after these shifts."""
        problem, epicentres = self._problem, self.epicentres(shift)
        chord = self._stations - epicentres[self.event]
        north, east = np.einsum("rax,rx->ar", north_east_axes(epicentres)[self.event], chord)
        azimuth = np.arctan2(east, north)
        arc = 2 * np.arcsin(np.minimum(np.linalg.norm(chord, axis=1) / 2, 1))
        distance_km = np.degrees(arc) * problem.model.km_per_deg
        depth_km = (problem.events.depth_km + shift[:, DOWN])[self.event]
        elevation_km = -problem.sensors.depth_km[self.sensor]
        values = self._tables.times(self._phase[:, None], elevation_km[:, None], depth_km, distance_km[:, None])
        travel_s, slowness, dt_dh = (value[:, 0] for value in values)
        derivatives = np.column_stack(
            [-slowness * np.cos(azimuth), -slowness * np.sin(azimuth), dt_dh, np.ones(len(arc)), ~self.is_pick]
        )
        time_s = travel_s + shift[self.event, TIME] + shift[self.event, DELAY] * ~self.is_pick
        return RayPredictions(time_s, np.nan_to_num(derivatives), distance_km, np.degrees(azimuth) % 360)
