"""The onsets that the automatic picker is to look for at each station, with their bands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.phases import direct_wave
from phaselens.core.times import NS_PER_S
from phaselens.operations.picking.search_windows import PredictedOnsets
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.alignment import align_on_picks
from phaselens.processing.prediction.travel_times import Predictions, phase_covers_branch
from phaselens.processing.traces.components import rotated_components

_MIN_BRANCH_SEPARATION_S = 1.5


def station_targets(context: EventContext) -> list[PredictedOnsets]:
    """Return what to look for at each station that has records and predictions."""
    predictions = context.predictions
    if predictions is None or not predictions.separations:
        return []
    targets, origin_ns, errors = [], context.reference_ns, context.errors_of(predictions)
    neighbours = [Predictions(context.model, origin, predictions.coordinates) for origin in context.neighbour_origins]
    for key, path in ((key, path) for key, path in predictions.separations.items() if key in context.stations):
        is_through_core = path.distance_deg > 115
        names = {"P": "PKPdf" if is_through_core else "P"} | ({"S": "S"} if path.distance_deg < 100 else {})
        times_ns = {wave: context.first_arrival_ns(key, name) for wave, name in names.items()}
        predicted_s = {wave: (time_ns - origin_ns) / NS_PER_S for wave, time_ns in times_ns.items() if time_ns}
        sigma_s = {wave: errors.first_sigma_s(predictions, key, names[wave]) for wave in predicted_s}
        next_s = np.inf
        if next_ns := context.first_arrival_ns(key, "S", "PKPbc", "PKPab"):
            next_s = max((next_ns - origin_ns) / NS_PER_S, predicted_s.get("P", 0) + (3 if is_through_core else 0))
        rotation, chosen = "ZRT" if path.distance_deg > 15 else "ZNE", context.sensor(key)
        sensors = [chosen, *(sensor for sensor in context.stations[key].sensors if sensor is not chosen)]
        components = {
            sensor: rotated_components(sensor, rotation, path.back_azimuth_deg, None).components for sensor in sensors
        }
        crustal_s, others_ns = _crustal_times_s(predictions, key), _other_arrivals_ns(context, neighbours, key)
        distance_range = context.distance_range(key).name
        targets.append(
            PredictedOnsets(
                key, components, distance_range, origin_ns, names, predicted_s, sigma_s, next_s, crustal_s, others_ns
            )
        )
    return targets


def following_reviewed_picks(context: EventContext, target: PredictedOnsets) -> PredictedOnsets:
    """Return a target in which a wave that has no pick has moved with the station's reviewed picks, as its band has."""
    picks = [pick for pick in context.picks_by_station.get(target.station_id, []) if not pick.is_unreviewed]
    if not (picks and (predictions := context.predictions)):
        return target
    rays = predictions.rays_at_station(target.station_id, tuple(target.names.values()))
    alignment = align_on_picks(rays, context.errors_of(predictions).sigma_s(rays), predictions.origin.time_ns, picks)
    shifts_s = {}
    for wave in target.predicted_s:
        rows = [row for row in range(len(rays.time_s)) if phase_covers_branch(rays.name(row), target.names[wave])]
        if rows and not alignment.is_picked[rows].any() and alignment.shift_s[rows[0]]:
            shifts_s[wave] = float(alignment.shift_s[rows[0]])
    return replace(target, shifts_s=shifts_s)


def _crustal_times_s(predictions: Predictions, station_id: str) -> dict[str, float]:
    """Return when Pg and Sg are due, for each that follows the first arrival by enough to tell the two apart."""
    predicted_s = {}
    for wave in "PS":
        first_s = predictions.times_s(station_id, (wave,))
        # From the lower crust, the wave that analysts call Pg or Sg is the one that the model sends upwards.
        crustal_s = predictions.times_s(station_id, (f"{wave}g",)) or predictions.times_s(station_id, (wave.lower(),))
        if first_s and crustal_s and min(crustal_s) - min(first_s) >= _MIN_BRANCH_SEPARATION_S:
            predicted_s[wave] = min(crustal_s)
    return predicted_s


def _other_arrivals_ns(context: EventContext, neighbours: Sequence[Predictions], station_id: str) -> tuple[int, ...]:
    """Return when P and S of the other events in these records arrive: as picked, or else as predicted."""
    picks, times_ns = context.neighbour_picks.get(station_id, []), list[int]()
    times_ns += (pick.time_ns for pick in picks if direct_wave(pick.phase) and not pick.is_unreviewed)
    times_ns += filter(None, (other.first_ns(station_id, wave) for other in neighbours for wave in "PS"))
    return tuple(times_ns)
