"""How well a predicted shape fits a record, when it may be slid along it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray


class Match(NamedTuple):
    correlation: float
    lag_s: float
    """How much later the record is."""
    size: float
    """Of the record over the prediction, by their energies."""


def correlations(observed: FloatArray, predicted: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The correlation and the size at each lag, in rising order. Components, if any, are on the first axis.

    `predicted` is the longer, by the greatest lag at each end.
    """
    observed = np.atleast_2d(observed)
    slid = sliding_window_view(np.atleast_2d(predicted), observed.shape[1], axis=1)[:, ::-1]
    ours, theirs = np.sqrt(np.einsum("clt,clt->l", slid, slid)) + 1e-150, np.linalg.norm(observed) + 1e-150
    return np.einsum("clt,ct->l", slid, observed) / (ours * theirs), theirs / ours


def best_match(observed: FloatArray, predicted: FloatArray, step_s: float) -> Match:
    values, sizes = correlations(observed, predicted)
    best = int(values.argmax())
    offset, height = parabola_top(values, best)
    return Match(min(height, 1.0), (best + offset - (len(values) - 1) / 2) * step_s, float(sizes[best]))


def parabola_top(values: FloatArray, at: int) -> tuple[float, float]:
    """Between the samples about a peak: how far from that sample it is, and its height."""
    if not 0 < at < len(values) - 1:
        return 0.0, float(values[at])
    before, peak, after = values[at - 1 : at + 2].tolist()
    offset = (after - before) / (2 * max(2 * peak - before - after, 1e-300))
    return offset, peak + (after - before) * offset / 4
