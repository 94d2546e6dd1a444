"""The model's tables combined for one source depth."""

from dataclasses import dataclass

import numpy as np

from phaselens_engine._arrays import FloatArray, IntArray
from phaselens_engine.earth.shells import ShellLaw
from phaselens_engine.rays.tables import Grid, ModelTables, running_sums

# Rays that leave the source at these cosines are added to the grid: they shape the curves near the epicentre.
_TAKEOFF_SINES = np.sqrt(1 - (0.9 * 1.28 ** -np.arange(38.0)) ** 2)
_SAME_DEPTH_KM = 1e-4


@dataclass(frozen=True, slots=True)
class Dive:
    """The way from a level down to where each ray of the grid turns, or is totally reflected."""

    first: int
    stop: int
    """Rays `first` to `stop` - 1 leave the level and come back before the floor."""
    reach: IntArray
    """Per ray, 2 z + 1 if it turns inside zone z, and 2 z if it is reflected from the top of zone z."""
    sums: FloatArray
    """Arc, time and t* one way, shape (3, ray)."""


class SourceTables:
    """Running sums at every level, the source being one of them. Zone z lies between levels z and z + 1."""

    def __init__(self, model: ModelTables, depth_km: float) -> None:
        self.model = model
        shells, edges = model.shells, model.level_edges
        nearest_km = shells.edges_km[np.abs(shells.edges_km[:-1] - depth_km).argmin()]
        self.depth_km = float(nearest_km) if abs(nearest_km - depth_km) < _SAME_DEPTH_KM else depth_km
        self.shell = int(np.searchsorted(shells.edges_km, self.depth_km, side="right")) - 1
        """The shell that holds the source; the lower one at an edge."""
        self.above_source: ShellLaw = shells.upper_part(self.shell, self.depth_km)
        self.levels_km: FloatArray = shells.edges_km[edges]
        self.level = int(np.searchsorted(self.levels_km, self.depth_km))
        self.splits_zone = bool(self.levels_km[self.level] != self.depth_km)

        eta = np.stack([shells.law.eta_top[:, edges[:-1]], shells.law.eta_bottom[:, edges[1:] - 1]], axis=-1)
        self.eta: FloatArray = eta.reshape(2, -1)
        """Per wave, η at the top of zone z in column 2 z and at its bottom in column 2 z + 1."""
        if self.splits_zone:
            self.levels_km = np.insert(self.levels_km, self.level, self.depth_km)
            split = 2 * self.level - 1
            source = self.above_source.eta_bottom
            self.eta = np.concatenate([self.eta[:, :split], source, source, self.eta[:, split:]], axis=1)

        source_eta = self.eta[:, max(0, 2 * self.level - 1)]
        added = Grid.around(source_eta, np.outer(source_eta, _TAKEOFF_SINES).ravel())
        self.added_p = added.p
        self.probe, self._order = np.unique(np.concatenate([model.grid.probe, added.probe]), return_index=True)
        self.p: FloatArray = self.merge(model.grid.p, added.p)
        self.added_sums = running_sums(shells.law, added.p)
        self.sums = self.at_levels(model.sums, self.added_sums, self.above_source.integrals(self.p)[:, :, 0])
        """Shape (wave, quantity, level, ray)."""
        self._dives: dict[tuple[int, int, int], Dive] = {}

    def merge(self, on_model_grid: np.ndarray, on_added: np.ndarray) -> np.ndarray:
        """One table on this grid, from its parts on the model's grid and on `added_p` (the last axis)."""
        return np.concatenate([on_model_grid, on_added], axis=-1).take(self._order, axis=-1)

    def at_levels(self, on_model_grid: np.ndarray, on_added: np.ndarray, above_source: np.ndarray) -> np.ndarray:
        """Running sums at shell edges (the last axis but one) reduced to the levels, on this grid."""
        edges = self.model.level_edges
        if self.splits_zone:
            edges = np.concatenate([edges[: self.level], [self.shell], edges[self.level :]])
        sums = self.merge(on_model_grid[..., edges, :], on_added[..., edges, :])
        if self.splits_zone:
            sums[..., self.level, :] += above_source
        return sums

    def level_at(self, depth_km: float | None) -> int:
        """The level at one of the model's landmarks, or of the source for None."""
        return self.level if depth_km is None else int(self.levels_km.searchsorted(depth_km))

    def rays_through(self, wave: int, top: int, bottom: int) -> int:
        """How many rays, from the start of the grid, get from one level to another."""
        if top == bottom:
            return len(self.p)
        return int(self.probe.searchsorted(self.eta[wave, 2 * top : 2 * bottom].min()))

    def dive(self, wave: int, top: int, floor: int) -> Dive:
        key = (wave, top, floor)
        if key not in self._dives:
            lowest = np.minimum.accumulate(self.eta[wave, 2 * top : 2 * floor])
            reach = 2 * floor - lowest[::-1].searchsorted(self.probe, side="right")
            table = self.sums[wave]
            sums = table[:, (reach + 1) // 2, np.arange(len(reach))] - table[:, top]
            first, stop = self.probe.searchsorted([lowest[-1], lowest[0]]).tolist()
            self._dives[key] = Dive(first, stop, reach, sums)
        return self._dives[key]
