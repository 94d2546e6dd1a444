"""The locator: it checks the picks, fits them, and decides whether they resolve the depth.

Near a network and with under 40 picks, the fit also starts from other depths. The test for outliers uses a weight of at
least a quarter.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import unit_vectors
from phaselens_engine.source.location.assessment import COLLINEAR_MESSAGE, Location, with_assessment, with_errors
from phaselens_engine.source.location.density import gaussian_in_depth
from phaselens_engine.source.location.depth import DepthChoice, TrialFit, choose_depth, default_depth_km
from phaselens_engine.source.location.forward import ForwardProblem, Hypocentre, PickArrays
from phaselens_engine.source.location.ground_surface import surface_depth_km
from phaselens_engine.source.location.least_squares import (
    NEGLIGIBLE_WEIGHT,
    FixedParameters,
    HypocentreFit,
    best_fit,
    with_traced_rays,
)
from phaselens_engine.source.location.uncertainty import azimuthal_gap_deg, lie_on_great_circle
from phaselens_engine.source.model_errors import calibration_weight

_GROSS_SIGMAS = 10.0
_SPEED_ERROR = 0.02
_DEPTH_PHASES = ("pP", "sP", "pS", "sS")


def locate(
    model: EarthModel,
    readings: PickArrays,
    start: Hypocentre | None,
    fixed_depth_km: float | None,
    *,
    fix_time: bool = False,
    fix_epicentre: bool = False,
    taper_km: Sequence[float] = (),
    must_taper: bool = True,
    is_independent: bool = False,
) -> Location:
    """Locate an earthquake, and raise EngineError if there is no solution at all.

    `start` is the existing origin, if any; its time and epicentre can be fixed. A depth that the picks do not resolve
    is fixed at the start's, which `is_independent` if it rests on more than these picks.

    A pick's weight falls to nothing between the two distances of `taper_km`, measured from the solution itself. If that
    leaves too few picks, the taper is dropped, unless `must_taper`.
    """
    fixed = FixedParameters(fixed_depth_km, fix_time, fix_epicentre)
    forward = ForwardProblem(model, readings)
    _check_solvable(forward, start, fixed)
    location, weight = _solve(forward, start, fixed, is_independent), readings.weight
    for _ in range(3 if taper_km else 0):
        taper = np.interp(location.predicted.distance_deg * model.km_per_deg, taper_km, (1, 0))
        before, weight = weight, np.maximum(readings.weight * taper, NEGLIGIBLE_WEIGHT)
        has_same_picks = ((weight > NEGLIGIBLE_WEIGHT) == (before > NEGLIGIBLE_WEIGHT)).all()
        if has_same_picks and np.abs(weight - before).max() < 0.01:
            break
        if (near := int((taper > 0).sum())) <= len(fixed.free) and not must_taper:
            remark = f"Too few picks are within {taper_km[1]:g} km, the limit of distance weighting, so all are used."
            return replace(location, remarks=(*location.remarks, remark))
        if near < len(fixed.free):
            raise EngineError(
                f"too few picks to locate: only {near} are within {taper_km[1]:g} km, the limit of distance weighting"
            )
        location = _solve(ForwardProblem(model, replace(readings, weight=weight)), start, fixed, is_independent)
    return location


def _check_solvable(forward: ForwardProblem, start: Hypocentre | None, fixed: FixedParameters) -> None:
    """Raise EngineError if the picks are too few or their stations too badly placed to solve for the unknowns."""
    readings, clocks = forward.readings, len(set(forward.clock.tolist()) - {0})
    count = len(readings.phase) - clocks
    stations = len(set(zip(readings.latitude, readings.longitude, strict=True)))
    if start is None and (fixed.time or fixed.epicentre):
        raise EngineError("there is no origin whose time or epicentre could be fixed")
    if not fixed.free:
        raise EngineError("time, epicentre and depth are all fixed, so nothing is left to solve for")
    if fixed.epicentre and count < len(fixed.free):
        raise EngineError(f"too few picks: it needs at least {len(fixed.free)}, not {count}")
    if not fixed.epicentre and (count < 4 - fixed.time or stations < 3):
        raise EngineError(
            f"too few picks to locate: it needs at least {4 - fixed.time}, from 3 stations, not {count} from {stations}"
        )
    if forward.clock.all() and not fixed.time:
        raise EngineError("every pick is marked as having a wrong clock, so the origin time must be fixed")
    if not fixed.epicentre and _are_collinear(forward.stations):
        raise EngineError(COLLINEAR_MESSAGE)


def _are_collinear(stations: FloatArray) -> bool:
    """Tell whether the stations lie along one line, even with the farthest left out in turn.

    From a station with wrong coordinates, a whole network is a point.
    """
    positions = np.unique(stations, axis=0)
    positions = positions[np.linalg.norm(positions - np.median(positions, axis=0), axis=1).argsort()]
    return all(
        lie_on_great_circle(positions[:count]) for count in range(len(positions), max(2, len(positions) // 2), -1)
    )


def _solve(forward: ForwardProblem, start: Hypocentre | None, fixed: FixedParameters, is_independent: bool) -> Location:
    """Locate with one set of weights, and hold the depth if the picks do not resolve it."""
    if fixed.depth_km is not None:
        return _finish(forward, best_fit(forward, start, fixed), start, fixed)
    if start and fixed.epicentre and _depth_phase_groups(forward.readings).any():
        return _solve_by_depth_phases(forward, start, fixed)
    # Four picks fit some depth exactly, so an origin's depth is worth more than theirs; a mere guess is not.
    if start and len(forward.readings.phase) <= len(fixed.free):
        depth_km = default_depth_km(_surface_depth_km(forward, start), start.depth_km)
        fit = best_fit(forward, start, replace(fixed, depth_km=depth_km))
        return _finish(forward, fit, start, fixed, DepthChoice(depth_km, "there are too few picks to resolve it"))
    free = best_fit(forward, start, fixed)
    if free.hypocentre.depth_km < (top_km := _surface_depth_km(forward, free.hypocentre)):
        forward = ForwardProblem(forward.model, forward.readings, top_km)
        free = best_fit(forward, free.hypocentre, fixed)
    fits: dict[float, HypocentreFit] = {}
    # Far outside the network, the free fit may have run along a valley from which no other depth brings it back.
    restart = start or (free.hypocentre if azimuthal_gap_deg(free.predicted.azimuth_deg[free.used]) < 270 else None)

    def fit_at(depth_km: float) -> TrialFit | None:
        with suppress(EngineError):
            fits[depth_km] = best_fit(forward, restart, replace(fixed, depth_km=depth_km))
            return _trial_fit(forward, fits[depth_km], used)
        return None

    # The outliers of a wrong depth may be the very picks that speak against it, so only gross ones are left out.
    is_gross = ~(np.abs(free.residual_s) < _GROSS_SIGMAS * free.sigma_s)
    used = free.used | (~is_gross & (forward.readings.weight > NEGLIGIBLE_WEIGHT))
    known_km = start.depth_km if start else _usual_depth_km(forward.model, free.hypocentre)
    choice = choose_depth(
        _trial_fit(forward, free, used),
        free.sigma_s[used],
        fixed.free[:-1],
        fit_at,
        (top_km, forward.bottom_km),
        known_km,
        is_independent=is_independent,
    )
    if choice.fixed_km is None:
        return _finish(forward, free, start, fixed)
    fit = fits.get(choice.fixed_km) or best_fit(forward, restart, replace(fixed, depth_km=choice.fixed_km))
    return _finish(forward, fit, start, fixed, choice)


def _usual_depth_km(model: EarthModel, source: Hypocentre) -> float | None:
    """Return the median depth of the events that calibrated the model, if the epicentre is among theirs."""
    accuracy = model._options.accuracy
    if accuracy and calibration_weight(model, source.latitude, source.longitude, accuracy.depth_km) > 0.5:
        return accuracy.depth_km
    return None


def _finish(
    forward: ForwardProblem,
    fit: HypocentreFit,
    start: Hypocentre | None,
    fixed: FixedParameters,
    held: DepthChoice | None = None,
) -> Location:
    """Return a fit in the tables as a location, with exact residuals, its errors and the remarks on it."""
    solved = replace(fixed, depth_km=held.fixed_km) if held else fixed
    fit = with_traced_rays(forward, fit, solved)
    if start and fixed.epicentre:
        fit = replace(fit, hypocentre=replace(fit.hypocentre, latitude=start.latitude, longitude=start.longitude))
    top_km = _surface_depth_km(forward, fit.hypocentre)
    location = with_errors(forward, fit, fixed.free, top_km, depth_is_fixed=solved.depth_km is not None)
    location = location if fixed.epicentre else with_assessment(forward, location, start)
    return replace(location, remarks=(held.remark, *location.remarks)) if held else location


def _surface_depth_km(forward: ForwardProblem, source: Hypocentre) -> float:
    """Return the depth of the ground's surface above a source."""
    cosines = np.minimum(forward.stations @ unit_vectors(source.latitude, source.longitude), 1)
    distance_km = forward.model.radius_km * np.arccos(np.maximum(cosines, -1))
    return max(forward.top_km, surface_depth_km(distance_km, forward.ground_km, source.latitude, source.longitude))


