"""The back-azimuths and slownesses that a location uses, and their measurement where the times are not enough."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phaselens.core.events import ArrivalDirection, Event, Pick
from phaselens.core.events.picks import BEAM
from phaselens.core.notes import format_lengths, join_with_and
from phaselens.core.phases import direct_wave, standard_phase_name
from phaselens.core.times import NS_PER_S
from phaselens.operations.location.summary import BEARING_REMARK
from phaselens.processing.context import EventContext
from phaselens.processing.polarisation import p_direction_at
from phaselens_engine import EarthModel, EngineError
from phaselens_engine.earth import KM_PER_DEG, distance_azimuth_between
from phaselens_engine.source import DirectionArrays, Location, PickArrays, is_body_wave, locate_in_distance

_USUAL_AZIMUTH_ERROR_DEG, _USUAL_SLOWNESS_ERROR = 10.0, 0.15
"""The errors that are assumed where a file states none; the second is a fraction."""
ARRAY_BIAS_S_PER_DEG = 0.15
"""The error that the ground beneath an array adds to the slowness vector, which its stations' scatter does not show."""


def direction_arrays(event: Event, picks: Sequence[Pick]) -> DirectionArrays | None:
    """Return the directions of these picks, or None if none has one.

    The picks that were made from one beam share its measurement, so it counts once for each phase.
    """
    if not (event.provenance.pick_details or any(pick.direction for pick in picks)):
        return None
    rows, beamed = np.full((len(picks), 4), np.nan), set[str]()
    for row, pick in zip(rows, picks, strict=True):
        direction, phase = event.direction_of(pick), standard_phase_name(pick.phase)
        if direction and not (direction.method == BEAM and phase in beamed):
            row[:] = _with_errors(direction)
            beamed |= {phase} if direction.method == BEAM else set()
    return DirectionArrays(*rows.T) if np.isfinite(rows[:, 0]).any() else None


def _with_errors(direction: ArrivalDirection) -> tuple[float, float, float, float]:
    azimuth_deg = np.nan if direction.back_azimuth_deg is None else direction.back_azimuth_deg
    slowness = abs(direction.slowness_s_per_deg or np.nan)
    azimuth_error_deg = direction.back_azimuth_error_deg or _USUAL_AZIMUTH_ERROR_DEG
    slowness_error = direction.slowness_error_s_per_deg or _USUAL_SLOWNESS_ERROR * slowness
    bias_deg = np.degrees(np.nan_to_num(ARRAY_BIAS_S_PER_DEG / slowness))
    return azimuth_deg, np.hypot(azimuth_error_deg, bias_deg), slowness, np.hypot(slowness_error, ARRAY_BIAS_S_PER_DEG)


def with_measured_directions(context: EventContext) -> Event:
    """Return the event with the polarisation measured at each station whose first P has no direction yet."""
    measured = []
    for station_id in context.stations:
        picks = [pick for pick in context.picks_by_station.get(station_id, []) if pick.enabled]
        first = next((pick for pick in picks if direct_wave(pick.phase) == "P" or pick.phase.startswith("PKP")), None)
        if first and not any(map(context.event.direction_of, picks)):
            measured.append(replace(first, direction=p_direction_at(context, station_id, first.time_ns)))
    return context.event.edited([pick for pick in measured if pick.direction])


def directions_remark(
    picks: Sequence[Pick], arrays: PickArrays, directions: DirectionArrays, location: Location
) -> str:
    """Return the sentence that says where the source is as seen from the first station that has a direction."""
    rows, source = np.flatnonzero(np.isfinite(directions.back_azimuth_deg)), location.hypocentre
    row = int(rows[0])
    path = distance_azimuth_between((source.latitude, source.longitude), (arrays.latitude[row], arrays.longitude[row]))
    distance = _format_distance(path.distance_deg)
    measured = f", by {len(rows)} measured directions" if len(rows) > 1 else ""
    station = picks[row].channel.station
    bearing = f"{distance} away at a back azimuth of {path.back_azimuth_deg:.0f}°"
    return f"{BEARING_REMARK} {station}, it is {bearing}{measured}."


def distance_and_depth_text(model: EarthModel, picks: Sequence[Pick]) -> str:
    """Return the distance and the depth that one station's picks give, or nothing unless they give both."""
    picks = [pick for pick in picks if pick.is_usable and is_body_wave(model, standard_phase_name(pick.phase))]
    phases = [standard_phase_name(pick.phase) for pick in picks]
    if len(set(phases)) > 2:
        with suppress(EngineError):
            time_s = np.array([(pick.time_ns - picks[0].time_ns) / NS_PER_S for pick in picks])
            location = locate_in_distance(model, phases, time_s)
            if location.weight.all() and not location.depth_is_fixed:
                distance = _format_distance(float(location.predicted.distance_deg[0]))
                return f"{join_with_and(phases)} give {distance}, {location.hypocentre.depth_km:.0f} km deep"
    return ""


def _format_distance(degrees: float) -> str:
    return f"{degrees:.1f}°" if degrees * KM_PER_DEG > 1000 else format_lengths(degrees * KM_PER_DEG)
