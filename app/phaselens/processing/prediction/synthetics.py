"""Synthetic waveforms that have the same rotation, instrument and filter as the records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import Segment
from phaselens.core.filters import Filter
from phaselens.core.stations import Sensor
from phaselens.core.times import NS_PER_S, seconds_to_ns
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.prediction.synthesizer import RayValidity, Synthesizer, terms_of_phase
from phaselens.processing.traces.resampling import resampled
from phaselens.processing.traces.trace import Trace, transfer_function
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.caching import cached_property
from phaselens_engine.motion import Wavefield, triangle_spectrum
from phaselens_engine.signal import WaveformMatch, best_match

MAX_LAG_S = 8.0
"""The largest shift of a teleseismic wave from its predicted time."""
_SAMPLES_PER_CYCLE = 10
_MAX_SAMPLES = 2**15
_MAX_TELESEISMIC_HZ = 3.0


@dataclass(frozen=True, slots=True)
class TraceSettings:
    """The filter and the simulated instrument that records and synthetics both go through."""

    filter: Filter | None
    instrument: str | None
    band: Passband
    with_responses: bool
    """Whether to apply the sensors' responses. If not, they are taken as flat, which spares reading them."""


@dataclass(frozen=True, slots=True)
class SyntheticsRequest:
    """A station for which synthetics are to be computed, with the recorded traces that they must correspond to."""

    station_id: str
    sensor: Sensor
    traces: tuple[Trace, ...]
    back_azimuth_deg: float
    phase_lags: tuple[tuple[str, float], ...] = ()
    """The phases that the analyst has aligned with the record, each with its lag in seconds."""


