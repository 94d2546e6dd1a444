"""The errors of a one-dimensional model's travel times: their sizes, and how the paths from one source share them."""

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.earth.builtin import BUILT_IN_MODELS
from phaselens_engine.earth.geodesy import unit_vectors
from phaselens_engine.earth.profile import ModelAccuracy
from phaselens_engine.source.corrections import uncorrected_name

_VP_VS_RATIO = 1.75
_CRUST_S = 6.0
"""The time that a P wave spends in the crust, at the most, as far as the errors of the crust's speeds add up."""
_CRUSTAL_SPEED_ERROR, _MANTLE_SPEED_ERROR, _MAX_LAYERING_ERROR_S = 0.06, 0.006, 0.9
_REGIONAL_MODEL_FACTOR = 0.5
"""The errors of the layers in a model that was made for the region, over those of a global one."""
_LATERAL_SPEED_ERROR, _ANOMALY_S, _MAX_LATERAL_ERROR_S = 0.03, 4.0, 0.7
"""The speed along a short path varies by this fraction, and along a longer one anomalies of this length average out."""
_CONTRAST, _CONTRAST_S = 0.023, 30.0
"""The error of speed on one side of the source against the mean, as at a fault, and the time over which it holds."""
_SITE_ERROR_S, _SITE_FRACTION = 0.05, 0.05
_LAYERING_LENGTH, _LATERAL_LENGTH = 1.2, 1.0
"""The correlation lengths, in radians of direction from the source and in the logarithm of the travel time."""
_LAYERING_P_S_CORRELATION, _LATERAL_P_S_CORRELATION = 0.85, 0.7
_CALIBRATED_FRACTION = 0.7
"""The part of a calibrated model's residuals that neighbouring paths share."""
_MIN_MARGIN_KM = 15.0


def is_calibrated(model: EarthModel) -> bool:
    """Tell whether the model was fitted to a network's picks, together with its station corrections."""
    return model._options.accuracy is not None


def calibration_weight(model: EarthModel, latitude: float, longitude: float, depth_km: float) -> float:
    """Return how far a model's calibration holds for a source: 1 among the events that it is from, and 0 far away."""
    if (accuracy := model._options.accuracy) is None:
        return 0.0
    chord = unit_vectors(latitude, longitude) - unit_vectors(accuracy.latitude, accuracy.longitude)
    beside_km = model.radius_km * float(np.linalg.norm(chord)) - accuracy.radius_km
    below_km = abs(depth_km - accuracy.depth_km) - 3 * accuracy.depth_spread_km - _MIN_MARGIN_KM
    return float(np.clip(1 - max(beside_km, below_km) / max(0.5 * accuracy.radius_km, _MIN_MARGIN_KM), 0, 1))


def calibrated_error_s(accuracy: ModelAccuracy, travel_s: FloatArray, is_s: BoolArray) -> FloatArray:
    """Return the scatter of the residuals of direct waves, at the stations for which a model was calibrated."""
    return np.hypot(np.where(is_s, accuracy.s_error_s, accuracy.p_error_s), accuracy.error_per_s * travel_s)


def travel_time_error_s(
    model: EarthModel, travel_s: FloatArray, is_s: BoolArray, calibrated: FloatArray | float = 0.0
) -> FloatArray:
    """Return the standard deviation of a model's travel times from the true hypocentre.

    `calibrated` is the `calibration_weight` of the source, or 0 for a path to a station that has no correction.
    """
    variance = (1 - calibrated) * sum(error_s**2 for error_s in _error_terms_s(model, travel_s, is_s))
    if accuracy := model._options.accuracy:
        variance = variance + calibrated * calibrated_error_s(accuracy, travel_s, is_s) ** 2
    return np.asarray(np.sqrt(variance))


def path_covariance(
    model: EarthModel, travel_s: FloatArray, is_s: BoolArray, directions: FloatArray, calibrated: FloatArray
) -> FloatArray:
    """Return the covariance of the model's errors along the paths from one source, in s².

    `directions` are the unit vectors from the source to the sensors. Wrong layers give paths of about the same length
    the same error. Lateral variations give it to paths that also leave in about the same direction, and the ground
    beneath a station gives it to all waves there. P and S share most of each. A contrast across the source gives
    opposite errors in opposite directions, which moves the epicentre and leaves hardly any residuals.
    """
    layering_s, lateral_s, site_s = np.sqrt(1 - calibrated) * np.array(_error_terms_s(model, travel_s, is_s))
    p_s = travel_s / np.where(is_s, _VP_VS_RATIO, 1.0)
    contrast_s = (np.sqrt(1 - calibrated) * _CONTRAST * travel_s / (1 + p_s / _CONTRAST_S))[:, None] * directions[:, :2]
    if accuracy := model._options.accuracy:
        remaining_s = _CALIBRATED_FRACTION * calibrated_error_s(accuracy, travel_s, is_s)
        lateral_s = np.sqrt(lateral_s**2 + calibrated * remaining_s**2)
    length = np.log(p_s + 0.01)
    squared_lengths = (length[:, None] - length) ** 2
    squared_angles = np.maximum(2 - 2 * directions @ directions.T, 0)
    is_same_wave = is_s[:, None] == is_s
    layering = np.exp(squared_lengths / (-2 * _LAYERING_LENGTH**2)) * np.maximum(
        is_same_wave, _LAYERING_P_S_CORRELATION
    )
    lateral = np.exp(np.sqrt(squared_lengths + squared_angles) / -_LATERAL_LENGTH)
    local = np.outer(lateral_s, lateral_s) * lateral + np.outer(site_s, site_s) * (squared_angles < 1e-12)
    local *= np.maximum(is_same_wave, _LATERAL_P_S_CORRELATION)
    return np.asarray(np.outer(layering_s, layering_s) * layering + contrast_s @ contrast_s.T + local)


def _error_terms_s(model: EarthModel, travel_s: FloatArray, is_s: BoolArray) -> tuple[FloatArray, ...]:
    """Return the standard deviations that come from wrong layers, from lateral variations and from a station's site."""
    per_p = np.where(is_s, _VP_VS_RATIO, 1.0)
    p_s = np.maximum(travel_s, 0) / per_p
    layering_s = _CRUSTAL_SPEED_ERROR * p_s / (1 + p_s / _CRUST_S) + _MANTLE_SPEED_ERROR * p_s
    factor = 1.0 if uncorrected_name(model) in BUILT_IN_MODELS else _REGIONAL_MODEL_FACTOR
    return per_p * factor * np.minimum(layering_s, _MAX_LAYERING_ERROR_S), *station_error_s(travel_s, is_s)


def station_error_s(travel_s: FloatArray, is_s: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Return the standard deviations that lateral variations and a station's site give, in the best layered model."""
    per_p = np.where(is_s, _VP_VS_RATIO, 1.0)
    p_s = np.maximum(travel_s, 0) / per_p
    lateral_s = np.minimum(_LATERAL_SPEED_ERROR * p_s / np.sqrt(1 + p_s / _ANOMALY_S), _MAX_LATERAL_ERROR_S)
    return per_p * lateral_s, per_p * np.minimum(_SITE_FRACTION * p_s, _SITE_ERROR_S)
