"""The conversion of an event's picks to the locator's input."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.errors import PreconditionError
from phaselens.core.events import Pick
from phaselens.core.events.picks import split_duplicate_picks
from phaselens.core.phases import standard_phase_name
from phaselens.core.times import NS_PER_S
from phaselens.operations.location import fixed_coordinates
from phaselens.operations.location.directions import direction_arrays, directions_remark, distance_and_depth_text
from phaselens.operations.location.summary import s_minus_p_text
from phaselens.processing.context import EventContext
from phaselens.processing.models import ModelChoiceError
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.source import (
    DirectionArrays,
    Hypocentre,
    Location,
    PickArrays,
    delays_at_stations,
    is_body_wave,
    locate,
    locate_with_directions,
    locator_options,
    look_up_station,
    needs_sampling,
)

_NO_COORDINATES = "no coordinates"


@dataclass(frozen=True, slots=True)
class LocationProblem:
    """All that the engine's locator needs for one event.

    Attributes:
        model: The velocity model, with its station corrections.
        picks: The picks to use, one for each arrival.
        station_ids: The NET.STA of each pick.
        pick_arrays: The same picks as arrays, with times that count from `zero_ns`.
        zero_ns: The reference time.
        start: The hypocentre to start from; None to start from the picks alone.
        fixed_depth_km: The depth at which to fix the source, if any.
        fixed: Those of "time" and "epicentre" that are not solved for.
        left_out: The enabled picks that cannot be used, each with the reason.
        taper_km: The distances between which weights fall from full to none.
        must_taper: Whether the user asked for those weights, and not a file that lies among the data.
        is_independent: Whether the starting depth is an agency's or the analyst's, and not from an earlier location.
        directions: The back-azimuths and slownesses of the picks, if any has one and the epicentre is free.
    """

    model: EarthModel
    picks: tuple[Pick, ...]
    station_ids: tuple[str, ...]
    pick_arrays: PickArrays
    zero_ns: int
    start: Hypocentre | None
    fixed_depth_km: float | None
    fixed: frozenset[str]
    left_out: tuple[tuple[Pick, str], ...]
    taper_km: tuple[float, ...]
    must_taper: bool
    is_independent: bool
    directions: DirectionArrays | None = None

    def solve(self) -> Location:
        """Run the locator. The directions count too, unless the times alone fix the epicentre far better."""
        directions = self.directions or DirectionArrays.unknown(len(self.picks))
        try:
            location = self._solve_by_times()
        except EngineError:
            if self.directions is None:
                raise
        else:
            if "epicentre" in self.fixed or not needs_sampling(self.model, directions, location):
                return location
        location = locate_with_directions(
            self.model,
            self.pick_arrays,
            directions,
            self.start,
            self.fixed_depth_km,
            fix_time="time" in self.fixed,
            is_independent=self.is_independent,
        )
        if self.directions is None:
            return location
        remark = directions_remark(self.picks, self.pick_arrays, self.directions, location)
        return replace(location, remarks=(remark, *location.remarks))

    def _solve_by_times(self) -> Location:
        return locate(
            self.model,
            self.pick_arrays,
            self.start,
            self.fixed_depth_km,
            fix_time="time" in self.fixed,
            fix_epicentre="epicentre" in self.fixed,
            taper_km=self.taper_km,
            must_taper=self.must_taper,
            is_independent=self.is_independent,
        )

    def in_model(self, model: EarthModel) -> "LocationProblem":
        """Return the same problem in another model, with that model's station corrections."""
        readings = replace(self.pick_arrays, delays_s=delays_at_stations(model, self.station_ids))
        return replace(self, model=model, pick_arrays=readings)


def location_problem(
    context: EventContext,
    fixed_depth_km: float | None = None,
    *,
    from_picks: bool = False,
    hold: Collection[str] | None = None,
    taper_km: tuple[float, ...] = (),
) -> LocationProblem:
    """Build the locator's input from one enabled pick of each body wave at each station that has coordinates.

    The arguments are those of `phaselens.locate`.
    """
    event, origin = context.event, None if from_picks else context.origin
    if context.model_choice_prompt:
        raise ModelChoiceError(context.model_choice_prompt)
    if hold and origin is None:
        raise PreconditionError(f"There is no origin whose {' and '.join(sorted(hold))} could be fixed.")
    if hold is None:
        hold = () if from_picks else fixed_coordinates.fixed_in_the_input(event)
        fixed_depth_km = fixed_coordinates.prescribed_depth_km(event) if fixed_depth_km is None else fixed_depth_km
    picks, left_out = _choose_picks(context)
    station_ids = [context.station_id_of(pick) for pick in picks]
    directions = None if "epicentre" in hold or len(picks) < 2 else direction_arrays(event, picks)
    if directions is None:
        _check_enough_picks(context, station_ids, left_out, hold)

    start = None
    if origin:
        depth_km = context.options.depth_km
        if depth_km is None:
            depth_km = fixed_coordinates.starting_depth_km(event, is_fixed="depth" in hold)
        start = Hypocentre(0.0, origin.latitude, origin.longitude, depth_km)
        fixed_depth_km = depth_km if "depth" in hold and fixed_depth_km is None else fixed_depth_km
    requested_taper_km = taper_km or context.settings.distance_weighting
    problem = LocationProblem(
        model=context.model,
        picks=tuple(picks),
        station_ids=tuple(station_ids),
        pick_arrays=_pick_arrays(context, picks, station_ids),
        zero_ns=context.reference_ns,
        start=start,
        fixed_depth_km=fixed_depth_km,
        fixed=frozenset(hold) - {"depth"},
        left_out=tuple(left_out),
        taper_km=requested_taper_km or event.provenance.taper_km or locator_options(context.model).taper_km,
        must_taper=bool(requested_taper_km),
        is_independent=origin is not None and fixed_coordinates.has_independent_depth(event),
        directions=directions,
    )
    return problem.in_model(context.model)


