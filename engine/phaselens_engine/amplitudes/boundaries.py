"""The product of the coefficients that a ray meets on its way."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine.amplitudes import coefficients
from phaselens_engine.arrays import ComplexArray, FloatArray
from phaselens_engine.earth.profile import S
from phaselens_engine.rays.curves import Course, Curve
from phaselens_engine.rays.source import SourceTables
from phaselens_engine.rays.tables import ModelTables

PSV, SH = range(2)


@dataclass(frozen=True, slots=True)
class Scattering:
    """Coefficients at each of a model's levels but the last; rays are on the last axis."""

    psv: ComplexArray
    """Energy-normalised, shape (leaving, arriving, level, ray)."""
    sh: ComplexArray
    ground: ComplexArray
    """Shape (up or radial, arriving wave, ray)."""


def scattering(model: ModelTables, p: FloatArray) -> Scattering:
    shells, edges = model.shells, model.level_edges[:-1]
    below = shells.top[:, edges, None]
    above = np.column_stack([coefficients.VACUUM, shells.bottom[:, edges[1:] - 1]])[..., None]
    # A hair inside each critical p, where a ray of the grid still has a flux to normalise by.
    slowness = p * (1 - 1e-13) / np.array([shells.radius_at(z) for z in shells.edges_km[edges]])[:, None]
    displacement = coefficients.displacement_coefficients(above, below, slowness)
    psv = coefficients.energy_normalised(displacement, above, below, slowness)
    sh = coefficients.sh_coefficients(above, below, slowness)
    ground = coefficients.ground_motion(displacement[:, :, 0])
    return Scattering(psv, sh, ground)


class Boundaries:
    """The coefficients on the grid of one source depth."""

    def __init__(self, tables: SourceTables, on_model_grid: Scattering) -> None:
        self._tables = tables
        self._parts = (on_model_grid, scattering(tables.model, tables.added_p))
        self.ground: ComplexArray = tables.merge(*(part.ground for part in self._parts))
        self._coefficients: dict[tuple[int, int, int], ComplexArray] = {}
        self._legs: dict[tuple[int, ...], ComplexArray] = {}

    def product(self, curve: Curve, motion: int) -> ComplexArray:
        """At each sample of a curve that does not creep, without the free surface at the station."""
        rays = np.s_[curve.first : curve.first + len(curve.p)]
        if motion == SH and any(course.leg.wave != S for course in curve.courses):
            return np.zeros(len(curve.p), np.complex128)
        product = self._along(curve.courses[0], motion)[rays].copy()
        for before, after in pairwise(curve.courses):
            arriving = before.leg.wave + (0 if before.leg.arrives_down else 2)
            leaving = after.leg.wave + (2 if after.leg.leaves_down else 0)
            product *= self.at_levels(motion, leaving, arriving)[before.end, rays] * self._along(after, motion)[rays]
        return product

    def _along(self, course: Course, motion: int) -> ComplexArray:
        """What one leg meets between its ends, for every ray of the grid."""
        leg, _, _, top, bottom, dive = course
        key = (motion, leg.wave, top, bottom, dive is not None and self._tables.level_at[leg.floor_km])
        if key not in self._legs:
            through = self.at_levels(motion, 2 + leg.wave, leg.wave)
            # A leg that turns crosses the level of its lower end once, unless both ends lie on it.
            product = through[top + 1 : bottom + (dive is not None)].prod(axis=0)
            if dive:
                # Reach falls along the grid, so the rays that cross a level, or are reflected from it, are a run.
                levels = np.arange(bottom + 1, self._tables.level_at[leg.floor_km])
                crossing, reaching = (-dive.reach).searchsorted([-2 * levels, 1 - 2 * levels]).tolist()
                for level, stop, end in zip(levels.tolist(), crossing, reaching, strict=True):
                    product[:stop] *= through[level, :stop] ** 2
                    product[stop:end] *= self.at_levels(motion, leg.wave, leg.wave)[level, stop:end]
            self._legs[key] = product
        return self._legs[key]

    def at_levels(self, motion: int, leaving: int, arriving: int) -> ComplexArray:
        """One coefficient, shape (level, ray)."""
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
