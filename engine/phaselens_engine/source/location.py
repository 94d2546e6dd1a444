"""Locating an earthquake by robust weighted least squares."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray
from phaselens_engine.earth.geodesy import separation
from phaselens_engine.source.forward import (
    Forward,
    Hypocentre,
    Predicted,
    Readings,
    north_and_east,
    options_of,
    position_of,
    unit_vectors,
)
from phaselens_engine.source.search import starting_points
from phaselens_engine.source.uncertainty import Ellipse, azimuthal_gap_deg, confidence, is_mirrored

USUAL_DEPTH_KM = 10.0
_DEEPEST_KM = 800.0
_OUTLIER_SIGMAS = 4.5
_UNREACHED_SIGMAS = 10.0
_MOST_STEPS = 60
_WORST_FIT_SIGMAS = 8.0
_BOUNDLESS_KM = 1000.0
_DEPTH_PHASES = ("pP", "sP", "pS", "sS")
_IN_LINE = "the stations lie along one line, so the source could be on either side of it"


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
class _Fit:
    source: Hypocentre
    predicted: Predicted
    residual_s: FloatArray
    converged: bool


def locate(model: EarthModel, readings: Readings, start: Hypocentre | None, fixed_depth_km: float | None) -> Location:
    """Raises EngineError, in plain words, if there is no solution at all. `start` is the origin in hand, if any."""
    count, places = len(readings.phase), len(set(zip(readings.latitude, readings.longitude, strict=True)))
    if count < 4 or places < 3:
        raise EngineError(f"too few picks to locate: it takes at least 4, from 3 stations, not {count} from {places}")
    forward = Forward(model, readings)
    if is_mirrored(forward.stations):
        raise EngineError(_IN_LINE)
    if fixed_depth_km is not None:
        return _judged(forward, _locate(forward, start, fixed_depth_km), start)
    # Four picks fit some depth exactly, so an origin's depth is worth more than theirs; a mere guess is not.
    free = _locate(forward, start, None) if count > 4 or start is None else None
    if free and (free.ellipse.depth_km or 0) < max(150, 0.5 * free.source.depth_km):
        found = _judged(forward, free, start)
        if not found.objection and not _is_loose(forward, found):
            return _with_doubt_of_depth(forward, found, start)
    depth_km = start.depth_km if start else USUAL_DEPTH_KM
    held = _judged(forward, _locate(forward, start, depth_km), start)
    return replace(
        held, remarks=(f"The picks do not settle the depth, so it is held at {depth_km:g} km.", *held.remarks)
    )


def _locate(forward: Forward, start: Hypocentre | None, fixed_km: float | None) -> Location:
    fits = [_robust_fit(forward, start, fixed_km)] if start else []
    if not fits or not _fits_well(forward, fits[0]):
        fits += [_robust_fit(forward, source, fixed_km) for source in starting_points(forward, fixed_km, 4)]
    return _without_outliers(forward, min(fits, key=lambda fit: _misfit(forward, fit)), fixed_km)


def _robust_fit(forward: Forward, source: Hypocentre, fixed_km: float | None) -> _Fit:
    depth_km = float(np.clip(source.depth_km, 1, _DEEPEST_KM - 1)) if fixed_km is None else fixed_km
    predicted = forward.at(source := replace(source, depth_km=depth_km), exact=True)
    residual_s = forward.readings.time_s - source.time_s - predicted.travel_s
    if np.isfinite(residual_s).any():
        source = replace(source, time_s=source.time_s + float(np.nanmedian(residual_s)))
    # Far from the answer every residual is large, and a harsh loss would see nothing but outliers.
    sigma_s = _sigmas_s(forward.readings, predicted)
    scale = max(1.5, float(np.median(np.nan_to_num(np.abs(_residual_s(forward, source, predicted)) / sigma_s))))
    fit = _descend(forward, source, predicted, sigma_s * scale, fixed_km is None, "cauchy")
    if scale > 3:
        fit = _descend(
            forward,
            fit.source,
            fit.predicted,
            2 * _sigmas_s(forward.readings, fit.predicted),
            fixed_km is None,
            "cauchy",
        )
    return fit


def _misfit(forward: Forward, fit: _Fit) -> float:
    sigma_s = _sigmas_s(forward.readings, fit.predicted)
    sigmas = np.nan_to_num(fit.residual_s / sigma_s, nan=_UNREACHED_SIGMAS)
    return float(np.mean(np.log1p((sigmas / 2) ** 2) + np.log(sigma_s)))


def _without_outliers(forward: Forward, fit: _Fit, fixed_km: float | None) -> Location:
    """Fitted again with plain weights, so that the usual statistics hold."""
    sigma_s, used = _sigmas_s(forward.readings, fit.predicted), np.zeros(len(fit.residual_s), np.bool_)
    for _ in range(3):
        before, used = used, _inliers(fit.residual_s / sigma_s, 4 if fixed_km is None else 3)
        if (used == before).all() or used.sum() < 3:
            break
        predicted = forward.at(fit.source, exact=True)
        fit = _descend(forward, fit.source, predicted, np.where(used, sigma_s, np.inf), fixed_km is None, "linear")
    used &= np.isfinite(fit.residual_s)
    if used.sum() < 3 or not fit.converged:
        raise EngineError("the location does not converge; check the names of the phases and the largest residuals")
    weight = np.where(used, sigma_s[used].min() / sigma_s, 0.0)
    ellipse = confidence(
        fit.predicted.slopes[used, : 4 if fixed_km is None else 3], fit.residual_s[used], sigma_s[used]
    )
    rms_s = float(np.sqrt(np.average(fit.residual_s[used] ** 2, weights=weight[used] ** 2)))
    gap_deg = azimuthal_gap_deg(fit.predicted.azimuth_deg[used])
    return Location(fit.source, fixed_km is not None, fit.predicted, fit.residual_s, weight, rms_s, gap_deg, ellipse)


def _sigmas_s(readings: Readings, predicted: Predicted) -> FloatArray:
    """The reading's own error, and the model's, which grows with the way travelled."""
    travel_s = np.nan_to_num(predicted.travel_s, nan=600.0)
    model_s = np.minimum(0.08 + 0.012 * travel_s, 0.7 + 0.0004 * travel_s)
    known = np.isfinite(readings.uncertainty_s)
    return np.asarray(np.where(known, np.hypot(readings.uncertainty_s, 0.7 * model_s), model_s) / readings.weight)


def _residual_s(forward: Forward, source: Hypocentre, predicted: Predicted) -> FloatArray:
    return forward.readings.time_s - source.time_s - predicted.travel_s


def _fits_well(forward: Forward, fit: _Fit) -> bool:
    sigmas = np.nan_to_num(np.abs(fit.residual_s) / _sigmas_s(forward.readings, fit.predicted), nan=np.inf)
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
    free: bool,
    loss: Literal["linear", "cauchy"],
) -> _Fit:
    from scipy.optimize import least_squares

    centre = unit_vectors(start.latitude, start.longitude)
    axes = north_and_east(centre) / np.degrees(forward.model.km_per_deg)
    x0 = np.array([0.0, 0.0, 0.0, start.depth_km][: 3 + free])
    seen = {x0.tobytes(): (start, first)}

    def evaluate(x: FloatArray) -> tuple[Hypocentre, Predicted]:
        if x.tobytes() not in seen:
            place = position_of(centre + x[1:3] @ axes)
            source = Hypocentre(start.time_s + x[0], *place, float(x[3]) if free else start.depth_km)
            seen[x.tobytes()] = source, forward.at(source)
        return seen[x.tobytes()]

    def residuals(x: FloatArray) -> FloatArray:
        return np.nan_to_num(_residual_s(forward, *evaluate(x)) / sigma_s, nan=_UNREACHED_SIGMAS) * np.isfinite(sigma_s)

    def slopes(x: FloatArray) -> FloatArray:
        source, predicted = evaluate(x)
        # The unknowns count from the start, and north has turned since.
        turned = north_and_east(unit_vectors(source.latitude, source.longitude)) @ north_and_east(centre).T
        found = predicted.slopes * np.isfinite(predicted.travel_s)[:, None]
        found[:, 1:3] = found[:, 1:3] @ turned / np.linalg.norm(centre + x[1:3] @ axes)
        return np.asarray(-found[:, : len(x)] / sigma_s[:, None])

    deepest_km = min(_DEEPEST_KM, forward.model.depth_range_km[1])
    bounds = ([-np.inf] * 3 + [forward.top_km] * free, [np.inf] * 3 + [deepest_km] * free)
    reach_km = max(10.0, 0.1 * float(np.median(first.distance_deg)) * forward.model.km_per_deg)
    scale = np.array([reach_km / 6, reach_km, reach_km, max(start.depth_km, reach_km / 4)][: len(x0)])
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
    return _Fit(source, predicted, _residual_s(forward, source, predicted), bool(found.status > 0))


def _typical_km(forward: Forward, found: Location) -> float:
    return float(np.median(found.predicted.distance_deg[found.weight > 0])) * forward.model.km_per_deg


def _is_loose(forward: Forward, found: Location) -> bool:
    return not found.ellipse.major_km < min(max(25.0, 0.5 * _typical_km(forward, found)), 1000.0)


def _objection(forward: Forward, found: Location, start: Hypocentre | None) -> str:
    """A loose epicentre is better than none, but no reason to give up an origin."""
    used, major_km = found.weight > 0, found.ellipse.major_km
    sigmas = found.residual_s[used] / _sigmas_s(forward.readings, found.predicted)[used]
    if used.mean() < 0.55 or np.sqrt(np.mean(sigmas**2)) > _WORST_FIT_SIGMAS:
        fit = f"RMS {found.rms_s:.2g} s from {used.sum()} of {len(used)}"
        return f"the picks do not agree on one source ({fit}); check their phases"
    if is_mirrored(forward.stations[used]):
        return _IN_LINE
    is_boundless = not major_km < _BOUNDLESS_KM
    moved_km = (
        separation((start.latitude, start.longitude), (found.source.latitude, found.source.longitude)).distance_km
        if start
        else 0
    )
    is_one_sided = found.gap_deg > 300 and min(moved_km, major_km) > 25
    if is_boundless or is_one_sided or (start and _is_loose(forward, found)):
        has_s = any(phase[:1] == "S" for phase in forward.readings.phase)
        where = "could be almost anywhere" if is_boundless else f"is uncertain by {major_km:,.0f} km"
        return (
            f"the geometry is too poor: with an azimuthal gap of {found.gap_deg:.0f}°, the epicentre {where}. "
            f"Add {'' if has_s else 'S picks, or '}stations on other sides"
        )
    return ""


def _judged(forward: Forward, found: Location, start: Hypocentre | None) -> Location:
    objection, doubt, remarks = _objection(forward, found, start), "", []
    if not objection and _is_loose(forward, found):
        doubt = f"This is only a start: the epicentre is uncertain by {found.ellipse.major_km:,.0f} km."
        remarks.append(doubt)
    elif not objection and found.gap_deg > 330:
        doubt = f"With a gap of {found.gap_deg:.0f}°, the source may be much farther off than its ellipse shows."
        remarks.append(doubt)
    if (found.weight > 0).sum() <= 4 - found.depth_is_fixed:
        remarks.append("There is no pick to spare, so a wrong one would not show.")
    if found.gap_deg > 180:
        remarks.append(
            "The source is outside the network, where errors in the model matter more than the ellipse shows."
        )
    if not found.depth_is_fixed and not forward.top_km + 0.01 < found.source.depth_km < _DEEPEST_KM - 1:
        remarks.append("The depth has run to its limit; consider fixing it.")
    if datum_km := options_of(forward.model).datum_km:
        remarks.append(f"The depth counts from {1000 * datum_km:,.0f} m above sea level, the datum of the model.")
    return replace(found, remarks=tuple(remarks), doubt=doubt, objection=objection)


def _with_doubt_of_depth(forward: Forward, found: Location, start: Hypocentre | None) -> Location:
    """From afar, depth trades off against the model's speeds, and a depth that has run away hides how far that is."""
    used = found.weight > 0
    nearest_km = float(found.predicted.distance_deg[used].min()) * forward.model.km_per_deg
    depth_km = min(found.source.depth_km, (start or found.source).depth_km)
    phases = (phase for phase, use in zip(forward.readings.phase, used, strict=True) if use)
    if nearest_km <= 2 * max(depth_km, USUAL_DEPTH_KM) or any(phase[:2] in _DEPTH_PHASES for phase in phases):
        return found
    remark = f"With no depth phase, and no station within {int(nearest_km):,} km, the depth rests on the model."
    before_km = start.depth_km if start else USUAL_DEPTH_KM
    if abs(found.source.depth_km - before_km) <= max(15.0, 0.25 * before_km):
        return replace(found, remarks=(*found.remarks, remark))
    doubt = f"The depth of {found.source.depth_km:.0f} km is doubtful. {remark}"
    return replace(found, remarks=(doubt, *found.remarks), doubt=doubt)
