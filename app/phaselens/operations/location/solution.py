"""The conversion of the locator's solution to an origin."""

import math
from dataclasses import replace

from phaselens.core.events import Arrival, Origin, OriginQuality, Pick
from phaselens.core.events.out_of_date import origin_input_digest
from phaselens.core.events.picks import new_id, pick_name
from phaselens.core.notes import join_names
from phaselens.core.phases import standard_phase_name
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.operations.location.problem import LocationProblem
from phaselens.processing.context import EventContext
from phaselens_engine.earth import distance_azimuth_between
from phaselens_engine.source import (
    Location,
    pack_model,
)


def origin_from(context: EventContext, problem: LocationProblem, location: Location) -> Origin:
    """Return the locator's solution as a new origin of the event."""
    source, previous = location.hypocentre, context.origin
    time_ns = round_to_microsecond(problem.zero_ns + seconds_to_ns(source.time_s))
    origin = Origin(time_ns, round(source.latitude, 6), round(source.longitude, 6), round(source.depth_km, 3))
    shift_km = None
    if previous:
        path = distance_azimuth_between((previous.latitude, previous.longitude), (origin.latitude, origin.longitude))
        shift_km = path.distance_km, 0.0 if previous.depth_km is None else source.depth_km - previous.depth_km

    arrivals = tuple(_arrival(pick, location, row) for row, pick in enumerate(problem.picks))
    pairs = zip(problem.picks, arrivals, strict=True)
    unused = [(pick, _reason_unused(problem, arrival)) for pick, arrival in pairs if not arrival.weight]
    remarks = list(location.remarks)
    if wrong_clocks := sorted({pick.channel.station for pick in problem.picks if not pick.weight}):
        remarks.append(
            f"Only time differences, such as S−P, are used at {join_names(wrong_clocks, 8)}, where the clock is wrong."
        )
    quality = OriginQuality(
        model=problem.model.name,
        rms_s=location.rms_s,
        gap_deg=location.gap_deg,
        used_station_count=len(
            {key for key, arrival in zip(problem.station_ids, arrivals, strict=True) if arrival.weight}
        ),
        ellipse=location.ellipse,
        density=location.density,
        shift_km=shift_km,
        arrivals=arrivals,
        remarks=tuple(remarks),
        input_digest=origin_input_digest(context.event.picks),
        model_text=pack_model(problem.model),
        left_out=tuple((pick.id, pick_name(pick), reason) for pick, reason in (*unused, *problem.left_out)),
        warning=location.warning,
        fixed=tuple(sorted(problem.fixed)),
    )
    origin = replace(origin, quality=quality, rejection_reason=location.rejection_reason)
    return replace(origin, id=new_id("solution"), **context.creation_info())


def _arrival(pick: Pick, location: Location, row: int) -> Arrival:
    def rounded(value: float, decimals: int) -> float | None:
        return round(float(value), decimals) if math.isfinite(value) else None

    rays = location.predicted
    return Arrival(
        pick_id=pick.id,
        phase=standard_phase_name(pick.phase),
        residual_s=rounded(location.residual_s[row], 4),
        weight=round(float(location.weight[row]), 3),
        distance_deg=rounded(rays.distance_deg[row], 5),
        azimuth_deg=rounded(rays.azimuth_deg[row], 2),
        takeoff_deg=rounded(rays.takeoff_deg[row], 2),
        station=pick.channel.station,
        time_ns=pick.time_ns,
    )


def _reason_unused(problem: LocationProblem, arrival: Arrival) -> str:
    if problem.taper_km and (arrival.distance_deg or 0.0) * problem.model.km_per_deg > 0.98 * problem.taper_km[1]:
        return "beyond the limit of distance"
    if arrival.residual_s is None:
        return "no ray reaches it"
    if len(problem.fixed) == 2 and abs(arrival.residual_s) < 3:
        return "no part in the depth"
    return f"outlier, {arrival.residual_s:+.2f} s"
