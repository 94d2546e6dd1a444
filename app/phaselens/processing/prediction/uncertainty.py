"""The uncertainty of predicted arrival times, from the errors of the model and of the origin.

An uncalibrated model's error is a multiple of the locator's, plus a fraction of the time for the upper mantle. After a
location in the same model, its residuals scale that error. The origin's arrivals supply the correlation between time,
epicentre and depth, so even a long ellipse predicts well at the stations that located it. An origin with no stated
errors gets 0.15 to 1 s, 1 to 8 km in epicentre and 2 to 10 km in depth, growing with the distance to the nearest
station. An agency's stated errors are raised to at least half of these.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from phaselens.core.events import Origin
from phaselens.core.events.imported import OriginErrors
from phaselens.core.events.origins import Arrival, OriginQuality
from phaselens.core.phases import direct_wave
from phaselens.processing.prediction.travel_times import PredictedRays, Predictions, Sites
from phaselens_engine import EarthModel
from phaselens_engine.arrays import FloatArray
from phaselens_engine.earth import KM_PER_DEG
from phaselens_engine.source import calibration_weight, travel_time_error_s

BAND_SIGMAS = 2.5
"""The half-width of a predicted arrival's band, in standard deviations."""

_TWO_MODELS = 1.8
"""The factor on a model's error for an origin that another model may have located, and whose time suits that one."""
_MANTLE_ERROR = 0.025
"""The share of their travel time by which waves through the upper mantle differ from one region to another."""
_MAX_MANTLE_ERROR_S = (1.2, 2.1)
"""The most that this adds to P and to S."""
_READING_ERROR_S = 0.08
_SURFACE_WAVE_ERROR = 0.02
"""The share of its travel time by which a surface wave strays from the model's."""
_MAX_ARRIVALS = 64
"""The number of an origin's arrivals that is enough to show the geometry of its network."""
_PRIOR_DEGREES_OF_FREEDOM = 6
"""The number of residuals that weigh as much as the error which is assumed for the model."""
_MODEL_FACTOR_LIMITS = (0.5, 2.0)
_MAX_KM_PER_S = 100.0
"""The greatest ratio of an epicentre's error to that of its origin time which any set of rays gives."""


@dataclass(frozen=True, eq=False)
class PredictionErrors:
    """The errors of the times that one origin and model predict.

    Attributes:
        model: The model.
        covariance: That of the origin's time in seconds, and its offsets to the north, east and down in km.
        calibrated: How far the model's calibration holds for the source, from 0 to 1.
        model_factor: The factor on the model's error that the origin's own residuals call for.
    """

    model: EarthModel
    covariance: FloatArray
    calibrated: float
    model_factor: float = 1.0

    def sigma_s(self, predicted: PredictedRays) -> FloatArray:
        """Return the standard deviation of each ray's arrival time."""
        derivatives = _derivatives(predicted)
        from_origin = np.maximum(((derivatives @ self.covariance) * derivatives).sum(axis=1), 0)
        from_model_s = model_error_s(self.model, predicted, self._calibration_weights(predicted))
        return np.asarray(np.sqrt(from_origin + (self.model_factor * from_model_s) ** 2))

    def _calibration_weights(self, predicted: PredictedRays) -> FloatArray | float:
        """Return how far the calibration holds for each ray: only for direct waves, at stations that it corrects."""
        if not self.calibrated or (delays_s := predicted.sites.delays_s) is None:
            return 0.0
        is_corrected = delays_s[:, predicted.rays.distance_index].any(axis=0)
        is_direct = np.array([bool(direct_wave(phase)) for phase in predicted.rays.phase.tolist()], bool)
        return np.asarray(self.calibrated * (is_corrected & is_direct))

    def first_sigma_s(self, predictions: Predictions, station_id: str, phase: str) -> float:
        """Return the standard deviation of the time of a phase's first ray, at a station that it reaches."""
        predicted, row = predictions.first_ray(station_id, phase)
        return float(self.sigma_s(predicted)[row])


