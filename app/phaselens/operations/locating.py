"""Locating the event under review from its picks."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events.items import ORIGIN, Preference
from phaselens.core.events.origins import Arrival, Origin, OriginQuality
from phaselens.core.events.picks import Pick, new_id, one_for_each_arrival, pick_name
from phaselens.core.notes import listed
from phaselens.core.phases import standard_name
from phaselens.core.times import NS, from_seconds, to_microsecond
from phaselens.operations import magnitude_edits
from phaselens.operations.held_coordinates import (
    depth_fixed_by_a_card,
    fixed_in_the_input,
    has_independent_depth,
    starting_depth_km,
)
from phaselens.operations.location.summary import s_minus_p_text
from phaselens.session import navigation
from phaselens.session.review import Review
from phaselens.store.out_of_date import basis_of_origin
from phaselens_engine import EarthModel
from phaselens_engine.earth import separation
from phaselens_engine.source import (
    Hypocentre,
    Location,
    Readings,
    delays_at,
    for_station,
    is_body_wave,
    locate,
    options_of,
    pack_model,
)

_NO_COORDINATES = "no coordinates"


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
    hold: frozenset[str] = frozenset()
    """Of "time" and "epicentre"."""
    taper_km: tuple[float, ...] = ()
    station_ids: tuple[str, ...] = ()
    """The station of each pick, with its network code if that is known."""
    is_independent: bool = False
    """Whether the start's depth is the agency's or the analyst's, and not merely the result of an earlier location."""
    must_taper: bool = True
    """Whether the analyst asked for the distance weights, and not a file that lies among the data."""

    def solve(self) -> Location:
        return locate(
            self.model,
            self.readings,
            self.start,
            self.fixed_depth_km,
            hold_time="time" in self.hold,
            hold_epicentre="epicentre" in self.hold,
            taper_km=self.taper_km,
            must_taper=self.must_taper,
            is_independent=self.is_independent,
        )

    def in_model(self, model: EarthModel) -> "Problem":
        delays_s = delays_at(model, self.station_ids)
        return replace(self, model=model, readings=replace(self.readings, delays_s=delays_s))


def problem(
    review: Review,
    fixed_depth_km: float | None = None,
    *,
    afresh: bool = False,
    hold: Collection[str] | None = None,
    taper_km: tuple[float, ...] = (),
) -> Problem:
    """Pose the location from one enabled pick of each body wave at each station with coordinates.

    `afresh` ignores the origin. `hold` keeps any of its "time", "epicentre" and "depth"; by default, those that the
    input file fixes are kept.
    """
    if review.models.question:
        raise PreconditionError(review.models.question)
    if hold and (afresh or review.origin is None):
        raise PreconditionError(f"There is no origin whose {' and '.join(sorted(hold))} could be held.")
    if hold is None:
        hold = () if afresh else fixed_in_the_input(review)
        fixed_depth_km = depth_fixed_by_a_card(review) if fixed_depth_km is None else fixed_depth_km
    picks, left_out = _choose_picks(review)
    unplaced = sum(why == _NO_COORDINATES for _, why in left_out)
    keys = [review.place_key(pick) for pick in picks]
    if not set(hold) - {"depth"} and len(set(keys)) < 3 and (told := _distances(review)):
        raise PreconditionError(f"Too few picks to locate: it takes 3 stations with coordinates. {told}")
    if unplaced and len(picks) < 4 and "epicentre" not in hold:
        raise PreconditionError(
            f"Too few picks to locate: only {len(picks)} of {len(picks) + unplaced} are at stations with coordinates."
        )
    origin = None if afresh else review.origin
    start = None
    if origin:
        start = Hypocentre(0.0, origin.latitude, origin.longitude, starting_depth_km(review, "depth" in hold))
    of_the_event = next((source.taper_km for source in review.entry.sources if source.taper_km), ())
    posed = Problem(
        review.model,
        tuple(picks),
        _readings(review, picks, keys),
        review.zero_ns,
        start,
        start.depth_km if start and "depth" in hold and fixed_depth_km is None else fixed_depth_km,
        basis_of_origin(review.all_of(Pick)),
        tuple(left_out),
        frozenset(hold) - {"depth"},
        taper_km or review.settings.distance_weighting or of_the_event or options_of(review.model).taper_km,
        tuple(keys),
        origin is not None and has_independent_depth(review),
        bool(taper_km or review.settings.distance_weighting),
    )
    return posed.in_model(review.model)


def _readings(review: Review, picks: list[Pick], keys: list[str]) -> Readings:
    places = [review.network.places[review.network.sensor_key(pick.channel)] for pick in picks]
    sides = [[side for side in (pick.earlier_s, pick.later_s) if side] for pick in picks]
    return Readings(
        [standard_name(pick.phase) for pick in picks],
        np.array([(pick.time_ns - review.zero_ns) / NS for pick in picks]),
        np.array([place.latitude for place in places]),
        np.array([place.longitude for place in places]),
        np.array([place.elevation_km for place in places]),
        uncertainty_s=np.array([sum(pair) / len(pair) if pair else np.nan for pair in sides]),
        weight=np.array([(pick.weight or pick.relative_weight) * _station_weight(review, pick) for pick in picks]),
        clock=np.array(
            [0 if pick.weight else 1 + keys.index(key) for pick, key in zip(picks, keys, strict=True)], np.intp
        ),
        ground_km=np.array([place.elevation_km + place.burial_km for place in places]),
    )


