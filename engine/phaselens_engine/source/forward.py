"""The forward problem of location: the times of picks from a trial hypocentre, and their partial derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.geodesy import FLATTENING, distance_azimuth_between
from phaselens_engine.earth.profile import LocatorOptions
from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.rays.legs import Route


@dataclass(frozen=True, slots=True, eq=False)
class PickArrays:
    """The picks to locate with and their stations' coordinates, as arrays with one value for each pick."""

    phase: Sequence[str]
    time_s: FloatArray
    """The arrival times, from any common zero."""
    latitude: FloatArray
    longitude: FloatArray
    elevation_km: FloatArray
    uncertainty_s: FloatArray
    """The uncertainty of each time; NaN where the analyst gave none."""
    weight: FloatArray
    """The weight of each pick, by which its uncertainty is divided."""
    delays_s: FloatArray | None = None
    """The station corrections for P and S, shape (2, pick)."""
    clock_group: IntArray | None = None
    """A number for each wrong clock, or 0. The picks that share one count only by their differences."""
    ground_km: FloatArray | None = None
    """The height of the ground or sea floor at each station, if that is not its sensor's elevation."""


@dataclass(frozen=True, slots=True, eq=False)
class Hypocentre:
    """A source's origin time (from the picks' zero), latitude and longitude in degrees, and depth below sea level."""

    time_s: float
    latitude: float
    longitude: float
    depth_km: float


@dataclass(frozen=True, slots=True, eq=False)
class PredictedTimes:
    """The travel time and the ray of each pick from one hypocentre; NaN where the phase does not reach the station."""

    travel_s: FloatArray
    derivatives: FloatArray
    """The derivatives of each arrival time by origin time and by km north, east and down; shape (pick, 4)."""
    takeoff_deg: FloatArray
    distance_deg: FloatArray
    azimuth_deg: FloatArray


def unit_vectors(latitude: FloatArray | float, longitude: FloatArray | float) -> FloatArray:
    """Return the unit vectors from the Earth's centre to geographic positions, with x, y and z on the last axis."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    phi = np.arctan2((1 - FLATTENING) ** 2 * np.sin(phi), np.cos(phi))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def latitude_longitude(vector: FloatArray) -> tuple[float, float]:
    """Return the geographic latitude and longitude to which a vector from the Earth's centre points."""
    latitude = np.arctan2(vector[2], (1 - FLATTENING) ** 2 * np.hypot(vector[0], vector[1]))
    return float(np.degrees(latitude)), float(np.degrees(np.arctan2(vector[1], vector[0])))


def north_east_axes(vector: FloatArray) -> FloatArray:
    """Return the unit vectors north and east at the position of a unit vector, shape (2, 3)."""
    longitude, across = np.arctan2(vector[1], vector[0]), np.hypot(vector[0], vector[1])
    north = [-vector[2] * np.cos(longitude), -vector[2] * np.sin(longitude), across]
    return np.array([north, [-np.sin(longitude), np.cos(longitude), 0]])