def model_error_s(model: EarthModel, predicted: PredictedRays, calibrated: FloatArray | float = 0.0) -> FloatArray:
    """Return the standard deviation that the model gives each ray's time, and the reading of an onset with it.

    `calibrated` is how far the model's calibration holds for each ray, from 0 to 1.
    """
    time_s, is_s = np.maximum(predicted.time_s, 0), ~predicted.arrives_as_p
    mantle_s = np.minimum(_MANTLE_ERROR * time_s, np.take(_MAX_MANTLE_ERROR_S, is_s.astype(np.intp)))
    uncalibrated = (_TWO_MODELS * travel_time_error_s(model, time_s, is_s)) ** 2 + mantle_s**2
    variance = (1 - calibrated) * uncalibrated + calibrated * travel_time_error_s(model, time_s, is_s, 1.0) ** 2
    surface_s = np.where(np.isnan(predicted.rays.takeoff_deg), _SURFACE_WAVE_ERROR * time_s, 0)
    return np.asarray(np.sqrt(variance + _READING_ERROR_S**2) + surface_s)


def prediction_errors(predictions: Predictions, origin: Origin | None) -> PredictionErrors:
    """Return the errors of some predictions, given the origin on which they rest, if the event has one.

    An origin states its errors one by one, but they trade off: a source that is too deep is also too early. Its
    arrivals restore that correlation, so that it predicts well at and near the stations from which it was located.
    The errors of a double-difference origin say nothing of where its cluster lies, and typical ones stand for them.
    """
    if origin and origin.is_relative:
        origin = replace(origin, errors=None, quality=OriginQuality(arrivals=origin.arrivals))
    model, stations_km = predictions.model, [path.distance_km for path in predictions.separations.values()]
    arrivals = [a for a in (origin.arrivals if origin else ()) if _shows_geometry(a)]
    nearest_km = min([*stations_km, *(KM_PER_DEG * (a.distance_deg or 0) for a in arrivals)], default=0.0)
    covariance = _stated_covariance(origin, nearest_km)
    arrivals.sort(key=lambda arrival: arrival.distance_deg or 0)
    arrivals = arrivals[:: math.ceil(len(arrivals) / _MAX_ARRIVALS) or 1]
    source = predictions.origin
    calibrated = calibration_weight(model, source.latitude, source.longitude, predictions.depth_km)
    is_in_this_model = bool(origin and not origin.imported and origin.quality and origin.quality.model == model.name)
    derivatives, residuals = _weighted_equations(predictions, arrivals, calibrated * is_in_this_model)
    covariance = np.linalg.inv(np.linalg.inv(covariance) + derivatives.T @ derivatives)
    if calibrated or not is_in_this_model:  # a calibrated model's error has been measured on residuals already
        return PredictionErrors(model, covariance, calibrated)
    # A location in this very model has taken up part of the model's error, and its residuals show how much is left.
    degrees_of_freedom = _PRIOR_DEGREES_OF_FREEDOM + max(len(residuals) - 4, 0)
    factor = math.sqrt((_PRIOR_DEGREES_OF_FREEDOM + float(residuals @ residuals)) / degrees_of_freedom)
    factor = float(np.clip(factor, *_MODEL_FACTOR_LIMITS))
    return PredictionErrors(model, covariance * min(factor, 1) ** 2, calibrated, factor)


def _shows_geometry(arrival: Arrival) -> bool:
    is_placed = arrival.azimuth_deg is not None and arrival.distance_deg is not None
    is_in_range = is_placed and 0 <= (arrival.distance_deg or 0) <= 180 and math.isfinite(arrival.azimuth_deg or 0)
    return is_in_range and arrival.weight > 0 and bool(direct_wave(arrival.phase))


def _derivatives(predicted: PredictedRays) -> FloatArray:
    """Return the derivatives of each ray's arrival time by the origin's time, north, east and depth; shape (ray, 4)."""
    rays = predicted.rays
    azimuth, slowness_s_per_km = np.radians(predicted.sites.azimuth_deg), rays.slowness_s_per_deg / KM_PER_DEG
    north, east = (-slowness_s_per_km * part(azimuth)[rays.distance_index] for part in (np.cos, np.sin))
    return np.column_stack([np.ones(len(rays)), north, east, np.nan_to_num(rays.dt_dh_s_per_km)])


