"""The delay-time tables of a model, extended for one source depth."""

from typing import NamedTuple

import numpy as np

from phaselens_engine.arrays import FloatArray, IntArray
from phaselens_engine.earth.shells import ShellLaw
from phaselens_engine.rays.model_tables import ModelTables, SlownessGrid, running_sums

# Rays that leave the source almost horizontally are added to the grid: they shape the curves near the epicentre.
_TAKEOFF_SINES = np.sqrt(1 - (0.4 * 1.3 ** -np.arange(33.0)) ** 2)
_SINES_IN_A_SPHERE = 23
_SAME_DEPTH_KM = 1e-4


class TurningSegment(NamedTuple):
    """The part of a leg from a level down to where each ray of the grid turns or is totally reflected, and back."""

    first: int
    stop: int
    """The end of the range of rays, from `first`, that leave the level and come back above the floor."""
    bottom_code: IntArray
    """Where each ray bottoms: 2 z + 1 if it turns inside zone z, and 2 z if it is reflected from that zone's top."""
    sums: FloatArray
    """The arc, time and t* down and up again, shape (3, ray)."""


class SourceTables:
    """The running sums at every level, with the source as one of them. Zone z lies between levels z and z + 1."""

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
        """The index of the source's level."""
        self.splits_zone = bool(levels_km[self.level] != self.depth_km)
        """Whether the source adds a level to the model's own."""
        self.eta: FloatArray = model.eta
        """For each wave, η at the top of zone z in column 2 z, and at its bottom in column 2 z + 1."""
        if self.splits_zone:
            levels_km.insert(self.level, self.depth_km)
            self._edges.insert(self.level, self.shell)
            split, source = 2 * self.level - 1, self.above_source.eta_bottom
            self.eta = np.concatenate([self.eta[:, :split], source, source, self.eta[:, split:]], axis=1)
        self.levels_km: FloatArray = np.array(levels_km)
        self.level_at: dict[float | None, int] = {z: level for level, z in enumerate(levels_km)} | {None: self.level}
        """The index of a level by its depth, or by None for the source."""

        source_eta = self.eta[:, max(0, 2 * self.level - 1)]
        sines = _TAKEOFF_SINES if shells.flat else _TAKEOFF_SINES[:_SINES_IN_A_SPHERE]
        added = SlownessGrid.with_critical(source_eta, (source_eta[:, None] * sines).ravel())
        self.added_p = added.p
        """The ray parameters that this source adds to the model's grid."""
        self.comparison_p, self._order = np.unique(
            np.concatenate([model.grid.comparison_p, added.comparison_p]), return_index=True
        )
        self._added_at = np.flatnonzero(self._order >= len(model.grid.p))
        self._added_from = self._order[self._added_at] - len(model.grid.p)
        self.p: FloatArray = self.merge(model.grid.p, added.p)
        self.added_sums = running_sums(shells.law, added.p)
        self.sums = self.at_levels(model.sums, self.added_sums, self.above_source.integrals(self.p)[:, :, 0])
        """The arc, time and t* from the surface to each level, shape (wave, quantity, level, ray)."""
        self.ray_counts: list[list[int]] = self.comparison_p.searchsorted(self.eta).tolist()
        """For each entry of `eta`, the number of rays, from the start of the grid, that can be there."""
        self._turning_segments: dict[tuple[int, int, int], TurningSegment] = {}

    def merge(self, on_model_grid: np.ndarray, on_added: np.ndarray) -> np.ndarray:
        """Return one table on this grid, from its parts on the model's grid and on `added_p` (the last axis)."""
        merged = on_model_grid.take(self._order, axis=-1, mode="clip")
        merged[..., self._added_at] = on_added.take(self._added_from, axis=-1)
        return merged

    def at_levels(self, on_model_grid: np.ndarray, on_added: np.ndarray, above_source: np.ndarray) -> np.ndarray:
        """Return running sums at the levels and on this grid, from those at shell edges (the last axis but one)."""
        sums = self.merge(on_model_grid.take(self._edges, axis=-2), on_added.take(self._edges, axis=-2))
        if self.splits_zone:
            sums[..., self.level, :] += above_source
        return sums

    def count_rays_through(self, wave: int, top: int, bottom: int) -> int:
        """Return how many rays, from the start of the grid, get from one level to another."""
        return min(self.ray_counts[wave][2 * top : 2 * bottom], default=len(self.p))

    def turning_segment(self, wave: int, top: int, floor: int) -> TurningSegment:
        """Return the turning segment of a wave below level `top`, for the rays that stay above level `floor`."""
        key = (wave, top, floor)
        if key not in self._turning_segments:
            count, table = len(self.p), self.sums[wave]
            ray_counts = np.minimum.accumulate([count, *self.ray_counts[wave][2 * top : 2 * floor], 0])
            bottom_code = np.arange(2 * floor, 2 * top - 1, -1).repeat((ray_counts[:-1] - ray_counts[1:])[::-1])
            lowest = table.reshape(3, -1).take(((bottom_code + 1) >> 1) * count + np.arange(count), axis=1)
            self._turning_segments[key] = TurningSegment(
                int(ray_counts[-2]), int(ray_counts[1]), bottom_code, 2 * (lowest - table[:, top])
            )
        return self._turning_segments[key]
