"""Local magnitudes for detections, from each station's largest Wood-Anderson swing in every second."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.analysis.sizing.windows import SLOWEST_KM_S
from phaselens.data.events.detections import Detection
from phaselens.records.stations import Sensor
from phaselens.records.times import NS, from_seconds
from phaselens.traces.lanes import lanes_for
from phaselens.traces.processing import has_responses, process
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import is_clipped, swings
from phaselens_engine.source import Calibration, for_station


@dataclass(frozen=True, slots=True, eq=False)
class Swings:
    start_ns: int
    metres: FloatArray
    """On the trace, shape (component, second); NaN in a gap, and around a clipped swing."""


def swings_of(sensor: Sensor, calibration: Calibration) -> Swings | None:
    """None without a response, or the components that the calibration is for."""
    lanes = [
        lane
        for lane in lanes_for(sensor, "ZNE", None, None).lanes
        if (lane.label == "Z") == (calibration.component == "vertical")
    ]
    if not (lanes and has_responses(sensor)):
        return None
    start_ns, end_ns = sensor.span_ns
    metres = np.full((len(lanes), (end_ns - start_ns) // NS + 2), np.nan)
    for row, lane in zip(metres, lanes, strict=True):
        for segment in process(sensor, lane, None, "Wood-Anderson").segments:
            first_s, each = (segment.start_ns - start_ns) / NS, swings(segment.samples, segment.rate_hz)
            row[int(first_s) : (segment.end_ns - start_ns) // NS + 1] = 0
            np.maximum.at(row, (first_s + each.crossing_s).astype(np.intp), each.amplitude)
    for segment in (s for channel in sensor.channels for s in channel.segments if is_clipped(s.samples)):
        at_limit = np.flatnonzero(np.abs(segment.samples) >= 0.98 * np.abs(segment.samples).max())
        metres[:, (segment.start_ns - start_ns) // NS + (at_limit / segment.rate_hz).astype(np.intp)] = np.nan
    return Swings(start_ns, metres)


def sized(
    detections: Sequence[Detection],
    heard: Mapping[str, Swings],
    calibration: Calibration,
    km_per_deg: float,
    terms: Mapping[str, float],
) -> list[Detection]:
    """At the stations that heard it, up to the next earthquake's first wave there."""
    arrivals_ns: dict[str, list[tuple[int, int]]] = {}
    for number, one in enumerate(detections):
        for pick in one.picks:
            arrivals_ns.setdefault(pick.channel.station_id, []).append((pick.time_ns, number))
    found = []
    for number, one in enumerate(detections):
        values, depth_km = [], one.origin.depth_km or 0
        distances_km = {
            p.channel.station_id: use.distance_deg * km_per_deg
            for p, use in zip(one.picks, one.quality.uses, strict=True)
        }
        for key in distances_km.keys() & heard.keys():
            own_ns = [time_ns for time_ns, owner in arrivals_ns[key] if owner == number]
            end_ns = one.origin.time_ns + from_seconds(10 + math.hypot(distances_km[key], depth_km) / SLOWEST_KM_S)
            end_ns = min(
                [end_ns, *(t - NS for t, owner in arrivals_ns[key] if owner != number and t > max(own_ns) + 2 * NS)]
            )
            first, last = ((time_ns - heard[key].start_ns) // NS for time_ns in (min(own_ns), end_ns))
            peaks_m = heard[key].metres[:, max(first, 0) : last + 1].max(axis=1, initial=0)
            each = [
                calibration.magnitude(1e3 * peak, distances_km[key], depth_km) for peak in peaks_m.tolist() if peak > 0
            ]
            values += [(key, value + for_station(terms, key, 0.0)) for value in each if value is not None]
        found.append(
            replace(
                one, magnitude=round(statistics.median(v for _, v in values), 2), magnitude_stations=len(dict(values))
            )
            if values
            else one
        )
    return found