def _weighted_equations(
    predictions: Predictions, arrivals: Sequence[Arrival], calibrated: float
) -> tuple[FloatArray, FloatArray]:
    """Return the derivatives and the residual of each arrival that has a ray, both divided by its error."""
    derivatives, residuals = [np.empty((0, 4))], [np.empty(0)]
    for wave in "PS":
        columns = [
            (a.distance_deg, a.azimuth_deg, min(a.weight, 1), a.residual_s or 0)
            for a in arrivals
            if direct_wave(a.phase) == wave
        ]
        if not columns:
            continue
        distance_deg, azimuth_deg, weight, residual_s = np.array(columns, float).T
        sites = Sites(distance_deg, azimuth_deg, np.zeros(len(columns)))
        predicted = predictions.rays_at(sites, (wave,), with_mechanism=False)
        reached, first = np.unique(predicted.rays.distance_index, return_index=True)
        per_s = np.sqrt(weight[reached]) / model_error_s(predictions.model, predicted, calibrated)[first]
        derivatives.append(_derivatives(predicted)[first] * per_s[:, None])
        residuals.append(residual_s[reached] * per_s)
    return np.concatenate(derivatives), np.concatenate(residuals)


def _stated_covariance(origin: Origin | None, nearest_km: float) -> FloatArray:
    """Return the covariance of an origin's errors as it states them, with typical values for those that it does not.

    The typical errors grow with the distance to the nearest station, from a local network's to a global catalogue's.
    """
    horizontal_km = min(1 + 0.04 * nearest_km, 8.0)
    depth_km = min(2 + 0.06 * nearest_km, 10.0) * (2 if origin and origin.depth_km is None else 1)
    typical = np.array([min(0.15 + 0.004 * nearest_km, 1.0), horizontal_km, horizontal_km, depth_km])
    stated, azimuth_deg = _stated_sigmas(origin)
    # An agency's errors are mostly formal ones, and hold in its own model alone.
    least = typical * (0.5 if origin and origin.imported else 0.01)
    sigmas = np.where(np.isfinite(stated) & (stated > 0), np.maximum(stated, least), typical)
    cosine, sine = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
    axes = np.array([[1, 0, 0, 0], [0, cosine, -sine, 0], [0, sine, cosine, 0], [0, 0, 0, 1]]) * sigmas
    return np.asarray(axes @ axes.T)


def _stated_sigmas(origin: Origin | None) -> tuple[FloatArray, float]:
    """Return the standard deviations of time, two horizontal axes and depth, 0 if unknown; and the first's azimuth."""
    if origin is None:
        return np.zeros(4), 0.0
    errors = origin.errors or OriginErrors()
    if not origin.imported and origin.quality and (ellipse := origin.quality.ellipse):
        errors = OriginErrors(time_s=ellipse.time_s, time_confidence=90, depth_km=ellipse.depth_km, depth_confidence=90)
        errors = replace(errors, major_km=ellipse.major_km, minor_km=ellipse.minor_km, azimuth_deg=ellipse.azimuth_deg)
        errors = replace(errors, horizontal_confidence=90)
    time_s, azimuth_deg = _sigma(errors.time_s, errors.time_confidence), 0.0
    if errors.major_km and errors.minor_km and errors.azimuth_deg is not None and math.isfinite(errors.azimuth_deg):
        axes_km = [_sigma(km, errors.horizontal_confidence, 2) for km in (errors.major_km, errors.minor_km)]
        azimuth_deg = errors.azimuth_deg
    elif errors.horizontal_km:
        axes_km = [_sigma(errors.horizontal_km, errors.horizontal_confidence, 2)] * 2
    else:
        north = _sigma(errors.latitude_deg, errors.latitude_confidence)
        east = _sigma(errors.longitude_deg, errors.longitude_confidence)
        # Some agencies write kilometres where QuakeML asks for degrees.
        is_in_km = north * KM_PER_DEG > _MAX_KM_PER_S * (time_s or 1)
        east_km = east * KM_PER_DEG * math.cos(math.radians(origin.latitude))
        axes_km = [north, east] if is_in_km else [north * KM_PER_DEG, east_km]
    return np.array([time_s, *axes_km, _sigma(errors.depth_km, errors.depth_confidence)]), azimuth_deg


def _sigma(half_width: float | None, percent: float | None, dimensions: int = 1) -> float:
    """Return the standard deviation for an interval or an ellipse. With no confidence level, that is what is stated."""
    if not half_width or percent is None or not 1 < percent < 100:
        return half_width or 0.0
    if dimensions == 2:
        return half_width / math.sqrt(-2 * math.log(1 - percent / 100))
    return half_width / NormalDist().inv_cdf(0.5 + percent / 200)
