"""The uncertainty of a location, with the model's errors in it: its probability density and its confidence region.

Least squares is linear in the errors of the times, so their covariance carries over to the hypocentre. That covariance
is the sum of each pick's own error and of the model's, which the picks share. The residuals scale the two.

With station corrections in an uncalibrated model, the model's errors are never scaled down.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.profile import ModelAccuracy
from phaselens_engine.source.location.density import CONFIDENCE_LEVEL, INTERVAL_SIGMAS, DepthSlice, LocationDensity
from phaselens_engine.source.model_errors import path_covariance

_ELLIPSE_SIGMAS = float(np.sqrt(-2 * np.log(1 - CONFIDENCE_LEVEL)))
_SPIRAL = np.sqrt(-2 * np.log(np.linspace(0.005, 0.995, 100))) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(100))
_GAUSSIAN_POINTS = np.column_stack([_SPIRAL.real, _SPIRAL.imag])
"""Points that are spread evenly by the probability of a standard Gaussian in the plane."""
_MAX_PICKS = 200
"""Beyond this many picks, the errors that they share are those of an even sample."""
_PICK_SCALES, _PICK_SCALE_PRIOR = np.geomspace(0.05, 12, 19)[:, None], (0.55, 0.6)
_MODEL_SCALES, _MODEL_SCALE_PRIOR = np.geomspace(0.45, 5, 11)[None, :], (0.8, 0.6)
"""The factors on the two kinds of error that are tried, and the median and the width of their log-normal priors."""
_DEPTH_STEPS = np.linspace(-1, 1, 31)
_STUDENT_DEGREES_OF_FREEDOM = 10
_CRUSTAL_PRIOR_KM, _DEEP_FRACTION, _DEEP_PRIOR_KM = 12.0, 0.2, 60.0

TimesAtDepths = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""A function that gives, for depths beneath the epicentre, the picks' residuals and their derivatives."""


@dataclass(frozen=True, slots=True)
class Ellipse:
    """The confidence region of a location, which holds the truth with the probability `CONFIDENCE_LEVEL`.

    Users' files store it by these names.
    """

    major_km: float
    """The semi-major axis of the epicentre's ellipse."""
    minor_km: float
    """The semi-minor axis."""
    azimuth_deg: float
    """The direction of the major axis."""
    time_s: float
    """The half-width of the origin time's interval."""
    depth_km: float | None
    """The half-width of an interval that is centred on the depth, or None if the depth was fixed or held."""
    depth_above_km: float | None = None
    """How far the interval with equal tails reaches above the depth, also above one that the locator held."""
    depth_below_km: float | None = None
    """How far it reaches below."""


@dataclass(frozen=True, slots=True, eq=False)
class UsedPicks:
    """The picks on which a hypocentre rests, as arrays with a value for each."""

    residual_s: FloatArray
    sigma_s: FloatArray
    """The standard errors by which they were weighted."""
    travel_s: FloatArray
    derivatives: FloatArray
    """The derivatives of each arrival time by origin time and by km north, east and down; shape (pick, 4)."""
    is_s: BoolArray
    offset_km: FloatArray
    """The position of each sensor, north, east and up from the source; shape (pick, 3)."""
    calibrated: FloatArray
    """How far the model's calibration holds for each, from 0 to 1."""
    clock: IntArray
    """A number for each wrong clock, or 0."""
    has_corrections: bool
    """Whether any of them has a station correction."""


def sensor_offsets_km(distance_km: FloatArray, azimuth_deg: FloatArray, up_km: FloatArray) -> FloatArray:
    """Return the positions of sensors north, east and up from a source; shape (sensor, 3)."""
    azimuth = np.radians(azimuth_deg)
    return np.column_stack([distance_km * np.cos(azimuth), distance_km * np.sin(azimuth), up_km])