def _trial_fit(forward: ForwardProblem, fit: HypocentreFit, used: BoolArray) -> TrialFit:
    phases, predicted = zip(forward.readings.phase, fit.used.tolist(), strict=True), fit.predicted
    return TrialFit(
        fit.hypocentre.depth_km,
        fit.residual_s[used],
        predicted.travel_s[used],
        predicted.derivatives[used],
        forward.is_s[used],
        float(predicted.distance_deg[used].min()) * forward.model.km_per_deg,
        has_depth_phase=any(phase[:2] in _DEPTH_PHASES for phase, is_used in phases if is_used),
    )


def _solve_by_depth_phases(forward: ForwardProblem, start: Hypocentre, fixed: FixedParameters) -> Location:
    """Solve at a fixed epicentre, where a depth phase counts by its delay after the direct wave at its station.

    The rest of the path cancels in that delay.
    """
    readings, clock = forward.readings, _depth_phase_groups(forward.readings)
    weight = np.where(clock > 0, readings.weight, NEGLIGIBLE_WEIGHT)
    delays = ForwardProblem(forward.model, replace(readings, clock_group=clock, weight=weight))
    depth_alone = FixedParameters(None, time=True, epicentre=True)
    by_delays = _finish(delays, best_fit(delays, start, depth_alone), start, depth_alone)
    source = by_delays.hypocentre
    if fixed.time:
        residual_s = forward.residual_s(np.array([source.time_s]), by_delays.predicted.travel_s[None])[0]
        rms_s = float(np.sqrt(np.mean(residual_s[by_delays.weight > 0] ** 2)))
        location = replace(by_delays, residual_s=residual_s, rms_s=rms_s)
    else:
        time_alone = FixedParameters(source.depth_km, epicentre=True)
        location = _finish(forward, best_fit(forward, source, time_alone), start, time_alone)
    error_km = float(np.hypot(by_delays.ellipse.depth_km or 0, 1 + _SPEED_ERROR * source.depth_km))
    density = gaussian_in_depth(source.depth_km, error_km, _surface_depth_km(forward, source))
    _, above_km, below_km = density.depth_errors_km(source.depth_km)
    ellipse = replace(location.ellipse, depth_km=error_km, depth_above_km=above_km, depth_below_km=below_km)
    count = sum(phase[:2] in _DEPTH_PHASES for phase in np.array(readings.phase)[by_delays.weight > 0])
    remark = f"The depth is from {count} depth phase{'' if count == 1 else 's'}; "
    remarks = [remark + f"its error allows for speeds above the source that are {_SPEED_ERROR:.0%} wrong."]
    if not forward.top_km + 0.01 < source.depth_km < forward.bottom_km - 1:
        remarks.append("The depth is at the limit of its range; consider fixing it.")
    return replace(location, depth_is_fixed=False, ellipse=ellipse, density=density, remarks=tuple(remarks))


def _depth_phase_groups(readings: PickArrays) -> IntArray:
    """Return a number that each depth phase shares with its direct wave, as pP does with P; 0 for other picks."""
    groups: dict[tuple[float, float, str], list[int]] = {}
    for at, phase in enumerate(readings.phase):
        wave = phase[1:] if phase[:2] in _DEPTH_PHASES else phase
        groups.setdefault((readings.latitude[at], readings.longitude[at], wave.removesuffix("dif")), []).append(at)
    clock = np.zeros(len(readings.phase), np.intp)
    for number, members in enumerate(groups.values(), start=1):
        if len(members) > 1 and any(readings.phase[at][:2] in _DEPTH_PHASES for at in members):
            clock[members] = number
    return clock
