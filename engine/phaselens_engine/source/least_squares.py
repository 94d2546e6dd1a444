"""The source that fits a set of readings best, by robust weighted least squares."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.forward import (
    Forward,
    Hypocentre,
    Predicted,
    Readings,
    north_and_east,
    position_of,
    unit_vectors,
)
from phaselens_engine.source.search import starting_points
from phaselens_engine.source.uncertainty import Ellipse, azimuthal_gap_deg, confidence

DEEPEST_KM = 800.0
_OUTLIER_SIGMAS = 4.5
_UNREACHED_SIGMAS = 10.0
_MOST_STEPS = 60
NO_WEIGHT = 1e-6
_NEAR_KM = 300.0
_SAME_MINIMUM_KM = 1.0
_MANY_PICKS = 40
"""So many, if they fit well, leave no second minimum."""
_CRUSTAL_DEPTHS_KM = (2.0, 9.0, 18.0, 32.0)
_UNDER_THE_MOHO_KM = 90.0
_OVERHEAD_KM = 20.0
_DEEP_DEPTHS_KM = (15.0, 100.0, 300.0, 550.0)


@dataclass(frozen=True, slots=True, eq=False)
class Location:
    source: Hypocentre
    depth_is_fixed: bool
    predicted: Predicted
    residual_s: FloatArray
    weight: FloatArray
    """From 0 to 1; 0 for an outlier, and for a phase that does not reach its station."""
    rms_s: float
    gap_deg: float
    ellipse: Ellipse
    remarks: tuple[str, ...] = ()
    doubt: str = ""
    """The one of the remarks that must not be missed, if there is one."""
    objection: str = ""
    """Why the picks cannot support it; empty if they can."""


@dataclass(frozen=True, slots=True, eq=False)
class Held:
    """What is not solved for. The time and the epicentre are those of the start."""

    depth_km: float | None = None
    time: bool = False
    epicentre: bool = False

    @property
    def free(self) -> list[int]:
        """Of time, north, east and depth."""
        return [0] * (not self.time) + [1, 2] * (not self.epicentre) + [3] * (self.depth_km is None)


@dataclass(frozen=True, slots=True, eq=False)
class _Fit:
    source: Hypocentre
    predicted: Predicted
    residual_s: FloatArray
    converged: bool


def best_fit(forward: Forward, start: Hypocentre | None, held: Held) -> Location:
    """Each layer may hold a minimum of its own, so near a network the search is made again from several depths."""
    fits = [_robust_fit(forward, start, held)] if start else []
    if not held.epicentre and not (fits and _fits_well(forward, fits[0])):
        places = starting_points(forward, held.depth_km, 4)
        fits += [
            _robust_fit(forward, replace(p, time_s=start.time_s) if start and held.time else p, held) for p in places
        ]
    best = min(fits, key=lambda fit: _misfit(forward, fit))
    nearest_km = float(best.predicted.distance_deg.min()) * forward.model.km_per_deg
    is_near = nearest_km < _NEAR_KM
    is_sure = len(forward.readings.phase) >= _MANY_PICKS and _fits_well(forward, best)
    if held.depth_km is None and ((is_near and not is_sure) or held.epicentre):
        under_high_ground_km = [forward.top_km] * (forward.top_km < -1)
        is_covered = nearest_km < _OVERHEAD_KM and _fits_well(forward, best)
        near_km = [*under_high_ground_km, *_CRUSTAL_DEPTHS_KM, *[_UNDER_THE_MOHO_KM] * (not is_covered)]
        depths_km = near_km if is_near else list(_DEEP_DEPTHS_KM)
        others_km = [depth_km for depth_km in depths_km if abs(depth_km - best.source.depth_km) > _SAME_MINIMUM_KM]
        fits += [_robust_fit(forward, replace(best.source, depth_km=depth_km), held) for depth_km in others_km]
    return _without_outliers(forward, min(fits, key=lambda fit: _misfit(forward, fit)), held)


def _robust_fit(forward: Forward, source: Hypocentre, held: Held) -> _Fit:
    deepest_km = min(DEEPEST_KM, forward.model.depth_range_km[1]) - 1
    # Level with the stations, the times have no slope with depth.
    depth_km = (
        float(np.clip(source.depth_km, forward.top_km + 1, deepest_km)) if held.depth_km is None else held.depth_km
    )
    predicted = forward.at(source := replace(source, depth_km=depth_km), exact=True)
    residual_s = forward.residual_s(source, predicted)[forward.clock == 0]
    if np.isfinite(residual_s).any() and not held.time:
        source = replace(source, time_s=source.time_s + float(np.nanmedian(residual_s)))
    # Far from the answer every residual is large, and a harsh loss would see nothing but outliers.
    sigma_s = sigmas_s(forward.readings, predicted)
    scale = max(1.5, float(np.median(np.nan_to_num(np.abs(forward.residual_s(source, predicted)) / sigma_s))))
    fit = _descend(forward, source, predicted, sigma_s * scale, held.free, "cauchy")
    if scale > 3:
        fit = _descend(
            forward, fit.source, fit.predicted, 2 * sigmas_s(forward.readings, fit.predicted), held.free, "cauchy"
        )
    return fit


def _misfit(forward: Forward, fit: _Fit) -> float:
    sigma_s = sigmas_s(forward.readings, fit.predicted)
    sigmas = np.nan_to_num(fit.residual_s / sigma_s, nan=_UNREACHED_SIGMAS)
    return float(np.mean(np.log1p((sigmas / 2) ** 2) + np.log(sigma_s)))


def _without_outliers(forward: Forward, fit: _Fit, held: Held) -> Location:
    """Fitted again with plain weights, so that the usual statistics hold."""
    sigma_s, used = sigmas_s(forward.readings, fit.predicted), np.zeros(len(fit.residual_s), np.bool_)
    least = min(len(held.free), 3)
    for _ in range(3):
        before, used = (
            used,
            _inliers(np.where(forward.readings.weight > NO_WEIGHT, fit.residual_s / sigma_s, np.nan), len(held.free)),
        )
        if (used == before).all() or used.sum() < least:
            break
        predicted = forward.at(fit.source, exact=True)
        fit = _descend(forward, fit.source, predicted, np.where(used, sigma_s, np.inf), held.free, "linear")
    used &= np.isfinite(fit.residual_s)
    if used.sum() < least or not fit.converged:
        raise EngineError("the location does not converge; check the names of the phases and the largest residuals")
    weight = np.where(used, sigma_s[used].min() / sigma_s, 0.0)
    clocks = len(set(forward.clock[used].tolist()) - {0})
    ellipse = confidence(fit.predicted.slopes[used], fit.residual_s[used], sigma_s[used], held.free, clocks)
    rms_s = float(np.sqrt(np.average(fit.residual_s[used] ** 2, weights=weight[used] ** 2)))
    gap_deg = azimuthal_gap_deg(fit.predicted.azimuth_deg[used])
    return Location(
        fit.source, held.depth_km is not None, fit.predicted, fit.residual_s, weight, rms_s, gap_deg, ellipse
    )


def sigmas_s(readings: Readings, predicted: Predicted) -> FloatArray:
    """The reading's own error, and the model's, which grows with the way travelled."""
    travel_s = np.nan_to_num(predicted.travel_s, nan=600.0)
    model_s = np.minimum(0.08 + 0.012 * travel_s, 0.7 + 0.0004 * travel_s)
    known = np.isfinite(readings.uncertainty_s)
    return np.asarray(np.where(known, np.hypot(readings.uncertainty_s, 0.7 * model_s), model_s) / readings.weight)


def _fits_well(forward: Forward, fit: _Fit) -> bool:
    sigmas = np.nan_to_num(np.abs(fit.residual_s) / sigmas_s(forward.readings, fit.predicted), nan=np.inf)
    return fit.converged and float(np.mean(sigmas < 2.5)) >= 0.8 and fit.source.depth_km > forward.top_km + 0.05


def _inliers(sigmas: FloatArray, unknowns: int) -> BoolArray:
    """Judged by the scatter of the others, unless that is less than the picks' own errors would give."""
    sizes = np.sort(np.abs(sigmas[np.isfinite(sigmas)]))
    if len(sizes) <= unknowns + 1:
        return np.isfinite(sigmas)
    # A robust fit passes through as many readings as there are unknowns, so those say nothing of the scatter.
    scatter = 1.48 * sizes[unknowns - 1 + (len(sizes) - unknowns) // 2]
    return np.asarray(np.abs(sigmas) < _OUTLIER_SIGMAS * max(1.0, scatter))


def _descend(
    forward: Forward,
    start: Hypocentre,
    first: Predicted,
    sigma_s: FloatArray,
    free: list[int],
    loss: Literal["linear", "cauchy"],
) -> _Fit:
    from scipy.optimize import least_squares

    centre = unit_vectors(start.latitude, start.longitude)
    axes = north_and_east(centre) / np.degrees(forward.model.km_per_deg)
    whole = np.array([0.0, 0.0, 0.0, start.depth_km])
    x0 = whole[free]
    seen = {x0.tobytes(): (start, first)}

    def unknowns(x: FloatArray) -> FloatArray:
        found = whole.copy()
        found[free] = x
        return found

    def evaluate(x: FloatArray) -> tuple[Hypocentre, Predicted]:
        if x.tobytes() not in seen:
            now = unknowns(x)
            place = position_of(centre + now[1:3] @ axes) if 1 in free else (start.latitude, start.longitude)
            source = Hypocentre(start.time_s + float(now[0]), *place, float(now[3]))
            seen[x.tobytes()] = source, forward.at(source)
        return seen[x.tobytes()]

    def residuals(x: FloatArray) -> FloatArray:
        return np.nan_to_num(forward.residual_s(*evaluate(x)) / sigma_s, nan=_UNREACHED_SIGMAS) * np.isfinite(sigma_s)

    def slopes(x: FloatArray) -> FloatArray:
        source, predicted = evaluate(x)
        # The unknowns count from the start, and north has turned since.
        turned = north_and_east(unit_vectors(source.latitude, source.longitude)) @ north_and_east(centre).T
        found = predicted.slopes * np.isfinite(predicted.travel_s)[:, None]
        found[:, 1:3] = found[:, 1:3] @ turned / np.linalg.norm(centre + unknowns(x)[1:3] @ axes)
        return np.asarray(-found[:, free] / sigma_s[:, None])

    deepest_km = min(DEEPEST_KM, forward.model.depth_range_km[1])
    bounds = np.array([-np.inf] * 3 + [forward.top_km])[free], np.array([np.inf] * 3 + [deepest_km])[free]
    reach_km = max(10.0, 0.1 * float(np.median(first.distance_deg)) * forward.model.km_per_deg)
    scale = np.array([reach_km / 6, reach_km, reach_km, max(start.depth_km, reach_km / 4)])[free]
    found = least_squares(
        residuals,
        x0,
        slopes,
        bounds,
        "dogbox",
        ftol=1e-4 if loss == "linear" else 3e-3,
        xtol=1e-5,
        x_scale=scale,
        loss=loss,
        max_nfev=_MOST_STEPS,
    )
    source, predicted = evaluate(found.x)
    return _Fit(source, predicted, forward.residual_s(source, predicted), bool(found.status > 0))
