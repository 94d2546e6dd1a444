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
from phaselens_engine.caching import cached_property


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
        """`density` is device pixels per unit of x. Traces that `are_smooth` have one segment, and show no samples."""
        self.scale, self.density, self._are_smooth = scale, density, are_smooth
        self.samples: list[tuple[int, FloatArray, Samples]] = []
        """The row, x and values of each segment that has room for its samples one by one."""
        self.has_columns = False
        self._smooth: list[tuple[int, float, float, Samples]] = []
        self.ends = np.full((2, len(traces), math.ceil(scale.width * density) + 1), np.nan, np.float32)
        """`low` and `high`, with a spare column. It takes what rounding pushes over the edge, and ends as NaN."""
        for row, (trace, zero_ns) in enumerate(zip(traces, zeros_ns, strict=True)):
            if trace:
                for index in range(len(trace.segments)):
                    self._add(row, trace, index, zero_ns)
        if self._smooth:
            self._interpolate()
        low, high = self.ends
        low[:, -2], high[:, -2] = np.fmin(low[:, -2], low[:, -1]), np.fmax(high[:, -2], high[:, -1])
        self.ends[..., -1] = np.nan
        self.low, self.high = low[:, :-1], high[:, :-1]
        """Of the other segments, shape (row, column of pixels); NaN where there is no sample."""

    @cached_property
    def peaks(self) -> list[float | None]:
        """The largest size in each row; None if it has no samples in view."""
        peaks = np.fmax(np.fmax.reduce(self.high, axis=1), -np.fmin.reduce(self.low, axis=1))
        for row, _, values in self.samples:
            peaks[row] = np.fmax(peaks[row], np.abs(values).max())
        return [None if math.isnan(peak) else peak for peak in peaks.tolist()]

    def _add(self, row: int, trace: Trace, index: int, zero_ns: int) -> None:
        segment, scale = trace.segments[index], self.scale
        offset_s, rate_hz, count = (segment.start_ns - zero_ns) / 1e9, segment.rate_hz, len(segment.samples)
        start, end = (scale.start_s - offset_s) * rate_hz, (scale.end_s - offset_s) * rate_hz
        first, stop = max(0, math.floor(start)), min(count, math.ceil(end) + 1)
        if stop <= first:
            return
        per_column = (scale.end_s - scale.start_s) * rate_hz / (scale.width * self.density)
        if per_column <= 2 and not self._are_smooth:
            x = scale.x(offset_s + np.arange(first, stop) / rate_hz)
            self.samples.append((row, x, segment.samples[first:stop]))
            return
        self.has_columns = True
        if per_column <= 2:
            self._smooth.append((row, start - first, per_column, segment.samples[first:stop]))
            return
        # Blocks of at most a column each move an extreme by less than a pixel, and never lose it.
        level = math.floor(math.log2(per_column)) if per_column >= 2**FIRST_LEVEL else 0
        low, high = trace.extremes[index].at(level)
        per_column, base, columns = per_column / 2**level, math.floor(start) >> level, self.ends.shape[2]
        left, right = max(0, int(-base / per_column)), min(columns, int((len(low) - 1 - base) / per_column) + 1)
        runs = _runs(per_column, columns)
        if base >= 0 and 2 * right > columns:
            low, high = low[base:], high[base:]
        else:
            runs = runs[:, left:right] + base
        lows = low.take(runs, mode="clip")[:, :right]
        highs = high.take(runs, mode="clip")[:, :right] if level else lows
        least, greatest = self.ends[0, row, left:right], self.ends[1, row, left:right]
        if index:  # it may share a column with the segment before
            lows, highs = np.fmin(lows, least), np.fmax(highs, greatest)
        np.minimum.reduce(lows, out=least)
        np.maximum.reduce(highs, out=greatest)

    def _interpolate(self) -> None:
        """The smooth traces at the middle of each column, all at once. They lie end to end, with NaN between."""
        rows, starts, steps, parts = zip(*self._smooth, strict=True)
        lengths, gap = np.array([len(part) for part in parts]), np.full(2, np.nan, np.float32)
        samples = np.concatenate([*(piece for part in parts for piece in (gap, part)), gap])
        at = np.array(steps, np.float32)[:, None] * _middles(self.ends.shape[2])
        at += np.array(starts, np.float32)[:, None]
        before = np.floor(at.clip(np.float32(-1), lengths.astype(np.float32)[:, None], out=at))
        at -= before
        index = before.astype(np.intp)
        index += ((lengths + 2).cumsum() - lengths)[:, None]
        earlier, rise = samples.take(index), np.diff(samples).take(index)
        rise *= at
        rise += earlier
        self.ends[:, list(rows)] = rise


@lru_cache(maxsize=4)
def _middles(columns: int) -> Samples:
    return np.arange(0.5, columns, dtype=np.float32)


@lru_cache(maxsize=16)
def _runs(per_column: float, columns: int) -> IntArray:
    """The blocks of each column, padded with its last one: `reduceat` is slow for many short runs."""
    edges = np.ceil(np.arange(columns + 1) * per_column).astype(np.intp)
    return np.asarray(np.minimum(edges[:-1] + np.arange(math.ceil(per_column))[:, None], edges[1:] - 1))
