"""The hypocentre that fits a set of picks best, by robust weighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.location.descent import UNREACHED_SIGMAS, Descent, descend
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PredictedTimes, TrialSources
from phaselens_engine.source.location.grid_search import starting_points
from phaselens_engine.source.location.uncertainty import azimuthal_gap_deg

NEGLIGIBLE_WEIGHT = 1e-6
_OUTLIER_SIGMAS = 4.5
_MAX_WEIGHT_EXCUSE = 4.0
_NEAR_KM = 300.0
_SAME_MINIMUM_KM = 1.0
_MANY_PICKS = 40
"""The number of picks that, if they fit well, leave no second minimum."""
_ENOUGH_PICKS = 10
"""The number of picks that, if most agree on a source among their stations, rule out one elsewhere."""
_CRUSTAL_DEPTHS_KM = (2.0, 9.0, 18.0, 32.0)
_SCANNED_DEPTHS_KM, _RIVAL_MISFIT = np.geomspace(3, 43, 22) - 2.9, 0.3
_UNDER_THE_MOHO_KM = 90.0
_OVERHEAD_KM = 20.0
_DEEP_DEPTHS_KM = (15.0, 100.0, 300.0, 550.0)
_SEARCH_TOLERANCE, _FIT_TOLERANCE = 3e-3, 2e-4
_INSIGNIFICANT_CHI_SQUARED = 0.1
"""Tracing the rays again is not worth a step that gains less than this, in units of the residuals' own variance."""


@dataclass(frozen=True, slots=True, eq=False)
class HypocentreFit:
    """A hypocentre with the residuals and weights of its picks. The arrays have a value for each pick."""

    hypocentre: Hypocentre
    predicted: PredictedTimes
    residual_s: FloatArray
    sigma_s: FloatArray
    """The standard errors by which the picks were weighted."""
    used: BoolArray
    """Whether the pick counts, being no outlier and of a phase that reaches its station."""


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


def best_fit(forward: ForwardProblem, start: Hypocentre | None, fixed: FixedParameters) -> HypocentreFit:
    """Return the best fit, without its outliers, and raise EngineError if it does not converge.

    Each layer may hold a minimum of its own, so near a network the search is repeated from several depths.
    """
    fits = _robust_fits(forward, [start or _beneath_the_first_station(forward)], fixed)
    if not (fixed.epicentre or _is_among_the_stations(forward, fits[0]) or (start and _fits_well(forward, fits[0]))):
        points = starting_points(forward, fixed.depth_km, 4)
        starts = [replace(point, time_s=start.time_s) if start and fixed.time else point for point in points]
        fits += _robust_fits(forward, starts, fixed)
    best = _best(forward, fits)
    if fixed.depth_km is None and (depths_km := _other_depths_km(forward, best, fixed)):
        starts = [replace(best.source, depth_km=depth_km) for depth_km in depths_km]
        best = _best(forward, [best, *_robust_fits(forward, starts, fixed)])
    fit = _without_outliers(forward, best, fixed)
    # Far away, and for a named branch, what the tables leave out could decide between two depths.
    is_far = np.median(fit.predicted.distance_deg) * forward.model.km_per_deg > _NEAR_KM
    return with_traced_rays(forward, fit, fixed) if is_far or not {"P", "S"}.issuperset(forward.readings.phase) else fit


def with_traced_rays(forward: ForwardProblem, fit: HypocentreFit, fixed: FixedParameters) -> HypocentreFit:
    """Return a fit as it is with exact times, moved if that lowers its misfit significantly."""
    sources = TrialSources.of([fit.hypocentre])
    predicted = forward.traced(sources)
    residual_s = forward.residual_s(sources.time_s, predicted.travel_s)[0]
    exact = Descent(fit.hypocentre, predicted.of_trial(0), residual_s, converged=True)
    return _without_outliers(forward, exact, fixed, is_traced=True)


def _beneath_the_first_station(forward: ForwardProblem) -> Hypocentre:
    readings, first = forward.readings, forward.readings.time_s.argmin()
    depth_km = _CRUSTAL_DEPTHS_KM[1] - float(forward.ground_km[first])
    time_s, latitude, longitude = (float(of[first]) for of in (readings.time_s, readings.latitude, readings.longitude))
    return Hypocentre(time_s, latitude, longitude, depth_km)


