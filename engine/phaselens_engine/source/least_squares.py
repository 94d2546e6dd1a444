"""The hypocentre that fits a set of picks best, by robust weighted least squares."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.forward import (
    ForwardProblem,
    Hypocentre,
    PickArrays,
    PredictedTimes,
    latitude_longitude,
    north_east_axes,
    unit_vectors,
)
from phaselens_engine.source.grid_search import starting_points
from phaselens_engine.source.uncertainty import Ellipse, azimuthal_gap_deg, confidence_ellipse

MAX_DEPTH_KM = 800.0
_OUTLIER_SIGMAS = 4.5
_UNREACHED_SIGMAS = 10.0
_MAX_STEPS = 60
NEGLIGIBLE_WEIGHT = 1e-6
_NEAR_KM = 300.0
_SAME_MINIMUM_KM = 1.0
_MANY_PICKS = 40
"""The number of picks that, if they fit well, leave no second minimum."""
_CRUSTAL_DEPTHS_KM = (2.0, 9.0, 18.0, 32.0)
_UNDER_THE_MOHO_KM = 90.0
_OVERHEAD_KM = 20.0
_DEEP_DEPTHS_KM = (15.0, 100.0, 300.0, 550.0)


@dataclass(frozen=True, slots=True, eq=False)
class Location:
    """A hypocentre with its residuals, errors and warnings. The arrays have a value for each pick."""

    hypocentre: Hypocentre
    depth_is_fixed: bool
    predicted: PredictedTimes
    residual_s: FloatArray
    weight: FloatArray
    """The weights from 0 to 1; 0 for an outlier, and for a phase that does not reach its station."""
    rms_s: float
    gap_deg: float
    """The largest azimuthal gap between the stations that were used."""
    ellipse: Ellipse
    remarks: tuple[str, ...] = ()
    """Sentences on the solution's limits."""
    warning: str = ""
    """The one of the remarks that must not be missed, if there is one."""
    rejection_reason: str = ""
    """The reason why the picks cannot support this solution; empty if they can."""


@dataclass(frozen=True, slots=True, eq=False)
class FixedParameters:
    """The parameters that are not solved for. A fixed time or epicentre is that of the starting hypocentre."""

    depth_km: float | None = None
    time: bool = False
    epicentre: bool = False

    @property
    def free(self) -> list[int]:
        """Return the indices of the unknowns among time, north, east and depth."""
        is_fixed = self.time, self.epicentre, self.epicentre, self.depth_km is not None
        return [index for index in range(4) if not is_fixed[index]]


@dataclass(frozen=True, slots=True, eq=False)
class _Descent:
    """The end of one descent."""

    source: Hypocentre
    predicted: PredictedTimes
    residual_s: FloatArray
    converged: bool


def best_fit(forward: ForwardProblem, start: Hypocentre | None, fixed: FixedParameters) -> Location:
    """Return the best location, without its outliers, and raise EngineError if it does not converge.

    Each layer may hold a minimum of its own, so near a network the search is repeated from several depths.
    """
    fits = [_robust_fit(forward, start, fixed)] if start else []
    if not fixed.epicentre and not (fits and _fits_well(forward, fits[0])):
        starts = starting_points(forward, fixed.depth_km, 4)
        fits += [
            _robust_fit(forward, replace(point, time_s=start.time_s) if start and fixed.time else point, fixed)
            for point in starts
        ]
    best = min(fits, key=lambda fit: _misfit(forward, fit))
    nearest_km = float(best.predicted.distance_deg.min()) * forward.model.km_per_deg
    is_near = nearest_km < _NEAR_KM
    is_sure = len(forward.readings.phase) >= _MANY_PICKS and _fits_well(forward, best)
    if fixed.depth_km is None and ((is_near and not is_sure) or fixed.epicentre):
        under_high_ground_km = [forward.top_km] if forward.top_km < -1 else []
        is_covered = nearest_km < _OVERHEAD_KM and _fits_well(forward, best)
        in_mantle_km = [] if is_covered else [_UNDER_THE_MOHO_KM]
        near_km = [*under_high_ground_km, *_CRUSTAL_DEPTHS_KM, *in_mantle_km]
        depths_km = near_km if is_near else list(_DEEP_DEPTHS_KM)
        others_km = [depth_km for depth_km in depths_km if abs(depth_km - best.source.depth_km) > _SAME_MINIMUM_KM]
        fits += [_robust_fit(forward, replace(best.source, depth_km=depth_km), fixed) for depth_km in others_km]
    return _without_outliers(forward, min(fits, key=lambda fit: _misfit(forward, fit)), fixed)


