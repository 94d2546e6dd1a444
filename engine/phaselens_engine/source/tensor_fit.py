"""Moment tensor inversion of waveform windows at one depth, in which each window has a time lag of its own.

Records are linear in the tensor, so five elementary ones serve every deviatoric source. The misfit is the mean
logarithm of each window's unexplained fraction of energy, so a window that nothing can fit has little influence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.first_motions import strike_dip_rake

_ROOT_THIRD = np.sqrt(1 / 3)
ELEMENTARY_TENSORS = np.array(
    [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[-_ROOT_THIRD, 0, 0], [0, -_ROOT_THIRD, 0], [0, 0, 2 * _ROOT_THIRD]],
    ]
)
"""The five elementary tensors, with axes north, east and down. They are orthogonal, with a scalar moment of 1."""
MAX_LAG_SAMPLES = 8
"""The greatest lag of a window in samples, about the shift that all windows share."""
DISTINCT_TENSOR_CORRELATION = 0.6
"""The correlation below which two tensors count as different solutions."""

_MISFIT_FLOOR = 0.1
"""The fraction of the best record that rays leave unexplained, so that a still closer fit gains little."""
_LAG_COST = {"P": 0.3, "SH": 0.15}
"""The penalty on the logarithm at the greatest lag, so that a window does not skip a cycle for a small gain."""
_DAMPING = 0.003
_ITERATIONS = 6


@dataclass(frozen=True, slots=True, eq=False)
class InversionWindow:
    """The observed samples of one wave at one station."""

    wave: str
    """The wave: "P" or "SH"."""
    station: int
    is_calibrated: bool
    """Whether its gain is known. If not, its station's windows share a gain that is fitted."""
    observed: FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class TensorFit:
    """The best moment tensor at one depth, with the lags and gains that go with it."""

    weights: FloatArray
    """The weight of each elementary tensor."""
    misfit: float
    shift: int
    """The time shift that all windows share, in samples."""
    lags: IntArray
    """The lag of each window in samples, the shift included."""
    gains: FloatArray
    """The factor by which each window's record is multiplied; 1 if it is calibrated."""
    inverse_condition: float
    """The reciprocal condition number, from 0 to 1: how well the worst-known combination of weights is known."""
    alternative_misfit: float
    """The least misfit of any quite different tensor, such as the opposite one half a cycle away."""

    @property
    def tensor(self) -> FloatArray:
        """Return the moment tensor, with axes north, east and down."""
        return np.asarray(np.tensordot(self.weights, ELEMENTARY_TENSORS, axes=1))

    def predicted(self, index: int, elementary: FloatArray, count: int) -> FloatArray:
        """Return the synthetic for the window at `index`, of `count` samples, from its elementary seismograms."""
        first = (elementary.shape[1] - count) // 2 - int(self.lags[index])
        return np.asarray(self.weights @ elementary[:, first : first + count])


