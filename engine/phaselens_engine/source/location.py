"""Earthquake location, with the checks of what the picks can support."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import distance_azimuth_between
from phaselens_engine.source.depth import DepthChoice, TrialFit, choose_depth, default_depth_km
from phaselens_engine.source.forward import (
    ForwardProblem,
    Hypocentre,
    PickArrays,
    unit_vectors,
)
from phaselens_engine.source.ground_surface import surface_depth_km
from phaselens_engine.source.least_squares import (
    MAX_DEPTH_KM,
    NEGLIGIBLE_WEIGHT,
    FixedParameters,
    Location,
    best_fit,
    pick_errors_s,
)
from phaselens_engine.source.uncertainty import confidence_ellipse, lie_on_great_circle

_MAX_RMS_SIGMAS = 8.0
_FIXED_DEPTH_ERROR_KM = 5.0
_GROSS_SIGMAS = 10.0
_UNBOUNDED_KM = 1000.0
_SPEED_ERROR = 0.02
_DEPTH_PHASES = ("pP", "sP", "pS", "sS")
_COLLINEAR_MESSAGE = "the stations lie along one line, so the source could be on either side of it"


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
            remark = (
                f"Too few picks are within {taper_km[1]:g} km, where the weights end, so the farther ones count too."
            )
            return replace(location, remarks=(*location.remarks, remark))
        if near < len(fixed.free):
            raise EngineError(
                f"too few picks to locate: only {near} are within {taper_km[1]:g} km, where the weights end"
            )
        location = _solve(ForwardProblem(model, replace(readings, weight=weight)), start, fixed, is_independent)
    return location


def _check_solvable(forward: ForwardProblem, start: Hypocentre | None, fixed: FixedParameters) -> None:
    """Raise EngineError if the picks are too few or their stations too badly placed to solve for the unknowns."""
    readings, clocks = forward.readings, len(set(forward.clock.tolist()) - {0})
    count = len(readings.phase) - clocks
    stations = len(set(zip(readings.latitude, readings.longitude, strict=True)))
    if start is None and (fixed.time or fixed.epicentre):
        raise EngineError("there is no origin whose time or epicentre could be held")
    if not fixed.free:
        raise EngineError("time, epicentre and depth are all held, so nothing is left to solve for")
    if fixed.epicentre and count < len(fixed.free):
        raise EngineError(f"too few picks: it takes at least {len(fixed.free)}, not {count}")
    if not fixed.epicentre and (count < 4 - fixed.time or stations < 3):
        raise EngineError(
            f"too few picks to locate: it takes at least {4 - fixed.time}, from 3 stations, not {count} from {stations}"
        )
    if forward.clock.all() and not fixed.time:
        raise EngineError("every pick is marked as having a wrong clock, so the origin time must be held")
    if not fixed.epicentre and _are_collinear(forward.stations):
        raise EngineError(_COLLINEAR_MESSAGE)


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
    """Locate with one set of weights, and fix the depth if the picks do not resolve it."""
    if fixed.depth_km is not None and not fixed.epicentre:
        return _with_assessment(forward, best_fit(forward, start, fixed), start)
    if start and fixed.epicentre and (fixed.depth_km is not None or _depth_phase_groups(forward.readings).any()):
        return _solve_at_fixed_epicentre(forward, start, fixed)
    # Four picks fit some depth exactly, so an origin's depth is worth more than theirs; a mere guess is not.
    if start and len(forward.readings.phase) <= len(fixed.free):
        depth_km = default_depth_km(_surface_depth_km(forward, start), start.depth_km)
        location = best_fit(forward, start, replace(fixed, depth_km=depth_km))
        return _with_fixed_depth(forward, location, start, fixed, "there are too few picks to resolve it")
    free = best_fit(forward, start, fixed)
    if free.hypocentre.depth_km < (top_km := _surface_depth_km(forward, free.hypocentre)):
        forward = ForwardProblem(forward.model, forward.readings, top_km)
        free = best_fit(forward, free.hypocentre, fixed)
    fits: dict[float, Location] = {}

    def fit_at(depth_km: float) -> TrialFit | None:
        with suppress(EngineError):
            fits[depth_km] = best_fit(forward, start or free.hypocentre, replace(fixed, depth_km=depth_km))
            return _trial_fit(forward, fits[depth_km], used)
        return None

    # The outliers of a wrong depth may be the very picks that speak against it, so only gross ones are left out.
    sigma_s = pick_errors_s(forward.readings, free.predicted)
    is_gross = ~(np.abs(free.residual_s) < _GROSS_SIGMAS * sigma_s)
    used = (free.weight > 0) | (~is_gross & (forward.readings.weight > NEGLIGIBLE_WEIGHT))
    limits_km = top_km, min(MAX_DEPTH_KM, forward.model.depth_range_km[1])
    known_km = start.depth_km if start else None
    trial = _trial_fit(forward, free, used)
    choice = choose_depth(
        trial, sigma_s[used], fixed.free[:-1], fit_at, limits_km, known_km, is_independent=is_independent
    )
    if choice.fixed_km is None:
        return free if fixed.epicentre else _with_assessment(forward, free, start)
    location = fits.get(choice.fixed_km) or best_fit(
        forward, start or free.hypocentre, replace(fixed, depth_km=choice.fixed_km)
    )
    return _with_fixed_depth(forward, location, start, fixed, choice.reason)


def _surface_depth_km(forward: ForwardProblem, source: Hypocentre) -> float:
    """Return the depth of the ground's surface above a source."""
    cosines = np.clip(forward.stations @ unit_vectors(source.latitude, source.longitude), -1, 1)
    distance_km = forward.model.radius_km * np.arccos(cosines)
    return max(forward.top_km, surface_depth_km(distance_km, forward.ground_km, source.latitude, source.longitude))


