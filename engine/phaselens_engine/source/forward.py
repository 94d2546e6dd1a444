"""Predicted times of a set of readings from a trial hypocentre, and how they change as it moves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.geodesy import FLATTENING, separation
from phaselens_engine.earth.profile import LocatorOptions
from phaselens_engine.rays.aliases import stand_ins
from phaselens_engine.rays.legs import Route


@dataclass(frozen=True, slots=True, eq=False)
class Readings:
    """One value for each pick."""

    phase: Sequence[str]
    time_s: FloatArray
    """From any common zero."""
    latitude: FloatArray
    longitude: FloatArray
    elevation_km: FloatArray
    uncertainty_s: FloatArray
    """NaN where the analyst gave none."""
    weight: FloatArray
    delays_s: FloatArray | None = None
    """The stations' corrections for P and S, shape (2, reading)."""
    clock: IntArray | None = None
    """0 where the time holds. Readings that share another number count only by their differences."""
    ground_km: FloatArray | None = None
    """The height of the ground or sea floor at each station, if that is not its sensor's elevation."""


@dataclass(frozen=True, slots=True, eq=False)
class Hypocentre:
    time_s: float
    latitude: float
    longitude: float
    depth_km: float


@dataclass(frozen=True, slots=True, eq=False)
class Predicted:
    """NaN for a reading whose phase does not reach its station."""

    travel_s: FloatArray
    slopes: FloatArray
    """Of the arrival time, by origin time and by km north, east and down; shape (reading, 4)."""
    takeoff_deg: FloatArray
    distance_deg: FloatArray
    azimuth_deg: FloatArray


def unit_vectors(latitude: FloatArray | float, longitude: FloatArray | float) -> FloatArray:
    """From the Earth's centre towards geographic positions, with x, y and z on the last axis."""
    phi, lam = np.radians(latitude), np.radians(longitude)
    phi = np.arctan2((1 - FLATTENING) ** 2 * np.sin(phi), np.cos(phi))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def position_of(vector: FloatArray) -> tuple[float, float]:
    latitude = np.arctan2(vector[2], (1 - FLATTENING) ** 2 * np.hypot(vector[0], vector[1]))
    return float(np.degrees(latitude)), float(np.degrees(np.arctan2(vector[1], vector[0])))


def north_and_east(vector: FloatArray) -> FloatArray:
    longitude, across = np.arctan2(vector[1], vector[0]), np.hypot(vector[0], vector[1])
    north = [-vector[2] * np.cos(longitude), -vector[2] * np.sin(longitude), across]
    return np.array([north, [-np.sin(longitude), np.cos(longitude), 0]])


