"""Ellipticity corrections: the change in travel time from the Earth's flattening, to first order.

Surfaces of equal speed lie at r (1 + f), with f = ε(r) (1/3 - sin² latitude). By Fermat's principle a ray
gains ∫ f dT ± q df, plus going up and minus going down, with q = η cos i. Along a great circle f is a constant
plus a term in exp(2iθ), so two running sums, tabulated like the delay times, serve every source and azimuth.
"""

import numpy as np

from phaselens_engine.arrays import ComplexArray, FloatArray, IntArray
from phaselens_engine.earth.geodesy import FLATTENING, geocentric_latitude_rad
from phaselens_engine.earth.profile import DENSITY
from phaselens_engine.earth.shells import ShellLaw, Shells, vertical_eta
from phaselens_engine.rays.curves import PlacedLeg
from phaselens_engine.rays.model_tables import ARC, TIME
from phaselens_engine.rays.source_tables import SourceTables
from phaselens_engine.rays.two_point import TracedRays


def flattening_at_edges(shells: Shells) -> FloatArray:
    """Return ε at each shell edge of a rotating fluid Earth, by Radau's approximation, scaled to WGS84."""
    radius = shells.radius_km - shells.edges_km
    density = (shells.top[DENSITY] + shells.bottom[DENSITY]) / 2
    mass, inertia = (np.cumsum((density * -np.diff(radius**n) / n)[::-1])[::-1] for n in (3, 5))
    radau = np.append(6.25 * (1 - inertia / (mass * radius[:-1] ** 2)) ** 2 - 1, 0)
    drop = (radau[1:] + radau[:-1]) * -np.diff(radius) / (radius[1:] + radius[:-1])
    return np.asarray(FLATTENING * np.exp(-np.append(0, np.cumsum(drop))))


def flattening_sums(law: ShellLaw, flattening: FloatArray, p: FloatArray, sums: FloatArray) -> ComplexArray:
    """Return the two running sums from the surface down, for ray parameters in rising order.

    The shape is (wave, constant or exp(2iθ) term, shell edge, ray).
    """
    count, totals = law.count_reached(p[0]), np.zeros((2, 2, len(flattening), len(p)), np.complex128)
    terms = _shell_terms(law.top(count), p, sums[:, :, : count + 1], flattening[: count + 1])
    np.cumsum(terms, axis=2, out=totals[:, :, 1 : count + 1])
    totals[:, :, count + 1 :] = totals[:, :, count, None]
    return totals


def _shell_terms(law: ShellLaw, p: FloatArray, sums: FloatArray, flattening: FloatArray) -> ComplexArray:
    """Return the two terms of each shell, from the running sums and ε at the shells' edges."""
    q = (vertical_eta(law.eta_top[..., None], p) + vertical_eta(law.eta_bottom[..., None], p)) / 2
    half_time, eps = np.diff(sums[:, TIME], axis=1) / 2, flattening[:, None]
    upper, lower = (half_time + q) * eps[:-1], (half_time - q) * eps[1:]
    # Single precision is many times faster, and costs under a microsecond.
    angle = (2 * sums[:, ARC]).astype(np.float32)
    terms = np.zeros((2, 2, *q.shape[1:]), np.complex128)
    terms.real[:, 0] = upper + lower
    for part, rotation in ((terms.real, np.cos(angle)), (terms.imag, np.sin(angle))):
        part[:, 1] = upper * rotation[:, :-1] + lower * rotation[:, 1:]
    return terms