def _robust_fit(forward: ForwardProblem, source: Hypocentre, fixed: FixedParameters) -> _Descent:
    """Descend from one starting hypocentre, with a Cauchy loss."""
    deepest_km = min(MAX_DEPTH_KM, forward.model.depth_range_km[1]) - 1
    # Level with the stations, the times have no derivative by depth.
    depth_km = (
        float(np.clip(source.depth_km, forward.top_km + 1, deepest_km)) if fixed.depth_km is None else fixed.depth_km
    )
    predicted = forward.at(source := replace(source, depth_km=depth_km), exact=True)
    residual_s = forward.residual_s(source, predicted)[forward.clock == 0]
    if np.isfinite(residual_s).any() and not fixed.time:
        source = replace(source, time_s=source.time_s + float(np.nanmedian(residual_s)))
    # Far from the answer every residual is large, and a harsh loss would see nothing but outliers.
    sigma_s = pick_errors_s(forward.readings, predicted)
    scale = max(1.5, float(np.median(np.nan_to_num(np.abs(forward.residual_s(source, predicted)) / sigma_s))))
    fit = _descend(forward, source, predicted, sigma_s * scale, fixed.free, "cauchy")
    if scale > 3:
        fit = _descend(
            forward, fit.source, fit.predicted, 2 * pick_errors_s(forward.readings, fit.predicted), fixed.free, "cauchy"
        )
    return fit


def _misfit(forward: ForwardProblem, fit: _Descent) -> float:
    sigma_s = pick_errors_s(forward.readings, fit.predicted)
    sigmas = np.nan_to_num(fit.residual_s / sigma_s, nan=_UNREACHED_SIGMAS)
    return float(np.mean(np.log1p((sigmas / 2) ** 2) + np.log(sigma_s)))


def _without_outliers(forward: ForwardProblem, fit: _Descent, fixed: FixedParameters) -> Location:
    """Fit the inliers again with plain weights, so that the usual statistics hold."""
    sigma_s, used = pick_errors_s(forward.readings, fit.predicted), np.zeros(len(fit.residual_s), np.bool_)
    min_picks = min(len(fixed.free), 3)
    for _ in range(3):
        before = used
        used = _inliers(
            np.where(forward.readings.weight > NEGLIGIBLE_WEIGHT, fit.residual_s / sigma_s, np.nan), len(fixed.free)
        )
        if (used == before).all() or used.sum() < min_picks:
            break
        predicted = forward.at(fit.source, exact=True)
        fit = _descend(forward, fit.source, predicted, np.where(used, sigma_s, np.inf), fixed.free, "linear")
    used &= np.isfinite(fit.residual_s)
    if used.sum() < min_picks or not fit.converged:
        raise EngineError("the location does not converge; check the names of the phases and the largest residuals")
    weight = np.where(used, sigma_s[used].min() / sigma_s, 0.0)
    clocks = len(set(forward.clock[used].tolist()) - {0})
    ellipse = confidence_ellipse(
        fit.predicted.derivatives[used], fit.residual_s[used], sigma_s[used], fixed.free, clocks
    )
    rms_s = float(np.sqrt(np.average(fit.residual_s[used] ** 2, weights=weight[used] ** 2)))
    gap_deg = azimuthal_gap_deg(fit.predicted.azimuth_deg[used])
    return Location(
        fit.source, fixed.depth_km is not None, fit.predicted, fit.residual_s, weight, rms_s, gap_deg, ellipse
    )


def pick_errors_s(readings: PickArrays, predicted: PredictedTimes) -> FloatArray:
    """Return each pick's standard error: its own, and the model's, which grows with the travel time."""
    travel_s = np.nan_to_num(predicted.travel_s, nan=600.0)
    model_s = np.minimum(0.08 + 0.012 * travel_s, 0.7 + 0.0004 * travel_s)
    known = np.isfinite(readings.uncertainty_s)
    return np.asarray(np.where(known, np.hypot(readings.uncertainty_s, 0.7 * model_s), model_s) / readings.weight)


