"""The placement of the window of a wave's spectrum, which suits the source's duration and the record."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import Channel, Defect
from phaselens.core.events import Origin
from phaselens.core.events.spectra import SpectralWindow
from phaselens.core.filters import Filter
from phaselens.core.phases import direct_wave
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.operations.magnitudes.windows import (
    AmplitudeWindow,
    before_other_earthquakes,
    span_before_unknown_earthquake,
)
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens.processing.traces.components import recorded_components
from phaselens.processing.traces.quality import DEFECTS_AFFECTING_AMPLITUDES, checked_channel, defect_in, mask_of
from phaselens.processing.traces.trace import Trace
from phaselens_engine.source import source_medium

_CYCLES_IN_A_WINDOW = 2.0
"""A window resolves the frequencies of which it holds this many cycles."""
_PATH_KM, _PATH_DURATIONS_S = (0, 7, 45, 125, 175, 270, 1270), (0, 2.4, 8.4, 10.9, 17.4, 34.2, 190.2)
"""How long the path makes the S waves last in active crust (Boore and Thompson 2014), which a window should hold."""
_SCATTERING_S_PER_KM = 0.05
"""The part of that duration that a window must hold."""
_VP_OVER_VS = math.sqrt(3)
_MIN_RATE_FOR_LULLS_HZ = 5
_SLOWEST_GUIDED_KM_S = {"S": 3.0, "P": 5.2}
"""The group velocities at which Lg and Pg end."""
_DEEPEST_GUIDED_KM = 100
_PICK_ERROR, _PREDICTION_ERROR = 0.02, 0.15
"""The fractions of its travel time by which a wave may come before its pick, and before its prediction."""
_MIN_NOISE_S = 1.0
_NOT_COVERED = "the record does not cover the window"


@dataclass(frozen=True, slots=True)
class Onsets:
    """The path to a station, and when its P and its S waves arrive there.

    Attributes:
        station_id: The station, as NET.STA.
        origin: The hypocentre.
        hypocentral_km: The distance from it to the sensor.
        time_ns: By wave, the time of its pick, or else of its prediction.
        error_s: By wave, how much earlier than that it may arrive.
    """

    station_id: str
    origin: Origin
    hypocentral_km: float
    time_ns: dict[str, int]
    error_s: dict[str, float]

    def travel_time_s(self, wave: str) -> float:
        """Return the time from the origin to a wave's onset."""
        return (self.time_ns[wave] - self.origin.time_ns) / NS_PER_S


