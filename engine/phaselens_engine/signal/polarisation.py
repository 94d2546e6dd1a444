"""The polarisation of the ground's motion."""

import numpy as np

from phaselens_engine.arrays import FloatArray


def covariance(motion: FloatArray) -> FloatArray:
    """Return the covariance matrix about zero of a motion whose components are on the first axis."""
    return motion @ motion.T / max(1, motion.shape[1])


def polarisation_log_likelihood(observed: FloatArray, expected: FloatArray) -> float:
    """Return the log-likelihood of one covariance's shape given another's, whatever their scales.

    It is 0 if the expected motion has no preferred direction.
    """
    spread = np.trace(np.linalg.solve(expected, observed)) / np.trace(observed)
    return float(-np.linalg.slogdet(expected)[1] - len(observed) * np.log(spread))
