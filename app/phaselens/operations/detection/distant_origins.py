"""A distant earthquake's picks as a detection: with its direction, and its origin if a distance can be had."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phaselens.core.distant_waves import DistantWave
from phaselens.core.errors import PreconditionError
from phaselens.core.events import ArrivalDirection, Event, Origin, OriginQuality, Pick
from phaselens.core.events.picks import ARRIVAL_TIMES, ID_PREFIX, digest
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.io.events.detections import AUTHOR, Detection
from phaselens.operations.arrays.beaming import measure_beam
from phaselens.operations.location.problem import location_problem
from phaselens.operations.location.solution import origin_from
from phaselens.operations.picking.distant import DistantEarthquake
from phaselens.processing.context import EventContext
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.earth import EARTH_RADIUS_KM, KM_PER_DEG, distance_azimuth_between

_BEAMED_WITHIN_S = 2.5
"""The most by which a pick may differ from the time of a beam's wave, to be of that wave."""
_LONGEST_RISE_S, _LEAST_P_SLOWNESS_S_PER_DEG = 20.0, 4.2
"""An emergent P wave has its beam so long after its pick at most. No wave through the core is as slow."""
_ELLIPSE_SIGMAS = 2.146
"""The half-axes of a 90% ellipse, in standard errors."""
_MAX_SCORE = 99.0


def distant_detection(context: EventContext, earthquake: DistantEarthquake) -> Detection:
    """Return the detection that a distant earthquake's picks make. The context has its records."""
    by_station = _with_beam_directions(context, earthquake.picks)
    picks = [
        replace(p, id=f"{ID_PREFIX}/pick/{digest(str(p.channel), p.phase, p.time_ns)}", author=AUTHOR)
        for p in sorted((pick for picks in by_station.values() for pick in picks), key=lambda pick: pick.time_ns)
    ]
    first, origin = picks[0], _origin(context.with_event(Event("", tuple(picks))))
    place = context.network.coordinates[station_id := context.station_id_of(first)]
    wave = DistantWave(station_id, place.latitude, place.longitude, first.time_ns)
    if origin:
        wave, across_km = _towards(wave, origin)
        if not any(pick.direction for pick in picks):
            picks[0] = replace(first, direction=_direction_by_times(context.model, wave, origin, across_km))
    elif first.direction:
        wave = replace(wave, back_azimuth_deg=first.direction.back_azimuth_deg)
    # The log-likelihood ratio of a rise in variance grows as the logarithm of the ratio of powers.
    score = sum(2 * math.log(max(at_station[0].snr or 1.0, 1.0)) for at_station in by_station.values())
    hypocentre, quality = origin and origin.hypocentre, (origin and origin.quality) or OriginQuality()
    return Detection(hypocentre, tuple(picks), quality, round(min(score, _MAX_SCORE), 1), distant_wave=wave)


def _with_beam_directions(context: EventContext, by_station: Mapping[str, list[Pick]]) -> Mapping[str, list[Pick]]:
    """Return the picks with the direction of the first strong wave across the stations, if those are an array."""
    in_order = sorted(by_station, key=lambda key: by_station[key][0].time_ns)
    middle = in_order[len(in_order) // 2]
    try:
        beam = measure_beam(context, by_station[middle][0].time_ns, station_id=middle)
    except (PreconditionError, EngineError):
        return by_station
    beamed, within_s = dict(by_station), _BEAMED_WITHIN_S + beam.period_s / 2
    for key, delay_s in beam.delays_s().items():
        if key in by_station and (direction := beam.direction_at(key)):
            due_ns = beam.time_ns + seconds_to_ns(delay_s)
            nearest = min(by_station[key], key=lambda pick: abs(pick.time_ns - due_ns))
            is_p = nearest.phase == "P" and beam.slowness_s_per_deg > _LEAST_P_SLOWNESS_S_PER_DEG
            if -within_s < (due_ns - nearest.time_ns) / NS_PER_S < (_LONGEST_RISE_S if is_p else within_s):
                beamed[key] = [replace(p, direction=direction) if p is nearest else p for p in by_station[key]]
    return beamed


def _origin(context: EventContext) -> Origin | None:
    """Return the origin that the picks give, or None if it could be almost anywhere."""
    with suppress(PreconditionError, EngineError):
        problem = location_problem(context, None, from_picks=True)
        origin = origin_from(context, problem, problem.solve())
        return None if origin.rejection_reason else origin
    return None


def _towards(wave: DistantWave, origin: Origin) -> tuple[DistantWave, float]:
    """Return a first wave with an origin's direction and distance, and the ellipse's half-width across the path."""
    path = distance_azimuth_between((origin.latitude, origin.longitude), (wave.latitude, wave.longitude))
    along_km = across_km = 0.0
    if origin.quality and (ellipse := origin.quality.ellipse):
        angle = math.radians(path.azimuth_deg - ellipse.azimuth_deg)
        along_km = math.hypot(ellipse.major_km * math.cos(angle), ellipse.minor_km * math.sin(angle))
        across_km = math.hypot(ellipse.major_km * math.sin(angle), ellipse.minor_km * math.cos(angle))
    wave = replace(wave, back_azimuth_deg=round(path.back_azimuth_deg, 1), distance_deg=round(path.distance_deg, 1))
    return replace(wave, distance_error_deg=round(along_km / KM_PER_DEG, 1)), across_km


def _direction_by_times(model: EarthModel, wave: DistantWave, origin: Origin, across_km: float) -> ArrivalDirection:
    """Return the direction at the first station of the wavefront that fits the network's times."""
    distance_deg, error_deg = wave.distance_deg or 0.0, (wave.distance_error_deg or 0.0) / _ELLIPSE_SIGMAS
    radius_km = EARTH_RADIUS_KM * math.sin(math.radians(distance_deg))
    azimuth_error_deg = math.degrees(math.atan2(across_km / _ELLIPSE_SIGMAS, radius_km))
    direction = ArrivalDirection(wave.back_azimuth_deg, round(max(azimuth_error_deg, 0.1), 1), method=ARRIVAL_TIMES)
    distances_deg = np.clip(distance_deg + error_deg * np.arange(-1, 2), 0, 180)
    rays = model.arrivals(origin.depth_km or 0.0, distances_deg, ["P"])
    reached, firsts = np.unique(rays.distance_index, return_index=True)
    if len(reached) < len(distances_deg):
        return direction
    nearer, slowness, farther = rays.slowness_s_per_deg[firsts].tolist()
    error = round(max(abs(nearer - farther) / 2, 0.01), 2)
    return replace(direction, slowness_s_per_deg=round(slowness, 2), slowness_error_s_per_deg=error)
