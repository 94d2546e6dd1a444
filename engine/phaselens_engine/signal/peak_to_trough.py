"""Amplitudes as IASPEI reads them: from a peak to the trough beside it, with one zero crossing between."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class Swings:
    """In order of time, which counts from the first sample."""

    crossing_s: FloatArray
    ends_s: FloatArray
    ends: FloatArray
    """The times and the values of the two extremes, shape (2, swing)."""

    @property
    def amplitude(self) -> FloatArray:
        return np.asarray(np.abs(self.ends[1] - self.ends[0]) / 2)

    @property
    def period_s(self) -> FloatArray:
        return np.asarray(2 * (self.ends_s[1] - self.ends_s[0]))


def swings(samples: NDArray[np.floating], rate_hz: float) -> Swings:
    """An extreme is put between the samples, on a parabola. The unfinished half-cycles at the ends are left out."""
    starts = np.flatnonzero(np.diff(samples > 0)) + 1
    if len(starts) < 3:
        return Swings(np.zeros(0), np.zeros((2, 0)), np.zeros((2, 0)))
    sizes = np.abs(samples[starts[0] : starts[-1]])
    peaks = np.maximum.reduceat(sizes, starts[:-1] - starts[0])
    tops = np.flatnonzero(sizes == np.repeat(peaks, np.diff(starts))) + starts[0]
    at = tops[tops.searchsorted(starts[:-1])]
    before, top, after = (samples[at + step].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * top + after
    shift = np.clip(np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=bend != 0), -0.5, 0.5)
    times_s, values = (at + shift) / rate_hz, top - (before - after) * shift / 4
    last, first = samples[starts[1:-1] - 1].astype(float), samples[starts[1:-1]].astype(float)
    crossing_s = (starts[1:-1] - 1 + last / (last - first)) / rate_hz
    return Swings(crossing_s, np.array([times_s[:-1], times_s[1:]]), np.array([values[:-1], values[1:]]))
