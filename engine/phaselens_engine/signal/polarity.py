"""The direction of the first motion, where it is clear."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray

_NOISE_S = 1.0
_FEWEST_OF_NOISE = 16
"""A parabola all but passes through fewer samples, and anything would then stand clear of them."""
_FIRST_SWING_S = 0.3
_PRECURSOR_SAMPLES = 12
_PRECURSOR_SHARE = 0.03
_LONGEST_RINGING = 48
_CLEAR = 5.0
"""A swing must be so many times the noise..."""
_DOUBTFUL = 2.5
"""...and no swing the other way may come before it that is so many times."""


def first_motions(samples: NDArray[np.floating], rate_hz: float, times_s: FloatArray) -> FloatArray:
    """Return 1 for up, -1 for down, and 0 where it is not clear.

    A digitiser's zero-phase filter rings near the Nyquist frequency before a sharp onset. A short running mean takes
    that out, and has no negative weight with which it could add a swing of its own.
    """
    noise, swing, lead = (
        round(_NOISE_S * rate_hz),
        max(round(_FIRST_SWING_S * rate_hz), 4),
        max(round(0.04 * rate_hz), 1),
    )
    if noise < _FEWEST_OF_NOISE:
        return np.zeros(len(times_s))
    firsts = np.rint(times_s * rate_hz).astype(np.intp) - lead
    window = samples[np.clip(firsts[:, None] + np.arange(-noise, swing), 0, len(samples) - 1)].astype(float)
    # The microseism is taken out as a parabola through the second before.
    powers = (np.arange(-noise, swing) / noise)[:, None] ** np.arange(3)
    window -= window[:, :noise] @ np.linalg.pinv(powers[:noise]).T @ powers.T
    window[:, 3:] = (window[:, 3:] + 3 * window[:, 2:-1] + 3 * window[:, 1:-2] + window[:, :-3]) / 8
    motion = window[:, noise:] / (window[:, 3:noise].std(axis=1, keepdims=True) + 1e-300)
    motion[_is_precursor(motion)] = 0
    motion /= 1 + np.arange(swing) / swing  # the parabola strays from the noise as time goes on
    is_clear = np.abs(motion) > _CLEAR
    at, rows = is_clear.argmax(axis=1), np.arange(len(motion))
    sign = np.sign(motion[rows, at])
    is_contradicted = ((motion * sign[:, None] < -_DOUBTFUL) & (np.arange(swing) < at[:, None])).any(axis=1)
    return np.asarray(sign * (is_clear.any(axis=1) & ~is_contradicted & (firsts >= noise) & (at < lead + swing // 2)))


def _is_precursor(motion: FloatArray) -> BoolArray:
    """What is left of the ringing is tiny beside the samples that follow it."""
    size = np.abs(motion)
    ahead = sliding_window_view(np.pad(size, ((0, 0), (0, _PRECURSOR_SAMPLES))), _PRECURSOR_SAMPLES + 1, axis=1)
    return np.asarray(size < _PRECURSOR_SHARE * ahead.max(axis=2))


def past_precursors(samples: NDArray[np.floating], rate_hz: float, times_s: FloatArray) -> FloatArray:
    """Return the onset times, moved on to the wave itself where they lie on a filter's ringing before it."""
    firsts = np.rint(times_s * rate_hz).astype(np.intp)
    window = samples[np.clip(firsts[:, None] + np.arange(-3, _LONGEST_RINGING), 0, len(samples) - 1)].astype(float)
    window -= np.median(window[:, :8], axis=1, keepdims=True)
    smooth = (window[:, 3:] + 3 * window[:, 2:-1] + 3 * window[:, 1:-2] + window[:, :-3]) / 8
    rapid = np.diff(window, 3, axis=1) / 8
    starts = np.maximum(
        (np.abs(smooth) > _PRECURSOR_SHARE * np.abs(smooth).max(axis=1, keepdims=True)).argmax(axis=1) - 1, 0
    )
    is_before = np.arange(smooth.shape[1]) < starts[:, None] - 1
    is_ringing = (starts >= 5) & ((rapid**2 * is_before).sum(axis=1) > 10 * (smooth**2 * is_before).sum(axis=1))
    return np.where(is_ringing, (firsts + starts) / rate_hz, times_s)
