"""Amplitudes as IASPEI reads them: from a peak to the trough beside it, with one zero crossing between."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class PeakTroughPairs:
    """The pairs of neighbouring extremes in a record, in order of time, which counts from the first sample."""

    crossing_s: FloatArray
    """The time of the zero crossing between each pair."""
    extreme_times_s: FloatArray
    """The times of the two extremes, shape (2, pair)."""
    extreme_values: FloatArray
    """The values of the two extremes, shape (2, pair)."""

    @property
    def amplitude(self) -> FloatArray:
        """Return half of each peak-to-trough difference."""
        return np.asarray(np.abs(self.extreme_values[1] - self.extreme_values[0]) / 2)

    @property
    def period_s(self) -> FloatArray:
        """Return twice the time between each pair of extremes."""
        return np.asarray(2 * (self.extreme_times_s[1] - self.extreme_times_s[0]))


def peak_trough_pairs(samples: NDArray[np.floating], rate_hz: float) -> PeakTroughPairs:
    """Return every pair of a peak and the neighbouring trough.

    An extreme is interpolated between the samples, on a parabola. The unfinished half-cycles at the ends are left out.
    """
    starts = np.flatnonzero(np.diff(samples > 0)) + 1
    if len(starts) < 3:
        return PeakTroughPairs(np.zeros(0), np.zeros((2, 0)), np.zeros((2, 0)))
    moduli = np.abs(samples[starts[0] : starts[-1]])
    peaks = np.maximum.reduceat(moduli, starts[:-1] - starts[0])
    tops = np.flatnonzero(moduli == np.repeat(peaks, np.diff(starts))) + starts[0]
    at = tops[tops.searchsorted(starts[:-1])]
    before, top, after = (samples[at + step].astype(float) for step in (-1, 0, 1))
    curvature = before - 2 * top + after
    shift = np.clip(np.divide(before - after, 2 * curvature, out=np.zeros(len(at)), where=curvature != 0), -0.5, 0.5)
    times_s, values = (at + shift) / rate_hz, top - (before - after) * shift / 4
    last, first = samples[starts[1:-1] - 1].astype(float), samples[starts[1:-1]].astype(float)
    crossing_s = (starts[1:-1] - 1 + last / (last - first)) / rate_hz
    return PeakTroughPairs(crossing_s, np.array([times_s[:-1], times_s[1:]]), np.array([values[:-1], values[1:]]))
