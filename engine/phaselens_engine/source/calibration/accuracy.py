"""The errors of a calibration, from the response of its last step to Earths that are not layered.

The formal covariance is far too small, since a station's picks share their errors. So random three-dimensional speeds,
site delays and layers are sent through the linear inverse, at the strength that gives corrections of the fitted size.
"""

from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import FloatArray
from phaselens_engine.source.calibration.joint_inversion import JointInversion, LinearSystem
from phaselens_engine.source.model_errors import station_error_s

_PLANE_WAVES = 160
_WAVELENGTHS = (0.25, 1.5)
"""The shortest and the longest anomalies, in units of the median length of a path."""
_USUAL_SPEED_ANOMALY = 0.03
_STRENGTHS, _STRENGTH_PRIOR_WIDTH = np.geomspace(0.1, 10, 21), 0.6
"""The factors on the usual anomalies and site delays that are tried, and the width of their log-normal prior."""
_MAX_CORRECTIONS = 120
_IMPULSIVE_S, _LATENESS = 0.07, 3.0
"""The scatter of S picks up to which they are taken to be on time, and how late they may be for each second more."""
_DEEP_FRACTION = 0.65
"""The share of the variance of the corrections' regional pattern that lies deep enough to move the hypocentres."""
_LAYERING_FACTOR = 2.3
"""The factor on what wrong layers do to the hypocentres, which a linear response understates."""


@dataclass(frozen=True, slots=True, eq=False)
class CalibrationErrors:
    """The standard errors of a calibrated model."""

    speeds: FloatArray
    """Those of the speeds, as fractions; shape (wave, layer)."""
    epicentre_km: float
    """That which the epicentres have in common, in each direction."""
    depth_km: float
    """That which the depths have in common."""