class Forward:
    def __init__(self, model: EarthModel, readings: Readings, top_km: float | None = None) -> None:
        self.model, self.readings = model, readings
        self.stations = unit_vectors(readings.latitude, readings.longitude)
        self.groups = {
            phase: np.flatnonzero(np.array(readings.phase) == phase) for phase in dict.fromkeys(readings.phase)
        }
        self.ground_km = readings.elevation_km if readings.ground_km is None else readings.ground_km
        top_km = -float(np.max(self.ground_km, initial=-12)) if top_km is None else top_km
        self.top_km = max(top_km, model.depth_range_km[0]) + 0.001
        """The least depth of a source; by default, that of the ground at the highest station."""
        self._ellipticity_s = np.zeros(len(readings.phase))
        self._stretch = np.ones(len(readings.phase))
        self.clock = np.zeros(len(readings.phase), np.intp) if readings.clock is None else readings.clock
        self._sharing = [np.flatnonzero(self.clock == number) for number in set(self.clock.tolist()) - {0}]

    def residual_s(self, source: Hypocentre, predicted: Predicted) -> FloatArray:
        return self._by_differences(self.readings.time_s - source.time_s - predicted.travel_s, predicted.travel_s)

    def _by_differences(self, values: FloatArray, travel_s: FloatArray) -> FloatArray:
        """Readings that share a wrong clock lose what they have in common."""
        for members in self._sharing:
            if len(reached := members[np.isfinite(travel_s[members])]):
                values[members] -= values[reached].mean(axis=0)
        return values

    def at(self, source: Hypocentre, *, exact: bool = False) -> Predicted:
        """The small corrections for the Earth's shape are worked out when `exact`, and otherwise kept from then."""
        centre = unit_vectors(source.latitude, source.longitude)
        north, east = north_and_east(centre) @ self.stations.T
        distance_deg = np.degrees(np.arctan2(np.hypot(north, east), self.stations @ centre))
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        if exact and self.model.is_flat:
            self._stretch = self._ground_over_arc(source)

        values = np.full((4, len(distance_deg)), np.nan)
        distances = np.minimum(distance_deg * self._stretch, 180)
        for phase, members in self.groups.items():
            for name in stand_ins(phase):
                found, columns = self._trace(source, name, members, distances, azimuth_deg if exact else None)
                values[:, found] = columns
                members = members[np.isnan(values[0, members])]
                if not len(members):
                    break
        per_km, azimuth = -values[1] / self.model.km_per_deg, np.radians(azimuth_deg)
        slopes = np.column_stack([np.ones(len(per_km)), per_km * np.cos(azimuth), per_km * np.sin(azimuth), values[2]])
        return Predicted(
            values[0] + self._ellipticity_s,
            self._by_differences(np.nan_to_num(slopes), values[0]),
            values[3],
            distance_deg,
            azimuth_deg,
        )

    def _ground_over_arc(self, source: Hypocentre) -> FloatArray:
        """A flat model stands for the true distance along the ground, which the angle at the centre misses a little."""
        places = list(zip(self.readings.latitude.tolist(), self.readings.longitude.tolist(), strict=True))
        ways = {place: separation((source.latitude, source.longitude), place) for place in set(places)}
        ratios = {place: w.distance_km / max(w.distance_deg * self.model.km_per_deg, 1e-9) for place, w in ways.items()}
        return np.array([ratios[place] or 1.0 for place in places])

    def _trace(
        self,
        source: Hypocentre,
        phase: str,
        members: IntArray,
        distance_deg: FloatArray,
        azimuth_deg: FloatArray | None,
    ) -> tuple[IntArray, FloatArray]:
        """The members that the phase reaches, and their times, slopes with distance and depth, and take-off angles.

        Given the azimuths, their corrections for ellipticity are worked out anew.
        """
        rays = self.model.arrivals(source.depth_km, distance_deg[members], self.model.possible_phases([phase]))
        columns = np.array([rays.time_s, rays.slowness_s_per_deg, rays.dt_dh_s_per_km, rays.takeoff_deg])
        columns[:3] += rays._at_elevations(self.readings.elevation_km[members])
        if self.readings.delays_s is not None:
            columns[0] += rays._delayed_s(self.readings.delays_s[:, members])
        rows = _chosen_rows(rays.distance_index, columns[0], phase, self.readings.time_s[members] - source.time_s)
        found = members[rays.distance_index[rows]]
        if azimuth_deg is not None and len(rows):
            self._ellipticity_s[found] = rays.ellipticity_s(source.latitude, azimuth_deg[members])[rows]
        return found, columns[:, rows]


def _chosen_rows(site: IntArray, time_s: FloatArray, phase: str, observed_s: FloatArray) -> IntArray:
    """P and S mean the first arrival; any other name, its nearest ray.

    The times are those at the sensors: near a crossover, another ray may be first there than at sea level.
    """
    order = np.lexsort((time_s if phase in ("P", "S") else np.abs(time_s - observed_s[site]), site))
    return np.asarray(order[np.flatnonzero(np.diff(site[order], prepend=-1))])


def is_body_wave(model: EarthModel, phase: str) -> bool:
    """Whether a pick of this name has a ray in this model to be located with."""
    try:
        names = model.possible_phases(stand_ins(phase))
    except EngineError:
        return False
    return any(isinstance(route, Route) for name in names for route in model._routes(name))


def distance_km_of(model: EarthModel, s_minus_p_s: float) -> float | None:
    """How far from a source at the surface the first S is so long after the first P; None if nowhere."""
    distances_deg, first_s = (
        np.append(0, np.geomspace(0.002, 15 if model.is_flat else 95, 300)),
        np.full((2, 301), np.inf),
    )
    for row, wave in zip(first_s, "PS", strict=True):
        rays = model.arrivals(0.001, distances_deg, [wave])
        np.minimum.at(row, rays.distance_index, rays.time_s)
    has_both = np.isfinite(first_s).all(axis=0)
    apart_s = np.maximum.accumulate(first_s[1, has_both] - first_s[0, has_both])
    if not len(apart_s) or s_minus_p_s > apart_s[-1]:
        return None
    return float(np.interp(s_minus_p_s, apart_s, distances_deg[has_both])) * model.km_per_deg


def options_of(model: EarthModel) -> LocatorOptions:
    return model._options
