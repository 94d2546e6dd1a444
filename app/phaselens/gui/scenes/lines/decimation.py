"""Min-max decimation, which reduces samples to what a row of pixels can show and keeps every extreme."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phaselens.core.channels import Samples
from phaselens.gui.scenes.canvas import TimeScale
from phaselens.processing.traces.min_max_pyramid import FIRST_LEVEL
from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

_DenseSegment = tuple[int, int, Samples]
"""A segment's row, the index of its block at the left edge, which may lie outside it, and its blocks' extremes."""


class TraceRows:
    """Traces placed on a shared time axis, each with its own reference time, independently of pan and zoom."""

    def __init__(self, traces: Sequence[Trace | None], zeros_ns: Sequence[int]) -> None:
        self.count = len(traces)
        self.segments = [
            (row, (segment.start_ns - zero_ns) / 1e9, segment.rate_hz, segment.samples, pyramid)
            for row, (trace, zero_ns) in enumerate(zip(traces, zeros_ns, strict=True))
            if trace
            for segment, pyramid in zip(trace.segments, trace.pyramids, strict=True)
        ]
        """Each segment's row, start on the axis, sampling rate, samples and min-max pyramid."""

    @cached_property
    def span_s(self) -> tuple[float, float] | None:
        """Return the first and the last time on the axis that any trace has, or None if none has samples."""
        times_s = [at_s + n / rate_hz for _, at_s, rate_hz, samples, _ in self.segments for n in (0, len(samples))]
        return (min(times_s), max(times_s)) if times_s else None


