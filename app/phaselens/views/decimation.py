"""Samples reduced to what a row of pixels can show, keeping every extreme."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.data.records import Samples, Segment
from phaselens.review.traces import Trace
from phaselens.views.canvas import TimeScale
from phaselens_engine._arrays import FloatArray

_FIRST_LEVEL = 3


@dataclass(frozen=True, slots=True)
class Outline:
    """One segment in view. If `low is high` these are the samples themselves, and otherwise one pair a column."""

    x: FloatArray
    low: Samples
    high: Samples


def outlines(trace: Trace, zero_ns: int, scale: TimeScale, density: float) -> list[Outline]:
    """`density` is device pixels per unit of x."""
    found = []
    for index, segment in enumerate(trace.segments):
        offset_s = (segment.start_ns - zero_ns) / 1e9
        first = max(0, math.floor((scale.start_s - offset_s) * segment.rate_hz))
        stop = min(len(segment.samples), math.ceil((scale.end_s - offset_s) * segment.rate_hz) + 1)
        if stop <= first:
            continue
        per_column = (scale.end_s - scale.start_s) * segment.rate_hz / (scale.width * density)
        if per_column <= 2:
            samples = segment.samples[first:stop]
            found.append(Outline(scale.x(offset_s + np.arange(first, stop) / segment.rate_hz), samples, samples))
            continue
        # Blocks of at most a column each move an extreme by less than a pixel, and never lose it.
        level = math.floor(math.log2(per_column)) if per_column >= 2**_FIRST_LEVEL else 0
        low, high = _extremes(trace, index, segment, level)
        start = (scale.start_s - offset_s) * segment.rate_hz
        columns = np.arange(math.floor((first - start) / per_column), math.floor((stop - 1 - start) / per_column) + 2)
        edges = np.ceil(start + columns * per_column).astype(np.intp)
        edges[0], edges[-1] = first, stop - 1 + 2**level
        edges >>= level
        # `reduceat` is slow for many short runs, so each run is padded with its last block, and all go at once.
        steps = np.arange(math.ceil(per_column / 2**level) + 1)[:, None]
        runs = np.minimum(edges[:-1] + steps, np.maximum(edges[1:] - 1, edges[:-1]))
        x = (columns[:-1] + (0.5 + scale.left * density)) / density
        found.append(Outline(x, low.take(runs, mode="clip").min(axis=0), high.take(runs, mode="clip").max(axis=0)))
    return found


def _extremes(trace: Trace, index: int, segment: Segment, level: int) -> tuple[Samples, Samples]:
    """The least and the greatest of each block of 2 ** level samples."""
    if not level:
        return segment.samples, segment.samples
    levels = trace.extremes.setdefault(index, [])
    if not levels:
        blocks = _blocks(segment.samples, 2**_FIRST_LEVEL)
        levels.append((blocks.min(axis=0), blocks.max(axis=0)))
    while len(levels) <= level - _FIRST_LEVEL:
        low, high = levels[-1]
        levels.append((_blocks(low, 2).min(axis=0), _blocks(high, 2).max(axis=0)))
    return levels[level - _FIRST_LEVEL]


def _blocks(values: Samples, size: int) -> Samples:
    """One block a column, as numpy compares whole rows far faster than short runs. The last is padded."""
    whole, rest = divmod(len(values), size)
    blocks = np.empty((size, whole + bool(rest)), values.dtype)
    blocks[:, :whole] = values[: whole * size].reshape(-1, size).T
    if rest:
        blocks[:rest, -1], blocks[rest:, -1] = values[-rest:], values[-1]
    return blocks


def peak(found: list[Outline]) -> float:
    return max((float(max(outline.high.max(), -outline.low.min())) for outline in found), default=0.0)
