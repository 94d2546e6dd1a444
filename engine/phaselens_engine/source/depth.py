"""Whether the picks resolve a source's depth, given that the model is wrong too; and where to hold it if not.

Away from the stations, depth trades off against the speeds of the crust, so the best fit in a wrong model can lie tens
of kilometres too deep with a small formal error. Each depth is therefore judged with the model's errors as further
unknowns, each with a prior of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray

USUAL_DEPTH_KM = 10.0
CRUST_KM = 35.0
AT_THE_LIMIT_KM = 0.02

_CRUSTAL_SPEEDS, _VP_VS, _MANTLE_SPEEDS = 0.10, 0.03, 0.015
"""The standard deviations of a model's errors, as shares."""
_CROSSING_S = 7.0
"""How long a P wave from the mantle takes to cross the crust."""
_CRUSTAL_SLOWNESS_S_KM = 1 / 7.3
_REGIONAL_S = 100.0
"""Over a longer path, the errors of the mantle's speeds begin to cancel."""
_S_PER_P = 1.75
_FREEDOM = 4
"""That of the Student distribution by which residuals count, and what the picks' assumed errors are worth."""
_MUCH_WORSE = 9.0
"""The rise in chi-squared from which a depth is ruled out: three standard deviations."""
_FAR_WORSE = 40.0
"""The same, against the crust, for a source just beneath it with no station above."""
_WELL_IN_THE_MANTLE_KM, _BENEATH_THE_CRUST_KM = 100.0, 120.0
_ABOVE, _OVERHEAD_KM = 0.75, 15.0
"""A station is above a source if its distance is less than this share of the depth, or than this distance."""
_WIDEST_ERROR_KM, _WIDEST_ERROR_SHARE = 8.0, 0.2
_ROUND_DEPTHS_KM = (2.0, 5.0)
_NINETY_PERCENT = 1.645


@dataclass(frozen=True, slots=True, eq=False)
class TrialFit:
    """The best fit at one depth. The arrays have a value for each pick that any of the fits uses."""

    depth_km: float
    residual_s: FloatArray
    travel_s: FloatArray
    slopes: FloatArray
    """Of the arrival time, by origin time and by km north, east and down; shape (pick, 4)."""
    is_s: BoolArray
    nearest_km: float
    has_depth_phase: bool = False


@dataclass(frozen=True, slots=True)
class DepthChoice:
    held_km: float | None
    """None if the free depth stands."""
    reason: str = ""

    @property
    def remark(self) -> str:
        """Return the sentence that tells the analyst why the depth is held."""
        held_km = self.held_km or 0.0
        return f"The depth is held at {round(held_km, 1 if abs(held_km) > 1 else 2) + 0:g} km, as {self.reason}."


