"""Resampling of several traces onto one grid of times."""

from collections.abc import Sequence

import numpy as np

from phaselens.processing.traces.trace import Trace
from phaselens_engine.arrays import FloatArray


def resampled(traces: Sequence[Trace], start_ns: int, step_s: float, count: int) -> FloatArray:
    """Return traces interpolated linearly onto one grid, of shape (trace, sample); NaN where there are no data."""
    samples = np.full((len(traces), count), np.nan)
    for row, trace in zip(samples, traces, strict=True):
        for segment in trace.segments:
            indices = segment.index_of(start_ns) + np.arange(count) * (step_s * segment.rate_hz)
            inside = (indices > -1e-3) & (indices < len(segment.samples) - 1 + 1e-3)
            if inside.any():
                first, stop = max(0, int(indices[inside][0])), min(len(segment.samples), int(indices[inside][-1]) + 2)
                row[inside] = np.interp(indices[inside], np.arange(first, stop), segment.samples[first:stop])
    return samples
