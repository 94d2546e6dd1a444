"""Locating the event under review from its picks."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.analysis import magnitudes
from phaselens.records.errors import CannotError
from phaselens.records.items import Choice, Quality, Solution, Use
from phaselens.records.origins import Origin
from phaselens.records.phases import standard_name
from phaselens.records.picks import Pick, new_id, one_for_each_arrival, pick_name
from phaselens.records.times import NS, clock, from_seconds, to_microsecond
from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens.storage.out_of_date import basis_of_origin
from phaselens.storage.preferences import ORIGIN
from phaselens_engine import EarthModel
from phaselens_engine.earth import separation
from phaselens_engine.source import Hypocentre, Location, Readings, is_body_wave, locate, options_of, pack_model

_NO_COORDINATES = "no coordinates"
_MOST_NAMED = 12


@dataclass(frozen=True, slots=True)
class Problem:
    """All that a location needs, so that the work can leave the review's thread."""

    model: EarthModel
    picks: tuple[Pick, ...]
    readings: Readings
    zero_ns: int
    start: Hypocentre | None
    fixed_depth_km: float | None
    basis: str = ""
    left_out: tuple[tuple[Pick, str], ...] = ()
    """Enabled picks that cannot be used, each with the reason."""

    def solve(self) -> Location:
        return locate(self.model, self.readings, self.start, self.fixed_depth_km)


def problem(review: Review, fixed_depth_km: float | None = None, *, afresh: bool = False) -> Problem:
    """From one enabled pick of each body wave at each station with coordinates. `afresh` ignores the origin."""
    picks, left_out = _choose_picks(review)
    unplaced = sum(why == _NO_COORDINATES for _, why in left_out)
    if unplaced and len(picks) < 4:
        raise CannotError(
            f"Too few picks to locate: only {len(picks)} of {len(picks) + unplaced} are at stations with coordinates."
        )
    places = [review.network.places[review.network.sensor_key(pick.channel)] for pick in picks]
    sides = [[side for side in (pick.earlier_s, pick.later_s) if side] for pick in picks]
    readings = Readings(
        [standard_name(pick.phase) for pick in picks],
        np.array([(pick.time_ns - review.zero_ns) / NS for pick in picks]),
        *np.array([(place.latitude, place.longitude, place.elevation_km) for place in places]).reshape(-1, 3).T,
        uncertainty_s=np.array([sum(pair) / len(pair) if pair else np.nan for pair in sides]),  # type: ignore[misc]
        weight=np.array([pick.weight * _distance_weight(review, pick) for pick in picks]),
    )
    origin, predictions = review.origin, None if afresh else review.predictions
    start = Hypocentre(0.0, origin.latitude, origin.longitude, predictions.depth_km) if origin and predictions else None
    basis = basis_of_origin(review.all_of(Pick))
    return Problem(review.model, tuple(picks), readings, review.zero_ns, start, fixed_depth_km, basis, tuple(left_out))


def _choose_picks(review: Review) -> tuple[list[Pick], list[tuple[Pick, str]]]:
    def obstacle(pick: Pick) -> str:
        if not pick.weight:
            return "its clock is wrong" if pick.relative else "weight 0"
        if not _distance_weight(review, pick):
            return "beyond the model's limit of distance"
        if not is_body_wave(review.model, standard_name(pick.phase)):
            return "no ray in the model" if pick.phase else "no phase"
        return "" if review.place_key(pick) in review.network.places else _NO_COORDINATES

    review.network.add_places_of(review.all_of(Pick))
    judged = [(pick, obstacle(pick)) for pick in review.all_of(Pick) if pick.enabled and not pick.is_amplitude]
    picks, repeats = one_for_each_arrival(pick for pick, why in judged if not why)
    return picks, [*((pick, why) for pick, why in judged if why), *((pick, "picked twice") for pick in repeats)]


def _distance_weight(review: Review, pick: Pick) -> float:
    """As the model's file asks, by the distance from the origin in hand."""
    taper_km, way = options_of(review.model).taper_km, review.distance_azimuth(review.place_key(pick))
    return float(np.interp(way.distance_km, taper_km, (1, 0))) if taper_km and way else 1.0


