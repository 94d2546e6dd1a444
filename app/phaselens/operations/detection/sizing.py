"""Local magnitudes for detections, from each station's largest Wood-Anderson swing in every second."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.stations import Sensor
from phaselens.core.times import NS, from_seconds
from phaselens.io.events.detections import Detection
from phaselens.operations.magnitudes.sensors import outside_passband, too_slow, with_responses
from phaselens.operations.magnitudes.windows import SLOWEST_KM_S
from phaselens.processing.lanes import Lane, lanes_for
from phaselens.processing.processing import has_responses, process
from phaselens.processing.quality import SPOILS_AMPLITUDES, mask_of
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import swings
from phaselens_engine.source import Calibration, for_station

_LOOSE = 10.0


@dataclass(frozen=True, slots=True, eq=False)
class Swings:
    start_ns: int
    metres: FloatArray
    """On the trace, shape (component, second); NaN in a gap, and where the mask rules out an amplitude."""

    def peaks_m(self, start_ns: int, end_ns: int) -> list[float]:
        """Return the largest swing of each component that is sound throughout this time."""
        first, last = ((time_ns - self.start_ns) // NS for time_ns in (start_ns, end_ns))
        if first < 0 or (first + last) // 2 >= self.metres.shape[1]:
            return []
        peaks_m = self.metres[:, first : last + 1].max(axis=1, initial=0)
        # A component that has come loose from its digitiser records only noise.
        return [peak for peak in peaks_m.tolist() if peak > np.nanmax([0, *peaks_m]) / _LOOSE]


def station_swings(sensors: Sequence[Sensor], calibration: Calibration) -> list[Swings]:
    """Return the swings of the first sensor that can give ML, and of the others as long as that leaves any time out."""
    found = []
    for sensor in map(with_responses, sensors):
        lanes = lanes_for(sensor, "ZNE", None, None).lanes
        lanes = tuple(lane for lane in lanes if (lane.label == "Z") == (calibration.component == "vertical"))
        if lanes and has_responses(sensor) and not (too_slow(sensor, "ML") or outside_passband(sensor, lanes[0], "ML")):
            found.append(_swings_of(sensor, lanes))
            if np.isfinite(found[-1].metres[:, 1:-2]).all() and sensor.span_ns == sensors[0].span_ns:
                break
    return found


def _swings_of(sensor: Sensor, lanes: Sequence[Lane]) -> Swings:
    start_ns, end_ns = sensor.span_ns
    metres = np.full((len(lanes), (end_ns - start_ns) // NS + 1), np.nan)
    for row, lane in zip(metres, lanes, strict=True):
        last_end_ns = None
        for segment in process(sensor, lane, None, "Wood-Anderson").segments:
            first_s, each = (segment.start_ns - start_ns) / NS, swings(segment.samples, segment.rate_hz)
            row[int(first_s) : (segment.end_ns - start_ns) // NS + 1] = 0
            np.maximum.at(row, (first_s + each.crossing_s).astype(np.intp), each.amplitude)
            if last_end_ns is not None:  # a gap counts however short it is
                row[(last_end_ns - start_ns) // NS] = np.nan
            last_end_ns = segment.end_ns
    for span in (span for mask in mask_of(sensor).values() for span in mask if span.defect in SPOILS_AMPLITUDES):
        metres[:, max(span.start_ns - start_ns, 0) // NS : (span.end_ns - start_ns) // NS + 1] = np.nan
    return Swings(start_ns, metres)


def sized(
    detections: Sequence[Detection],
    heard: Mapping[str, list[Swings]],
    calibration: Calibration,
    km_per_deg: float,
    terms: Mapping[str, float],
    heights_km: Mapping[str, float],
) -> list[Detection]:
    """Give each its ML from the stations that have its picks, up to the next earthquake's first wave there.

    `heights_km` has what to add to the depth for the distance to each station that may count.
    """
    arrivals_ns: dict[str, list[tuple[int, int]]] = {}
    for number, one in enumerate(detections):
        for pick in one.picks:
            arrivals_ns.setdefault(pick.channel.station_id, []).append((pick.time_ns, number))
    found = []
    for number, one in enumerate(detections):
        values = []
        distances_km = {
            p.channel.station_id: (use.distance_deg or 0.0) * km_per_deg
            for p, use in zip(one.picks, one.quality.arrivals, strict=True)
        }
        for key in distances_km.keys() & heard.keys() & heights_km.keys():
            depth_km = (one.origin.depth_km or 0) + heights_km[key]
            own_ns = [time_ns for time_ns, owner in arrivals_ns[key] if owner == number]
            end_ns = one.origin.time_ns + from_seconds(10 + math.hypot(distances_km[key], depth_km) / SLOWEST_KM_S)
            end_ns = min(
                [end_ns, *(t - NS for t, owner in arrivals_ns[key] if owner != number and t > max(own_ns) + 2 * NS)]
            )
            peaks_m = next(filter(None, (sensor.peaks_m(min(own_ns), end_ns) for sensor in heard[key])), list[float]())
            each = [calibration.magnitude(1e3 * peak, distances_km[key], depth_km) for peak in peaks_m]
            values += [(key, value + for_station(terms, key, 0.0)) for value in each if value is not None]
        magnitude = round(statistics.median(value for _, value in values), 2) if values else None
        found.append(replace(one, magnitude=magnitude, magnitude_stations=len(dict(values))))
    return found