def _other_depths_km(forward: ForwardProblem, best: Descent, fixed: FixedParameters) -> list[float]:
    """Return the depths from which another minimum might be found."""
    nearest_km, fits_well = (
        float(best.predicted.distance_deg.min()) * forward.model.km_per_deg,
        _fits_well(forward, best),
    )
    is_sure = len(forward.readings.phase) >= _MANY_PICKS and fits_well
    if not (fixed.epicentre or (nearest_km < _NEAR_KM and not is_sure)):
        return []
    is_among = _is_among_the_stations(forward, best)
    if is_among and nearest_km < _OVERHEAD_KM and not (fixed.time or fixed.epicentre):
        return _rival_depths_km(forward, best)
    under_high_ground_km = [forward.top_km] if forward.top_km < -1 else []
    is_covered = nearest_km < _OVERHEAD_KM and (fits_well or is_among)
    near_km = [*under_high_ground_km, *_CRUSTAL_DEPTHS_KM, *([] if is_covered else [_UNDER_THE_MOHO_KM])]
    depths_km = near_km if nearest_km < _NEAR_KM else _DEEP_DEPTHS_KM
    return [depth_km for depth_km in depths_km if abs(depth_km - best.source.depth_km) > _SAME_MINIMUM_KM]


def _rival_depths_km(forward: ForwardProblem, best: Descent) -> list[float]:
    """Return the other depths at which the misfit has a minimum that may be as low, by one linear step at each.

    That is enough where the stations hold the epicentre in place, and far quicker than a descent from each.
    """
    depths_km = np.append(best.source.depth_km, np.minimum(forward.top_km + _SCANNED_DEPTHS_KM, forward.bottom_km))
    trials = TrialSources.beneath(best.source, depths_km := np.unique(depths_km))
    predicted, scale_s = forward.interpolated(trials), 2 * forward.pick_errors_s(best.source, best.predicted.travel_s)
    design = predicted.derivatives[..., :3] / scale_s[:, None]
    data = np.nan_to_num(forward.residual_s(trials.time_s, predicted.travel_s) / scale_s, nan=UNREACHED_SIGMAS)[
        ..., None
    ]
    sigmas = np.nan_to_num(best.residual_s / scale_s, nan=UNREACHED_SIGMAS)[:, None]
    for _ in range(3):
        weighted = (design / (1 + sigmas**2)).swapaxes(1, 2)
        sigmas = data - design @ np.linalg.solve(weighted @ design + 1e-9 * np.eye(3), weighted @ data)
    misfit = np.log1p(sigmas**2).sum(axis=(1, 2))
    is_minimum = (np.diff(misfit, prepend=np.inf) < 0) & (np.diff(misfit, append=np.inf) >= 0)
    is_rival = is_minimum & (misfit < misfit[depths_km.searchsorted(best.source.depth_km)] + _RIVAL_MISFIT)
    return [km for km in depths_km[is_rival].tolist() if abs(km - best.source.depth_km) > _SAME_MINIMUM_KM]


def _robust_fits(forward: ForwardProblem, starts: Sequence[Hypocentre], fixed: FixedParameters) -> list[Descent]:
    """Descend from each starting hypocentre, with a Cauchy loss."""
    sources = TrialSources.of(starts)
    # Level with the stations, the times have no derivative by depth.
    free_km = np.clip(sources.depth_km, forward.top_km + 1, forward.bottom_km - 1)
    sources.depth_km[:] = free_km if fixed.depth_km is None else fixed.depth_km
    predicted = forward.interpolated(sources)
    if not fixed.time:
        sources.time_s[:] += _medians(forward.residual_s(sources.time_s, predicted.travel_s)[:, forward.clock == 0])
    # Far from the answer every residual is large, and a harsh loss would see nothing but outliers.
    sigma_s = np.array(list(map(forward.pick_errors_s, starts, predicted.travel_s)))
    scale = np.maximum(1.5, _medians(np.abs(forward.residual_s(sources.time_s, predicted.travel_s)) / sigma_s))
    wide_s = sigma_s * scale[:, None]
    fits = descend(forward, sources, wide_s, fixed.free, _SEARCH_TOLERANCE, is_robust=True, first=predicted)
    if not (far := [fit for fit, factor in zip(fits, scale, strict=True) if factor > 3]):
        return fits
    sources = TrialSources.of([fit.source for fit in far])
    sigma_s = np.array([forward.pick_errors_s(fit.source, fit.predicted.travel_s) for fit in far])
    refits = descend(forward, sources, 2 * sigma_s, fixed.free, _SEARCH_TOLERANCE, is_robust=True)
    return [*(fit for fit in fits if fit not in far), *refits]