@dataclass(frozen=True, eq=False)
class SyntheticWaveform:
    """The synthetic waveform at one station. It is zero on a component whose direction is unknown."""

    request: SyntheticsRequest
    band: Passband
    centroid_ns: int
    """The centroid time, from which the times in seconds count."""
    start_s: float
    step_s: float
    spectra: ComplexArray
    """The spectra for an impulsive source, of shape (component, wave type or their sum, frequency)."""
    duration_s: float
    wave_times_s: dict[str, tuple[float, float]]
    """The times of the first and the last ray of P and of S, or of the requested phase, with their depth phases."""
    validity: RayValidity
    is_absolute: bool
    """Whether the amplitude is in the trace's unit, for which the moment and the gains must be known."""

    @cached_property
    def time_s(self) -> FloatArray:
        """Return the times of the samples."""
        return self.start_s + self.step_s * np.arange(2 * self.spectra.shape[-1] - 2, dtype=float)

    @cached_property
    def source_spectrum(self) -> FloatArray:
        """Return the spectrum of the triangular source time function."""
        return triangle_spectrum(np.linspace(0, 0.5 / self.step_s, self.spectra.shape[-1]), self.duration_s)

    @cached_property
    def unscaled(self) -> FloatArray:
        """Return the samples before `scale` is applied, of shape (component, sample)."""
        return np.fft.irfft(self.spectra.sum(axis=1) * self.source_spectrum)

    @cached_property
    def scale(self) -> float:
        """Return the factor that makes the synthetics as large as the record, or 1 if their amplitude is absolute."""
        if self.is_absolute:
            return 1.0
        if ratios := [match.amplitude_ratio for _, match in filter(None, self.matches)]:
            return float(np.exp(np.median(np.log(ratios))))
        start_ns, end_ns = (self.centroid_ns + seconds_to_ns(time_s) for time_s in self.time_s[[0, -1]])
        peaks = [trace.peak(start_ns, end_ns) for trace in self.request.traces]
        return max(filter(None, peaks), default=0.0) / (float(np.abs(self.unscaled).max()) or 1.0)

    def prepare(self) -> None:
        """Compute in advance what is needed to draw the waveform."""
        for trace in self.traces:
            trace.build_pyramids()

    @cached_property
    def traces(self) -> list[Trace]:
        """Return the scaled trace of each component. One whose direction is unknown has no samples."""
        start_ns = self.centroid_ns + seconds_to_ns(self.start_s)
        scaled = (self.unscaled * self.scale).astype(np.float32)
        segments = (Segment(start_ns, 1 / self.step_s, samples) for samples in scaled)
        return [
            Trace(trace.component, (segment,) if trace.component.direction else (), trace.unit)
            for trace, segment in zip(self.request.traces, segments, strict=True)
        ]

    @cached_property
    def s_start_s(self) -> float:
        """Return the time at which the S wave begins, or infinity if there is none."""
        return self.wave_times_s["S"][0] - self.duration_s if "S" in self.wave_times_s else np.inf

    @cached_property
    def is_transverse(self) -> list[bool]:
        """Tell, for each component, whether it is mostly transverse."""
        directions = (trace.component.direction_zrt(self.request.back_azimuth_deg) for trace in self.request.traces)
        return [abs(transverse) > 0.7 for _, _, transverse in directions]

    def wave_on(self, component: int) -> str:
        """Return the wave by which the fit of a component is judged: P on a vertical, and otherwise S."""
        up, _, _ = self.request.traces[component].component.direction_zrt(self.request.back_azimuth_deg)
        return "P" if abs(up) > 0.7 else "S"

    @cached_property
    def matches(self) -> list[tuple[str, WaveformMatch] | None]:
        """Return, for each component, the wave by which it is judged and that wave's best match with the record."""
        waves = [self.wave_on(component) for component in range(len(self.spectra))]
        return [(wave, match) if (match := self.match(wave, [n])) else None for n, wave in enumerate(waves)]

    def window_s(self, wave: str) -> tuple[float, float]:
        """Return a wave's time window, from a little before its onset until the filter has stopped ringing."""
        (first_s, last_s), period_s = self.wave_times_s[wave], 1 / self.band.frequency_hz
        return first_s - self.duration_s / 2 - 0.6 * period_s, last_s + self.duration_s / 2 + 2 * period_s

    def onset_ns(self, wave: str) -> int:
        """Return the time of a wave's onset."""
        return self.centroid_ns + seconds_to_ns(self.wave_times_s[wave][0] - self.duration_s / 2)

    def max_lag_s(self, wave: str) -> float:
        """Return the largest lag at which a wave is compared with the record."""
        return min(MAX_LAG_S, 0.1 * self.wave_times_s[wave][0], 2 / self.band.frequency_hz)

    def match(self, wave: str, components: Sequence[int]) -> WaveformMatch | None:
        """Cross-correlate a wave with the record. Return None if the record has a gap there, or either is flat."""
        if wave not in self.wave_times_s:
            return None
        windows = self.windows(*self.window_s(wave), components, self.max_lag_s(wave))
        return best_match(*windows, self.step_s) if windows else None

    def windows(
        self, start_s: float, end_s: float, components: Sequence[int], max_lag_s: float, later_s: float = 0.0
    ) -> tuple[FloatArray, FloatArray] | None:
        """Return a window of the record, taken `later_s` later, and of the unscaled synthetics, padded for the lags.

        The result is None if the window is too short or has a gap, or if either is flat.
        """
        lags = max(1, int(max_lag_s / self.step_s))
        first, stop = (round((at_s - self.start_s) / self.step_s) for at_s in (start_s, end_s))
        first, stop = max(first, lags), min(stop, len(self.time_s) - lags)
        if stop - first < 4:
            return None
        from_ns = self.centroid_ns + seconds_to_ns(self.time_s[first] + later_s)
        observed = resampled([self.request.traces[n] for n in components], from_ns, self.step_s, stop - first)
        synthetic = self.unscaled[components, first - lags : stop + lags]
        return (observed, synthetic) if np.isfinite(observed).all() and observed.any() and synthetic.any() else None