def _fits_well(forward: ForwardProblem, fit: _Descent) -> bool:
    sigmas = np.nan_to_num(np.abs(fit.residual_s) / pick_errors_s(forward.readings, fit.predicted), nan=np.inf)
    return fit.converged and float(np.mean(sigmas < 2.5)) >= 0.8 and fit.source.depth_km > forward.top_km + 0.05


def _inliers(sigmas: FloatArray, unknowns: int) -> BoolArray:
    """Return which scaled residuals are inliers, by the scatter of the others or by their own errors if larger."""
    ordered = np.sort(np.abs(sigmas[np.isfinite(sigmas)]))
    if len(ordered) <= unknowns + 1:
        return np.isfinite(sigmas)
    # A robust fit passes through as many picks as there are unknowns, so those say nothing of the scatter.
    scatter = 1.48 * ordered[unknowns - 1 + (len(ordered) - unknowns) // 2]
    return np.asarray(np.abs(sigmas) < _OUTLIER_SIGMAS * max(1.0, scatter))


def _descend(
    forward: ForwardProblem,
    start: Hypocentre,
    first: PredictedTimes,
    sigma_s: FloatArray,
    free: list[int],
    loss: Literal["linear", "cauchy"],
) -> _Descent:
    """Minimise the loss over the `free` unknowns, from a hypocentre whose predictions are `first`."""
    from scipy.optimize import least_squares

    centre = unit_vectors(start.latitude, start.longitude)
    axes = north_east_axes(centre) / np.degrees(forward.model.km_per_deg)
    initial = np.array([0.0, 0.0, 0.0, start.depth_km])
    x0 = initial[free]
    evaluated = {x0.tobytes(): (start, first)}

    def unknowns(x: FloatArray) -> FloatArray:
        values = initial.copy()
        values[free] = x
        return values

    def evaluate(x: FloatArray) -> tuple[Hypocentre, PredictedTimes]:
        if x.tobytes() not in evaluated:
            values = unknowns(x)
            epicentre = (
                latitude_longitude(centre + values[1:3] @ axes) if 1 in free else (start.latitude, start.longitude)
            )
            source = Hypocentre(start.time_s + float(values[0]), *epicentre, float(values[3]))
            evaluated[x.tobytes()] = source, forward.at(source)
        return evaluated[x.tobytes()]

    def residuals(x: FloatArray) -> FloatArray:
        return np.nan_to_num(forward.residual_s(*evaluate(x)) / sigma_s, nan=_UNREACHED_SIGMAS) * np.isfinite(sigma_s)

    def derivatives(x: FloatArray) -> FloatArray:
        source, predicted = evaluate(x)
        # The unknowns count from the start, and north has turned since.
        rotation = north_east_axes(unit_vectors(source.latitude, source.longitude)) @ north_east_axes(centre).T
        jacobian = predicted.derivatives * np.isfinite(predicted.travel_s)[:, None]
        jacobian[:, 1:3] = jacobian[:, 1:3] @ rotation / np.linalg.norm(centre + unknowns(x)[1:3] @ axes)
        return np.asarray(-jacobian[:, free] / sigma_s[:, None])

    deepest_km = min(MAX_DEPTH_KM, forward.model.depth_range_km[1])
    bounds = np.array([-np.inf] * 3 + [forward.top_km])[free], np.array([np.inf] * 3 + [deepest_km])[free]
    step_km = max(10.0, 0.1 * float(np.median(first.distance_deg)) * forward.model.km_per_deg)
    scale = np.array([step_km / 6, step_km, step_km, max(start.depth_km, step_km / 4)])[free]
    result = least_squares(
        residuals,
        x0,
        derivatives,
        bounds,
        "dogbox",
        ftol=1e-4 if loss == "linear" else 3e-3,
        xtol=1e-5,
        x_scale=scale,
        loss=loss,
        max_nfev=_MAX_STEPS,
    )
    source, predicted = evaluate(result.x)
    return _Descent(source, predicted, forward.residual_s(source, predicted), bool(result.status > 0))
