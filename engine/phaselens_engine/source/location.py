"""Locating an earthquake, and judging what the picks can support."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import separation
from phaselens_engine.source.depth import DepthChoice, TrialFit, choose_depth, default_depth_km
from phaselens_engine.source.forward import (
    Forward,
    Hypocentre,
    Readings,
    unit_vectors,
)
from phaselens_engine.source.ground_surface import surface_depth_km
from phaselens_engine.source.least_squares import DEEPEST_KM, NO_WEIGHT, Held, Location, best_fit, sigmas_s
from phaselens_engine.source.uncertainty import confidence, is_mirrored

_WORST_FIT_SIGMAS = 8.0
_HELD_DEPTH_ERROR_KM = 5.0
_GROSS_SIGMAS = 10.0
_BOUNDLESS_KM = 1000.0
_SPEEDS_WRONG_BY = 0.02
_DEPTH_PHASES = ("pP", "sP", "pS", "sS")
_IN_LINE = "the stations lie along one line, so the source could be on either side of it"


def locate(
    model: EarthModel,
    readings: Readings,
    start: Hypocentre | None,
    fixed_depth_km: float | None,
    *,
    hold_time: bool = False,
    hold_epicentre: bool = False,
    taper_km: Sequence[float] = (),
    must_taper: bool = True,
    is_independent: bool = False,
) -> Location:
    """Raises EngineError, in plain words, if there is no solution at all. `start` is the origin in hand, if any.

    A pick's weight falls to nothing between the distances of `taper_km`, from the solution itself; unless that leaves
    too few and it need not. A depth that the picks do not resolve is held at the start's, which `is_independent` if
    it rests on more than these picks.
    """
    held = Held(fixed_depth_km, hold_time, hold_epicentre)
    _check(forward := Forward(model, readings), start, held)
    found, weight = _solve(forward, start, held, is_independent), readings.weight
    for _ in range(3 * bool(taper_km)):
        share = np.interp(found.predicted.distance_deg * model.km_per_deg, taper_km, (1, 0))
        before, weight = weight, np.maximum(readings.weight * share, NO_WEIGHT)
        if np.abs(weight - before).max() < 0.01 and ((weight > NO_WEIGHT) == (before > NO_WEIGHT)).all():
            break
        if (near := int((share > 0).sum())) <= len(held.free) and not must_taper:
            remark = (
                f"Too few picks are within {taper_km[1]:g} km, where the weights end, so the farther ones count too."
            )
            return replace(found, remarks=(*found.remarks, remark))
        if near < len(held.free):
            raise EngineError(
                f"too few picks to locate: only {near} are within {taper_km[1]:g} km, where the weights end"
            )
        found = _solve(Forward(model, replace(readings, weight=weight)), start, held, is_independent)
    return found


def _check(forward: Forward, start: Hypocentre | None, held: Held) -> None:
    readings, clocks = forward.readings, len(set(forward.clock.tolist()) - {0})
    count, places = len(readings.phase) - clocks, len(set(zip(readings.latitude, readings.longitude, strict=True)))
    if start is None and (held.time or held.epicentre):
        raise EngineError("there is no origin whose time or epicentre could be held")
    if not held.free:
        raise EngineError("time, epicentre and depth are all held, so nothing is left to solve for")
    if held.epicentre and count < len(held.free):
        raise EngineError(f"too few picks: it takes at least {len(held.free)}, not {count}")
    if not held.epicentre and (count < 4 - held.time or places < 3):
        raise EngineError(
            f"too few picks to locate: it takes at least {4 - held.time}, from 3 stations, not {count} from {places}"
        )
    if forward.clock.all() and not held.time:
        raise EngineError("every pick is marked as having a wrong clock, so the origin time must be held")
    if not held.epicentre and _lie_in_line(forward.stations):
        raise EngineError(_IN_LINE)


def _lie_in_line(stations: FloatArray) -> bool:
    """From a station with wrong coordinates, a whole network is a point. So the farthest are left out in turn."""
    places = np.unique(stations, axis=0)
    places = places[np.linalg.norm(places - np.median(places, axis=0), axis=1).argsort()]
    return all(is_mirrored(places[:count]) for count in range(len(places), max(2, len(places) // 2), -1))


def _solve(forward: Forward, start: Hypocentre | None, held: Held, is_independent: bool) -> Location:
    if held.depth_km is not None and not held.epicentre:
        return _judged(forward, best_fit(forward, start, held), start)
    if start and held.epicentre and (held.depth_km is not None or _pairs_with_depth_phases(forward.readings).any()):
        return _at_the_epicentre(forward, start, held)
    # Four picks fit some depth exactly, so an origin's depth is worth more than theirs; a mere guess is not.
    if start and len(forward.readings.phase) <= len(held.free):
        depth_km = default_depth_km(_top_km(forward, start), start.depth_km)
        found = best_fit(forward, start, replace(held, depth_km=depth_km))
        return _with_held_depth(forward, found, start, held, "there are too few picks to resolve it")
    free = best_fit(forward, start, held)
    if free.source.depth_km < (top_km := _top_km(forward, free.source)):
        free = best_fit(forward := Forward(forward.model, forward.readings, top_km), free.source, held)
    fits: dict[float, Location] = {}

    def fit_at(depth_km: float) -> TrialFit | None:
        with suppress(EngineError):
            fits[depth_km] = best_fit(forward, start or free.source, replace(held, depth_km=depth_km))
            return _trial_fit(forward, fits[depth_km], used)
        return None

    # The outliers of a wrong depth may be the very picks that speak against it, so only gross ones are left out.
    sigma_s = sigmas_s(forward.readings, free.predicted)
    used = (free.weight > 0) | (np.abs(free.residual_s) < _GROSS_SIGMAS * sigma_s) & (
        forward.readings.weight > NO_WEIGHT
    )
    limits_km = top_km, min(DEEPEST_KM, forward.model.depth_range_km[1])
    known_km, trial = start.depth_km if start else None, _trial_fit(forward, free, used)
    choice = choose_depth(
        trial, sigma_s[used], held.free[:-1], fit_at, limits_km, known_km, is_independent=is_independent
    )
    if choice.held_km is None:
        return free if held.epicentre else _judged(forward, free, start)
    found = fits.get(choice.held_km) or best_fit(forward, start or free.source, replace(held, depth_km=choice.held_km))
    return _with_held_depth(forward, found, start, held, choice.reason)


def _top_km(forward: Forward, source: Hypocentre) -> float:
    """Return the depth of the ground's surface above a source."""
    cosines = np.clip(forward.stations @ unit_vectors(source.latitude, source.longitude), -1, 1)
    distance_km = forward.model.radius_km * np.arccos(cosines)
    return max(forward.top_km, surface_depth_km(distance_km, forward.ground_km, source.latitude, source.longitude))