class ForwardProblem:
    """The forward problem for one set of picks in one model."""

    def __init__(self, model: EarthModel, readings: PickArrays, top_km: float | None = None) -> None:
        self.model, self.readings = model, readings
        self.stations = unit_vectors(readings.latitude, readings.longitude)
        self.picks_by_phase = {
            phase: np.flatnonzero(np.array(readings.phase) == phase) for phase in dict.fromkeys(readings.phase)
        }
        self.ground_km = readings.elevation_km if readings.ground_km is None else readings.ground_km
        top_km = -float(np.max(self.ground_km, initial=-12)) if top_km is None else top_km
        """The least depth of a source; by default, that of the ground at the highest station."""
        self.top_km = max(top_km, model.depth_range_km[0]) + 0.001
        """The least depth of a source; by default, that of the ground at the highest station."""
        self._ellipticity_s = np.zeros(len(readings.phase))
        self._distance_ratio = np.ones(len(readings.phase))
        self.clock = np.zeros(len(readings.phase), np.intp) if readings.clock_group is None else readings.clock_group
        self._clock_groups = [np.flatnonzero(self.clock == number) for number in set(self.clock.tolist()) - {0}]

    def residual_s(self, source: Hypocentre, predicted: PredictedTimes) -> FloatArray:
        """Return each pick's observed minus predicted time."""
        return self._demean_by_clock(self.readings.time_s - source.time_s - predicted.travel_s, predicted.travel_s)

    def _demean_by_clock(self, values: FloatArray, travel_s: FloatArray) -> FloatArray:
        """Subtract their mean from the values of the picks that share a wrong clock."""
        for picks in self._clock_groups:
            if len(reached := picks[np.isfinite(travel_s[picks])]):
                values[picks] -= values[reached].mean(axis=0)
        return values

    def at(self, source: Hypocentre, *, exact: bool = False) -> PredictedTimes:
        """Return the predictions for a trial hypocentre.

        The small corrections for the Earth's shape are computed if `exact`, and otherwise kept from the last such call.
        """
        centre = unit_vectors(source.latitude, source.longitude)
        north, east = north_east_axes(centre) @ self.stations.T
        distance_deg = np.degrees(np.arctan2(np.hypot(north, east), self.stations @ centre))
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        if exact and self.model.is_flat:
            self._distance_ratio = self._geodesic_ratios(source)

        values = np.full((4, len(distance_deg)), np.nan)
        distances = np.minimum(distance_deg * self._distance_ratio, 180)
        for phase, picks in self.picks_by_phase.items():
            for name in phase_fallbacks(phase):
                reached_picks, columns = self._trace(source, name, picks, distances, azimuth_deg if exact else None)
                values[:, reached_picks] = columns
                picks = picks[np.isnan(values[0, picks])]
                if not len(picks):
                    break
        per_km, azimuth = -values[1] / self.model.km_per_deg, np.radians(azimuth_deg)
        derivatives = np.column_stack(
            [np.ones(len(per_km)), per_km * np.cos(azimuth), per_km * np.sin(azimuth), values[2]]
        )
        return PredictedTimes(
            values[0] + self._ellipticity_s,
            self._demean_by_clock(np.nan_to_num(derivatives), values[0]),
            values[3],
            distance_deg,
            azimuth_deg,
        )

    def _geodesic_ratios(self, source: Hypocentre) -> FloatArray:
        """Return each geodesic distance over the spherical one, since a flat model stands for the former."""
        coordinates = list(zip(self.readings.latitude.tolist(), self.readings.longitude.tolist(), strict=True))
        paths = {
            point: distance_azimuth_between((source.latitude, source.longitude), point) for point in set(coordinates)
        }
        ratios = {
            point: path.distance_km / max(path.distance_deg * self.model.km_per_deg, 1e-9)
            for point, path in paths.items()
        }
        return np.array([ratios[point] or 1.0 for point in coordinates])

    def _trace(
        self,
        source: Hypocentre,
        phase: str,
        picks: IntArray,
        distance_deg: FloatArray,
        azimuth_deg: FloatArray | None,
    ) -> tuple[IntArray, FloatArray]:
        """Return the picks that the phase reaches, and their times, dT/dΔ, dT/dh and take-off angles.

        Given the azimuths, it also computes their ellipticity corrections anew.
        """
        rays = self.model.arrivals(source.depth_km, distance_deg[picks], self.model.possible_phases([phase]))
        columns = np.array([rays.time_s, rays.slowness_s_per_deg, rays.dt_dh_s_per_km, rays.takeoff_deg])
        columns[:3] += rays._elevation_corrections(self.readings.elevation_km[picks])
        if self.readings.delays_s is not None:
            columns[0] += rays._station_corrections_s(self.readings.delays_s[:, picks])
        rows = _matching_rows(rays.distance_index, columns[0], phase, self.readings.time_s[picks] - source.time_s)
        reached_picks = picks[rays.distance_index[rows]]
        if azimuth_deg is not None and len(rows):
            self._ellipticity_s[reached_picks] = rays.ellipticity_s(source.latitude, azimuth_deg[picks])[rows]
        return reached_picks, columns[:, rows]


def _matching_rows(station: IntArray, time_s: FloatArray, phase: str, observed_s: FloatArray) -> IntArray:
    """Return one row for each station: the first arrival for P and S, and for any other name the nearest in time.

    The times are those at the sensors: near a crossover, another ray may be first there than at sea level.
    """
    order = np.lexsort((time_s if phase in ("P", "S") else np.abs(time_s - observed_s[station]), station))
    return np.asarray(order[np.flatnonzero(np.diff(station[order], prepend=-1))])


def is_body_wave(model: EarthModel, phase: str) -> bool:
    """Tell whether a pick of this phase has a ray in the model, and so can be used to locate."""
    try:
        names = model.possible_phases(phase_fallbacks(phase))
    except EngineError:
        return False
    return any(isinstance(route, Route) for name in names for route in model._routes(name))


def distance_from_s_minus_p_km(model: EarthModel, s_minus_p_s: float) -> float | None:
    """Return the distance from a surface source at which the first S is so long after the first P, if any."""
    distances_deg = np.append(0, np.geomspace(0.002, 15 if model.is_flat else 95, 300))
    first_s = np.full((2, 301), np.inf)
    for row, wave in zip(first_s, "PS", strict=True):
        rays = model.arrivals(0.001, distances_deg, [wave])
        np.minimum.at(row, rays.distance_index, rays.time_s)
    has_both = np.isfinite(first_s).all(axis=0)
    intervals_s = np.maximum.accumulate(first_s[1, has_both] - first_s[0, has_both])
    if not len(intervals_s) or s_minus_p_s > intervals_s[-1]:
        return None
    return float(np.interp(s_minus_p_s, intervals_s, distances_deg[has_both])) * model.km_per_deg


def locator_options(model: EarthModel) -> LocatorOptions:
    """Return the datum, distance weighting, ML calibration and station corrections that a model carries."""
    return model._options
