"""A station's motion around some time, as up, radial and transverse on one grid of samples."""

from collections.abc import Sequence

import numpy as np

from phaselens.processing.processing import Trace
from phaselens_engine.arrays import FloatArray


def resampled(traces: Sequence[Trace], start_ns: int, step_s: float, count: int) -> FloatArray:
    """Shape (trace, sample); NaN in gaps and outside the record."""
    found = np.full((len(traces), count), np.nan)
    for row, trace in zip(found, traces, strict=True):
        for segment in trace.segments:
            at = segment.index_of(start_ns) + np.arange(count) * (step_s * segment.rate_hz)
            inside = (at > -1e-3) & (at < len(segment.samples) - 1 + 1e-3)
            if inside.any():
                first, stop = max(0, int(at[inside][0])), min(len(segment.samples), int(at[inside][-1]) + 2)
                row[inside] = np.interp(at[inside], np.arange(first, stop), segment.samples[first:stop])
    return found