def calibration_errors(inversion: JointInversion) -> CalibrationErrors:
    """Return the errors of a finished inversion."""
    system, basis, speeds = LinearSystem(inversion, is_damped=False), inversion.basis, inversion.speed_count
    covariance = basis @ np.linalg.solve(basis.T @ system.normal @ basis + np.eye(basis.shape[1]), basis.T)

    def response(delays_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return what each column of delays adds to the model's unknowns, and to those of a typical event."""
        steps, right_side = system.reduce(delays_s)
        of_model = covariance @ right_side
        return of_model, np.median(steps - system.source_response @ of_model, axis=0)

    # Each column is an independent cause of unit variance.
    true_speeds = np.pad(inversion.speed_prior, ((0, len(basis) - speeds), (0, 0)))
    of_model, of_sources = response(system.by_model @ true_speeds)
    layering = of_model - true_speeds, of_sources
    lateral, sites = response(_anomaly_delays_s(inversion)), response(_site_delays_s(inversion))
    of_anomalies, of_sites = _variances_from_corrections(inversion, lateral[0][speeds:], sites[0][speeds:])

    def variance(part: int, of_layering: float) -> FloatArray:
        causes = (of_layering, layering), (_DEEP_FRACTION * of_anomalies, lateral), (of_sites, sites)
        return np.asarray(sum(factor * (cause[part] ** 2).sum(axis=-1) for factor, cause in causes))

    of_model, of_sources = variance(0, 1.0), variance(1, _LAYERING_FACTOR**2)
    _, north_km2, east_km2, depth_km2 = of_sources.tolist()
    return CalibrationErrors(
        np.sqrt(of_model[:speeds] + covariance.diagonal()[:speeds]).reshape(2, -1),
        ((north_km2 + east_km2) / 2) ** 0.5,
        float(np.hypot(depth_km2**0.5, _s_bias_km(inversion))),
    )


def _variances_from_corrections(
    inversion: JointInversion, by_anomalies: FloatArray, by_sites: FloatArray
) -> tuple[float, float]:
    """Return the expected factors on the variances of the anomalies and of the site delays, given the corrections."""
    from scipy.linalg import eigh

    counts = np.bincount(inversion.correction_of_pick + 1, minlength=len(inversion.corrected) + 1)[1:]
    if not len(rows := np.argsort(-counts, kind="stable")[:_MAX_CORRECTIONS]):
        return 1.0, 1.0
    noise_s2 = inversion.scatter.p_s**2 / counts[rows] + 1e-8
    of_sites = by_sites[rows] @ by_sites[rows].T + np.diag(noise_s2)
    eigenvalues, eigenvectors = eigh(by_anomalies[rows] @ by_anomalies[rows].T, of_sites)
    anomalies, sites = _STRENGTHS[:, None] ** 2, _STRENGTHS[None, :] ** 2
    variance = anomalies[..., None] * np.maximum(eigenvalues, 0) + sites[..., None]
    deviance = (np.log(variance) + (inversion.corrections_s[rows] @ eigenvectors) ** 2 / variance).sum(axis=-1)
    deviance += (np.log(anomalies) ** 2 + np.log(sites) ** 2) / (2 * _STRENGTH_PRIOR_WIDTH) ** 2
    posterior = np.exp((deviance.min() - deviance) / 2)
    return float((posterior * anomalies).sum() / posterior.sum()), float((posterior * sites).sum() / posterior.sum())


def _anomaly_delays_s(inversion: JointInversion) -> FloatArray:
    """Return what each of many plane waves of slowness adds to each pick, along its straight path."""
    picks, rng = inversion.picks, np.random.default_rng(0)
    source_km = inversion.sources[picks.event, 1:]
    path_km = picks.sensor_km - source_km
    directions = rng.normal(size=(3, _PLANE_WAVES))
    wavelengths_km = np.median(np.linalg.norm(path_km, axis=1)) * np.geomspace(*_WAVELENGTHS, _PLANE_WAVES)
    cycles_per_km = directions / np.linalg.norm(directions, axis=0) / wavelengths_km
    phase = 2 * np.pi * ((source_km + path_km / 2) @ cycles_per_km + rng.random(_PLANE_WAVES))
    anomalies = np.cos(phase) * np.sinc(path_km @ cycles_per_km) * _USUAL_SPEED_ANOMALY * np.sqrt(2 / _PLANE_WAVES)
    return np.asarray(inversion.rays.time_s[:, None] * anomalies)


def _site_delays_s(inversion: JointInversion) -> FloatArray:
    """Return what the ground at each site adds to each pick: a delay of P with that of S, and one of S alone."""
    picks, is_s = inversion.picks, inversion.picks.wave == 1
    delays_s, rows = np.zeros((len(is_s), 2, len(picks.sites))), np.arange(len(is_s))
    size_s = station_error_s(inversion.rays.time_s, is_s)[1]
    delays_s[rows, 0, picks.site] = size_s * np.where(is_s, np.sqrt(0.5), 1.0)
    delays_s[rows, 1, picks.site] = size_s * is_s * np.sqrt(0.5)
    return delays_s.reshape(len(is_s), -1)


def _s_bias_km(inversion: JointInversion) -> float:
    """Return how far a habit of picking S late would lengthen the S−P distances.

    Emergent onsets are picked late as well as loosely, and no fit reveals that. Stations all round cancel it in the
    epicentre, but not in the depth.
    """
    picks, scatter = inversion.picks, inversion.scatter
    vp_km_s, vs_km_s = inversion.layers.speeds_km_s
    at_source = inversion.layers.tops_km[1:].searchsorted(np.median(inversion.sources[:, 3]))
    travel_s = np.median(inversion.rays.time_s * np.where(picks.wave, 1, vp_km_s[at_source] / vs_km_s[at_source]))
    late_s = _LATENESS * max(float(np.hypot(scatter.s_s, scatter.per_s * travel_s)) - _IMPULSIVE_S, 0.0)
    return float(late_s / (1 / vs_km_s[at_source] - 1 / vp_km_s[at_source]))