def onsets_at(context: EventContext, origin: Origin, station_id: str) -> Onsets | None:
    """Return the onsets at a station, or None if the model has no P or no S there."""
    coordinates, picks = context.network.coordinates[station_id], context.picks_by_station.get(station_id, [])
    km = math.hypot(separation_of(origin, coordinates).distance_km, (origin.depth_km or 0) + coordinates.elevation_km)
    p_ns, s_ns = context.first_arrival_ns(station_id), context.first_arrival_ns(station_id, "S")
    if p_ns is None or s_ns is None:
        return None
    time_ns, error_s = {"P": p_ns, "S": s_ns}, {}
    for wave, predicted_ns in list(time_ns.items()):
        picked_ns = [pick.time_ns for pick in picks if pick.is_usable and direct_wave(pick.phase) == wave]
        travel_time_s = (predicted_ns - origin.time_ns) / NS_PER_S
        error_s[wave] = _PICK_ERROR * travel_time_s + 0.2 if picked_ns else _PREDICTION_ERROR * travel_time_s + 0.5
        if picked_ns and wave == "P":
            time_ns["S"] += min(picked_ns) - p_ns  # a wrong clock or origin time moves both waves
        elif picked_ns:
            time_ns["P"] = min(time_ns["P"], min(picked_ns) - (s_ns - p_ns) // 2)
        time_ns[wave] = min(picked_ns, default=time_ns[wave])
    return Onsets(station_id, origin, max(km, 0.01), time_ns, error_s)


def place_window(
    context: EventContext, onsets: Onsets, sensor: Sensor, wave: str, duration_s: float
) -> SpectralWindow | str:
    """Return the window of a wave on a sensor, or the reason why there is none.

    The window holds what the path adds to the wave, and `duration_s` more. It ends sooner at a gap, a defect,
    another earthquake or, for P, at S; but not within the strongest part of the wave.
    """
    onset_ns, p_ns = onsets.time_ns[wave], onsets.time_ns["P"]
    train_s, s_minus_p_s = _train_s(onsets, wave), (onsets.time_ns["S"] - p_ns) / NS_PER_S
    lead_s = onsets.error_s[wave] + 0.05 * (train_s + duration_s)
    lead_s = min(lead_s, 0.6 * s_minus_p_s) if wave == "S" else lead_s
    start_ns, required_ns = onset_ns - seconds_to_ns(lead_s), onset_ns + seconds_to_ns(train_s + 0.5)
    path_s = float(np.interp(onsets.hypocentral_km, _PATH_KM, _PATH_DURATIONS_S)) / (_VP_OVER_VS if wave == "P" else 1)
    wanted_ns = onset_ns + seconds_to_ns(1.25 * (max(train_s, path_s) + duration_s))
    if wave == "P":
        wanted_ns = min(wanted_ns, onsets.time_ns["S"] - seconds_to_ns(min(onsets.error_s["S"], 0.2 * s_minus_p_s)))
    if wanted_ns < required_ns or lead_s <= 0:
        return "P and S are too close together"
    clear = AmplitudeWindow((start_ns, wanted_ns), (onset_ns, required_ns), p_ns, required_ns + 2 * NS_PER_S)
    clear = before_other_earthquakes(context, onsets.origin, onsets.station_id, "ML", clear)
    end_ns, obstacle = _end_of_sound_record(sensor, start_ns, _end_before_larger_waves_ns(sensor, clear))
    # Clipping shows that the largest waves had not yet come.
    if clear.problem or end_ns < required_ns or obstacle == "clipped":
        return clear.problem or obstacle
    # A very short pulse may have been taken for a spike, and interpolated away.
    if defect_in(sensor, (start_ns, onset_ns + seconds_to_ns(onsets.error_s[wave])), (Defect.SPIKE,)):
        return "a spike at the onset"
    noise_end_ns = p_ns - seconds_to_ns(onsets.error_s["P"])
    noise_ns = _noise_span_ns(sensor, noise_end_ns, end_ns - start_ns)
    noise_s = (noise_ns[1] - noise_ns[0]) / NS_PER_S
    if noise_s < min(_MIN_NOISE_S, 0.9 * (end_ns - start_ns) / NS_PER_S):
        return "no record before P"
    # Below this frequency, the near field is more than a small part of the motion.
    speed_km_s = source_medium(context.model, onsets.origin.depth_km or 0.0).speed_km_s(wave)
    far_field_hz = speed_km_s / (math.pi * onsets.hypocentral_km)
    lowest_hz = max(_CYCLES_IN_A_WINDOW * NS_PER_S / (end_ns - start_ns), 1 / noise_s, far_field_hz)
    full_ns = start_ns + seconds_to_ns(max(lead_s - onsets.error_s[wave], 0.4 * lead_s))
    times_ns = start_ns, full_ns, end_ns - (end_ns - onset_ns) // 5, end_ns, *noise_ns
    first, full, falling, last, noise_first, noise_last = map(round_to_microsecond, times_ns)
    return SpectralWindow(wave, (first, full, falling, last), (noise_first, noise_last), float(f"{lowest_hz:.4g}"))


def _train_s(onsets: Onsets, wave: str) -> float:
    """Return how long after its onset the strongest part of a wave lasts, were the source an impulse."""
    scattering_s = _SCATTERING_S_PER_KM * onsets.hypocentral_km / (_VP_OVER_VS if wave == "P" else 1)
    is_guided = (onsets.origin.depth_km or 0) < _DEEPEST_GUIDED_KM
    guided_s = onsets.hypocentral_km / _SLOWEST_GUIDED_KM_S[wave] - onsets.travel_time_s(wave)
    return max(scattering_s, guided_s if is_guided else 0.0)


def _end_before_larger_waves_ns(sensor: Sensor, window: AmplitudeWindow) -> int:
    """Return the end of a window, or of the lull in it before the larger waves of an earthquake that is not listed."""
    if sensor.rate_hz < _MIN_RATE_FOR_LULLS_HZ:
        return window.span_ns[1]
    lull_ns, (onset_ns, required_ns) = window.span_ns[1], window.required_ns
    for channel, component in zip(sensor.channels, recorded_components(sensor, None), strict=True):
        parts = (segment.between(*window.span_ns) for segment in checked_channel(channel).segments)
        trace = Trace(component, tuple(Filter(1.0, None).apply(part) for part in parts if len(part.samples)), "counts")
        lull_ns = min(lull_ns, span_before_unknown_earthquake(trace, window)[1])
    # The lull may lie between the P and the S of an aftershock, which are as far apart as this earthquake's.
    return lull_ns if lull_ns == window.span_ns[1] else max(required_ns, lull_ns - (onset_ns - window.p_ns))


def _end_of_sound_record(sensor: Sensor, start_ns: int, end_ns: int) -> tuple[int, str]:
    """Return how far from one time towards another every channel is sound, and what ends that, if anything does."""
    obstacles = [(end_ns, "")]
    for channel in sensor.channels:
        segments = checked_channel(channel).segments
        holding = next((one for one in segments if one.start_ns <= start_ns <= one.end_ns), None)
        if holding is None:
            is_within = segments[0].start_ns < start_ns < segments[-1].end_ns
            return start_ns, "a gap in the window" if is_within else _NOT_COVERED
        obstacles.append((holding.end_ns, _NOT_COVERED if holding is segments[-1] else "a gap in the window"))
    defects = (span for mask in mask_of(sensor).values() for span in mask if span.overlaps(start_ns, end_ns))
    obstacles += [(span.start_ns, str(span.defect)) for span in defects if span.defect in DEFECTS_AFFECTING_AMPLITUDES]
    return min(obstacles)


def _noise_span_ns(sensor: Sensor, end_ns: int, length_ns: int) -> tuple[int, int]:
    """Return the last stretch before a time, of at most some length, in which no channel has a gap."""

    def last_stretch(channel: Channel) -> tuple[int, int]:
        earlier = [one for one in checked_channel(channel).segments if one.start_ns < end_ns]
        longest = (one for one in reversed(earlier) if min(one.end_ns, end_ns) - one.start_ns >= length_ns // 2)
        segment = next(longest, earlier[-1] if earlier else None)
        return (segment.start_ns, min(segment.end_ns, end_ns)) if segment else (end_ns, end_ns)

    starts_ns, ends_ns = zip(*map(last_stretch, sensor.channels), strict=True)
    return max(*starts_ns, min(ends_ns) - length_ns), min(ends_ns)