class DecimatedTraces:
    """Several traces reduced to the minimum and maximum in each column of pixels.

    They share one array, as a numpy call costs more than a row of pixels. Traces that `are_smooth` have one segment,
    and are interpolated to the columns when zoomed in, where others show their samples one by one.
    """

    def __init__(self, rows: TraceRows, scale: TimeScale, pixel_ratio: float, *, are_smooth: bool = False) -> None:
        self.scale, self.pixel_ratio, self._are_smooth = scale, pixel_ratio, are_smooth
        self.samples: list[tuple[int, FloatArray, Samples]] = []
        """The row, the x and the values of each segment that has space to show its samples one by one."""
        self._smooth: list[tuple[int, float, float, Samples]] = []
        self._dense: dict[tuple[float, bool], list[_DenseSegment]] = defaultdict(list)
        self.min_max = np.full((2, rows.count, math.ceil(scale.width * pixel_ratio) + 1), np.nan, np.float32)
        """`low` and `high` with a spare column, which takes what rounding pushes over the edge and ends as NaN."""
        self._gather(rows)
        self.has_columns = bool(self._dense or self._smooth)
        for (per_column, are_blocks), segments in self._dense.items():
            self._reduce(segments, per_column, are_blocks)
        if self._smooth:
            self._interpolate()
        low, high = self.min_max
        low[:, -2], high[:, -2] = np.fmin(low[:, -2], low[:, -1]), np.fmax(high[:, -2], high[:, -1])
        self.min_max[..., -1] = np.nan
        self.low, self.high = low[:, :-1], high[:, :-1]
        """The minima and the maxima of the other segments, of shape (row, column); NaN where there is no sample."""

    @cached_property
    def bounds(self) -> Samples:
        """Return each row's minimum and maximum over all columns, of shape (2, row)."""
        return np.array([np.fmin.reduce(self.min_max[0], axis=1), np.fmax.reduce(self.min_max[1], axis=1)])

    @cached_property
    def peaks(self) -> list[float | None]:
        """Return each row's largest absolute value, or None if it has no samples in view."""
        peaks = np.fmax(self.bounds[1], -self.bounds[0])
        for row, _, values in self.samples:
            peaks[row] = np.fmax(peaks[row], np.abs(values).max())
        return [None if math.isnan(peak) else peak for peak in peaks.tolist()]

    def _gather(self, rows: TraceRows) -> None:
        """Sort the segments in view by the way in which they are to be drawn."""
        start_s, end_s = self.scale.start_s, self.scale.end_s
        column_s = (end_s - start_s) / (self.scale.width * self.pixel_ratio)
        for row, offset_s, rate_hz, samples, pyramid in rows.segments:
            start, end, per_column = (start_s - offset_s) * rate_hz, (end_s - offset_s) * rate_hz, column_s * rate_hz
            if end <= -1 or start >= len(samples):
                continue
            if per_column > 2:
                # Blocks of at most a column each move an extreme by less than a pixel, and never lose it.
                level = int(per_column).bit_length() - 1 if per_column >= 2**FIRST_LEVEL else 0
                segment = row, math.floor(start) >> level, pyramid.at(level)
                self._dense[per_column / (1 << level), level > 0].append(segment)
                continue
            first = int(start) if start > 0 else 0
            part = samples[first : math.ceil(end) + 1]
            if self._are_smooth:
                self._smooth.append((row, start - first, per_column, part))
            else:
                self.samples.append((row, self.scale.x(offset_s + np.arange(first, first + len(part)) / rate_hz), part))

    def _reduce(self, segments: list[_DenseSegment], per_column: float, are_blocks: bool) -> None:
        """Reduce together the segments that have equally many values to a column, stacked with a line for each row."""
        block_indices = _blocks_by_column(per_column, self.min_max.shape[2])
        rows = list(dict.fromkeys(row for row, _, _ in segments))
        length = int(block_indices[-1, -1]) + 1
        sides = 2 if are_blocks or len(segments) > len(rows) else 1
        stack, line = np.empty((sides, len(rows), length), np.float32), -1
        for row, base, values in segments:
            left = -base if base < 0 else 0
            part = values[:, base + left : max(base + length, 0)]
            columns_slice = slice(left, left + part.shape[1])
            if line >= 0 and row == rows[line]:  # it may share a block with the segment before
                np.fmin(stack[0, line, columns_slice], part[0], out=stack[0, line, columns_slice])
                np.fmax(stack[-1, line, columns_slice], part[-1], out=stack[-1, line, columns_slice])
                continue
            line += 1
            if part.shape[1] < length:
                stack[:, line] = np.nan
            stack[:, line, columns_slice] = part
        where = slice(None) if len(rows) == self.min_max.shape[1] else rows
        least, greatest = ends = self.min_max[:, where]
        taken = np.empty((sides, *least.shape), np.float32)
        for indices in block_indices:
            stack.take(indices, axis=2, out=taken, mode="clip")
            np.fmin(least, taken[0], out=least)
            np.fmax(greatest, taken[-1], out=greatest)
        if where is rows:
            self.min_max[:, rows] = ends

    def _interpolate(self) -> None:
        """Interpolate the smooth traces to the centres of the columns, all at once: end to end, with NaN between."""
        rows, starts, steps, parts = zip(*self._smooth, strict=True)
        lengths, gap = np.array([len(part) for part in parts]), np.full(2, np.nan, np.float32)
        samples = np.concatenate([*(run for part in parts for run in (gap, part)), gap])
        position = np.array(steps, np.float32)[:, None] * _column_centres(self.min_max.shape[2])
        position += np.array(starts, np.float32)[:, None]
        np.minimum(position, lengths.astype(np.float32)[:, None], out=position)
        before = np.floor(np.maximum(position, np.float32(-1), out=position))
        position -= before
        index = before.astype(np.intp)
        index += ((lengths + 2).cumsum() - lengths)[:, None]
        earlier, rise = samples.take(index, mode="clip"), samples[1:].take(index, mode="clip")
        rise -= earlier
        rise *= position
        rise += earlier
        self.min_max[:, slice(None) if len(rows) == self.min_max.shape[1] else list(rows)] = rise


@lru_cache(maxsize=4)
def _column_centres(columns: int) -> Samples:
    return np.arange(0.5, columns, dtype=np.float32)


@lru_cache(maxsize=16)
def _blocks_by_column(per_column: float, columns: int) -> IntArray:
    """Return the indices of each column's blocks, padded with its last, as `reduceat` is slow for many short runs."""
    edges = np.ceil(np.arange(columns + 1) * per_column).astype(np.intp)
    return np.asarray(np.minimum(edges[:-1] + np.arange(math.ceil(per_column))[:, None], edges[1:] - 1))
