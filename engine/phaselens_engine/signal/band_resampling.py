"""Filtering and resampling in the frequency domain, so that records of any rate get the same band and sample times."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import ComplexArray

_EDGE_TAPER_S = 0.1


@dataclass(frozen=True, slots=True)
class ResamplingBand:
    """A pass band with its own sampling rate, and a response that does not depend on the rate of the record.

    The high-pass is a causal Butterworth of four poles, which puts no energy before an onset. The response then falls
    as a cosine from 0.6 of `high_hz` to nothing at `high_hz`.
    """

    low_hz: float
    high_hz: float

    @property
    def rate_hz(self) -> float:
        """Return the sampling rate of the band's samples."""
        return 3.2 * self.high_hz

    def samples(self, spectra: ComplexArray, duration_s: int) -> NDArray[np.float32]:
        """Return the filtered samples of spectra from `spectrum_on_grid`. The duration must hold whole samples."""
        response = _response(self, duration_s)
        filtered = spectra[..., : len(response)] * response
        return np.fft.irfft(filtered, round(duration_s * self.rate_hz)).astype(np.float32)


def spectrum_on_grid(
    samples: NDArray[np.floating], rate_hz: float, delay_s: float, duration_s: int, high_hz: float
) -> ComplexArray:
    """Return the Fourier transform of a run of samples, without its trend, at multiples of 1 / `duration_s`.

    The transforms of several runs, as between gaps, may be added whatever their rates.

    Args:
        samples: The samples, which must end within the duration.
        rate_hz: Their rate.
        delay_s: The time from the start of the duration to the first sample.
        duration_s: The period of the transform.
        high_hz: The highest frequency to return. Those above the Nyquist frequency are 0.
    """
    position = np.linspace(-1, 1, len(samples))
    values = samples - samples.mean(dtype=np.float64)
    values = values - position * (values @ position) / (position @ position)
    count = min(len(values) // 2, max(2, round(_EDGE_TAPER_S * rate_hz)))
    ramp = np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2
    values[:count] *= ramp
    values[len(values) - count :] *= ramp[::-1]

    spectrum = np.zeros(round(high_hz * duration_s) + 1, complex)
    known, size = min(len(spectrum), int(rate_hz * duration_s / 2) + 1), rate_hz * duration_s
    if abs(size - round(size)) < 1e-3:
        spectrum[:known] = np.fft.rfft(values, round(size))[:known]
    else:
        from scipy.signal import zoom_fft  # slow to import, and needed only for a rate such as 99.98 Hz

        spectrum[:known] = zoom_fft(values, known / duration_s, known, fs=rate_hz)
    return np.asarray(spectrum * np.exp(-2j * np.pi * delay_s / duration_s * np.arange(len(spectrum))) / rate_hz)


@lru_cache(maxsize=256)
def _response(band: ResamplingBand, duration_s: int) -> ComplexArray:
    frequency_hz = np.arange(round(band.high_hz * duration_s) + 1) / duration_s
    s = 1j * frequency_hz[:, None] / band.low_hz
    high_pass = (s / (s + np.exp(1j * np.pi * np.array([-3, -1, 1, 3]) / 8))).prod(axis=1)
    low_pass = np.sin(np.pi / 2 * np.clip((1 - frequency_hz / band.high_hz) / 0.4, 0, 1)) ** 2
    return np.asarray(high_pass * low_pass * band.rate_hz)
