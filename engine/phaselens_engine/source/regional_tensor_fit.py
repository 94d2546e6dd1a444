"""Moment tensor inversion of whole regional seismograms, over many depths, with time shifts for each station.

A station's Rayleigh wave (Z and R) has one shift and its Love wave (T) another, as in Zhu & Helmberger (1996). The
shifts scatter about a trend with distance, which stands for an error in the model's mean speed. The misfit is the mean
logarithm of each trace's unexplained energy, so a trace that nothing can fit has little influence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.tensor_fit import ELEMENTARY_TENSORS

_MISFIT_FLOOR = 0.3
"""The share of a good trace that a layered model leaves unexplained, so that a still closer fit gains little."""
_LAG_COST = 0.08
"""The penalty on the logarithm at the greatest lag from the trend."""
_DAMPING = 0.005
_NEAR_LAGS = 6
_ITERATIONS = 10
_SETTLED_SHARE = 0.02
"""The iteration ends once under this share of the lags still change."""


@dataclass(frozen=True, slots=True, eq=False)
class RegionalTrace:
    """One component of one station, with the seismograms of the elementary tensors."""

    group: int
    """The one or two traces of a group share their lag. The groups are numbered from 0, in the order of the traces."""
    observed: FloatArray
    elementary: FloatArray
    """Shape (depth, tensor, sample), longer than `observed` by the greatest lag at each end."""
    scale: float
    """The energy against which the trace's residual counts."""


@dataclass(frozen=True, slots=True, eq=False)
class TensorTrials:
    """The best tensors for several trials at one depth. The first axis of each array is the trial."""

    weights: FloatArray
    """The weight of each elementary tensor, in N m."""
    lags: IntArray
    """The lag of each group, in samples."""
    misfits: FloatArray
    unexplained: FloatArray
    """Each trace's residual energy over its scale."""


