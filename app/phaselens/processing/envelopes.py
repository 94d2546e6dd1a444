"""The predicted envelopes of one station, before they are scaled to its record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phaselens.core.times import NS
from phaselens.processing.band import Band
from phaselens.processing.predicted import Predicted
from phaselens.processing.predictions import Expected
from phaselens_engine.arrays import FloatArray

_PULSE_POINTS = 32
_TRAIN_STEPS = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.4, 2, 3])
_CODA_STEPS = np.array([0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 9])
_SLIGHTLY_SCATTERED = 0.95


@dataclass(frozen=True, slots=True, eq=False)
class Heights:
    time_s: FloatArray
    """After the origin time."""
    by_group: FloatArray
    """Shape (lane, group, time). Their squares add up to that of the whole."""
    own_peaks: FloatArray
    """Of each ray alone, shape (lane, group, ray)."""
    lags_s: tuple[float, FloatArray]
    """After each ray's time, between which it has its peak."""


def from_energies(expected: Expected, sizes: FloatArray, directions: Sequence[FloatArray], band: Band) -> Heights:
    """Rays add their energies: their signs are unknown, or scattering has made them meaningless."""
    shape, time_s = band.pulse, expected.time_s
    trains = expected.trains(band.frequency_hz, shape)
    diffuse = np.array([expected.diffuse_sizes(band.frequency_hz, along) for along in directions])
    pulse_lags_s = shape.lag_s[np.linspace(0, len(shape.lag_s) - 1, _PULSE_POINTS).astype(int)]
    train_lags_s = np.hstack([np.outer(trains.rise_s, _TRAIN_STEPS), np.outer(trains.decay_s, _CODA_STEPS)])
    shown = expected.has_size
    grid_s = np.union1d(
        time_s[shown, None] + np.append(pulse_lags_s, shape.peak_s),
        (time_s[:, None] + trains.start_s + train_lags_s)[shown & (trains.direct < _SLIGHTLY_SCATTERED)],
    )
    lag_s = grid_s - time_s[:, None]
    direct, scattered = trains.direct[:, None] * shape.at(lag_s) ** 2, trains.scattered_power(lag_s)
    own = np.maximum(sizes**2 * trains.direct, diffuse**2 * scattered.max(axis=1, initial=0))
    return Heights(grid_s, np.sqrt(sizes**2 @ direct + diffuse**2 @ scattered), np.sqrt(own), trains.main_part_s())


def from_waveform(waveform: Predicted, expected: Expected, sizes: FloatArray, origin_ns: int) -> Heights:
    """Rays interfere. A source that is long against the period is taken as a random series of sudden ones."""
    count, band = len(waveform.time_s), waveform.band
    is_brief = waveform.duration_s * band.frequency_hz < 1
    analytic = 2 * np.fft.ifft(waveform.spectra * (waveform.source_spectrum if is_brief else 1), count)
    power = np.abs(np.concatenate([analytic, analytic.sum(axis=1, keepdims=True)], axis=1)) ** 2
    if not is_brief:
        power = np.maximum(np.fft.irfft(np.fft.rfft(power) * waveform.source_spectrum), 0)
    shares = power[:, :-1] / np.maximum(power[:, :-1].sum(axis=1, keepdims=True), 1e-300)
    every = max(1, int(0.1 / (band.frequency_hz * waveform.step_s)))
    time_s = waveform.time_s[::every] + (waveform.zero_ns - origin_ns) / NS
    start_s, end_s = band.pulse.main_lobe_s
    heights = np.sqrt(shares * power[:, -1:])[..., ::every]
    if len(expected.time_s):
        # The waveform is the centroid's, whose first motion may come before that of the hypocentre.
        heights = heights * (time_s >= expected.time_s.min() + min(band.pulse.lag_s[0], 0))
    return Heights(time_s, heights, sizes, (start_s, np.full(len(expected.time_s), end_s)))
