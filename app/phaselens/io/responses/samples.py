"""Telling a digitiser's counts from other samples."""

import numpy as np

from phaselens.core.channels import Samples
from phaselens_engine.arrays import FloatArray

_WINDOWS, _WINDOW_SAMPLES = 16, 64
_MAX_ROUNDING_COUNTS = 0.1
"""Large samples, which single precision blurs by more than this, prove nothing."""
_MIN_SAMPLES_TESTED = 20
_MIN_WHOLE_FRACTION = 0.7
"""At most a fifth of other samples lie within the error of a whole number by chance."""
_LARGEST_EXACT = 2.0**23


def sample_windows(samples: Samples, count: int, length: int) -> FloatArray:
    """Return at most `count` evenly spaced windows of the samples, in double precision, one in each row."""
    length = min(length, len(samples))
    starts = np.linspace(0, len(samples) - length, min(count, 2 * len(samples) // length - 1)).astype(np.intp)
    return np.asarray(samples[starts[:, None] + np.arange(length)], np.float64)


def are_counts(samples: Samples, counts_per_unit: float = 1.0) -> bool:
    """Tell whether the samples, times a factor, are whole numbers plus a constant or a straight line.

    Removing a mean or a trend leaves the second differences whole. A taper spoils them only near the ends.
    """
    windows = sample_windows(samples, _WINDOWS, _WINDOW_SAMPLES) * counts_per_unit
    # Every large number is whole in single precision, so some of the samples must be small.
    if counts_per_unit == 1 and not np.any(windows % 1) and np.abs(windows).max(axis=1).min() < _LARGEST_EXACT:
        return bool(windows.any()) or not np.any(samples % 1)
    curvature = np.diff(windows, 2)
    rounding = 4 * np.finfo(np.float32).eps * np.abs(windows).max(axis=1, keepdims=True)
    # A step of zero is whole at any scale, so it is no evidence.
    is_evidence = (np.abs(curvature) > 0.5) & (rounding < _MAX_ROUNDING_COUNTS)
    is_whole = np.abs(curvature - np.rint(curvature)) < np.maximum(rounding, 0.02)
    return bool(is_evidence.sum() >= _MIN_SAMPLES_TESTED and is_whole[is_evidence].mean() >= _MIN_WHOLE_FRACTION)


def is_smallest_count_factor(samples: Samples, counts_per_unit: float) -> bool:
    """Tell whether the samples times a factor are counts, and would not be with a smaller factor.

    Samples that are whole after scaling by some factor are also whole after scaling by its multiples.
    """
    return are_counts(samples, counts_per_unit) and not any(
        are_counts(samples, counts_per_unit / prime) for prime in (2, 3, 5, 7)
    )
