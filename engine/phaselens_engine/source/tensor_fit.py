"""The moment tensor that fits windows of records best at one depth, when each window may have a lag of its own.

Records are linear in the tensor, so five elementary ones serve every source that keeps its volume. The misfit is the
mean logarithm of each window's unexplained share. A window that nothing can fit then has little say.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.source.first_motions import plane_of

_THIRD = np.sqrt(1 / 3)
ELEMENTARY = np.array(
    [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[-_THIRD, 0, 0], [0, -_THIRD, 0], [0, 0, 2 * _THIRD]],
    ]
)
"""North, east and down. They are orthogonal, and each has a scalar moment of 1."""
MOST_LAG = 8
"""In samples, about the shift that all windows share."""
QUITE_DIFFERENT = 0.6
"""Tensors that correlate less."""

_NEVER_EXPLAINED = 0.1
"""Rays leave about this share of the best record, so a fit that is closer still gains little."""
_LAG_COST = {"P": 0.3, "SH": 0.15}
"""Added to the logarithm at the greatest lag, so that a window does not skip a cycle for a trifle."""
_DAMPING = 0.003
_ROUNDS = 6


@dataclass(frozen=True, slots=True, eq=False)
class Window:
    wave: str
    """P or SH."""
    station: int
    is_calibrated: bool
    """If not, its station's windows share a gain that is fitted."""
    observed: FloatArray


@dataclass(frozen=True, slots=True, eq=False)
class TensorFit:
    weights: FloatArray
    """Of the elementary tensors."""
    misfit: float
    shift: int
    lags: IntArray
    """Of each window, the shift included."""
    gains: FloatArray
    """What each window's record is multiplied by: 1 if it is calibrated."""
    firmness: float
    """How well the worst-known combination of the tensor's parts is known, against the best-known; from 0 to 1."""
    rival_misfit: float
    """The least of any quite different tensor, as the opposite one is that fits half a cycle away."""

    @property
    def tensor(self) -> FloatArray:
        return np.asarray(np.tensordot(self.weights, ELEMENTARY, axes=1))

    def predicted(self, index: int, elementary: FloatArray, count: int) -> FloatArray:
        """For one window of `count` samples, from its elementary records."""
        first = (elementary.shape[1] - count) // 2 - int(self.lags[index])
        return np.asarray(self.weights @ elementary[:, first : first + count])


class TensorProblem:
    """`elementary` has each window's five records, longer than it by the same number of samples at each end."""

    def __init__(self, windows: Sequence[Window], elementary: Sequence[FloatArray]) -> None:
        pairs = zip(windows, elementary, strict=True)
        slid = [sliding_window_view(e, len(w.observed), axis=1).transpose(1, 0, 2)[::-1] for w, e in pairs]
        self._normal = np.array([part @ part.transpose(0, 2, 1) for part in slid])
        self._projected = np.array([part @ window.observed for part, window in zip(slid, windows, strict=True)])
        self._energy = np.array([window.observed @ window.observed for window in windows])
        self._lag_cost = np.outer([_LAG_COST[w.wave] for w in windows], np.linspace(-1, 1, 2 * MOST_LAG + 1) ** 2)
        self._is_free = np.array([not window.is_calibrated for window in windows])
        self._same_station = np.equal.outer(*[[window.station for window in windows]] * 2).astype(float)

    def solve(self, shifts: IntArray, used: FloatArray, unlikeliness: FloatArray | float = 0.0) -> TensorFit:
        """The best of these common shifts, each as unlikely as given. `used` is 1 or 0 for each window."""
        middle, windows = self._normal.shape[1] // 2, np.arange(len(used))
        choices = middle + shifts[:, None] + np.arange(-MOST_LAG, MOST_LAG + 1)
        normals, projections = (values[:, choices].swapaxes(0, 1) for values in (self._normal, self._projected))
        trials, chosen = np.arange(len(shifts))[:, None], np.full((len(shifts), len(used)), MOST_LAG)
        gains = np.tile(self._first_gains(used), (len(shifts), 1))
        weights = used / (gains**2 * self._energy + np.median((gains**2 * self._energy)[:, used > 0], axis=1)[:, None])
        for _ in range(_ROUNDS):
            normal = np.einsum("tw,twij->tij", weights, normals[trials, windows, chosen])
            normal += _DAMPING * np.trace(normal, axis1=1, axis2=2)[:, None, None] / 5 * np.eye(5)
            wanted = np.einsum("tw,twi->ti", weights * gains, projections[trials, windows, chosen])
            parts = np.linalg.solve(normal, wanted[..., None])[..., 0]
            if self._is_free[used > 0].all():
                parts /= np.linalg.norm(parts, axis=1, keepdims=True)
            own = np.einsum("twli,ti->twl", np.einsum("twlij,tj->twli", normals, parts), parts)
            shared = np.einsum("twli,ti->twl", projections, parts)
            ours, theirs = ((used * part) @ self._same_station for part in (own[trials, windows, chosen], self._energy))
            gains = np.where(self._is_free, np.sqrt((ours + 1e-300) / (theirs + 1e-300)), 1.0)
            energy = (gains**2 * self._energy)[..., None]
            left = np.maximum(own - 2 * gains[..., None] * shared + energy, 0) / energy + _NEVER_EXPLAINED
            costs = np.log(left) + self._lag_cost
            chosen = costs.argmin(axis=2)
            weights = used / (left[trials, windows, chosen] * energy[..., 0])
        misfits = np.exp(costs[trials, windows, chosen] @ used / used.sum() + unlikeliness) - _NEVER_EXPLAINED
        best = int(misfits.argmin())
        rivals = misfits[likeness(parts, parts[best]) < QUITE_DIFFERENT]
        least, most = np.linalg.eigvalsh(normal[best])[[0, -1]]
        lags = shifts[best] + chosen[best] - MOST_LAG
        return TensorFit(
            parts[best],
            float(misfits[best]),
            int(shifts[best]),
            lags,
            gains[best],
            float(np.sqrt(least / most)),
            float(rivals.min(initial=np.inf)),
        )

    def _first_gains(self, used: FloatArray) -> FloatArray:
        """Those that make each station as large as the calibrated ones are in the mean."""
        usual = np.trace(self._normal[:, self._normal.shape[1] // 2], axis1=1, axis2=2) / 5
        known = ~self._is_free & (used > 0)
        level = np.median(self._energy[known] / usual[known]) if known.any() else 1.0
        return np.where(
            self._is_free, np.sqrt(level * (usual @ self._same_station) / (self._energy @ self._same_station)), 1.0
        )


def likeness(weights: FloatArray, other: FloatArray) -> FloatArray:
    """The correlation of tensors, given by the weights of their elementary parts on the last axis."""
    return np.asarray(weights @ other / (np.linalg.norm(weights, axis=-1) * np.linalg.norm(other) + 1e-300))


def best_double_couple(tensor: FloatArray) -> tuple[tuple[float, float, float], float]:
    """One of its planes, and the share of the tensor that is a double couple."""
    sizes, axes = np.linalg.eigh(tensor - np.trace(tensor) / 3 * np.eye(3))
    pressure, tension = axes[:, 0], axes[:, 2]
    plane = plane_of((tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2))
    return plane, float(1 - 2 * abs(sizes[1]) / max(np.abs(sizes).max(), 1e-300))
