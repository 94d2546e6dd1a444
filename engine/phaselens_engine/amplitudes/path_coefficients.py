"""The product of the reflection and transmission coefficients along a ray."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine.amplitudes import coefficients
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.profile import S
from phaselens_engine.rays.curves import PlacedLeg, RouteCurve
from phaselens_engine.rays.model_tables import ModelTables
from phaselens_engine.rays.source_tables import SourceTables

PSV, SH = range(2)


@dataclass(frozen=True, slots=True)
class ScatteringMatrices:
    """The scattering matrices at each of a model's levels but the last. Rays are on the last axis."""

    psv: ComplexArray
    """The energy-normalised P-SV coefficients, shape (leaving, arriving, level, ray)."""
    sh: ComplexArray
    ground: ComplexArray
    """The motion of the free surface, shape (up or radial, arriving wave, ray)."""


def scattering(model: ModelTables, p: FloatArray) -> ScatteringMatrices:
    """Return the scattering matrices of a model's levels for some ray parameters."""
    shells, edges = model.shells, model.level_edges[:-1]
    below = shells.top[:, edges, None]
    above = np.column_stack([coefficients.VACUUM, shells.bottom[:, edges[1:] - 1]])[..., None]
    # A hair inside each critical p, where a ray of the grid still has a flux to normalise by.
    slowness = p * (1 - 1e-13) / np.array([shells.radius_at(z) for z in shells.edges_km[edges]])[:, None]
    displacement = coefficients.displacement_coefficients(above, below, slowness)
    psv = coefficients.energy_normalised(displacement, above, below, slowness)
    sh = coefficients.sh_coefficients(above, below, slowness)
    ground = coefficients.free_surface_motion(displacement[:, :, 0])
    return ScatteringMatrices(psv, sh, ground)


class PathCoefficients:
    """The coefficients that rays meet, on the slowness grid of one source depth. `motion` is PSV or SH."""

    def __init__(self, tables: SourceTables, on_model_grid: ScatteringMatrices) -> None:
        self._tables = tables
        self._parts = (on_model_grid, scattering(tables.model, tables.added_p))
        self.ground: ComplexArray = tables.merge(*(part.ground for part in self._parts))
        self._coefficients: dict[tuple[int, int, int], ComplexArray] = {}
        self._legs: dict[tuple[int, ...], ComplexArray] = {}

    def product(self, curve: RouteCurve, motion: int) -> ComplexArray:
        """Return the product of all coefficients at each sample of a curve, without the station's free surface.

        The curve must not follow a boundary.
        """
        rays = np.s_[curve.first : curve.first + len(curve.p)]
        if motion == SH and any(placed.leg.wave != S for placed in curve.placed_legs):
            return np.zeros(len(curve.p), np.complex128)
        product = self._leg_product(curve.placed_legs[0], motion)[rays].copy()
        for before, after in pairwise(curve.placed_legs):
            arriving = before.leg.wave + (0 if before.leg.arrives_down else 2)
            leaving = after.leg.wave + (2 if after.leg.leaves_down else 0)
            product *= (
                self.at_levels(motion, leaving, arriving)[before.end, rays] * self._leg_product(after, motion)[rays]
            )
        return product

    def _leg_product(self, placed: PlacedLeg, motion: int) -> ComplexArray:
        """Return the product of the coefficients between one leg's ends, for every ray of the grid."""
        leg, _, _, top, bottom, turning_segment = placed
        key = (motion, leg.wave, top, bottom, turning_segment is not None and self._tables.level_at[leg.floor_km])
        if key not in self._legs:
            transmission = self.at_levels(motion, 2 + leg.wave, leg.wave)
            # A leg that turns crosses the level of its lower end once, unless both ends lie on it.
            product = transmission[top + 1 : bottom + (turning_segment is not None)].prod(axis=0)
            if turning_segment:
                # Reach falls along the grid, so the rays that cross a level, or are reflected from it, are a run.
                levels = np.arange(bottom + 1, self._tables.level_at[leg.floor_km])
                crossing, reaching = (-turning_segment.bottom_code).searchsorted([-2 * levels, 1 - 2 * levels]).tolist()
                for level, stop, end in zip(levels.tolist(), crossing, reaching, strict=True):
                    product[:stop] *= transmission[level, :stop] ** 2
                    product[stop:end] *= self.at_levels(motion, leg.wave, leg.wave)[level, stop:end]
            self._legs[key] = product
        return self._legs[key]

    def at_levels(self, motion: int, leaving: int, arriving: int) -> ComplexArray:
        """Return one element of the scattering matrix, shape (level, ray)."""
        key = (motion, leaving, arriving)
        if key not in self._coefficients:
            tables = self._tables
            table = tables.merge(
                *(
                    part.sh[leaving // 2, arriving // 2] if motion == SH else part.psv[leaving, arriving]
                    for part in self._parts
                )
            )
            if tables.splits_zone:
                unchanged = np.full((1, len(tables.p)), abs(leaving - arriving) == 2)
                table = np.concatenate([table[: tables.level], unchanged, table[tables.level :]])
            self._coefficients[key] = table
        return self._coefficients[key]
