"""Full-wave synthetics that have the same rotation, instrument and filter as the records."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.full_wave.cache import SHARED_CACHE
from phaselens.processing.prediction.full_wave.ground_motion import FullWaveSource, GroundMotion
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.prediction.synthesizer import RayValidity
from phaselens.processing.prediction.synthetics import SyntheticsRequest, SyntheticWaveform, TraceSettings
from phaselens.processing.prediction.travel_times import FIRST_ARRIVALS, Predictions
from phaselens.processing.traces.trace import transfer_function
from phaselens_engine.arrays import ComplexArray
from phaselens_engine.signal import WaveformMatch, best_match

WHOLE_WAVEFORM = "Waveform"
"""The name of the window that runs from P to the end of the surface waves."""
_GROUP_SIZE = 32
_MAX_NEIGHBOURS, _NEIGHBOUR_BUDGET = 4, 400
"""The most depths on each side of the exact one, and the most of them times the number of stations."""
_SAMPLES_PER_CYCLE = 24
_LAST_WAVES_KM_S = 2.5
_RUPTURE_KM_S = 2.5
_MAX_RINGING_S = 1200.0
_LEAST_LAG_LIMIT_S, _LAG_LIMIT_S_PER_KM = 2.0, 0.05
"""How far a wrong origin and a wrong crust may shift a waveform."""


@dataclass(frozen=True, eq=False)
class FullWaveform(SyntheticWaveform):
    """The full-wave synthetic at one station, whose fit is judged on the whole seismogram."""

    model_name: str
    hypocentral_km: float

    def wave_on(self, component: int) -> str:
        """Return the name of the window by which every component is judged."""
        return WHOLE_WAVEFORM

    def max_lag_s(self, wave: str) -> float:
        """Return the largest lag that is tried, which is too small to skip a cycle."""
        return min(_LEAST_LAG_LIMIT_S + _LAG_LIMIT_S_PER_KM * self.hypocentral_km, 0.5 / self.band.frequency_hz)

    def match(self, wave: str, components: Sequence[int]) -> WaveformMatch | None:
        """Cross-correlate as much of a window as is recorded. Return None at a gap, or with under half of it."""
        segments = [segment for n in components for segment in self.request.traces[n].segments]
        if wave not in self.wave_times_s or not segments:
            return None
        start_s, end_s = self.window_s(wave)
        first_s = max(start_s, (min(s.start_ns for s in segments) - self.centroid_ns) / NS_PER_S + self.step_s)
        last_s = min(end_s, (max(s.end_ns for s in segments) - self.centroid_ns) / NS_PER_S - self.step_s)
        first_wave_s, last_wave_s = self.wave_times_s[wave]
        if min(last_s, last_wave_s) - max(first_s, first_wave_s) < (last_wave_s - first_wave_s) / 2:
            return None
        windows = self.windows(first_s, last_s, components, self.max_lag_s(wave))
        return best_match(*windows, self.step_s) if windows else None


def last_waves_s(source: FullWaveSource, station_id: str) -> float:
    """Return the time after the centroid's at which the surface waves have passed a station."""
    return source.hypocentral_km(station_id) / _LAST_WAVES_KM_S


