"""A record's lowest and highest spectral levels, compared with Peterson's models of the Earth's background noise."""

from dataclasses import dataclass

import numpy as np

from phaselens.core.channels import Samples, Segment
from phaselens.io.responses.poles_zeros import PolesZeros
from phaselens.io.responses.samples import sample_windows
from phaselens_engine.arrays import FloatArray

# The corners of Peterson's (1993) new low and high noise models: the period in s, and dB relative to 1 (m/s²)²/Hz.
_LOW_NOISE_MODEL = (
    *((0.1, -168.0), (0.17, -166.7), (0.4, -166.7), (0.8, -169.2), (1.24, -163.7), (2.4, -148.6), (4.3, -141.1)),
    *((5.0, -141.1), (6.0, -149.0), (10.0, -163.8), (12.0, -166.2), (15.6, -162.1), (21.9, -177.5), (31.6, -185.0)),
    *((45.0, -187.5), (70.0, -187.5), (101.0, -185.0)),
)
_HIGH_NOISE_MODEL = (
    *((0.1, -91.5), (0.22, -97.4), (0.32, -110.5), (0.8, -120.0), (3.8, -98.0), (4.6, -96.5), (6.3, -101.0)),
    *((7.9, -113.5), (15.4, -120.0), (20.0, -138.5), (354.8, -126.0)),
)
_WINDOWS, _WINDOW_SAMPLES, _MIN_WINDOW_SAMPLES = 24, 128, 32
_DECIMATION = 16
"""The spectra of a window span four octaves, so each pass over the record looks this much lower than the last."""
_BAND_HZ = (0.005, 25.0)
_QUIET_QUANTILE = 0.15
_LOUD_BLOCKS, _MAX_SPIKES = 8, 3
_NOISE_FREE_RANGE = 1e10
"""The loudest window of a record has less than this many times the power of the quietest, unless it is computed."""


@dataclass(frozen=True, slots=True, eq=False)
class SpectralLevels:
    """A record's power spectral density in octave bands, in its own unit squared per Hz."""

    frequency_hz: FloatArray
    quiet: FloatArray
    """The density in its quiet windows."""
    loud: FloatArray
    """The density in its loudest window."""
    peak: float
    """The largest departure from the median, apart from single spikes and fill values."""
    rate_hz: float
    is_noise_free: bool
    """Whether its quietest part is too quiet beside its loudest for any digitiser, as in a synthetic seismogram."""
    has_flat_part: bool
    """Whether the samples are constant for a while. The quiet windows may then be all signal."""

    def above_low_noise_db(self, response: PolesZeros, *, loud: bool = False) -> float:
        """Return the most by which any band of the ground motion exceeds the low noise model."""
        density = self.loud if loud else self.quiet
        return float(np.max(self._ground_db(response, density) - low_noise_db(self.frequency_hz)))

    def above_high_noise_db(self, response: PolesZeros) -> float:
        """Return the least by which any band of the quiet ground motion exceeds the high noise model."""
        return float(np.min(self._ground_db(response, self.quiet) - high_noise_db(self.frequency_hz)))

    def _ground_db(self, response: PolesZeros, density: FloatArray) -> FloatArray:
        per_acceleration = np.abs(response(self.frequency_hz)) / (2 * np.pi * self.frequency_hz) ** 2
        return np.asarray(10 * np.log10(density + 1e-300) - 20 * np.log10(per_acceleration + 1e-300))


def low_noise_db(frequency_hz: FloatArray) -> FloatArray:
    """Return Peterson's new low noise model. Above 10 Hz, where it ends, its last value is used."""
    return _interpolated(_LOW_NOISE_MODEL, frequency_hz)


def high_noise_db(frequency_hz: FloatArray) -> FloatArray:
    """Return Peterson's new high noise model. Above 10 Hz, where it ends, its last value is used."""
    return _interpolated(_HIGH_NOISE_MODEL, frequency_hz)


