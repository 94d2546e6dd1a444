"""Samples reduced to what a row of pixels can show, keeping every extreme."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phaselens.core.channels import Samples
from phaselens.gui.scenes.canvas import TimeScale
from phaselens.processing.extremes import FIRST_LEVEL
from phaselens.processing.processing import Trace
from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.caching import cached_property

_Piece = tuple[int, int, Samples]
"""A segment's row, the index of its block at the left edge, which may lie outside it, and its `Extremes`."""


class Rows:
    """Traces on one time axis, each with its own time at 0. A pan or a zoom leaves this alone."""

    def __init__(self, traces: Sequence[Trace | None], zeros_ns: Sequence[int]) -> None:
        self.count = len(traces)
        self.segments = [
            (row, (segment.start_ns - zero_ns) / 1e9, segment.rate_hz, segment.samples, extremes)
            for row, (trace, zero_ns) in enumerate(zip(traces, zeros_ns, strict=True))
            if trace
            for segment, extremes in zip(trace.segments, trace.extremes, strict=True)
        ]
        """Each one's row, start on the axis, rate, samples and their extremes."""

    @cached_property
    def span_s(self) -> tuple[float, float] | None:
        times_s = [at_s + n / rate_hz for _, at_s, rate_hz, samples, _ in self.segments for n in (0, len(samples))]
        return (min(times_s), max(times_s)) if times_s else None