def compute_full_waveforms(
    source: FullWaveSource,
    arrivals: Predictions,
    requests: Sequence[SyntheticsRequest],
    settings: TraceSettings,
    *,
    is_estimate: bool = False,
    check: Callable[[], None] = lambda: None,
) -> list[FullWaveform]:
    """Return the full-wave synthetics at some of a source's stations. `arrivals` gives the times of P and S.

    An estimate computes no Green's functions: it is interpolated between cached depths, and lacks the stations that
    have none. `check` is called between steps, and may raise to cancel the work.
    """
    by_station, waveforms = {request.station_id: request for request in requests}, []
    neighbours = min(max(_NEIGHBOUR_BUDGET // max(len(source.distances_km), 1), 1), _MAX_NEIGHBOURS)
    for group in source.groups(_GROUP_SIZE):
        if not (wanted := [key for key in group if key in by_station]):
            continue
        check()
        geometry = source.model, tuple(source.distances_km[key] for key in group), source.depth_km
        weighted = SHARED_CACHE.nearby(*geometry) if is_estimate else [(1.0, SHARED_CACHE.exact(*geometry, neighbours))]
        by_depth = [(weight, source.ground_motion(functions, group)) for weight, functions in weighted]
        for key in wanted if by_depth else ():
            motions = [(weight, at_stations[key]) for weight, at_stations in by_depth]
            waveforms.append(_processed(source, arrivals, by_station[key], settings, motions))
    return waveforms


def with_phase(waveform: FullWaveform, source: FullWaveSource, phase: str) -> FullWaveform:
    """Return a waveform with the window of a phase too, at its time in the waveform's own model, if it arrives."""
    station_id, known = waveform.request.station_id, source.synthesizer.predictions
    predictions = Predictions(source.model, known.origin, {station_id: known.coordinates[station_id]})
    wave_times_s = {wave: times_s for wave, times_s in waveform.wave_times_s.items() if wave != phase}
    if times_s := predictions.times_s(station_id, (phase,)):
        wave_times_s[phase] = min(times_s), min(times_s)
    return replace(waveform, wave_times_s=wave_times_s)


def _processed(
    source: FullWaveSource,
    arrivals: Predictions,
    request: SyntheticsRequest,
    settings: TraceSettings,
    motions: Sequence[tuple[float, GroundMotion]],
) -> FullWaveform:
    """Return the weighted sum of some ground motions, as a station's traces would show it."""
    synthesizer, band, station_id = source.synthesizer, settings.band, request.station_id
    ringing_s = min(4 / min(band.low_hz, band.high_hz - band.low_hz), _MAX_RINGING_S)
    lead_s = synthesizer.duration_s / 2 + ringing_s * (0.5 if settings.filter and settings.filter.causal else 1)
    moving_s, stretch = max(motion.samples.shape[1] / motion.rate_hz for _, motion in motions), motions[0][1].stretch
    surface_length_s = 2.0 ** math.ceil(math.log2(moving_s + (2 * lead_s + ringing_s) / stretch))
    length_s = surface_length_s * stretch
    count = max(2 ** math.ceil(math.log2(length_s * _SAMPLES_PER_CYCLE * band.high_hz)), 64)
    frequency_hz = np.arange(count // 2 + 1) / length_s
    ground = sum(weight * _spectrum(motion, surface_length_s, count) for weight, motion in motions)
    ground = ground * np.exp(-2j * np.pi * frequency_hz * lead_s)

    spectra, is_calibrated = np.zeros((len(request.traces), 1, len(frequency_hz)), complex), True
    processing = settings.filter, settings.instrument, frequency_hz
    for spectrum, trace in zip(spectra, request.traces, strict=True):
        response, has_gain = transfer_function(
            request.sensor, trace.component, *processing, use_response=settings.with_responses
        )
        is_calibrated &= has_gain
        if trace.component.direction:
            spectrum[0] = response * (np.array(trace.component.direction_zrt(request.back_azimuth_deg)) @ ground)

    # The waves overlap, so the phase that was slid last takes all of them with it.
    lag_s = request.phase_lags[-1][1] if request.phase_lags else 0.0
    onsets_ns = {"P": arrivals.first_ns(station_id, *FIRST_ARRIVALS), "S": arrivals.first_ns(station_id, "S")}
    onsets_s = {wave: (ns - arrivals.origin.time_ns) / NS_PER_S + lag_s for wave, ns in onsets_ns.items() if ns}
    wave_times_s = {wave: (onset_s, onset_s) for wave, onset_s in onsets_s.items()}
    wave_times_s[WHOLE_WAVEFORM] = onsets_s.get("P", lag_s), last_waves_s(source, station_id) + lag_s
    return FullWaveform(
        request,
        band,
        synthesizer.centroid_ns,
        lag_s - lead_s,
        length_s / count,
        spectra,
        synthesizer.duration_s,
        wave_times_s,
        _point_source_validity(synthesizer.duration_s, source.hypocentral_km(station_id), band),
        is_absolute=synthesizer.source.moment_nm is not None and is_calibrated,
        model_name=source.model.name,
        hypocentral_km=source.hypocentral_km(station_id),
    )


def _spectrum(motion: GroundMotion, length_s: float, count: int) -> ComplexArray:
    """Return the discrete Fourier transform that the displacement would have with `count` samples in `length_s`.

    It is taken of the differences between samples, since those end while the displacement stays.
    """
    own_count = round(length_s * motion.rate_hz)
    kept = min(own_count, count) // 2
    differences = np.fft.rfft(np.diff(motion.samples, prepend=0.0), own_count)[:, 1:kept]
    spectrum = np.zeros((3, count // 2 + 1), complex)
    spectrum[:, 1:kept] = differences * (count / own_count) / (1 - np.exp(-2j * np.pi * np.arange(1, kept) / own_count))
    return spectrum


def _point_source_validity(duration_s: float, hypocentral_km: float, band: Passband) -> RayValidity:
    if band.low_hz * duration_s > 1:
        return RayValidity(0, "the source lasts longer than these periods")
    if _RUPTURE_KM_S * duration_s > 2 * hypocentral_km:
        return RayValidity(0, "the rupture is too close to be a point source")
    return RayValidity(np.inf, "")
