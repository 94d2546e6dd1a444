"""A first, coarse look: for each onset that may be a P wave, the trial sources that the other onsets like best."""

import numpy as np

from phaselens_engine.arrays import BoolArray, FloatArray, IntArray
from phaselens_engine.detection.network import Network
from phaselens_engine.detection.pool import Pool

_LEAST_P_CHANCE = 0.15
_AMONG_NEAREST = 3
"""An earthquake is found from a P wave at one of so many stations that are nearest to it."""
_LEVELS = 4
_RIVALS = 6


def cell_error_s(cell_km: FloatArray | float) -> FloatArray:
    """For P and S, on a new first axis."""
    return np.multiply.outer([0.04, 0.07], cell_km)


class Trials:
    """What does not depend on the onsets is worked out once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        sigma_s = np.hypot(network.node_error_s, cell_error_s(network.cell_km)[..., None])
        self._sigmas_s = np.geomspace(np.percentile(sigma_s, 2), np.percentile(sigma_s, 90), _LEVELS)
        self._level = np.abs(np.log(sigma_s[..., None] / self._sigmas_s)).argmin(axis=-1)
        self._step_s = max(self._sigmas_s[0] / 1.5, 0.1)

    def best(self, pool: Pool, least: float) -> tuple[IntArray, IntArray, FloatArray, BoolArray]:
        """Return the onsets, their trial sources, the scores, and which source is its onset's best; the best first.

        An onset has some trial sources if its best one scores `least`, and otherwise none.
        """
        network, heard = self._network, pool.heard
        zero_s = heard.time_s.min() - network.longest_s - 1
        steps = int((heard.time_s.max() + network.longest_s + 2 - zero_s) / self._step_s) + 1
        flat, found = self._odds(pool, zero_s, steps).ravel(), []
        rows = (network.nearest * 2 + np.arange(2)[:, None, None]) * _LEVELS + self._level
        for station in range(len(network.stations)):
            onsets = np.flatnonzero((heard.station == station) & (heard.chances[0] >= _LEAST_P_CHANCE))
            nodes, rank = np.nonzero(network.nearest[:, :_AMONG_NEAREST] == station)
            if not (len(onsets) and len(nodes)):
                continue
            after = np.rint((network.node_s[:, nodes] - network.node_s[0, nodes, rank][:, None]) / self._step_s)
            offsets = (rows[:, nodes] * steps + after.astype(np.intp)).transpose(0, 2, 1).reshape(-1, len(nodes))
            for onset, at in zip(
                onsets.tolist(),
                np.rint((heard.time_s[onsets] - zero_s) / self._step_s).astype(np.intp).tolist(),
                strict=True,
            ):
                scores = flat.take(offsets + at).sum(axis=0)
                best = self._apart(nodes, scores) if scores.max() >= least else []
                found += [(onset, nodes[row], scores[row], rank) for rank, row in enumerate(best)]
        ranked = np.array(sorted(found, key=lambda trial: -trial[2])).reshape(-1, 4)
        return ranked[:, 0].astype(np.intp), ranked[:, 1].astype(np.intp), ranked[:, 2], ranked[:, 3] == 0

    def _apart(self, nodes: IntArray, scores: FloatArray) -> list[int]:
        """Return the rows of the best few trial sources that lie some cells apart."""
        network, rows, chosen = self._network, np.flatnonzero(scores > 0.6 * scores.max()), list[int]()
        while len(rows) and len(chosen) < _RIVALS:
            chosen.append(best := int(rows[scores[rows].argmax()]))
            across_km = network.radius_km * np.linalg.norm(
                network.nodes[nodes[rows]] - network.nodes[nodes[best]], axis=1
            )
            down_km = network.node_depth_km[nodes[rows]] - network.node_depth_km[nodes[best]]
            rows = rows[np.hypot(across_km, down_km / 2) > 1.5 * network.cell_km[nodes[best]]]
        return chosen

    def _odds(self, pool: Pool, zero_s: float, steps: int) -> np.ndarray:
        """The logarithm of the likelihood ratio at each time; shape (station, wave, level, step)."""
        heard = pool.heard
        odds = np.zeros((len(self._network.stations), 2, _LEVELS, steps), np.float32)
        at = np.rint((heard.time_s - zero_s) / self._step_s).astype(np.intp)
        for level, sigma_s in enumerate(self._sigmas_s.tolist()):
            reach = np.arange(-int(3 * sigma_s / self._step_s), int(3 * sigma_s / self._step_s) + 1)
            shape = 0.4 / sigma_s * np.exp(-0.5 * (reach * self._step_s / sigma_s) ** 2)
            for wave in range(2):
                index = ((heard.station * 2 + wave) * _LEVELS + level)[:, None] * steps + np.clip(
                    at[:, None] + reach, 0, steps - 1
                )
                np.maximum.at(
                    odds.ravel(), index.ravel(), np.log1p(np.outer(pool.worth[wave], shape)).astype(np.float32).ravel()
                )
        return odds