def _medians(values: FloatArray) -> FloatArray:
    """Return the median of each row without its NaNs, or 0 if it has nothing else."""
    ordered, count = np.sort(np.column_stack([values, np.full(len(values), np.nan)])), np.isfinite(values).sum(axis=1)
    rows = np.arange(len(values))
    return np.where(count > 0, (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2, 0.0)


def _sigmas(forward: ForwardProblem, fit: Descent) -> tuple[FloatArray, FloatArray]:
    """Return the size of each residual in standard errors, and those errors."""
    sigma_s = forward.pick_errors_s(fit.source, fit.predicted.travel_s)
    return np.where(np.isnan(fit.residual_s), UNREACHED_SIGMAS, np.abs(fit.residual_s) / sigma_s), sigma_s


def _best(forward: ForwardProblem, fits: Sequence[Descent]) -> Descent:
    """Return the most probable of some fits. Of two that fit alike, the nearer source is the more probable."""

    def misfit(fit: Descent) -> float:
        sigmas, sigma_s = _sigmas(forward, fit)
        distance_km = np.hypot(fit.predicted.distance_deg.mean() * forward.model.km_per_deg, fit.source.depth_km)
        return float((np.log1p((sigmas / 2) ** 2) + np.log(sigma_s)).sum() + np.log(distance_km + 0.1))

    return min(fits, key=misfit) if len(fits) > 1 else fits[0]


def _fits_well(forward: ForwardProblem, fit: Descent) -> bool:
    is_in_the_rock = fit.source.depth_km > forward.top_km + 0.05
    return fit.converged and is_in_the_rock and bool((_sigmas(forward, fit)[0] < 2.5).mean() >= 0.8)


def _is_among_the_stations(forward: ForwardProblem, fit: Descent) -> bool:
    """Tell whether most of enough picks agree on a crustal source that their stations surround."""
    agrees = _sigmas(forward, fit)[0] < _OUTLIER_SIGMAS
    if not (fit.converged and agrees.sum() >= max(_ENOUGH_PICKS, 0.7 * len(agrees))):
        return False
    is_near = fit.predicted.distance_deg[agrees].min() * forward.model.km_per_deg < _NEAR_KM
    is_surrounded = azimuthal_gap_deg(fit.predicted.azimuth_deg[agrees]) < 200
    return bool(is_near and is_surrounded and fit.source.depth_km < _UNDER_THE_MOHO_KM)


def _without_outliers(
    forward: ForwardProblem, fit: Descent, fixed: FixedParameters, *, is_traced: bool = False
) -> HypocentreFit:
    """Fit the inliers again with plain weights, so that the usual statistics hold."""
    sigma_s, used = forward.pick_errors_s(fit.source, fit.predicted.travel_s), np.zeros(len(fit.residual_s), np.bool_)
    min_picks, is_offered = min(len(fixed.free), 3), forward.readings.weight > NEGLIGIBLE_WEIGHT
    # A low weight does not excuse any residual.
    tolerated_s = sigma_s * np.minimum(1, _MAX_WEIGHT_EXCUSE * forward.readings.weight)
    for _ in range(3):
        before, used = used, _inliers(np.where(is_offered, fit.residual_s / tolerated_s, np.nan), len(fixed.free))
        if (used == before).all() or used.sum() < min_picks:
            break
        tolerance = _INSIGNIFICANT_CHI_SQUARED / used.sum() if is_traced else _FIT_TOLERANCE
        [fit] = descend(
            forward,
            TrialSources.of([fit.source]),
            np.where(used, sigma_s, np.inf)[None],
            fixed.free,
            tolerance,
            predict=forward.traced if is_traced else None,
            first=fit.predicted.as_one_trial(),
        )
    used &= np.isfinite(fit.residual_s)
    if used.sum() < min_picks or not fit.converged:
        raise EngineError("the location does not converge; check the names of the phases and the largest residuals")
    return HypocentreFit(fit.source, fit.predicted, fit.residual_s, sigma_s, used)


def _inliers(sigmas: FloatArray, unknowns: int) -> BoolArray:
    """Return which scaled residuals are inliers, by the scatter of the others or by their own errors if larger."""
    ordered = np.sort(np.abs(sigmas[np.isfinite(sigmas)]))
    if len(ordered) <= unknowns + 1:
        return np.isfinite(sigmas)
    # A robust fit passes through as many picks as there are unknowns, so those say nothing of the scatter.
    scatter = 1.48 * ordered[unknowns - 1 + (len(ordered) - unknowns) // 2]
    return np.asarray(np.abs(sigmas) < _OUTLIER_SIGMAS * max(1.0, scatter))
