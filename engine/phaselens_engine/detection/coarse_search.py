"""The coarse grid search: for each possible P onset, the trial sources that the other onsets support best."""

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.pool import OnsetPool
from phaselens_engine.detection.search_grid import SearchGrid

_MIN_P_PROBABILITY = 0.15
_SEED_STATIONS = 3
"""The number of nearest stations at one of which an earthquake must have a P onset to be found."""
_ERROR_LEVELS = 4
_MAX_SOURCES_PER_ONSET = 6


def cell_error_s(cell_km: FloatArray | float) -> FloatArray:
    """Return the travel-time error that comes of a cell's size, with P and S on a new first axis."""
    return np.multiply.outer([0.04, 0.07], cell_km)


class CoarseSearch:
    """The coarse search of one network's grid, with all that does not depend on the onsets computed once."""

    def __init__(self, grid: SearchGrid) -> None:
        self._grid = grid
        sigma_s = np.hypot(grid.node_error_s, cell_error_s(grid.cell_km)[..., None])
        self._sigmas_s = np.geomspace(np.percentile(sigma_s, 2), np.percentile(sigma_s, 90), _ERROR_LEVELS)
        self._level = np.abs(np.log(sigma_s[..., None] / self._sigmas_s)).argmin(axis=-1)
        self._step_s = max(self._sigmas_s[0] / 1.5, 0.1)

    def best(self, pool: OnsetPool, min_score: float) -> tuple[IntArray, IntArray, FloatArray, BoolArray]:
        """Return the onsets, their trial sources, the scores, and which source is its onset's best; the best first.

        An onset has some trial sources if its best one scores `min_score`, and otherwise none.
        """
        grid, onset_table = self._grid, pool.onset_table
        zero_s = onset_table.time_s.min() - grid.longest_time_s - 1
        steps = int((onset_table.time_s.max() + grid.longest_time_s + 2 - zero_s) / self._step_s) + 1
        flat, trials = self._log_odds(pool, zero_s, steps).ravel(), []
        rows = (grid.nearest * 2 + np.arange(2)[:, None, None]) * _ERROR_LEVELS + self._level
        for station in range(len(grid.stations)):
            onsets = np.flatnonzero(
                (onset_table.station == station) & (onset_table.probabilities[0] >= _MIN_P_PROBABILITY)
            )
            nodes, rank = np.nonzero(grid.nearest[:, :_SEED_STATIONS] == station)
            if not (len(onsets) and len(nodes)):
                continue
            after = np.rint((grid.node_times_s[:, nodes] - grid.node_times_s[0, nodes, rank][:, None]) / self._step_s)
            offsets = (rows[:, nodes] * steps + after.astype(np.intp)).transpose(0, 2, 1).reshape(-1, len(nodes))
            for onset, at in zip(
                onsets.tolist(),
                np.rint((onset_table.time_s[onsets] - zero_s) / self._step_s).astype(np.intp).tolist(),
                strict=True,
            ):
                scores = flat.take(offsets + at).sum(axis=0)
                best = self._distinct_best(nodes, scores) if scores.max() >= min_score else []
                trials += [(onset, nodes[row], scores[row], rank) for rank, row in enumerate(best)]
        ranked = np.array(sorted(trials, key=lambda trial: -trial[2])).reshape(-1, 4)
        return ranked[:, 0].astype(np.intp), ranked[:, 1].astype(np.intp), ranked[:, 2], ranked[:, 3] == 0

    def _distinct_best(self, nodes: IntArray, scores: FloatArray) -> list[int]:
        """Return the rows of the best few trial sources that lie some cells apart."""
        grid, rows, chosen = self._grid, np.flatnonzero(scores > 0.6 * scores.max()), list[int]()
        while len(rows) and len(chosen) < _MAX_SOURCES_PER_ONSET:
            chosen.append(best := int(rows[scores[rows].argmax()]))
            across_km = grid.radius_km * np.linalg.norm(grid.nodes[nodes[rows]] - grid.nodes[nodes[best]], axis=1)
            down_km = grid.node_depth_km[nodes[rows]] - grid.node_depth_km[nodes[best]]
            rows = rows[np.hypot(across_km, down_km / 2) > 1.5 * grid.cell_km[nodes[best]]]
        return chosen

    def _log_odds(self, pool: OnsetPool, zero_s: float, steps: int) -> np.ndarray:
        """Return the log-likelihood ratio of an arrival at each time step; shape (station, wave, level, step)."""
        onset_table = pool.onset_table
        odds = np.zeros((len(self._grid.stations), 2, _ERROR_LEVELS, steps), np.float32)
        at = np.rint((onset_table.time_s - zero_s) / self._step_s).astype(np.intp)
        for level, sigma_s in enumerate(self._sigmas_s.tolist()):
            offsets_in_steps = np.arange(-int(3 * sigma_s / self._step_s), int(3 * sigma_s / self._step_s) + 1)
            shape = 0.4 / sigma_s * np.exp(-0.5 * (offsets_in_steps * self._step_s / sigma_s) ** 2)
            for wave in range(2):
                index = ((onset_table.station * 2 + wave) * _ERROR_LEVELS + level)[:, None] * steps + np.clip(
                    at[:, None] + offsets_in_steps, 0, steps - 1
                )
                np.maximum.at(
                    odds.ravel(),
                    index.ravel(),
                    np.log1p(np.outer(pool.weights[wave], shape)).astype(np.float32).ravel(),
                )
        return odds