def _interpolated(model: tuple[tuple[float, float], ...], frequency_hz: FloatArray) -> FloatArray:
    periods_s, levels_db = zip(*model, strict=True)
    return np.asarray(np.interp(-np.log(frequency_hz), np.log(periods_s), levels_db))


def measure_levels(segment: Segment) -> SpectralLevels | None:
    """Measure a record's levels on a few dozen windows. Return None if it is too short or never changes."""
    samples, rate_hz = segment.samples, segment.rate_hz
    if len(samples) < 2 * _MIN_WINDOW_SAMPLES:
        return None
    peak, peak_index = _peak_of(samples)
    bands: list[tuple[float, float, float]] = []
    powers = None
    while len(samples) >= 2 * _MIN_WINDOW_SAMPLES and rate_hz / 4 > _BAND_HZ[0]:
        length = int(np.clip(len(samples) // 6, _MIN_WINDOW_SAMPLES, _WINDOW_SAMPLES))
        start = int(np.clip(peak_index - length // 2, 0, len(samples) - length))
        windows = np.vstack([sample_windows(samples, _WINDOWS, length), samples[start : start + length]])
        if powers is None:
            powers = np.diff(windows).var(axis=1)
        is_live = np.ptp(windows, axis=1) > 0
        bands += _octave_bands(windows[is_live], rate_hz) if is_live.any() else []
        whole_blocks = samples[: len(samples) // _DECIMATION * _DECIMATION]
        peak_index //= _DECIMATION
        samples, rate_hz = whole_blocks.reshape(-1, _DECIMATION).mean(axis=1), rate_hz / _DECIMATION
    if powers is None or not bands or not peak or not powers.any():
        return None
    frequency_hz, quiet, loud = np.array(bands).T
    is_noise_free = bool(powers.max() > _NOISE_FREE_RANGE * powers[powers > 0].min())
    return SpectralLevels(frequency_hz, quiet, loud, peak, segment.rate_hz, is_noise_free, not powers.all())


def _peak_of(samples: Samples) -> tuple[float, int]:
    """Return the peak amplitude without lone spikes and fill values, and the index of the loudest part."""
    length = max(_MIN_WINDOW_SAMPLES, len(samples) // 256)
    blocks = samples[: len(samples) // length * length].reshape(-1, length)
    loudest = np.argsort(blocks.max(axis=1).astype(np.float64) - blocks.min(axis=1))[-_LOUD_BLOCKS:]
    loud = blocks[loudest].astype(np.float64)
    is_changing = np.diff(loud) != 0
    moving = loud[:, 1:-1][is_changing[:, 1:] & is_changing[:, :-1]]
    if len(moving) <= _MAX_SPIKES:
        return 0.0, 0
    peak = float(np.sort(np.abs(moving - np.median(moving)))[-1 - _MAX_SPIKES])
    return peak, int(loudest[-1] * length + np.abs(loud[-1] - loud[-1].mean()).argmax())


def _octave_bands(windows: FloatArray, rate_hz: float) -> list[tuple[float, float, float]]:
    """Return the centre frequency of each octave below 3/8 of the sampling rate, and its quiet and loud density."""
    length = windows.shape[1]
    taper, ramp = np.hanning(length), np.linspace(-1, 1, length)
    detrended = windows - windows.mean(axis=1, keepdims=True) - np.outer(windows @ ramp / (ramp @ ramp), ramp)
    density = 2 * np.abs(np.fft.rfft(detrended * taper)) ** 2 / (rate_hz * (taper @ taper))
    bands = []
    stop = 3 * length // 8
    while (first := stop // 2) >= 3:
        centre_hz = (first + stop - 1) / 2 * rate_hz / length
        by_window = np.sort(density[:, first:stop].mean(axis=1))
        if _BAND_HZ[0] <= centre_hz <= _BAND_HZ[1]:
            bands.append((centre_hz, by_window[int(_QUIET_QUANTILE * len(by_window))], by_window[-1]))
        stop = first
    return bands
