"""The local magnitudes of detections, from each station's peak Wood-Anderson amplitude in every second."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.io.events.detections import Detection
from phaselens.operations.magnitudes.amplitudes import MIN_SNR, NOISE_WINDOW_S
from phaselens.operations.magnitudes.sensors import calibrated_part, passband_problem, rate_problem
from phaselens.operations.magnitudes.windows import ML_SLOWEST_KM_S
from phaselens.processing.traces.components import Component, rotated_components
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_AMPLITUDES, mask_of
from phaselens.processing.traces.trace import can_simulate, has_responses, process_trace
from phaselens_engine.arrays import FloatArray
from phaselens_engine.signal import peak_trough_pairs
from phaselens_engine.source import Calibration, look_up_station

_FASTEST_P_KM_S, _LG_KM_S = 7.0, 3.0
"""The mean speeds that stand in for the arrival of a P that was not picked, and for the end of the largest waves."""
_MAX_COMPONENT_RATIO = 10.0
"""A component this much smaller than another has come loose from its digitiser, and records only noise."""


@dataclass(frozen=True, slots=True, eq=False)
class PeakAmplitudes:
    """One sensor's largest half peak-to-peak amplitude on the Wood-Anderson trace, in every second.

    Attributes:
        start_ns: The start of the first second.
        metres: The amplitudes, of shape (component, second); NaN in a gap, and where the samples are masked.
        from_sensitivity: Whether the sensor was taken to be flat, for want of a full response.
    """

    start_ns: int
    metres: FloatArray
    from_sensitivity: bool = False

    def peaks_m(self, p_ns: int, end_ns: int) -> list[float]:
        """Return the largest amplitude from P on, of each component that is usable throughout and above the noise."""
        first, last = ((time_ns - self.start_ns) // NS_PER_S for time_ns in (p_ns, end_ns))
        if first < 0 or (first + last) // 2 >= self.metres.shape[1]:
            return []
        peaks_m = self.metres[:, first : last + 1].max(axis=1, initial=0)
        before = self.metres[:, max(first - 1 - NOISE_WINDOW_S["ML"], 0) : max(first - 1, 0)]
        is_clear = peaks_m >= MIN_SNR * np.nan_to_num(before).max(axis=1, initial=0)
        return [peak for peak in peaks_m[is_clear].tolist() if peak > np.nanmax([0, *peaks_m]) / _MAX_COMPONENT_RATIO]


def station_peak_amplitudes(sensors: Sequence[Sensor], calibration: Calibration) -> list[PeakAmplitudes]:
    """Return the amplitudes of the first sensor that can give ML, and of the next ones while any time is missing."""
    by_sensor, is_vertical = [], calibration.component == "vertical"
    for sensor in map(calibrated_part, sensors):
        rotated = rotated_components(sensor, "ZNE", None, None).components
        components = [component for component in rotated if (component.label == "Z") == is_vertical]
        is_calibrated = components and can_simulate(sensor, "Wood-Anderson")
        if is_calibrated and not (rate_problem(sensor, "ML") or passband_problem(sensor, components[0], "ML")):
            by_sensor.append(_peak_amplitudes(sensor, components))
            if np.isfinite(by_sensor[-1].metres[:, 1:-2]).all() and sensor.span_ns == sensors[0].span_ns:
                break
    return by_sensor


def _peak_amplitudes(sensor: Sensor, components: Sequence[Component]) -> PeakAmplitudes:
    start_ns, end_ns = sensor.span_ns
    metres = np.full((len(components), (end_ns - start_ns) // NS_PER_S + 1), np.nan)
    for row, component in zip(metres, components, strict=True):
        last_end_ns = None
        for segment in process_trace(sensor, component, None, "Wood-Anderson").segments:
            first_s = (segment.start_ns - start_ns) / NS_PER_S
            cycles = peak_trough_pairs(segment.samples, segment.rate_hz)
            row[int(first_s) : (segment.end_ns - start_ns) // NS_PER_S + 1] = 0
            np.maximum.at(row, (first_s + cycles.crossing_s).astype(np.intp), cycles.amplitude)
            if last_end_ns is not None:  # a gap counts however short it is
                row[(last_end_ns - start_ns) // NS_PER_S] = np.nan
            last_end_ns = segment.end_ns
    for span in (
        span for mask in mask_of(sensor).values() for span in mask if span.defect in DEFECTS_AFFECTING_AMPLITUDES
    ):
        metres[:, max(span.start_ns - start_ns, 0) // NS_PER_S : (span.end_ns - start_ns) // NS_PER_S + 1] = np.nan
    return PeakAmplitudes(start_ns, metres, not has_responses(sensor))


def with_local_magnitudes(
    detections: Sequence[Detection],
    amplitudes: Mapping[str, list[PeakAmplitudes]],
    calibration: Calibration,
    km_per_deg: float,
    corrections: Mapping[str, float],
    heights_km: Mapping[str, float],
) -> list[Detection]:
    """Return the detections with ML, measured at each picked station until the next earthquake arrives there.

    `heights_km` has, for each station that may count, what to add to the depth for the hypocentral distance.
    """
    arrivals: dict[str, list[tuple[int, Detection]]] = {}
    for detection in detections:
        for pick in detection.picks:
            arrivals.setdefault(pick.channel.station_id, []).append((pick.time_ns, detection))
    measured = []
    for detection in detections:
        depth_below_sea_km = (detection.origin and detection.origin.depth_km) or 0
        clean, overlapped = list[tuple[str, float]](), list[tuple[str, float]]()
        distances_km = {
            pick.channel.station_id: (arrival.distance_deg or 0.0) * km_per_deg
            for pick, arrival in zip(detection.picks, detection.quality.arrivals, strict=True)
        }
        for key in distances_km.keys() & amplitudes.keys() & heights_km.keys():
            distance_km, depth_km = distances_km[key], depth_below_sea_km + heights_km[key]
            span_ns, is_overlapped = _window(detection, key, math.hypot(distance_km, depth_km), arrivals[key])
            by_sensor = (sensor.peaks_m(*span_ns) for sensor in amplitudes[key])
            for peak_m in next(filter(None, by_sensor), list[float]()):
                if (value := calibration.magnitude(1e3 * peak_m, distance_km, depth_km)) is not None:
                    (overlapped if is_overlapped else clean).append(
                        (key, value + look_up_station(corrections, key, 0.0))
                    )
        # A small detection among the waves of a large earthquake must not cost that its magnitude.
        readings = clean or overlapped
        magnitude = round(statistics.median(value for _, value in readings), 2) if readings else None
        measured.append(replace(detection, magnitude=magnitude, magnitude_stations=len(dict(readings))))
    return measured


def _window(
    detection: Detection, station_id: str, hypocentral_km: float, arrivals: Sequence[tuple[int, Detection]]
) -> tuple[TimeSpan, bool]:
    """Return the window from P to the next earthquake at a station, and whether another's waves come before Lg ends."""

    def at_speed_ns(km_s: float) -> int:
        return detection.time_ns + seconds_to_ns(hypocentral_km / km_s)

    picks = [pick for pick in detection.picks if pick.channel.station_id == station_id]
    p_ns = min((pick.time_ns for pick in picks if direct_wave(pick.phase) == "P"), default=at_speed_ns(_FASTEST_P_KM_S))
    last_ns = max(pick.time_ns for pick in picks) + 2 * NS_PER_S
    others_ns = [time_ns for time_ns, owner in arrivals if owner is not detection and time_ns > p_ns - NS_PER_S]
    end_ns = min([at_speed_ns(ML_SLOWEST_KM_S) + 10 * NS_PER_S, *(ns - NS_PER_S for ns in others_ns if ns > last_ns)])
    return (p_ns, end_ns), any(time_ns <= max(last_ns, at_speed_ns(_LG_KM_S)) for time_ns in others_ns)