class Outlines:
    """Several traces on one time scale. They are kept in one array, as a numpy call costs more than a row of pixels."""

    def __init__(self, rows: Rows, scale: TimeScale, density: float, *, are_smooth: bool = False) -> None:
        """`density` is device pixels per unit of x. Traces that `are_smooth` have one segment, and show no samples."""
        self.scale, self.density, self._are_smooth = scale, density, are_smooth
        self.samples: list[tuple[int, FloatArray, Samples]] = []
        """The row, x and values of each segment that has room for its samples one by one."""
        self._smooth: list[tuple[int, float, float, Samples]] = []
        self._dense: dict[tuple[float, bool], list[_Piece]] = defaultdict(list)
        self.ends = np.full((2, rows.count, math.ceil(scale.width * density) + 1), np.nan, np.float32)
        """`low` and `high`, with a spare column. It takes what rounding pushes over the edge, and ends as NaN."""
        self._gather(rows)
        self.has_columns = bool(self._dense or self._smooth)
        for kind, pieces in self._dense.items():
            self._reduce(pieces, *kind)
        if self._smooth:
            self._interpolate()
        low, high = self.ends
        low[:, -2], high[:, -2] = np.fmin(low[:, -2], low[:, -1]), np.fmax(high[:, -2], high[:, -1])
        self.ends[..., -1] = np.nan
        self.low, self.high = low[:, :-1], high[:, :-1]
        """Of the other segments, shape (row, column of pixels); NaN where there is no sample."""

    @cached_property
    def bounds(self) -> Samples:
        """The least of `low` and the greatest of `high`, shape (2, row)."""
        return np.array([np.fmin.reduce(self.ends[0], axis=1), np.fmax.reduce(self.ends[1], axis=1)])

    @cached_property
    def peaks(self) -> list[float | None]:
        """The largest size in each row; None if it has no samples in view."""
        peaks = np.fmax(self.bounds[1], -self.bounds[0])
        for row, _, values in self.samples:
            peaks[row] = np.fmax(peaks[row], np.abs(values).max())
        return [None if math.isnan(peak) else peak for peak in peaks.tolist()]

    def _gather(self, rows: Rows) -> None:
        """Sorts the segments in view by the way in which they are to be drawn."""
        start_s, end_s = self.scale.start_s, self.scale.end_s
        column_s = (end_s - start_s) / (self.scale.width * self.density)
        for row, offset_s, rate_hz, samples, extremes in rows.segments:
            start, end, per_column = (start_s - offset_s) * rate_hz, (end_s - offset_s) * rate_hz, column_s * rate_hz
            if end <= -1 or start >= len(samples):
                continue
            if per_column > 2:
                # Blocks of at most a column each move an extreme by less than a pixel, and never lose it.
                level = int(per_column).bit_length() - 1 if per_column >= 2**FIRST_LEVEL else 0
                piece = row, math.floor(start) >> level, extremes.at(level)
                self._dense[per_column / (1 << level), level > 0].append(piece)
                continue
            first = int(start) if start > 0 else 0
            part = samples[first : math.ceil(end) + 1]
            if self._are_smooth:
                self._smooth.append((row, start - first, per_column, part))
            else:
                self.samples.append((row, self.scale.x(offset_s + np.arange(first, first + len(part)) / rate_hz), part))

    def _reduce(self, pieces: list[_Piece], per_column: float, are_blocks: bool) -> None:
        """Pieces with as many values in a column are laid on one sheet, a line for each row, and reduced together."""
        runs, rows = _runs(per_column, self.ends.shape[2]), list(dict.fromkeys(row for row, _, _ in pieces))
        length = int(runs[-1, -1]) + 1
        sides = 2 if are_blocks or len(pieces) > len(rows) else 1
        sheet, line = np.empty((sides, len(rows), length), np.float32), -1
        for row, base, values in pieces:
            left = -base if base < 0 else 0
            part = values[:, base + left : max(base + length, 0)]
            spot = slice(left, left + part.shape[1])
            if line >= 0 and row == rows[line]:  # it may share a block with the segment before
                np.fmin(sheet[0, line, spot], part[0], out=sheet[0, line, spot])
                np.fmax(sheet[-1, line, spot], part[-1], out=sheet[-1, line, spot])
                continue
            line += 1
            if part.shape[1] < length:
                sheet[:, line] = np.nan
            sheet[:, line, spot] = part
        where = slice(None) if len(rows) == self.ends.shape[1] else rows
        least, greatest = ends = self.ends[:, where]
        taken = np.empty((sides, *least.shape), np.float32)
        for run in runs:
            sheet.take(run, axis=2, out=taken, mode="clip")
            np.fmin(least, taken[0], out=least)
            np.fmax(greatest, taken[-1], out=greatest)
        if where is rows:
            self.ends[:, rows] = ends

    def _interpolate(self) -> None:
        """The smooth traces at the middle of each column, all at once. They lie end to end, with NaN between."""
        rows, starts, steps, parts = zip(*self._smooth, strict=True)
        lengths, gap = np.array([len(part) for part in parts]), np.full(2, np.nan, np.float32)
        samples = np.concatenate([*(piece for part in parts for piece in (gap, part)), gap])
        at = np.array(steps, np.float32)[:, None] * _middles(self.ends.shape[2])
        at += np.array(starts, np.float32)[:, None]
        np.minimum(at, lengths.astype(np.float32)[:, None], out=at)
        before = np.floor(np.maximum(at, np.float32(-1), out=at))
        at -= before
        index = before.astype(np.intp)
        index += ((lengths + 2).cumsum() - lengths)[:, None]
        earlier, rise = samples.take(index, mode="clip"), samples[1:].take(index, mode="clip")
        rise -= earlier
        rise *= at
        rise += earlier
        self.ends[:, slice(None) if len(rows) == self.ends.shape[1] else list(rows)] = rise


@lru_cache(maxsize=4)
def _middles(columns: int) -> Samples:
    return np.arange(0.5, columns, dtype=np.float32)


@lru_cache(maxsize=16)
def _runs(per_column: float, columns: int) -> IntArray:
    """The blocks of each column, padded with its last one: `reduceat` is slow for many short runs."""
    edges = np.ceil(np.arange(columns + 1) * per_column).astype(np.intp)
    return np.asarray(np.minimum(edges[:-1] + np.arange(math.ceil(per_column))[:, None], edges[1:] - 1))
