"""The measurement of amplitudes and coda durations, with the rejection of clipped, broken and noisy records."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phaselens.core.channels import ChannelId
from phaselens.core.events import Amplitude, Origin
from phaselens.core.events.magnitudes import AMPLITUDE_TYPES
from phaselens.core.events.picks import new_id
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, round_to_microsecond, seconds_to_ns
from phaselens.core.waveforms import TimeSpan
from phaselens.jobs import Progress
from phaselens.operations.magnitudes.scales import PERIODS_S, MagnitudeScale, magnitude_scale
from phaselens.operations.magnitudes.sensors import components_to_measure, measurable_sensors, passband_problem
from phaselens.operations.magnitudes.values import StationValue, station_values
from phaselens.operations.magnitudes.windows import AmplitudeWindow, amplitude_window, span_before_unknown_earthquake
from phaselens.processing.context import EventContext
from phaselens.processing.prediction.travel_times import separation_of
from phaselens.processing.traces.components import Component
from phaselens.processing.traces.quality import (
    DEFECTS_AFFECTING_AMPLITUDES,
    DEFECTS_AFFECTING_ONSETS,
    checked_channel,
    defect_in,
)
from phaselens.processing.traces.trace import Trace, process_trace
from phaselens_engine.signal import INSTRUMENTS, WOOD_ANDERSON_GAIN, peak_trough_pairs

MIN_SNR = 2.0
NOISE_WINDOW_S = {"ML": 8, "Mc": 10, "mb": 40, "mb_Lg": 20, "mB_BB": 60, "Ms_20": 250, "Ms_BB": 250}


def measure_amplitudes(
    context: EventContext, origin: Origin, kinds: Sequence[str], calibration: str | None, progress: Progress
) -> list[Amplitude]:
    """Return an amplitude of each type for every component on which no analyst has read or rejected one.

    One that cannot be trusted is marked as rejected, with the reason.
    """
    reviewed = {
        (amplitude.kind, amplitude.channel)
        for amplitude in context.items_of_type(Amplitude)
        if not amplitude.automatic or (amplitude.rejected and not amplitude.rejection_reason)
    }
    scales = [magnitude_scale(context, kind, calibration) for kind in kinds]
    wanted = [
        (scale, station.station_id)
        for scale in scales
        for station in station_values(context, scale.kind, calibration)
        if _needs_measuring(context, origin, scale, station)
    ]
    amplitudes = []
    for done, (scale, station_id) in enumerate(wanted):
        progress(done, len(wanted), f"Measuring {scale.kind} at {station_id.partition('.')[2]}")
        amplitudes += _measure_station(context, origin, scale, station_id, reviewed)
    return amplitudes


def _needs_measuring(context: EventContext, origin: Origin, scale: MagnitudeScale, station: StationValue) -> bool:
    """Tell whether to measure a station. Imported amplitudes stay if they are for ML or Mc, automatic or rejected."""
    imported = [amplitude for amplitude in station.amplitudes if amplitude.imported]
    keeps_imported = imported and (scale.kind in ("ML", "Mc") or all(a.automatic or a.rejected for a in imported))
    coordinates = context.network.coordinates.get(station.station_id)
    if keeps_imported or coordinates is None or station.station_id not in context.stations:
        return False
    return not scale.why_invalid(origin, separation_of(origin, coordinates), scale.source_depth_km(origin, coordinates))


def _measure_station(
    context: EventContext, origin: Origin, scale: MagnitudeScale, station_id: str, reviewed: set[tuple[str, ChannelId]]
) -> list[Amplitude]:
    """Return the amplitudes of the first sensor that gives a valid one, or else the rejected ones of the first."""
    sensors = {s: components_to_measure(s, scale) for s in measurable_sensors(context, station_id, scale)}
    unreviewed = {s: [c for c in sensors[s] if (scale.kind, c.channel) not in reviewed] for s in sensors}
    # A sensor that the analyst has read or rejected is the only one that counts for its station.
    candidates = [sensor for sensor in sensors if len(unreviewed[sensor]) < len(sensors[sensor])][:1] or list(sensors)
    if not any(unreviewed[sensor] for sensor in candidates):
        return []
    window, attempts = amplitude_window(context, origin, station_id, scale.kind), []
    for sensor in candidates:
        attempts.append([_measure_component(scale.kind, sensor, component, window) for component in unreviewed[sensor]])
        if not all(amplitude.rejected for amplitude in attempts[-1]):
            return attempts[-1]
    return attempts[0]


def _measure_component(kind: str, sensor: Sensor, component: Component, window: AmplitudeWindow) -> Amplitude:
    if kind == "Mc":
        amplitude, problem = _measure_coda(sensor, component, window)
        span_ns = (window.p_ns, amplitude.time_ns) if amplitude else window.required_ns
    else:
        amplitude, problem = _measure_peak_to_peak(kind, sensor, component, window)
        span_ns = window.span_ns
    problem = _record_problem(kind, sensor, component, span_ns, window.required_ns) or window.problem or problem
    empty = Amplitude(new_id("amplitude"), component.channel, round_to_microsecond(window.span_ns[0]), 0.0, kind=kind)
    return replace(amplitude or empty, rejected=bool(problem), rejection_reason=problem)


def _record_problem(kind: str, sensor: Sensor, component: Component, span_ns: TimeSpan, required_ns: TimeSpan) -> str:
    for channel, _ in component.channel_weights:
        segments = checked_channel(channel).segments
        if not segments:
            return "dead"
        if segments[0].start_ns > required_ns[0] or segments[-1].end_ns < required_ns[1]:
            return "the record does not cover the window"
        inside = [segment for segment in segments if segment.start_ns < span_ns[1] and span_ns[0] < segment.end_ns]
        if len(inside) != 1 or inside[0].start_ns > required_ns[0] or inside[0].end_ns < required_ns[1]:
            return "a gap in the window"
    # A clipped record still shows when its coda ends.
    return defect_in(sensor, span_ns, DEFECTS_AFFECTING_ONSETS if kind == "Mc" else DEFECTS_AFFECTING_AMPLITUDES) or ""


def _measure_peak_to_peak(
    kind: str, sensor: Sensor, component: Component, window: AmplitudeWindow
) -> tuple[Amplitude | None, str]:
    trace, periods_s = process_trace(sensor, component, None, AMPLITUDE_TYPES[kind][2]), PERIODS_S.get(kind)
    if problem := passband_problem(sensor, component, kind):
        return None, problem
    span_ns = span_before_unknown_earthquake(trace, window) if kind == "ML" else window.span_ns
    signal = largest_amplitude(trace, span_ns, kind, periods_s, rank=3 if kind == "mb_Lg" else 1)
    if signal is None:
        return None, "no peak of {:g}-{:g} s".format(*periods_s) if periods_s else "no peak"
    noise_end_ns = window.p_ns - (1 if kind == "ML" else 5) * NS_PER_S
    noise = largest_amplitude(trace, (noise_end_ns - NOISE_WINDOW_S[kind] * NS_PER_S, noise_end_ns), kind, periods_s)
    return signal, "noisy" if noise and _peak_to_peak(signal) < MIN_SNR * _peak_to_peak(noise) else ""


def _peak_to_peak(amplitude: Amplitude) -> float:
    return abs(amplitude.extremes[1] - amplitude.extremes[3]) if amplitude.extremes else 0.0


def largest_amplitude(
    trace: Trace, span_ns: TimeSpan, kind: str, periods_s: tuple[float, float] | None = None, rank: int = 1
) -> Amplitude | None:
    """Return the largest, or the `rank`th largest, half peak-to-peak amplitude whose zero crossing is in a span.

    The trace must be that of the type's simulated instrument. The value is converted to ground motion.
    """
    candidates, (low_s, high_s) = [], periods_s or (0, math.inf)
    for segment in trace.segments:
        part = segment.between(span_ns[0] - 120 * NS_PER_S, span_ns[1] + 120 * NS_PER_S)
        cycles = peak_trough_pairs(part.samples, part.rate_hz)
        start_s, end_s = ((time_ns - part.start_ns) / NS_PER_S for time_ns in span_ns)
        is_in_span = (start_s <= cycles.crossing_s) & (cycles.crossing_s <= end_s)
        sizes = cycles.amplitude * (is_in_span & (low_s <= cycles.period_s) & (cycles.period_s <= high_s))
        largest = np.argsort(-sizes)[:rank].tolist()
        candidates += [(float(sizes[index]), part.start_ns, cycles, index) for index in largest if sizes[index]]
    if len(candidates) < rank:
        return None
    size, start_ns, cycles, index = sorted(candidates, key=lambda candidate: -candidate[0])[rank - 1]
    first_s, last_s = cycles.extreme_times_s[:, index].tolist()
    first, last = cycles.extreme_values[:, index].tolist()
    period_s, instrument = 2 * (last_s - first_s), AMPLITUDE_TYPES[kind][2]
    gain = WOOD_ANDERSON_GAIN if kind == "ML" else 1.0
    if instrument.startswith("WWSSN"):
        gain = float(abs(INSTRUMENTS[instrument].response(np.array([1 / period_s]))[0]))
    times_s = float(cycles.crossing_s[index]), first_s, last_s
    crossing_ns, first_ns, last_ns = (round_to_microsecond(start_ns + seconds_to_ns(time_s)) for time_s in times_s)
    return Amplitude(
        new_id("amplitude"),
        trace.component.channel,
        crossing_ns,
        size / gain,
        round(period_s, 4),
        kind=kind,
        extremes=(first_ns, first, last_ns, last),
        from_sensitivity=trace.from_sensitivity,
    )


def _measure_coda(sensor: Sensor, component: Component, window: AmplitudeWindow) -> tuple[Amplitude | None, str]:
    """Measure the coda until the RMS of two seconds, from 1 to 10 Hz, is first back within twice that before P."""
    p_ns, segment = window.p_ns, process_trace(sensor, component, Filter(1.0, 10.0)).segment_near(window.p_ns)
    noise = segment.between(p_ns - (1 + NOISE_WINDOW_S["Mc"]) * NS_PER_S, p_ns - NS_PER_S).samples if segment else None
    if segment is None or noise is None or len(noise) < 2 * segment.rate_hz:
        return None, "no record before P"
    coda, width = segment.between(window.required_ns[0], window.span_ns[1]), round(2 * segment.rate_hz)
    noise_rms = float(np.sqrt(np.mean(np.square(noise, dtype=float)))) or 1e-30
    energy = np.cumsum(np.square(coda.samples, dtype=float))
    snr = np.sqrt((energy[width:] - energy[:-width]) / width) / noise_rms
    if not len(snr) or snr[: 3 * width].max() < 1.5 * MIN_SNR:
        return None, "noisy"
    peak = int(snr[: 3 * width].argmax())
    if not len(quiet := np.flatnonzero(snr[peak:] < MIN_SNR)):
        return None, f"the coda outlasts {'the record' if segment.end_ns < window.span_ns[1] else 'its window'}"
    return coda_duration(component.channel, p_ns, coda.time_of(peak + int(quiet[0]) + width // 2)), ""


def coda_duration(channel: ChannelId, p_ns: int, end_ns: int) -> Amplitude:
    """Return the reading for Mc of a coda that lasts from P until a time."""
    return Amplitude(
        new_id("amplitude"), channel, round_to_microsecond(end_ns), round((end_ns - p_ns) / NS_PER_S, 3), kind="Mc"
    )
