"""The probability of a hypocentre, given the times, back-azimuths and slownesses of a few stations.

Outliers among the times are found first. The rest count with the errors that their paths share, so neighbouring
stations add less than distant ones. Back azimuths follow Student's t, with a chance of being wholly wrong that grows
with their error. The prior allows any direction and distance, and puts seven earthquakes in ten in the crust.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.earth.geodesy import north_east_axes
from phaselens_engine.source.corrections import without_corrections
from phaselens_engine.source.directions.phase_tables import look_up_phase, table_depths_km
from phaselens_engine.source.location.forward import ForwardProblem, PredictedTimes, TrialSources
from phaselens_engine.source.location.time_tables import TABULATED_PHASES
from phaselens_engine.source.model_errors import path_covariance, travel_time_error_s

_DEGREES_OF_FREEDOM, _STUDENT_PEAK = 4.0, 0.375
_UNREACHED_SIGMAS, _GROSS_SIGMAS = 30.0, 30.0
_READING_ERROR_S = 0.03
"""The least error in reading an onset."""
_SURFACE_REFLECTION = re.compile("[ps]?[PS]{2,}")
_DEPTH_PHASE_SPEED_ERROR = 0.02
_SHARED_DIRECTION_ERROR = 0.25
"""The share of their variance that the directions at neighbouring stations have in common."""
_SHARED_READING, _SAME_WAVEFORM_DEG = 0.7, 30.0
_RECEIVER_ERROR_S, _S_OVER_P_ERROR, _DISTANT_S = 0.7, 2.5, 150.0
"""The scatter of distant P times between stations, the factor for S, and the travel time at which it is half grown."""
_NEIGHBOURS_DEG = 5.0
_USELESS_AZIMUTH_DEG = 55.0
"""A back-azimuth is sometimes wholly wrong, with a probability that is the square of its error over this."""
_NEAR_DEG = 0.05
"""Half the prior is uniform in the distance, and half in the logarithm of the distance plus this."""
_CRUSTAL_KM, _DEEP_KM, _DEEP_FRACTION = 20.0, 100.0, 0.3
_FARTHEST_IN_FLAT_MODEL_DEG = 15.0


@dataclass(frozen=True, slots=True, eq=False)
class DirectionArrays:
    """The measured direction of each pick, with standard errors; NaN where there is none."""

    back_azimuth_deg: FloatArray
    back_azimuth_error_deg: FloatArray
    slowness_s_per_deg: FloatArray
    slowness_error_s_per_deg: FloatArray

    @classmethod
    def unknown(cls, count: int) -> "DirectionArrays":
        """Return the directions of so many picks that have none."""
        return cls(*np.full((4, count), np.nan))


class TrialRays(NamedTuple):
    """What some trial sources predict, each of shape (source, pick); NaN where the phase does not arrive."""

    travel_s: FloatArray
    slowness_s_per_deg: FloatArray
    back_azimuth_deg: FloatArray


class DirectionLikelihood:
    """The likelihood of trial sources, which are points of a unit cube in which the prior is uniform.

    Its coordinates are the azimuth from the first station, the distance from that station, and the depth.

    Attributes:
        correction_s: What the tables leave out of each pick's time: elevation, ellipticity and station correction.
    """

    def __init__(self, forward: ForwardProblem, directions: DirectionArrays, fixed_time_s: float | None) -> None:
        self.forward, self.directions, self._fixed_time_s = forward, directions, fixed_time_s
        self._model, phases = without_corrections(forward.model), np.array(forward.readings.phase)
        self._picks_by_phase = {phase: np.flatnonzero(phases == phase) for phase in set(forward.readings.phase)}
        self._first, self._axes = forward.stations[forward.readings.time_s.argmin()], north_east_axes(forward.stations)
        self._reading_fraction = np.array([_reading_fraction(phase) for phase in forward.readings.phase])
        self._is_depth_phase = np.array([phase[:1] in "ps" and len(phase) > 1 for phase in forward.readings.phase])
        self.correction_s = forward.delay_s

        self._distances_deg = np.append(
            0, np.geomspace(1e-3, _FARTHEST_IN_FLAT_MODEL_DEG if self._model.is_flat else 180, 400)
        )
        logarithms = np.log1p(self._distances_deg / _NEAR_DEG)
        self._distance_shares = (logarithms / logarithms[-1] + self._distances_deg / self._distances_deg[-1]) / 2
        self._depths_km = np.geomspace(1, 1 + table_depths_km(self._model)[-1], 400) - 1
        crustal, deep = -np.expm1(-self._depths_km / _CRUSTAL_KM), np.log1p(self._depths_km / _DEEP_KM)
        self._depth_shares = (1 - _DEEP_FRACTION) * crustal / crustal[-1] + _DEEP_FRACTION * deep / deep[-1]

        is_near = forward.stations @ forward.stations.T > np.cos(np.radians(_NEIGHBOURS_DEG))
        counts = (
            is_near @ np.isfinite(values).astype(int)
            for values in (directions.back_azimuth_deg, directions.slowness_s_per_deg)
        )
        self._direction_weights = [1 / (1 + _SHARED_DIRECTION_ERROR * np.maximum(count - 1, 0)) for count in counts]
        error_deg = np.nan_to_num(directions.back_azimuth_error_deg, nan=1.0)
        gross = np.minimum((error_deg / _USELESS_AZIMUTH_DEG) ** 2, 0.9)
        self._log_gross_odds = np.log(gross / (1 - gross) * error_deg / (360 * _STUDENT_PEAK))

    def depth_coordinate(self, depth_km: float) -> float:
        """Return the third coordinate of a depth, which is the prior probability of a shallower source."""
        return float(np.interp(depth_km, self._depths_km, self._depth_shares))

    def sources(self, points: FloatArray) -> TrialSources:
        """Return the sources at these points, with origin times of 0."""
        azimuth = 2 * np.pi * points[:, 0]
        arc = np.radians(np.interp(points[:, 1], self._distance_shares, self._distances_deg))[:, None]
        heading = np.column_stack([np.cos(azimuth), np.sin(azimuth)]) @ north_east_axes(self._first)
        depth_km = np.interp(points[:, 2], self._depth_shares, self._depths_km)
        return TrialSources(np.zeros(len(points)), np.cos(arc) * self._first + np.sin(arc) * heading, depth_km)

    def rays(self, points: FloatArray) -> TrialRays:
        """Return the predictions of the tables for the sources at these points."""
        sources = self.sources(points)
        north, east = sources.epicentre @ self._axes[:, 0].T, sources.epicentre @ self._axes[:, 1].T
        distance_deg = np.degrees(np.arctan2(np.hypot(north, east), sources.epicentre @ self.forward.stations.T))
        values = np.empty((2, *distance_deg.shape))
        for phase, picks in self._picks_by_phase.items():
            values[:, :, picks] = look_up_phase(self._model, phase, sources.depth_km, distance_deg[:, picks])
        return TrialRays(values[0] + self.correction_s, values[1], np.degrees(np.arctan2(east, north)) % 360)

    def direction_sigmas(self, rays: TrialRays) -> tuple[FloatArray, FloatArray]:
        """Return the residuals of the back-azimuths and of the slownesses in standard errors; NaN for none."""
        given = self.directions
        of_azimuths = (
            (given.back_azimuth_deg - rays.back_azimuth_deg + 180) % 360 - 180
        ) / given.back_azimuth_error_deg
        # The error of a slowness from incidence is a factor. For the small one of an array, that makes no difference.
        error = given.slowness_error_s_per_deg
        ratio = (given.slowness_s_per_deg + error) / (np.nan_to_num(rays.slowness_s_per_deg) + error)
        return of_azimuths, np.log(ratio) * (given.slowness_s_per_deg + error) / error

    def _of_directions(self, rays: TrialRays) -> FloatArray:
        of_azimuths, of_slownesses = (_student(np.nan_to_num(sigmas) ** 2) for sigmas in self.direction_sigmas(rays))
        of_azimuths = np.logaddexp(of_azimuths, self._log_gross_odds)
        return np.asarray(of_azimuths @ self._direction_weights[0] + of_slownesses @ self._direction_weights[1])

    def reading_errors_s(self, travel_s: FloatArray) -> FloatArray:
        """Return the error in reading each pick: its stated one, or that of such an onset."""
        readings = self.forward.readings
        usual_s = _READING_ERROR_S + travel_s * self._reading_fraction
        # An analyst's error bar is of the onset, and does not cover whatever else sets one phase apart from another.
        error_s = np.where(
            np.isfinite(readings.uncertainty_s), np.hypot(readings.uncertainty_s, 0.7 * usual_s), usual_s
        )
        return np.asarray(error_s / readings.weight)

    def rough_sigmas(self, rays: TrialRays) -> tuple[FloatArray, FloatArray]:
        """Return the residuals in standard errors and those errors, with the origin time of the median pick."""
        forward, is_reached = self.forward, np.isfinite(rays.travel_s)
        travel_s = np.where(is_reached, rays.travel_s, 600.0)
        sigma_s = np.hypot(self.reading_errors_s(travel_s), travel_time_error_s(self._model, travel_s, forward.is_s))
        residual_s = forward.residual_s(np.full(len(travel_s), self._fixed_time_s or 0.0), rays.travel_s)
        if self._fixed_time_s is None:
            ordered = np.sort(residual_s[:, forward.clock == 0], axis=1)
            middle = np.maximum(np.isfinite(ordered).sum(axis=1, keepdims=True) - 1, 0) // 2
            residual_s -= np.take_along_axis(ordered, middle, axis=1) * (forward.clock == 0)
        return np.nan_to_num(residual_s / sigma_s, nan=_UNREACHED_SIGMAS), sigma_s

    def rough(self, points: FloatArray) -> FloatArray:
        """Return the log-likelihood with independent errors, which a few wrong picks cannot sway."""
        sigmas, sigma_s = self.rough_sigmas(rays := self.rays(points))
        # One pick only sets the origin time, so the size of its error does not count.
        spread = np.log(sigma_s).mean(axis=1) * (sigma_s.shape[1] - 1)
        return np.asarray(_student(sigmas**2).sum(axis=1) - spread + self._of_directions(rays))

    def time_model(self, exact: PredictedTimes, depth_km: float, used: BoolArray) -> "TimeModel":
        """Return the errors of the picks that are used, as they are for a source with these rays."""
        forward, travel_s = self.forward, np.nan_to_num(exact.travel_s)
        azimuth, takeoff = np.radians(exact.azimuth_deg), np.radians(np.nan_to_num(exact.takeoff_deg))
        # Paths to one station share their errors whatever their phases, so each counts as leaving like the first.
        cosines = forward.stations @ forward.stations.T
        first = (cosines > 1 - 1e-12).argmax(axis=1)
        leaving = np.column_stack(
            [np.sin(takeoff) * np.cos(azimuth), np.sin(takeoff) * np.sin(azimuth), np.cos(takeoff)]
        )
        covariance = path_covariance(forward.model, travel_s, forward.is_s, leaving[first], np.zeros(len(travel_s)))
        above_s = 2 * depth_km * np.abs(exact.derivatives[:, 3]) * self._is_depth_phase
        covariance += np.outer(above_s, above_s) * _DEPTH_PHASE_SPEED_ERROR**2
        # Neighbouring stations see one waveform of a phase, so they misread its onset alike.
        phases, apart_deg = np.array(forward.readings.phase), np.degrees(np.arccos(cosines.clip(-1, 1)))
        alike = (phases[:, None] == phases) * np.exp(-apart_deg / _SAME_WAVEFORM_DEG)
        reading_s = self.reading_errors_s(travel_s)
        covariance += np.outer(reading_s, reading_s) * (
            _SHARED_READING * alike + (1 - _SHARED_READING) * np.eye(len(alike))
        )
        # The mantle beneath the stations delays all that rises steeply through it, which tilts the wavefront.
        beneath_s = _RECEIVER_ERROR_S * np.where(forward.is_s, _S_OVER_P_ERROR, 1) * travel_s / (travel_s + _DISTANT_S)
        covariance += np.outer(beneath_s, beneath_s) * np.exp(-apart_deg / _NEIGHBOURS_DEG)
        clocks = np.unique(forward.clock[used])
        clocks = clocks if self._fixed_time_s is None else clocks[clocks > 0]
        whitening = np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(used, used)]))
        offsets = whitening @ (forward.clock[used, None] == clocks)
        solver = np.linalg.pinv(offsets)
        unfitted = whitening - offsets @ solver @ whitening
        to_time = (solver @ whitening)[0] if self._fixed_time_s is None else np.zeros(used.sum())
        error_s = float(np.linalg.norm(solver[0])) if self._fixed_time_s is None else 0.0
        return TimeModel(used, unfitted, int(used.sum()) - len(clocks), to_time, error_s)

    def _residuals_s(self, rays: TrialRays, times: "TimeModel") -> FloatArray:
        return np.asarray(self.forward.readings.time_s - (self._fixed_time_s or 0.0) - rays.travel_s)[:, times.used]

    def origin_times_s(self, points: FloatArray, times: "TimeModel") -> FloatArray:
        """Return the origin time that fits best at each point."""
        residual_s = np.nan_to_num(self._residuals_s(self.rays(points), times))
        return np.asarray((self._fixed_time_s or 0.0) + residual_s @ times.to_origin_time)

    def correlated(self, points: FloatArray, times: "TimeModel") -> FloatArray:
        """Return the log-likelihood with the errors that paths share, as a multivariate Student's t."""
        residual_s = self._residuals_s(rays := self.rays(points), times)
        squares = np.nan_to_num(((residual_s @ times.whitening.T) ** 2).sum(axis=1), nan=1e12)
        # Large residuals widen the errors. Small ones must not narrow them, as they say nothing of the shared ones.
        freedom = 2 * _DEGREES_OF_FREEDOM + times.freedom
        scale = 2 * _DEGREES_OF_FREEDOM + max(times.freedom - points.shape[1], 0)
        return np.asarray(-freedom / 2 * np.log1p(squares / scale) + self._of_directions(rays))


class TimeModel(NamedTuple):
    """The errors of the picks that are used, with the origin time and any wrong clocks eliminated."""

    used: BoolArray
    whitening: FloatArray
    """The matrix that turns their residuals into independent ones of unit variance."""
    freedom: int
    """The number of those."""
    to_origin_time: FloatArray
    """The weights that turn their residuals into the origin time."""
    origin_time_error_s: float


def _reading_fraction(phase: str) -> float:
    """Return the usual error in reading a phase, over its travel time. A caustic makes PP and its like emergent."""
    if phase in TABULATED_PHASES and phase[0] == "P":
        return 0.001
    return 0.006 if _SURFACE_REFLECTION.fullmatch(phase) else 0.002


def _student(squares: FloatArray) -> FloatArray:
    """Return the log-density of residuals by their squares. All gross ones are alike, so that they pull nowhere."""
    return np.asarray(
        -(_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(np.minimum(squares, _GROSS_SIGMAS**2) / _DEGREES_OF_FREEDOM)
    )