def _trial_fit(forward: ForwardProblem, location: Location, used: BoolArray) -> TrialFit:
    is_s = np.array([phase.lstrip("ps")[:1] == "S" or phase == "s" for phase in forward.readings.phase])
    has_depth_phase = any(
        p[:2] in _DEPTH_PHASES for p, w in zip(forward.readings.phase, location.weight, strict=True) if w
    )
    predicted = location.predicted
    return TrialFit(
        location.hypocentre.depth_km,
        location.residual_s[used],
        predicted.travel_s[used],
        predicted.derivatives[used],
        is_s[used],
        float(predicted.distance_deg[used].min()) * forward.model.km_per_deg,
        has_depth_phase,
    )


def _with_fixed_depth(
    forward: ForwardProblem, location: Location, start: Hypocentre | None, fixed: FixedParameters, reason: str
) -> Location:
    """Return a location whose depth had to be fixed, with the reason, and an ellipse that allows for its error."""
    if not fixed.epicentre:
        # The depth is fixed, but not known, and the epicentre moves with it.
        used, sigma_s = location.weight > 0, pick_errors_s(forward.readings, location.predicted)
        ellipse = confidence_ellipse(
            np.vstack([location.predicted.derivatives[used], [0, 0, 0, 1]]),
            np.append(location.residual_s[used], 0),
            np.append(sigma_s[used], _FIXED_DEPTH_ERROR_KM),
            fixed.free,
            len(set(forward.clock[used].tolist()) - {0}),
        )
        location = _with_assessment(forward, replace(location, ellipse=replace(ellipse, depth_km=None)), start)
    return replace(location, remarks=(DepthChoice(location.hypocentre.depth_km, reason).remark, *location.remarks))


def _solve_at_fixed_epicentre(forward: ForwardProblem, start: Hypocentre, fixed: FixedParameters) -> Location:
    """Solve at a fixed epicentre, where a depth phase counts by its delay after the direct wave at its station.

    The rest of the path cancels in that delay.
    """
    readings, clock = forward.readings, _depth_phase_groups(forward.readings)
    if fixed.depth_km is not None:
        return best_fit(forward, start, fixed)
    weight = np.where(clock > 0, readings.weight, NEGLIGIBLE_WEIGHT)
    by_delays = best_fit(
        ForwardProblem(forward.model, replace(readings, clock_group=clock, weight=weight)),
        start,
        FixedParameters(None, True, True),
    )
    depth_km = by_delays.hypocentre.depth_km
    if fixed.time:
        location = replace(by_delays, residual_s=forward.residual_s(by_delays.hypocentre, by_delays.predicted))
    else:
        location = best_fit(forward, by_delays.hypocentre, FixedParameters(depth_km, epicentre=True))
    error_km = float(np.hypot(by_delays.ellipse.depth_km or 0, 1 + _SPEED_ERROR * depth_km))
    count = sum(
        phase[:2] in _DEPTH_PHASES for phase, weight in zip(readings.phase, by_delays.weight, strict=True) if weight
    )
    remark = f"The depth is from {count} depth phase{'' if count == 1 else 's'}; "
    remark += f"its error allows for speeds above the source that are {_SPEED_ERROR:.0%} wrong."
    location = replace(location, depth_is_fixed=False, ellipse=replace(location.ellipse, depth_km=error_km))
    return replace(location, remarks=(remark, *_limit_remarks(forward, location)))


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