class EllipticityCorrector:
    """The ellipticity corrections for the rays of one source depth."""

    def __init__(self, tables: SourceTables, flattening: FloatArray, on_model_grid: ComplexArray) -> None:
        """Tabulate the sums at this depth's levels. `flattening` is ε at the shells' edges."""
        shells, shell = tables.model.shells, tables.shell
        self._tables = tables
        self._flattening = np.interp(tables.levels_km, shells.edges_km, flattening)
        top = tables.merge(tables.model.sums[:, :, shell], tables.added_sums[:, :, shell])
        ends = np.stack([top, tables.sums[:, :, tables.level]], axis=2)
        eps = np.array([flattening[shell], self._flattening[tables.level]])
        above_source = _shell_terms(tables.above_source, tables.p, ends, eps)
        added = flattening_sums(shells.law, flattening, tables.added_p, tables.added_sums)
        self._sums = tables.at_levels(on_model_grid, added, above_source[:, :, 0])

    def corrections_s(self, rays: TracedRays, source_latitude_deg: float, azimuth_deg: FloatArray) -> FloatArray:
        """Return what to add to each ray's time. There is an azimuth for each ray."""
        curves = rays.curves
        follows_boundary = rays.from_curves([curve.follows_boundary for curve in curves])
        counts = [len(curve.p) for curve in curves]
        before = rays.from_curves([curve.first for curve in curves])
        before += (rays.sample - (np.cumsum(counts) - counts)[rays.curve_index]) * ~follows_boundary
        boundary_arc_rad = (
            rays.arc_rad - rays.from_curves([curve.sums[ARC, 0] for curve in curves])
        ) * follows_boundary
        both = self._sums_along_legs(rays, np.stack([before, before + ~follows_boundary]), boundary_arc_rad)
        terms = both[:, 0] + rays.fraction * (both[:, 1] - both[:, 0])
        latitude = geocentric_latitude_rad(source_latitude_deg)
        pole = np.sin(latitude) - 1j * np.cos(latitude) * np.cos(np.radians(azimuth_deg)) * rays.direction_sign
        return np.asarray(((1 / 3 - np.abs(pole) ** 2 / 2) * terms[0] - pole**2 / 2 * terms[1]).real)

    def _sums_along_legs(self, rays: TracedRays, on_grid: IntArray, boundary_arc_rad: FloatArray) -> ComplexArray:
        """Return the two sums for the rays of the grid on either side of each ray, all first legs at once and so on."""
        sums, arc, p = self._sums, self._tables.sums[:, ARC], self._tables.p
        total, arc_so_far = np.zeros((2, *on_grid.shape), np.complex128), np.zeros(on_grid.shape)
        legs = rays.from_curves([len(curve.placed_legs) for curve in rays.curves])
        boundary_legs = rays.from_curves([sum(map(_follows_boundary, curve.placed_legs)) for curve in rays.curves])
        for leg in range(legs.max(initial=0)):
            rows = np.flatnonzero(legs > leg)
            present, curve_of_row = np.unique(rays.curve_index[rows], return_inverse=True)
            placed_legs = [rays.curves[index].placed_legs[leg] for index in present.tolist()]
            grid_index = on_grid[:, rows]
            wave, start, end, follows_boundary = np.array(
                [(c.leg.wave, c.start, c.end, _follows_boundary(c)) for c in placed_legs]
            )[curve_of_row].T
            bottom_code = np.array(
                [
                    c.turning_segment.bottom_code if c.turning_segment else np.full(len(p), 2 * c.bottom)
                    for c in placed_legs
                ]
            )
            lowest = (bottom_code[curve_of_row, grid_index] + 1) // 2
            turn = arc_so_far[:, rows] + arc[wave, lowest, grid_index] - arc[wave, start, grid_index]
            deepest = [sums[wave, term, lowest, grid_index] for term in (0, 1)]
            down, up = (
                [deepest[term] - sums[wave, term, level, grid_index] for term in (0, 1)] for level in (start, end)
            )
            down[1] *= np.exp(2j * (turn - arc[wave, lowest, grid_index]))
            if follows_boundary.any():
                along_boundary_rad = follows_boundary * boundary_arc_rad[rows] / np.maximum(boundary_legs[rows], 1)
                weight = self._flattening[lowest] * p[grid_index]
                down[0] += weight * along_boundary_rad
                down[1] += weight * np.exp(2j * turn + 1j * along_boundary_rad) * np.sin(along_boundary_rad)
                turn += along_boundary_rad
            turn += arc[wave, lowest, grid_index]
            total[0][:, rows] += down[0] + np.conj(up[0])
            total[1][:, rows] += down[1] + np.conj(up[1]) * np.exp(2j * turn)
            arc_so_far[:, rows] = turn - arc[wave, end, grid_index]
        return total


def _follows_boundary(placed: PlacedLeg) -> bool:
    return bool(placed.leg.diffracted or placed.leg.is_head_wave)
