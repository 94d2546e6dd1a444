"""The test of whether picks resolve a source's depth in an imperfect model, and the choice of a fixed depth if not.

Away from the stations, depth trades off against the speeds of the crust, so the best fit in a wrong model can lie tens
of kilometres too deep with a small formal error. Each depth is therefore judged with the model's errors as further
unknowns, each with a prior of its own.

A station is above the source if it is within 15 km or 0.75 times the depth. A best fit at or above the surface, with a
station within 30 km, is fixed at the deepest of 10, 5, 2 and 1 km that fits. Another unresolved depth near a station is
fixed at the nearest of 2, 5 and 10 km or the origin's depth.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.source.location.density import INTERVAL_SIGMAS

DEFAULT_DEPTH_KM = 10.0
CRUST_KM = 35.0
_LIMIT_TOLERANCE_KM = 0.02

_CRUSTAL_SPEED_ERROR, _VP_VS_ERROR, _MANTLE_SPEED_ERROR = 0.10, 0.03, 0.015
"""The standard deviations of a model's errors, as fractions."""
_CROSSING_S = 7.0
"""How long a P wave from the mantle takes to cross the crust."""
_CRUSTAL_SLOWNESS_S_KM = 1 / 7.3
_REGIONAL_S = 100.0
"""The travel time beyond which the errors of the mantle's speeds begin to cancel."""
_VP_VS_RATIO = 1.75
_SETTLED_SIGMAS = 0.05
_STUDENT_DEGREES_OF_FREEDOM = 4
"""The degrees of freedom of the residuals' Student distribution, and the weight of the picks' assumed errors."""
_REJECTION_CHI_SQUARED = 9.0
"""The rise in chi-squared from which a depth is ruled out: three standard deviations."""
_CRUST_REJECTION_CHI_SQUARED = 40.0
"""The rise that rules out the crust, for a source just beneath it with no station above."""
_WELL_IN_THE_MANTLE_KM, _BENEATH_THE_CRUST_KM = 100.0, 120.0
_OVERHEAD_FRACTION, _OVERHEAD_KM = 0.75, 15.0
"""A station is above a source if its distance is less than this fraction of the depth, or than this distance."""
_MAX_ERROR_KM, _MAX_ERROR_FRACTION = 8.0, 0.2
_ROUND_DEPTHS_KM = (2.0, 5.0)


@dataclass(frozen=True, slots=True, eq=False)
class TrialFit:
    """The best fit at one trial depth. The arrays have a value for each pick that any of the fits uses."""

    depth_km: float
    residual_s: FloatArray
    travel_s: FloatArray
    derivatives: FloatArray
    """The derivatives of each arrival time by origin time and by km north, east and down; shape (pick, 4)."""
    is_s: BoolArray
    nearest_km: float
    """The epicentral distance of the nearest station."""
    has_depth_phase: bool = False


@dataclass(frozen=True, slots=True)
class DepthChoice:
    """The decision whether to fix a source's depth, and why."""

    fixed_km: float | None
    """The depth to fix, or None if the free depth stands."""
    reason: str = ""

    @property
    def remark(self) -> str:
        """Return the sentence that tells the analyst why the depth is fixed."""
        fixed_km = self.fixed_km or 0.0
        return f"The depth is fixed at {round(fixed_km, 1 if abs(fixed_km) > 1 else 2) + 0:g} km, as {self.reason}."


def default_depth_km(top_km: float, known_km: float | None = None) -> float:
    """Return the depth that is already known, unless that is in the air or the water, or else the default."""
    return (
        known_km
        if known_km is not None and known_km >= top_km - _LIMIT_TOLERANCE_KM
        else max(DEFAULT_DEPTH_KM, top_km + 2)
    )