class RegionalInversion:
    """The normal equations for every depth, trace and lag. `lag_limits` is how far each group may leave its trend."""

    def __init__(self, traces: Sequence[RegionalTrace], lag_limits: FloatArray) -> None:
        self.traces, self.groups = traces, np.array([trace.group for trace in traces])
        self.max_lag = (traces[0].elementary.shape[2] - len(traces[0].observed)) // 2
        self._lags, self._lag_limits = np.arange(-self.max_lag, self.max_lag + 1), lag_limits
        self._first = np.searchsorted(self.groups, np.arange(len(lag_limits)))
        self._last = np.searchsorted(self.groups, np.arange(len(lag_limits)), side="right") - 1
        self.energy = np.array([trace.observed @ trace.observed / trace.scale for trace in traces])
        sizes = [np.sqrt(trace.scale * trace.elementary[..., 0].size / np.sum(trace.elementary**2)) for trace in traces]
        self._unit_nm = float(np.median(sizes))
        self._terms = np.stack([self._equations(trace) for trace in traces], axis=1)

    def _equations(self, trace: RegionalTrace) -> FloatArray:
        """Return the 25 terms of the normal matrix and the 5 of the right side, shape (depth, lag, 30)."""
        elementary, count = trace.elementary * (self._unit_nm / np.sqrt(trace.scale)), len(trace.observed)
        products = (elementary[:, :, None] * elementary[:, None]).reshape(len(elementary), 25, -1)
        changes = products[..., count:] - products[..., : 2 * self.max_lag]
        normal = np.concatenate([products[..., :count].sum(axis=2, keepdims=True), changes], axis=2).cumsum(axis=2)
        shifted = sliding_window_view(np.pad(trace.observed, 2 * self.max_lag), elementary.shape[2])[::-1]
        projected = elementary @ np.ascontiguousarray(shifted.T) / np.sqrt(trace.scale)
        return np.concatenate([normal, projected], axis=1)[..., ::-1].swapaxes(1, 2).astype(np.float32)

    def solve(self, depth: int, counts: FloatArray, trends: FloatArray, lags: IntArray | None = None) -> TensorTrials:
        """Return the best tensor at the depth of this index for each trial, by reweighted least squares.

        `counts` is how often each trace counts, and `trends` is each group's expected lag. Either has a row for each
        trial, or one for all. The search starts from the trends; or from `lags`, and then stays near them.
        """
        terms, trial_count = self._terms[depth], max(len(counts), len(trends))
        trials, traces, groups = np.arange(trial_count)[:, None], np.arange(len(self.traces)), np.arange(len(trends[0]))
        choices, start = np.tile(self._lags, (len(groups), 1)), np.rint(trends).astype(np.intp) + self.max_lag
        if lags is not None:
            choices = np.clip(lags[:, None] + np.arange(-_NEAR_LAGS, _NEAR_LAGS + 1), -self.max_lag, self.max_lag)
            terms, start = terms[traces[:, None], choices[self.groups] + self.max_lag], np.array(_NEAR_LAGS)
        departures = (choices - trends[..., None]) / self._lag_limits[:, None]
        penalties = np.where(np.abs(departures) <= 1, _LAG_COST * departures**2, np.inf).astype(np.float32)
        chosen = np.broadcast_to(start, (trial_count, len(groups)))
        influence = np.broadcast_to(1 / (self.energy + _MISFIT_FLOOR), (trial_count, len(traces)))
        # A group that is out of the fit still gets the lag that suits it, so that it can be judged.
        votes = (counts > 0) + 1e-3
        votes = votes / (votes[:, self._first] + votes[:, self._last])[:, self.groups]
        for iteration in range(_ITERATIONS):
            tensors = _least_squares(terms[traces, chosen[:, self.groups]], counts * influence)
            factors = np.hstack([(tensors[:, :, None] * tensors[:, None]).reshape(-1, 25), -2 * tensors])
            change = (factors.astype(np.float32) @ terms.reshape(-1, 30).T).reshape(trial_count, len(traces), -1)
            weighted = change * (votes * influence).astype(np.float32)[..., None]
            before, chosen = chosen, (weighted[:, self._first] + weighted[:, self._last] + penalties).argmin(axis=2)
            unexplained = np.maximum(self.energy + change[trials, traces, chosen[:, self.groups]], 0)
            influence = 1 / (unexplained + _MISFIT_FLOOR)
            if iteration >= 2 and np.mean(chosen != before) < _SETTLED_SHARE:
                break
        costs = np.take_along_axis(penalties, chosen[..., None], axis=2)[:, self.groups, 0] - np.log(influence)
        misfits = np.exp((costs * counts).sum(axis=1) / counts.sum(axis=1))
        return TensorTrials(tensors * self._unit_nm, choices[groups, chosen], misfits, unexplained)

    def predicted(self, depth: int, weights: FloatArray, lags: IntArray) -> list[FloatArray]:
        """Return each trace's synthetic for a tensor and the lags of the groups."""
        return [
            (weights @ trace.elementary[depth])[self.max_lag - lags[trace.group] :][: len(trace.observed)]
            for trace in self.traces
        ]


def _least_squares(terms: FloatArray, weights: FloatArray) -> FloatArray:
    """Return each trial's solution, from the terms of its traces' normal equations and their weights."""
    sums = (weights.astype(np.float32)[:, None] @ terms)[:, 0].astype(float)
    normal = sums[:, :25].reshape(-1, 5, 5)
    damping = (_DAMPING * np.trace(normal, axis1=1, axis2=2) / 5 + 1e-30)[:, None, None] * np.eye(5)
    return np.asarray(np.linalg.solve(normal + damping, sums[:, 25:, None])[..., 0])


def weighted_tensor(weights: FloatArray) -> FloatArray:
    """Return the tensors, with axes north, east and down, for weights of the elementary tensors on the last axis."""
    return np.asarray(np.tensordot(weights, ELEMENTARY_TENSORS, axes=1))


def rotation_between_deg(weights: FloatArray, other: FloatArray) -> FloatArray:
    """Return the Kagan angle from each of several tensors to another, all as weights of the elementary tensors."""
    axes, other_axes = (np.linalg.eigh(weighted_tensor(one))[1] for one in (weights, other))
    axes, other_axes = (one * np.linalg.det(one)[..., None, None] for one in (axes, other_axes))
    cosines = (axes * other_axes).sum(axis=-2)
    traces = cosines @ np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]).T
    return np.asarray(np.degrees(np.arccos(np.clip((traces.max(axis=-1) - 1) / 2, -1, 1))))
