"""The conversion of the engine's relocation to a new origin of each event."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.events import Arrival, Event, Origin, OriginQuality
from phaselens.core.events.origins import CLUSTER_REMARK, DOUBLE_DIFFERENCE, spherical_distance_km
from phaselens.core.events.out_of_date import origin_input_digest
from phaselens.core.events.picks import new_id, pick_name
from phaselens.core.notes import count_noun
from phaselens.core.stations import Stations
from phaselens.core.times import round_to_microsecond, seconds_to_ns
from phaselens.operations.location.bulk import with_status_of
from phaselens.operations.location.locating import with_preferred_origin
from phaselens.operations.relocation.candidates import RelocationCandidate
from phaselens.operations.relocation.problem import usable_picks
from phaselens.processing.context import EventContext
from phaselens.store.settings import Settings
from phaselens_engine.source import Relocation, RelocationProblem, azimuthal_gap_deg, pack_model


def relocated_events(
    candidates: Sequence[RelocationCandidate],
    problem: RelocationProblem,
    relocation: Relocation,
    stations: Stations,
    settings: Settings,
) -> Iterator[Event]:
    """Yield each linked event with its new origin preferred. Its status stays, and an automatic origin stays so."""
    rays, sizes = relocation.pick_rays, np.bincount(relocation.cluster + 1)[1:]
    north, east, down = rays.derivatives[:, :3].T
    columns = np.column_stack(
        [
            relocation.pick_residual_s.round(4),
            relocation.pick_weight.round(3),
            (rays.distance_km / problem.model.km_per_deg).round(5),
            rays.azimuth_deg.round(2),
            np.where(np.isnan(rays.time_s), np.nan, np.degrees(np.arctan2(np.hypot(north, east), -down)).round(2)),
            relocation.is_outlier | relocation.is_impossible,
        ]
    )
    firsts = problem.picks.event.searchsorted(np.arange(len(candidates) + 1))
    for index in np.flatnonzero(relocation.cluster >= 0).tolist():
        candidate, source = candidates[index], relocation.hypocentres[index]
        event, start = candidate.event, candidate.start
        time_ns = round_to_microsecond(start.time_ns + seconds_to_ns(source.time_s))
        origin = Origin(time_ns, round(source.latitude, 7), round(source.longitude, 7), round(source.depth_km, 4))
        quality = replace(
            _fit_of_picks(candidate, columns[firsts[index] : firsts[index + 1]].tolist()),
            method=DOUBLE_DIFFERENCE,
            model=candidate.model.name,
            model_text=pack_model(candidate.model),
            ellipse=relocation.ellipses[index],
            shift_km=(spherical_distance_km(start, origin), source.depth_km - (start.depth_km or 0.0)),
            remarks=_remarks(problem, relocation, index, int(sizes[relocation.cluster[index]])),
            input_digest=origin_input_digest(event.picks),
        )
        context = EventContext(event, stations, None, candidate.model, settings)
        automatic = bool(event.origin and event.origin.automatic)
        origin = replace(origin, id=new_id("solution"), quality=quality, automatic=automatic, **context.creation_info())
        yield with_status_of(event, with_preferred_origin(context, origin))


def _fit_of_picks(candidate: RelocationCandidate, rows: Sequence[Sequence[float]]) -> OriginQuality:
    """Return the arrivals and what follows from them. Each residual is relative to the neighbours' at its station."""
    if (problem := candidate.problem) is None:
        return OriginQuality()
    by_row, arrivals, left_out, stations = dict(zip(usable_picks(problem), rows, strict=True)), [], [], set()
    for row, pick in enumerate(problem.picks):
        if row not in by_row:
            left_out.append((pick, "no direct or head wave" if pick.weight else "its clock is wrong"))
            continue
        residual_s, weight, distance_deg, azimuth_deg, takeoff_deg, is_outlier = by_row[row]
        ray = distance_deg, azimuth_deg, _finite(takeoff_deg)
        phase, residual = problem.pick_arrays.phase[row], _finite(residual_s)
        arrivals.append(Arrival(pick.id, phase, residual, weight, *ray, pick.channel.station, pick.time_ns))
        if weight:
            stations.add(problem.station_ids[row])
        else:
            left_out.append((pick, "outlier" if is_outlier else "no neighbour has it"))
    used = np.array([(one.residual_s or 0.0, one.azimuth_deg) for one in arrivals if one.weight], float).reshape(-1, 2)
    return OriginQuality(
        rms_s=float(np.sqrt(np.mean(used[:, 0] ** 2))) if len(used) else None,
        gap_deg=azimuthal_gap_deg(used[:, 1]) if len(used) else None,
        used_station_count=len(stations) or None,
        arrivals=tuple(arrivals),
        left_out=tuple((pick.id, pick_name(pick), reason) for pick, reason in (*left_out, *problem.left_out)),
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _remarks(problem: RelocationProblem, relocation: Relocation, index: int, cluster_size: int) -> tuple[str, ...]:
    of_picks, of_correlations = int(relocation.picks.counts[index]), int(relocation.correlations.counts[index])
    remarks = [
        f"{CLUSTER_REMARK} {relocation.cluster[index] + 1}, of {count_noun(cluster_size, 'event')}, with "
        f"{count_noun(of_picks, 'differential time')} from picks and {of_correlations:,} from correlation."
    ]
    if relocation.model_name != problem.model.name:
        remarks.append(f"The differential times were predicted in {relocation.model_name}.")
    if relocation.hypocentres[index].depth_km < problem.top_km[index] + 0.001:
        remarks.append("Its depth is limited by the surface of the ground.")
    return tuple(remarks)
