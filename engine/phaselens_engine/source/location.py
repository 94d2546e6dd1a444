"""Locating an earthquake, and judging what the picks can support."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine._model import EarthModel
from phaselens_engine.arrays import IntArray
from phaselens_engine.earth.geodesy import separation
from phaselens_engine.source.forward import (
    Forward,
    Hypocentre,
    Readings,
    options_of,
)
from phaselens_engine.source.least_squares import DEEPEST_KM, NO_WEIGHT, Held, Location, best_fit, sigmas_s
from phaselens_engine.source.uncertainty import is_mirrored

USUAL_DEPTH_KM = 10.0
_WORST_FIT_SIGMAS = 8.0
_BOUNDLESS_KM = 1000.0
_FAR_KM = 1000.0
_NEAR_KM = 20.0
_AT_THE_SURFACE_KM = 0.01
_CRUST_KM = 35.0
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
) -> Location:
    """Raises EngineError, in plain words, if there is no solution at all. `start` is the origin in hand, if any.

    A pick's weight falls to nothing between the distances of `taper_km`, from the solution itself.
    """
    held = Held(fixed_depth_km, hold_time, hold_epicentre)
    _check(forward := Forward(model, readings), start, held)
    found, weight = _solve(forward, start, held), readings.weight
    for _ in range(3 * bool(taper_km)):
        share = np.interp(found.predicted.distance_deg * model.km_per_deg, taper_km, (1, 0))
        before, weight = weight, np.maximum(readings.weight * share, NO_WEIGHT)
        if np.abs(weight - before).max() < 0.01 and ((weight > NO_WEIGHT) == (before > NO_WEIGHT)).all():
            break
        if (near := int((share > 0).sum())) < len(held.free):
            raise EngineError(
                f"too few picks to locate: only {near} are within {taper_km[1]:g} km, where the weights end"
            )
        found = _solve(Forward(model, replace(readings, weight=weight)), start, held)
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
    if not held.epicentre and is_mirrored(forward.stations):
        raise EngineError(_IN_LINE)


def _solve(forward: Forward, start: Hypocentre | None, held: Held) -> Location:
    if start and held.epicentre:
        return _at_the_epicentre(forward, start, held)
    if held.depth_km is not None:
        return _judged(forward, best_fit(forward, start, held), start)
    # Four picks fit some depth exactly, so an origin's depth is worth more than theirs; a mere guess is not.
    has_spare = len(forward.readings.phase) > len(held.free)
    free = _judged(forward, best_fit(forward, start, held), start) if has_spare or start is None else None
    if free and not free.objection and _is_in_the_air(forward, free):
        return _held_in_the_crust(forward, start, held)
    is_bound = free is not None and (free.ellipse.depth_km or 0) < max(150, 0.5 * free.source.depth_km)
    if free and is_bound and not free.objection and not _is_loose(forward, free):
        return _with_doubt_of_depth(forward, free, start)
    # From afar, picks that say nothing of the depth leave the origin's as it is.
    keeps_depth = free is None or (not is_bound and _typical_km(forward, free) > _FAR_KM)
    depth_km = start.depth_km if start and keeps_depth else USUAL_DEPTH_KM
    fixed = _judged(forward, best_fit(forward, start, replace(held, depth_km=depth_km)), start)
    if free and has_spare and (fixed.objection or not free.objection) and _fits_much_better(free, fixed):
        return replace(
            free,
            remarks=(f"The source is loosely bound, but a depth of {depth_km:g} km fits much worse.", *free.remarks),
        )
    return replace(
        fixed, remarks=(f"The picks do not settle the depth, so it is held at {depth_km:g} km.", *fixed.remarks)
    )


def _is_in_the_air(forward: Forward, found: Location) -> bool:
    """From afar, that says only that the source is shallow, and that the model is too fast for some of the waves."""
    nearest_km = float(found.predicted.distance_deg[found.weight > 0].min()) * forward.model.km_per_deg
    is_far = nearest_km > _NEAR_KM and _typical_km(forward, found) > _FAR_KM
    return is_far and found.source.depth_km < _AT_THE_SURFACE_KM


def _held_in_the_crust(forward: Forward, start: Hypocentre | None, held: Held) -> Location:
    depth_km = start.depth_km if start and 0 <= start.depth_km <= _CRUST_KM else USUAL_DEPTH_KM
    fixed = _judged(forward, best_fit(forward, start, replace(held, depth_km=depth_km)), start)
    remark = f"The picks would put the source at or above the surface, so its depth is held at {depth_km:g} km."
    return replace(fixed, remarks=(remark, *fixed.remarks))


def _fits_much_better(free: Location, fixed: Location) -> bool:
    """More than one further unknown would by chance."""
    spare = max(int((free.weight > 0).sum()) - 4, 1)
    return (free.weight > 0).sum() > (fixed.weight > 0).sum() or fixed.rms_s**2 > free.rms_s**2 * (1 + 3 / spare) + 1e-4


def _at_the_epicentre(forward: Forward, start: Hypocentre, held: Held) -> Location:
    """A depth phase counts by its delay after the direct wave at its station, in which the rest of the way cancels."""
    readings, clock = forward.readings, _pairs_with_depth_phases(forward.readings)
    if held.depth_km is not None or not clock.any():
        found = best_fit(forward, start, held)
        remarks = [*_limit_remarks(forward, found)]
        is_far = float(found.predicted.distance_deg.min()) * forward.model.km_per_deg > 2 * max(
            found.source.depth_km, USUAL_DEPTH_KM
        )
        doubt = "With no depth phase and no near station, the depth rests on the model." * (
            is_far and held.depth_km is None
        )
        return replace(found, remarks=(*filter(None, [doubt]), *remarks), doubt=doubt)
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
    if datum_km := options_of(forward.model).datum_km:
        remarks.append(f"The depth counts from {1000 * datum_km:,.0f} m above sea level, the datum of the model.")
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
    remarks += _limit_remarks(forward, found)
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
    doubt = f"The depth of {found.source.depth_km:.{int(found.source.depth_km < 10)}f} km is doubtful. {remark}"
    return replace(found, remarks=(doubt, *found.remarks), doubt=doubt)