def _solution(review: Review, posed: Problem, found: Location) -> Solution:
    def finite(value: float, decimals: int) -> float | None:
        return round(float(value), decimals) if math.isfinite(value) else None

    source, rays, before = found.source, found.predicted, review.origin
    time_ns = to_microsecond(posed.zero_ns + from_seconds(source.time_s))
    origin = Origin(time_ns, round(source.latitude, 6), round(source.longitude, 6), round(source.depth_km, 3))
    uses = tuple(
        Use(
            pick.id,
            standard_name(pick.phase),
            finite(found.residual_s[n], 4),
            round(float(found.weight[n]), 3),
            round(float(rays.distance_deg[n]), 5),
            round(float(rays.azimuth_deg[n]), 2),
            finite(rays.takeoff_deg[n], 2),
            pick.channel.station,
            pick.time_ns,
        )
        for n, pick in enumerate(posed.picks)
    )
    shift_km = None
    if before:
        across_km = separation((before.latitude, before.longitude), (origin.latitude, origin.longitude)).distance_km
        shift_km = (across_km, source.depth_km - (source.depth_km if before.depth_km is None else before.depth_km))
    stations = len({review.place_key(pick) for pick, use in zip(posed.picks, uses, strict=True) if use.weight})
    set_aside = [
        (pick, "no ray reaches it" if use.residual_s is None else f"outlier, {use.residual_s:+.2f} s")
        for pick, use in zip(posed.picks, uses, strict=True)
        if not use.weight
    ]
    quality = Quality(
        *(posed.model.name, found.rms_s, found.gap_deg, stations, found.ellipse, shift_km, uses, found.remarks),
        basis=posed.basis,
        model_text=pack_model(posed.model),
        left_out=tuple((pick.id, pick_name(pick), why) for pick, why in (*set_aside, *posed.left_out)),
        doubt=found.doubt,
    )
    return Solution(new_id("solution"), origin, quality=quality, objection=found.objection, **review.signature())


def adopt(review: Review, posed: Problem, found: Location, *, regardless: bool = False) -> Solution:
    """One that the picks cannot support is only listed, unless it is wanted `regardless`.

    A magnitude made in the review is worked out again for the new origin, in the same edit.
    """
    solution, unlocated = _solution(review, posed, found), review.origin is None
    if solution.objection and not regardless:
        review.edit("locate", put=[solution])
        return solution
    chosen = [Choice(ORIGIN, solution.id, solution.author, solution.created_ns)] if solution.objection else []
    review.edit("locate", put=[solution, *chosen, *magnitudes.refreshed(review, solution)])
    review.look(depth_km=None)
    if unlocated and review.stations:
        navigation.place_cursor(review, review.view.cursor_ns)
    return solution


def refusal(solution: Solution) -> str:
    shift_km = solution.quality and solution.quality.shift_km
    away = f", {shift_km[0]:,.0f} km from the origin," if shift_km else ""
    return f"The solution{away} is listed but not adopted: {solution.objection}."


def left_out_text(solution: Solution) -> str:
    """Those with one reason together."""
    by_reason: dict[str, list[str]] = {}
    for _, name, why in solution.quality.left_out if solution.quality else ():
        by_reason.setdefault(why, []).append(name)
    lists = [
        ", ".join(names[:_MOST_NAMED])
        + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        + f" ({why})"
        for why, names in by_reason.items()
    ]
    return f"Left out: {'; '.join(lists)}." if lists else ""


def describe(solution: Solution) -> list[str]:
    """In sentences, the most important first."""
    origin, quality = solution.origin, solution.quality
    place = f"{clock(origin.time_ns, 2)}, {origin.latitude:.3f}°, {origin.longitude:.3f}°, {origin.depth_km:.1f}"
    if quality is None:
        return [f"{place} km deep, as typed."]
    ellipse, used = quality.ellipse, sum(use.weight > 0 for use in quality.uses)
    depth = " km deep (fixed)." if ellipse.depth_km is None else f" ± {ellipse.depth_km:.1f} km deep."
    said = [place + depth, f"RMS {quality.rms_s:.2f} s, gap {quality.gap_deg:.0f}°."]
    if quality.shift_km:
        across_km, down_km = quality.shift_km
        said.append(f"Moved {across_km:.1f} km, and {abs(down_km):.1f} km {'down' if down_km > 0 else 'up'}.")
    said.append(f"90% ellipse {ellipse.major_km:.1f} × {ellipse.minor_km:.1f} km towards {ellipse.azimuth_deg:.0f}°.")
    offered = max(used + len(quality.left_out), len(quality.uses))
    return [
        *said,
        f"{used} of {offered} picks, at {quality.stations} stations, in {quality.model}.",
        *filter(None, [left_out_text(solution)]),
        *quality.remarks,
    ]
