"""Measures of the ground's motion: its polarisation, and whether the recorder clipped."""

import numpy as np
from numpy.typing import NDArray

from phaselens_engine.arrays import FloatArray

_FULL_SCALE_24_BIT = 2.0**23


def covariance(motion: FloatArray) -> FloatArray:
    """About zero, with components on the first axis."""
    return motion @ motion.T / max(1, motion.shape[1])


def polarisation_fit(observed: FloatArray, expected: FloatArray) -> float:
    """The log-likelihood of one covariance's shape given another's, whatever their sizes; 0 against no preference."""
    spread = np.trace(np.linalg.solve(expected, observed)) / np.trace(observed)
    return float(-np.linalg.slogdet(expected)[1] - len(observed) * np.log(spread))


def is_clipped(counts: NDArray[np.floating]) -> bool:
    """True if a 24-bit recorder is at its limit, or the trace runs steeply into a flat top."""
    low, high = float(counts.min()), float(counts.max())
    if 0.97 < max(high, -low) / _FULL_SCALE_24_BIT < 1.03:
        return True
    for extreme in (low, high):
        at = np.flatnonzero(counts[1:-2] == extreme) + 1
        flat = at[(counts[at + 1] == extreme) & (counts[at + 2] == extreme)]
        step = np.abs(counts[flat - 1] - extreme)
        # A smooth peak in whole counts is flat too, but is reached by a count or two at a time.
        if (step > max(0.005 * (high - low), 8 * float(extreme).is_integer())).any():
            return True
    return False