def choose_depth(
    free: TrialFit,
    sigma_s: FloatArray,
    unknowns: list[int],
    fit_at: Callable[[float], TrialFit | None],
    limits_km: tuple[float, float],
    known_km: float | None = None,
    *,
    is_independent: bool = False,
) -> DepthChoice:
    """Keep the free depth if the picks resolve it or rule out the default, and otherwise fix a depth that fits.

    `unknowns` are the columns of the derivatives that are solved for besides the depth. `fit_at` gives the fit at a
    fixed depth, or None if there is none. `limits_km` are the ground's surface and the greatest depth. `known_km` is
    the depth of the existing origin, which `is_independent` if it rests on more than these picks.
    """
    top_km, default_km = limits_km[0], default_depth_km(limits_km[0], known_km)
    sigma_s = sigma_s * _scatter(free, sigma_s, len(unknowns) + 1)
    best_misfit, error_km = _misfit(free, sigma_s, [*unknowns, 3])
    is_at_the_top = free.depth_km < top_km + _LIMIT_TOLERANCE_KM
    is_at_a_limit = is_at_the_top or free.depth_km > limits_km[1] - 1
    if is_at_a_limit:  # it could not follow the slope any further
        best_misfit = _misfit(free, sigma_s, unknowns)[0]
    is_precise = not is_at_a_limit and error_km < max(_MAX_ERROR_KM, _MAX_ERROR_FRACTION * free.depth_km)
    has_station_above = free.nearest_km < max(_OVERHEAD_FRACTION * free.depth_km, _OVERHEAD_KM)
    # Within its own error, a second depth that fits as well is no alternative.
    if is_precise and (has_station_above or abs(free.depth_km - default_km) < max(2 * error_km, _MAX_ERROR_KM / 2)):
        return DepthChoice(None)

    def fits(depth_km: float, tolerance: float = _REJECTION_CHI_SQUARED) -> bool:
        fixed_fit = fit_at(depth_km)
        return fixed_fit is not None and _misfit(fixed_fit, sigma_s, unknowns)[0] < best_misfit + tolerance

    if is_at_the_top:
        # From afar, that says only that the source is shallow, and that the model is wrong for some of the waves.
        fixed_km = default_km if default_km <= CRUST_KM else default_depth_km(top_km)
        if free.nearest_km < 2 * _OVERHEAD_KM:
            shallower_km = [top_km + below for below in (5.0, 2.0, 1.0) if top_km + below < fixed_km]
            fixed_km = next(filter(fits, [fixed_km, *shallower_km]), top_km)
        return DepthChoice(fixed_km, "the picks would put the source at or above the surface")
    if is_precise and not is_independent and free.depth_km > _WELL_IN_THE_MANTLE_KM:
        return DepthChoice(None)
    # Seen from the side, slow sediments under the nearer stations make a crustal source look just like this one.
    is_from_the_side = not (has_station_above or free.has_depth_phase)
    is_leaving_the_crust = (
        default_km <= CRUST_KM and max(CRUST_KM, default_km + 15) < free.depth_km < _BENEATH_THE_CRUST_KM
    )
    if is_from_the_side and is_leaving_the_crust and (is_independent or fits(default_km, _CRUST_REJECTION_CHI_SQUARED)):
        return DepthChoice(
            default_km, f"no station is near enough to confirm {free.depth_km:.0f} km, which fits better"
        )
    trials_km = list(dict.fromkeys([default_km] if is_precise else [default_km, default_depth_km(top_km)]))
    if free.nearest_km < _OVERHEAD_KM and max(default_km, free.depth_km) <= CRUST_KM:
        # Beside a station, a depth far from the best could drag the epicentre of a shallow source far off.
        round_km = [depth_km for depth_km in (*_ROUND_DEPTHS_KM, *trials_km) if depth_km >= top_km]
        trials_km = sorted(round_km, key=lambda depth_km: abs(depth_km - free.depth_km))
    chosen_km = next(filter(fits, trials_km), default_km if is_at_a_limit else None)
    return DepthChoice(chosen_km, "" if chosen_km is None else "the picks do not resolve it")


def _model_errors_s(fit: TrialFit) -> FloatArray:
    """Return what one standard deviation of each error of the model adds to each time; shape (pick, error)."""
    per_p = np.where(fit.is_s, _VP_VS_RATIO, 1.0)
    is_crustal = np.hypot(fit.derivatives[:, 1], fit.derivatives[:, 2]) > _CRUSTAL_SLOWNESS_S_KM * per_p
    crossings = 2.0 if fit.depth_km < CRUST_KM else 1.0
    crust_s = np.where(is_crustal, fit.travel_s, np.minimum(fit.travel_s, crossings * _CROSSING_S * per_p))
    mantle_s = np.minimum(fit.travel_s - crust_s, _REGIONAL_S * per_p)
    s_only_s = (crust_s + mantle_s / 2) * fit.is_s
    return np.column_stack([_CRUSTAL_SPEED_ERROR * crust_s, _MANTLE_SPEED_ERROR * mantle_s, _VP_VS_ERROR * s_only_s])


def _fit_with_model_errors(
    fit: TrialFit, sigma_s: FloatArray, unknowns: list[int]
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Fit the unknowns and the model's errors. Return the scaled residuals, those errors, and the normal matrix."""
    design = np.nan_to_num(np.column_stack([fit.derivatives[:, unknowns], _model_errors_s(fit)])) / sigma_s[:, None]
    data = np.nan_to_num(fit.residual_s / sigma_s, nan=10.0)
    prior = np.diag([1e-9] * len(unknowns) + [1.0] * (design.shape[1] - len(unknowns)))
    residuals = data
    for _ in range(8):
        weighted = design.T * (_STUDENT_DEGREES_OF_FREEDOM + 1) / (_STUDENT_DEGREES_OF_FREEDOM + residuals**2)
        step = np.linalg.solve(normal := weighted @ design + prior, weighted @ data)
        residuals, before = data - design @ step, residuals
        if np.abs(residuals - before).max() < _SETTLED_SIGMAS:
            break
    return residuals, np.asarray(step[len(unknowns) :], float), normal


def _scatter(free: TrialFit, sigma_s: FloatArray, count: int) -> float:
    """Return the picks' scatter in units of their assumed errors, which count for little once there are many."""
    residuals = _fit_with_model_errors(free, sigma_s, [0, 1, 2, 3])[0]
    redundancy = max(len(residuals) - count, 0)
    assumed = max(_STUDENT_DEGREES_OF_FREEDOM - redundancy, 0) + 0.1
    return float(np.sqrt((np.minimum(residuals**2, 9).sum() + assumed) / (redundancy + assumed)))


def _misfit(fit: TrialFit, sigma_s: FloatArray, unknowns: list[int]) -> tuple[float, float]:
    """Return a robust chi-squared, and the 90% error of the last unknown."""
    residuals, errors, normal = _fit_with_model_errors(fit, sigma_s, unknowns)
    chi_squared = (_STUDENT_DEGREES_OF_FREEDOM + 1) * np.log1p(
        residuals**2 / _STUDENT_DEGREES_OF_FREEDOM
    ).sum() + errors @ errors
    last = len(unknowns) - 1
    return float(chi_squared), INTERVAL_SIGMAS * float(np.sqrt(abs(np.linalg.inv(normal)[last, last])))
