"""The forward problem of location: the times of picks from a trial hypocentre, and their partial derivatives."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.geodesy import distances_azimuths_from, latitude_longitude, north_east_axes, unit_vectors
from phaselens_engine.earth.profile import LocatorOptions
from phaselens_engine.rays.aliases import phase_fallbacks
from phaselens_engine.rays.legs import Route
from phaselens_engine.source.location.time_tables import TABULATED_PHASES, travel_time_tables
from phaselens_engine.source.model_errors import calibrated_error_s, calibration_weight

MAX_DEPTH_KM = 800.0
_TABLE_INDEX = {phase: index for index, phase in enumerate(TABULATED_PHASES)}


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


class PredictedTimes(NamedTuple):
    """The travel time and the ray of each pick; NaN where the phase does not reach the station.

    For several trial hypocentres, each array has a first axis for the trial.
    """

    travel_s: FloatArray
    derivatives: FloatArray
    """The derivatives of each arrival time by origin time and by km north, east and down; shape (pick, 4)."""
    takeoff_deg: FloatArray
    distance_deg: FloatArray
    azimuth_deg: FloatArray

    def of_trial(self, trial: int) -> "PredictedTimes":
        """Return the predictions of one of several trials."""
        return PredictedTimes(*(array[trial] for array in self))

    def as_one_trial(self) -> "PredictedTimes":
        """Return a copy of one hypocentre's predictions, with an axis for the trial."""
        return PredictedTimes(*(array[None].copy() for array in self))


class TrialSources(NamedTuple):
    """Several hypocentres that are tried at once."""

    time_s: FloatArray
    epicentre: FloatArray
    """The unit vectors, shape (trial, 3)."""
    depth_km: FloatArray

    @classmethod
    def of(cls, sources: Sequence[Hypocentre]) -> "TrialSources":
        """Return hypocentres as arrays."""
        rows = [(source.time_s, source.latitude, source.longitude, source.depth_km) for source in sources]
        time_s, latitude, longitude, depth_km = np.array(rows, float).T
        return cls(time_s.copy(), unit_vectors(latitude, longitude), depth_km.copy())

    @classmethod
    def beneath(cls, source: Hypocentre, depths_km: FloatArray) -> "TrialSources":
        """Return a source at each of these depths."""
        epicentre = np.tile(unit_vectors(source.latitude, source.longitude), (len(depths_km), 1))
        return cls(np.full(len(depths_km), source.time_s), epicentre, depths_km)

    def hypocentre(self, trial: int) -> Hypocentre:
        """Return one of them in geographic coordinates."""
        epicentre = latitude_longitude(self.epicentre[trial])
        return Hypocentre(float(self.time_s[trial]), *epicentre, float(self.depth_km[trial]))