def _station_weight(review: Review, pick: Pick) -> float:
    correction = for_station(review.loaded.corrections, review.place_key(pick), None)
    return correction.time_weight if correction else 1.0


def same_again(review: Review) -> Problem:
    """Pose the location again. What the analyst or the agency held in the preferred origin stays held."""
    quality = review.solution.quality if review.solution else None
    return problem(review, hold=[*["depth"] * quality.depth_is_assigned, *quality.fixed] if quality else None)


def _distances(review: Review) -> str:
    by_station: dict[str, list[Pick]] = {}
    for pick in review.all_of(Pick):
        by_station.setdefault(pick.channel.station, []).append(pick)
    texts = [
        f"At {code}, {text}."
        for code, own in by_station.items()
        for text in filter(None, [s_minus_p_text(review.model, own)])
    ]
    return " ".join(texts[:3])


def _choose_picks(review: Review) -> tuple[list[Pick], list[tuple[Pick, str]]]:
    def obstacle(pick: Pick) -> str:
        if not (pick.weight or (pick.relative and pick.relative_weight)):
            return "weight 0"
        if not _station_weight(review, pick):
            return "weight 0 in the station list"
        if not is_body_wave(review.model, standard_name(pick.phase)):
            return "no ray in the model" if pick.phase else "no phase"
        return "" if review.place_key(pick) in review.network.places else _NO_COORDINATES

    review.network.add_places_of(review.all_of(Pick))
    judged = [(pick, obstacle(pick)) for pick in review.all_of(Pick) if pick.enabled and not pick.is_amplitude]
    picks, repeats = one_for_each_arrival(pick for pick, why in judged if not why)
    sharing = Counter(review.place_key(pick) for pick in picks if not pick.weight)
    judged += [
        (pick, "its clock is wrong") for pick in picks if not pick.weight and sharing[review.place_key(pick)] < 2
    ]
    picks = [pick for pick in picks if pick.weight or sharing[review.place_key(pick)] > 1]
    return picks, [*((pick, why) for pick, why in judged if why), *((pick, "picked twice") for pick in repeats)]


def _why_unused(posed: Problem, use: Arrival) -> str:
    if posed.taper_km and (use.distance_deg or 0.0) * posed.model.km_per_deg > 0.98 * posed.taper_km[1]:
        return "beyond the limit of distance"
    if use.residual_s is None:
        return "no ray reaches it"
    return (
        "no part in the depth"
        if len(posed.hold) == 2 and abs(use.residual_s) < 3
        else f"outlier, {use.residual_s:+.2f} s"
    )


def solution_of(review: Review, posed: Problem, found: Location) -> Origin:
    def finite(value: float, decimals: int) -> float | None:
        return round(float(value), decimals) if math.isfinite(value) else None

    source, rays, before = found.source, found.predicted, review.origin
    time_ns = to_microsecond(posed.zero_ns + from_seconds(source.time_s))
    origin = Origin(time_ns, round(source.latitude, 6), round(source.longitude, 6), round(source.depth_km, 3))
    uses = tuple(
        Arrival(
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
    set_aside = [(pick, _why_unused(posed, use)) for pick, use in zip(posed.picks, uses, strict=True) if not use.weight]
    paired = sorted({pick.channel.station for pick in posed.picks if not pick.weight})
    by_differences = [f"Only the differences of times count at {listed(paired, 8)}, for a wrong clock."] * bool(paired)
    quality = OriginQuality(
        *(
            posed.model.name,
            found.rms_s,
            found.gap_deg,
            stations,
            found.ellipse,
            shift_km,
            uses,
            (*found.remarks, *by_differences),
        ),
        basis=posed.basis,
        model_text=pack_model(posed.model),
        left_out=tuple((pick.id, pick_name(pick), why) for pick, why in (*set_aside, *posed.left_out)),
        warning=found.doubt,
        fixed=tuple(sorted(posed.hold)),
    )
    solution = replace(
        origin, id=new_id("solution"), quality=quality, rejection_reason=found.objection, **review.signature()
    )
    review.models.prepare([solution])
    return solution


def adopt(
    review: Review, posed: Problem, found: Location, *, regardless: bool = False, ready: Origin | None = None
) -> Origin:
    """One that the picks cannot support is only listed, unless it is wanted `regardless`.

    A magnitude made in the review is worked out again for the new origin, in the same edit. `ready` is
    what `solution_of` has made of it, if that was done on another thread.
    """
    solution = replace(ready, **review.signature()) if ready else solution_of(review, posed, found)
    unlocated = review.origin is None
    if solution.rejection_reason and not regardless:
        review.edit("locate", put=[solution])
        return solution
    chosen = (
        [Preference(ORIGIN, solution.id, solution.author, solution.created_ns)] if solution.rejection_reason else []
    )
    review.edit("locate", put=[solution, *chosen, *magnitude_edits.refreshed(review, solution)])
    review.update_view(depth_km=None)
    if unlocated and review.stations:
        navigation.place_cursor(review, review.view.cursor_ns)
    return solution
