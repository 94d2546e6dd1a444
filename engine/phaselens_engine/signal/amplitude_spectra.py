"""Fourier spectra of short windows, averaged in bins of equal width in log frequency."""

import math

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray

BINS_PER_DECADE = 10
_POINTS_IN_A_BIN = 4
"""The window is padded until its narrowest bin holds about this many frequencies."""


def bin_centres_hz(low_hz: float, high_hz: float) -> FloatArray:
    """Return the centres of the standard bins that lie between two frequencies. One standard bin is centred on 1 Hz."""
    if not 0 < low_hz <= high_hz:
        return np.empty(0)
    first, last = BINS_PER_DECADE * math.log10(low_hz), BINS_PER_DECADE * math.log10(high_hz)
    return 10.0 ** (np.arange(math.ceil(first - 0.01), math.floor(last + 0.01) + 1) / BINS_PER_DECADE)


def cosine_window(count: int, rising: float, falling: float) -> FloatArray:
    """Return a window that rises from 0 to 1 over its first `rising` samples, and falls over its last `falling`."""
    index = np.arange(count) + 0.5
    position = np.minimum(index / max(rising, 0.5), (count - index) / max(falling, 0.5))
    return np.asarray(np.sin(np.pi / 2 * np.minimum(position, 1)) ** 2)


def fourier_amplitudes(
    samples: NDArray[np.floating], window: FloatArray, rate_hz: float, lowest_hz: float
) -> tuple[FloatArray, FloatArray]:
    """Return frequencies above 0, and the modulus of the windowed samples' transform there, in their unit times s."""
    bin_width_hz = lowest_hz * (10 ** (1 / BINS_PER_DECADE) - 1)
    padded = 2 ** math.ceil(math.log2(max(len(samples), _POINTS_IN_A_BIN * rate_hz / bin_width_hz)))
    level = np.average(samples, weights=window)
    transform = np.fft.rfft((samples - level) * window, padded) / rate_hz
    return np.arange(1, padded // 2 + 1) * (rate_hz / padded), np.abs(transform[1:])


def binned_power(frequency_hz: FloatArray, amplitude: FloatArray, centres_hz: FloatArray) -> FloatArray:
    """Return the mean square of an amplitude spectrum in each of some consecutive standard bins."""
    half_width = 10 ** (0.5 / BINS_PER_DECADE)
    edges = np.searchsorted(frequency_hz, np.append(centres_hz / half_width, centres_hz[-1] * half_width))
    # A cumulative sum would lose the high frequencies, whose power may be 1e-15 of that of the low ones.
    return np.asarray(np.add.reduceat(amplitude[: edges[-1]] ** 2, edges[:-1]) / np.diff(edges))