def _trial_fit(forward: Forward, found: Location, used: BoolArray) -> TrialFit:
    is_s = np.array([phase.lstrip("ps")[:1] == "S" or phase == "s" for phase in forward.readings.phase])
    has_depth_phase = any(
        p[:2] in _DEPTH_PHASES for p, w in zip(forward.readings.phase, found.weight, strict=True) if w
    )
    predicted = found.predicted
    return TrialFit(
        found.source.depth_km,
        found.residual_s[used],
        predicted.travel_s[used],
        predicted.slopes[used],
        is_s[used],
        float(predicted.distance_deg[used].min()) * forward.model.km_per_deg,
        has_depth_phase,
    )


def _with_held_depth(forward: Forward, found: Location, start: Hypocentre | None, held: Held, reason: str) -> Location:
    if not held.epicentre:
        # The depth is held, but not known, and the epicentre moves with it.
        used, sigma_s = found.weight > 0, sigmas_s(forward.readings, found.predicted)
        ellipse = confidence(
            np.vstack([found.predicted.slopes[used], [0, 0, 0, 1]]),
            np.append(found.residual_s[used], 0),
            np.append(sigma_s[used], _HELD_DEPTH_ERROR_KM),
            held.free,
            len(set(forward.clock[used].tolist()) - {0}),
        )
        found = _judged(forward, replace(found, ellipse=replace(ellipse, depth_km=None)), start)
    return replace(found, remarks=(DepthChoice(found.source.depth_km, reason).remark, *found.remarks))