class ForwardProblem:
    """The forward problem for one set of picks in one model."""

    def __init__(self, model: EarthModel, readings: PickArrays, top_km: float | None = None) -> None:
        self.model, self.readings = model, readings
        self.stations = unit_vectors(readings.latitude, readings.longitude)
        self.is_s = np.array([phase.lstrip("ps")[:1] == "S" or phase == "s" for phase in readings.phase], bool)
        self.ground_km = readings.elevation_km if readings.ground_km is None else readings.ground_km
        top_km = -float(np.max(self.ground_km, initial=-12)) if top_km is None else top_km
        self.top_km = max(top_km, model.depth_range_km[0]) + 0.001
        """The least depth of a source; by default, that of the ground at the highest station."""
        self.bottom_km = min(MAX_DEPTH_KM, model.depth_range_km[1])
        self.clock = np.zeros(len(readings.phase), np.intp) if readings.clock_group is None else readings.clock_group
        self.delay_s = np.zeros(len(self.is_s))
        if readings.delays_s is not None:
            self.delay_s = np.where(self.is_s, readings.delays_s[1], readings.delays_s[0])
        self._clock_groups = [np.flatnonzero(self.clock == number) for number in set(self.clock.tolist()) - {0}]
        phases = np.array(readings.phase)
        self._picks_by_phase = {phase: np.flatnonzero(phases == phase) for phase in dict.fromkeys(readings.phase)}
        self._untabulated = [phase for phase in self._picks_by_phase if phase not in TABULATED_PHASES]
        self._tables = travel_time_tables(model)
        tables = np.array([_TABLE_INDEX.get(phase, -1) for phase in readings.phase], np.intp)
        self._may_be_calibrated = ((tables >= 0) & (self.delay_s != 0)).astype(float)
        # A pick of another phase is looked up as P, and that is then overwritten.
        self._table_of_pick = np.maximum(tables, 0)

    def calibration_weights(self, source: Hypocentre) -> FloatArray:
        """Return how far the model's calibration holds for each pick, from 0 to 1."""
        weight = calibration_weight(self.model, source.latitude, source.longitude, source.depth_km)
        return np.asarray(weight * self._may_be_calibrated)

    def pick_errors_s(self, source: Hypocentre, travel_s: FloatArray) -> FloatArray:
        """Return each pick's standard error: its own, and the model's, which grows with the travel time."""
        readings, travel_s = self.readings, np.where(np.isnan(travel_s), 600.0, travel_s)
        model_s = np.minimum(0.08 + 0.012 * travel_s, 0.7 + 0.0004 * travel_s)
        if accuracy := self.model._options.accuracy:
            calibrated_s = calibrated_error_s(accuracy, travel_s, self.is_s)
            model_s = np.sqrt(model_s**2 + self.calibration_weights(source) * (calibrated_s**2 - model_s**2))
        is_known = np.isfinite(readings.uncertainty_s)
        return np.asarray(
            np.where(is_known, np.hypot(readings.uncertainty_s, 0.7 * model_s), model_s) / readings.weight
        )

    def residual_s(self, time_s: FloatArray, travel_s: FloatArray) -> FloatArray:
        """Return each pick's observed minus predicted time for several trials; shape (trial, pick)."""
        residual_s = self.readings.time_s - time_s[:, None] - travel_s
        return self._demean_by_clock(residual_s[..., None], travel_s)[..., 0]

    def _demean_by_clock(self, values: FloatArray, travel_s: FloatArray) -> FloatArray:
        """Subtract their mean from the values, shape (trial, pick, any), of the picks that share a wrong clock."""
        for picks in self._clock_groups:
            is_reached = np.isfinite(travel_s[:, picks, None])
            total = np.where(is_reached, values[:, picks], 0).sum(axis=1, keepdims=True)
            values[:, picks] -= total / np.maximum(is_reached.sum(axis=1, keepdims=True), 1)
        return values

    def interpolated(self, sources: TrialSources, *, traces_others: bool = True) -> PredictedTimes:
        """Return the predictions of the tables, which leave out the small corrections for the Earth's shape.

        The phases that have no table are traced, or are NaN unless `traces_others`.
        """
        distance_deg, azimuth_deg = self._distances_azimuths(sources)
        distance_km, elevation_km = distance_deg * self.model.km_per_deg, self.readings.elevation_km
        values = np.full((4, *distance_deg.shape), np.nan)
        values[:3] = self._tables.times(self._table_of_pick, elevation_km, sources.depth_km, distance_km)
        values[0] += self.delay_s
        for phase in self._untabulated:
            values[:, :, self._picks_by_phase[phase]] = np.nan
        for trial in range(len(distance_deg) if traces_others and self._untabulated else 0):
            source = sources.hypocentre(trial)
            self._trace_phases(source, self._untabulated, distance_deg[trial], None, values[:, trial])
        return self._predictions(values, distance_deg, azimuth_deg)

    def traced(self, sources: TrialSources) -> PredictedTimes:
        """Return the exact predictions, from rays that are traced for each trial."""
        distance_deg, azimuth_deg = self._distances_azimuths(sources)
        values = np.full((4, *distance_deg.shape), np.nan)
        for trial, distances in enumerate(distance_deg):
            source = sources.hypocentre(trial)
            along_ground_deg = self._geodesic_distances_deg(source) if self.model.is_flat else distances
            self._trace_phases(source, self._picks_by_phase, along_ground_deg, azimuth_deg[trial], values[:, trial])
        return self._predictions(values, distance_deg, azimuth_deg)

    def _distances_azimuths(self, sources: TrialSources) -> tuple[FloatArray, FloatArray]:
        north, east = (north_east_axes(sources.epicentre) @ self.stations.T).swapaxes(0, 1)
        distance = np.arctan2(np.sqrt(north**2 + east**2), sources.epicentre @ self.stations.T)
        return np.degrees(distance), np.degrees(np.arctan2(east, north)) % 360

    def _geodesic_distances_deg(self, source: Hypocentre) -> FloatArray:
        """Return the distances on the ellipsoid, for which those in a flat model stand."""
        paths = distances_azimuths_from(
            (source.latitude, source.longitude), self.readings.latitude, self.readings.longitude
        )
        return np.array([min(path.distance_km / self.model.km_per_deg, 180) for path in paths])

    def _predictions(self, values: FloatArray, distance_deg: FloatArray, azimuth_deg: FloatArray) -> PredictedTimes:
        """Return the predictions from each ray's time, slowness in s/km, dT/dh and take-off angle."""
        travel_s, slowness, dt_dh, takeoff_deg = values
        azimuth, derivatives = np.radians(azimuth_deg), np.empty((*travel_s.shape, 4))
        derivatives[..., 0], derivatives[..., 3] = 1, dt_dh
        derivatives[..., 1], derivatives[..., 2] = -slowness * np.cos(azimuth), -slowness * np.sin(azimuth)
        derivatives[np.isnan(travel_s + slowness + dt_dh)] = 0
        return PredictedTimes(
            travel_s, self._demean_by_clock(derivatives, travel_s), takeoff_deg, distance_deg, azimuth_deg
        )

    def _trace_phases(
        self,
        source: Hypocentre,
        phases: Collection[str],
        distance_deg: FloatArray,
        azimuth_deg: FloatArray | None,
        values: FloatArray,
    ) -> None:
        """Write into `values` the times, slownesses, dT/dh and take-off angles of the picks of these phases.

        A pick that its phase does not reach takes the phase that must have been meant. Given the azimuths, the times
        include the correction for ellipticity.
        """
        if {"P", "S"} <= set(phases):  # One query for both costs little more than one for either.
            picks = np.union1d(self._picks_by_phase["P"], self._picks_by_phase["S"])
            self._trace(source, ("P", "S"), picks, distance_deg, azimuth_deg, values)
            phases = [phase for phase in phases if phase not in ("P", "S")]
        for phase in phases:
            picks = self._picks_by_phase[phase]
            for name in phase_fallbacks(phase):
                self._trace(source, (name,), picks, distance_deg, azimuth_deg, values)
                if not len(picks := picks[np.isnan(values[0, picks])]):
                    break

    def _trace(
        self,
        source: Hypocentre,
        names: tuple[str, ...],
        picks: IntArray,
        distance_deg: FloatArray,
        azimuth_deg: FloatArray | None,
        values: FloatArray,
    ) -> None:
        """Write the values of one ray for each pick: the first for P and S, and for another name the nearest in time.

        The times are those at the sensors: near a crossover, another ray may be first there than at sea level.
        """
        rays = self.model.arrivals(source.depth_km, distance_deg[picks], self.model.possible_phases(names))
        columns = np.array([rays.time_s, rays.slowness_s_per_deg, rays.dt_dh_s_per_km, rays.takeoff_deg])
        columns[:3] += rays._elevation_corrections(self.readings.elevation_km[picks])
        if self.readings.delays_s is not None:
            columns[0] += rays._station_corrections_s(self.readings.delays_s[:, picks])
        pick = picks[rays.distance_index]
        lateness_s = columns[0] - (self.readings.time_s[pick] - source.time_s)
        rows = np.lexsort((lateness_s if names[0] in ("P", "S") else np.abs(lateness_s), pick))
        if len(names) > 1:
            rows = rows[(rays._rays.station_wave == self.is_s[pick])[rows]]
        rows = rows[np.diff(pick[rows], prepend=-1) != 0]
        if azimuth_deg is not None and len(rows):
            columns[0] += rays.ellipticity_s(source.latitude, azimuth_deg[picks])
        columns[1] /= self.model.km_per_deg
        values[:, pick[rows]] = columns[:, rows]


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
