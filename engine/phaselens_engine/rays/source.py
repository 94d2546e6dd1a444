"""The model's tables combined for one source depth."""

from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.shells import ShellLaw
from phaselens_engine.rays.tables import Grid, ModelTables, running_sums

# Rays that leave the source almost horizontally are added to the grid: they shape the curves near the epicentre.
_TAKEOFF_SINES = np.sqrt(1 - (0.4 * 1.3 ** -np.arange(33.0)) ** 2)
_SINES_IN_A_SPHERE = 23
_SAME_DEPTH_KM = 1e-4


class Dive(NamedTuple):
    """The way from a level down to where each ray of the grid turns, or is totally reflected."""

    first: int
    stop: int
    """Rays `first` to `stop` - 1 leave the level and come back before the floor."""
    reach: IntArray
    """Per ray, 2 z + 1 if it turns inside zone z, and 2 z if it is reflected from the top of zone z."""
    sums: FloatArray
    """Arc, time and t* down and up again, shape (3, ray)."""


class SourceTables:
    """Running sums at every level, the source being one of them. Zone z lies between levels z and z + 1."""

    def __init__(self, model: ModelTables, depth_km: float) -> None:
        self.model = model
        shells = model.shells
        nearest_km = shells.edges_km[np.abs(shells.edges_km[:-1] - depth_km).argmin()]
        self.depth_km = float(nearest_km) if abs(nearest_km - depth_km) < _SAME_DEPTH_KM else depth_km
        self.shell = int(shells.edges_km.searchsorted(self.depth_km, side="right")) - 1
        """The shell that holds the source; the lower one at an edge."""
        self.above_source: ShellLaw = shells.upper_part(self.shell, self.depth_km)
        self._edges = model.level_edges.tolist()
        levels_km = shells.edges_km[model.level_edges].tolist()
        self.level = sum(z < self.depth_km for z in levels_km)
        self.splits_zone = bool(levels_km[self.level] != self.depth_km)
        self.eta: FloatArray = model.eta
        """Per wave, η at the top of zone z in column 2 z and at its bottom in column 2 z + 1."""
        if self.splits_zone:
            levels_km.insert(self.level, self.depth_km)
            self._edges.insert(self.level, self.shell)
            split, source = 2 * self.level - 1, self.above_source.eta_bottom
            self.eta = np.concatenate([self.eta[:, :split], source, source, self.eta[:, split:]], axis=1)
        self.levels_km: FloatArray = np.array(levels_km)
        self.level_at: dict[float | None, int] = {z: level for level, z in enumerate(levels_km)} | {None: self.level}
        """By the depth of one of the model's landmarks, or None for the source."""

        source_eta = self.eta[:, max(0, 2 * self.level - 1)]
        sines = _TAKEOFF_SINES if shells.flat else _TAKEOFF_SINES[:_SINES_IN_A_SPHERE]
        added = Grid.around(source_eta, (source_eta[:, None] * sines).ravel())
        self.added_p = added.p
        self.probe, self._order = np.unique(np.concatenate([model.grid.probe, added.probe]), return_index=True)
        self._added_at = np.flatnonzero(self._order >= len(model.grid.p))
        self._added_from = self._order[self._added_at] - len(model.grid.p)
        self.p: FloatArray = self.merge(model.grid.p, added.p)
        self.added_sums = running_sums(shells.law, added.p)
        self.sums = self.at_levels(model.sums, self.added_sums, self.above_source.integrals(self.p)[:, :, 0])
        """Shape (wave, quantity, level, ray)."""
        self.passing: list[list[int]] = self.probe.searchsorted(self.eta).tolist()
        """Like `eta`: how many rays, from the start of the grid, can be there."""
        self._dives: dict[tuple[int, int, int], Dive] = {}

    def merge(self, on_model_grid: np.ndarray, on_added: np.ndarray) -> np.ndarray:
        """One table on this grid, from its parts on the model's grid and on `added_p` (the last axis)."""
        merged = on_model_grid.take(self._order, axis=-1, mode="clip")
        merged[..., self._added_at] = on_added.take(self._added_from, axis=-1)
        return merged

    def at_levels(self, on_model_grid: np.ndarray, on_added: np.ndarray, above_source: np.ndarray) -> np.ndarray:
        """Running sums at shell edges (the last axis but one) reduced to the levels, on this grid."""
        sums = self.merge(on_model_grid.take(self._edges, axis=-2), on_added.take(self._edges, axis=-2))
        if self.splits_zone:
            sums[..., self.level, :] += above_source
        return sums

    def rays_through(self, wave: int, top: int, bottom: int) -> int:
        """How many rays, from the start of the grid, get from one level to another."""
        return min(self.passing[wave][2 * top : 2 * bottom], default=len(self.p))

    def dive(self, wave: int, top: int, floor: int) -> Dive:
        key = (wave, top, floor)
        if key not in self._dives:
            count, table = len(self.p), self.sums[wave]
            passing = np.minimum.accumulate([count, *self.passing[wave][2 * top : 2 * floor], 0])
            reach = np.arange(2 * floor, 2 * top - 1, -1).repeat((passing[:-1] - passing[1:])[::-1])
            lowest = table.reshape(3, -1).take(((reach + 1) >> 1) * count + np.arange(count), axis=1)
            self._dives[key] = Dive(int(passing[-2]), int(passing[1]), reach, 2 * (lowest - table[:, top]))
        return self._dives[key]
