"""The exact timing of many onsets, by Akaike's information criterion in all octaves at once."""

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.detection.octaves import OctavePower

_CLEAR_FRACTION = 0.15
"""The fraction of the best octave's log-likelihood ratio from which another octave is used."""
_BATCH_SIZE = 256


def aic_onset_times_s(
    octaves: OctavePower, blocks: IntArray, log_ratios: FloatArray, before_s: float, after_s: float
) -> tuple[FloatArray, FloatArray]:
    """Return each onset's time and uncertainty, from a search so far before and after its block's start.

    `log_ratios` has shape (octave, part, onset).
    """
    batches = [
        _time_batch(
            octaves,
            blocks[first : first + _BATCH_SIZE],
            log_ratios[..., first : first + _BATCH_SIZE],
            before_s,
            after_s,
        )
        for first in range(0, len(blocks), _BATCH_SIZE)
    ]
    times_s, errors_s = np.concatenate([np.zeros((2, 0)), *batches], axis=1)
    return times_s, errors_s


def _time_batch(
    octaves: OctavePower, blocks: IntArray, log_ratios: FloatArray, before_s: float, after_s: float
) -> FloatArray:
    rate_hz, power = octaves.rate_hz, octaves.power
    before, after = max(round(before_s * rate_hz), 8), max(round(after_s * rate_hz), 5)
    count, firsts = before + after, blocks * octaves.block - before
    is_clear = log_ratios >= np.minimum(_CLEAR_FRACTION * log_ratios.max(axis=(0, 1)), 4)
    octave, part, onset = np.nonzero(is_clear)
    at = np.clip(firsts[onset, None] + np.arange(count), 0, power.shape[-1] - 1)
    energy = np.cumsum(power[octave[:, None], part[:, None], at] + np.float32(1e-20), axis=1)
    split = np.arange(count // 6 + 1, count - 2)
    lengths = (split + 1).astype(np.float32)
    quiet, loud = energy[:, split] / lengths, (energy[:, -1:] - energy[:, split]) / (count - lengths)
    band_criteria = lengths * np.log(quiet) + (count - lengths) * np.log(np.maximum(loud, quiet))
    weights = np.zeros((len(blocks), len(onset)), np.float32)
    weights[onset, np.arange(len(onset))] = (
        2 * np.diff(octaves.edges_hz)[octave] / rate_hz * np.sqrt(octaves.channels[part])
    )
    criterion = weights @ (band_criteria - band_criteria.min(axis=1, keepdims=True))
    best = criterion.argmin(axis=1)
    spread = (criterion < criterion.min(axis=1, keepdims=True) + 4).sum(axis=1)
    # A causal filter holds an onset back by a fraction of its shortest period.
    top_hz = (octaves.edges_hz[1:, None] * is_clear.any(axis=1)).max(axis=0)
    lag_s = 0.3 / top_hz
    return np.array([(firsts + split[best]) / rate_hz - lag_s, np.maximum(spread / (2 * rate_hz), lag_s) + 1 / rate_hz])
