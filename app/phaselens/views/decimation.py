"""Samples reduced to what a row of pixels can show, keeping every extreme."""

import math
from dataclasses import dataclass

import numpy as np

from phaselens.data.records import Samples, Segment
from phaselens.review.traces import Trace
from phaselens.views.canvas import TimeScale
from phaselens_engine._arrays import FloatArray

_BLOCK = 8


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
        level = max(0, math.floor(math.log(per_column, _BLOCK)))
        low, high = _extremes(trace, index, segment, level)
        start = (scale.start_s - offset_s) * segment.rate_hz
        columns = np.arange(math.floor((first - start) / per_column), math.floor((stop - 1 - start) / per_column) + 1)
        edges = np.ceil(start + columns * per_column).clip(first, stop - 1).astype(np.intp) // _BLOCK**level
        last = (stop - 1) // _BLOCK**level + 1
        x = scale.left + (columns + 0.5) / density
        found.append(Outline(x, _reduce(np.minimum, low, edges, last), _reduce(np.maximum, high, edges, last)))
    return found


def _reduce(extreme: np.ufunc, values: Samples, edges: np.ndarray, stop: int) -> Samples:
    """`extreme.reduceat`, which is slow for many short runs, as a few gathers."""
    last = np.maximum(np.append(edges[1:], stop) - 1, edges)
    reduced: Samples = values[last]
    for step in range(int((last - edges).max())):
        extreme(reduced, values[np.minimum(edges + step, last)], out=reduced)
    return reduced


def _extremes(trace: Trace, index: int, segment: Segment, level: int) -> tuple[Samples, Samples]:
    """The least and the greatest of each block of 8 ** level samples."""
    levels = trace.extremes.setdefault(index, [(segment.samples, segment.samples)])
    while len(levels) <= level:
        low, high = levels[-1]
        levels.append((_by_blocks(np.minimum, low), _by_blocks(np.maximum, high)))
    return levels[level]


def _by_blocks(extreme: np.ufunc, values: Samples) -> Samples:
    for _ in range(_BLOCK.bit_length() - 1):
        odd = values[1::2] if len(values) % 2 == 0 else np.append(values[1::2], values[-1])
        values = extreme(values[::2], odd)
    return values


def peak(found: list[Outline]) -> float:
    return max((float(max(outline.high.max(), -outline.low.min())) for outline in found), default=0.0)
