"""First-motion polarities, and the acausal ringing that a digitiser's filter puts before an onset."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray

_NOISE_S = 1.0
_MIN_NOISE_SAMPLES = 16
"""The fewest samples of noise. A parabola all but passes through fewer, and anything would stand clear of it."""
_FIRST_MOTION_S = 0.3
_PRECURSOR_SAMPLES = 12
_PRECURSOR_FRACTION = 0.03
_MAX_RINGING_SAMPLES = 48
_CLEAR_SNR = 5.0
"""The multiple of the noise that the first motion must exceed."""
_CONTRADICTING_SNR = 2.5
"""The multiple of the noise that no earlier motion in the other direction may exceed."""


def first_motion_polarities(samples: NDArray[np.floating], rate_hz: float, times_s: FloatArray) -> FloatArray:
    """Return the polarity at each onset time: 1 for up, -1 for down, and 0 where it is not clear.

    A digitiser's zero-phase filter rings near the Nyquist frequency before a sharp onset. A short running mean takes
    that out, and has no negative weight with which it could add a half-cycle of its own.
    """
    noise_samples = round(_NOISE_S * rate_hz)
    signal_samples = max(round(_FIRST_MOTION_S * rate_hz), 4)
    lead = max(round(0.04 * rate_hz), 1)
    if noise_samples < _MIN_NOISE_SAMPLES:
        return np.zeros(len(times_s))
    firsts = np.rint(times_s * rate_hz).astype(np.intp) - lead
    offsets = np.arange(-noise_samples, signal_samples)
    window = samples[np.clip(firsts[:, None] + offsets, 0, len(samples) - 1)].astype(float)
    # The microseism is taken out as a parabola through the second before.
    powers = (offsets / noise_samples)[:, None] ** np.arange(3)
    window -= window[:, :noise_samples] @ np.linalg.pinv(powers[:noise_samples]).T @ powers.T
    window[:, 3:] = (window[:, 3:] + 3 * window[:, 2:-1] + 3 * window[:, 1:-2] + window[:, :-3]) / 8
    motion = window[:, noise_samples:] / (window[:, 3:noise_samples].std(axis=1, keepdims=True) + 1e-300)
    motion[_is_precursor(motion)] = 0
    motion /= 1 + np.arange(signal_samples) / signal_samples  # the parabola strays from the noise as time goes on
    is_clear = np.abs(motion) > _CLEAR_SNR
    first_clear = is_clear.argmax(axis=1)
    sign = np.sign(motion[np.arange(len(motion)), first_clear])
    is_earlier = np.arange(signal_samples) < first_clear[:, None]
    is_contradicted = ((motion * sign[:, None] < -_CONTRADICTING_SNR) & is_earlier).any(axis=1)
    is_prompt = first_clear < lead + signal_samples // 2
    return np.asarray(sign * (is_clear.any(axis=1) & ~is_contradicted & (firsts >= noise_samples) & is_prompt))


def _is_precursor(motion: FloatArray) -> BoolArray:
    """Return which samples are what is left of the ringing: tiny beside those that follow."""
    modulus = np.abs(motion)
    ahead = sliding_window_view(np.pad(modulus, ((0, 0), (0, _PRECURSOR_SAMPLES))), _PRECURSOR_SAMPLES + 1, axis=1)
    return np.asarray(modulus < _PRECURSOR_FRACTION * ahead.max(axis=2))


def times_after_precursors(samples: NDArray[np.floating], rate_hz: float, times_s: FloatArray) -> FloatArray:
    """Return the onset times, moved on to the wave itself where they lie on a filter's ringing before it."""
    firsts = np.rint(times_s * rate_hz).astype(np.intp)
    window = samples[np.clip(firsts[:, None] + np.arange(-3, _MAX_RINGING_SAMPLES), 0, len(samples) - 1)].astype(float)
    window -= np.median(window[:, :8], axis=1, keepdims=True)
    smooth = (window[:, 3:] + 3 * window[:, 2:-1] + 3 * window[:, 1:-2] + window[:, :-3]) / 8
    rapid = np.diff(window, 3, axis=1) / 8
    starts = np.maximum(
        (np.abs(smooth) > _PRECURSOR_FRACTION * np.abs(smooth).max(axis=1, keepdims=True)).argmax(axis=1) - 1, 0
    )
    is_before = np.arange(smooth.shape[1]) < starts[:, None] - 1
    is_ringing = (starts >= 5) & ((rapid**2 * is_before).sum(axis=1) > 10 * (smooth**2 * is_before).sum(axis=1))
    return np.where(is_ringing, (firsts + starts) / rate_hz, times_s)