class TensorInversion:
    """The normal equations of a moment tensor inversion, for every lag of every window.

    `elementary` has each window's five elementary seismograms, which are longer than it by the same number of samples
    at each end.
    """

    def __init__(self, windows: Sequence[InversionWindow], elementary: Sequence[FloatArray]) -> None:
        pairs = zip(windows, elementary, strict=True)
        shifted = [sliding_window_view(e, len(w.observed), axis=1).transpose(1, 0, 2)[::-1] for w, e in pairs]
        self._normal = np.array([part @ part.transpose(0, 2, 1) for part in shifted])
        self._projected = np.array([part @ window.observed for part, window in zip(shifted, windows, strict=True)])
        self._energy = np.array([window.observed @ window.observed for window in windows])
        self._lag_cost = np.outer(
            [_LAG_COST[w.wave] for w in windows], np.linspace(-1, 1, 2 * MAX_LAG_SAMPLES + 1) ** 2
        )
        self._has_free_gain = np.array([not window.is_calibrated for window in windows])
        self._same_station = np.equal.outer(*[[window.station for window in windows]] * 2).astype(float)

    def solve(self, shifts: IntArray, used: FloatArray, shift_penalty: FloatArray | float = 0.0) -> TensorFit:
        """Return the best fit over these common shifts.

        `used` is 1 or 0 for each window. `shift_penalty` is a penalty on the logarithm of the misfit, for each shift.
        """
        middle, windows = self._normal.shape[1] // 2, np.arange(len(used))
        choices = middle + shifts[:, None] + np.arange(-MAX_LAG_SAMPLES, MAX_LAG_SAMPLES + 1)
        normals, projections = (values[:, choices].swapaxes(0, 1) for values in (self._normal, self._projected))
        trials, chosen = np.arange(len(shifts))[:, None], np.full((len(shifts), len(used)), MAX_LAG_SAMPLES)
        gains = np.tile(self._starting_gains(used), (len(shifts), 1))
        weights = used / (gains**2 * self._energy + np.median((gains**2 * self._energy)[:, used > 0], axis=1)[:, None])
        for _ in range(_ITERATIONS):
            normal = np.einsum("tw,twij->tij", weights, normals[trials, windows, chosen])
            normal += _DAMPING * np.trace(normal, axis1=1, axis2=2)[:, None, None] / 5 * np.eye(5)
            right_side = np.einsum("tw,twi->ti", weights * gains, projections[trials, windows, chosen])
            tensors = np.linalg.solve(normal, right_side[..., None])[..., 0]
            if self._has_free_gain[used > 0].all():
                tensors /= np.linalg.norm(tensors, axis=1, keepdims=True)
            synthetic_energy = np.einsum("twli,ti->twl", np.einsum("twlij,tj->twli", normals, tensors), tensors)
            cross_energy = np.einsum("twli,ti->twl", projections, tensors)
            station_synthetic, station_observed = (
                (used * part) @ self._same_station for part in (synthetic_energy[trials, windows, chosen], self._energy)
            )
            gains = np.where(
                self._has_free_gain, np.sqrt((station_synthetic + 1e-300) / (station_observed + 1e-300)), 1.0
            )
            energy = (gains**2 * self._energy)[..., None]
            unexplained = (
                np.maximum(synthetic_energy - 2 * gains[..., None] * cross_energy + energy, 0) / energy + _MISFIT_FLOOR
            )
            costs = np.log(unexplained) + self._lag_cost
            chosen = costs.argmin(axis=2)
            weights = used / (unexplained[trials, windows, chosen] * energy[..., 0])
        misfits = np.exp(costs[trials, windows, chosen] @ used / used.sum() + shift_penalty) - _MISFIT_FLOOR
        best = int(misfits.argmin())
        other_misfits = misfits[tensor_correlation(tensors, tensors[best]) < DISTINCT_TENSOR_CORRELATION]
        smallest, largest = np.linalg.eigvalsh(normal[best])[[0, -1]]
        lags = shifts[best] + chosen[best] - MAX_LAG_SAMPLES
        return TensorFit(
            tensors[best],
            float(misfits[best]),
            int(shifts[best]),
            lags,
            gains[best],
            float(np.sqrt(smallest / largest)),
            float(other_misfits.min(initial=np.inf)),
        )

    def _starting_gains(self, used: FloatArray) -> FloatArray:
        """Return starting gains that make each station as large as the calibrated ones typically are."""
        typical_energy = np.trace(self._normal[:, self._normal.shape[1] // 2], axis1=1, axis2=2) / 5
        known = ~self._has_free_gain & (used > 0)
        level = np.median(self._energy[known] / typical_energy[known]) if known.any() else 1.0
        return np.where(
            self._has_free_gain,
            np.sqrt(level * (typical_energy @ self._same_station) / (self._energy @ self._same_station)),
            1.0,
        )


def tensor_correlation(weights: FloatArray, other: FloatArray) -> FloatArray:
    """Return the correlation of tensors, given as weights of the elementary tensors on the last axis."""
    return np.asarray(weights @ other / (np.linalg.norm(weights, axis=-1) * np.linalg.norm(other) + 1e-300))


def best_double_couple(tensor: FloatArray) -> tuple[tuple[float, float, float], float]:
    """Return a nodal plane of the tensor's best double couple, and the fraction of it that is double couple."""
    eigenvalues, axes = np.linalg.eigh(tensor - np.trace(tensor) / 3 * np.eye(3))
    pressure, tension = axes[:, 0], axes[:, 2]
    plane = strike_dip_rake((tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2))
    return plane, float(1 - 2 * abs(eigenvalues[1]) / max(np.abs(eigenvalues).max(), 1e-300))
