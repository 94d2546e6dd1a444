"""The product of the coefficients that a ray meets on its way."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phaselens_engine._arrays import ComplexArray, FloatArray
from phaselens_engine.amplitudes import coefficients
from phaselens_engine.earth.profile import S
from phaselens_engine.rays.curves import Curve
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
    return Scattering(
        coefficients.energy_normalised(displacement, above, below, slowness),
        coefficients.sh_coefficients(above, below, slowness),
        coefficients.ground_motion(displacement[:, :, 0]),
    )


class Boundaries:
    """The coefficients on the grid of one source depth."""

    def __init__(self, tables: SourceTables, on_model_grid: Scattering) -> None:
        self._tables = tables
        self._parts = (on_model_grid, scattering(tables.model, tables.added_p))
        self.ground: ComplexArray = tables.merge(*(part.ground for part in self._parts))
        self._known: dict[tuple[int, int, int], ComplexArray] = {}

    def product(self, curve: Curve, motion: int) -> ComplexArray:
        """At each sample of a curve, for PSV or SH motion, without the free surface at the station."""
        rays = curve.rays
        product = np.ones(len(rays), np.complex128)
        if motion == SH and any(course.leg.wave != S for course in curve.courses):
            return product * 0
        for course in curve.courses:
            above, below = course.leg.wave, 2 + course.leg.wave
            through = self._at_levels(motion, below, above)
            # A leg that turns crosses the level of its lower end once, unless both ends lie on it.
            product *= through[course.top + 1 : course.bottom + (course.dive is not None), rays].prod(axis=0)
            if course.dive:
                reach = course.dive.reach[rays]
                crossed = np.arange(course.bottom + 1, len(through))[:, None] * 2 < reach
                product *= np.where(crossed, through[course.bottom + 1 :, rays], 1).prod(axis=0) ** 2
                reflected = reach % 2 == 0
                product[reflected] *= self._at_levels(motion, above, above)[reach[reflected] // 2, rays[reflected]]
        for before, after in pairwise(curve.courses):
            arriving = before.leg.wave + (0 if before.leg.arrives_down else 2)
            leaving = after.leg.wave + (2 if after.leg.leaves_down else 0)
            product *= self._at_levels(motion, leaving, arriving)[before.end, rays]
        return product

    def _at_levels(self, motion: int, leaving: int, arriving: int) -> ComplexArray:
        """One coefficient, shape (level, ray)."""
        key = (motion, leaving, arriving)
        if key not in self._known:
            tables = self._tables
            table = tables.merge(
                *(
                    part.sh[leaving // 2, arriving // 2] if motion == SH else part.psv[leaving, arriving]
                    for part in self._parts
                )
            )
            if tables.splits_zone:
                table = np.insert(table, tables.level, abs(leaving - arriving) == 2, axis=0)
            self._known[key] = table
        return self._known[key]