def _at_the_epicentre(forward: Forward, start: Hypocentre, held: Held) -> Location:
    """A depth phase counts by its delay after the direct wave at its station, in which the rest of the way cancels."""
    readings, clock = forward.readings, _pairs_with_depth_phases(forward.readings)
    if held.depth_km is not None:
        return best_fit(forward, start, held)
    weight = np.where(clock > 0, readings.weight, NO_WEIGHT)
    by_delays = best_fit(
        Forward(forward.model, replace(readings, clock=clock, weight=weight)), start, Held(None, True, True)
    )
    depth_km = by_delays.source.depth_km
    if held.time:
        found = replace(by_delays, residual_s=forward.residual_s(by_delays.source, by_delays.predicted))
    else:
        found = best_fit(forward, by_delays.source, Held(depth_km, epicentre=True))
    error_km = float(np.hypot(by_delays.ellipse.depth_km or 0, 1 + _SPEEDS_WRONG_BY * depth_km))
    count = sum(
        phase[:2] in _DEPTH_PHASES for phase, weight in zip(readings.phase, by_delays.weight, strict=True) if weight
    )
    remark = f"The depth is from {count} depth phase{'s' * (count != 1)}; "
    remark += f"its error allows for speeds above the source that are {_SPEEDS_WRONG_BY:.0%} wrong."
    found = replace(found, depth_is_fixed=False, ellipse=replace(found.ellipse, depth_km=error_km))
    return replace(found, remarks=(remark, *_limit_remarks(forward, found)))


def _pairs_with_depth_phases(readings: Readings) -> IntArray:
    """A number that each depth phase shares with its direct wave, as pP and sP do with P; 0 for the other readings."""
    groups: dict[tuple[float, float, str], list[int]] = {}
    for at, phase in enumerate(readings.phase):
        wave = phase[1:] if phase[:2] in _DEPTH_PHASES else phase
        groups.setdefault((readings.latitude[at], readings.longitude[at], wave.removesuffix("dif")), []).append(at)
    clock = np.zeros(len(readings.phase), np.intp)
    for number, members in enumerate(groups.values(), start=1):
        clock[members] = number * (len(members) > 1 and any(readings.phase[at][:2] in _DEPTH_PHASES for at in members))
    return clock


def _limit_remarks(forward: Forward, found: Location) -> list[str]:
    remarks = []
    if not found.depth_is_fixed and not forward.top_km + 0.01 < found.source.depth_km < DEEPEST_KM - 1:
        remarks.append("The depth has run to its limit; consider fixing it.")
    return remarks


def _typical_km(forward: Forward, found: Location) -> float:
    return float(np.median(found.predicted.distance_deg[found.weight > 0])) * forward.model.km_per_deg


def _is_loose(forward: Forward, found: Location) -> bool:
    return not found.ellipse.major_km < min(max(25.0, 0.5 * _typical_km(forward, found)), 1000.0)


def _objection(forward: Forward, found: Location, start: Hypocentre | None) -> str:
    """A loose epicentre is better than none, but no reason to give up an origin."""
    used, major_km = found.weight > 0, found.ellipse.major_km
    sigmas = found.residual_s[used] / sigmas_s(forward.readings, found.predicted)[used]
    if used[forward.readings.weight > NO_WEIGHT].mean() < 0.55 or np.sqrt(np.mean(sigmas**2)) > _WORST_FIT_SIGMAS:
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
    return replace(found, remarks=tuple(remarks), doubt=doubt, objection=objection)