def compute_synthetics(
    synthesizer: Synthesizer,
    requests: Sequence[SyntheticsRequest],
    settings: TraceSettings,
    *,
    by_wave_type: bool = False,
    only_phase: str = "",
    check: Callable[[], None] = lambda: None,
) -> list[SyntheticWaveform | None]:
    """Return the synthetic waveform at each station, or None where no ray arrives within the record.

    `by_wave_type` keeps P, SV and SH apart. With `only_phase`, they hold that phase and its depth phases alone.
    `check` is called between steps, and may raise to cancel the work.
    """
    field, band = synthesizer.wavefield_at(tuple(request.station_id for request in requests)), settings.band
    motion = synthesizer.motion(field) * (terms_of_phase(field, only_phase) if only_phase else 1)
    starts_s, length_s, count = _time_grid(synthesizer, field, requests, band)
    amplitudes = _on_components(field, motion, requests, by_wave_type=by_wave_type)
    lags_s, frequency_hz = np.zeros(len(field.row)), np.arange(count // 2 + 1, dtype=float) / length_s
    for site, request in enumerate(requests):
        for phase, lag_s in request.phase_lags:
            lags_s[terms_of_phase(field, phase) & (field.station == site)] = lag_s
    batches = list[np.ndarray]()
    for _, part in field.spectra(amplitudes.reshape(-1, len(field.row)), starts_s, length_s, len(frequency_hz), lags_s):
        check()
        batches.append(part)
    ground_spectra = np.concatenate(batches).reshape(len(requests), *amplitudes.shape[:2], -1)
    term_times_s = field.time_s[field.row] + lags_s
    terms_by_wave = {wave: terms_of_phase(field, wave) for wave in ([only_phase] if only_phase else "PS")}
    processing = settings.filter, settings.instrument, frequency_hz
    waveforms = list[SyntheticWaveform | None]()
    for site, request in enumerate(requests):
        check()
        transfers = [
            transfer_function(request.sensor, trace.component, *processing, use_response=settings.with_responses)
            for trace in request.traces
        ]
        responses, are_calibrated = zip(*transfers, strict=True)
        spectra = ground_spectra[site, : len(transfers)] * (np.array(responses)[:, None] * (count / length_s))
        times_s = {wave: term_times_s[terms & (field.station == site)] for wave, terms in terms_by_wave.items()}
        waveform = SyntheticWaveform(
            request,
            band,
            synthesizer.centroid_ns,
            float(starts_s[site]),
            length_s / count,
            spectra,
            synthesizer.duration_s,
            {wave: (float(at_s.min()), float(at_s.max())) for wave, at_s in times_s.items() if len(at_s)},
            synthesizer.validity(request.station_id, band.frequency_hz, band.low_hz),
            is_absolute=synthesizer.source.moment_nm is not None and all(are_calibrated),
        )
        waveforms.append(waveform if spectra.any() else None)
    return waveforms


def _time_grid(
    synthesizer: Synthesizer, field: Wavefield, requests: Sequence[SyntheticsRequest], band: Passband
) -> tuple[FloatArray, float, int]:
    """Return each station's start time, and a common length and number of samples that cover all the rays."""
    first_s, last_s = np.full(len(requests), np.inf), np.zeros(len(requests))
    np.minimum.at(first_s, field.station, field.time_s[field.row])
    np.maximum.at(last_s, field.station, field.time_s[field.row])
    first_s = np.minimum(first_s, last_s)
    ends_s = np.array([(request.sensor.span_ns[1] - synthesizer.centroid_ns) / NS_PER_S for request in requests])
    is_distant = min(synthesizer.predictions.separations[r.station_id].distance_deg for r in requests) > 15
    if not is_distant:
        last_s = np.minimum(last_s, 4 * first_s + 60)
    margin_s = synthesizer.duration_s / 2 + min(3 / band.low_hz, 600) + min(MAX_LAG_S, 2 / band.frequency_hz)
    length_s = float(np.maximum(np.minimum(last_s, ends_s) - first_s, 0).max()) + 3 * margin_s
    highest_hz = min(band.high_hz, _MAX_TELESEISMIC_HZ) if is_distant else band.high_hz
    count = min(2 ** int(np.ceil(np.log2(length_s * _SAMPLES_PER_CYCLE * highest_hz))), _MAX_SAMPLES)
    # A band too high for the whole time is predicted for its start alone.
    return first_s - margin_s, min(length_s, count / (3 * highest_hz)), max(count, 64)


def _on_components(
    field: Wavefield, motion: ComplexArray, requests: Sequence[SyntheticsRequest], *, by_wave_type: bool
) -> ComplexArray:
    """Return the motion projected on the components, of shape (component, wave type or their sum, term)."""
    directions = np.zeros((len(requests), max(len(request.traces) for request in requests), 3))
    for site, request in enumerate(requests):
        for component, trace in enumerate(request.traces):
            if trace.component.direction:
                directions[site, component] = trace.component.direction_zrt(request.back_azimuth_deg)
    up, radial, transverse = directions[field.station].transpose(2, 1, 0) * motion[:, None]
    if not by_wave_type:
        return np.asarray(up + radial + transverse)[:, None]
    in_plane = up + radial
    return np.stack([in_plane * (field.leaves_as_s == 0), in_plane * (field.leaves_as_s == 1), transverse], axis=1)
