"""The spectrogram: power against time and frequency."""

import numpy as np

from phaselens_engine.arrays import FloatArray

_CYCLES = 5.0


def spectrogram(samples: FloatArray, rate_hz: float, frequencies_hz: FloatArray, columns: int) -> FloatArray:
    """Return the power in `columns` equal steps of time at each frequency, shape (column, frequency).

    Each frequency is seen through a Gaussian window a few of its own cycles long.
    """
    padded = 2 ** int(np.ceil(np.log2(1.2 * len(samples) + 2)))
    spectrum, step_hz = np.fft.rfft(samples, padded), rate_hz / padded
    power = np.empty((columns, len(frequencies_hz)))
    for index, centre_hz in enumerate(frequencies_hz):
        width_hz = max(centre_hz / _CYCLES, step_hz)
        first, stop = (int(np.clip((centre_hz + n * width_hz) / step_hz, 0, len(spectrum))) for n in (-3, 3.5))
        band = spectrum[first:stop] * np.exp(-(((np.arange(first, stop) * step_hz - centre_hz) / width_hz) ** 2) / 2)
        # Only the band is transformed back, so a narrow one costs next to nothing.
        size = max(4 * columns, 2 ** int(np.ceil(np.log2(len(band) + 1))))
        energy = np.append(0, np.cumsum(np.abs(np.fft.ifft(band, size) * size / padded) ** 2))
        edges = np.linspace(0, size * len(samples) / padded, columns + 1)
        power[:, index] = np.diff(np.interp(edges, np.arange(size + 1), energy)) / edges[1]
    return power
