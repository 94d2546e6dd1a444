"""Stretches of a record that hold no ground motion: filled gaps, and times when the sensor or recorder was dead."""

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray

_CONTEXT = 20
"""The number of samples on each side with which a stretch is compared."""
_LONG = 20
_DYNAMIC_RANGE = 1e8
"""No recorder resolves steps that are this much smaller than its largest signal."""


def true_ranges(is_set: BoolArray) -> IntArray:
    """Return the first index and the stop index of each run of true values, shape (run, 2)."""
    padded = np.zeros(len(is_set) + 2, bool)
    padded[1:-1] = is_set
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def resolution(samples: NDArray[np.floating]) -> float:
    """Return the smallest change that the samples can show: one count, in whatever unit they are."""
    some = np.concatenate([samples[len(samples) // 2 :][:2048], samples[1 :: 2 + len(samples) // 2048]])
    levels = np.unique(some)
    rounding = float(np.spacing(np.percentile(np.abs(levels), 90, method="nearest")))
    if not np.any(levels % 1):
        return max(float(np.gcd.reduce(np.diff(levels).astype(np.int64))), 1.0, rounding)
    # Counts that were scaled, or had their mean removed, still take few values.
    is_quantised = 1 < len(levels) < len(some) / 2
    return max(float(np.percentile(np.diff(levels), 20)) * is_quantised, rounding)


def constant_stretches(samples: NDArray[np.floating], count: float) -> IntArray:
    """Return the index ranges in which one value is repeated where the ground cannot have stood still.

    `count` is the resolution. The flat tops of clipped peaks are not among them.
    """
    runs: IntArray = true_ranges(samples[1:] == samples[:-1]) + np.array([0, 1])
    lengths = runs[:, 1] - runs[:, 0]
    if len(runs) and lengths[0] == len(samples):
        return runs
    runs, lengths = runs[lengths >= 3], lengths[lengths >= 3]
    if not len(runs):
        return runs
    steps = np.abs(np.diff(samples))
    before, after = _context(steps, runs[:, 0] - 1, -1), _context(steps, runs[:, 1] - 1, 1)
    is_gentle = np.fmin(_median(before), _median(after)) <= 2 * count
    # Where the noise is about one count, runs are natural, and their own lengths show how long one can be.
    natural = lengths[is_gentle]
    longest = 10 * float(np.percentile(natural, 90)) if len(natural) >= 10 else _LONG
    is_too_long = (lengths >= max(longest, _LONG)) | ((lengths >= _LONG) & ~is_gentle)
    jump = np.fmin(before[:, 0], after[:, 0])
    roughness = np.fmax(np.fmax.reduce(before[:, 1:], axis=1), np.fmax.reduce(after[:, 1:], axis=1))
    is_apart = (jump > 5 * roughness) & (jump > 8 * count) & (roughness > 0)
    # The chance that a sample repeats is about one count over the usual step.
    log_odds = (lengths - 1) * np.log10(np.fmax(np.fmin(jump, np.fmin(_median(before), _median(after))) / count, 1))
    is_unlikely = (lengths >= 4) & (log_odds > 9)
    is_stuck = is_too_long | is_unlikely
    if is_stuck.any():
        # A computed record in whole counts fades into its silence a count at a time.
        fading = np.fmax.reduce(before, axis=1) == count
        is_silence = np.isin(samples[runs[:, 0]], samples[runs[is_stuck & fading & (_median(before) == 0), 0]])
        is_stuck &= ~(_is_flat_top(samples, runs, is_apart) | is_silence | _is_noise_free(samples, steps))
    return np.asarray(runs[is_apart | is_stuck])


def _is_flat_top(samples: NDArray[np.floating], runs: IntArray, is_apart: BoolArray) -> BoolArray:
    """A clipped peak lies at an extreme of the samples that are not fill values, and never at zero."""
    is_real = np.ones(len(samples), bool)
    for first, stop in runs[is_apart].tolist():
        is_real[first:stop] = False
    real, values = samples[is_real] if is_real.any() else samples, samples[runs[:, 0]]
    is_inside = (runs[:, 0] > 0) & (runs[:, 1] < len(samples))
    return np.asarray(((values == real.min()) | (values == real.max())) & is_inside & (values != 0))


def _is_noise_free(samples: NDArray[np.floating], steps: NDArray[np.floating]) -> bool:
    """A computed record dies away to less than any recorder could resolve, and may then be exactly zero."""
    is_tiny = (steps > 0) & (steps < float(np.ptp(samples)) / _DYNAMIC_RANGE)
    return bool(np.any(samples % 1)) and int(is_tiny.sum()) > max(_LONG, len(samples) // 100)


def straight_stretches(bends: NDArray[np.floating], count: float) -> IntArray:
    """Return the index ranges in which a lively record suddenly becomes a straight line, but for a count or two.

    That is a gap filled by interpolation, or a digitiser that has lost its sensor. `bends` are the sizes of the
    second differences.
    """
    is_straight = np.zeros(len(bends) + 2, bool)
    for tolerance in (1.5 * count, 4.5 * count):
        runs = true_ranges(bends <= tolerance)
        runs = runs[runs[:, 1] - runs[:, 0] >= _LONG]
        # Only the start tells, as an earthquake may rise as suddenly out of quiet as a sensor comes back to life.
        before = _context(bends, runs[:, 0] - 2, -1)
        is_sudden = (
            (runs[:, 0] > _CONTEXT) & (_median(before) > 5 * tolerance) & (_median(before[:, :5]) > 3 * tolerance)
        )
        for first, stop in runs[is_sudden].tolist():
            is_straight[first : stop + 2] = True
    return true_ranges(is_straight)


def _context(values: NDArray[np.floating], starts: IntArray, direction: int) -> FloatArray:
    """Return the values from each start on, forwards or backwards, with NaN beyond the ends."""
    at = starts[:, None] + direction * np.arange(_CONTEXT)
    return np.where((at >= 0) & (at < len(values)), values[np.clip(at, 0, len(values) - 1)], np.nan).astype(float)


def _median(rows: FloatArray) -> FloatArray:
    """Return the median of the numbers in each row, or NaN if it has none."""
    middle = np.isfinite(rows).sum(axis=1) // 2
    return np.asarray(np.sort(rows, axis=1)[np.arange(len(rows)), middle])
