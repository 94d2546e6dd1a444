"""The cross-correlation of a predicted waveform with a record."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray


class WaveformMatch(NamedTuple):
    """The best alignment of a predicted waveform with a record."""

    correlation: float
    lag_s: float
    """How much later the record is than the prediction."""
    amplitude_ratio: float
    """The record's root mean square amplitude over the prediction's."""


def correlations(observed: FloatArray, predicted: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the correlation coefficient and the amplitude ratio at each lag, in rising order of lag.

    Components, if any, are on the first axis.

    `predicted` is the longer, by the greatest lag at each end.
    """
    observed = np.atleast_2d(observed)
    shifted = sliding_window_view(np.atleast_2d(predicted), observed.shape[1], axis=1)[:, ::-1]
    predicted_norms = np.sqrt(np.einsum("clt,clt->l", shifted, shifted)) + 1e-150
    observed_norm = np.linalg.norm(observed) + 1e-150
    return np.einsum("clt,ct->l", shifted, observed) / (
        predicted_norms * observed_norm
    ), observed_norm / predicted_norms


def best_match(observed: FloatArray, predicted: FloatArray, step_s: float) -> WaveformMatch:
    """Return the lag of the highest correlation, between samples. The arrays are as for `correlations`."""
    values, ratios = correlations(observed, predicted)
    best = int(values.argmax())
    offset, height = _parabolic_peak(values, best)
    return WaveformMatch(min(height, 1.0), (best + offset - (len(values) - 1) / 2) * step_s, float(ratios[best]))


def _parabolic_peak(values: FloatArray, at: int) -> tuple[float, float]:
    """Return the offset in samples and the height of the parabola's vertex through a peak and its neighbours."""
    if not 0 < at < len(values) - 1:
        return 0.0, float(values[at])
    before, peak, after = values[at - 1 : at + 2].tolist()
    offset = (after - before) / (2 * max(2 * peak - before - after, 1e-300))
    return offset, peak + (after - before) * offset / 4
