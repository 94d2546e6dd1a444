"""Locating the event under review from its picks."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.analysis import magnitudes
from phaselens.records.errors import CannotError
from phaselens.records.items import Quality, Solution, Use
from phaselens.records.origins import Origin
from phaselens.records.picks import Pick, new_id
from phaselens.records.times import NS, clock, from_seconds, to_microsecond
from phaselens.review import navigation
from phaselens.review.review import Review
from phaselens_engine import EarthModel
from phaselens_engine.earth import separation
from phaselens_engine.source import Hypocentre, Location, Readings, is_body_wave, locate


@dataclass(frozen=True, slots=True)
class Problem:
    """All that a location needs, so that the work can leave the review's thread."""

    model: EarthModel
    picks: tuple[Pick, ...]
    readings: Readings
    zero_ns: int
    start: Hypocentre | None
    fixed_depth_km: float | None

    def solve(self) -> Location:
        return locate(self.model, self.readings, self.start, self.fixed_depth_km)


def problem(review: Review, fixed_depth_km: float | None = None, *, afresh: bool = False) -> Problem:
    """From every enabled pick of a body wave whose station has coordinates. `afresh` ignores the origin."""
    usable = [p for p in review.all_of(Pick) if p.enabled and p.weight > 0 and is_body_wave(review.model, p.phase)]
    picks = tuple(pick for pick in usable if review.place_key(pick) in review.network.places)
    if len(picks) < min(4, len(usable)):
        raise CannotError(
            f"Too few picks to locate: only {len(picks)} of {len(usable)} are at stations with coordinates."
        )
    places = [review.network.places[review.place_key(pick)] for pick in picks]
    sides = [[side for side in (pick.earlier_s, pick.later_s) if side] for pick in picks]
    readings = Readings(
        [pick.phase for pick in picks],
        np.array([(pick.time_ns - review.zero_ns) / NS for pick in picks]),
        *np.array([(place.latitude, place.longitude, place.elevation_km) for place in places]).reshape(-1, 3).T,
        uncertainty_s=np.array([sum(pair) / len(pair) if pair else np.nan for pair in sides]),  # type: ignore[misc]
        weight=np.array([pick.weight for pick in picks]),
    )
    origin, predictions = review.origin, None if afresh else review.predictions
    start = Hypocentre(0.0, origin.latitude, origin.longitude, predictions.depth_km) if origin and predictions else None
    return Problem(review.model, picks, readings, review.zero_ns, start, fixed_depth_km)


def _solution(review: Review, posed: Problem, found: Location) -> Solution:
    def finite(value: float, decimals: int) -> float | None:
        return round(float(value), decimals) if math.isfinite(value) else None

    source, rays, before = found.source, found.predicted, review.origin
    time_ns = to_microsecond(posed.zero_ns + from_seconds(source.time_s))
    origin = Origin(time_ns, round(source.latitude, 6), round(source.longitude, 6), round(source.depth_km, 3))
    uses = tuple(
        Use(
            pick.id,
            pick.phase,
            finite(found.residual_s[n], 4),
            round(float(found.weight[n]), 3),
            round(float(rays.distance_deg[n]), 5),
            round(float(rays.azimuth_deg[n]), 2),
            finite(rays.takeoff_deg[n], 2),
        )
        for n, pick in enumerate(posed.picks)
    )
    shift_km = None
    if before:
        across_km = separation((before.latitude, before.longitude), (origin.latitude, origin.longitude)).distance_km
        shift_km = (across_km, source.depth_km - (source.depth_km if before.depth_km is None else before.depth_km))
    stations = len({review.place_key(pick) for pick, use in zip(posed.picks, uses, strict=True) if use.weight})
    quality = Quality(
        posed.model.name, found.rms_s, found.gap_deg, stations, found.ellipse, shift_km, uses, found.remarks
    )
    return Solution(new_id("solution"), origin, quality=quality, **review.signature())


def adopt(review: Review, posed: Problem, found: Location) -> str:
    """A magnitude made in the review is worked out again for the new origin, in the same edit."""
    solution, unlocated = _solution(review, posed, found), review.origin is None
    review.edit("locate", put=[solution, *magnitudes.refreshed(review, solution)])
    review.look(depth_km=None)
    if unlocated and review.stations:
        navigation.place_cursor(review, review.view.cursor_ns)
    return " ".join(describe(solution)[:3])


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
    return [
        *said,
        f"{used} of {len(quality.uses)} picks, at {quality.stations} stations, in {quality.model}.",
        *quality.remarks,
    ]
