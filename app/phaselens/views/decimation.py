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
    while len(levels) <= level - _FIRST_LEVEL:
        low, high = levels[-1] if levels else (segment.samples, segment.samples)
        halvings = 1 if levels else _FIRST_LEVEL
        levels.append((_halved(np.minimum, low, halvings), _halved(np.maximum, high, halvings)))
    return levels[level - _FIRST_LEVEL]


def _halved(extreme: np.ufunc, values: Samples, times: int) -> Samples:
    for _ in range(times):
        odd = values[1::2] if len(values) % 2 == 0 else np.append(values[1::2], values[-1])
        values = extreme(values[::2], odd)
    return values


def peak(found: list[Outline]) -> float:
    return max((float(max(outline.high.max(), -outline.low.min())) for outline in found), default=0.0)
