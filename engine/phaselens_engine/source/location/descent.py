"""Damped least-squares descent from several trial hypocentres at once (Levenberg and Marquardt)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import north_east_axes
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PredictedTimes, TrialSources

UNREACHED_SIGMAS = 10.0
"""The residual, in standard errors, that a pick counts as if its phase does not reach its station."""
_MAX_STEPS = 60
_FIRST_DAMPING = 1e-4
_NEGLIGIBLE_MISFIT = 1e-7


@dataclass(frozen=True, slots=True, eq=False)
class Descent:
    """The end of the descent from one starting hypocentre."""

    source: Hypocentre
    predicted: PredictedTimes
    residual_s: FloatArray
    converged: bool


def descend(
    forward: ForwardProblem,
    starts: TrialSources,
    sigma_s: FloatArray,
    free: Sequence[int],
    tolerance: float,
    *,
    is_robust: bool = False,
    predict: Callable[[TrialSources], PredictedTimes] | None = None,
    first: PredictedTimes | None = None,
) -> list[Descent]:
    """Minimise the misfit from each start, until a step promises to lower it by less than the fraction `tolerance`.

    `sigma_s` has shape (trial, pick), and is infinite for a pick that is left out. `free` are the unknowns among time,
    north, east and depth. The loss is Cauchy's if `is_robust`, and otherwise the square. The times come from `predict`,
    by default from the tables; `first` are those at the starts, if they are known.
    """
    predict = predict or forward.interpolated
    sources = TrialSources(starts.time_s.copy(), starts.epicentre.copy(), starts.depth_km.copy())
    predicted, is_free = first or predict(sources), np.array([index in free for index in range(4)])
    misfit, sigmas = _misfit(forward, sources, predicted, sigma_s, is_robust=is_robust)
    damping, is_active = np.full(len(misfit), _FIRST_DAMPING), np.ones(len(misfit), bool)
    longest_km = 10 + 0.5 * np.sort(predicted.distance_deg)[:, sigma_s.shape[1] // 2] * forward.model.km_per_deg
    for _ in range(_MAX_STEPS):
        jacobian = predicted.derivatives * is_free / sigma_s[..., None]
        weighted = (jacobian / (1 + sigmas**2)[..., None] if is_robust else jacobian).swapaxes(1, 2)
        normal, gradient = weighted @ jacobian, (weighted @ sigmas[..., None])[..., 0]
        step = _bounded_step(forward, sources.depth_km, normal, gradient, damping, is_free)
        is_active &= (step * gradient).sum(axis=1) > tolerance * misfit + _NEGLIGIBLE_MISFIT
        if not len(rows := np.flatnonzero(is_active)):
            break
        step /= np.maximum(np.sqrt((step[:, 1:] ** 2).sum(axis=1)) / longest_km, 1)[:, None]
        moved = _moved(forward, sources, step, rows)
        there = predict(moved)
        new_misfit, new_sigmas = _misfit(forward, moved, there, sigma_s[rows], is_robust=is_robust)
        is_better = new_misfit < misfit[rows]
        damping[rows] = np.where(is_better, damping[rows] / 4, np.maximum(8 * damping[rows], 3e-3))
        accepted = rows[is_better]
        longest_km[accepted] *= 1.5
        misfit[accepted], sigmas[accepted] = new_misfit[is_better], new_sigmas[is_better]
        for kept, new in zip((*sources, *predicted), (*moved, *there), strict=True):
            kept[accepted] = new[is_better]
    residual_s = forward.residual_s(sources.time_s, predicted.travel_s)
    return [
        Descent(sources.hypocentre(trial), predicted.of_trial(trial), residual_s[trial], not is_active[trial])
        for trial in range(len(misfit))
    ]


def _misfit(
    forward: ForwardProblem, sources: TrialSources, predicted: PredictedTimes, sigma_s: FloatArray, *, is_robust: bool
) -> tuple[FloatArray, FloatArray]:
    """Return each trial's misfit, and its residuals in standard errors."""
    residual_s = forward.residual_s(sources.time_s, predicted.travel_s)
    sigmas = np.where(np.isnan(residual_s), UNREACHED_SIGMAS * np.isfinite(sigma_s), residual_s / sigma_s)
    return (np.log1p(sigmas**2) if is_robust else sigmas**2).sum(axis=1), sigmas


def _bounded_step(
    forward: ForwardProblem,
    depth_km: FloatArray,
    normal: FloatArray,
    gradient: FloatArray,
    damping: FloatArray,
    is_free: BoolArray,
) -> FloatArray:
    """Return each trial's step in time and in km north, east and down. It ends at the limits of depth."""
    mean_curvature = (normal[:, 1, 1] + normal[:, 2, 2] + normal[:, 3, 3]) / 3
    diagonal = (damping * mean_curvature)[:, None] * (0, 1, 1, 1) + ~is_free + 1e-12
    damped = normal + diagonal[:, None] * np.eye(4)
    step = np.linalg.solve(damped, gradient[..., None])[..., 0]
    allowed_km = np.minimum(np.maximum(step[:, 3], forward.top_km - depth_km), forward.bottom_km - depth_km)
    if is_free[3] and (allowed_km != step[:, 3]).any():
        step[:, 3] = allowed_km
        remaining = gradient[:, :3] - damped[:, :3, 3] * allowed_km[:, None]
        step[:, :3] = np.linalg.solve(damped[:, :3, :3], remaining[..., None])[..., 0]
    return np.asarray(step, float)


def _moved(forward: ForwardProblem, sources: TrialSources, step: FloatArray, rows: IntArray) -> TrialSources:
    """Return the sources of these rows after their steps."""
    epicentre, step = sources.epicentre[rows], step[rows]
    epicentre = epicentre + (step[:, None, 1:3] @ north_east_axes(epicentre))[:, 0] / forward.model.radius_km
    epicentre /= np.sqrt((epicentre**2).sum(axis=1, keepdims=True))
    return TrialSources(sources.time_s[rows] + step[:, 0], epicentre, sources.depth_km[rows] + step[:, 3])