def _limit_remarks(forward: ForwardProblem, location: Location) -> list[str]:
    remarks = []
    if not location.depth_is_fixed and not forward.top_km + 0.01 < location.hypocentre.depth_km < MAX_DEPTH_KM - 1:
        remarks.append("The depth has run to its limit; consider fixing it.")
    return remarks


def _median_distance_km(forward: ForwardProblem, location: Location) -> float:
    return float(np.median(location.predicted.distance_deg[location.weight > 0])) * forward.model.km_per_deg


def _is_poorly_constrained(forward: ForwardProblem, location: Location) -> bool:
    return not location.ellipse.major_km < min(max(25.0, 0.5 * _median_distance_km(forward, location)), 1000.0)


def _rejection_reason(forward: ForwardProblem, location: Location, start: Hypocentre | None) -> str:
    """Return why the solution must be rejected, or an empty string.

    A poorly constrained epicentre is better than none, but no reason to give up an existing origin.
    """
    used, major_km = location.weight > 0, location.ellipse.major_km
    sigmas = location.residual_s[used] / pick_errors_s(forward.readings, location.predicted)[used]
    if used[forward.readings.weight > NEGLIGIBLE_WEIGHT].mean() < 0.55 or np.sqrt(np.mean(sigmas**2)) > _MAX_RMS_SIGMAS:
        fit = f"RMS {location.rms_s:.2g} s from {used.sum()} of {len(used)}"
        return f"the picks do not agree on one source ({fit}); check their phases"
    if lie_on_great_circle(forward.stations[used]):
        return _COLLINEAR_MESSAGE
    is_unbounded = not major_km < _UNBOUNDED_KM
    moved_km = (
        distance_azimuth_between(
            (start.latitude, start.longitude), (location.hypocentre.latitude, location.hypocentre.longitude)
        ).distance_km
        if start
        else 0
    )
    is_one_sided = location.gap_deg > 300 and min(moved_km, major_km) > 25
    if is_unbounded or is_one_sided or (start and _is_poorly_constrained(forward, location)):
        has_s = any(phase[:1] == "S" for phase in forward.readings.phase)
        where = "could be almost anywhere" if is_unbounded else f"is uncertain by {major_km:,.0f} km"
        return (
            f"the geometry is too poor: with an azimuthal gap of {location.gap_deg:.0f}°, the epicentre {where}. "
            f"Add {'' if has_s else 'S picks, or '}stations on other sides"
        )
    return ""


def _with_assessment(forward: ForwardProblem, location: Location, start: Hypocentre | None) -> Location:
    """Return the location with its remarks, its warning and any reason to reject it."""
    rejection, warning, remarks = _rejection_reason(forward, location, start), "", []
    if not rejection and _is_poorly_constrained(forward, location):
        warning = f"This is only a start: the epicentre is uncertain by {location.ellipse.major_km:,.0f} km."
        remarks.append(warning)
    elif not rejection and location.gap_deg > 330:
        warning = f"With a gap of {location.gap_deg:.0f}°, the source may be much farther off than its ellipse shows."
        remarks.append(warning)
    if (location.weight > 0).sum() <= 4 - location.depth_is_fixed:
        remarks.append("There is no pick to spare, so a wrong one would not show.")
    if location.gap_deg > 180:
        remarks.append(
            "The source is outside the network, where errors in the model matter more than the ellipse shows."
        )
    return replace(location, remarks=tuple(remarks), warning=warning, rejection_reason=rejection)