def location_errors(
    model: EarthModel,
    picks: UsedPicks,
    free: Sequence[int],
    depth_km: float,
    limits_km: tuple[float, float],
    times_at: TimesAtDepths | None = None,
) -> tuple[Ellipse, LocationDensity]:
    """Return the confidence region of a least-squares location, and the probability density that it is from.

    `free` are those of time, north, east and depth that are unknown, even if the depth was then held. `limits_km` are
    the least and the greatest depth. Without `times_at`, the times are taken to be linear in depth.
    """
    sample = slice(None, None, 1 + (len(picks.sigma_s) - 1) // _MAX_PICKS)
    design, covariance = _scaled_problem(model, picks, free, sample)
    others = [index for index in free if index != 3]
    at_one_depth, solver = np.zeros((3, 3)), _inverse(design[:, others])
    at_one_depth[np.ix_(others, others)] = solver @ covariance @ solver.T + _unconstrained(design[:, others])
    accuracy, share = model._options.accuracy, float(np.average(picks.calibrated, weights=picks.sigma_s**-2))
    if accuracy and 1 in free:
        at_one_depth[1:, 1:] += share * accuracy.epicentre_error_km**2 * np.eye(2)

    depths_km, shifts, probability = np.array([depth_km]), np.zeros((1, 3)), np.ones(1)
    if 3 in free:
        common_km2 = share * accuracy.depth_error_km**2 if accuracy else 0.0
        depths_km = _trial_depths_km(picks, design[:, free], covariance, common_km2, depth_km, limits_km)
        residual_s, derivatives = times_at(depths_km) if times_at else _linear_times(picks, depths_km - depth_km)
        shifts, sigmas = _refit(residual_s[:, sample], derivatives[:, sample], picks.sigma_s[sample], others)
        likelihood = _likelihood(depths_km, sigmas, covariance, common_km2)
        prior = _depth_prior(depths_km, limits_km[0], accuracy, share)
        probability = likelihood * prior * np.gradient(depths_km)
        probability /= probability.sum()
    density = _density(depths_km, probability, shifts, at_one_depth)
    total = at_one_depth + (shifts.T * probability) @ shifts
    squares, axes = np.linalg.eigh(total[1:, 1:])
    sigmas_out = _ellipse_sigmas(total[1:, 1:], at_one_depth[1:, 1:], shifts[:, 1:], probability)
    minor_km, major_km = (sigmas_out * np.sqrt(np.maximum(squares, 0))).tolist()
    azimuth_deg = float(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180)
    depth_errors_km = density.depth_errors_km(depth_km) if 3 in free else (None, None, None)
    time_s = INTERVAL_SIGMAS * float(np.sqrt(total[0, 0]))
    return Ellipse(major_km, minor_km, azimuth_deg, time_s, *depth_errors_km), density


def _ellipse_sigmas(
    total: FloatArray, at_one_depth: FloatArray, shifts_km: FloatArray, probability: FloatArray
) -> float:
    """Return the size of the ellipse in standard deviations, which differs from a Gaussian's if depths add a tail."""
    if total.trace() <= 1.25 * at_one_depth.trace() or np.linalg.det(at_one_depth) <= 0:
        return _ELLIPSE_SIGMAS
    points_km = shifts_km[:, None] + _GAUSSIAN_POINTS @ np.linalg.cholesky(at_one_depth).T
    squares = ((points_km @ np.linalg.pinv(total)) * points_km).sum(axis=2).ravel()
    order = squares.argsort()
    within = probability.repeat(len(_GAUSSIAN_POINTS))[order].cumsum() / len(_GAUSSIAN_POINTS)
    return float(np.sqrt(squares[order[within.searchsorted(CONFIDENCE_LEVEL)]]))


def _scaled_problem(
    model: EarthModel, picks: UsedPicks, free: Sequence[int], sample: slice
) -> tuple[FloatArray, FloatArray]:
    """Return the derivatives of a sample of the picks and the covariance of their errors, both in standard errors."""
    sigma_s, clock, offset_km = picks.sigma_s[sample], picks.clock[sample], picks.offset_km[sample]
    directions = offset_km / np.maximum(np.linalg.norm(offset_km, axis=1, keepdims=True), 1e-9)
    shared = path_covariance(model, picks.travel_s[sample], picks.is_s[sample], directions, picks.calibrated[sample])
    shared /= np.outer(sigma_s, sigma_s)
    clocks = clock[:, None] == np.unique(clock[clock > 0])
    design = picks.derivatives[sample] / sigma_s[:, None]
    unknowns = np.column_stack([design[:, free], clocks / sigma_s[:, None]])
    pick_variance, model_variance = _variance_factors(unknowns, shared, picks.residual_s[sample] / sigma_s)
    if picks.has_corrections and not model._options.accuracy:
        # Corrections alone take the model's errors out of the residuals, and leave them in the hypocentres.
        model_variance = max(model_variance, 1.0)
    sampled_fraction = len(sigma_s) / len(picks.sigma_s)
    return design, model_variance * shared + pick_variance * sampled_fraction * np.eye(len(sigma_s))


def _variance_factors(design: FloatArray, shared: FloatArray, sigmas: FloatArray) -> tuple[float, float]:
    """Return the expected factors on the variances of the picks and of the model, by the restricted likelihood."""
    unfitted = np.linalg.qr(design, "complete")[0][:, design.shape[1] :]
    eigenvalues, eigenvectors = np.linalg.eigh(unfitted.T @ shared @ unfitted)
    variance = _PICK_SCALES[..., None] ** 2 + _MODEL_SCALES[..., None] ** 2 * np.maximum(eigenvalues, 0)
    deviance = (np.log(variance) + (sigmas @ unfitted @ eigenvectors) ** 2 / variance).sum(axis=-1)
    for scales, (median, width) in ((_PICK_SCALES, _PICK_SCALE_PRIOR), (_MODEL_SCALES, _MODEL_SCALE_PRIOR)):
        deviance += (np.log(scales / median) / width) ** 2
    posterior = np.exp((deviance.min() - deviance) / 2)
    posterior /= posterior.sum()
    return float((posterior * _PICK_SCALES**2).sum()), float((posterior * _MODEL_SCALES**2).sum())


def _inverse(design: FloatArray) -> FloatArray:
    """Return the matrix that gives the least-squares solution from the data, also for a stack of problems."""
    transposed = design.swapaxes(-1, -2)
    return np.asarray(np.linalg.solve(transposed @ design + 1e-12 * np.eye(design.shape[-1]), transposed), float)


def _unconstrained(design: FloatArray) -> FloatArray:
    """Return a vast covariance in any direction in which the picks say nothing, and none in the others."""
    eigenvalues, eigenvectors = np.linalg.eigh(design.T @ design)
    return np.asarray(eigenvectors * (1e10 * (eigenvalues < 1e-11)) @ eigenvectors.T)


def _trial_depths_km(
    picks: UsedPicks,
    design: FloatArray,
    covariance: FloatArray,
    common_km2: float,
    depth_km: float,
    limits_km: tuple[float, float],
) -> FloatArray:
    """Return the depths at which to evaluate the density: densely within the linear error, and sparsely beyond."""
    solver, nearest_km = _inverse(design)[-1], float(np.linalg.norm(picks.offset_km, axis=1).min())
    error_km = min(max(float(np.sqrt(solver @ covariance @ solver + common_km2)), 1e-3), 10.0 + 0.03 * nearest_km)
    reach_km = max(6 * error_km, min(nearest_km, 15.0))
    depths_km = depth_km + error_km * np.sinh(_DEPTH_STEPS * np.arcsinh(reach_km / error_km))
    top_km, bottom_km = min(limits_km[0], depth_km), max(limits_km[1], depth_km)
    return np.unique(np.clip(depths_km, top_km, bottom_km).round(4))


def _linear_times(picks: UsedPicks, deeper_km: FloatArray) -> tuple[FloatArray, FloatArray]:
    residual_s = picks.residual_s - deeper_km[:, None] * picks.derivatives[:, 3]
    return residual_s, np.broadcast_to(picks.derivatives, (*residual_s.shape, 4))


def _refit(
    residual_s: FloatArray, derivatives: FloatArray, sigma_s: FloatArray, unknowns: list[int]
) -> tuple[FloatArray, FloatArray]:
    """Return each trial depth's shift in time, north and east, and the scaled residuals that are left."""
    design, sigmas = derivatives[..., unknowns] / sigma_s[:, None], (residual_s / sigma_s)[..., None]
    steps, shifts = _inverse(design) @ sigmas, np.zeros((len(design), 3))
    shifts[:, unknowns] = steps[..., 0]
    return shifts, (sigmas - design @ steps)[..., 0]


def _likelihood(depths_km: FloatArray, sigmas: FloatArray, covariance: FloatArray, common_km2: float) -> FloatArray:
    """Return the likelihood of each depth against the best one.

    The rise in chi-squared is divided by the variance that the errors have in the pattern of residuals by which the
    two depths differ, so a pattern that a wrong model could give counts for little.
    """
    chi_squared = (sigmas**2).sum(axis=1)
    best = chi_squared.argmin()
    pattern = sigmas - sigmas[best]
    size = (pattern**2).sum(axis=1) + 1e-30
    variance = ((pattern @ covariance) * pattern).sum(axis=1) / size + 1e-30
    variance += common_km2 * size / np.maximum((depths_km - depths_km[best]) ** 2, 1e-12)
    # At a limit of depth the misfit still has a slope, and that too may be the model's doing.
    rise = np.minimum(chi_squared - chi_squared[best], size) / variance
    return np.asarray((1 + rise / _STUDENT_DEGREES_OF_FREEDOM) ** (-(_STUDENT_DEGREES_OF_FREEDOM + 1) / 2))


def _depth_prior(depths_km: FloatArray, top_km: float, accuracy: ModelAccuracy | None, share: float) -> FloatArray:
    """Return the prior density: most earthquakes are in the crust, and near a calibration's events at their depths."""
    below_km = np.maximum(depths_km - top_km, 0)
    crustal = 2 / (np.pi * _CRUSTAL_PRIOR_KM) / np.cosh(np.minimum(below_km / _CRUSTAL_PRIOR_KM, 50))
    prior = (1 - _DEEP_FRACTION) * crustal + _DEEP_FRACTION * _DEEP_PRIOR_KM / (_DEEP_PRIOR_KM + below_km) ** 2
    if accuracy is None:
        return np.asarray(prior)
    width_km = 1.5 * np.hypot(accuracy.depth_spread_km, accuracy.depth_error_km) + 0.01
    local = np.exp(-(((depths_km - accuracy.depth_km) / width_km) ** 2) / 2) / (width_km * np.sqrt(2 * np.pi))
    return np.asarray(prior + 0.5 * share * (local - prior))


def _density(
    depths_km: FloatArray, probability: FloatArray, shifts: FloatArray, at_one_depth: FloatArray
) -> LocationDensity:
    """Return the density in the form that is stored, to the metre and without its far tails."""
    likely = np.flatnonzero(probability > 1e-3)
    kept = slice(max(likely[0] - 1, 0), likely[-1] + 2)
    per_km = probability / np.gradient(depths_km) if len(depths_km) > 1 else probability
    rows = np.column_stack([depths_km, per_km / per_km.max(), shifts[:, 1:]])[kept].round(4).tolist()
    north_km2, north_east_km2, east_km2 = (float(f"{at_one_depth[at]:.4g}") for at in ((1, 1), (1, 2), (2, 2)))
    slices: tuple[DepthSlice, ...] = tuple(map(tuple, rows))
    return LocationDensity(slices, (north_km2, north_east_km2, east_km2))


def azimuthal_gap_deg(azimuth_deg: FloatArray) -> float:
    """Return the largest gap between neighbouring azimuths."""
    ordered = np.sort(azimuth_deg)
    return float(np.diff(ordered, append=ordered[0] + 360).max())


def lie_on_great_circle(stations: FloatArray) -> bool:
    """Tell whether unit vectors all but lie on one great circle, across which a mirrored source fits as well."""
    off_circle = np.linalg.svd(stations, compute_uv=False)[-1] if len(stations) > 2 else 0.0
    return bool(off_circle < 0.01 * np.linalg.svd(stations - stations.mean(axis=0), compute_uv=False)[0])
