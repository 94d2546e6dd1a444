"""The predicted envelopes of one station, before they are scaled to its record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.times import NS_PER_S
from phaselens.processing.prediction.alignment import Alignment
from phaselens.processing.prediction.passband import Passband
from phaselens.processing.prediction.synthetics import SyntheticWaveform
from phaselens_engine.arrays import FloatArray

_PULSE_POINTS = 32
_TRAIN_STEPS = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.4, 2, 3])
_CODA_STEPS = np.array([0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 9])
_SLIGHTLY_SCATTERED = 0.95


@dataclass(frozen=True, slots=True, eq=False)
class UnscaledEnvelopes:
    """The predicted envelopes on a station's components, before they are scaled to the record."""

    time_s: FloatArray
    """The times of the samples, after the origin time."""
    by_wave_type: FloatArray
    """The envelopes, of shape (component, wave type, time). Their squares add up to that of the total."""
    ray_peaks: FloatArray
    """The peak of each ray alone, of shape (component, wave type, ray)."""
    peak_windows_s: tuple[float, FloatArray]
    """The start and the ends of the windows, relative to each ray's time, in which the rays have their peaks."""


def incoherent_envelopes(
    alignment: Alignment, amplitudes: FloatArray, directions: Sequence[FloatArray], band: Passband
) -> UnscaledEnvelopes:
    """Return envelopes in which the rays add in energy, as their signs are unknown or scrambled by scattering."""
    pulse, rays, time_s = band.pulse, alignment.predicted, alignment.time_s
    trains = rays.wave_trains(band.frequency_hz, pulse)
    diffuse = np.array([rays.scattered_amplitudes(band.frequency_hz, direction) for direction in directions])
    pulse_lags_s = pulse.lag_s[np.linspace(0, len(pulse.lag_s) - 1, _PULSE_POINTS).astype(int)]
    train_lags_s = np.hstack([np.outer(trains.rise_s, _TRAIN_STEPS), np.outer(trains.decay_s, _CODA_STEPS)])
    is_scattered = rays.has_amplitude & (trains.direct_fraction < _SLIGHTLY_SCATTERED)
    grid_s = np.union1d(
        time_s[rays.has_amplitude, None] + np.append(pulse_lags_s, pulse.peak_s),
        (time_s[:, None] + trains.start_s + train_lags_s)[is_scattered],
    )
    lag_s = grid_s - time_s[:, None]
    direct, scattered = trains.direct_fraction[:, None] * pulse.at(lag_s) ** 2, trains.scattered_power(lag_s)
    power = amplitudes**2 @ direct + diffuse**2 @ scattered
    peak_power = np.maximum(amplitudes**2 * trains.direct_fraction, diffuse**2 * scattered.max(axis=1, initial=0))
    return UnscaledEnvelopes(grid_s, np.sqrt(power), np.sqrt(peak_power), trains.peak_window_s())


def coherent_envelopes(
    waveform: SyntheticWaveform, alignment: Alignment, amplitudes: FloatArray, origin_ns: int
) -> UnscaledEnvelopes:
    """Return the envelopes of a synthetic waveform, in which the rays interfere.

    A source that is long compared with the period is taken as a random series of impulses.
    """
    count, band, rays = len(waveform.time_s), waveform.band, alignment.predicted
    is_brief = waveform.duration_s * band.frequency_hz < 1
    analytic = 2 * np.fft.ifft(waveform.spectra * (waveform.source_spectrum if is_brief else 1), count)
    power = np.abs(np.concatenate([analytic, analytic.sum(axis=1, keepdims=True)], axis=1)) ** 2
    if not is_brief:
        power = np.maximum(np.fft.irfft(np.fft.rfft(power) * waveform.source_spectrum), 0)
    fractions = power[:, :-1] / np.maximum(power[:, :-1].sum(axis=1, keepdims=True), 1e-300)
    stride = max(1, int(0.1 / (band.frequency_hz * waveform.step_s)))
    time_s = waveform.time_s[::stride] + (waveform.centroid_ns - origin_ns) / NS_PER_S
    start_s, end_s = band.pulse.main_lobe_s
    envelopes = np.sqrt(fractions * power[:, -1:])[..., ::stride]
    if len(rays.time_s):
        # The waveform is the centroid's, whose first motion may come before that of the hypocentre.
        envelopes = envelopes * (time_s >= rays.time_s.min() + min(band.pulse.lag_s[0], 0))
    # Lags that the analyst has given the waveform have aligned it already.
    if alignment.picked_s and not waveform.request.phase_lags:
        order = rays.time_s.argsort()
        time_s = np.maximum.accumulate(time_s + np.interp(time_s, rays.time_s[order], alignment.shift_s[order]))
    return UnscaledEnvelopes(time_s, envelopes, amplitudes, (start_s, np.full(len(rays.time_s), end_s)))