def _choose_picks(context: EventContext) -> tuple[list[Pick], list[tuple[Pick, str]]]:
    """Return the picks to use, and the other enabled ones, each with the reason."""
    enabled = (pick for pick in context.event.picks if pick.enabled and not pick.is_amplitude)
    with_reasons = [(pick, _why_unusable(context, pick)) for pick in enabled]
    picks, repeats = split_duplicate_picks(pick for pick, reason in with_reasons if not reason)
    # At a station whose clock is wrong only differences of times count, and those take two picks.
    relative = Counter(context.station_id_of(pick) for pick in picks if not pick.weight)
    alone = [pick for pick in picks if not pick.weight and relative[context.station_id_of(pick)] < 2]
    left_out = [(pick, reason) for pick, reason in with_reasons if reason]
    left_out += [(pick, "its clock is wrong") for pick in alone]
    left_out += [(pick, "duplicate of another pick") for pick in repeats]
    return [pick for pick in picks if pick not in alone], left_out


def _why_unusable(context: EventContext, pick: Pick) -> str:
    if not (pick.weight or (pick.relative and pick.relative_weight)):
        return "weight 0"
    if not _station_weight(context, pick):
        return "weight 0 in the station list"
    if not is_body_wave(context.model, standard_phase_name(pick.phase)):
        return "no ray in the model" if pick.phase else "no phase"
    return "" if context.station_id_of(pick) in context.network.coordinates else _NO_COORDINATES


def _station_weight(context: EventContext, pick: Pick) -> float:
    correction = look_up_station(context.corrections, context.station_id_of(pick), None)
    return correction.time_weight if correction else 1.0


def _check_enough_picks(
    context: EventContext, station_ids: Sequence[str], left_out: Sequence[tuple[Pick, str]], hold: Collection[str]
) -> None:
    usable, unlocated = len(station_ids), sum(reason == _NO_COORDINATES for _, reason in left_out)
    has_few_stations = set(hold) <= {"depth"} and len(set(station_ids)) < 3
    distances = _station_distances(context) if has_few_stations else ""
    if unlocated and usable < 4 and "epicentre" not in hold:
        cause = f"only {usable} of {usable + unlocated} are at stations with coordinates"
    elif distances or (has_few_stations and usable):
        cause = "it needs 3 stations with coordinates, or two phases and a back azimuth"
    else:
        return
    raise PreconditionError(f"Too few picks to locate: {cause}. {distances}".strip())


def _station_distances(context: EventContext) -> str:
    by_station: dict[str, list[Pick]] = {}
    for pick in context.event.picks:
        by_station.setdefault(pick.channel.station, []).append(pick)
    texts = {
        code: distance_and_depth_text(context.model, picks) or s_minus_p_text(context.model, picks)
        for code, picks in by_station.items()
    }
    return " ".join([f"At {code}, {text}." for code, text in texts.items() if text][:3])


def _pick_arrays(context: EventContext, picks: Sequence[Pick], station_ids: Sequence[str]) -> PickArrays:
    sensors = [context.network.coordinates[context.network.sensor_key(pick.channel)] for pick in picks]
    uncertainties_s = [
        [side for side in (pick.lower_uncertainty_s, pick.upper_uncertainty_s) if side] for pick in picks
    ]
    # Clock 0 is the true one, and each station whose time is wrong has one of its own.
    clocks = [0 if pick.weight else 1 + station_ids.index(key) for pick, key in zip(picks, station_ids, strict=True)]
    return PickArrays(
        [standard_phase_name(pick.phase) for pick in picks],
        np.array([(pick.time_ns - context.reference_ns) / NS_PER_S for pick in picks]),
        np.array([sensor.latitude for sensor in sensors]),
        np.array([sensor.longitude for sensor in sensors]),
        np.array([sensor.elevation_km for sensor in sensors]),
        uncertainty_s=np.array([sum(sides) / len(sides) if sides else np.nan for sides in uncertainties_s]),
        weight=np.array([(pick.weight or pick.relative_weight) * _station_weight(context, pick) for pick in picks]),
        clock_group=np.array(clocks, np.intp),
        ground_km=np.array([sensor.elevation_km + sensor.burial_km for sensor in sensors]),
    )
