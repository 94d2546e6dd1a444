"""Samples reduced to what a row of pixels can show, keeping every extreme."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phaselens.records.channels import Samples
from phaselens.traces.extremes import FIRST_LEVEL
from phaselens.traces.processing import Trace
from phaselens.views.scenes.canvas import TimeScale
from phaselens_engine.arrays import FloatArray, IntArray


class Outlines:
    """Several traces on one time scale. They are kept in one array, as a numpy call costs more than a row of pixels."""

    def __init__(
        self,
        traces: Sequence[Trace | None],
        zeros_ns: Sequence[int],
        scale: TimeScale,
        density: float,
        *,
        are_smooth: bool = False,
    ) -> None:
        """`density` is device pixels per unit of x. Traces that `are_smooth` need not be drawn sample by sample."""
        self.scale, self.density, self._are_smooth = scale, density, are_smooth
        self.samples: list[tuple[int, FloatArray, Samples]] = []
        """The row, x and values of each segment that has room for its samples one by one."""
        # A spare column takes what rounding pushes over the right edge.
        self._ends = np.full((2, len(traces), math.ceil(scale.width * density) + 1), np.nan, np.float32)
        for row, (trace, zero_ns) in enumerate(zip(traces, zeros_ns, strict=True)):
            if trace:
                for index in range(len(trace.segments)):
                    self._add(row, trace, index, zero_ns)
        low, high = self._ends
        low[:, -2], high[:, -2] = np.fmin(low[:, -2], low[:, -1]), np.fmax(high[:, -2], high[:, -1])
        self.low, self.high = low[:, :-1], high[:, :-1]
        """Of the other segments, shape (row, column of pixels); NaN where there is no sample."""
        peaks = np.fmax(np.fmax.reduce(high, axis=1), -np.fmin.reduce(low, axis=1))
        for row, _, values in self.samples:
            peaks[row] = np.fmax(peaks[row], np.abs(values).max())
        self.peaks: list[float | None] = [None if math.isnan(peak) else peak for peak in peaks.tolist()]
        """The largest size in each row; None if it has no samples in view."""

    def _add(self, row: int, trace: Trace, index: int, zero_ns: int) -> None:
        segment, scale = trace.segments[index], self.scale
        offset_s, rate_hz, count = (segment.start_ns - zero_ns) / 1e9, segment.rate_hz, len(segment.samples)
        start, end = (scale.start_s - offset_s) * rate_hz, (scale.end_s - offset_s) * rate_hz
        first, stop = max(0, math.floor(start)), min(count, math.ceil(end) + 1)
        if stop <= first:
            return
        per_column = (scale.end_s - scale.start_s) * rate_hz / (scale.width * self.density)
        if self._are_smooth and per_column <= 2:
            at = start + per_column * _middles(self._ends.shape[2])
            self._ends[:, row] = np.interp(at, np.arange(first, stop), segment.samples[first:stop], np.nan, np.nan)
            return
        if per_column <= 2:
            x = scale.x(offset_s + np.arange(first, stop) / rate_hz)
            self.samples.append((row, x, segment.samples[first:stop]))
            return
        # Blocks of at most a column each move an extreme by less than a pixel, and never lose it.
        level = math.floor(math.log2(per_column)) if per_column >= 2**FIRST_LEVEL else 0
        low, high = trace.extremes[index].at(level)
        per_column, base, columns = per_column / 2**level, math.floor(start) >> level, self._ends.shape[2]
        left, right = max(0, int(-base / per_column)), min(columns, int((len(low) - 1 - base) / per_column) + 1)
        runs = _runs(per_column, columns)[:, left:right] + base
        lows = low.take(runs, mode="clip")
        highs = lows if high is low else high.take(runs, mode="clip")
        least, greatest = self._ends[0, row, left:right], self._ends[1, row, left:right]
        if index:  # it may share a column with the segment before
            lows, highs = np.fmin(lows, least), np.fmax(highs, greatest)
        np.minimum.reduce(lows, out=least)
        np.maximum.reduce(highs, out=greatest)


@lru_cache(maxsize=4)
def _middles(columns: int) -> FloatArray:
    return np.arange(0.5, columns, dtype=float)


@lru_cache(maxsize=16)
def _runs(per_column: float, columns: int) -> IntArray:
    """The blocks of each column, padded with its last one: `reduceat` is slow for many short runs."""
    edges = np.ceil(np.arange(columns + 1) * per_column).astype(np.intp)
    return np.asarray(np.minimum(edges[:-1] + np.arange(math.ceil(per_column))[:, None], edges[1:] - 1))
