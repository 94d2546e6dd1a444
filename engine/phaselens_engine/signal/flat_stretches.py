"""The detection of stretches with no ground motion: filled gaps, and times when the sensor or recorder was dead."""

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

_CONTEXT_SAMPLES = 20
"""The number of samples on each side with which a stretch is compared."""
_MIN_LONG_RUN = 20
_DYNAMIC_RANGE = 1e8
"""The ratio of the largest signal to the smallest step, beyond that of any recorder."""


def true_ranges(is_set: BoolArray) -> IntArray:
    """Return the first index and the stop index of each run of true values, shape (run, 2)."""
    padded = np.zeros(len(is_set) + 2, bool)
    padded[1:-1] = is_set
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def resolution(samples: NDArray[np.floating]) -> float:
    """Return the smallest change that the samples can show: one count, in whatever unit they are."""
    subset = np.concatenate([samples[len(samples) // 2 :][:2048], samples[1 :: 2 + len(samples) // 2048]])
    levels = np.unique(subset)
    rounding = float(np.spacing(np.percentile(np.abs(levels), 90, method="nearest")))
    if not np.any(levels % 1):
        return max(float(np.gcd.reduce(np.diff(levels).astype(np.int64))), 1.0, rounding)
    # Counts that were scaled, or had their mean removed, still take few values.
    is_quantised = 1 < len(levels) < len(subset) / 2
    return max(float(np.percentile(np.diff(levels), 20)) * is_quantised, rounding)


def constant_stretches(samples: NDArray[np.floating], count_size: float) -> IntArray:
    """Return the index ranges in which one value is repeated where the ground cannot have stood still.

    `count_size` is the resolution. The flat tops of clipped peaks are not among them.
    """
    runs: IntArray = true_ranges(samples[1:] == samples[:-1]) + np.array([0, 1])
    lengths = runs[:, 1] - runs[:, 0]
    if len(runs) and lengths[0] == len(samples):
        return runs
    runs, lengths = runs[lengths >= 3], lengths[lengths >= 3]
    if not len(runs):
        return runs
    steps = np.abs(np.diff(samples))
    before, after = _context_windows(steps, runs[:, 0] - 1, -1), _context_windows(steps, runs[:, 1] - 1, 1)
    is_gentle = np.fmin(_row_medians(before), _row_medians(after)) <= 2 * count_size
    # Where the noise is about one count, runs are natural, and their own lengths show how long one can be.
    natural = lengths[is_gentle]
    longest = 10 * float(np.percentile(natural, 90)) if len(natural) >= 10 else _MIN_LONG_RUN
    is_too_long = (lengths >= max(longest, _MIN_LONG_RUN)) | ((lengths >= _MIN_LONG_RUN) & ~is_gentle)
    jump = np.fmin(before[:, 0], after[:, 0])
    roughness = np.fmax(np.fmax.reduce(before[:, 1:], axis=1), np.fmax.reduce(after[:, 1:], axis=1))
    is_offset = (jump > 5 * roughness) & (jump > 8 * count_size) & (roughness > 0)
    # The chance that a sample repeats is about one count over the usual step.
    log_odds = (lengths - 1) * np.log10(
        np.fmax(np.fmin(jump, np.fmin(_row_medians(before), _row_medians(after))) / count_size, 1)
    )
    is_unlikely = (lengths >= 4) & (log_odds > 9)
    is_stuck = is_too_long | is_unlikely
    if is_stuck.any():
        # A computed record in whole counts fades into its silence a count at a time.
        fading = np.fmax.reduce(before, axis=1) == count_size
        is_silence = np.isin(samples[runs[:, 0]], samples[runs[is_stuck & fading & (_row_medians(before) == 0), 0]])
        is_stuck &= ~(_is_flat_top(samples, runs, is_offset) | is_silence | _is_noise_free(samples, steps))
    return np.asarray(runs[is_offset | is_stuck])


def _is_flat_top(samples: NDArray[np.floating], runs: IntArray, is_offset: BoolArray) -> BoolArray:
    """Return which runs are clipped peaks: at an extreme of the samples that are not fill values, and not zero."""
    is_real = np.ones(len(samples), bool)
    for first, stop in runs[is_offset].tolist():
        is_real[first:stop] = False
    real, values = samples[is_real] if is_real.any() else samples, samples[runs[:, 0]]
    is_inside = (runs[:, 0] > 0) & (runs[:, 1] < len(samples))
    return np.asarray(((values == real.min()) | (values == real.max())) & is_inside & (values != 0))


def _is_noise_free(samples: NDArray[np.floating], steps: NDArray[np.floating]) -> bool:
    """Tell whether the record is synthetic: it dies away to less than a recorder resolves, and may then be zero."""
    is_tiny = (steps > 0) & (steps < float(np.ptp(samples)) / _DYNAMIC_RANGE)
    return bool(np.any(samples % 1)) and int(is_tiny.sum()) > max(_MIN_LONG_RUN, len(samples) // 100)


def straight_stretches(second_differences: NDArray[np.floating], count_size: float) -> IntArray:
    """Return the index ranges in which a varying record suddenly becomes a straight line, but for a count or two.

    That is a gap filled by interpolation, or a digitiser that has lost its sensor. `second_differences` are absolute
    values.
    """
    is_straight = np.zeros(len(second_differences) + 2, bool)
    for tolerance in (1.5 * count_size, 4.5 * count_size):
        runs = true_ranges(second_differences <= tolerance)
        runs = runs[runs[:, 1] - runs[:, 0] >= _MIN_LONG_RUN]
        # Only the start tells, as an earthquake may rise as suddenly out of quiet as a sensor comes back to life.
        before = _context_windows(second_differences, runs[:, 0] - 2, -1)
        is_sudden = (
            (runs[:, 0] > _CONTEXT_SAMPLES)
            & (_row_medians(before) > 5 * tolerance)
            & (_row_medians(before[:, :5]) > 3 * tolerance)
        )
        for first, stop in runs[is_sudden].tolist():
            is_straight[first : stop + 2] = True
    return true_ranges(is_straight)


def _context_windows(values: NDArray[np.floating], starts: IntArray, direction: int) -> FloatArray:
    """Return the values from each start on, forwards or backwards, with NaN beyond the ends."""
    at = starts[:, None] + direction * np.arange(_CONTEXT_SAMPLES)
    return np.where((at >= 0) & (at < len(values)), values[np.clip(at, 0, len(values) - 1)], np.nan).astype(float)


def _row_medians(rows: FloatArray) -> FloatArray:
    """Return the median of the numbers in each row, or NaN if it has none."""
    middle = np.isfinite(rows).sum(axis=1) // 2
    return np.asarray(np.sort(rows, axis=1)[np.arange(len(rows)), middle])