def default_depth_km(top_km: float, known_km: float | None = None) -> float:
    """Return the depth that is already known, unless that is in the air or the water, or else the usual one."""
    return (
        known_km if known_km is not None and known_km >= top_km - AT_THE_LIMIT_KM else max(USUAL_DEPTH_KM, top_km + 2)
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
    """Keep the free depth if the picks resolve it or rule out the default, and otherwise hold a depth that fits.

    `unknowns` are the columns of the slopes that are solved for besides the depth. `fit_at` gives the fit with the
    depth held, or None if there is none. `limits_km` are the ground's surface and the greatest depth. `known_km` is
    the depth of the origin in hand, which `is_independent` if it rests on more than these picks.
    """
    top_km, usual_km = limits_km[0], default_depth_km(limits_km[0], known_km)
    sigma_s = sigma_s * _scatter(free, sigma_s, len(unknowns) + 1)
    least, error_km = _misfit(free, sigma_s, [*unknowns, 3])
    is_at_the_top = free.depth_km < top_km + AT_THE_LIMIT_KM
    is_at_a_limit = is_at_the_top or free.depth_km > limits_km[1] - 1
    if is_at_a_limit:  # it could not follow the slope any further
        least = _misfit(free, sigma_s, unknowns)[0]
    is_precise = not is_at_a_limit and error_km < max(_WIDEST_ERROR_KM, _WIDEST_ERROR_SHARE * free.depth_km)
    has_station_above = free.nearest_km < max(_ABOVE * free.depth_km, _OVERHEAD_KM)
    # Within its own error, a second depth that fits as well is no rival.
    if is_precise and (has_station_above or abs(free.depth_km - usual_km) < max(2 * error_km, _WIDEST_ERROR_KM / 2)):
        return DepthChoice(None)

    def fits(depth_km: float, within: float = _MUCH_WORSE) -> bool:
        held = fit_at(depth_km)
        return held is not None and _misfit(held, sigma_s, unknowns)[0] < least + within

    if is_at_the_top:
        # From afar, that says only that the source is shallow, and that the model is wrong for some of the waves.
        held_km = usual_km if usual_km <= CRUST_KM else default_depth_km(top_km)
        if free.nearest_km < 2 * _OVERHEAD_KM:
            shallower_km = [top_km + below for below in (5.0, 2.0, 1.0) if top_km + below < held_km]
            held_km = next(filter(fits, [held_km, *shallower_km]), top_km)
        return DepthChoice(held_km, "the picks would put the source at or above the surface")
    if is_precise and not is_independent and free.depth_km > _WELL_IN_THE_MANTLE_KM:
        return DepthChoice(None)
    # Seen from the side, slow sediments under the nearer stations make a crustal source look just like this one.
    is_from_the_side = not (has_station_above or free.has_depth_phase)
    is_leaving_the_crust = usual_km <= CRUST_KM and max(CRUST_KM, usual_km + 15) < free.depth_km < _BENEATH_THE_CRUST_KM
    if is_from_the_side and is_leaving_the_crust and (is_independent or fits(usual_km, _FAR_WORSE)):
        return DepthChoice(usual_km, f"no station is near enough to confirm {free.depth_km:.0f} km, which fits better")
    trials_km = list(dict.fromkeys([usual_km] if is_precise else [usual_km, default_depth_km(top_km)]))
    if free.nearest_km < _OVERHEAD_KM and max(usual_km, free.depth_km) <= CRUST_KM:
        # Beside a station, a depth far from the best could drag the epicentre of a shallow source far off.
        round_km = [depth_km for depth_km in (*_ROUND_DEPTHS_KM, *trials_km) if depth_km >= top_km]
        trials_km = sorted(round_km, key=lambda depth_km: abs(depth_km - free.depth_km))
    chosen_km = next(filter(fits, trials_km), usual_km if is_at_a_limit else None)
    return DepthChoice(chosen_km, "" if chosen_km is None else "the picks do not resolve it")


def _model_errors_s(fit: TrialFit) -> FloatArray:
    """Return what one standard deviation of each error of the model adds to each time; shape (pick, error)."""
    per_p = np.where(fit.is_s, _S_PER_P, 1.0)
    is_crustal = np.hypot(fit.slopes[:, 1], fit.slopes[:, 2]) > _CRUSTAL_SLOWNESS_S_KM * per_p
    crossings = 2.0 if fit.depth_km < CRUST_KM else 1.0
    crust_s = np.where(is_crustal, fit.travel_s, np.minimum(fit.travel_s, crossings * _CROSSING_S * per_p))
    mantle_s = np.minimum(fit.travel_s - crust_s, _REGIONAL_S * per_p)
    s_only_s = (crust_s + mantle_s / 2) * fit.is_s
    return np.column_stack([_CRUSTAL_SPEEDS * crust_s, _MANTLE_SPEEDS * mantle_s, _VP_VS * s_only_s])


def _solved(fit: TrialFit, sigma_s: FloatArray, unknowns: list[int]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Fit the unknowns and the model's errors. Return the scaled residuals, those errors, and the normal matrix."""
    design = np.nan_to_num(np.column_stack([fit.slopes[:, unknowns], _model_errors_s(fit)])) / sigma_s[:, None]
    data = np.nan_to_num(fit.residual_s / sigma_s, nan=10.0)
    prior = np.diag([1e-9] * len(unknowns) + [1.0] * (design.shape[1] - len(unknowns)))
    left = data
    for _ in range(8):
        weighted = design.T * (_FREEDOM + 1) / (_FREEDOM + left**2)
        step = np.linalg.solve(normal := weighted @ design + prior, weighted @ data)
        left = data - design @ step
    return left, np.asarray(step[len(unknowns) :], float), normal


def _scatter(free: TrialFit, sigma_s: FloatArray, count: int) -> float:
    """Return the picks' scatter in units of their assumed errors, which count for little once there are many."""
    left = _solved(free, sigma_s, [0, 1, 2, 3])[0]
    spare = max(len(left) - count, 0)
    assumed = max(_FREEDOM - spare, 0) + 0.1
    return float(np.sqrt((np.minimum(left**2, 9).sum() + assumed) / (spare + assumed)))


def _misfit(fit: TrialFit, sigma_s: FloatArray, unknowns: list[int]) -> tuple[float, float]:
    """Return a robust chi-squared, and the 90% error of the last unknown."""
    left, errors, normal = _solved(fit, sigma_s, unknowns)
    chi_squared = (_FREEDOM + 1) * np.log1p(left**2 / _FREEDOM).sum() + errors @ errors
    last = len(unknowns) - 1
    return float(chi_squared), _NINETY_PERCENT * float(np.sqrt(abs(np.linalg.inv(normal)[last, last])))
